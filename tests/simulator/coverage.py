"""What a run must have met, or it proves little."""

from typing import get_args

from exchange.engine.dispatch import HANDLERS
from exchange.model.auctions import AuctionEnd, AuctionKind
from exchange.model.orders import CancelReason
from exchange.model.trades import Step
from tests.simulator.generator import MODES

EXPECTED = [
    *(("command", kind.__name__) for kind in HANDLERS),
    *(("step", step) for step in get_args(Step)),
    *(("cancelled", reason) for reason in get_args(CancelReason)),
    *(("auction", kind) for kind in get_args(AuctionKind)),
    *(("auction ended", reason) for reason in get_args(AuctionEnd) if reason != "system_error"),
    *(("self-trade", book, mode, False) for book in ("single", "complex") for mode in MODES[1:]),
    *(("self-trade", "single", mode, True) for mode in MODES[1:]),
    ("rejected", "locked_out"),
    "retries",
    "reloads",
]


def missed(seen):
    return [each for each in EXPECTED if not seen[each]]
