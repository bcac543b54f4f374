"""A run of the archive. It can be killed at any point, and the next run carries on.

For each day and kind of row: write a file, check it, record it, and only then delete the rows that the file names.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import date, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, func, insert, select, text, update

from exchange.model.times import from_datetime, start_of_trading_day, trading_day
from exchange.store.archive import files, space
from exchange.store.archive.contents import CONTENTS, Contents, first_command_from, free_fix_names
from exchange.store.archive.files import ArchiveError
from exchange.store.database import connected
from exchange.store.postgres.totals import total_finished_days
from exchange.store.reading import csv_text, queries
from exchange.store.schema import ledgers, migrating, tables

ARCHIVE_LOCK = 7_150_7301
ROWS_AT_ONCE = 5_000  # in one transaction, so that none keeps the writer's commits waiting

_file = ledgers.archive_files.c


def archive(conninfo: str, before: date, folder: Path, today: date, tell: Callable[[str], None]) -> None:
    """`today` is the wall clock's date, which the exchange's own may be ahead of or behind."""
    with connected(conninfo) as connection:
        migrating.require_current(connection)
        if not connection.scalar(text(f"SELECT pg_try_advisory_lock({ARCHIVE_LOCK})")):
            raise ArchiveError("Another archive of this database is running.")
        connection.exec_driver_sql("SET max_parallel_workers_per_gather = 0; SET work_mem = '64MB'")
        before = _no_later_than_the_exchange(total_finished_days(conninfo), before, today, tell)
        began_at = queries.last_command(connection)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)

        moved = _finish_earlier_run(connection, folder, tell)
        for day in _days(connection, before):
            for contents in CONTENTS:
                moved |= _move(connection, contents, day, folder, tell)
        free_fix_names(connection, before, ROWS_AT_ONCE)
        if not moved:
            tell(f"There was nothing to move from before {before}.")
        space.reclaim(connection, moved, is_quiet=lambda: queries.last_command(connection) == began_at)


def _no_later_than_the_exchange(last_over: date | None, before: date, today: date, tell: Callable[[str], None]) -> date:
    running = last_over + timedelta(1) if last_over else date.min
    if before > max(running, today) + timedelta(1):
        raise ArchiveError(f"--before {before} is in the future: the date is {max(running, today)}.")
    if before > running:
        tell(f"A day is archived once a later one has had a command, so this stops before {running}.")
    return min(before, running)


def _days(connection: Connection, before: date) -> Iterator[date]:
    """The days that have commands, starting with the last day that an earlier run reached."""
    command = tables.commands.c
    day = connection.scalar(select(func.max(_file.day))) or date(1969, 12, 31)
    while True:
        first = first_command_from(connection, start_of_trading_day(day))
        time = connection.scalar(select(command.time).where(command.sequence >= first).order_by("sequence").limit(1))
        if time is None or (day := trading_day(from_datetime(time))) >= before:
            return
        yield day
        day += timedelta(1)


def _move(connection: Connection, contents: Contents, day: date, folder: Path, tell: Callable[[str], None]) -> bool:
    query = contents.query(connection, start_of_trading_day(day), start_of_trading_day(day + timedelta(1)))
    driver: Any = connection.connection.driver_connection
    with closing(csv_text.lines(driver, query, header=True)) as lines:
        written = files.write(folder / contents.name, day, lines)
    if written is None:
        return False
    path = written.path.relative_to(folder).as_posix()
    facts = {"contents": contents.name, "day": day, "path": path, "rows": written.rows, "sha256": written.sha256}
    record = insert(ledgers.archive_files).values(**facts, deleted=0, highest=0, finished=False).returning(_file.id)
    _delete(connection, contents, connection.execute(record).scalar_one(), written.path)
    tell(f"{path}: {written.rows:,} rows")
    return True


def _finish_earlier_run(connection: Connection, folder: Path, tell: Callable[[str], None]) -> bool:
    unfinished = connection.execute(select(ledgers.archive_files).where(~_file.finished)).all()
    for row in unfinished:
        if files.holds(folder / row.path, row.sha256):
            contents = next(each for each in CONTENTS if each.name == row.contents)
            _delete(connection, contents, row.id, folder / row.path)
            tell(f"{row.path}: {row.rows:,} rows")
        else:
            connection.execute(update(ledgers.archive_files).where(_file.id == row.id).values(finished=True))
            tell(f"Warning: {row.path} was not finished with, and is missing or changed. The rest goes to a new file.")
    return bool(unfinished)


def _delete(connection: Connection, contents: Contents, file_id: int, path: Path) -> None:
    noting, rows = update(ledgers.archive_files).where(_file.id == file_id), files.read(path)
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        connection.exec_driver_sql("BEGIN")
        deleted, highest = contents.delete(connection, batch)
        connection.execute(
            noting.values(deleted=_file.deleted + deleted, highest=func.greatest(_file.highest, highest))
        )
        connection.exec_driver_sql("COMMIT")
    connection.execute(noting.values(finished=True))
