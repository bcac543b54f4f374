"""Reads the `reporting` views: what they hold, the SQL that filters one, and the whole of one as CSV."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import psycopg
from psycopg.pq import TransactionStatus
from psycopg.sql import SQL, Composable, Identifier
from sqlalchemy import Engine

from exchange.model.times import format_time, to_datetime, trading_day
from exchange.store.database import Unavailable, answered_within, reading
from exchange.store.database.waiting import QUICK_S
from exchange.store.reading import csv_text

Session = psycopg.Connection[Any]

CHUNK_BYTES = 32 * 1024


class HeldBack(NamedTuple):
    """The rows of a view `v` that appear only when an auction `e` ends, in SQL."""

    rows: str
    lowest_id: str  # that they can have


@dataclass(frozen=True, slots=True)
class Report:
    """How a view is paged and filtered. A filter with no columns here is one that it cannot take."""

    key: tuple[str, ...] = ("id",)
    times: tuple[str, str] | None = ("time", "time")  # a row's first moment and its last
    days: tuple[str, str] | None = None  # or its first trading day and its last
    firms: tuple[str, ...] = ("participant",)  # any of them may match
    has_class: bool = True
    presorted: bool = False  # the view has its own ORDER BY, on the key
    held_back: HeldBack | None = None

    @property
    def filters(self) -> list[str]:
        dates = ["from", "to", "date"] if self.times or self.days else []
        named = {"class": self.has_class, "participant": self.firms, "period": "period" in self.key}
        return dates + [name for name, taken in named.items() if taken]


_SIDES = ("buy_participant", "sell_participant")
_PERIOD = ("period_start", "period_end")
REPORTS = {
    "fills": Report(presorted=True),
    "trades": Report(firms=_SIDES, presorted=True),
    "complex_trades": Report(firms=_SIDES, presorted=True),
    "orders": Report(
        presorted=True, held_back=HeldBack("v.kind = 'improvement' AND v.auction_id = e.id", "primary_order_id")
    ),
    "book": Report(("order_id",), times=None),
    "positions": Report(("participant", "symbol", "account_type", "account"), times=None),
    "daily_volume": Report(("trading_day", "symbol"), times=None, days=("trading_day", "trading_day"), firms=()),
    "auctions": Report(firms=("participant", "agency_participant"), held_back=HeldBack("v.id = e.id", "id")),
    "preferenced_allocations": Report(
        ("first_trade_id",), firms=("participant", "preferred_market_maker"), presorted=True
    ),
    "self_trade_preventions": Report(presorted=True),
    "kill_switch_log": Report(),
    "risk_limit_trips": Report(),
    "obvious_errors": Report(("trade_id",), firms=_SIDES),
    "trade_corrections": Report(firms=_SIDES),
    "parameter_changes": Report(),
    "outages": Report(times=("starts_at", "ends_at")),
    "preferred_quoting": Report(("period_start", "period", "participant", "class"), times=None, days=_PERIOD),
    "market_maker_quoting": Report(("period_start", "period", "participant", "class"), times=None, days=_PERIOD),
    "open_interest": Report(("symbol",), times=None, firms=()),
    "participants": Report(("participant",), times=None, has_class=False),
    "classes": Report(("class",), times=None, firms=()),
    "series": Report(("symbol",), times=None, firms=()),
    "rejections": Report(("sequence",), presorted=True),
    "audit_trail": Report(("sequence",), has_class=False, presorted=True),
    "professional_candidates": Report(
        ("period_start", "participant", "account"), times=None, days=_PERIOD, has_class=False
    ),
}


class Column(NamedTuple):
    name: str
    type: str
    description: str


class View(NamedTuple):
    name: str
    description: str
    columns: list[Column]


class Filters(NamedTuple):
    since: int | None = None
    until: int | None = None  # not included
    class_symbol: str | None = None
    participant: str | None = None
    period: str | None = None


_DESCRIBE = """
    SELECT c.relname, obj_description(c.oid, 'pg_class'),
        a.attname, format_type(a.atttypid, NULL), col_description(c.oid, a.attnum)
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_attribute a ON a.attrelid = c.oid
    WHERE n.nspname = 'reporting' AND c.relname = ANY (%s) AND a.attnum > 0
    ORDER BY c.relname, a.attnum
"""
# One process for each report, so that the others stay free for the writer.
_SETTINGS = SQL("""
    SET TRANSACTION READ ONLY, ISOLATION LEVEL REPEATABLE READ;
    SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL work_mem = '32MB';
    SET LOCAL statement_timeout = {}; SET LOCAL exchange.now = {}; SELECT
""")


@contextmanager
def session(engine: Engine, now: int, timeout_s: int) -> Iterator[Session]:
    """One read-only snapshot, taken now, in which the exchange's time is at least `now`."""
    with reading(engine) as pooled, answered_within(pooled, timeout_s + QUICK_S):
        driver: Any = pooled.connection.driver_connection
        try:
            driver.execute(SQL("BEGIN; ") + _SETTINGS.format(timeout_s * 1_000, format_time(now)))
            yield driver
            driver.execute("ROLLBACK")
        except BaseException as error:
            if driver.info.transaction_status == TransactionStatus.ACTIVE:  # or it would run on for nobody
                with suppress(psycopg.Error):
                    driver.cancel_safe(timeout=QUICK_S)
            pooled.invalidate()  # It may be in the middle of a COPY, or have a cancel on its way.
            if isinstance(error, psycopg.errors.QueryCanceled):
                raise Unavailable(f"The report was cancelled, or ran for more than its {timeout_s} s.") from error
            if isinstance(error, psycopg.OperationalError):
                raise Unavailable("The database cannot be read just now.") from error
            raise


def describe(connection: Session, names: Sequence[str] = tuple(REPORTS)) -> list[View]:
    views: dict[str, View] = {}
    for name, about, *column in connection.execute(_DESCRIBE, [list(names)]):
        views.setdefault(name, View(name, about, [])).columns.append(Column(*column))
    if len(views) < len(names):
        raise Unavailable("The database that reports read does not have the reporting views yet.")
    return [views[name] for name in names]


def csv_chunks(connection: Session, view: View, filters: Filters) -> Generator[bytes, None, None]:
    """PostgreSQL writes the text, so that this process, which also matches orders, only passes bytes on."""
    cells: list[Composable] = [SQL("{} AS {}").format(_cell(each), Identifier(each.name)) for each in view.columns]
    query = select(view, cells, filters) + SQL(" ORDER BY {}").format(key_of(view))
    chunk = bytearray()
    with closing(csv_text.lines(connection, query, header=True)) as lines:
        for line in lines:
            chunk += line
            if len(chunk) >= CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
    yield bytes(chunk)


def select(
    view: View, values: list[Composable], filters: Filters, *more: Composable, source: Composable | None = None
) -> Composable:
    """`source` is joined to the view, which is `v`."""
    conditions = [SQL("true"), *_conditions(REPORTS[view.name], filters), *more]
    return SQL("SELECT {} FROM {} v{} WHERE {}").format(
        SQL(", ").join(values),
        Identifier("reporting", view.name),
        SQL(", ") + source if source else SQL(""),
        SQL(" AND ").join(conditions),
    )


def key_of(view: View) -> Composable:
    """An account may be null, and a null in a key would compare as unknown."""
    names = REPORTS[view.name].key
    return SQL(", ").join(SQL("coalesce(v.account, '')") if name == "account" else _of(name) for name in names)


def as_json(view: View) -> list[Composable]:
    return [SQL("{} AS {}").format(_shown(column), Identifier(column.name)) for column in view.columns]


def _conditions(report: Report, filters: Filters) -> Iterator[Composable]:
    """A row that covers a stretch of time is kept if any of it is in the period."""
    since, until, class_symbol, participant, period = filters
    if report.times and since is not None:
        yield SQL("{} >= {}").format(_of(report.times[1]), to_datetime(since))
    if report.times and until is not None:
        yield SQL("{} < {}").format(_of(report.times[0]), to_datetime(until))
    if report.days and since is not None:
        yield SQL("{} >= {}").format(_of(report.days[1]), trading_day(since))
    if report.days and until is not None:
        yield SQL("{} <= {}").format(_of(report.days[0]), trading_day(until - 1))
    if class_symbol:
        yield SQL("v.class = {}").format(class_symbol)
    if period:
        yield SQL("v.period = {}").format(period)
    if participant:
        yield SQL("({})").format(SQL(" OR ").join(SQL("{} = {}").format(_of(n), participant) for n in report.firms))


def _of(name: str) -> Composable:
    return Identifier("v", name)


def _shown(column: Column) -> Composable:
    value = _of(column.name)
    if column.type == "timestamp with time zone":
        return csv_text.time_text(value)
    return SQL("{}::text").format(value) if column.type in ("numeric", "date") else value


def _cell(column: Column) -> Composable:
    value = _shown(column)
    if column.type == "text":
        return csv_text.guarded(value)
    return SQL("{}::text").format(value) if column.type == "boolean" else value
