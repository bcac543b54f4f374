"""An application message as steps for the writer, holding the same commands that HTTP makes."""

from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress

from api.fix import bodies, instruments, selections, statements
from api.fix.parsing import Fields, Message
from api.fix.session import route_back
from api.http import fields as kinds
from api.http.forms import Data, fingerprint
from api.resources import auctions, crosses, orders, participants, quotes
from exchange.fix import steps, wording
from exchange.fix.steps import Line, Step, Ticket
from exchange.model.commands import EntryCommand, PlaceOrder, PullKillSwitch, PutQuote, ReleaseOrder, RespondToAuction
from exchange.model.errors import Rejected, invalid
from exchange.model.fix import FixKind
from exchange.model.limits import MAX_BATCH, MAX_ID

OTHER, UNSUPPORTED_TYPE, NOT_AVAILABLE = 0, 3, 4  # tag 380
REFUSALS_REMEMBERED = 100

_ORDER, _AMENDMENT = orders.NewOrder(), orders.Amendment()
_AUCTION, _RESPONSE, _CROSS = auctions.NewAuction(), auctions.NewResponse(), crosses.NewCross()
_KILL_SWITCH, _NAME = participants.KillSwitch(), kinds.Text()


class Translator:
    """For one connection."""

    def __init__(self, line: Line, kind: FixKind) -> None:
        self._line, self._firm, self._kind = line, line.participant, kind
        self._readers = _READERS if kind == "order_entry" else {each: _READERS[each] for each in ("H", "AF", "j")}
        self._malformed: OrderedDict[tuple[tuple[Ticket, ...], str], None] = OrderedDict()

    def steps_for(self, message: Message, next_in: int) -> list[Step]:
        if read := self._readers.get(message.type):
            try:
                return read(self, message, next_in)
            except Rejected as error:  # of a type that has no refusal of its own
                return self.refuse(message, next_in, OTHER, error)
        detail = f"This session takes the message types {', '.join(each for each in self._readers if each != 'j')}."
        return self.refuse(message, next_in, UNSUPPORTED_TYPE, Rejected("invalid_request", detail))

    def refuse(self, message: Message, next_in: int, reason: int, error: Rejected) -> list[Step]:
        text = wording.business_reject(next_in - 1, message.type, reason, error, *route_back(message))
        return [steps.Say(self._line, next_in, text)]

    # New orders

    def _enter(self, message: Message, next_in: int) -> list[Step]:
        fields, is_pair = message.fields, message.type == "s"
        if is_pair:
            tickets = tuple(Ticket(side["11"], fields.get("55"), side["54"]) for side in fields["552"])
        else:
            tickets = (Ticket(fields["11"], fields.get("55"), fields["54"]),)
        try:
            for ticket in tickets:
                _check_name(ticket.name)
            command, asked = self._pair(fields) if is_pair else self._single(fields, message.type == "AB")
            stated = statements.of_an_entry(fields, is_pair)
        except Rejected as error:
            if self._was_refused_already(tickets, error) and fields.get("97") == "Y":
                return [steps.Say(self._line, next_in, None)]
            return [steps.Enter(self._line, next_in, error.with_traceback(None), tickets, cross_id=fields.get("548"))]
        session_order = "session_id" in asked.get("order", asked)
        cross_id, resent = fields["548"] if is_pair else None, fields.get("43") == "Y"
        if is_pair:  # a name that has changed sides, or partners, is in another request
            asked |= {f"side {ticket.side}": ticket.name for ticket in tickets}
        mark = fingerprint(asked)
        return [steps.Enter(self._line, next_in, command, tickets, mark, cross_id, session_order, resent, stated)]

    def _single(self, fields: Fields, has_legs: bool) -> tuple[EntryCommand, Data]:
        bodies.check_tags(fields, bodies.NOT_IN_AN_ORDER)
        if "7900" not in fields:
            asked = _ORDER.read(bodies.order(fields, has_legs))
            bodies.check_instrument(fields, asked.get("legs"))
            return PlaceOrder(self._firm, orders.terms_of(asked)), asked
        if has_legs:
            raise wording.Unsupported("7900", "A response is a D, with the strategy id in 55.")
        bodies.word(fields, "167", {"OPT": None, "MLEG": None})
        if fields.get("555"):
            raise wording.Unsupported("555", "A response names its strategy by the id in 55.")
        asked = _RESPONSE.read(bodies.response(fields)) | {"auction_id": _id(fields["7900"]) or MAX_ID}
        return RespondToAuction(self._firm, **asked), asked

    def _pair(self, fields: Fields) -> tuple[EntryCommand, Data]:
        if bodies.word(fields, "549", {"1": False, "2": True}):
            asked = _AUCTION.read(bodies.auction(fields))
            bodies.check_instrument(fields, asked.get("order", {}).get("legs"))
            return auctions.starting(self._firm, asked), asked
        bodies.check_instrument(fields, None)
        return crosses.crossing(self._firm, asked := _CROSS.read(bodies.cross(fields))), asked

    def _was_refused_already(self, tickets: tuple[Ticket, ...], error: Rejected) -> bool:
        """A resend (97=Y) of an answered order is ignored. The writer keeps no malformed order, so this does."""
        key = tuple(Ticket(ticket.name[:100], None, ticket.side) for ticket in tickets), error.detail
        seen, self._malformed[key] = key in self._malformed, None
        if len(self._malformed) > REFUSALS_REMEMBERED:
            self._malformed.popitem(last=False)
        return seen

    # Orders that exist

    def _change(self, message: Message, next_in: int) -> list[Step]:
        fields = message.fields
        previous, order_id = fields["41"], _id(fields.get("37"))
        change = steps.Change(
            self._line, next_in, fields["11"], previous, _is_a_name(previous), order_id, message.type == "F"
        )
        try:
            _check_name(change.name)
            asked: Data = {"previous": change.named() or "", "id": order_id if previous == "NONE" else 0}
            if change.is_cancel:
                change.quantity = int(bodies.number(fields.get("38")) or 0)
                change.stated = statements.of_an_order(fields, "44")
            else:
                bodies.check_tags(fields, bodies.NOT_IN_AN_ORDER)
                asked |= _AMENDMENT.read({"quantity": bodies.number(fields.get("38")), "price": fields.get("44")})
                amendment = orders.amending(self._firm, 0, asked)
                change.quantity, change.price = amendment.quantity, amendment.price
                change.stated = statements.of_an_order(fields)
            change.fingerprint = fingerprint(asked)
        except Rejected as error:
            change.refusal = error.with_traceback(None)
        return [change]

    def _status(self, message: Message, next_in: int) -> list[Step]:
        fields, by_http_name = message.fields, self._kind == "drop_copy"
        name, order_id = fields["11"], _id(fields.get("37"))
        ask = steps.AskStatus(self._line, next_in, name, _is_a_name(name), order_id, fields.get("790"), by_http_name)
        ask.stated = statements.of_an_order(fields) | ({"37": str(order_id)} if order_id else {})
        return [ask]

    def _list(self, message: Message, next_in: int) -> list[Step]:
        selections.check_all_orders(message.fields)
        return [steps.ListOrders(self._line, None, message.fields["584"], next_in - 1)]

    def _release(self, message: Message, next_in: int) -> list[Step]:
        if message.fields["658"] != "10":
            raise invalid("658", "Only 10 is taken, which releases the order.")
        command = ReleaseOrder(self._firm, _id(message.fields["131"]) or 0)
        return [steps.Release(self._line, next_in, command, statements.of_a_release(message.fields))]

    # The rest

    def _quotes(self, message: Message, next_in: int) -> list[Step]:
        fields, line = message.fields, self._line
        acknowledgement = steps.Acknowledgement(fields["117"], sum(len(each["295"]) for each in fields["296"]))
        marks = fields.get("20002") == "Y", fields.get("43") == "Y"
        made: list[Step] = []
        try:
            _check_count(acknowledgement.entries)
            bodies.check_tags(fields, bodies.NOT_IN_A_QUOTE)
            for quote_set in fields["296"]:
                bodies.check_tags(quote_set, bodies.NOT_IN_A_QUOTE)
                of_the_set = quote_set["302"], instruments.underlying(quote_set)
                made += [
                    steps.Quote(line, None, self._quote(entry), acknowledgement, at, entry["299"], *of_the_set, *marks)
                    for at, entry in enumerate(quote_set["295"], len(made))
                ]
        except Rejected as error:
            return [steps.Say(line, next_in, wording.quotes_refused(fields["117"], error))]
        if not made:
            return [steps.Say(line, next_in, wording.quote_acknowledgement(acknowledgement))]
        made[-1].next_in = next_in
        return made

    def _quote(self, entry: Fields) -> PutQuote | Rejected:
        try:
            return quotes.quoting(self._firm, bodies.quote(entry), None)
        except Rejected as error:
            return error.with_traceback(None)

    def _cancel_quotes(self, message: Message, next_in: int) -> list[Step]:
        fields = message.fields
        try:
            _check_count(len(fields.get("295", ())))
            named = [steps.Selection(**_KILL_SWITCH.read(each)) for each in selections.quote_cancel(fields)]
        except Rejected as error:
            return [steps.Say(self._line, next_in, wording.quotes_refused(fields["117"], error))]
        return [steps.CancelQuotes(self._line, None, fields["117"], next_in - 1, named)]

    def _kill(self, message: Message, next_in: int) -> list[Step]:
        fields = message.fields
        command: PullKillSwitch | Rejected
        try:
            command = PullKillSwitch(self._firm, **_KILL_SWITCH.read(selections.kill_switch(fields)))
        except Rejected as error:
            command = error.with_traceback(None)
        return [steps.Kill(self._line, next_in, command, fields["11"], fields["530"])]

    def _ignore(self, message: Message, next_in: int) -> list[Step]:
        """To refuse a client's own refusal could go on for ever."""
        return [steps.Say(self._line, next_in, None)]


def _check_name(name: str) -> None:
    try:
        if _NAME.convert(name) == "NONE":
            raise ValueError("NONE stands for no name.")
    except ValueError as error:
        raise invalid("11", str(error)) from None


def _check_count(quotes: int) -> None:
    if quotes > MAX_BATCH:
        raise invalid("295", f"A message may have {MAX_BATCH:,} quotes.")


def _is_a_name(text: str) -> bool:
    """A text that could be no order's name must not reach PostgreSQL."""
    with suppress(ValueError):
        return _NAME.convert(text) != "NONE"
    return False


def _id(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 19 else None


_READERS: dict[str, Callable[[Translator, Message, int], list[Step]]] = {
    "D": Translator._enter,
    "AB": Translator._enter,
    "s": Translator._enter,
    "G": Translator._change,
    "AC": Translator._change,
    "F": Translator._change,
    "H": Translator._status,
    "AF": Translator._list,
    "i": Translator._quotes,
    "Z": Translator._cancel_quotes,
    "AG": Translator._release,
    "q": Translator._kill,
    "j": Translator._ignore,
}
