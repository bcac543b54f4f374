"""Rules 7.1 to 7.3, worked out from the command and the bare list of open orders."""

from collections import Counter

from exchange.model import commands as c
from tests.simulator.invariants import PAIR
from tests.simulator.prices import live_orders


class KillSwitchChecks:
    def __init__(self):
        self.seen = Counter()

    def begin(self, market, command):
        self.named = None
        if isinstance(command, c.PullKillSwitch):
            self.named = [(order, order.status) for order in live_orders(market) if _names(market, command, order)]
            self.seen["killed by series"] += bool(self.named and command.symbol and not command.lock_out)

    def hear(self, event):
        pass

    def end(self, result):
        if self.named is not None:
            paired = {order.id for order, _ in self.named if order.kind in PAIR}
            routed = {order.id for order, status in self.named if status == "routed"}
            cancelled = [order for order, _ in self.named if order.id not in paired | routed]
            assert (set(result.not_cancelled), set(result.pending)) == (paired, routed), "7.3"
            assert result.cancelled == len(cancelled), "7.1: it took more or less than it named"
            assert all(order.cancel_reason == "kill_switch" for order in cancelled), "7.1: it missed an order"


def _names(market, command, order):
    terms = order.terms
    return order.participant == command.participant and (
        command.lock_out
        or (
            command.scope != ("orders" if order.kind == "quote" else "quotes")
            and command.underlying in (None, market.classes[order.class_symbol].underlying)
            and command.class_symbol in (None, order.class_symbol)
            and command.symbol in (None, terms.symbol, *(leg.symbol for leg in terms.legs or ()))
            and command.side in (None, terms.side)
            and command.account_type in (None, terms.account_type)
        )
    )
