"""Turns JSON of any shape into one table, with a row for each option that it describes."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from exchange.chains.cells import is_number
from exchange.chains.dates import is_date
from exchange.chains.headings import KEY_HEADING, name_of, names_prices, role_of
from exchange.chains.symbols import read_option_type, read_terms
from exchange.chains.tables import Row, Table
from exchange.chains.titles import maybe_ticker
from exchange.model.errors import Rejected, invalid
from exchange.model.limits import MAX_NESTING

Fields = dict[str, str]

_MOST_FIELDS = 100  # that mean something; a real chain has about ten
_BETWEEN = re.compile(r"(?:[\s,]+|(?:```|//|#).*)*+")  # Markdown's fences and comment lines too
_START = re.compile(_BETWEEN.pattern + r"(?:\{\s*[\"'}]|\[\s*[\[{\"\]]|\"\[?\{\\\")")
_TYPE_KEY = re.compile(
    r"(?:options?)?(call|put|ce|pe)s?(?:expdatemap|options?|chain|data|contracts|map|list|quotes?|side)?"
)
_OTHER_TYPE = {"C": "P", "P": "C", "CE": "PE", "PE": "CE"}
_WRAPPED = ("raw", "price", "value", "amount")  # as in "bid": {"raw": 1.15, "fmt": "1.15"}
_ALIGNED = ("strike", "bid", "ask")
_KEY_NAMES = {"type": "call or put", "contract": "OSI", "quoted_at": "as of", "key": KEY_HEADING}  # as headings
_OF_THE_STOCK = re.compile(r"(?:underlying|underlier|stock)(?:asset|quote|info|data)?")


class _Above(NamedTuple):
    """What a value inherits from the objects around it."""

    fields: Fields
    keys: Fields  # what their keys say, as in {"2027-01-15": {"calls": [...]}}
    columns: list[str]  # for rows that are bare lists
    depth: int


def looks_like_json(text: str) -> bool:
    return _START.match(text) is not None


def read_document(text: str) -> Table:
    """A row's `line` is its number among the file's options."""
    walker = _Walker()
    for document in _documents(text):
        # A program that saves JSON text as JSON writes one long string.
        for inner in _documents(document) if isinstance(document, str) else [document]:
            walker.visit(inner, _Above({}, {}, [], 0))
    if not walker.records:
        raise invalid("body", "The JSON describes no options. Give each a bid, an ask, and a symbol or a strike.")
    header = list(dict.fromkeys(name for record in walker.records for name in record))
    _check_width(header)
    if not names_prices(header):
        raise invalid("body", "The JSON has options, but no bid and ask for them. Name the fields bid and ask.")
    rows = [Row(at, [record.get(name, "") for name in header]) for at, record in enumerate(walker.records, 1)]
    return Table(Row(0, header), ",", rows, decimal_mark=".")


_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).raw_decode  # numbers stay exact


def _documents(text: str) -> Iterator[Any]:
    """One, or several in a row as in JSON Lines."""
    at = 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        try:
            document, at = _decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise invalid(
                "body", f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
            ) from None
        except RecursionError:
            raise _too_deep() from None
        yield document


def _too_deep() -> Rejected:
    return invalid("body", f"The JSON is nested more than {MAX_NESTING} deep.")


def _check_width(names: list[str] | Fields) -> None:
    if len(names) > _MOST_FIELDS:
        raise invalid("body", f"The JSON has over {_MOST_FIELDS} different names for prices, symbols and dates.")


class _Walker:
    def __init__(self) -> None:
        self.records: list[Fields] = []

    def visit(self, node: Any, above: _Above) -> None:
        if not isinstance(node, dict | list):
            return
        if above.depth == MAX_NESTING:
            raise _too_deep()
        above = above._replace(depth=above.depth + 1)
        if isinstance(node, dict):
            self._visit_object(node, above)
        elif node and len(node) == len(above.columns) and not isinstance(node[0], dict | list):
            if node != above.columns:
                self._visit_object(dict(zip(above.columns, node, strict=True)), above)
        else:
            above = above._replace(columns=_column_names(node[:1]) or above.columns)
            for item in node:
                self.visit(item, above)

    def _visit_object(self, node: dict[str, Any], above: _Above) -> None:
        own = _own_fields(node)
        inherited = {name: value for name, value in above.fields.items() if role_of(name) not in ("bid", "ask")}
        described = _described(node) | own
        fields = inherited | described
        _check_width(fields)
        if _is_priced(own) and _names_option(fields, above.keys):
            self._add(fields, above.keys)
            return
        count = len(self.records)
        above = above._replace(fields=fields, columns=_column_names(list(node.values())) or above.columns)
        if _is_columns(node, own):
            for record in _transposed(node):
                self._visit_object(record, above)
            return
        for key, value in node.items():
            if isinstance(value, dict | list) and not _is_the_stock(key, value) and not _is_a_copy(key, node):
                keys = above.keys | {"key": key} if _may_be_a_stock(key, node, above) else _with_key(above.keys, key)
                self.visit(value, above._replace(keys=keys))
        if len(self.records) == count and _is_unquoted_option(described, inherited):
            self._add(fields, above.keys)

    def _add(self, fields: Fields, keys: Fields) -> None:
        if any(role_of(name) == role_of(value) == "bid" for name, value in fields.items()):
            return  # the captions of a web page's table
        named = {role_of(name) for name, value in fields.items() if value}
        if "expiry" in named and "expiry" in keys:  # then the date that it is filed under may be the quote's
            keys = {"quoted_at": keys["expiry"], **keys}
        said = {_KEY_NAMES.get(role, role): key for role, key in keys.items() if role not in named or role == "type"}
        self.records.append(fields | said)


def _may_be_a_stock(key: str, node: dict[str, Any], above: _Above) -> bool:
    """C, P, CE and PE are tickers too. As a type, one has the other beside it or an option's terms around it."""
    return key in _OTHER_TYPE and _OTHER_TYPE[key] not in node and not (above.keys or above.fields)


def _with_key(keys: Fields, key: str) -> Fields:
    if found := _TYPE_KEY.fullmatch(name_of(key)):
        return keys | {"type": found[1]}
    if key.islower() and key.replace("_", "").isalpha() and len(key) > 1:
        return keys
    if read_terms(key):
        return keys | {"contract": key}
    if len(key) > 7 and is_date(key):
        return {**keys, "quoted_at": keys["expiry"], "expiry": key} if "expiry" in keys else {**keys, "expiry": key}
    if is_number(key):
        return keys | {"strike": key}
    if key in ("c", "p", "C", "P"):
        return keys | {"type": key}
    return keys | {"key": key} if maybe_ticker(key) else keys


def _scalar(value: Any) -> str | None:
    if isinstance(value, list) and value and isinstance(value[0], dict) and {"price", "quantity"} <= value[0].keys():
        value = value[0]  # the best level of a book
    if isinstance(value, dict):
        value = next((value[name] for name in _WRAPPED if isinstance(value.get(name), str)), value)
    return None if isinstance(value, dict | list) else "" if value is None else str(value)


def _own_fields(node: dict[str, Any]) -> Fields:
    """Those that mean something, by their name or by their value."""
    fields = {}
    for key, value in node.items():
        if role_of(key):
            if (text := _scalar(value)) is not None:
                fields[key] = text
        elif isinstance(value, str) and value[:1] not in "0123456789" and (read_terms(value) or _is_type(value)):
            fields[key] = value
    return fields


def _is_type(value: str) -> bool:
    return 2 < len(value) < 6 and read_option_type(value) is not None


def _described(node: dict[str, Any]) -> Fields:
    """The fields of objects such as "details" and "underlying", which describe the quotes beside them."""
    fields: Fields = {}
    for key, value in node.items():
        if not isinstance(value, dict):
            continue
        if _is_the_stock(key, value):
            for ticker in (text for name, text in _own_fields(value).items() if role_of(name) == "symbol"):
                fields["underlying"] = ticker
        elif name_of(key) in ("details", "contract", "instrument", "option", "reference", "meta", "metadata", "info"):
            inner = _own_fields(value)
            fields |= {} if _is_priced(inner) else inner
    return fields


def _is_the_stock(key: str, value: Any) -> bool:
    if not (isinstance(value, dict) and _OF_THE_STOCK.fullmatch(name_of(key))):
        return False
    return not any(isinstance(each, list) and each for each in value.values())


def _is_a_copy(key: str, node: dict[str, Any]) -> bool:
    """India's NSE gives the nearest expiry's records a second time."""
    return key == "filtered" and bool(node.get("records"))


def _is_priced(fields: Fields) -> bool:
    return any(role_of(name) in ("bid", "ask") for name in fields)


def _names_option(fields: Fields, keys: Fields) -> bool:
    if "contract" in keys or "strike" in keys or "strike" in map(role_of, fields):
        return True
    return any(map(read_terms, fields.values()))


def _is_unquoted_option(described: Fields, inherited: Fields) -> bool:
    """Some vendors leave out the quote of an option that has none."""
    has_strike = "strike" in map(role_of, described)
    return has_strike and any(map(read_terms, described.values())) and not any(map(read_terms, inherited.values()))


def _is_columns(node: dict[str, Any], own: Fields) -> bool:
    """As in {"strike": [45, 50], "bid": [6.2, 3.15], "ask": [6.45, 3.3]}, or the same with numbered values."""
    return names_prices(key for key, value in node.items() if isinstance(value, dict | list) and key not in own)


def _transposed(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    records: dict[str | int, dict[str, Any]] = {}
    lengths = {len(value) for key, value in node.items() if isinstance(value, list) and role_of(key) in _ALIGNED}
    if len(lengths) > 1:
        raise invalid("body", "The JSON's lists of strikes, bids and asks differ in length.")
    for key, column in node.items():
        if isinstance(column, dict) or (isinstance(column, list) and len(column) in lengths):
            for at, value in column.items() if isinstance(column, dict) else enumerate(column):
                records.setdefault(at, {"index": at} if isinstance(at, str) else {})[key] = value
    return iter(records.values())


def _column_names(values: list[Any]) -> list[str]:
    """A list of headings among these values, or one level down as in {"header": {"format": [...]}}."""
    for value in values:
        for names in value.values() if isinstance(value, dict) else [value]:
            if isinstance(names, list) and 2 < len(names) <= _MOST_FIELDS:
                named = [each.get("name") if isinstance(each, dict) else each for each in names]
                if all(isinstance(name, str) for name in named) and names_prices(map(str, named)):
                    return list(map(str, named))
    return []
