-- Every view that reads `orders` is a security barrier, even if it only joins it: otherwise a reader's own condition
-- could be tried on a running auction's responses, and tell of them in an error or a notice.
-- An ORDER BY outside a barrier cannot use an index, so the long views have their own, which makes paging cheap.

--| A row for each firm's side of a trade, and for each fill reported from another exchange.
--| A Complex Order has a row for each leg.
CREATE VIEW reporting.fills WITH (security_barrier) AS
SELECT
    f.id,  --| The fill's id.
    f.time,  --| When it was filled, or reported from away.
    reporting_internal.trading_day(f.time) AS trading_day,  --| The New York date of that time.
    f.participant_id AS participant,  --| The firm.
    o.account,  --| The account that the order named, if any.
    o.account_type::text,  --| customer, professional, broker_dealer or market_maker.
    s.class_symbol AS class,  --| The option class.
    f.symbol,  --| The series, by its OCC symbol.
    s.expiry,  --| The series' expiry date.
    s.option_type::text,  --| call or put.
    s.strike_mills * 0.001 AS strike,  --| The strike in dollars, to three decimals.
    f.side::text,  --| buy or sell, in this series.
    reporting_internal.dollars(f.price) AS price,  --| Dollars a share.
    f.quantity,  --| Contracts.
    reporting_internal.premium(f.price, f.quantity) AS premium,  --| Price x quantity x 100, positive on either side.
    f.step::text,  --| The step of the rules that allocated it; routed if it was filled away.
    f.liquidity::text,  --| maker, taker or auction.
    reporting_internal.dollars(t.national_bid) AS nbbo_bid,  --| The national best bid just before. Null if none, or away.
    reporting_internal.dollars(t.national_ask) AS nbbo_ask,  --| The national best offer just before. Null if none, or away.
    f.order_id,  --| The order or quote side that was filled.
    o.client_order_id,  --| The firm's own name for that order.
    o.clearing_firm,  --| The clearing firm that the order named, if any.
    f.trade_id,  --| The trade. Null if it was filled away.
    t.auction_id,  --| The auction in which it traded, if any.
    f.package_id,  --| The row of complex_trades of which it is a leg, if any.
    f.venue  --| The exchange that filled a routed order. Null here.
FROM fills f
LEFT JOIN orders o ON o.id = f.order_id
LEFT JOIN trades t ON t.id = f.trade_id
LEFT JOIN series s ON s.symbol = f.symbol
ORDER BY f.id;

--| A row for each execution in one series on this exchange.
CREATE VIEW reporting.trades WITH (security_barrier) AS
SELECT
    t.id,  --| The trade's id.
    t.time,  --| When it traded.
    reporting_internal.trading_day(t.time) AS trading_day,  --| The New York date of that time.
    t.class_symbol AS class,  --| The option class.
    t.symbol,  --| The series, by its OCC symbol.
    s.expiry,  --| The series' expiry date.
    s.option_type::text,  --| call or put.
    s.strike_mills * 0.001 AS strike,  --| The strike in dollars, to three decimals.
    reporting_internal.dollars(t.price) AS price,  --| Dollars a share.
    t.quantity,  --| Contracts.
    reporting_internal.premium(t.price, t.quantity) AS premium,  --| Price x quantity x 100.
    t.step::text,  --| The step of the rules that allocated it.
    b.participant_id AS buy_participant,  --| The firm that bought.
    b.account_type::text AS buy_account_type,  --| The account type of the order that bought.
    t.buy_order_id,  --| The order or quote side that bought.
    a.participant_id AS sell_participant,  --| The firm that sold.
    a.account_type::text AS sell_account_type,  --| The account type of the order that sold.
    t.sell_order_id,  --| The order or quote side that sold.
    reporting_internal.dollars(t.national_bid) AS nbbo_bid,  --| The national best bid just before, if there was one.
    reporting_internal.dollars(t.national_ask) AS nbbo_ask,  --| The national best offer just before, if there was one.
    t.auction_id,  --| The auction in which it traded, if any.
    t.package_id  --| The row of complex_trades of which it is a leg, if any.
FROM trades t
LEFT JOIN orders b ON b.id = t.buy_order_id
LEFT JOIN orders a ON a.id = t.sell_order_id
LEFT JOIN series s ON s.symbol = t.symbol
ORDER BY t.id;

--| A row for each execution of a strategy, in its strategy id's terms, however the orders wrote their legs.
CREATE VIEW reporting.complex_trades WITH (security_barrier) AS
SELECT
    p.id,  --| The package_id that its legs carry in trades and fills.
    p.time,  --| When it traded.
    reporting_internal.trading_day(p.time) AS trading_day,  --| The New York date of that time.
    p.class_symbol AS class,  --| The option class.
    p.strategy_id AS strategy,  --| The strategy id: its legs sorted by symbol, the first a buy.
    reporting_internal.dollars(p.net_price) AS net_price,  --| Dollars a share for one unit. Negative: the buyer is paid.
    p.units AS quantity,  --| Units of the strategy.
    reporting_internal.premium(p.net_price, p.units) AS premium,  --| Net price x quantity x 100.
    p.step::text,  --| The step of the rules that allocated it.
    b.participant_id AS buy_participant,  --| The firm that bought the strategy. Null: the leg books.
    p.buy_order_id,  --| The Complex Order that bought. Null: the leg books.
    a.participant_id AS sell_participant,  --| The firm that sold the strategy. Null: the leg books.
    p.sell_order_id,  --| The Complex Order that sold. Null: the leg books.
    reporting_internal.dollars(p.range_low) AS extended_cnbbo_bid,  --| The low end of the Extended cNBBO just before.
    reporting_internal.dollars(p.range_high) AS extended_cnbbo_ask,  --| The high end of the Extended cNBBO just before.
    p.auction_id  --| The auction in which it traded, if any.
FROM packages p
LEFT JOIN orders b ON b.id = p.buy_order_id
LEFT JOIN orders a ON a.id = p.sell_order_id
ORDER BY p.id;

--| A row for each accepted order and quote side, as it stands now.
--| A response to an auction appears once that auction has ended.
CREATE VIEW reporting.orders WITH (security_barrier) AS
SELECT
    o.id,  --| The order's id.
    o.received_at AS time,  --| When the exchange received it.
    reporting_internal.trading_day(o.received_at) AS trading_day,  --| The New York date of that time.
    o.participant_id AS participant,  --| The firm.
    o.client_order_id,  --| The firm's own name for it.
    o.account,  --| The account that it named, if any.
    o.account_type::text,  --| customer, professional, broker_dealer or market_maker.
    o.kind::text,  --| order, quote, agency, primary, improvement or cross.
    o.class_symbol AS class,  --| The option class.
    o.symbol,  --| The series. Null for a Complex Order.
    o.strategy_id AS strategy,  --| A Complex Order's strategy id.
    o.reversed,  --| True if its legs are the strategy id's, each on the other side.
    o.side::text,  --| buy or sell, as the firm wrote it.
    o.type::text,  --| limit, market or market_on_open.
    o.time_in_force::text,  --| day, gtc, session, ioc or fok.
    reporting_internal.dollars(o.price) AS price,  --| Its limit now, in dollars a share, for the legs as written.
    o.quantity,  --| Its total now: contracts, or units of a strategy.
    o.filled_quantity,  --| How much has been filled, here and away.
    CASE o.status WHEN 'cancelled' THEN 0 ELSE o.quantity - o.filled_quantity END
        AS remaining_quantity,  --| How much can still be filled; 0 once cancelled.
    o.status::text,  --| open, exposed, directed, routed, in_auction, filled or cancelled.
    o.cancel_reason::text,  --| Why it was cancelled. On a routed order, the cancel that awaits its return.
    reporting_internal.dollars(o.entered_price) AS entered_price,  --| Its limit before any amendment.
    o.entered_quantity,  --| Its quantity before any amendment.
    o.position_effect::text,  --| open or close, if it said.
    o.clearing_firm,  --| The clearing firm that it named, if any.
    o.preferred_market_maker,  --| The Preferred Market Maker that it named, if any.
    o.directed_to,  --| The Market Maker to which it was directed, if any.
    o.expose,  --| Whether it may be exposed at the away best.
    o.route,  --| Whether it may be routed away.
    o.iso,  --| Whether it is an intermarket sweep order.
    o.auction_id,  --| The auction that it started or answered, if any.
    o.updated_at  --| When it last changed. For a filled or cancelled order, when it finished.
FROM orders o
WHERE o.kind <> 'improvement' OR o.auction_id NOT IN (SELECT id FROM auctions WHERE ended_at IS NULL)
ORDER BY o.id;

--| A row for each order and quote side that rests or is exposed at a price now. A Complex Order is in its strategy
--| id's terms. Legging Orders, which are never stored, and auction orders are not here.
CREATE VIEW reporting.book WITH (security_barrier) AS
SELECT
    o.id AS order_id,  --| The order or quote side.
    o.class_symbol AS class,  --| The option class.
    o.symbol,  --| The series. Null for a Complex Order.
    o.strategy_id AS strategy,  --| A Complex Order's strategy id.
    CASE WHEN (o.side = 'buy') <> o.reversed THEN 'buy' ELSE 'sell' END AS side,  --| buy or sell.
    reporting_internal.dollars(coalesce(o.exposed_price, o.price) * CASE WHEN o.reversed THEN -1 ELSE 1 END)
        AS price,  --| Where it stands, in dollars a share: its limit, or the price at which it is exposed.
    o.quantity - o.filled_quantity AS quantity,  --| What remains: contracts, or units of a strategy.
    o.priority,  --| Its time priority. At one price, the lowest is first.
    o.status::text,  --| open or exposed. An exposed order is no part of the NBBO.
    o.kind::text,  --| order or quote.
    o.participant_id AS participant,  --| The firm.
    o.account,  --| The account that it named, if any.
    o.account_type::text,  --| customer, professional, broker_dealer or market_maker.
    o.received_at AS time  --| When the exchange received it.
FROM orders o
WHERE o.status IN ('open', 'exposed') AND coalesce(o.exposed_price, o.price) IS NOT NULL;

--| What each account has bought and sold in each series, here and by routing, since the exchange began.
--| It knows nothing of exercise, assignment, expiry or trading elsewhere.
CREATE VIEW reporting.positions WITH (security_barrier) AS
SELECT
    p.participant_id AS participant,  --| The firm.
    p.account,  --| The account. Null for the orders and quotes that named none.
    p.account_type::text,  --| customer, professional, broker_dealer or market_maker.
    p.class_symbol AS class,  --| The option class.
    p.symbol,  --| The series, by its OCC symbol.
    s.expiry,  --| The series' expiry date.
    s.option_type::text,  --| call or put.
    s.strike_mills * 0.001 AS strike,  --| The strike in dollars, to three decimals.
    p.bought,  --| Contracts bought.
    p.sold,  --| Contracts sold.
    p.bought - p.sold AS quantity,  --| Bought less sold. Negative: short.
    reporting_internal.premium(p.net_cents, 1) AS net_premium  --| Premium paid less premium received, in dollars.
FROM (
    SELECT
        f.participant_id, o.account, o.account_type, o.class_symbol, f.symbol,
        sum(CASE f.side WHEN 'buy' THEN f.quantity ELSE 0 END) AS bought,
        sum(CASE f.side WHEN 'sell' THEN f.quantity ELSE 0 END) AS sold,
        sum(f.price * CASE f.side WHEN 'buy' THEN f.quantity ELSE -f.quantity END) AS net_cents
    FROM fills f
    JOIN orders o ON o.id = f.order_id
    GROUP BY 1, 2, 3, 4, 5
) p
JOIN series s ON s.symbol = p.symbol;

--| A row for each series and trading day on which it traded on this exchange. Legs of Complex Orders count.
CREATE VIEW reporting.daily_volume AS
SELECT
    reporting_internal.trading_day(t.time) AS trading_day,  --| The New York date.
    t.class_symbol AS class,  --| The option class.
    t.symbol,  --| The series, by its OCC symbol.
    count(*) AS trades,  --| How many trades.
    sum(t.quantity) AS quantity,  --| Contracts, each counted once.
    reporting_internal.premium(sum(t.price * t.quantity), 1) AS premium,  --| The sum of price x quantity x 100.
    reporting_internal.dollars((min(ARRAY[t.id, t.price]))[2]) AS first_price,  --| The price of the day's first trade.
    reporting_internal.dollars(max(t.price)) AS high_price,  --| The day's highest price.
    reporting_internal.dollars(min(t.price)) AS low_price,  --| The day's lowest price.
    reporting_internal.dollars((max(ARRAY[t.id, t.price]))[2]) AS last_price  --| The price of the day's latest trade.
FROM trades t
GROUP BY 1, 2, 3;

-- What each auction's agency order traded, and how much better that was than the national best at the start.
CREATE VIEW reporting_internal.auction_results AS
SELECT
    a.id,
    sum(e.quantity) AS quantity,
    sum(e.price * e.quantity) AS cents,
    sum(better.cents * e.quantity) AS cents_better,
    sum(e.quantity * (better.cents > 0)::int) AS quantity_improved
FROM (
    SELECT auction_id, false AS complex, buy_order_id, sell_order_id, price, quantity
    FROM trades WHERE auction_id IS NOT NULL
    UNION ALL
    SELECT auction_id, true, buy_order_id, sell_order_id, net_price, units FROM packages WHERE auction_id IS NOT NULL
) e
JOIN auctions a
    ON a.id = e.auction_id AND e.complex = (a.kind = 'copip') AND a.agency_order_id IN (e.buy_order_id, e.sell_order_id)
CROSS JOIN LATERAL (
    SELECT CASE a.side WHEN 'buy' THEN a.national_ask - e.price ELSE e.price - a.national_bid END AS cents
) better
GROUP BY a.id;

--| A row for each auction that has ended, with its price improvement. A COPIP is in its strategy id's terms.
CREATE VIEW reporting.auctions WITH (security_barrier) AS
SELECT
    a.id,  --| The auction's id.
    a.started_at AS time,  --| When it started.
    reporting_internal.trading_day(a.started_at) AS trading_day,  --| The New York date of that time.
    a.kind::text,  --| pip, copip, facilitation or solicitation.
    contra.participant_id AS participant,  --| The Initiating Participant, which entered the primary order.
    agency.participant_id AS agency_participant,  --| The agency order's firm: another only for a Directed Order.
    a.class_symbol AS class,  --| The option class.
    agency.symbol,  --| The series. Null for a COPIP.
    agency.strategy_id AS strategy,  --| A COPIP's strategy id.
    a.side::text,  --| The agency order's side.
    a.quantity,  --| The agency order's size: contracts, or units of a strategy.
    agency.account_type::text,  --| The agency order's account type.
    reporting_internal.dollars(a.start_price) AS start_price,  --| The price that the primary order guaranteed.
    a.auto_match,  --| Whether the primary order matched competing interest.
    reporting_internal.dollars(a.auto_match_limit) AS auto_match_limit,  --| How far it would match, if it set a limit.
    a.surrender_quantity,  --| The primary order's Surrender Quantity.
    reporting_internal.dollars(a.national_bid) AS nbbo_bid,  --| The national best bid at the start; for a COPIP, the cNBB.
    reporting_internal.dollars(a.national_ask) AS nbbo_ask,  --| The national best offer at the start; for a COPIP, the cNBO.
    a.ended_at,  --| When it ended.
    a.end_reason::text,  --| timer, unrelated_order, filled, class_not_open or system_error.
    coalesce(responses.count, 0) AS responses,  --| How many Improvement Orders answered it, cancelled ones included.
    agency.filled_quantity,  --| How much of the agency order was filled.
    contra.filled_quantity AS primary_quantity,  --| How much of that went to the primary order.
    round(reporting_internal.dollars(r.cents) / r.quantity, 4)
        AS average_price,  --| The agency order's average price, to four decimals. Null if nothing traded.
    r.quantity_improved,  --| How much traded at a better price than the NBO (for a buy) or NBB (for a sell) at the start.
    reporting_internal.premium(r.cents_better, 1)
        AS price_improvement,  --| Dollars of premium gained over that price. Null if there was none, or nothing traded.
    a.agency_order_id,  --| The agency order.
    a.primary_order_id  --| The Primary Improvement Order.
FROM auctions a
JOIN orders agency ON agency.id = a.agency_order_id
JOIN orders contra ON contra.id = a.primary_order_id
LEFT JOIN reporting_internal.auction_results r ON r.id = a.id
LEFT JOIN (
    SELECT auction_id, count(*) FROM orders
    WHERE kind = 'improvement' AND auction_id NOT IN (SELECT id FROM auctions WHERE ended_at IS NULL)
    GROUP BY auction_id
) responses ON responses.auction_id = a.id
WHERE a.ended_at IS NOT NULL;
