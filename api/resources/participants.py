"""Participants: their elections, and the Kill Switch."""

from collections import Counter
from typing import Any, ClassVar

from flask import Response

from api.http import edits, fields, meanings
from api.http.edits import TAGGED, PreviewQuery
from api.http.fields import Choice, Flag, Whole
from api.http.forms import Form, Reasoned, list_of
from api.http.routing import DEFAULT_PAGE, FIRMS_AND_READERS, MOC, READERS, Call, Resource, page_of
from api.resources.keys import new_api_key
from exchange.engine.admin import versions
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import CreateParticipant, KillScope, LiftLockOut, PullKillSwitch, UpdateParticipant
from exchange.model.errors import unknown_participant
from exchange.model.limits import MAX_PAGE, MAX_SYMBOLS
from exchange.model.orders import AccountType
from exchange.model.participants import Participant, StpMode, digest_of
from exchange.model.sides import Side
from exchange.store.reading import directory

resource = Resource("Participants")


class Elections(Form):
    market_maker = Flag(meanings.MARKET_MAKER)
    preferred_classes = list_of(fields.class_symbol(required=True), MAX_SYMBOLS, meanings.PREFERRED_CLASSES)
    stp_mode = Choice(StpMode, meanings.STP_MODE)
    skip_over = Flag(meanings.SKIP_OVER)


class NewParticipant(Elections):
    id = fields.firm("The firm's id: 1 to 16 of A-Z, 0-9, _ and -.", required=True)

    example: ClassVar = {"id": "MM1", "market_maker": True, "preferred_classes": ["SPY"]}


class ParticipantChange(Elections, Reasoned):
    example: ClassVar = {"stp_mode": "cancel_newest", "reason": "The firm asked for it."}


class KillSwitch(Reasoned):
    scope = Choice(KillScope, f"{meanings.KILL_SCOPE} `all` if not given.")
    underlying = fields.underlying("Cancel only in the classes of this underlying.")
    class_symbol = fields.class_symbol("Cancel only in this class.", data_key="class")
    symbol = fields.symbol("Cancel only in this series, and the Complex Orders that have it as a leg.")
    side = Choice(Side, "Cancel only buys or only sells, as the orders were written. A quote's bid is a buy.")
    account_type = Choice(AccountType, "Cancel only what is for this type of account.")
    lock_out = Flag(meanings.LOCK_OUT)

    example: ClassVar = {"scope": "quotes", "class": "SPY"}


class ParticipantQuery(Form):
    after = fields.firm(meanings.AFTER)
    limit = Whole(1, MAX_PAGE, in_query=True, about=meanings.LIMIT)


@resource.on("POST", "/participants", MOC, "Participant", body=NewParticipant, status=201)
def create_participant(call: Call) -> Json:
    """Admit a firm. Its first key is shown here, and never again."""
    api_key = new_api_key()
    command = CreateParticipant(call.body.pop("id"), call.body, digest_of(api_key))
    return call.run(command, lambda made, market: _shown(made[0], market) | {"key_id": made[1].id, "api_key": api_key})


@resource.on(
    "PATCH", "/participants/<name:id>", MOC, "Participant", body=ParticipantChange, query=PreviewQuery, also=TAGGED
)
def update_participant(call: Call, id: str) -> Response:
    """Change a firm's elections or its Preferred status."""
    reason = call.body.pop("reason", None)
    return edits.edit(call, UpdateParticipant(id, call.body, reason), _shown)


@resource.on("GET", "/participants", READERS, "ParticipantPage", query=ParticipantQuery)
def list_participants(call: Call) -> Json:
    """List firms, by id."""
    limit = call.query.get("limit", DEFAULT_PAGE)
    found = _stored(call, after=call.query.get("after", ""), limit=limit + 1)
    return page_of([shown for _, shown in found], limit, "id")


@resource.on("GET", "/participants/<name:id>", FIRMS_AND_READERS, "Participant", also=TAGGED)
def get_participant(call: Call, id: str) -> Response:
    """Read a firm's elections. A firm may read its own."""
    call.check_acts_for(id)
    for firm, shown in _stored(call, id=id):
        return edits.tagged(shown, versions.of_firm(firm))
    raise unknown_participant(id, field=None)


@resource.on(
    "POST", "/participants/<name:id>/kill-switch", ("participant", "moc"), "KillSwitchConfirmation",
    body=KillSwitch, query=PreviewQuery, vital=True,
)  # fmt: skip
def pull_kill_switch(call: Call, id: str) -> Json | Response:
    """Remove a firm's orders, its quotes or both. It is never refused for rate or load."""
    call.check_acts_for(id)
    command = PullKillSwitch(id, **call.body)
    if edits.is_preview(call):
        return edits.preview(call, command)
    return call.run(command, lambda confirmation, _: messages.kill_switch(confirmation))


@resource.on(
    "DELETE", "/participants/<name:id>/lock-out", MOC, "Participant",
    body=Reasoned, query=Reasoned, also=TAGGED, post="/participants/<name:id>/re-enable",
)  # fmt: skip
def lift_lock_out(call: Call, id: str) -> Response:
    """Re-enable a firm that is locked out."""
    return edits.edit(call, LiftLockOut(id, **call.query | call.body), _shown)


def _stored(call: Call, **which: Any) -> list[tuple[Participant, Json]]:
    with call.database() as connection:
        firms = directory.participants(connection, **which)
    counts = _open_orders(call, [firm.id for firm in firms])
    return [(firm, messages.participant(firm) | {"open_orders": counts.get(firm.id, 0)}) for firm in call.paced(firms)]


def _open_orders(call: Call, firms: list[str]) -> dict[str, int]:
    """Rule 8.3: a reporter's count leaves out Improvement Orders. The writer has no need to count rows."""
    with_responses = call.key.role != "reporter"
    if call.services.read_only:
        with call.database() as connection:
            return directory.open_orders(connection, firms, with_responses)

    def look(_: object, market: Market) -> dict[str, int]:
        auctions = () if with_responses else market.auctions.values()
        hidden = Counter(order.participant for auction in auctions for order in auction.responses.values())
        return {firm: market.participants[firm].orders.count - hidden[firm] for firm in firms}

    return call.look(look)


def _shown(firm: Participant, _: Market) -> Json:
    return messages.participant(firm)
