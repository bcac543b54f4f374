"""The commands of the MOC and the feed. Only those that set a value outright are sent again after a lost reply."""

from collections.abc import Iterable, Mapping
from datetime import date, time
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack

from exchange.client import replies as r
from exchange.client.link import SLOW_S, Request, path
from exchange.client.reading import Reading
from exchange.client.terms import AwayQuote, new_name
from exchange.client.values import Price, When


class Operation(TypedDict, total=False):
    underlying: str | None
    state: str | None
    schedule: str | None
    protections: str | Mapping[str, Price | None] | r.Protections | None


class ClassSettings(Operation, total=False):
    ticks: str | None
    auction_ms: int | None
    exposure_ms: int | None
    directed_ms: int | None


class Elections(TypedDict, total=False):
    market_maker: bool | None
    preferred_classes: Iterable[str] | None
    stp_mode: str | None
    skip_over: bool | None


class ChainOptions(TypedDict, total=False):
    underlying: str | None
    ticks: str | None
    schedule: str | None
    protections: str | None
    expiry: date | str | None
    option_type: str | None
    date_order: str | None
    strike_unit: str | None
    file_name: str | None
    preview: bool | None


class Operating(Reading):
    # The feed

    def set_away_quotes(self, quotes: Iterable[AwayQuote | tuple[str, Price | None, Price | None]]) -> int:
        """Set other exchanges' best prices, each as a symbol, a bid and an ask. Gives the number updated."""
        body = {"quotes": [AwayQuote(*each) for each in quotes]}
        return int(self._link.call(Request("POST", "/away-quotes", body, repeatable=True))["updated"])

    def report_route(
        self, order_id: int, filled_quantity: int, price: Price | None = None, *, venue: str | None = None,
        final: bool = True, report_id: str | None = None,
    ) -> r.Order:  # fmt: skip
        """Report what a routed order filled away. If the report is `final`, the rest of the order returns."""
        body = {"filled_quantity": filled_quantity, "price": price, "venue": venue, "final": final}
        body["report_id"] = report_id or new_name()
        return self._send(r.Order, "POST", path("orders", order_id, "route-reports"), body, repeatable=True)

    # Listings

    def create_class(
        self, symbol: str, *, extended_cnbbo: Mapping[str, Price] | None = None, **settings: Unpack[ClassSettings]
    ) -> r.OptionClass:
        body = {"symbol": symbol, "extended_cnbbo": extended_cnbbo, **settings}
        return self._send(r.OptionClass, "POST", "/classes", body)

    def update_class(
        self, symbol: str, *, action: str | None = None, reason: str | None = None, **settings: Unpack[ClassSettings]
    ) -> r.OptionClass:
        """`action` is `halt` or `resume`, in place of a `state`."""
        body = {"action": action, "reason": reason, **settings}
        return self._send(r.OptionClass, "PATCH", path("classes", symbol), body, repeatable=True)

    def update_classes(
        self, *, action: str | None = None, reason: str | None = None, **settings: Unpack[Operation]
    ) -> r.ChangedClasses:
        """Change all classes, or those of one `underlying`. After a retry, `changed` has only the last try's."""
        body = {"action": action, "reason": reason, **settings}
        return self._send(r.ChangedClasses, "PATCH", "/classes", body, repeatable=True)

    def add_series(self, symbols: Iterable[str]) -> r.ListedSeries:
        """List series, by their OCC symbols, in classes that exist."""
        body = {"symbols": [symbols] if isinstance(symbols, str) else symbols}
        request = Request("POST", "/series", body, repeatable=True)
        return r.ListedSeries(self._link.call(request))

    def delist_series(self, symbol: str, *, reason: str | None = None) -> r.Series:
        return self._send(r.Series, "POST", path("series", symbol, "delist"), {"reason": reason})

    def load_chain(self, file: bytes | str | PathLike[str], **options: Unpack[ChainOptions]) -> r.LoadedChain:
        """List an option chain file's series and set their away quotes. Give the file's path, or its bytes."""
        if not isinstance(file, bytes):
            options.setdefault("file_name", Path(file).name)
            file = Path(file).read_bytes()
        request = Request("POST", "/chains", file, options, repeatable=True, timeout=SLOW_S)
        return r.LoadedChain(self._link.call(request))

    def announce_extended_cnbbo(
        self, percent: Price, amount: Price, *, class_: str | None = None, effective_at: When | None = None,
        waive_notice: bool | None = None, reason: str | None = None,
    ) -> r.Circular:  # fmt: skip
        """Announce a class's Extended cNBBO Limit or, without a class, the default."""
        where = "/extended-cnbbo" if class_ is None else path("classes", class_, "extended-cnbbo")
        notice = {"effective_at": effective_at, "waive_notice": waive_notice, "reason": reason}
        return self._send(r.Circular, "POST", where, {"percent": percent, "amount": amount, **notice})

    def announce_return_to_default(
        self, class_: str, *, effective_at: When | None = None, waive_notice: bool | None = None,
        reason: str | None = None,
    ) -> r.Circular:  # fmt: skip
        """Announce that a class will follow the default Extended cNBBO Limit again."""
        body = {"use_default": True, "effective_at": effective_at, "waive_notice": waive_notice, "reason": reason}
        return self._send(r.Circular, "POST", path("classes", class_, "extended-cnbbo"), body)

    def withdraw_circular(self, id: int) -> r.Circular:
        return self._send(r.Circular, "POST", path("circulars", id, "withdraw"))

    # The day

    def override_day(
        self, day: date | str, *, closed: bool | None = None, closes_at: time | str | None = None,
        reason: str | None = None,
    ) -> r.CalendarDay:  # fmt: skip
        """Make a date a closed day, or give it another closing time in New York."""
        body = {"closed": closed, "closes_at": closes_at, "reason": reason}
        return self._send(r.CalendarDay, "POST", path("calendar", day), body, repeatable=True)

    def restore_day(self, day: date | str, *, reason: str | None = None) -> r.CalendarDay:
        return self._send(r.CalendarDay, "POST", path("calendar", day, "restore"), {"reason": reason}, repeatable=True)

    def advance_clock(self, ms: int) -> r.Clock:
        """Move the manual clock. Whatever falls due has happened when this returns."""
        return r.Clock(self._link.call(Request("POST", "/clock", {"advance_ms": ms}, timeout=SLOW_S)))

    def record_outage(
        self, starts_at: When, ends_at: When, reason: str, *, class_: str | None = None, participant: str | None = None
    ) -> r.Outage:
        body = {"starts_at": starts_at, "ends_at": ends_at, "reason": reason, "class": class_}
        return self._send(r.Outage, "POST", "/outages", {**body, "participant": participant}, repeatable=True)

    def withdraw_outage(self, id: int, *, reason: str | None = None) -> r.Outage:
        return self._send(r.Outage, "POST", path("outages", id, "withdraw"), {"reason": reason}, repeatable=True)

    def bust_trade(self, id: int, reason: str) -> r.Trade:
        return self._send(r.Trade, "POST", path("trades", id, "bust"), {"reason": reason})

    def adjust_trade(self, id: int, price: Price, reason: str) -> r.Trade:
        return self._send(r.Trade, "POST", path("trades", id, "adjust"), {"price": price, "reason": reason})

    # Firms and keys

    def create_participant(self, id: str, **elections: Unpack[Elections]) -> r.NewParticipant:
        """Admit a firm. The reply has its first `api_key`, which is never shown again."""
        return self._send(r.NewParticipant, "POST", "/participants", {"id": id, **elections})

    def update_participant(
        self, id: str, *, reason: str | None = None, **elections: Unpack[Elections]
    ) -> r.Participant:
        body = {"reason": reason, **elections}
        return self._send(r.Participant, "PATCH", path("participants", id), body, repeatable=True)

    def lift_lock_out(self, participant: str, *, reason: str | None = None) -> r.Participant:
        return self._send(r.Participant, "POST", path("participants", participant, "re-enable"), {"reason": reason})

    def create_key(self, role: str, participant: str | None = None) -> r.NewKey:
        return self._send(r.NewKey, "POST", "/keys", {"role": role, "participant": participant})

    def revoke_key(self, id: int) -> r.Key:
        return self._send(r.Key, "POST", path("keys", id, "revoke"))

    def free_fix_session(self, id: int) -> r.FixSession:
        return self._send(r.FixSession, "POST", path("fix-sessions", id, "free"))
