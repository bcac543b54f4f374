"""Run by the peer's Python: prints its engine's commands a second on our flow."""

import gc
import sys
from itertools import count
from time import perf_counter

from matching_engine.domain import CancelOrder, NewOrder, SelfTradePrevention, SequencedCommand, Side
from matching_engine.engine import MatchingEngine

from benchmarks.flow import Limit, orders_and_cancels

ids, commands = count(1), []
for sequence, item in enumerate(orders_and_cancels(int(sys.argv[1])), start=1):
    if isinstance(item, Limit):
        command = NewOrder(next(ids), 1, Side(item.side), item.price, item.quantity, stp=SelfTradePrevention.NONE)
    else:
        command = CancelOrder(item, 1)
    commands.append(SequencedCommand(sequence, sequence, command))

engine = MatchingEngine()
gc.disable()
started = perf_counter()
for command in commands:
    engine.process(command)
print(len(commands) / (perf_counter() - started))
