from itertools import zip_longest

import pytest

from tests.scenarios.mirror import mirrored
from tests.scenarios.notation import SCENARIOS, read
from tests.scenarios.player import Player
from tests.support.venues import InProcess

MIRRORED = [image for scenario in SCENARIOS if (image := mirrored(scenario))]


@pytest.fixture(scope="module")
def shared(cluster):
    """Scenarios share only the clock, and each reads it afresh."""
    with cluster.database() as conninfo, InProcess(conninfo) as running:
        yield running.moc


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
def test_as_written(shared, scenario):
    Player(shared).play(scenario)


@pytest.mark.parametrize("scenario", MIRRORED, ids=lambda scenario: scenario.name)
def test_mirrored(shared, scenario):
    Player(shared).play(scenario)


def test_state_survives_a_restart_between_every_two_actions(venue):
    """Scenarios go in step so as to share the restarts, and so wait together. A restart would end a session."""
    sample = [
        scenario
        for scenario in SCENARIOS
        if not (scenario.having("session") or scenario.having("midnight"))
        and [line.words for line in scenario.having("wait")] in ([], [("100",)])
    ][::5]
    assert len(sample) > 40
    players = [Player(venue.moc) for _ in sample]
    before, waits, after = zip(*map(around_the_wait, sample), strict=True)

    play_in_step(venue, players, before)
    for player in players:
        player.finish()
    venue.moc.wait(100)
    venue.restart()
    for player, turns in zip(players, waits, strict=True):
        for turn in turns:
            player.unread = True
            player.verify(*turn)
    play_in_step(venue, players, after)
    for player in players:
        player.finish()


def around_the_wait(scenario):
    """The turns before the wait, at it and after it. A scenario that never waits is played when the clock has moved."""
    turns = scenario.turns()
    for at, (action, _) in enumerate(turns):
        if action.verb == "wait":
            return turns[:at], turns[at : at + 1], turns[at + 1 :]
    return [], [], turns


def play_in_step(venue, players, turns_by_player):
    for turns in zip_longest(*turns_by_player):
        playing = [(player, turn) for player, turn in zip(players, turns, strict=True) if turn]
        for player, (action, assertions) in playing:
            player.prepare(action, assertions)
            player.act(action)
        venue.restart()
        for player, turn in playing:
            player.verify(*turn)


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "\ntrade b s 4@1.00",
        "\ntrade s b 5@1.00",
        "\ntrade b s 5@1.00 customer",
        "\nwait 1\ntrade b s 5@1.00",
        " -> open\ntrade b s 5@1.00",
        " -> error 422\ntrade b s 5@1.00",
        "\ntrade b s 5@1.00\ncheck s status=open",
        "\ntrade b s 5@1.00\nbook A 5@1.00 -",
        "\ntrade b s 5@1.00\nlegs A 1.01 1.02",
        "\ntrade b s 5@1.00\ncancel b",
    ],
)
def test_the_player_notices_a_wrong_expectation(shared, tmp_path, ending):
    path = tmp_path / "wrong.txt"
    path.write_text(f"scenario wrong\norder s X customer sell 5 A 1.00\norder b Y customer buy 5 A 1.00{ending}")
    (scenario,) = read(path)
    with pytest.raises(AssertionError):
        Player(shared).play(scenario)
