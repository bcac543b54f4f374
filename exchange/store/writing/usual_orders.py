"""The usual new order as a line of tab-separated values, which costs both us and PostgreSQL half of what JSON does.

It is in one series, is on the book or finished, and is unamended. No user's text can hold a tab or a line break.
"""

from exchange.model.orders import FixTie, Order
from exchange.model.times import format_time
from exchange.store.writing.rows import has_rare_terms

_NO_TIE = FixTie(None)

INSERT = r"""
    INSERT INTO orders (
        id, participant_id, kind, class_symbol, symbol, side, type, time_in_force, account_type, expose,
        entered_price, price, entered_quantity, quantity, priority, received_at, updated_at, status, filled_quantity,
        filled_cents, cancel_reason, session_id, client_order_id, fingerprint, fix_session, cl_ord_id
    )
    SELECT v[1]::bigint, v[2], v[3]::order_kind, left(v[4], -15), v[4], v[5]::side, 'limit', v[6]::time_in_force,
        v[7]::account_type, v[8]::boolean, v[9]::bigint, v[9]::bigint, v[10]::integer, v[10]::integer, v[11]::bigint,
        v[12]::timestamptz, coalesce(v[13], v[12])::timestamptz, v[14]::order_status, coalesce(v[15]::integer, 0),
        v[16]::bigint, v[17]::cancel_reason, v[18]::bigint, v[19], v[20]::bigint, v[21]::bigint, v[22]
    FROM (SELECT string_to_array(string_to_table({rows}::text, E'\n'), E'\t', '') AS v OFFSET 0) lines
"""


def line(order: Order, time: str) -> str | None:
    """None: the order is not of the usual kind. Values that are left off the end are null."""
    terms, price = order.terms, order.price
    if price is None or price != terms.price or order.quantity != terms.quantity or terms.legs or has_rare_terms(terms):
        return None
    if order.timer or order.auction_id or order.paired_order_id or order.busted or order.band_end is not None:
        return None
    received_at = format_time(order.received_at)
    values = (
        f"{order.id}\t{order.participant}\t{order.kind}\t{order.instrument}\t{terms.side}\t{terms.time_in_force}\t"
        f"{terms.account_type}\t{'t' if terms.expose else 'f'}\t{price}\t{order.quantity}\t{order.priority}\t"
        f"{received_at}\t{'' if time == received_at else time}\t{order.status}"
    )
    if not (order.filled or order.cancel_reason or terms.session_id or terms.client_order_id or order.fix):
        return values
    filled = f"{order.filled}\t{order.filled_cents}" if order.filled else "\t"
    fingerprint = "" if order.fingerprint is None else order.fingerprint
    named = f"{terms.client_order_id}\t{fingerprint}" if terms.client_order_id else "\t"
    fix_session, cl_ord_id, _ = order.fix or _NO_TIE
    ended = f"{order.cancel_reason or ''}\t{terms.session_id or ''}"
    return f"{values}\t{filled}\t{ended}\t{named}\t{fix_session or ''}\t{cl_ord_id or ''}"
