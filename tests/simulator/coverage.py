"""What a run must have met, or it proves little."""

from typing import get_args

from exchange.engine.dispatch import HANDLERS
from exchange.model.auctions import AuctionEnd, AuctionKind
from exchange.model.orders import CancelReason
from exchange.model.trades import Step
from tests.simulator.archiving import VIEWS
from tests.simulator.generator import MODES

EXPECTED = [
    *(("command", kind.__name__) for kind in HANDLERS),
    *(("step", step) for step in get_args(Step)),
    *(("cancelled", reason) for reason in get_args(CancelReason)),
    *(("auction", kind) for kind in get_args(AuctionKind)),
    *(("auction ended", reason) for reason in get_args(AuctionEnd) if reason != "system_error"),
    *(("self-trade", book, mode, False) for book in ("single", "complex") for mode in MODES[1:]),
    *(("self-trade", "single", mode, True) for mode in MODES[1:]),
    *(("rejected", code) for code in ("locked_out", "too_large", "price_protection")),
    *(("class timer", "follow_schedule", state) for state in ("pre_open", "open", "closed")),
    ("class timer", "open_class", "open"),
    "class timer abandoned",
    "a halt outlasted a bell",
    "the calendar changed a state",
    "down over a close",
    "reloaded with an opening deferred",
    "reloaded with a tally",
    "relisted",
    "killed by series",
    "openings shown",
    "too wide a market",
    "at the very end of a band",
    *(("tripped", kind) for kind in ("quotes", "activity")),
    "a fill exactly a window old",
    *(("correction", "BustTrade", refusal) for refusal in (None, "not_found", "trade_busted")),
    *(("correction", "AdjustTrade", refusal) for refusal in (None, "not_found", "trade_busted", "bad_price")),
    "a package was busted",
    "corrected an open order",
    "obvious errors",
    *(("archived", contents) for contents in ("events", "orders", "commands")),
    *(("reported", view) for view in VIEWS if view != "professional_candidates"),
    *(("report", kind, None) for kind in "045CDFGH"),
    *(("report", "F", of_a_complex_order) for of_a_complex_order in "23"),
    "archived midway",
    "retries",
    "reloads",
]


def missed(seen):
    return [each for each in EXPECTED if not seen[each]]
