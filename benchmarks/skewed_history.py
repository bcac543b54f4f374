"""Twenty days with a million orders, fills and commands, as uneven as real ones, written straight into the tables.

The firm BIG has most orders, but none in the class GONE, which is large and has expired. The class HUGE has most
trades, and one series of it about 300,000. The firm RARE and the class RARE have a few, spread thinly. The class FIRST
trades only on the first day, and LAST in the last minutes. Half of the orders are filled, and nearly all others
cancelled. Only what the lists read is made to agree, so `exchange verify` would not pass it.
"""

from concurrent.futures import ThreadPoolExecutor

from tests.support.postgres import sql

ORDERS, DAYS, SERIES = 1_000_000, 20, 5_000
TRADES = ORDERS // 2
EVENTS = 240_000  # in each of two streams, which is more than twice what one page will search
LONG_ORDER, ITS_AMENDMENTS = 40_002, 20_000  # it has about 10,000 fills as well


def series(class_symbol: str, strike: int) -> str:
    return f"{class_symbol}{'261030' if class_symbol == 'GONE' else '261120'}C{strike * 1_000:08d}"


HOT = series("HUGE", 1)

# Run after the rows of a load that skips triggers, which would have kept these.
SUMS = (
    "INSERT INTO holdings SELECT * FROM reporting_internal.holdings_from_fills",
    "INSERT INTO minute_bars SELECT * FROM reporting_internal.bars_from_trades",
)

_SETTINGS = "SET session_replication_role = replica; SET work_mem = '256MB'; SET jit = off"  # no checks, no triggers
_BLOCKS = ORDERS // 4

# A block is four orders in one series. The first two trade with each other twice, and the others do not trade.
_PLAN = f"""
    INSERT INTO classes
    SELECT name, name, 'all_penny', 'open', 100, 100, 3000 FROM unnest('{{HUGE,GONE,RARE,FIRST,LAST}}'::text[]) name;
    INSERT INTO participants
    SELECT name, true, 'none', false, false
    FROM unnest('{{BIG,RARE}}'::text[] || ARRAY(SELECT 'F' || n FROM generate_series(0, 19) n)) name;
    INSERT INTO series
    SELECT symbol || to_char(expiry, 'YYMMDD"C"') || lpad((n * 1000)::text, 8, '0'), symbol, expiry, 'call', n * 1000,
        '2026-10-01', 1
    FROM classes, generate_series(1, CASE WHEN symbol IN ('HUGE', 'GONE') THEN {SERIES} ELSE 10 END) n,
        CAST(CASE symbol WHEN 'GONE' THEN '2026-10-30' ELSE '2026-11-20' END AS date) expiry;
    UPDATE series SET delisted_at = '2026-10-31 04:00Z' WHERE class_symbol = 'GONE';

    CREATE UNLOGGED TABLE blocks AS
    SELECT k, class, class || CASE class WHEN 'GONE' THEN '261030C' ELSE '261120C' END || lpad((1000 * CASE
            WHEN class NOT IN ('HUGE', 'GONE') THEN 1 + k % 10 WHEN lot < 6030 THEN 1 ELSE 1 + k % {SERIES}
        END)::text, 8, '0') AS symbol,
        timestamptz '2026-10-05 13:30Z' + k / {_BLOCKS // DAYS} * interval '24 hours'
            + k % {_BLOCKS // DAYS} * interval '6.5 hours' / {_BLOCKS // DAYS} AS time,
        100 + k % 400 AS price,
        ARRAY(
            SELECT CASE
                WHEN share < 1 THEN 'RARE' WHEN share < 8000 AND class <> 'GONE' THEN 'BIG' ELSE 'F' || share % 20
            END
            FROM generate_series(1, 4) place, abs(hashint4(-4 * k - place) % 10000) share
        ) AS firms
    FROM generate_series(0, {_BLOCKS - 1}) k,
        LATERAL (SELECT CASE k WHEN {LONG_ORDER // 4} THEN 2 ELSE abs(hashint4(k) % 10000) END AS lot) drawn,
        LATERAL (SELECT CASE
            WHEN k < 5000 THEN 'FIRST' WHEN k >= {_BLOCKS - 500} THEN 'LAST'
            WHEN lot < 2 THEN 'RARE' WHEN lot < 8500 THEN 'HUGE' ELSE 'GONE'
        END AS class) named;
    UPDATE blocks SET firms[2] = 'BIG' WHERE k = {LONG_ORDER // 4};
    CREATE VIEW sales AS
    SELECT 2 * k + turn AS trade_id, b.*, 4 * k + 1 AS buy_order_id,
        CASE WHEN symbol = '{HOT}' AND firms[2] = 'BIG' AND k % 24 = 0 AND k > {LONG_ORDER // 4}
            THEN {LONG_ORDER} ELSE 4 * k + 2 END AS sell_order_id
    FROM blocks b, generate_series(1, 2) turn
"""

_ORDERS = """
    INSERT INTO orders (id, participant_id, kind, class_symbol, symbol, side, type, time_in_force, account_type,
        account, client_order_id, entered_price, entered_quantity, received_at, status, cancel_reason, price, quantity,
        filled_quantity, filled_cents, priority, updated_at)
    SELECT id, firms[place], 'order', class, symbol, (CASE place % 2 WHEN 1 THEN 'buy' ELSE 'sell' END)::side, 'limit',
        'gtc', 'customer', 'ACCOUNT-' || k % 7, CASE place WHEN 1 THEN 'name-' || id END, price, 10, time,
        status::order_status, (CASE status WHEN 'cancelled' THEN 'requested' END)::cancel_reason, price, 10,
        CASE status WHEN 'filled' THEN 10 ELSE 0 END, CASE status WHEN 'filled' THEN 10 * price END, id, time
    FROM blocks, generate_series(1, 4) place, LATERAL (SELECT 4 * k + place AS id, CASE
        WHEN place < 3 THEN 'filled' WHEN place = 3 AND k % 1001 = 0 AND class <> 'GONE' THEN 'open' ELSE 'cancelled'
    END AS status) each
    ORDER BY id
"""
_TRADES = """
    INSERT INTO trades (id, sequence, time, class_symbol, symbol, price, quantity, buy_order_id, sell_order_id, step)
    SELECT trade_id, 4 * k + 2, time, class, symbol, price, 5, buy_order_id, sell_order_id, 'time' FROM sales ORDER BY 1
"""
_FILLS = """
    INSERT INTO fills (id, trade_id, order_id, participant_id, time, symbol, side, price, quantity, step, liquidity)
    SELECT 2 * trade_id - 2 + place, trade_id, (ARRAY[buy_order_id, sell_order_id])[place], firms[place], time, symbol,
        ('{buy,sell}'::side[])[place], price, 5, 'time', ('{maker,taker}'::liquidity[])[place]
    FROM sales, generate_series(1, 2) place ORDER BY 1
"""
_COMMANDS = """
    INSERT INTO commands (sequence, time, kind, participant_id, outcome, order_id)
    SELECT 4 * k + place, time, 'place_order', firms[place], CASE
        WHEN place < 4 THEN 'accepted' WHEN k % 20011 = 0 THEN 'locked_out' WHEN k % 1009 = 0 THEN 'repeated'
        WHEN k % 10 = 0 AND firms[place] = 'BIG' THEN 'bad_tick' ELSE 'accepted'
    END, 4 * k + place
    FROM blocks, generate_series(1, 4) place ORDER BY 1
"""
_AMENDMENTS = f"""
    INSERT INTO order_changes (order_id, time, type, last_fill_id, status, price, quantity)
    SELECT {LONG_ORDER}, time, 'order.amended', 4 * k, 'open', price, 10
    FROM blocks WHERE k > {LONG_ORDER // 4} AND k % 12 = 0 ORDER BY k LIMIT {ITS_AMENDMENTS}
"""


def _events(stream: str, usual: str, frequent: str, rare: str) -> str:
    """Each is about as long as a real one."""
    return f"""
        INSERT INTO event_pages (stream, first_sequence, last_sequence, events)
        SELECT '{stream}', min(k) + 1, max(k) + 1, string_agg(format(
            '{{"sequence":%s,"time":"2026-10-05T13:30:00.000000Z","type":"%s","data":{{"class":"%s","instrument":"%s",'
            '"bids":[{{"price":"2.00","quantity":10}}],"nbbo":{{"bid":"2.00","ask":"2.10"}}}}}}',
            k + 1, CASE WHEN k % 30011 = 0 THEN '{rare}' WHEN k % 5 = 0 THEN '{frequent}' ELSE '{usual}' END,
            class, symbol
        ), E'\\n' ORDER BY k)
        FROM blocks WHERE k < {EVENTS} GROUP BY k / 24 ORDER BY 2
    """


def load(conninfo: str) -> None:
    market_data = _events("market-data", "book.changed", "trade", "trade.busted")
    own_events = _events("BIG", "order.accepted", "order.filled", "fill.busted")
    stages = (_PLAN,), (_ORDERS, _FILLS, _TRADES, _COMMANDS, _AMENDMENTS, market_data, own_events), SUMS
    with ThreadPoolExecutor(3) as sessions:
        for stage in stages:
            list(sessions.map(lambda statement: sql(conninfo, f"{_SETTINGS}; {statement}"), stage))
    for statement in ("DROP TABLE blocks CASCADE", "VACUUM ANALYZE", "CHECKPOINT"):
        sql(conninfo, statement)
