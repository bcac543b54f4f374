"""A small demo market, seeded and moved through the public API alone."""

import json
import logging
import shlex
import time
from itertools import count
from pathlib import Path
from random import Random

import click
import httpx

from api.demo.client import Busy, Client, Refused
from api.demo.market import DemoMarket
from api.demo.mover import Mover
from api.demo.notes import Notes
from api.demo.seeding import seed
from api.demo.terms import GUEST

log = logging.getLogger(__name__)

PAUSE_S = 0.7  # between actions, each of which is a few commands
RETRY_S = 1.0


def run(address: str, moc_key: str, data_dir: Path) -> None:
    """On the wall clock this goes on for as long as the server does."""
    with httpx.Client(base_url=address, trust_env=False, timeout=30) as http:
        moc, notes = Client(http, moc_key), Notes(data_dir)
        try:
            market = _seed_patiently(moc, notes)
        except Refused as error:
            log.warning("The demo market could not be seeded. %s", error)
            return
        click.echo(f"The demo market is ready. This line buys one contract:\n\n  {curl_line(address, market)}\n")
        if not market.manual_clock:
            _move(Mover(market, notes, Random()))


def curl_line(address: str, market: DemoMarket) -> str:
    order = {"symbol": market.far_call, "side": "buy", "quantity": 1, "type": "market", "account_type": "customer"}
    headers = ("-H", f"Authorization: Bearer {market.firms[GUEST].key}", "-H", "Content-Type: application/json")
    return shlex.join(("curl", f"{address}/v1/orders", *headers, "-d", json.dumps(order)))


def _seed_patiently(moc: Client, notes: Notes) -> DemoMarket:
    while True:
        try:
            return seed(moc, notes)
        except Busy:
            time.sleep(RETRY_S)


def _move(mover: Mover) -> None:
    for turn in count():
        mover.take_turn(turn)
        time.sleep(PAUSE_S)
