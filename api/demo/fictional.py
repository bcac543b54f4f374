"""The fictional market as it stands: its series, and the prices around which they are quoted."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

from api.demo import terms
from api.demo.market import Market, unless_refused
from api.demo.terms import Option
from exchange.client import AwayQuote, Client, Quote
from exchange.model.prices import to_dollars

HALF_SPREAD = 3
AWAY_HALF_SPREAD = 5
MOST_DRIFT = 10  # from the fair value
FAR_SIZE = 5_000  # the printed line takes one at a time, and on the manual clock nobody quotes again


class FictionalMarket(Market):
    def __init__(self, moc: Client) -> None:
        super().__init__(moc)
        self.mids: dict[Option, int] = {}

    @property
    def far_call(self) -> str:
        return terms.far_call(terms.MAIN_CLASS, self.today).symbol

    def value(self, symbol: str) -> int | None:
        return next((2 * mid for option, mid in self.mids.items() if option.symbol == symbol), None)

    def first_order(self) -> dict[str, Any]:
        return {"symbol": self.far_call, "side": "buy", "quantity": 1, "type": "market", "account_type": "customer"}

    def fill_routed_orders(self) -> list[str]:
        """The better price away is gone once it has traded."""
        if symbols := super().fill_routed_orders():
            self.publish([option for option in self.mids if option.symbol in symbols])
        return symbols

    def publish(self, options: Sequence[Option]) -> None:
        """Away quotes, then each Market Maker's. A far series has none away, so its orders always trade here."""
        self.moc.set_away_quotes(self._away_quote(option) for option in options if not option.is_far(self.today))
        for firm in terms.QUOTE_SIZES:
            with unless_refused():
                self.quote(firm, options)

    def quote(self, firm: str, options: Iterable[Option]) -> None:
        if quotes := [self._quote(firm, option) for option in options if self.is_quoted_by(firm, option)]:
            self.firms[firm].put_quotes_minimal(quotes)

    def is_quoted_by(self, firm: str, option: Option) -> bool:
        """One Preferred Market Maker leaves out the lowest put, and so falls short of 99%."""
        lowest_put = option.right == "P" and option.strike == terms.CLASSES[option.class_symbol].strikes[0]
        return not (firm == terms.PATCHY and lowest_put)

    def _away_quote(self, option: Option) -> AwayQuote:
        mid = self.mids[option]
        return AwayQuote(option.symbol, to_dollars(mid - AWAY_HALF_SPREAD), to_dollars(mid + AWAY_HALF_SPREAD))

    def _quote(self, firm: str, option: Option) -> Quote:
        mid = self.mids[option]
        random = Random(f"{firm} {option.symbol} {mid}")  # the same quote again keeps its orders
        half_spread = HALF_SPREAD + (random.randint(0, 2) if firm == terms.PLAIN else 0)

        def side(price: int) -> tuple[str, int]:
            return to_dollars(price), FAR_SIZE if option.is_far(self.today) else random.choice(terms.QUOTE_SIZES[firm])

        return Quote(option.symbol, side(mid - half_spread), side(mid + half_spread))
