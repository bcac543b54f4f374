"""A scenario's mirror image: buyers become sellers, and each series' prices are reflected about a fixed point."""

import re
from decimal import Decimal

from tests.scenarios.notation import Scenario, weights

OTHER = {"buy": "sell", "sell": "buy", "bid": "ask", "ask": "bid"}
BY_PRICE_LEVEL = ("standard", "band_percent", "max_spread", "premium")
PRICED_SETTINGS = ("price", "exposed_price", "auto_match_limit")


class Unsound(Exception):
    """The rules are not symmetric here."""


def mirrored(scenario):
    """None where reflection is not sound. README.md says where that is."""
    try:
        mirror = _Mirror(scenario)
        return Scenario(scenario.name, [mirror.line(line) for line in scenario.lines])
    except Unsound:
        return None


class _Mirror:
    def __init__(self, scenario):
        self.instruments = {}  # by reference, oldest first
        entries = scenario.having("order") + scenario.having("auction")
        has_strategies = any(len(line.words[5]) > 1 for line in entries)
        in_pennies = "ticks" not in scenario.having("class")[0].settings
        if not scenario.reflects or scenario.having("range") or (has_strategies and not in_pennies):
            raise Unsound
        protections = scenario.having("protect") + scenario.having("risk")
        if any(name in BY_PRICE_LEVEL for line in protections for name in (*line.words, *line.settings)):
            raise Unsound
        # A price and its image add up to this. Below 3.00 every scheme has one tick.
        self.sums = dict.fromkeys("ABCD", Decimal("500.00" if in_pennies else "3.00"))
        if has_strategies:
            # Each leg turns about its first away market, so the cNBBO stays put and its extension nearly so.
            quotes = [line.words for line in reversed(scenario.having("away")) if "-" not in line.words]
            self.sums = {letter: Decimal(bid) + Decimal(ask) for letter, bid, ask in quotes}

    def line(self, line):
        words, settings = self._words(line.verb, *line.words), dict(line.settings)
        for name in settings.keys() & PRICED_SETTINGS:
            settings[name] = self._prices(self._instrument(line.words[0]), settings[name])
        if line.verb == "kill" and "side" in settings:
            settings["side"] = OTHER[settings["side"]]
        return line._replace(words=tuple(words), settings=settings)

    def _words(self, *line):
        match line:
            case ["order" | "auction", ref, firm, account, side, quantity, instrument, price]:
                self.instruments[ref] = instrument
                return ref, firm, account, OTHER[side], quantity, instrument, self._prices(instrument, price)
            case ["quote", ref, firm, series, bid, ask]:
                self.instruments[ref] = series
                return ref, firm, series, self._prices(series, ask), self._prices(series, bid)
            case ["away" | "book" | "legs", instrument, low, high]:
                return instrument, self._prices(instrument, high), self._prices(instrument, low)
            case ["respond", ref, firm, account, auction, size]:
                self.instruments[ref] = self.instruments[auction]
                return ref, firm, account, auction, self._prices(self.instruments[ref], size)
            case ["cross", ref, firm, kind, account, series, size]:
                self.instruments[ref] = series
                return ref, firm, kind, account, series, self._prices(series, size)
            case ["return", ref, size]:
                return ref, self._prices(self.instruments[ref], size)
            case ["trade", buyer, seller, size, *step]:
                pair = [ref for ref in self.instruments if ref in (buyer.partition(".")[0], seller.partition(".")[0])]
                traded = [self.instruments[ref] for ref in pair]
                instrument = next((each for each in traded if len(each) == 1), traded[0])
                return _other_side(seller), _other_side(buyer), self._prices(instrument, size), *step
            case ["check" | "amend" | "cancel", ref]:
                return (_other_side(ref),)
        return line[1:]

    def _instrument(self, ref):
        return self.instruments[ref.partition(".")[0]]

    def _prices(self, instrument, text):
        """The text with each price in it reflected."""
        if not weights(instrument).keys() <= self.sums.keys():
            raise Unsound

        def reflect(found):
            image = sum(weight * self.sums[letter] for letter, weight in weights(instrument).items()) - Decimal(
                found[0]
            )
            if len(instrument) == 1 and image <= 0:
                raise Unsound
            return str(image)

        return re.sub(r"-?\d+\.\d\d", reflect, text)


def _other_side(ref):
    name, dot, side = ref.partition(".")
    return name + dot + OTHER.get(side, side)
