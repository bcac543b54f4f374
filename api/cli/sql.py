"""`exchange sql`."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import click

from api.cli.options import database_options
from api.cli.sql_script import Sql, decoded, parts_of
from api.cli.terminal import printable

if TYPE_CHECKING:
    from exchange.store.reading.reports import Session

Cells = Sequence[str | None]

HELP = r"End a query with a semicolon. \d lists the views, \d NAME describes one, and \q leaves."

_DESCRIBING = (r"\d", r"\d+", r"\dv", r"\dv+", r"\dt", r"\dt+")  # as psql's users type them
_NUMBER_TYPES = {20, 21, 23, 700, 701, 1700}  # PostgreSQL's ids of the integers, the floats and numeric
_BOOLEAN_TYPE = 16


@click.command()
@click.argument("query", required=False)
@database_options
@click.option("--csv", "as_csv", is_flag=True, envvar="EXCHANGE_CSV", help="Write CSV in place of a table.")
@click.option("--print-url", is_flag=True, help="Print the URL that other tools can use for the embedded database.")
def sql(query: str | None, data_dir: Path, database_url: str | None, as_csv: bool, print_url: bool) -> None:
    """Run QUERY on the reporting views, in a read-only role. Without one, open a prompt or read standard input."""
    if print_url and (database_url or query):
        raise click.UsageError("--print-url takes no query, and is only for the embedded database.")
    with _connect(data_dir, database_url) as session, _plain_errors():
        if print_url:
            click.echo(_url(session))
        elif query is not None:
            _run(session, query, as_csv)
        elif sys.stdin.isatty():
            _prompt(session, as_csv)
        else:
            _run(session, decoded(sys.stdin.buffer.read()), as_csv)


@contextmanager
def _connect(data_dir: Path, database_url: str | None) -> Iterator["Session"]:
    from api.cli.databases import database
    from exchange.store.postgres.report_role import NoRole, connect_embedded, connect_external

    connect = connect_external if database_url else connect_embedded
    try:
        with database(data_dir, database_url) as conninfo, closing(connect(conninfo)) as session:
            yield session
    except NoRole as error:
        raise click.ClickException(str(error)) from None


def _url(session: "Session") -> str:
    info = session.info
    return f"postgresql://{info.user}@/{info.dbname}?host={info.host}&port={info.port}"


@contextmanager
def _plain_errors() -> Iterator[None]:
    import psycopg

    from exchange.store.database import Unavailable, first_line

    try:
        yield
    except psycopg.Error as error:
        said = (error.diag.message_primary or first_line(error), error.diag.message_hint)
        raise click.ClickException("\n".join(printable(line) for line in said if line)) from None
    except UnicodeError:
        raise click.ClickException("The query is not valid UTF-8.") from None
    except Unavailable as error:
        raise click.ClickException(str(error)) from None


def _prompt(session: "Session", as_csv: bool) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401  (gives input() its editing and history)

    click.echo(HELP)
    while not session.closed:
        try:
            with _plain_errors():
                if not _run(session, _read_query(), as_csv):
                    return
        except click.ClickException as error:
            error.show()
        except KeyboardInterrupt:  # psycopg has cancelled the query, if one was running
            click.echo()
        except EOFError:
            return
    raise click.ClickException("The connection to the database was lost.")


def _read_query() -> str:
    query = input("reporting> ")
    while (parts := list(parts_of(query))) and isinstance(parts[-1], Sql) and not parts[-1].bare.endswith(";"):
        query += "\n" + input("       ... ")
    return query


def _run(session: "Session", script: str, as_csv: bool) -> bool:
    """It stops at the first error. Gives False if it was told to leave."""
    if "\0" in script:  # libpq would drop the rest in silence
        raise click.ClickException("The query holds a NUL character. Save it as UTF-8.")
    write = partial(_write_csv, session) if as_csv else _write_table
    for part in parts_of(script):
        if isinstance(part, Sql):
            _query(session, part, write)
        elif part.words in ([r"\q"], [r"\quit"]):
            return False
        elif part.words == [r"\?"]:
            click.echo(HELP)
        elif part.words != [r"\g"]:  # which only ends a query, as any command does
            names, rows = _describe(session, part.words)
            write(names, [False] * len(names), rows)
    return True


def _query(session: "Session", query: Sql, write: Callable[[list[str], list[bool], Sequence[Cells]], None]) -> None:
    if re.search(r"(^|;)\s*copy\b", query.bare, re.IGNORECASE):  # it would leave the connection stuck
        raise click.ClickException("COPY does not work here. Use --csv.")
    cursor = session.execute(query.text.encode())
    while True:
        if cursor.description and (result := cursor.pgresult):
            # As PostgreSQL wrote them, so that every type shows and no number is rounded.
            types = [column.type_code for column in cursor.description]
            rows = [
                [_text(result.get_value(row, at), type) for at, type in enumerate(types)]
                for row in range(result.ntuples)
            ]
            write([column.name for column in cursor.description], [type in _NUMBER_TYPES for type in types], rows)
        if not cursor.nextset():
            return


def _text(value: bytes | None, type: int) -> str | None:
    if value is not None and type == _BOOLEAN_TYPE:
        return "true" if value == b"t" else "false"
    return None if value is None else value.decode(errors="replace")


def _describe(session: "Session", words: list[str]) -> tuple[list[str], Sequence[Cells]]:
    from exchange.store.reading.reports import REPORTS, describe

    command, *names = words
    if command not in _DESCRIBING or len(names) > 1:
        raise click.ClickException(f"{printable(' '.join(words))} is not a command here. {HELP}")
    if not names:
        return ["view", "description"], [view[:2] for view in describe(session)]
    if (name := names[0].replace('"', "").lower().removeprefix("reporting.")) not in REPORTS:
        raise click.ClickException(f"There is no such view. The views are {', '.join(REPORTS)}.")
    return ["column", "type", "description"], describe(session, [name])[0].columns


def _write_csv(session: "Session", names: list[str], numeric: list[bool], rows: Sequence[Cells]) -> None:
    from exchange.store.reading.csv_text import lines_of

    on_a_terminal = sys.stdout.isatty()
    for written in chain(lines_of(session, [names], [False] * len(names)), lines_of(session, rows, numeric)):
        line = written.decode().removesuffix("\n")
        print(printable(line) if on_a_terminal else line, end="\r\n")


def _write_table(names: list[str], numeric: list[bool], rows: Sequence[Cells]) -> None:
    """Never cut or wrapped to fit the terminal: half a number would mislead."""
    lines = [[printable(cell or "") for cell in row] for row in (names, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(cell.rjust(width) if number else cell.ljust(width) for cell, width, number in cells).rstrip())
    print(f"({len(rows):,} {'row' if len(rows) == 1 else 'rows'})")
