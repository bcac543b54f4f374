"""Makes the daily totals of quoting and of orders, for the days that are over. The SQL is the views' own."""

from datetime import date, timedelta

from exchange.store.database import connect

# A day is over once a later one has a command, since stamps never go back, and no auction from it still hides orders.
_DAYS = """
    SELECT first_day, reporting_internal.trading_day(least(
        (SELECT now FROM reporting_internal.clock), (SELECT min(started_at) FROM auctions WHERE ended_at IS NULL)
    ))
    FROM reporting_internal.untotalled
"""
_STEPS = (
    "INSERT INTO owed_days SELECT * FROM reporting_internal.untotalled_owed WHERE day < %(today)s",
    "INSERT INTO quoted_days SELECT * FROM reporting_internal.untotalled_quoted WHERE day < %(today)s",
    """
    INSERT INTO order_days (day, participant_id, account, customer_orders)
    SELECT * FROM reporting_internal.untotalled_order_counts WHERE day < %(today)s
    """,
    """
    INSERT INTO totallings
    SELECT %(today)s - 1, coalesce(
        min(id) FILTER (WHERE received_at >= midnight OR kind = 'quote' AND coalesce(finished_at > midnight, true)),
        max(id) + 1,
        (SELECT first_order_id FROM reporting_internal.untotalled)
    )
    FROM reporting_internal.untotalled_orders, lower(reporting_internal.whole_day(%(today)s)) midnight
    """,
)
_BEGIN = """
    SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
    SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL work_mem = '64MB';
    LOCK TABLE totallings IN EXCLUSIVE MODE
"""


def total_finished_days(conninfo: str) -> date | None:
    """Gives the last day that is over, or None in a database that has had no command."""
    with connect(conninfo) as connection, connection.transaction():
        connection.execute(_BEGIN)
        first_day, today = connection.execute(_DAYS).fetchall()[0]
        if today is None:
            return None
        last_day: date = today - timedelta(1)
        if first_day < today:
            for step in _STEPS:
                connection.execute(step, {"today": today})
        return last_day
