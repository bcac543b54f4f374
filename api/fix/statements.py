"""What a request says of an order that exists, in the form in which `agreement.py` holds it against that order."""

from api.fix import bodies, instruments
from api.fix.parsing import Fields
from api.resources import orders
from exchange.fix import wording
from exchange.fix.agreement import exactly
from exchange.fix.steps import Tagged
from exchange.model.instruments import Leg

_LEG = orders.NewLeg()
_REPEATED_AS_THEY_ARE = ("54", "40", "59", "528", "529", "1", "77", "167", "20001", "7906", "7900")
_UNDISCLOSED = "7"  # in tag 54, which FIX requires even of a client that knows only the order's id


def of_an_order(fields: Fields, *numbers: str) -> Tagged:
    """`numbers` are the tags of a quantity or a price that must also be the order's."""
    stated = {tag: fields[tag] for tag in _REPEATED_AS_THEY_ARE if tag in fields}
    if stated.get("54") == _UNDISCLOSED:
        del stated["54"]
    stated |= of_the_instrument(fields) | _numbers(fields, *numbers)
    if "18" in fields:
        stated["18"] = " ".join(sorted(set(fields["18"].split(" "))))
    if "7901" in fields:
        stated["7901"] = fields["7901"].upper()
    if clearing_firm := bodies.clearing_firm(fields):
        stated["448"] = clearing_firm
    if fields.get("555"):
        stated |= wording.fields_of_legs([Leg(**_LEG.read(leg)) for leg in bodies.legs(fields)[:5]])
    return stated


def of_an_entry(fields: Fields, is_pair: bool) -> Tagged | None:
    """Of the auction that it answers, of the Directed Order that it auctions, or else of its own underlying."""
    if is_pair and "20006" in fields:
        primary = fields["552"][0]
        return of_the_instrument(fields) | {"550": fields["550"]} | _numbers(fields | primary, "38", "20003")
    if "7900" in fields or "711" in fields or "311" in fields:
        return of_the_instrument(fields)
    return None


def of_a_release(fields: Fields) -> Tagged:
    """A Market Maker may repeat what it was told, and learns nothing more by guessing."""
    stated: Tagged = {}
    for entry in fields["146"]:
        told = {tag: entry[tag] for tag in ("54", "40") if tag in entry}
        stated = bodies.merged(stated, of_the_instrument(entry) | told | _numbers(entry, "38", "44"))
    return stated


def of_the_instrument(fields: Fields) -> Tagged:
    named = {"55": instruments.named(fields), "311": instruments.underlying(fields)}
    return {tag: value for tag, value in named.items() if value} | instruments.described(fields)


def _numbers(fields: Fields, *tags: str) -> Tagged:
    return {tag: exactly(fields[tag]) for tag in tags if tag in fields}
