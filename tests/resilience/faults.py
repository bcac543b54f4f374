"""Lines for a server to run before it starts, which give it a fault that a test can then set off."""

# An order whose account is a number keeps the writer computing for that many seconds.
SLOW_ORDERS = """
import time
from exchange.engine import dispatch
from exchange.model.commands import PlaceOrder
place = dispatch.HANDLERS[PlaceOrder]
def slowly(market, command):
    until = time.monotonic() + float(command.terms.account or 0)
    while time.monotonic() < until:
        pass
    return place(market, command)
dispatch.HANDLERS[PlaceOrder] = slowly
"""

SLOW_LOAD = """
import time
from exchange.store.reading import loader
load = loader.load
def slowly(connection):
    until = time.monotonic() + 4.5
    while time.monotonic() < until:
        pass
    return load(connection)
loader.load = slowly
"""

STUCK_SOON = """
from exchange.store.writing import lock
lock.STUCK_S = 1
"""


SLOW_CLOSES = """
import time
from exchange.engine.admin import trading_day
close = trading_day._close
def slowly(*arguments):
    until = time.monotonic() + 0.1
    while time.monotonic() < until:
        pass
    close(*arguments)
trading_day._close = slowly
"""


def wall_clock_offset_from(path):
    """The wall clock is as many seconds off as the file says."""
    return f"""
import time
from pathlib import Path
from exchange.sequencer import clock
clock.time_ns = lambda: time.time_ns() + int(Path({str(path)!r}).readlink().name) * 10**9
"""


def open_files(soft, hard):
    return f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"
