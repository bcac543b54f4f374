"""A firm's commands, and what makes each safe, or not, to send again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Unpack

from exchange.client import replies as r
from exchange.client.answers import NOT_LOOKED_AT
from exchange.client.errors import ExchangeError, OutcomeUnknown
from exchange.client.link import Request, path, unknown
from exchange.client.reading import Reading
from exchange.client.terms import (
    Amend,
    Cancel,
    CrossSide,
    Instrument,
    NewOrder,
    OrderOptions,
    OrderRef,
    PrimaryOptions,
    Quote,
    ResponseOptions,
    named,
)
from exchange.client.values import Json, Price, to_json

Command = NewOrder | Amend | Cancel
NewRiskLimit = Mapping[str, Price | None] | r.RiskLimit

MINIMAL = {"Prefer": "return=minimal"}


class Trading(Reading):
    def place_order(
        self, instrument: Instrument, side: str, quantity: int, price: Price | None = None,
        **options: Unpack[OrderOptions],
    ) -> r.Order:  # fmt: skip
        """Enter an order in a series, or with legs a Complex Order. A market order says `type="market"`."""
        body = named(NewOrder(instrument, side, quantity, price, **options).json)
        return r.Order(self._enter("/orders", body, body))

    def amend_order(self, order: OrderRef, *, quantity: int | None = None, price: Price | None = None) -> r.Order:
        """`quantity` is the new total, including what has filled."""
        return self._change(Amend(order, quantity, price), "PATCH", "", {"quantity": quantity, "price": price})

    def cancel_order(self, order: OrderRef, *, reason: str | None = None) -> r.Order:
        """The MOC may cancel any firm's order, and must give a `reason`."""
        return self._change(Cancel(order), "POST", "/cancel", None, reason)

    def release_order(self, id: int) -> r.Order:
        """Release to the book a Directed Order that is held for you."""
        return self._send(r.Order, "POST", path("orders", id, "release"))

    def batch(self, commands: Iterable[Command]) -> list[r.BatchResult]:
        """Run up to 1,000 commands in order, each on its own merits. Each result has an `order` or an `error`."""
        commands = list(commands)
        request = _batch_request(commands)
        results = self._link.call(request)["results"]
        for command, result in zip(commands, results, strict=True):
            if "error" in result and (done := self._done_before(request, command, result["error"])):
                result["order"] = done
                del result["error"]
            if "order" in result and request.in_doubt:
                self._add_fills(result["order"])
        return [r.BatchResult(each) for each in results]

    def batch_minimal(self, commands: Iterable[Command]) -> list[r.Failure]:
        """As `batch`, but quicker: the reply has only the commands that failed."""
        commands = list(commands)
        request = _batch_request(commands)
        request.headers = MINIMAL
        return [
            r.Failure(each)
            for each in self._link.call(request)["errors"]
            if not self._done_before(request, commands[each["index"]], each["error"])
        ]

    def put_quote(
        self, symbol: str, bid: tuple[Price, int] | None, ask: tuple[Price, int] | None, *,
        session_id: int | None = None,
    ) -> r.QuoteResult:  # fmt: skip
        """Replace your quote in one series. Each side is a price and a quantity, or None."""
        (result,) = self.put_quotes([Quote(symbol, bid, ask)], session_id=session_id)
        if result.error:
            raise result.error
        return result

    def put_quotes(self, quotes: Iterable[Quote], *, session_id: int | None = None) -> list[r.QuoteResult]:
        """Replace your quote in up to 1,000 series. Each result has a `bid` and an `ask`, or an `error`."""
        return [r.QuoteResult(each) for each in self._link.call(_quotes_request(quotes, session_id))["results"]]

    def put_quotes_minimal(self, quotes: Iterable[Quote], *, session_id: int | None = None) -> list[r.Failure]:
        """As `put_quotes`, but quicker: the reply has only the quotes that failed."""
        request = _quotes_request(quotes, session_id)
        request.headers = MINIMAL
        return [r.Failure(each) for each in self._link.call(request)["errors"]]

    def start_auction(
        self, order: NewOrder | int, price: Price, *, kind: str = "pip", **primary: Unpack[PrimaryOptions]
    ) -> r.StartedAuction:
        """Start an auction for an agency order, or for the id of a Directed Order that is held for you.

        `price` is the start price. It and the keywords describe your own Primary Improvement Order.
        """
        body: Json = to_json({"kind": kind, "primary": {"price": price, **primary}})
        if isinstance(order, NewOrder):
            first = body["order"] = named(order.json)
        else:
            body["directed_order_id"] = order
            first = body["primary"] = named(body["primary"])
        return r.StartedAuction(self._enter("/auctions", body, first, "order", "primary"))

    def respond(self, auction_id: int, quantity: int, price: Price, **options: Unpack[ResponseOptions]) -> r.Order:
        """Answer an auction with an Improvement Order."""
        body = named(to_json({"quantity": quantity, "price": price, **options}))
        return r.Order(self._enter(path("auctions", auction_id, "responses"), body, body))

    def cross(
        self, kind: str, symbol: str, quantity: int, price: Price, *, buy: CrossSide, sell: CrossSide,
        participant: str | None = None,
    ) -> r.Cross:  # fmt: skip
        """Enter a `customer` cross, a `qcc` or, as the MOC for a `participant`, a `qoo`."""
        body = {"kind": kind, "symbol": symbol, "quantity": quantity, "price": price, "participant": participant}
        first = named(to_json(buy))
        return r.Cross(self._enter("/crosses", {**body, "buy": first, "sell": sell}, first, "buy", "sell"))

    def kill_switch(
        self, participant: str | None = None, *, scope: str | None = None, underlying: str | None = None,
        class_: str | None = None, account_type: str | None = None, lock_out: bool | None = None,
        reason: str | None = None, symbol: str | None = None, side: str | None = None,
    ) -> r.KillSwitchConfirmation:  # fmt: skip
        """Remove a firm's orders, its quotes or both. After a retry, `cancelled` counts only the last try's."""
        where = path("participants", self._named_or_own(participant), "kill-switch")
        body = {"scope": scope, "underlying": underlying, "class": class_, "account_type": account_type}
        body |= {"symbol": symbol, "side": side}
        return self._send(
            r.KillSwitchConfirmation, "POST", where, {**body, "lock_out": lock_out, "reason": reason}, repeatable=True
        )

    def set_risk_limits(
        self, participant: str | None = None, *, quotes: NewRiskLimit | None = None,
        activity: NewRiskLimit | None = None, reason: str | None = None,
    ) -> r.RiskLimits:  # fmt: skip
        """Replace both limits. Each has `window_ms`, and any of `trades`, `contracts` and `premium`."""
        where = path("participants", self._named_or_own(participant), "risk-limits")
        body = {"quotes": quotes, "activity": activity, "reason": reason}
        return self._send(r.RiskLimits, "POST", where, body, repeatable=True)

    def close_session(self, id: int) -> r.SessionState:
        """End any of the firm's sessions, such as one that another program left open."""
        return self._send(r.SessionState, "POST", path("sessions", id, "close"))

    def _enter(self, where: str, body: Json, first: Json, *parts: str) -> Json:
        """`first` is the order that carries the name, and `parts` are the orders in a pair's reply."""
        request = Request("POST", where, body, repeatable=True, traceable=True, names=[first["client_order_id"]])
        reply = self._link.call(request)
        if request.status == 200:  # a repeat, whose reply leaves the fills out
            for order in [reply[part] for part in parts] or [reply]:
                self._add_fills(order)
        return reply

    def _change(
        self, command: Amend | Cancel, method: str, verb: str, body: Json | None, reason: str | None = None
    ) -> r.Order:
        name = command.order if isinstance(command.order, str) else None
        where = path("orders", command.order) if name is None else "/orders"
        query = {"client_order_id": name, "reason": reason}
        request = Request(method, where + verb, body, query, repeatable=True, traceable=True)
        try:
            order = self._link.call(request)
        except ExchangeError as error:
            if isinstance(error, OutcomeUnknown) or not (done := self._done_before(request, command, error.json)):
                raise
            order = done
        if request.in_doubt and isinstance(command, Amend):
            self._add_fills(order)
        return r.Order(order)

    def _done_before(self, request: Request, command: Command, problem: Json) -> Json | None:
        """The order, if a retry was refused but a try before it had done the work."""
        if not request.in_doubt or problem["code"] in ("invalid_request", "not_found"):
            return None
        if isinstance(command, NewOrder):
            if problem["code"] in NOT_LOOKED_AT:
                raise unknown(request, ExchangeError(problem))
            return None
        try:
            order = self.order(command.order)
        except ExchangeError as error:
            raise unknown(request, error) from None
        if isinstance(command, Cancel):
            return order.json if order.status == "cancelled" else None
        has_price = command.price is None or Decimal(command.price) == order.price
        return order.json if has_price and command.quantity in (None, order.quantity) else None

    def _add_fills(self, order: Json) -> None:
        if order["filled_quantity"]:
            with suppress(ExchangeError):  # the command succeeded, and must not look as if it had failed
                order["fills"] = [fill.json for fill in self.fills(order_id=order["id"])]


def _batch_request(commands: list[Command]) -> Request:
    items = [_batch_item(each) for each in commands]
    # Replaying two amendments of one order would move it back and forth, and it could trade on the way.
    amended = [each.order for each in commands if isinstance(each, Amend)]
    repeatable = len(set(amended)) == len(amended) and len(set(map(type, amended))) <= 1
    names = [each["client_order_id"] for each in items if each["op"] == "new"]
    return Request("POST", "/batch", {"commands": items}, repeatable=repeatable, names=names)


def _batch_item(command: Command) -> Json:
    if isinstance(command, NewOrder):
        return {"op": "new", **named(command.json)}
    if not isinstance(command, Amend | Cancel):
        raise TypeError(f"A batch takes NewOrder, Amend and Cancel, not {type(command).__name__}.")
    item = command._asdict()
    item["client_order_id" if isinstance(command.order, str) else "id"] = item.pop("order")
    return {"op": "amend" if isinstance(command, Amend) else "cancel", **item}


def _quotes_request(quotes: Iterable[Quote], session_id: int | None) -> Request:
    def side(level: tuple[Price, int] | None) -> Json | None:
        if level is not None and (isinstance(level, str) or not hasattr(level, "__len__") or len(level) != 2):
            raise TypeError(f'A quote\'s side is a price and a quantity, such as ("2.10", 10), not {level!r}.')
        return level and {"price": level[0], "quantity": level[1]}

    items = [{"symbol": symbol, "bid": side(bid), "ask": side(ask)} for symbol, bid, ask in quotes]
    # A quote that traded at the first try would be entered anew by a second, and trade twice.
    only_withdraws = not any(each["bid"] or each["ask"] for each in items)
    return Request("POST", "/quotes", {"quotes": items, "session_id": session_id}, repeatable=only_withdraws)
