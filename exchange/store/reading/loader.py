"""Builds the market from the open rows. No history is replayed, so a start is as quick on day 300 as on day 1."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from exchange.engine.controls import risk_limits
from exchange.engine.core.lifecycle import ladder_of
from exchange.engine.core.market import Market
from exchange.feeds.publisher import MARKET_DATA
from exchange.model.fix import FixSession
from exchange.model.instruments import Series
from exchange.model.limits import MAX_RISK_WINDOW_MS
from exchange.model.orders import IN_TRANSIT, LIVE, Order
from exchange.model.times import MILLISECOND, from_datetime, to_datetime
from exchange.rules.allocation import by_time
from exchange.store.reading import archived, directory, fix, records, sales
from exchange.store.reading.bisecting import first_key
from exchange.store.reading.paging import Window, paged
from exchange.store.schema import tables

CHUNK = 10_000  # rows in one fetch, during which no other thread runs


class Loaded(NamedTuple):
    market: Market
    last_sequence: int
    stream_sequences: dict[str, int]
    fix_sessions: list[FixSession]


def load(connection: Connection) -> Loaded:
    market = Market()
    commands = tables.commands.c
    last = connection.execute(
        select(commands.sequence, commands.time).order_by(commands.sequence.desc()).limit(1)
    ).first()
    market.now = from_datetime(last.time) if last else 0
    _load_listings(connection, market)
    _load_participants(connection, market)
    _load_orders(connection, market)
    _load_auctions(connection, market)
    _load_circulars(connection, market)
    market.outages = {row.id: records.outage(row) for row in connection.execute(select(tables.outages).order_by("id"))}
    _load_tallies(connection, market)
    _load_counters(connection, market)
    market.sales = sales.latest(connection, market.now)
    market.changes.levels.clear()
    market.changes.stirred.clear()
    return Loaded(market, last.sequence if last else 0, _stream_sequences(connection), fix.sessions(connection))


def _load_listings(connection: Connection, market: Market) -> None:
    market.classes = {each.symbol: each for each in directory.classes(connection)}
    market.class_timers.update(each.timer for each in market.classes.values() if each.timer)
    market.overrides = directory.overrides(connection)
    series, away = tables.series.c, tables.away_quotes.c
    listed = select(tables.series, away.bid, away.ask).outerjoin(tables.away_quotes).where(series.delisted_at.is_(None))
    for rows in connection.execute(listed).partitions(CHUNK):
        for row in rows:
            book = market.add_series(
                Series(row.symbol, row.class_symbol, row.expiry, row.option_type, row.strike_mills)
            )
            book.away = {"buy": row.bid, "sell": row.ask}


def _load_participants(connection: Connection, market: Market) -> None:
    market.participants = {firm.id: firm for firm in directory.participants(connection)}
    for row in connection.execute(select(tables.api_keys).where(tables.api_keys.c.revoked_at.is_(None))):
        market.keys[row.digest] = records.key(row)
    for row in connection.execute(select(tables.sessions).where(tables.sessions.c.ended_at.is_(None)).order_by("id")):
        market.sessions[row.id] = market.participants[row.participant_id].sessions[row.id] = records.session(row)


def _live_orders(connection: Connection) -> Iterator[Order]:
    for status in LIVE:
        window = Window(None, CHUNK)
        while chunk := records.read_orders(connection, paged(tables.orders, window, along={"status": status})):
            yield from chunk
            window = Window(chunk[-1].id, CHUNK)


def _load_orders(connection: Connection, market: Market) -> None:
    orders = sorted(_live_orders(connection), key=attrgetter("id"))
    for order in orders:
        market.remember(order)
        market.participants[order.participant].orders.add(order)
        if session := market.sessions.get(order.terms.session_id or 0):
            session.orders[order.id] = order
        if order.status in IN_TRANSIT:
            market.listed[order.class_symbol].in_transit[order.id] = order
        if order.terms.legs and order.instrument not in market.strategies:
            market.keep(market.strategy_book(order.terms.legs)[0])
        if order.kind == "quote":
            market.series[order.instrument].quotes[order.participant, order.side] = order

    for order in sorted(orders, key=by_time):
        if order.status in ("open", "exposed"):
            if (price := order.book_price) is None:
                market.series[order.instrument].add_on_open(order)
            else:
                ladder_of(market, order).add(order, price)


def _load_auctions(connection: Connection, market: Market) -> None:
    for row in connection.execute(select(tables.auctions).where(tables.auctions.c.ended_at.is_(None)).order_by("id")):
        auction = records.auction(row, market.orders[row.agency_order_id], market.orders[row.primary_order_id])
        market.auctions[auction.id] = market.book_of(auction.agency).auction = auction
    for order in market.orders.values():
        if order.kind == "improvement" and order.auction_id:
            market.auctions[order.auction_id].add_response(order)


def _load_circulars(connection: Connection, market: Market) -> None:
    market.circulars = {each.id: each for each in directory.pending_circulars(connection)}
    column = tables.circulars.c
    latest = select(tables.circulars).where(column.id.in_(select(func.max(column.id)).group_by(column.class_symbol)))
    for row in connection.execute(latest):
        market.latest_circulars[row.class_symbol] = market.circulars.get(row.id) or records.circular(row)
    market.default_limit = directory.default_limit(connection)


def _load_tallies(connection: Connection, market: Market) -> None:
    """Rule 12.4: a restart forgets no fill that still counts."""
    limited = {firm.id: firm.risk_limits for firm in market.participants.values() if firm.risk_limits}
    market.with_risk_limits = set(limited)
    if not limited:
        return
    fill, order, limits, trip = tables.fills.c, tables.orders.c, tables.risk_limits.c, tables.risk_trips.c
    first = first_key(connection, fill.id, fill.time > to_datetime(market.now - MAX_RISK_WINDOW_MS * MILLISECOND))
    set_after = {row[0]: row[1] for row in connection.execute(select(limits.participant_id, limits.last_fill_id))}
    trips = select(trip.participant_id, trip.class_symbol, trip.last_fill_id).where(trip.last_fill_id >= first)
    tripped_after = {(row[0], row[1]): row[2] for row in connection.execute(trips.order_by(trip.last_fill_id))}

    recent = select(fill.id, fill.participant_id, fill.time, fill.price, fill.quantity, order.kind, order.class_symbol)
    recent = recent.join(tables.orders, order.id == fill.order_id).order_by(fill.id)
    recent = recent.where(fill.id >= first, fill.trade_id.is_not(None), fill.participant_id.in_(list(limited)))
    for rows in connection.execute(recent).partitions(CHUNK):
        for fill_id, name, time, price, quantity, kind, class_symbol in rows:
            for tally in risk_limits.tallies_for(limited[name], kind, class_symbol):
                if fill_id > max(set_after[name], tripped_after.get((name, tally), 0)):
                    risk_limits.count(market.participants[name], tally, from_datetime(time), price, quantity)


def _load_counters(connection: Connection, market: Market) -> None:
    for name, table in {
        "order": tables.orders,
        "trade": tables.trades,
        "fill": tables.fills,
        "package": tables.packages,
        "auction": tables.auctions,
        "session": tables.sessions,
        "circular": tables.circulars,
        "outage": tables.outages,
        "key": tables.api_keys,
    }.items():
        setattr(market.last, name, connection.scalar(select(func.max(table.c.id))) or 0)
    market.last.order = max(market.last.order, archived.last_order(connection))

    timers = [order.timer for order in market.orders.values() if order.timer]
    timers += [auction.timer for auction in market.auctions.values() if auction.timer]
    timers += [session.timer for session in market.sessions.values() if session.timer]
    timers += [circular.timer for circular in market.circulars.values() if circular.timer]
    market.timers.update(set(timers))  # an order with a client_order_id was met twice
    ranks = [*(timer.rank for timer in timers), *(order.priority for order in market.orders.values())]
    market.last.rank = max([*ranks, *(timer.rank for timer in market.class_timers)], default=0)


def _stream_sequences(connection: Connection) -> dict[str, int]:
    pages, firms = tables.event_pages.c, tables.participants.c
    latest = select(func.coalesce(func.max(pages.last_sequence), 0))
    by_firm = connection.execute(select(firms.id, latest.where(pages.stream == firms.id).scalar_subquery()))
    public = connection.execute(latest.where(pages.stream == MARKET_DATA)).scalar_one()
    kept, moved = {MARKET_DATA: public, **{row[0]: row[1] for row in by_firm}}, archived.last_events(connection)
    return {stream: last or moved.get(stream, 0) for stream, last in kept.items()}
