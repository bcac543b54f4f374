"""Beside the writer, and on a connection of its own: has each day totalled once it is over."""

import logging
from datetime import timedelta

import gevent
import psycopg

from exchange.model.times import trading_day
from exchange.sequencer.loop import Loop
from exchange.store.database import first_line
from exchange.store.postgres.totals import total_finished_days

log = logging.getLogger(__name__)

LOOK_S = 0.25
RETRY_S = 10


def keep_totals(conninfo: str, loop: Loop) -> None:
    """Until it is killed. Reports are right without the totals, only slower."""
    totalled, looked_at = None, 0
    while True:
        gevent.sleep(LOOK_S)
        if loop.confirmed == looked_at or totalled == trading_day(loop.builder.market.now) - timedelta(1):
            continue
        try:
            confirmed = loop.confirmed
            totalled, looked_at = total_finished_days(conninfo), confirmed
        except psycopg.Error as error:
            log.warning("Cannot make the daily totals: %s", first_line(error))
            gevent.sleep(RETRY_S)
