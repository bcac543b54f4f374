"""Who and what there is, as committed: classes, the calendar, the default limit and participants. Lists go by name."""

from datetime import date

from sqlalchemy import Connection, func, select

from exchange.model.calendar import Override
from exchange.model.circulars import Circular
from exchange.model.instruments import ExtendedCnbboLimit, Halt, OptionClass
from exchange.model.orders import LIVE
from exchange.model.participants import Participant
from exchange.model.protections import Protections, RiskLimit, RiskLimits
from exchange.model.timers import ClassTimer
from exchange.model.times import from_datetime
from exchange.rules.extended_cnbbo import DEFAULT_LIMIT
from exchange.store.reading import records
from exchange.store.schema import tables


def classes(
    connection: Connection, after: str = "", limit: int | None = None, symbol: str | None = None
) -> list[OptionClass]:
    column, found = tables.classes.c.symbol, []
    query = select(tables.classes).where(column > after if symbol is None else column == symbol)
    for row in connection.execute(query.order_by(column).limit(limit)):
        own = None if row.limit_amount is None else ExtendedCnbboLimit(row.limit_percent_bp, row.limit_amount)
        durations = row.auction_ms, row.exposure_ms, row.directed_ms
        found.append(
            each := OptionClass(row.symbol, row.underlying, row.ticks, row.state, *durations, own, row.schedule)
        )
        protections = Protections(row.max_quantity, row.band_percent_bp, row.band_amount, row.max_spread)
        each.protections = None if protections == Protections() else protections
        each.halt = row.halt_at and Halt(from_datetime(row.halt_at), row.halt_before)
        if row.timer_rank:
            each.timer = ClassTimer(
                from_datetime(row.timer_due_at), row.timer_rank, row.timer_kind, row.symbol, row.timer_state
            )
    return found


def overrides(connection: Connection) -> dict[date, Override]:
    table = tables.calendar_overrides
    rows = connection.execute(select(table).where(table.c.in_force).order_by(table.c.day))
    return {row.day: Override(row.day, row.closes_at, row.reason) for row in rows}


def default_limit(connection: Connection) -> ExtendedCnbboLimit:
    column = tables.circulars.c
    query = select(column.percent_bp, column.amount).where(column.class_symbol.is_(None), column.status == "effective")
    row = connection.execute(query.order_by(column.status_sequence.desc()).limit(1)).first()
    return ExtendedCnbboLimit(*row) if row else DEFAULT_LIMIT


def pending_circulars(connection: Connection) -> list[Circular]:
    pending = select(tables.circulars).where(tables.circulars.c.status == "pending").order_by("id")
    return [records.circular(row) for row in connection.execute(pending)]


def participants(
    connection: Connection, after: str = "", limit: int | None = None, id: str | None = None
) -> list[Participant]:
    """With their elections, but without their orders and sessions."""
    column, status = tables.participants.c.id, tables.preferred_status.c
    query = select(tables.participants).where(column > after if id is None else column == id)
    firms = {
        row.id: Participant(row.id, row.market_maker, frozenset(), row.stp_mode, row.skip_over, row.locked_out)
        for row in connection.execute(query.order_by(column).limit(limit))
    }
    limits = tables.risk_limits.c
    in_force = select(tables.risk_limits).where(limits.participant_id.in_(list(firms)), limits.window_ms.is_not(None))
    for row in connection.execute(in_force):
        firm, figures = firms[row.participant_id], RiskLimit(row.window_ms, row.trades, row.contracts, row.premium)
        firm.risk_limits = (firm.risk_limits or RiskLimits())._replace(**{row.kind: figures})
    changes = select(tables.preferred_status).where(status.participant_id.in_(list(firms))).order_by(status.id)
    for row in connection.execute(changes):
        firm, changed = firms[row.participant_id], {row.class_symbol}
        firm.preferred_classes = firm.preferred_classes | changed if row.preferred else firm.preferred_classes - changed
    return list(firms.values())


def open_orders(connection: Connection, firms: list[str], with_responses: bool) -> dict[str, int]:
    column = tables.orders.c
    query = select(column.participant_id, func.count()).where(column.status.in_(LIVE), column.participant_id.in_(firms))
    query = query if with_responses else query.where(column.kind != "improvement")
    return {row[0]: row[1] for row in connection.execute(query.group_by(column.participant_id))}
