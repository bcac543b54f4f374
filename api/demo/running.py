"""Runs the demo beside the server, for as long as the server runs."""

import json
import logging
import shlex
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from random import Random
from typing import TypeVar

import click
import httpx

from api.demo.chain_market import OWN_EVENTS, PUBLIC_EVENTS, ChainMarket
from api.demo.market import BUSY, Market
from api.demo.mover import Mover
from api.demo.notes import Notes
from api.demo.responder import Responder
from api.demo.seeding import seed
from api.demo.terms import GUEST
from exchange.chains import Chain
from exchange.client import Client, ExchangeError

log = logging.getLogger(__name__)

T = TypeVar("T")

PAUSE_S = 0.7  # between the fictional market's actions, each of which is a few commands
RETRY_S = 1.0
REQUOTE_S = 0.25
BREATH_S = 0.01  # between requests while quotes are owed, so that users' requests come first
TURNS_PER_CUSTOMER, TURNS_PER_LOOK_AT_THE_DATE = 4, 20


def run(address: str, moc_key: str, data_dir: Path, chain: Chain | None) -> None:
    with httpx.Client(trust_env=False) as http:  # its own server is never behind a proxy
        moc, notes = Client(address, moc_key, http=http), Notes(data_dir)
        try:
            if chain:
                _run_chain(address, moc, notes, chain)
            else:
                _run_fictional(address, moc, notes)
        except ExchangeError as error:
            log.warning("The demo market could not be seeded. %s", error.detail)


def curl_line(address: str, market: Market) -> str:
    headers = ("-H", f"Authorization: Bearer {market.firms[GUEST].key}", "-H", "Content-Type: application/json")
    return shlex.join(("curl", f"{address}/v1/orders", *headers, "-d", json.dumps(market.first_order())))


def _run_fictional(address: str, moc: Client, notes: Notes) -> None:
    market = _patiently(partial(seed, moc, notes))
    mover = Mover(market, notes, Random())
    _patiently(Responder(market).start)
    if not market.manual_clock:
        mover.play_opening_round()
    _announce(address, market)
    for turn in count():
        if not market.manual_clock:
            mover.take_turn(turn)
        time.sleep(PAUSE_S)


def _run_chain(address: str, moc: Client, notes: Notes, chain: Chain) -> None:
    market, random = _patiently(partial(ChainMarket, moc, notes, chain)), Random()
    _patiently(market.seed)
    if not market.priced:
        log.warning("The demo has nothing to quote: the whole chain has expired.")
        return
    _patiently(partial(Responder(market).start, PUBLIC_EVENTS, OWN_EVENTS, market.hear))
    _patiently(market.quote_the_best_prices)
    _announce(address, market)
    for turn in count(1):
        ends_at = time.monotonic() + REQUOTE_S
        with suppress(ExchangeError):
            market.quote_what_was_hit()
            while time.monotonic() < ends_at and market.quote_what_is_owed():
                time.sleep(BREATH_S)
            if turn % TURNS_PER_LOOK_AT_THE_DATE == 0:
                market.begin_new_day()
            if turn % TURNS_PER_CUSTOMER == 0 and not market.manual_clock:
                market.send_customer_order(random)
        time.sleep(max(ends_at - time.monotonic(), 0))


def _announce(address: str, market: Market) -> None:
    verb = f"{market.first_order()['side']}s"
    click.echo(f"The demo market is ready. This line {verb} one contract:\n\n  {curl_line(address, market)}\n")


def _patiently(step: Callable[[], T]) -> T:
    while True:
        try:
            return step()
        except BUSY:
            time.sleep(RETRY_S)
