"""Seeding the fictional market. It adds only what is missing, so it can be run again from any point."""

from api.demo import steps, terms
from api.demo.fictional import MOST_DRIFT, FictionalMarket
from api.demo.notes import Notes
from api.demo.terms import Option
from exchange.client import Client
from exchange.model.prices import to_cents

CIRCULAR_REASON = "Demo: a routine review of the limit."


def seed(moc: Client, notes: Notes) -> FictionalMarket:
    market = FictionalMarket(moc)
    _create_classes(moc, notes)
    steps.admit_firms(market, notes, list(terms.CLASSES))
    list_and_open(market, notes)
    return market


def list_and_open(market: FictionalMarket, notes: Notes) -> None:
    """Series are listed before the opening, or they would be exempt from the quoting obligation that day."""
    mids: dict[Option, int] = {}
    for symbol in terms.CLASSES:
        steps.delist_expired(market, notes, symbol)
        market.moc.add_series(option.symbol for option in terms.options_to_list(symbol, market.today))
        mids |= _mids(market, symbol)
    market.mids = mids
    market.publish(list(mids))
    steps.open_classes(market.moc, notes)
    _announce_circular(market.moc)


def _create_classes(moc: Client, notes: Notes) -> None:
    existing = {each.symbol for each in moc.classes()}
    for symbol, demo_class in terms.CLASSES.items():
        if symbol not in existing:
            notes.opening.add(symbol)
            notes.save()
            moc.create_class(symbol, ticks="all_penny", state="pre_open", protections="standard", **demo_class.settings)


def _mids(market: FictionalMarket, symbol: str) -> dict[Option, int]:
    """A price stays where an earlier run left it, unless time has moved the fair value away."""
    mids = {}
    for expiry in market.moc.chain(symbol).expiries:
        listed = {row.symbol: row.away for row in market.moc.chain(symbol, expiry).series}
        ours = (Option(symbol, expiry, right, strike) for right in "CP" for strike in terms.CLASSES[symbol].strikes)
        for option in ours:
            if expiry >= market.today and (away := listed.get(option.symbol)):
                fair = option.fair_value(market.today)
                mid = to_cents(away.bid + away.ask) // 2 if away.bid and away.ask else fair
                mids[option] = mid if abs(mid - fair) <= MOST_DRIFT else fair
    return mids


def _announce_circular(moc: Client) -> None:
    """One is always pending, until the MOC withdraws it or announces one of its own."""
    symbol = terms.OTHER_CLASS
    earlier = [each for each in moc.circulars() if each.class_ == symbol]
    if not earlier or (earlier[-1].reason, earlier[-1].status) == (CIRCULAR_REASON, "effective"):
        moc.announce_extended_cnbbo(6 if len(earlier) % 2 else 8, "0.10", class_=symbol, reason=CIRCULAR_REASON)
