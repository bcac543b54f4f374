"""The kinds of value that a request can hold. Each reads one exactly, and says what is wrong with a bad one."""

import re
from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from sys import intern
from typing import Any, get_args

from marshmallow import ValidationError, fields

from exchange.model.errors import Rejected
from exchange.model.instruments import ROOT_PATTERN, name_strategy, parse_legs, parse_series
from exchange.model.limits import MAX_FILTER_VALUES, MAX_ID, MAX_PRICE, MAX_TEXT_LENGTH
from exchange.model.participants import PARTICIPANT_PATTERN
from exchange.model.prices import to_cents, to_dollars
from exchange.model.times import parse_day, parse_time, start_of_trading_day, to_datetime

A_SYMBOL = "SPY270115C00500000"
# In place of marshmallow's own, which an operator would meet in the console.
PLAIN_ERRORS: dict[str, Any] = {"required": "This is required.", "null": "This is required."}

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_MOST_REMEMBERED = 65_536  # texts, by one field
_SYMBOLS: dict[str, str] = {}  # which all fields for a symbol share


class Value(fields.Field[Any]):
    """`convert` takes a value as it was sent, and gives the model's or raises a ValueError."""

    def __init__(
        self, schema: dict[str, Any], about: str | None = None, required: bool = False, **options: Any
    ) -> None:
        described = {**schema, "description": about} if about else schema
        super().__init__(
            required=required, allow_none=not required, metadata=described, error_messages=PLAIN_ERRORS, **options
        )
        self.known: dict[str, Any] = {}  # texts that come again and again, and what `convert` makes of each

    def convert(self, value: Any) -> Any:
        raise NotImplementedError

    def _remember(self, text: str, value: Any) -> None:
        if len(self.known) >= _MOST_REMEMBERED:
            self.known.clear()
        self.known[text] = value

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        try:
            return self.convert(value)
        except ValueError as error:
            raise ValidationError(str(error)) from None


class Price(Value):
    """Dollars, as a string or a number, read as cents."""

    def __init__(
        self, about: str | None = None, lowest: int | None = None, most: int = MAX_PRICE, **options: Any
    ) -> None:
        super().__init__({"type": ["string", "number"], "examples": ["2.10"]}, about, **options)
        self.lowest, self.most = lowest, most

    def convert(self, value: Any) -> int:
        if not (len(value) <= MAX_TEXT_LENGTH if type(value) is str else type(value) in (int, Decimal)):
            raise ValueError('Not a number; write it like "2.10".')
        cents = to_cents(value, self.most)
        if self.lowest is not None and cents < self.lowest:
            raise ValueError(f"Must be at least {to_dollars(self.lowest)}.")
        if type(value) is str:
            self._remember(value, cents)
        return cents


class Whole(Value):
    """A whole number. In a query string it is written in digits."""

    def __init__(self, lowest: int = 1, highest: int = MAX_ID, in_query: bool = False, **options: Any) -> None:
        super().__init__({"type": "integer", "minimum": lowest, "maximum": highest}, **options)
        self.lowest, self.highest, self.in_query = lowest, highest, in_query

    def convert(self, value: Any) -> int:
        if type(value) is int and self.lowest <= value <= self.highest:
            return value
        if self.in_query and type(value) is str and re.fullmatch(r"[0-9]{1,20}", value):
            value = Decimal(value)
        if (
            type(value) is Decimal
            and value.is_finite()
            and self.lowest <= value <= self.highest
            and value == int(value)
        ):
            return int(value)
        raise ValueError(f"Must be a whole number from {self.lowest:,} to {self.highest:,}.")


class Flag(Value):
    def __init__(self, about: str | None = None, **options: Any) -> None:
        super().__init__({"type": "boolean"}, about, **options)

    def convert(self, value: Any) -> bool:
        if type(value) is not bool:
            raise ValueError("Must be true or false.")
        return value


class Choice(Value):
    """One of a Literal's words, in any letter case."""

    def __init__(self, words: Any, about: str | None = None, **options: Any) -> None:
        self.words: dict[str, str] = {word: word for word in get_args(words) or words}
        choices = [*self.words] if options.get("required") else [*self.words, None]
        super().__init__({"type": "string", "enum": choices}, about, **options)
        self.known = self.words

    def convert(self, value: Any) -> str:
        if type(value) is str and (word := self.words.get(value) or self.words.get(value.lower())):
            return word
        raise ValueError(f"Must be one of {', '.join(self.words)}.")


class Text(Value):
    def __init__(self, about: str | None = None, longest: int = MAX_TEXT_LENGTH, **options: Any) -> None:
        super().__init__({"type": "string", "minLength": 1, "maxLength": longest}, about, **options)
        self.longest = longest

    def convert(self, value: Any) -> str:
        if type(value) is not str or not 1 <= len(value) <= self.longest or value.isspace():
            raise ValueError(f"Must be text of 1 to {self.longest} characters, and not blank.")
        if not value.isprintable() and _CONTROL.search(value):
            raise ValueError("Must not hold a NUL, a line break or another control character.")
        return value


class Parsed(Value):
    """Text that a function reads."""

    def __init__(self, parse: Callable[[str], Any], example: str, about: str | None = None, **options: Any) -> None:
        super().__init__({"type": "string", "examples": [example]}, about, **options)
        self.parse, self.example = parse, example

    def convert(self, value: Any) -> Any:
        if type(value) is not str or len(value) > 2 * MAX_TEXT_LENGTH:
            raise ValueError(f"Must be text such as {self.example}.")
        return self.parse(value)


class Symbol(Parsed):
    def __init__(self, about: str, **options: Any) -> None:
        super().__init__(_symbol, A_SYMBOL, about, **options)
        self.known = _SYMBOLS

    def convert(self, value: Any) -> Any:
        symbol = super().convert(value)
        self._remember(value, symbol)
        return symbol


class Several(Value):
    """In a query string: one or more values of another kind, with commas between."""

    def __init__(self, each: Value, about: str, most: int = MAX_FILTER_VALUES, **options: Any) -> None:
        self.each, self.most = each, most
        self.example = next(iter(each.words)) if isinstance(each, Choice) else each.metadata["examples"][0]
        words = f" The values are {', '.join(each.words)}." if isinstance(each, Choice) else ""
        super().__init__({"type": "string", "examples": [self.example]}, about + words, **options)

    def convert(self, value: Any) -> frozenset[str]:
        if type(value) is not str or value.count(",") >= self.most:
            raise ValueError(f"Must be at most {self.most} values, with commas between.")
        return frozenset(self.each.convert(part.strip()) for part in value.split(","))


def _symbol(text: str) -> str:
    return _SYMBOLS.get(text) or intern(parse_series(text).symbol)


def series_in_path(text: str) -> str:
    """Its OCC symbol. A text that is none names no series, so the answer is a 404."""
    try:
        return _symbol(text)
    except ValueError as error:
        raise Rejected("unknown_series", str(error)) from None


def _instrument(text: str) -> str:
    try:
        return name_strategy(parse_legs(text))[0].id if "." in text else _symbol(text)
    except Rejected as error:
        raise ValueError(error.detail) from None


def _name(pattern: str, wanted: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not (text.isascii() and re.fullmatch(pattern, text.strip().upper())):
            raise ValueError(f"Must be {wanted}.")
        return text.strip().upper()

    return parse


def symbol(about: str = "An OCC symbol.", **options: Any) -> Parsed:
    return Symbol(about, **options)


def instrument(about: str = "An OCC symbol or a strategy id.", **options: Any) -> Parsed:
    return Parsed(_instrument, A_SYMBOL, about, **options)


def class_symbol(about: str | None = None, **options: Any) -> Parsed:
    return Parsed(_name(ROOT_PATTERN, "1 to 6 letters or digits"), "SPY", about, **options)


def underlying(about: str | None = None, **options: Any) -> Parsed:
    return Parsed(_name(r"[A-Z0-9.^$/_-]{1,16}", "1 to 16 of A-Z, 0-9 and .^$/_-"), "SPY", about, **options)


def firm(about: str | None = None, **options: Any) -> Parsed:
    return Parsed(_name(PARTICIPANT_PATTERN, "1 to 16 of A-Z, 0-9, _ and -"), "MM1", about, **options)


def time(about: str | None = None, **options: Any) -> Parsed:
    return Parsed(parse_time, "2027-01-15T14:30:00Z", about, **options)


def day(about: str | None = None, **options: Any) -> Parsed:
    return Parsed(parse_day, "2027-01-15", about, **options)


def period_start(**options: Any) -> Parsed:
    return Parsed(_period_bound(0), "2027-01-15", "Only from this time, or the start of this trading day.", **options)


def period_end(**options: Any) -> Parsed:
    return Parsed(_period_bound(1), "2027-01-15", "Only before this time, or the end of this trading day.", **options)


def _period_bound(days_on: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        # An unescaped + before a zone's offset arrives as a space.
        moment = parse_time(re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:\d\d$)", r"\1+", text))
        is_date = re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip())
        return start_of_trading_day(to_datetime(moment).date() + timedelta(days_on)) if is_date else moment

    return parse
