"""Reads scenario files. README.md gives the notation."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

ASSERTIONS = ("trade", "check", "book", "range", "legs")


class Line(NamedTuple):
    place: str
    verb: str
    words: tuple[str, ...]
    settings: dict[str, str]
    outcome: tuple[str, ...]

    def __str__(self):
        settings = (f"{name}={value}" for name, value in self.settings.items())
        outcome = ("->", *self.outcome) if self.outcome else ()
        return " ".join((f"{self.place}:", self.verb, *self.words, *settings, *outcome))


@dataclass
class Scenario:
    name: str
    lines: list[Line] = field(default_factory=list)
    reflects: bool = True

    def having(self, verb):
        return [line for line in self.lines if line.verb == verb]

    def turns(self):
        """Each action, with the assertions that follow it."""
        starts = [at for at, line in enumerate(self.lines) if line.verb not in ASSERTIONS]
        ends = [*starts[1:], None]
        return [(self.lines[start], self.lines[start + 1 : end]) for start, end in zip(starts, ends, strict=True)]


def weights(instrument):
    """`A-2B` gives {"A": 1, "B": -2}."""
    return {letter: int(f"{sign}{ratio or 1}") for sign, ratio, letter in re.findall(r"(-?)(\d*)([A-D])", instrument)}


def read(path):
    scenarios, setups = [], {}
    for number, raw in enumerate(path.read_text().splitlines(), 1):
        match raw.partition("#")[0].split():
            case []:
                pass
            case ["scenario", *title]:
                scenarios.append(Scenario(f"{path.stem}: {' '.join(title)}", reflects="# one-sided" not in raw))
                block = scenarios[-1].lines
            case ["setup", name]:
                block = setups[name] = []
            case ["use", name]:
                block += setups[name]
            case [verb, *rest]:
                arrow = rest.index("->") if "->" in rest else len(rest)
                words = tuple(word for word in rest[:arrow] if "=" not in word)
                settings = dict(word.split("=") for word in rest[:arrow] if "=" in word)
                block.append(Line(f"{path.name}:{number}", verb, words, settings, tuple(rest[arrow + 1 :])))
    for scenario in scenarios:
        if not scenario.having("class"):
            scenario.lines.insert(0, Line(path.name, "class", (), {}, ()))
    return scenarios


SCENARIOS = [scenario for path in sorted(Path(__file__).parent.glob("*.txt")) for scenario in read(path)]
