"""Chores beside the writer, each on a connection of its own: daily totals, and learning the names already used."""

import logging
from datetime import timedelta

import gevent

from exchange.model.times import trading_day
from exchange.sequencer.loop import Loop
from exchange.store.database import ERRORS, connected, first_line
from exchange.store.postgres.totals import total_finished_days
from exchange.store.reading.used_names import used_names

log = logging.getLogger(__name__)

LOOK_S = 0.25
RETRY_S = 10
PAUSE_S = 0.005  # after each thousand names, which take about a millisecond


def keep_totals(conninfo: str, loop: Loop) -> None:
    """Total each day once it is over, until killed. Reports are right without the totals, only slower."""
    totalled, looked_at = None, 0
    while True:
        gevent.sleep(LOOK_S)
        if loop.confirmed == looked_at or totalled == trading_day(loop.builder.market.now) - timedelta(1):
            continue
        try:
            confirmed = loop.confirmed
            totalled, looked_at = total_finished_days(conninfo), confirmed
        except ERRORS as error:
            log.warning("Cannot make the daily totals: %s", first_line(error))
            gevent.sleep(RETRY_S)


def learn_names(conninfo: str, loop: Loop) -> None:
    """Fill `KnownNames` after each load, until killed. While it is incomplete, every name is looked up."""
    while True:
        if not (known := loop.builder.memory.known).is_complete:
            try:
                with connected(conninfo) as connection:
                    for names in used_names(connection):
                        for name in names:
                            known.add(name)
                        gevent.sleep(PAUSE_S)
                known.is_complete = True
            except ERRORS as error:
                log.warning("Cannot read the orders' names: %s", first_line(error))
                gevent.sleep(RETRY_S)
        gevent.sleep(LOOK_S)
