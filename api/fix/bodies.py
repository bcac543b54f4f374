"""A FIX message's fields as the body of the HTTP request that asks the same. HTTP's own forms then read it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from api.fix import instruments
from api.fix.dictionary import OUR_TAGS, tags_in
from api.fix.parsing import Fields
from api.http.forms import Data
from exchange.fix import wording
from exchange.fix.wording import Unsupported
from exchange.model.errors import invalid

# They would change how an order trades, so they cannot be ignored.
_UNSUPPORTED_TAGS = frozenset(tags_in("15 99 110 111 126 152 168 210 211 388 423 432 947"))
# With these values, a tag asks for nothing that would not be so without it.
_HARMLESS = frozenset(
    {"15=USD", "40=2", "59=0", "167=OPT", "423=2", "423=3", "537=1", "947=USD"}
    | {"20001=Y", "20002=N", "20004=N", "20009=N"}
)


def _refused(taken: str, also: str = "") -> frozenset[str]:
    """The tags that one kind of message may not have: those above, ours that it does not take, and some more."""
    return _UNSUPPORTED_TAGS | (OUR_TAGS - {*tags_in(taken)}) | {*tags_in(also)}


NOT_IN_AN_ORDER = _refused("7900 7901 7906 20001")
NOT_IN_A_QUOTE = _refused("20002", also="18 40 54 59 62 167 367 537 555")
_NOT_IN_A_CROSS = _refused("7901 7906 9383")
_NOT_IN_AN_AUCTION = _refused("7901 7906 9383 9461 20001 20003-20006")

SIDES = {value: word for word, value in wording.SIDES.items()}
_EFFECTS = {value: word for word, value in wording.POSITION_EFFECTS.items()}
_TYPES = {"1": "market", "2": "limit"}
_TIMES_IN_FORCE = {value: word for word, value in wording.TIMES_IN_FORCE.items() if word != "session"}
_ACCOUNT_TYPES = {value: word for word, value in wording.CAPACITIES.items() if word != "market_maker"}
_NAMED_FIRM = {"P": "preferred_market_maker", "O": "directed_to"}
_AUCTIONS = {"G": "pip", "C": "facilitation", "B": "solicitation"}
_OF_A_SIDE = tags_in("1 38 54 77 528 529")
_INSTRUCTIONS = {"Q": "session", "f": "iso", "g": "route"}


def word(fields: Fields, tag: str, words: Mapping[str, Any], default: str | None = None) -> Any:
    value = fields.get(tag, default)
    if value is None or value in words:
        return value and words[value]
    raise Unsupported(tag, f"Must be one of {', '.join(words)}.")


def number(text: str | None) -> int | Decimal | None:
    """The parser has already checked that the text is a number."""
    if text is None:
        return None
    return int(text) if len(text) < 10 and text.isdigit() else Decimal(text)


def instructions(fields: Fields) -> set[str]:
    return {word({"18": each}, "18", _INSTRUCTIONS) for each in fields["18"].split(" ")} if "18" in fields else set()


def check_tags(fields: Fields, refused: frozenset[str]) -> None:
    if not refused.isdisjoint(fields):
        for tag in sorted(refused.intersection(fields), key=int):
            if f"{tag}={fields[tag]}" not in _HARMLESS:
                raise Unsupported(tag, "This tag is not supported.")


def merged(outer: Fields, inner: Fields) -> Fields:
    """A group's entry with the fields around it, which must not say otherwise."""
    if tags := [tag for tag in inner.keys() & outer.keys() if inner[tag] != outer[tag]]:
        raise invalid(min(tags, key=int), "This tag is given twice, with different values.")
    return outer | inner


def check_instrument(fields: Fields, legs_read: list[Data] | None) -> None:
    """No tag may say that it is another kind of order, or in another class."""
    if "167" in fields:
        word(fields, "167", {"OPT" if legs_read is None else "MLEG": None})
    if legs_read is None and fields.get("555"):
        raise Unsupported("555", "Only a Complex Order (35=AB) and a COPIP have legs.")
    if legs_read and fields.get("55", "").strip().upper() not in {leg["symbol"][:-15] for leg in legs_read}:
        raise invalid("55", "Give the class of the legs.")
    for leg in legs_read or ():
        instruments.check_series(instruments.described(fields), leg["symbol"])


def legs(fields: Fields) -> list[Data]:
    for leg in fields["555"]:
        if "566" in leg:
            raise Unsupported("566", "A leg has no price of its own. Give the net price in 44.")
        if "687" in leg and number(leg["687"]) != (number(leg.get("623")) or 0) * (number(fields.get("38")) or 0):
            raise invalid("687", "Must be the leg's ratio (623) times the order's quantity (38).")
    return [
        {
            "symbol": instruments.symbol_of_leg(leg),
            "ratio": number(leg.get("623")),
            "side": word(leg, "624", SIDES),
            "position_effect": word(leg, "564", _EFFECTS),
        }
        for leg in fields["555"]
    ]


def clearing_firm(fields: Fields) -> str | None:
    parties = fields.get("453", ())
    firms = {each["448"] for each in parties if (each.get("447"), each.get("452")) == ("D", "4")}
    if len(firms) > 1:
        raise invalid("453", "Give one clearing firm.")
    return next(iter(firms), None)


def account(fields: Fields) -> Data:
    account_type = word(fields, "528", _ACCOUNT_TYPES)
    if account_type is None:
        raise invalid("528", "Give the account type: A customer, I professional, or P broker-dealer or Market Maker.")
    if "529" in fields:
        if (fields["528"], fields["529"]) != ("P", "5"):
            raise Unsupported("529", "Only 5 is taken, with 528=P, for a Market Maker's account.")
        account_type = "market_maker"
    body = {"account_type": account_type}
    if "1" in fields:
        body["account"] = fields["1"]
    if "453" in fields:
        body["clearing_firm"] = clearing_firm(fields)
    return body


def order(fields: Fields, has_legs: bool) -> Data:
    """A Session Order's `session_id` is only a stand-in, until the writer gives it its connection's."""
    body: Data = {"side": word(fields, "54", SIDES), "type": word(fields, "40", _TYPES)}
    if fields.get("59") == "2" and body["type"] == "market":
        body["type"] = "market_on_open"
    elif "59" in fields:
        body["time_in_force"] = word(fields, "59", _TIMES_IN_FORCE)
    if "18" in fields:
        asked = instructions(fields)
        body |= {"iso": "iso" in asked, "route": "route" in asked}
        if "session" in asked and body.get("time_in_force", "day") != "day":
            raise invalid("18", "A Session Order (18=Q) is a day order (59=0).")
        if "session" in asked:
            body |= {"time_in_force": "session", "session_id": 1}
    if "20001" in fields:
        body["expose"] = fields["20001"] == "Y"
    if "77" in fields:
        body["position_effect"] = word(fields, "77", _EFFECTS)
    if "7901" in fields or "7906" in fields:
        body |= _named_firm(fields)
    body |= account(fields)
    body["legs" if has_legs else "symbol"] = legs(fields) if has_legs else instruments.symbol(fields)
    body["quantity"], body["price"] = number(fields.get("38")), fields.get("44")
    return body


def _named_firm(fields: Fields) -> Data:
    if not fields.keys() >= {"7901", "7906"}:
        raise invalid("7906", "Give both a firm in 7901, and P (preferred) or O (directed) in 7906.")
    return {word(fields, "7906", _NAMED_FIRM): fields["7901"]}


def response(fields: Fields) -> Data:
    body = order(fields, has_legs=False)
    if body["type"] != "limit" or body.get("time_in_force", "day") not in ("day", "session"):
        raise Unsupported("40", "A response is a limit order (40=2) that lasts for its auction (59=0).")
    for name in ("symbol", "type", "time_in_force", "position_effect"):
        body.pop(name, None)
    return {name: value for name, value in body.items() if value is not False or name == "expose"}


def cross(fields: Fields) -> Data:
    check_tags(fields, _NOT_IN_A_CROSS)
    for tag, only in (("550", "0"), ("40", "2")):
        word(fields, tag, {only: None})
    word(fields, "59", _TIMES_IN_FORCE)  # all are the same to orders that trade at once
    if "18" in fields:
        raise Unsupported("18", "A cross takes no instruction.")
    body: Data = {
        "kind": word(fields, "9383", {"Q": "qcc"}) or "customer",
        "symbol": instruments.symbol(fields),
        "price": fields.get("44"),
    }
    for name, side in _sides(fields, needed=2).items():
        body[name] = account(side) | {"position_effect": word(side, "77", _EFFECTS)}
        body[name] |= _named_firm(fields) if "7901" in fields or "7906" in fields else {}
    return body | {"quantity": number(fields["552"][0].get("38"))}


def auction(fields: Fields) -> Data:
    check_tags(fields, _NOT_IN_AN_AUCTION)
    body: Data = {"kind": word(fields, "9383", _AUCTIONS, default="G")}
    agency_side = word(fields, "550", SIDES)
    sides = _sides(fields, needed=1 if "20006" in fields else 2)
    if "20006" in fields:
        word(fields, "40", _TYPES)
        if agency_side in sides:
            raise invalid("550", "Name the Directed Order's side here, and send the other side, which is the primary.")
        body["directed_order_id"] = number(fields["20006"])
    else:
        limit = fields.get("20003", fields.get("44") if fields["40"] == "2" else None)
        body["order"] = order(fields | sides.pop(agency_side) | {"44": limit}, has_legs=bool(fields.get("555")))
    (primary,) = sides.values()
    body["primary"] = account(primary) | {
        "price": fields.get("44"),
        "auto_match": fields.get("20004") == "Y",
        "auto_match_limit": fields.get("20005"),
        "surrender_quantity": number(fields.get("9461")),
    }
    return body


def _sides(fields: Fields, needed: int) -> dict[str, Fields]:
    sides = {word(side, "54", SIDES): side for side in fields["552"]}
    if not needed == len(sides) == len(fields["552"]):
        raise invalid(
            "552", "Give a buy and a sell." if needed == 2 else "For a Directed Order, give only the primary."
        )
    if len({number(side.get("38")) for side in sides.values()}) > 1:
        raise invalid("38", "Both sides must have the same quantity.")
    if len({side["11"] for side in sides.values()}) < needed:
        raise invalid("11", "Each side needs a name of its own.")
    for side in sides.values():
        check_tags(side, _UNSUPPORTED_TAGS)
        merged({tag: fields[tag] for tag in _OF_A_SIDE if tag in fields}, side)
    return sides


def quote(entry: Fields) -> Data:
    """A side that is absent or of size 0 is withdrawn."""
    check_tags(entry, NOT_IN_A_QUOTE)
    body: Data = {"symbol": instruments.symbol(entry)}
    for name, price, size in (("bid", entry.get("132"), entry.get("134")), ("ask", entry.get("133"), entry.get("135"))):
        if (price or size) and (quantity := number(size)) != 0:
            body[name] = {"price": price, "quantity": quantity}
    return body
