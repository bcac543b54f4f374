"""A page of orders is read along an index. Its cost does not grow with the orders that come after it."""

from itertools import product

from sqlalchemy import text

from exchange.store.database import connected
from exchange.store.reading.order_lists import OrderFilters, orders
from exchange.store.reading.paging import Window
from tests.support.client import A
from tests.support.postgres import sql

ORDERS, PAGE = 40_000, 10
COPIES = f"""
    INSERT INTO orders
    SELECT copy.* FROM orders o, generate_series(1, {ORDERS // 4}) n, jsonb_populate_record(o, jsonb_build_object(
        'id', o.id + 4 * n, 'received_at', o.received_at + n * interval '1 ms'
    )) copy
"""
ROWS_READ = text("""
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
    WHERE relname = 'orders' OR oid IN (SELECT indexrelid FROM pg_index WHERE indrelid = 'orders'::regclass)
""")


def test_a_page_of_orders_reads_few_rows(moc, database):
    for firm in (moc.firm("ONE"), moc.firm("TWO")):
        firm.order("buy", 1, "1.00")
        firm.order("buy", 1, "1.00", time_in_force="ioc")
    sql(database, COPIES)
    sql(database, "VACUUM ANALYZE orders")

    statuses = (), ("open",), ("cancelled",), ("open", "cancelled"), ("filled", "cancelled")
    with connected(database, isolation_level="REPEATABLE READ") as connection:
        for *filters, descending in product((None, "ONE"), statuses, (None, "XYZ"), (None, A), (False, True)):
            before = connection.scalar(ROWS_READ)
            assert len(orders(connection, Window(None, PAGE, descending), OrderFilters(*filters))) == PAGE, filters
            assert connection.scalar(ROWS_READ) - before < ORDERS // 8, filters
