import json
import random
from decimal import Decimal

import pytest
from marshmallow import ValidationError
from marshmallow.fields import Nested

from api.http.forms import fingerprint
from api.http.reading import parse_json
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_NESTING
from tests.api.samples import FORMS, good_form, places, replaced
from tests.support.client import A, order_body

VALUES = [
    None, None, True, False, 0, 1, -1, 7, 10**6, 10**6 + 1, 2**63, Decimal("2.5"), Decimal("3.00"), Decimal("NaN"),
    Decimal("0e999999"), "", " ", "1", "2.10", "BUY", "Customer", "xyz", A, A.lower(), "2027-01-15", "\x00",
    [], [None], [A], ["xyz"], [{}], [[]], {}, {"other": 1}, {"price": "1", "quantity": 1},
]  # fmt: skip


def outcome(read, data, error):
    try:
        return read(data)
    except error:
        return "refused"


def thinned(data, chance):
    if not isinstance(data, dict):
        return data
    return {name: thinned(value, chance) for name, value in data.items() if chance.random() > 0.05}


PARTS = [field.schema for form in FORMS.values() for _, field in places(form) if isinstance(field, Nested)]
EVERY_FORM = FORMS | {type(form).__name__: form for form in PARTS}


@pytest.mark.parametrize("name", EVERY_FORM)
def test_the_quick_path_and_the_full_one_agree(name):
    form, chance = EVERY_FORM[name], random.Random(name)
    paths = [path for path, _ in places(form)]
    seen = set()
    for _ in range(150):
        data = good_form(form)
        for path in sorted(chance.sample([(), ("other",), *paths], chance.randint(0, 2)), key=len, reverse=True):
            data = replaced(data, path, chance.choice(VALUES))
        data = thinned(data, chance)
        quick = outcome(form.convert, data, ValueError)
        assert quick == outcome(form.load, data, ValidationError), data
        seen.add(quick == "refused")
    assert seen == {True, False}


def test_a_fingerprint_never_changes_since_it_is_stored():
    assert (
        fingerprint(FORMS["NewOrder"].read(order_body("buy", 10, "2.10", client_order_id="a-1"))) == -685165572477109714
    )


def test_nesting_is_measured_exactly_whatever_the_strings_hold():
    chance = random.Random(1)
    for _ in range(500):
        depth, value = chance.randint(MAX_NESTING - 2, MAX_NESTING + 2), 1
        for level in range(depth):
            text = "".join(chance.choices('[]{}"\\a', k=chance.randint(0, 6)))
            value = chance.choice([[text, value], {text: value}, [[] if level else 0, value, text]])
        read = outcome(parse_json, json.dumps(value).encode(), Rejected)
        assert read == (value if depth <= MAX_NESTING else "refused")
