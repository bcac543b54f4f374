"""From a frame's fields to a message with its groups, and the first thing that FIX itself finds wrong with it."""

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from api.fix import dictionary
from api.fix.codec import Frame
from api.fix.dictionary import FORMS, HEADER, TRAILER, VALUES, Layout

Fields = dict[str, Any]  # by tag: its value or, for a group's count, a list of Fields


class Reason(IntEnum):
    """Tag 373."""

    UNKNOWN_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_OF_THIS_MESSAGE = 2
    TAG_WITHOUT_A_VALUE = 4
    VALUE_NOT_ALLOWED = 5
    BAD_FORMAT = 6
    WRONG_NAME = 9
    SENDING_TIME_TOO_FAR_OFF = 10
    NO_SUCH_MESSAGE_TYPE = 11
    TAG_REPEATED = 13
    TAG_OUT_OF_ORDER = 14
    WRONG_GROUP_COUNT = 16


class Fault(NamedTuple):
    reason: Reason
    tag: str


@dataclass(slots=True)
class Message:
    type: str
    fields: Fields  # its header's too
    fault: Fault | None
    frame: Frame

    def number(self, tag: str = "34") -> int | None:
        value = self.fields.get(tag)
        return int(value) if type(value) is str and FORMS[tag].fullmatch(value) else None


class _Garbled(Exception):
    pass


_A_TAG = re.compile(r"-?[0-9]{1,9}")
_KNOWN = dictionary.STANDARD_TAGS | dictionary.OUR_TAGS
_ANYTHING = Layout(frozenset(), "", [], {})

# Most fields come again and again, and are checked only once.
_RECURRING = {*VALUES, *dictionary.tags_in("35 38 44 49 52 55 56 60 132-135 299 302 304 600 623 624")}
_ANY_TEXT = _KNOWN - _RECURRING - FORMS.keys()
_MOST_REMEMBERED, _LONGEST_REMEMBERED = 50_000, 40
_remembered: dict[str, tuple[str, str]] = {}

# So does a client's order of tags. A message with groups is always walked.
_MOST_SHAPES, _MOST_TAGS_REMEMBERED = 1_000, 60
_sound_shapes: set[tuple[str, ...]] = set()


def parse(frame: Frame) -> Message | None:
    """None: it is garbled."""
    try:
        return _Parser(frame).message()
    except _Garbled:
        return None


class _Parser:
    __slots__ = ("_at", "_fault", "_frame", "_missing", "_pairs")

    def __init__(self, frame: Frame) -> None:
        self._frame, self._at = frame, 0
        self._fault: Fault | None = None
        self._missing: str | None = None
        recall = _remembered.get
        self._pairs = [recall(field) or self._checked(field) for field in frame.fields]

    def message(self) -> Message:
        pairs = self._pairs
        fields: Fields = dict(pairs)
        kind = pairs[0][1]
        is_short_and_sound = self._fault is None and len(fields) == len(pairs) <= _MOST_TAGS_REMEMBERED
        if is_short_and_sound and (kind, *fields) in _sound_shapes:
            return Message(kind, fields, None, self._frame)

        layout = dictionary.MESSAGES.get(kind, _ANYTHING)
        grouped, misplaced = self._tag_by_tag(layout)
        fault = self._first_fault(kind, layout, grouped, misplaced)
        if is_short_and_sound and fault is None and grouped == fields and kind in dictionary.MESSAGES:
            if len(_sound_shapes) >= _MOST_SHAPES:
                _sound_shapes.clear()
            _sound_shapes.add((kind, *fields))
        return Message(kind, grouped, fault, self._frame)

    def _first_fault(self, kind: str, layout: Layout, fields: Fields, misplaced: str | None) -> Fault | None:
        if misplaced:
            return Fault(Reason.TAG_OUT_OF_ORDER, misplaced)
        if kind and kind not in dictionary.MESSAGE_TYPES:
            return Fault(Reason.NO_SUCH_MESSAGE_TYPE, "35")
        missing = _missing(dictionary.REQUIRED_IN_THE_HEADER, fields) or _missing(layout.required, fields)
        if missing := missing or self._missing:
            return Fault(Reason.REQUIRED_TAG_MISSING, missing)
        return self._fault or (_stranger(layout, fields) if layout.tags else None)

    def _checked(self, field: str) -> tuple[str, str]:
        tag, equals, value = field.partition("=")
        if value and tag in _ANY_TEXT:
            return tag, value
        if not equals or (tag not in _KNOWN and not _A_TAG.fullmatch(tag)):
            raise _Garbled
        if tag not in _KNOWN:
            self._note(Reason.UNKNOWN_TAG, tag)
        elif not value:
            self._note(Reason.TAG_WITHOUT_A_VALUE, tag)
        elif (form := FORMS.get(tag)) and not form.fullmatch(value):
            self._note(Reason.BAD_FORMAT, tag)
        elif allowed := VALUES.get(tag):
            value = str(int(value)) if tag in dictionary.NUMBERED else value
            if not allowed.issuperset(value.split(" ") if tag in dictionary.SEVERAL_VALUES else (value,)):
                self._note(Reason.VALUE_NOT_ALLOWED, tag)
        if tag in _RECURRING and self._fault is None and len(field) <= _LONGEST_REMEMBERED:
            if len(_remembered) >= _MOST_REMEMBERED:
                _remembered.clear()
            _remembered[field] = tag, value
        return tag, value

    def _tag_by_tag(self, layout: Layout) -> tuple[Fields, str | None]:
        """Also gives the first tag that is in the wrong part of the message, of header, body and trailer."""
        fields: Fields = {}
        reached, misplaced = 0, None
        while self._at < len(self._pairs):
            tag = self._pairs[self._at][0]
            part = 0 if tag in HEADER else 2 if tag in TRAILER else 1
            if part < reached:
                misplaced = misplaced or tag
            reached = max(reached, part)
            self._take(
                fields, dictionary.HOPS if tag == "627" else layout.groups.get(tag), may_repeat=layout is _ANYTHING
            )
        return fields, misplaced

    def _take(self, fields: Fields, group: Layout | None, may_repeat: bool = False) -> None:
        tag, value = self._pairs[self._at]
        self._at += 1
        if tag in fields and not may_repeat:  # a message that we do not take may have groups that we do not know
            self._note(Reason.TAG_REPEATED, tag)
        fields.setdefault(tag, self._entries(group, tag, value) if group else value)

    def _entries(self, group: Layout, count_tag: str, count: str) -> list[Fields]:
        entries: list[Fields] = []
        entry: Fields = {}
        pairs, end, (tags, first, required, inner) = self._pairs, len(self._pairs), group
        while self._at < end and (tag := (pair := pairs[self._at])[0]) in tags:
            if tag == first or not entry:
                entries.append(entry := {})
                if tag != first:
                    self._note(Reason.TAG_OUT_OF_ORDER, tag)
            if tag in entry or tag in inner:
                self._take(entry, inner.get(tag))
            else:
                entry[tag] = pair[1]
                self._at += 1
        if FORMS[count_tag].fullmatch(count) and int(count) != len(entries):
            self._note(Reason.WRONG_GROUP_COUNT, count_tag)
        elif required and not self._fault:
            self._missing = self._missing or next(filter(None, (_missing(required, each) for each in entries)), None)
        return entries

    def _note(self, reason: Reason, tag: str) -> None:
        self._fault = self._fault or Fault(reason, tag)


def _missing(required: list[str], fields: Fields) -> str | None:
    for tag in required:
        if tag not in fields:
            return tag
    return None


def _stranger(layout: Layout, fields: Fields) -> Fault | None:
    strangers = (tag for tag in fields if not (tag in layout.tags or tag in HEADER or tag in TRAILER))
    return next((Fault(Reason.TAG_NOT_OF_THIS_MESSAGE, tag) for tag in strangers), None)
