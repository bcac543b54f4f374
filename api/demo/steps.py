"""The steps that set up either market. Each looks at what is there and adds what is missing, so it can be run again."""

from collections.abc import Sequence

from api.demo import terms
from api.demo.market import Market, unless_refused
from api.demo.notes import Notes
from exchange.client import Client

LISTING = "Demo: listing series."


def admit_firms(market: Market, notes: Notes, classes: Sequence[str]) -> None:
    """The first of the classes is the main one."""
    moc, preferred = market.moc, {terms.STEADY: classes, terms.PATCHY: classes[:1]}
    existing = {each.id for each in moc.participants()}
    for firm, elections in terms.FIRMS.items():
        if firm not in existing:
            notes.keys[firm] = moc.create_participant(firm, preferred_classes=preferred.get(firm), **elections).api_key
        elif not _has_key(moc, notes, firm):
            notes.keys[firm] = moc.create_key("participant", firm).api_key
        notes.save()
        market.firms[firm] = moc.with_key(notes.keys[firm])


def delist_expired(market: Market, notes: Notes, symbol: str) -> None:
    """Only a close delists. A class that the MOC has halted or closed stays as it is."""
    moc, nearest = market.moc, market.moc.chain(symbol).expiry
    if nearest and nearest < market.today and moc.option_class(symbol).state == "open":
        notes.opening.add(symbol)
        notes.save()
        moc.update_class(symbol, state="closed", reason=LISTING)
    if symbol in notes.opening and moc.option_class(symbol).state == "closed":
        moc.update_class(symbol, state="pre_open", reason=LISTING)


def open_classes(moc: Client, notes: Notes) -> None:
    """Open only the classes that the demo itself closed or left unopened, and none that the MOC did."""
    states = {each.symbol: each.state for each in moc.classes()}
    for symbol in sorted(notes.opening):
        if states.get(symbol) == "pre_open":
            moc.update_class(symbol, state="open", reason=LISTING)
        notes.opening.remove(symbol)
        notes.save()


def _has_key(moc: Client, notes: Notes, firm: str) -> bool:
    try:
        client = moc.with_key(notes.keys.get(firm, ""))
    except ValueError:
        return False
    with unless_refused():
        return client.me().participant == firm
    return False
