"""Rule 12's settings: the form of a class's protections, and a firm's risk limits."""

from typing import Any, ClassVar

from flask import Response
from marshmallow import ValidationError

from api.http import edits, meanings
from api.http.edits import TAGGED
from api.http.fields import Choice, Price, Value, Whole
from api.http.forms import Data, Form, Reasoned, nested
from api.http.routing import Call, Resource
from exchange.engine.admin import versions
from exchange.feeds import messages
from exchange.model.commands import SetRiskLimits
from exchange.model.errors import invalid, unknown_participant
from exchange.model.limits import MAX_QUANTITY, MAX_RISK_FIGURE, MAX_RISK_WINDOW_MS
from exchange.model.protections import STANDARD, Protections, RiskLimit, RiskLimits
from exchange.store.reading import directory

resource = Resource("Risk limits")

NAMED = {"standard": STANDARD, "none": Protections()}


class NewProtections(Form):
    max_quantity = Whole(1, MAX_QUANTITY, about=meanings.MAX_QUANTITY)
    band_percent_bp = Price(meanings.BAND_PERCENT, lowest=0, data_key="band_percent")  # hundredths, like a price
    band_amount = Price(meanings.BAND_AMOUNT, lowest=0)
    max_spread = Price(meanings.MAX_SPREAD, lowest=0)


class ProtectionsField(Value):
    """`standard`, `none`, or the figures. Its value has every figure None where there are to be none."""

    def __init__(self) -> None:
        self._word, self._form = Choice(tuple(NAMED), required=True), NewProtections()
        kinds = [self._word.metadata, {"$ref": "#/components/schemas/NewProtections"}, {"type": "null"}]
        about = (
            "The class's checks on the size and price of orders, set as a whole: any of the four figures, `none`, or"
            " `standard` (10,000 contracts, a band of 50% or 0.50, and a spread of 5.00). A new class has none."
        )
        super().__init__({"anyOf": kinds}, about)

    def convert(self, value: Any) -> Protections:
        if type(value) is dict:
            return Protections(**self._form.convert(value))
        try:
            return NAMED[self._word.convert(value)]
        except ValueError:
            raise ValueError('Must be "standard", "none" or an object of figures.') from None

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        if type(value) is dict and (faults := self._form.validate(value)):
            raise ValidationError(faults)
        return super()._deserialize(value, attr, data)


def or_none(protections: Protections) -> Protections | None:
    return None if protections == Protections() else protections


class NewRiskLimit(Form):
    window_ms = Whole(1, MAX_RISK_WINDOW_MS, required=True, about=meanings.WINDOW_MS)
    trades = Whole(1, MAX_RISK_FIGURE, about=meanings.RISK_TRADES)
    contracts = Whole(1, MAX_RISK_FIGURE, about=meanings.RISK_CONTRACTS)
    premium = Price(meanings.RISK_PREMIUM, lowest=1, most=100 * MAX_RISK_FIGURE)


class NewRiskLimits(Reasoned):
    quotes = nested(NewRiskLimit, meanings.QUOTES_LIMIT)
    activity = nested(NewRiskLimit, meanings.ACTIVITY_LIMIT)

    example: ClassVar = {"quotes": {"window_ms": 1_000, "contracts": 500}, "activity": None}


@resource.on(
    "PUT", "/participants/<name:id>/risk-limits", ("participant", "moc"), "RiskLimits",
    body=NewRiskLimits, also=TAGGED, post="/participants/<name:id>/risk-limits",
)  # fmt: skip
def set_risk_limits(call: Call, id: str) -> Response:
    """Replace both of a firm's risk limits. One that is null or left out is removed. Only later fills count."""
    call.check_acts_for(id)
    limits = RiskLimits(*(_limit(kind, call.body.get(kind)) for kind in RiskLimits._fields))
    return edits.edit(
        call, SetRiskLimits(id, limits, call.body.get("reason")), lambda new, _: messages.risk_limits(new)
    )


@resource.on("GET", "/participants/<name:id>/risk-limits", ("participant", "moc"), "RiskLimits", also=TAGGED)
def get_risk_limits(call: Call, id: str) -> Response:
    """Read a firm's risk limits. A firm may read its own."""
    call.check_acts_for(id)
    with call.database() as connection:
        for firm in directory.participants(connection, id=id):
            return edits.tagged(messages.risk_limits(firm.risk_limits or RiskLimits()), versions.of_risk_limits(firm))
    raise unknown_participant(id, field=None)


def _limit(kind: str, figures: Data | None) -> RiskLimit | None:
    if figures and figures.keys() == {"window_ms"}:
        raise invalid(kind, "Give one or more of trades, contracts and premium.")
    return RiskLimit(**figures) if figures else None
