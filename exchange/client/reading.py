"""The client's methods that change nothing. A list is an iterator, which fetches each page as it is needed."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, BinaryIO, TypeVar, Unpack

import httpx

from exchange.client import replies as r
from exchange.client.errors import ExchangeError, Unavailable
from exchange.client.link import SLOW_S, Link, Request, path
from exchange.client.terms import EventFilters, OrderRef, Paging, Period, Words
from exchange.client.values import Json, Reply, When

R = TypeVar("R", bound=Reply)

DOWNLOAD_S = 1_800.0  # as long as the server lets a report run


class Reading:
    _link: Link
    _firm: str | None = None

    def _get(self, kind: type[R], where: str, **query: Any) -> R:
        return kind(self._link.call(Request("GET", where, query=query)))

    def _list(self, kind: type[R], where: str, **query: Any) -> Iterator[R]:
        return map(kind, self._link.items(where, query))

    def _send(
        self, kind: type[R], method: str, where: str, body: Mapping[str, Any] | None = None, repeatable: bool = False
    ) -> R:
        return kind(self._link.call(Request(method, where, body, repeatable=repeatable)))

    def _named_or_own(self, participant: str | None) -> str:
        if participant is not None:
            return participant
        self._firm = self._firm or self.me().participant
        if self._firm is None:
            raise ValueError("This key belongs to no firm, so name the participant.")
        return self._firm

    # With any key

    def me(self) -> r.Key:
        """The role and firm of this client's key."""
        return self._get(r.Key, "/me")

    def clock(self) -> r.Clock:
        return self._get(r.Clock, "/clock")

    def calendar(self, from_: date | str | None = None, to: date | str | None = None) -> r.Calendar:
        return self._get(r.Calendar, "/calendar", from_=from_, to=to)

    def calendar_date(self, day: date | str) -> r.CalendarDate:
        return self._get(r.CalendarDate, path("calendar", day))

    def classes(self, **paging: Unpack[Paging]) -> Iterator[r.OptionClass]:
        return self._list(r.OptionClass, "/classes", **paging)

    def option_class(self, symbol: str) -> r.OptionClass:
        return self._get(r.OptionClass, path("classes", symbol))

    def series(self, class_: str | None = None, **paging: Unpack[Paging]) -> Iterator[r.Series]:
        return self._list(r.Series, "/series", class_=class_, **paging)

    def chain(self, class_: str, expiry: date | str | None = None) -> r.Chain:
        """The best prices of every series in one expiry, by default the nearest."""
        return self._get(r.Chain, path("classes", class_, "chain"), expiry=expiry)

    def book(self, instrument: str, depth: int | None = None) -> r.Book:
        """The book of an OCC symbol or a strategy id."""
        return self._get(r.Book, path("books", instrument), depth=depth)

    def strategies(
        self, class_: str | None = None, depth: int | None = None, **paging: Unpack[Paging]
    ) -> Iterator[r.Book]:
        """The books of the strategies that have orders or an auction."""
        return self._list(r.Book, "/strategies", class_=class_, depth=depth, **paging)

    def tape(
        self, *, class_: str | None = None, symbol: str | None = None, **period: Unpack[Period]
    ) -> Iterator[r.PublicTrade]:
        return self._list(r.PublicTrade, "/tape", class_=class_, symbol=symbol, **period)

    def candles(self, symbol: str, interval: str = "1m", **period: Unpack[Period]) -> Iterator[r.Candle]:
        return self._list(r.Candle, path("candles", symbol), interval=interval, **period)

    def auctions(self, class_: str | None = None, **paging: Unpack[Paging]) -> Iterator[r.Auction]:
        """Those that are running."""
        return self._list(r.Auction, "/auctions", class_=class_, **paging)

    def auction(self, id: int) -> r.ExplainedAuction:
        return self._get(r.ExplainedAuction, path("auctions", id))

    def extended_cnbbo(self, class_: str) -> r.ClassLimit:
        return self._get(r.ClassLimit, path("classes", class_, "extended-cnbbo"))

    def default_extended_cnbbo(self) -> r.ExtendedCnbboLimit:
        return self._get(r.ExtendedCnbboLimit, "/extended-cnbbo")

    def circulars(
        self, *, status: str | None = None, class_: str | None = None, **paging: Unpack[Paging]
    ) -> Iterator[r.Circular]:
        return self._list(r.Circular, "/circulars", status=status, class_=class_, **paging)

    def market_data(
        self, *, after: int | None = None, limit: int | None = None, **filters: Unpack[EventFilters]
    ) -> Iterator[r.Event]:
        """The public events so far. `stream_market_data` waits for new ones."""
        return self._list(r.Event, "/market-data", after=after, limit=limit, **filters)

    # A firm's own; the MOC and reporters name the firm

    def order(self, order: OrderRef) -> r.Order:
        """By its id, or by its client_order_id."""
        if not isinstance(order, str):
            return self._get(r.Order, path("orders", order))
        for found in self.orders(client_order_id=order, participant=self._named_or_own(None), limit=1):
            return found
        raise ExchangeError({"code": "not_found", "status": 404, "detail": f"There is no order named {order!r}."})

    def orders(
        self, *, status: Words | None = None, symbol: str | None = None, class_: str | None = None,
        client_order_id: str | None = None, participant: str | None = None, **period: Unpack[Period],
    ) -> Iterator[r.Order]:  # fmt: skip
        """The status `live` stands for all that are not finished."""
        return self._list(
            r.Order, "/orders", status=status, symbol=symbol, class_=class_, client_order_id=client_order_id,
            participant=participant, **period,
        )  # fmt: skip

    def order_history(self, id: int, **paging: Unpack[Paging]) -> Iterator[r.HistoryEntry]:
        return self._list(r.HistoryEntry, path("orders", id, "history"), **paging)

    def fills(
        self, *, order_id: int | None = None, symbol: str | None = None, **period: Unpack[Period]
    ) -> Iterator[r.Fill]:
        return self._list(r.Fill, "/fills", order_id=order_id, symbol=symbol, **period)

    def positions(
        self, *, participant: str | None = None, class_: str | None = None, symbol: str | None = None,
        expired: bool | None = None, **paging: Unpack[Paging],
    ) -> Iterator[r.Position]:  # fmt: skip
        return self._list(
            r.Position, "/positions", participant=participant, class_=class_, symbol=symbol, expired=expired, **paging
        )

    def quotes(
        self, *, class_: str | None = None, symbol: str | None = None, **paging: Unpack[Paging]
    ) -> Iterator[r.StandingQuote]:
        return self._list(r.StandingQuote, "/quotes", class_=class_, symbol=symbol, **paging)

    def sessions(self, **paging: Unpack[Paging]) -> Iterator[r.SessionState]:
        return self._list(r.SessionState, "/sessions", **paging)

    def events(
        self, *, participant: str | None = None, after: int | None = None, limit: int | None = None,
        **filters: Unpack[EventFilters],
    ) -> Iterator[r.Event]:  # fmt: skip
        """The firm's events so far. `stream_events` waits for new ones."""
        return self._list(r.Event, "/events", participant=participant, after=after, limit=limit, **filters)

    def participant(self, id: str | None = None) -> r.Participant:
        return self._get(r.Participant, path("participants", self._named_or_own(id)))

    def risk_limits(self, participant: str | None = None) -> r.RiskLimits:
        return self._get(r.RiskLimits, path("participants", self._named_or_own(participant), "risk-limits"))

    # For the MOC, reporters and the feed

    def routed_orders(self, **paging: Unpack[Paging]) -> Iterator[r.Order]:
        return self._list(r.Order, "/routed-orders", **paging)

    def participants(self, **paging: Unpack[Paging]) -> Iterator[r.Participant]:
        return self._list(r.Participant, "/participants", **paging)

    def keys(self, participant: str | None = None, **paging: Unpack[Paging]) -> Iterator[r.Key]:
        return self._list(r.Key, "/keys", participant=participant, **paging)

    def fix_sessions(self, participant: str | None = None, **paging: Unpack[Paging]) -> Iterator[r.FixSession]:
        return self._list(r.FixSession, "/fix-sessions", participant=participant, **paging)

    def unquoted_series(self, class_: str | None = None, **paging: Unpack[Paging]) -> Iterator[r.UnquotedSeries]:
        """Those with no offer away or in a Market Maker's quote, whose prices no protection can guard."""
        return self._list(r.UnquotedSeries, "/unquoted-series", class_=class_, **paging)

    def outages(self, **paging: Unpack[Paging]) -> Iterator[r.Outage]:
        return self._list(r.Outage, "/outages", **paging)

    def trades(
        self, *, class_: str | None = None, symbol: str | None = None, participant: str | None = None,
        **period: Unpack[Period],
    ) -> Iterator[r.Trade]:  # fmt: skip
        return self._list(r.Trade, "/trades", class_=class_, symbol=symbol, participant=participant, **period)

    def trade(self, id: int) -> r.ExplainedTrade:
        return self._get(r.ExplainedTrade, path("trades", id))

    def audit_trail(
        self, *, participant: str | None = None, outcome: str | None = None, **period: Unpack[Period]
    ) -> Iterator[r.AuditEntry]:
        return self._list(r.AuditEntry, "/audit-trail", participant=participant, outcome=outcome, **period)

    def reports(self) -> list[r.Report]:
        """What reports there are, with their columns and filters."""
        return [r.Report(each) for each in self._link.call(Request("GET", "/reports"))["items"]]

    def report(self, name: str, **filters: When | int | None) -> Iterator[Json]:
        """A report's rows, as plain dicts. The filters are `from_`, `to`, `date`, `class_`, `participant`, `period`."""
        return self._link.items(path("reports", name), filters, SLOW_S)

    def download_report(self, name: str, file: BinaryIO, **filters: When | None) -> None:
        """Write a whole report to a file as CSV."""
        request = Request("GET", path("reports", name), query=filters | {"format": "csv"}, timeout=DOWNLOAD_S)
        response = self._link.send(request, stream=True)
        try:
            file.writelines(response.iter_bytes())
        except httpx.TransportError as error:
            raise Unavailable({"code": "unreachable", "detail": f"The report was cut short: {error}"}) from None
        finally:
            response.close()
