"""What is archived, and what stays. Each kind has a query for a day's rows, and deletes rows as a file gives them."""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from psycopg.sql import SQL, Composable, Identifier
from sqlalchemy import Connection, TextClause, func, select, text

from exchange.feeds.publisher import MARKET_DATA
from exchange.model.times import format_time, to_datetime
from exchange.store.reading import csv_text
from exchange.store.reading.bisecting import first_key
from exchange.store.schema import tables

Rows = list[list[str]]


class Contents(NamedTuple):
    name: str
    query: Callable[[Connection, int, int], Composable]  # from the start of a day to its end
    delete: Callable[[Connection, Rows], tuple[int, int]]  # gives how many went, and the highest number among them


# Events: all of them. A line is {"sequence":1,"time":"...","type":"...","data":{...}}.

_EVENTS = SQL("""
    SELECT page.stream, page.first_sequence + line.place - 1 AS sequence,
        split_part(line.text, '"', 6) AS time, split_part(line.text, '"', 10) AS type,
        left(substr(line.text, strpos(line.text, '"data":') + 7), -1) AS data
    FROM unnest({streams}::text[], {bounds}::bigint[]) bound (stream, last_sequence), LATERAL (
        SELECT * FROM event_pages WHERE stream = bound.stream COLLATE "C" AND last_sequence < bound.last_sequence
        ORDER BY last_sequence
    ) page, string_to_table(page.events, E'\\n') WITH ORDINALITY line (text, place)
    WHERE split_part(line.text, '"', 6) COLLATE "C" < {end}
""")
_DELETE_EVENTS = text("""
    WITH gone AS (
        DELETE FROM event_pages WHERE stream = :stream AND last_sequence BETWEEN :first AND :last
    ), trimmed AS (
        UPDATE event_pages SET first_sequence = :last + 1,
            events = array_to_string((string_to_array(events, E'\\n'))[(:last - first_sequence + 2) : ], E'\\n')
        WHERE stream = :stream AND first_sequence <= :last AND last_sequence = (
            SELECT min(last_sequence) FROM event_pages WHERE stream = :stream AND last_sequence > :last
        )
    )
    INSERT INTO archived_streams VALUES (:stream, :last)
    ON CONFLICT (stream) DO UPDATE SET last_event = greatest(archived_streams.last_event, excluded.last_event)
""")


def _events(connection: Connection, start: int, end: int) -> Composable:
    """All before the day's end, since those of earlier days have gone already."""
    page = tables.event_pages.c
    streams = [MARKET_DATA, *connection.scalars(select(tables.participants.c.id).order_by("id"))]
    begins_later = func.split_part(page.events, '"', 6).collate("C") >= format_time(end)
    bounds = [first_key(connection, page.last_sequence, begins_later, page.stream == stream) for stream in streams]
    return _EVENTS.format(streams=streams, bounds=bounds, end=format_time(end))


def _delete_events(connection: Connection, rows: Rows) -> tuple[int, int]:
    spans: dict[str, tuple[int, int]] = {}
    for stream, number, *_ in rows:
        spans[stream] = spans[stream][0] if stream in spans else int(number), int(number)
    for stream, (first, last) in spans.items():
        connection.execute(_DELETE_EVENTS, {"stream": stream, "first": first, "last": last})
    return 0, 0  # each stream keeps its own count


# Orders: those that finished that day without a fill, unless they have a client_order_id or another row names them.

_NAMING_ORDERS = {
    "auction_allocations": ["order_id"],
    "preferenced_allocations": ["order_id", "quote_order_id"],
    "route_reports": ["order_id"],
    "self_trade_preventions": ["incoming_order_id", "resting_order_id"],
}
_ORDERS = SQL("""
    SELECT o.id, {received} AS time, {updated} AS updated_at, participant_id AS participant, {account} AS account,
        account_type, kind, class_symbol AS class, symbol, strategy_id AS strategy, reversed::text,
        (SELECT json_agg(json_build_object(
            'symbol', l.symbol, 'side', l.side, 'ratio', l.ratio, 'position_effect', l.position_effect
        ) ORDER BY position) FROM order_legs l WHERE o.strategy_id IS NOT NULL AND l.order_id = o.id) AS legs,
        side, type, time_in_force, price * 0.01 AS price, quantity, status, cancel_reason,
        entered_price * 0.01 AS entered_price, entered_quantity, band_end * 0.01 AS band_end, position_effect,
        {clearing_firm} AS clearing_firm, preferred_market_maker, directed_to,
        expose::text, route::text, iso::text, session_id, priority, {cl_ord_id} AS cl_ord_id
    FROM orders o
    WHERE o.id < {beyond} AND updated_at >= {start} AND updated_at < {end} AND status = 'cancelled'
        AND filled_quantity = 0 AND client_order_id IS NULL AND kind IN ('order', 'quote') AND {unnamed}
    ORDER BY o.id
""")
_DELETE_ORDERS = text("""
    WITH legs AS (DELETE FROM order_legs WHERE order_id = ANY (CAST(:ids AS bigint[]))),
        changes AS (DELETE FROM order_changes WHERE order_id = ANY (CAST(:ids AS bigint[])))  -- its events tell of them
    DELETE FROM orders WHERE id = ANY (CAST(:ids AS bigint[]))
""")


def _orders(connection: Connection, start: int, end: int) -> Composable:
    order = tables.orders.c
    return _ORDERS.format(
        received=csv_text.time_text(Identifier("received_at")),
        updated=csv_text.time_text(Identifier("updated_at")),
        account=csv_text.guarded(Identifier("account"), reversibly=True),
        clearing_firm=csv_text.guarded(Identifier("clearing_firm"), reversibly=True),
        cl_ord_id=csv_text.guarded(Identifier("cl_ord_id"), reversibly=True),
        beyond=first_key(connection, order.id, order.received_at >= to_datetime(end)),
        start=to_datetime(start),
        end=to_datetime(end),
        unnamed=_not_in(_NAMING_ORDERS, SQL("o.id")),
    )


# FIX messages: all that we sent, each from tag 35 on. A session's messages stay from its first unsent report on.
# So do those that followed its last reset, which have today's numbers but are stored with the day that made them.

UNSENT_KEPT_DAYS = 30

_FIX_MESSAGES = SQL("""
    WITH waiting AS MATERIALIZED (
        SELECT s.id, unsent.resets, min(page.first_number) AS first_number
        FROM fix_sessions s,
            jsonb_to_recordset(s.unsent || s.carried) unsent (resets bigint, first bigint, last bigint),
        LATERAL (
            SELECT first_number FROM fix_messages
            WHERE fix_session = s.id AND resets = unsent.resets AND last_number >= unsent.first AND time > {kept_since}
            ORDER BY last_number LIMIT 1
        ) page
        WHERE page.first_number <= unsent.last GROUP BY 1, 2
    )
    SELECT m.fix_session, m.resets, m.first_number + line.place - 1 AS number, s.participant_id AS participant,
        s.sender AS sender_comp_id, s.kind, {time} AS time, m.sent_at AS sending_time, line.text AS message
    FROM fix_messages m JOIN fix_sessions s ON s.id = m.fix_session,
        string_to_table(m.texts, E'\\n') WITH ORDINALITY line (text, place)
    WHERE m.time < {end} AND NOT EXISTS (
        SELECT FROM waiting w WHERE (w.id, w.resets) = (m.fix_session, m.resets) AND w.first_number <= m.first_number
    )
    ORDER BY 1, 2, 3
""")
_DELETE_FIX_MESSAGES = text("""
    DELETE FROM fix_messages WHERE fix_session = :session AND resets = :resets AND last_number BETWEEN :first AND :last
""")
_FREE_FIX_NAMES = text("""
    WITH looked_at AS (
        SELECT * FROM fix_names WHERE (participant_id, name, day) > (:firm, :name, :day)
        ORDER BY participant_id, name, day LIMIT :most
    ), freed AS (
        DELETE FROM fix_names n USING looked_at l
        WHERE (n.participant_id, n.name, n.day) = (l.participant_id, l.name, l.day) AND l.day < :before
            AND NOT EXISTS (SELECT FROM orders WHERE id = l.order_id)
    )
    SELECT participant_id AS firm, name, day FROM looked_at ORDER BY participant_id DESC, name DESC, day DESC LIMIT 1
""")


def _fix_messages(connection: Connection, start: int, end: int) -> Composable:
    """All before the day's end, which takes in earlier days that had heartbeats but no command, or unsent reports."""
    command = tables.commands.c
    now = connection.execute(select(command.time).order_by(command.sequence.desc()).limit(1)).scalar_one()
    time, kept_since = csv_text.time_text(Identifier("m", "time")), now - timedelta(UNSENT_KEPT_DAYS)
    return _FIX_MESSAGES.format(time=time, end=to_datetime(end), kept_since=kept_since)


def _delete_fix_messages(connection: Connection, rows: Rows) -> tuple[int, int]:
    for (session, resets), of_one in groupby(rows, key=lambda row: row[:2]):
        numbers = [int(row[2]) for row in of_one]
        span = {"session": int(session), "resets": int(resets), "first": numbers[0], "last": numbers[-1]}
        connection.execute(_DELETE_FIX_MESSAGES, span)
    return 0, 0


def free_fix_names(connection: Connection, before: date, most: int) -> None:
    """Delete earlier days' ClOrdIDs whose orders are archived. The archived messages still say whose they were."""
    reached: Any = {"firm": "", "name": "", "day": date.min}
    while reached:
        reached = connection.execute(_FREE_FIX_NAMES, {**reached, "before": before, "most": most}).mappings().first()


# Commands: all but the rejected ones, which are the view `rejections`, and those that caused a row which stays.

_NAMING_COMMANDS = {
    table.name: names
    for table in tables.metadata.sorted_tables
    if table not in (tables.commands, tables.event_pages)
    and (names := [column.name for column in table.columns if column.name.endswith("sequence")])
}
_COMMANDS = SQL("""
    SELECT sequence, {time} AS time, kind, key_id, participant_id AS participant, outcome, order_id, request
    FROM commands c
    WHERE sequence >= {first} AND sequence < {beyond} AND outcome IN ('accepted', 'repeated') AND {unnamed}
    ORDER BY sequence
""")
_DELETE_COMMANDS = text("DELETE FROM commands WHERE sequence = ANY (CAST(:ids AS bigint[]))")


def first_command_from(connection: Connection, time: int) -> int:
    command = tables.commands.c
    return first_key(connection, command.sequence, command.time >= to_datetime(time))


def _commands(connection: Connection, start: int, end: int) -> Composable:
    first, beyond = (first_command_from(connection, time) for time in (start, end))
    unnamed = _not_in(_NAMING_COMMANDS, SQL("c.sequence"))
    return _COMMANDS.format(time=csv_text.time_text(Identifier("time")), first=first, beyond=beyond, unnamed=unnamed)


def _not_in(naming: dict[str, list[str]], value: Composable) -> Composable:
    absent = SQL("NOT EXISTS (SELECT FROM {} n WHERE n.{} = {})")
    return SQL(" AND ").join(
        absent.format(Identifier(table), Identifier(column), value) for table in naming for column in naming[table]
    )


def _deleting_by_id(statement: TextClause) -> Callable[[Connection, Rows], tuple[int, int]]:
    def delete(connection: Connection, rows: Rows) -> tuple[int, int]:
        ids = [int(row[0]) for row in rows]
        return connection.execute(statement, {"ids": ids}).rowcount, max(ids)

    return delete


# Commands go last, since they are how a later run finds the days that are not done.
CONTENTS = (
    Contents("events", _events, _delete_events),
    Contents("fix_messages", _fix_messages, _delete_fix_messages),
    Contents("orders", _orders, _deleting_by_id(_DELETE_ORDERS)),
    Contents("commands", _commands, _deleting_by_id(_DELETE_COMMANDS)),
)
