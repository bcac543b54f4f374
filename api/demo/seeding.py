"""Seeding. Each step looks at what is there and adds what is missing, so it can be run again from any point."""

from contextlib import suppress
from datetime import date

from api.demo import terms
from api.demo.client import Client, Json, Refused
from api.demo.market import MOST_DRIFT, DemoMarket
from api.demo.notes import Notes
from api.demo.terms import Option
from exchange.model.prices import to_cents
from exchange.model.times import parse_time, trading_day

CIRCULAR_REASON = "Demo: a routine review of the limit."


def seed(moc: Client, notes: Notes) -> DemoMarket:
    clock = moc.get("/clock")
    market = DemoMarket(moc, day_of(clock), clock["mode"] == "manual")
    _create_classes(moc, notes)
    _admit_firms(market, notes)
    list_and_open(market, notes)
    return market


def day_of(clock: Json) -> date:
    return trading_day(parse_time(clock["now"]))


def list_and_open(market: DemoMarket, notes: Notes) -> None:
    """Series are listed before the opening, or they would be exempt from the quoting obligation that day."""
    mids: dict[Option, int] = {}
    for symbol in terms.CLASSES:
        _delist_expired(market, notes, symbol)
        market.moc.post("/series", symbols=[option.symbol for option in terms.options_to_list(symbol, market.today)])
        mids |= _mids(market, symbol)
    market.mids = mids
    market.publish(list(mids))
    for symbol in sorted(notes.opening):
        if _state(market.moc, symbol) == "pre_open":
            _set_state(market.moc, symbol, "open")
        notes.opening.remove(symbol)
        notes.save()
    _announce_circular(market.moc)


def _create_classes(moc: Client, notes: Notes) -> None:
    existing = {each["symbol"] for each in moc.all("/classes")}
    for symbol, demo_class in terms.CLASSES.items():
        if symbol not in existing:
            notes.opening.add(symbol)
            notes.save()
            settings = {"ticks": "all_penny", "state": "pre_open", "protections": "standard", **demo_class.settings}
            moc.post("/classes", symbol=symbol, **settings)


def _admit_firms(market: DemoMarket, notes: Notes) -> None:
    moc = market.moc
    existing = {each["id"] for each in moc.all("/participants")}
    for firm, elections in terms.FIRMS.items():
        if firm not in existing:
            notes.keys[firm] = moc.post("/participants", id=firm, **elections)["api_key"]
        elif not _has_key(moc, notes, firm):
            notes.keys[firm] = moc.post("/keys", role="participant", participant=firm)["api_key"]
        notes.save()
        market.firms[firm] = Client(moc.http, notes.keys[firm])


def _has_key(moc: Client, notes: Notes, firm: str) -> bool:
    with suppress(Refused):
        return firm in notes.keys and Client(moc.http, notes.keys[firm]).get("/me")["participant"] == firm
    return False


def _delist_expired(market: DemoMarket, notes: Notes, symbol: str) -> None:
    """Only a close delists. A class that the MOC has halted or closed stays as it is."""
    moc, nearest = market.moc, market.moc.get(f"/classes/{symbol}/chain")["expiry"]
    if nearest and date.fromisoformat(nearest) < market.today and _state(moc, symbol) == "open":
        notes.opening.add(symbol)
        notes.save()
        _set_state(moc, symbol, "closed")
    if symbol in notes.opening and _state(moc, symbol) == "closed":
        _set_state(moc, symbol, "pre_open")


def _mids(market: DemoMarket, symbol: str) -> dict[Option, int]:
    """A price stays where an earlier run left it, unless time has moved the fair value away."""
    path, mids = f"/classes/{symbol}/chain", {}
    for expiry in map(date.fromisoformat, market.moc.get(path)["expiries"]):
        listed = {row["symbol"]: row["away"] for row in market.moc.get(path, expiry=expiry.isoformat())["series"]}
        ours = (Option(symbol, expiry, right, strike) for right in "CP" for strike in terms.CLASSES[symbol].strikes)
        for option in ours:
            if expiry >= market.today and (away := listed.get(option.symbol)):
                fair = option.fair_value(market.today)
                mid = (to_cents(away["bid"]) + to_cents(away["ask"])) // 2 if all(away.values()) else fair
                mids[option] = mid if abs(mid - fair) <= MOST_DRIFT else fair
    return mids


def _announce_circular(moc: Client) -> None:
    """One is always pending, until the MOC withdraws it or announces one of its own."""
    symbol = terms.OTHER_CLASS
    earlier = [each for each in moc.all("/circulars") if each["class"] == symbol]
    if not earlier or (earlier[-1]["reason"], earlier[-1]["status"]) == (CIRCULAR_REASON, "effective"):
        limit = {"percent": "6" if len(earlier) % 2 else "8", "amount": "0.10", "reason": CIRCULAR_REASON}
        moc.call("PUT", f"/classes/{symbol}/extended-cnbbo", limit)


def _state(moc: Client, symbol: str) -> str:
    return str(moc.get(f"/classes/{symbol}")["state"])


def _set_state(moc: Client, symbol: str, state: str) -> None:
    moc.call("PATCH", f"/classes/{symbol}", {"state": state, "reason": "Demo: listing series."})
