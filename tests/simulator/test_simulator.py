"""The quick form of the simulator. tests/soak has the long one."""

from collections import Counter

from exchange.model import levels
from exchange.store.writing import statement
from tests.simulator.coverage import missed
from tests.simulator.seeds import REPLAYING, seeds
from tests.simulator.simulation import simulate


def test_every_kind_of_command_mixed_breaks_no_rule_and_survives_reloads(cluster):
    seen = Counter()
    for seed in seeds(range(12)):
        with cluster.database() as conninfo:
            seen += simulate(conninfo, seed, 2_000, stride=2)
        if seed >= 3 and not missed(seen):  # the later seeds are for what is rare
            break
    assert REPLAYING or not missed(seen)


def test_the_same_holds_with_every_level_treated_as_deep_and_every_group_as_huge(cluster, monkeypatch):
    monkeypatch.setattr(levels, "DEEP", 0)
    monkeypatch.setattr(statement, "MOST_PAGES", 2)
    monkeypatch.setattr(statement, "MOST_UPDATES", 3)
    for seed in seeds([4]):
        with cluster.database() as conninfo:
            assert simulate(conninfo, seed, 1_500, stride=4)["trades"]
