"""A FIX message's fields as the body of the HTTP request that asks the same. HTTP's own forms then read it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from api.fix.dictionary import tags_in
from api.fix.parsing import Fields
from api.http.forms import Data
from exchange.fix import wording
from exchange.fix.wording import Unsupported
from exchange.model.errors import invalid

# They would change how an order trades, so they cannot be ignored.
_UNSUPPORTED_TAGS = frozenset(tags_in("99 110 111 126 152 168 210 211 388 432"))

_SIDES = {value: word for word, value in wording.SIDES.items()}
_EFFECTS = {value: word for word, value in wording.POSITION_EFFECTS.items()}
_TYPES = {"1": "market", "2": "limit"}
_TIMES_IN_FORCE = {value: word for word, value in wording.TIMES_IN_FORCE.items() if word != "session"}
_ACCOUNT_TYPES = {value: word for word, value in wording.CAPACITIES.items() if word != "market_maker"}
_NAMED_FIRM = {"P": "preferred_market_maker", "O": "directed_to"}
_AUCTIONS = {"G": "pip", "C": "facilitation", "B": "solicitation"}
_SCOPES = {"A": "all", "O": "orders", "Q": "quotes"}
_INSTRUCTIONS = {"Q": "session", "f": "iso", "g": "route"}


def word(fields: Fields, tag: str, words: Mapping[str, Any], default: str | None = None) -> Any:
    value = fields.get(tag, default)
    if value is None or value in words:
        return value and words[value]
    raise Unsupported(f"{tag}: Must be one of {', '.join(words)}.")


def number(text: str | None) -> int | Decimal | None:
    """The parser has already checked that the text is a number."""
    if text is None:
        return None
    return int(text) if len(text) < 10 and text.isdigit() else Decimal(text)


def instructions(fields: Fields) -> set[str]:
    return {word({"18": each}, "18", _INSTRUCTIONS) for each in fields["18"].split(" ")} if "18" in fields else set()


def check_tags(fields: Fields) -> None:
    if not _UNSUPPORTED_TAGS.isdisjoint(fields):
        raise Unsupported(f"{min(_UNSUPPORTED_TAGS.intersection(fields), key=int)}: This tag is not supported.")


def symbol(fields: Fields) -> str | None:
    """An OCC symbol, or a class with an expiry, a strike and a type."""
    named: str | None = fields.get("55")
    if named is None or len(named) > 15 or not fields.keys() >= {"541", "202", "201"}:
        return named
    mills = Decimal(fields["202"][:20]) * 1_000
    if not (0 < mills < 10**8 and mills == int(mills) and len(fields["202"]) <= 20):
        raise invalid("202", "A strike is from 0.001 to 99,999.999.")
    if not fields["541"].startswith("20"):
        raise invalid("541", "An expiry is in the years 2000 to 2099.")
    return f"{named}{fields['541'][2:]}{'C' if fields['201'] == '1' else 'P'}{int(mills):08d}"


def check_instrument(fields: Fields, legs_read: list[Data] | None) -> None:
    """No tag may say that it is another kind of order, or in another class."""
    if "167" in fields:
        word(fields, "167", {"OPT" if legs_read is None else "MLEG": None})
    if legs_read is None and fields.get("555"):
        raise Unsupported("555: Only a Complex Order (35=AB) and a COPIP have legs.")
    if legs_read and fields.get("55", "").strip().upper() not in {leg["symbol"][:-15] for leg in legs_read}:
        raise invalid("55", "Give the class of the legs.")


def legs(fields: Fields) -> list[Data]:
    return [
        {
            "symbol": leg["600"],
            "ratio": number(leg.get("623")),
            "side": word(leg, "624", _SIDES),
            "position_effect": word(leg, "564", _EFFECTS),
        }
        for leg in fields["555"]
    ]


def clearing_firm(fields: Fields) -> str | None:
    parties = fields.get("453", ())
    return next((each["448"] for each in parties if (each.get("447"), each.get("452")) == ("D", "4")), None)


def account(fields: Fields) -> Data:
    account_type = word(fields, "528", _ACCOUNT_TYPES)
    if account_type is None:
        raise invalid("528", "Give the account type: A customer, I professional, or P broker-dealer or Market Maker.")
    if "529" in fields:
        if (fields["528"], fields["529"]) != ("P", "5"):
            raise Unsupported("529: Only 5 is taken, with 528=P, for a Market Maker's account.")
        account_type = "market_maker"
    body = {"account_type": account_type}
    if "1" in fields:
        body["account"] = fields["1"]
    if "453" in fields:
        body["clearing_firm"] = clearing_firm(fields)
    return body


def order(fields: Fields, has_legs: bool) -> Data:
    """A Session Order's `session_id` is only a stand-in, until the writer gives it its connection's."""
    check_tags(fields)
    body: Data = {"side": word(fields, "54", _SIDES), "type": word(fields, "40", _TYPES)}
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
    body["legs" if has_legs else "symbol"] = legs(fields) if has_legs else symbol(fields)
    body["quantity"], body["price"] = number(fields.get("38")), fields.get("44")
    return body


def _named_firm(fields: Fields) -> Data:
    if not fields.keys() >= {"7901", "7906"}:
        raise invalid("7906", "Give both a firm in 7901, and P (preferred) or O (directed) in 7906.")
    return {word(fields, "7906", _NAMED_FIRM): fields["7901"]}


def response(fields: Fields) -> Data:
    body = order(fields, has_legs=False)
    if body["type"] != "limit" or body.get("time_in_force", "day") not in ("day", "session"):
        raise Unsupported("40: A response is a limit order (40=2) that lasts for its auction (59=0).")
    for name in ("symbol", "type", "time_in_force", "position_effect"):
        body.pop(name, None)
    return {name: value for name, value in body.items() if value is not False or name == "expose"}


def cross(fields: Fields) -> Data:
    check_tags(fields)
    for tag, only in (("550", "0"), ("40", "2")):
        word(fields, tag, {only: None})
    word(fields, "59", _TIMES_IN_FORCE)  # all are the same to orders that trade at once
    if "18" in fields:
        raise Unsupported("18: A cross takes no instruction.")
    body: Data = {
        "kind": word(fields, "9383", {"Q": "qcc"}) or "customer",
        "symbol": symbol(fields),
        "price": fields.get("44"),
    }
    for name, side in _sides(fields, needed=2).items():
        body[name] = account(side) | {"position_effect": word(side, "77", _EFFECTS)}
        body[name] |= _named_firm(fields) if "7901" in fields or "7906" in fields else {}
    return body | {"quantity": number(fields["552"][0].get("38"))}


def auction(fields: Fields) -> Data:
    check_tags(fields)
    body: Data = {"kind": word(fields, "9383", _AUCTIONS, default="G")}
    agency_side = word(fields, "550", _SIDES)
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
    sides = {word(side, "54", _SIDES): side for side in fields["552"]}
    if not needed == len(sides) == len(fields["552"]):
        raise invalid(
            "552", "Give a buy and a sell." if needed == 2 else "For a Directed Order, give only the primary."
        )
    if len({number(side.get("38")) for side in sides.values()}) > 1:
        raise invalid("38", "Both sides must have the same quantity.")
    if len({side["11"] for side in sides.values()}) < needed:
        raise invalid("11", "Each side needs a name of its own.")
    for side in sides.values():
        check_tags(side)
    return sides


def quote(entry: Fields) -> Data:
    """A side that is absent or of size 0 is withdrawn."""
    body: Data = {"symbol": symbol(entry)}
    for name, price, size in (("bid", entry.get("132"), entry.get("134")), ("ask", entry.get("133"), entry.get("135"))):
        if (price or size) and (quantity := number(size)) != 0:
            body[name] = {"price": price, "quantity": quantity}
    return body


def kill_switch(fields: Fields) -> Data:
    body = {
        "scope": word(fields, "20007", _SCOPES),
        "account_type": fields.get("20008"),
        "lock_out": fields.get("20009") == "Y",
    }
    if narrowed := word(fields, "530", {"7": None, "2": ("underlying", "311"), "1": ("class", "55")}):
        name, tag = narrowed
        if tag not in fields:
            raise invalid(tag, f"With 530={fields['530']}, give the {name} here.")
        body[name] = fields[tag]
    return body
