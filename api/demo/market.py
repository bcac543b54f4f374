"""The demo market as it stands: its clients, its series, and the prices around which they are quoted."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from random import Random

from api.demo import terms
from api.demo.client import Client, Json, Refused
from api.demo.terms import Option
from exchange.model.prices import to_dollars

HALF_SPREAD = 3
AWAY_HALF_SPREAD = 5
MOST_DRIFT = 10  # from the fair value
FAR_SIZE = 5_000  # the printed line takes one at a time, and on the manual clock nobody quotes again


@dataclass(slots=True)
class DemoMarket:
    moc: Client
    today: date
    manual_clock: bool
    firms: dict[str, Client] = field(default_factory=dict)
    mids: dict[Option, int] = field(default_factory=dict)

    @property
    def far_call(self) -> str:
        return terms.far_call(terms.MAIN_CLASS, self.today).symbol

    def publish(self, options: Sequence[Option]) -> None:
        """Away quotes, then each Market Maker's. A far series has none away, so its orders always trade here."""
        away = [self._away_quote(option) for option in options if not option.is_far(self.today)]
        self.moc.call("PUT", "/away-quotes", {"quotes": away})
        for firm in terms.QUOTE_SIZES:
            with suppress(Refused):  # the MOC may have revoked its key
                self.quote(firm, options)

    def quote(self, firm: str, options: Iterable[Option]) -> None:
        if quotes := [self._quote(firm, option) for option in options if self.is_quoted_by(firm, option)]:
            self.firms[firm].call("PUT", "/quotes", {"quotes": quotes})

    def is_quoted_by(self, firm: str, option: Option) -> bool:
        """One Preferred Market Maker leaves out the lowest put, and so falls short of 99%."""
        lowest_put = option.right == "P" and option.strike == terms.CLASSES[option.class_symbol].strikes[0]
        return not (firm == terms.PATCHY and lowest_put)

    def _away_quote(self, option: Option) -> Json:
        mid = self.mids[option]
        bid, ask = to_dollars(mid - AWAY_HALF_SPREAD), to_dollars(mid + AWAY_HALF_SPREAD)
        return {"symbol": option.symbol, "bid": bid, "ask": ask}

    def _quote(self, firm: str, option: Option) -> Json:
        mid = self.mids[option]
        random = Random(f"{firm} {option.symbol} {mid}")  # the same quote again keeps its orders
        half_spread = HALF_SPREAD + (random.randint(0, 2) if firm == terms.PLAIN else 0)

        def side(price: int) -> Json:
            quantity = FAR_SIZE if option.is_far(self.today) else random.choice(terms.QUOTE_SIZES[firm])
            return {"price": to_dollars(price), "quantity": quantity}

        return {"symbol": option.symbol, "bid": side(mid - half_spread), "ask": side(mid + half_spread)}
