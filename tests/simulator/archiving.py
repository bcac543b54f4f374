"""Totalling and archiving change no report, and the reports agree with the run's own record."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from exchange.store.archive.moving import archive
from exchange.store.postgres.totals import total_finished_days
from tests.support.postgres import findings, sql

VIEWS = ("preferred_quoting", "market_maker_quoting", "professional_candidates", "positions", "fills", "trades")


def archive_and_compare(conninfo, today):
    """Gives a count of the kinds of row that moved."""
    assert not findings(conninfo), "the audit before archiving"
    before = _reports(conninfo)
    total_finished_days(conninfo)
    _assert_unchanged(conninfo, before, "totalling")
    with TemporaryDirectory() as folder:
        archive(conninfo, today, Path(folder), today, tell=lambda _: None)
        moved = Counter(("archived", each.name) for each in Path(folder).iterdir() if any(each.iterdir()))
    _assert_unchanged(conninfo, before, "archiving")
    assert not findings(conninfo), "the audit after archiving"
    return moved + Counter(("reported", view) for view in VIEWS if before[view])


def check_reports(conninfo, record):
    """Gives the number of obvious errors."""
    positions = {
        (row["participant"], row["account_type"], row["symbol"]): [row["bought"], row["sold"], row["net_premium"] * 100]
        for row in sql(conninfo, "SELECT * FROM reporting.positions")
    }
    assert positions == record.positions(), "13.2: positions"
    rows = sql(conninfo, "SELECT * FROM reporting.obvious_errors")
    errors = {row["trade_id"]: (row["price"] * 100, row["theoretical_price"] * 100) for row in rows}
    assert errors == record.obvious_errors(), "13.3: obvious errors"
    return len(errors)


def _reports(conninfo):
    with psycopg.connect(conninfo, autocommit=True) as connection:
        return {view: Counter(connection.execute(f"SELECT * FROM reporting.{view}")) for view in VIEWS}


def _assert_unchanged(conninfo, before, cause):
    for view, rows in _reports(conninfo).items():
        assert rows == before[view], f"{cause} changed reporting.{view}"
