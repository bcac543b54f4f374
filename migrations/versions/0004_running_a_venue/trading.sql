-- The views of trading follow corrections: busted trades are left out, and adjusted ones show their new price.

--| A row for each firm's side of a trade that is not busted, and for each fill reported from another exchange.
--| A Complex Order has a row for each leg.
CREATE OR REPLACE VIEW reporting.fills WITH (security_barrier) AS
SELECT
    f.id,
    f.time,
    reporting_internal.trading_day(f.time) AS trading_day,
    f.participant_id AS participant,
    o.account,
    o.account_type::text,
    s.class_symbol AS class,
    f.symbol,
    s.expiry,
    s.option_type::text,
    s.strike_mills * 0.001 AS strike,
    f.side::text,
    reporting_internal.dollars(coalesce(f.adjusted_price, f.price)) AS price,  --| Dollars a share, after any adjustment.
    f.quantity,
    reporting_internal.premium(coalesce(f.adjusted_price, f.price), f.quantity) AS premium,
    f.step::text,
    f.liquidity::text,
    reporting_internal.dollars(t.national_bid) AS nbbo_bid,
    reporting_internal.dollars(t.national_ask) AS nbbo_ask,
    f.order_id,
    o.client_order_id,
    o.clearing_firm,
    f.trade_id,
    t.auction_id,
    f.package_id,
    f.venue,
    f.status::text  --| good, or adjusted if the MOC has changed its price.
FROM fills f
LEFT JOIN orders o ON o.id = f.order_id
LEFT JOIN trades t ON t.id = f.trade_id
LEFT JOIN series s ON s.symbol = f.symbol
WHERE f.status <> 'busted'
ORDER BY f.id;

--| A row for each execution in one series on this exchange, unless it has been busted.
CREATE OR REPLACE VIEW reporting.trades WITH (security_barrier) AS
SELECT
    t.id,
    t.time,
    reporting_internal.trading_day(t.time) AS trading_day,
    t.class_symbol AS class,
    t.symbol,
    s.expiry,
    s.option_type::text,
    s.strike_mills * 0.001 AS strike,
    reporting_internal.dollars(coalesce(t.adjusted_price, t.price)) AS price,  --| Dollars a share, after any adjustment.
    t.quantity,
    reporting_internal.premium(coalesce(t.adjusted_price, t.price), t.quantity) AS premium,
    t.step::text,
    b.participant_id AS buy_participant,
    b.account_type::text AS buy_account_type,
    t.buy_order_id,
    a.participant_id AS sell_participant,
    a.account_type::text AS sell_account_type,
    t.sell_order_id,
    reporting_internal.dollars(t.national_bid) AS nbbo_bid,
    reporting_internal.dollars(t.national_ask) AS nbbo_ask,
    t.auction_id,
    t.package_id,
    t.status::text  --| good, or adjusted if the MOC has changed its price.
FROM trades t
LEFT JOIN orders b ON b.id = t.buy_order_id
LEFT JOIN orders a ON a.id = t.sell_order_id
LEFT JOIN series s ON s.symbol = t.symbol
WHERE t.status <> 'busted'
ORDER BY t.id;

--| A row for each execution of a strategy that is not busted, in its strategy id's terms, however the orders wrote
--| their legs.
CREATE OR REPLACE VIEW reporting.complex_trades WITH (security_barrier) AS
SELECT
    p.id,
    p.time,
    reporting_internal.trading_day(p.time) AS trading_day,
    p.class_symbol AS class,
    p.strategy_id AS strategy,
    reporting_internal.dollars(p.net_price) AS net_price,
    p.units AS quantity,
    reporting_internal.premium(p.net_price, p.units) AS premium,
    p.step::text,
    b.participant_id AS buy_participant,
    p.buy_order_id,
    a.participant_id AS sell_participant,
    p.sell_order_id,
    reporting_internal.dollars(p.range_low) AS extended_cnbbo_bid,
    reporting_internal.dollars(p.range_high) AS extended_cnbbo_ask,
    p.auction_id
FROM packages p
LEFT JOIN orders b ON b.id = p.buy_order_id
LEFT JOIN orders a ON a.id = p.sell_order_id
WHERE NOT p.busted
ORDER BY p.id;

CREATE VIEW reporting_internal.standing_trades AS
SELECT id, time, class_symbol, symbol, coalesce(adjusted_price, price) AS price, quantity,
    buy_order_id, sell_order_id, auction_id
FROM trades WHERE status <> 'busted';

CREATE OR REPLACE VIEW reporting.daily_volume AS
SELECT
    reporting_internal.trading_day(t.time) AS trading_day,
    t.class_symbol AS class,
    t.symbol,
    count(*) AS trades,
    sum(t.quantity) AS quantity,
    reporting_internal.premium(sum(t.price * t.quantity), 1) AS premium,
    reporting_internal.dollars((min(ARRAY[t.id, t.price]))[2]) AS first_price,
    reporting_internal.dollars(max(t.price)) AS high_price,
    reporting_internal.dollars(min(t.price)) AS low_price,
    reporting_internal.dollars((max(ARRAY[t.id, t.price]))[2]) AS last_price
FROM reporting_internal.standing_trades t
GROUP BY 1, 2, 3;

CREATE OR REPLACE VIEW reporting_internal.auction_results AS
SELECT
    a.id,
    sum(e.quantity) AS quantity,
    sum(e.price * e.quantity) AS cents,
    sum(better.cents * e.quantity) AS cents_better,
    sum(e.quantity * (better.cents > 0)::int) AS quantity_improved
FROM (
    SELECT auction_id, false AS complex, buy_order_id, sell_order_id, price, quantity
    FROM reporting_internal.standing_trades WHERE auction_id IS NOT NULL
    UNION ALL
    SELECT auction_id, true, buy_order_id, sell_order_id, net_price, units
    FROM packages WHERE auction_id IS NOT NULL AND NOT busted
) e
JOIN auctions a
    ON a.id = e.auction_id AND e.complex = (a.kind = 'copip') AND a.agency_order_id IN (e.buy_order_id, e.sell_order_id)
CROSS JOIN LATERAL (
    SELECT CASE a.side WHEN 'buy' THEN a.national_ask - e.price ELSE e.price - a.national_bid END AS cents
) better
GROUP BY a.id;

COMMENT ON COLUMN reporting.auctions.end_reason IS
    'timer, unrelated_order, filled, class_not_open, expired, delisted or system_error.';

--| A row for each time that the MOC busted a trade or adjusted its price. Busting a package gives a row for each leg.
CREATE VIEW reporting.trade_corrections WITH (security_barrier) AS
SELECT
    c.id,  --| The row's id.
    c.time,  --| When the trade was corrected.
    reporting_internal.trading_day(c.time) AS trading_day,  --| The New York date of that time.
    c.trade_id,  --| The trade.
    CASE WHEN c.new_price IS NULL THEN 'bust' ELSE 'adjust' END AS kind,  --| bust or adjust.
    reporting_internal.dollars(c.old_price) AS old_price,  --| Its price until then, in dollars a share.
    reporting_internal.dollars(c.new_price) AS new_price,  --| Its price from then on. Null for a bust.
    c.reason,  --| The reason given.
    sender.key_id AS by_key_id,  --| The number under which the MOC lists the key that did it. It is no secret.
    t.time AS traded_at,  --| When the trade was made.
    reporting_internal.dollars(t.price) AS original_price,  --| The price at which it was made.
    t.quantity,  --| Contracts.
    t.class_symbol AS class,  --| The option class.
    t.symbol,  --| The series, by its OCC symbol.
    b.participant_id AS buy_participant,  --| The firm that bought.
    a.participant_id AS sell_participant,  --| The firm that sold.
    t.package_id  --| The package of which it is a leg, if any.
FROM trade_corrections c
JOIN trades t ON t.id = c.trade_id
LEFT JOIN orders b ON b.id = t.buy_order_id
LEFT JOIN orders a ON a.id = t.sell_order_id
LEFT JOIN reporting_internal.senders sender ON sender.sequence = c.sequence;

-- Rule 13.3's table, in cents.
CREATE FUNCTION reporting_internal.obvious_amount(theoretical bigint) RETURNS integer IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN theoretical < 200 THEN 25
    WHEN theoretical <= 500 THEN 40
    WHEN theoretical <= 1000 THEN 50
    WHEN theoretical <= 2000 THEN 80
    WHEN theoretical <= 5000 THEN 100
    WHEN theoretical <= 10000 THEN 150
    ELSE 200
END;

--| A row for each trade whose price is far enough from its Theoretical Price to be an obvious error, outside packages
--| and the opening. A trade leaves this list when it is busted, or adjusted to a price that is near enough.
CREATE VIEW reporting.obvious_errors WITH (security_barrier) AS
SELECT
    t.id AS trade_id,  --| The trade.
    t.time,  --| When it traded.
    reporting_internal.trading_day(t.time) AS trading_day,  --| The New York date of that time.
    t.class_symbol AS class,  --| The option class.
    t.symbol,  --| The series, by its OCC symbol.
    reporting_internal.dollars(t.price) AS price,  --| Dollars a share, after any adjustment.
    t.quantity,  --| Contracts.
    reporting_internal.dollars(theoretical.price)
        AS theoretical_price,  --| The NBO if it traded above that, or the NBB if below, before its command first traded there.
    reporting_internal.dollars(reporting_internal.obvious_amount(theoretical.price))
        AS minimum_amount,  --| How far from that price a trade must be to be listed.
    b.participant_id AS buy_participant,  --| The firm that bought.
    b.account_type::text AS buy_account_type,  --| The account type of the order that bought.
    a.participant_id AS sell_participant,  --| The firm that sold.
    a.account_type::text AS sell_account_type  --| The account type of the order that sold.
FROM (
    SELECT id, time, class_symbol, symbol, coalesce(adjusted_price, price) AS price, quantity, status, step, package_id,
        buy_order_id, sell_order_id, first_value(national_bid) OVER same AS bid, first_value(national_ask) OVER same AS ask
    FROM trades
    -- The time and the class add nothing to the grouping, but let a reader's filter on them reach the table.
    WINDOW same AS (PARTITION BY sequence, symbol, time, class_symbol ORDER BY id)
) t
CROSS JOIN LATERAL (SELECT CASE WHEN t.price > t.ask THEN t.ask WHEN t.price < t.bid THEN t.bid END) theoretical (price)
LEFT JOIN orders b ON b.id = t.buy_order_id
LEFT JOIN orders a ON a.id = t.sell_order_id
WHERE abs(t.price - theoretical.price) >= reporting_internal.obvious_amount(theoretical.price)
    AND t.status <> 'busted' AND t.package_id IS NULL AND t.step <> 'opening';
