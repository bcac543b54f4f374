"""Schemathesis against our own OpenAPI document, with some of its values swapped for ones that exist."""

import random
from collections import Counter

import hypothesis
import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from exchange.store.reading.reports import REPORTS
from tests.api.markets import SPREAD_ID
from tests.support.client import A, B, C

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
FIRMS, TIMES = ["BROKER", "MAKER"], ["2026-11-02T15:00:00Z", "2026-12-01"]
REAL = {
    "symbol": [A, B, C], "symbols": [[A]], "instrument": [A, SPREAD_ID], "class": ["XYZ"], "underlying": ["XYZ"],
    "preferred_classes": [["XYZ"]], "participant": FIRMS, "directed_to": [None], "preferred_market_maker": FIRMS,
    "price": ["2.02", "2.05", "1.00"], "percent": ["10"], "amount": ["0.10"], "session_id": [None], "legs": [None],
    "from": TIMES, "to": TIMES, "starts_at": TIMES, "ends_at": TIMES, "effective_at": TIMES, "after": [None],
    "name": list(REPORTS), "advance_ms": [0], "lock_out": [False], "state": ["open"],
}  # fmt: skip


def realistic(value, chance):
    if isinstance(value, list):
        return [realistic(each, chance) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        name: chance.choice(REAL[name]) if name in REAL else realistic(each, chance) for name, each in value.items()
    }


def aim(case, chance):
    path = realistic(case.path_parameters, chance)
    if "symbol" in path:
        path["symbol"] = "XYZ"
    if "id" in path:
        path["id"] = chance.choice(FIRMS) if "/participants" in case.path else chance.randint(1, 4)
    case.path_parameters, case.body = path, realistic(case.body, chance)
    case.query = {name: value for name, value in realistic(case.query, chance).items() if value is not None}


def fuzz(market, examples, seed):
    """Gives a count of replies for each operation and status."""
    schema = schemathesis.openapi.from_wsgi("/openapi.json", market.venue.app)
    operations = [result.ok() for result in schema.get_all_operations()]
    clients = {"participant": market.broker, "moc": market.moc}
    replies = Counter()
    # Reads go first and revoking keys last, so that each finds its objects still there.
    for operation in sorted(
        operations, key=lambda each: (each.method != "get", each.method == "delete", "keys" in each.path)
    ):
        roles = operation.definition.raw.get("x-roles", ["moc"])
        for mode in schemathesis.GenerationMode:
            _try_out(operation, mode, clients["moc" if "moc" in roles else "participant"], examples, seed, replies)
    return replies


def _try_out(operation, mode, client, examples, seed, replies):
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def run(case):
        if mode.is_positive and chance.random() < 0.8:
            aim(case, chance)
        response = case.call(headers=client.headers)
        case.validate_response(response, checks=CHECKS)
        replies[operation.label, response.status_code] += 1

    chance = random.Random(seed)
    if mode.is_positive or operation.body or operation.query:
        run()
