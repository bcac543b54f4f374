"""Which orders a request for many is about: a mass cancel (q), a quote cancel (Z) or a mass status request (AF).

A tag that would select fewer is obeyed or refused. If it were ignored, a cancel would take more than it names.
"""

from api.fix import bodies, instruments
from api.fix.dictionary import OUR_TAGS, tags_in
from api.fix.parsing import Fields
from api.http.forms import Data
from exchange.fix.wording import Unsupported
from exchange.model.errors import invalid
from exchange.model.instruments import root_of

_SCOPES = {"A": "all", "O": "orders", "Q": "quotes"}

_OF_ORDERS = OUR_TAGS | {*tags_in("1 18 37 38 40 41 44 54 59 66 77 313 315 316 336 528 529 542 548 555 581 600 625")}
_OF_SERIES = frozenset(tags_in("48 65 200-202 206 460 541 762"))  # beside a whole series, they only describe it
_OF_A_KILL_SWITCH = frozenset(tags_in("54 20007-20009"))


def kill_switch(fields: Fields) -> Data:
    needed = bodies.word(fields, "530", {"7": None, "2": "311", "1": "55"})
    body = {
        "scope": bodies.word(fields, "20007", _SCOPES),
        "account_type": fields.get("20008"),
        "lock_out": fields.get("20009") == "Y",
        "side": bodies.word(fields, "54", bodies.SIDES),
        **_instrument(fields, is_of_an_underlying=needed == "311"),
    }
    if needed == "311" and not body["underlying"]:
        raise invalid("311", "With 530=2, give the underlying here.")
    if needed == "55" and not instruments.named(fields):
        raise invalid("55", "With 530=1, give the series or the class here.")
    if not body["lock_out"]:  # 7.2: with lock-out, everything is removed whatever the filters say
        _refuse_the_rest(fields, body, obeyed=_OF_A_KILL_SWITCH)
    return body


def quote_cancel(fields: Fields) -> list[Data]:
    """A selection for each entry of group 295, which takes in what the message says outside that group."""
    wanted = bodies.word(fields, "298", {"4": "all", "3": "underlying", "1": "series"})
    selections = []
    for entry in fields.get("295") or [{}]:
        whole = bodies.merged(fields, entry)
        if wanted == "underlying" and not instruments.underlying(whole) and "55" in whole:
            whole["311"] = whole["55"]
        selection = _instrument(whole, is_of_an_underlying=wanted == "underlying")
        if wanted == "underlying" and not selection["underlying"]:
            raise invalid("311", "With 298=3, give the underlying here, or in 55.")
        if wanted == "series" and not instruments.named(whole):
            raise invalid("295", "With 298=1, give each series in this group.")
        _refuse_the_rest(whole, selection)
        selections.append(selection)
    return selections


def check_all_orders(fields: Fields) -> None:
    """A mass status request has no filter."""
    if fields["585"] != "7":
        raise invalid("585", "Only 7 is taken: all open orders.")
    if any((selection := _instrument(fields)).values()):
        raise _cannot_select_by("311" if selection["underlying"] else "55")
    _refuse_the_rest(fields, selection)


def _instrument(fields: Fields, is_of_an_underlying: bool = False) -> Data:
    """As the Kill Switch's filters."""
    underlying, named = instruments.underlying(fields), instruments.named(fields)
    if named is None or (is_of_an_underlying and named == underlying):  # so that 55=SPX does not leave out SPXW
        return {"underlying": underlying}
    symbol = instruments.symbol(fields) or named
    return {"underlying": underlying, "symbol" if root_of(symbol) else "class": symbol}


def _refuse_the_rest(fields: Fields, selection: Data, obeyed: frozenset[str] = frozenset()) -> None:
    tags = fields.keys() & (_OF_ORDERS - obeyed)
    if "symbol" not in selection:
        tags |= (fields.keys() & _OF_SERIES) | instruments.described(fields).keys()
        if fields.get("48") == fields.get("55"):
            tags.discard("48")
    if fields.get("167", "OPT") != "OPT":
        tags.add("167")
    if fields.get("461", "O")[0] not in "Oo":
        tags.add("461")
    if "309" in fields and not selection["underlying"]:
        tags.add("309")
    if bodies.clearing_firm(fields):
        tags.add("453")
    if tags:
        raise _cannot_select_by(min(tags, key=int))


def _cannot_select_by(tag: str) -> Unsupported:
    return Unsupported(tag, "This request cannot select by this tag. It was refused, so as not to take in more.")
