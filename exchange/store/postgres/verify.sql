-- Each query gives a sentence for each thing that is wrong. Prices are in cents.
-- verify.py adds the checks for gaps and for references.

-- check: commands are in time order
SELECT format('Command %s is stamped before the one that precedes it.', sequence)
FROM (SELECT sequence, time, lag(time) OVER (ORDER BY sequence) AS before FROM commands) stamps
WHERE time < before;

-- check: each stream's events have no gaps
SELECT format('The stream %s goes from event %s to %s.', stream, before, first_sequence)
FROM (
    SELECT stream, first_sequence,
        lag(last_sequence, 1, coalesce(last_event, 0)) OVER (PARTITION BY stream ORDER BY last_sequence) AS before
    FROM event_pages LEFT JOIN archived_streams USING (stream)
) pages
WHERE first_sequence <> before + 1;

-- check: pages hold the events that they claim
SELECT format('The page of %s from %s to %s holds other events.', stream, first_sequence, last_sequence)
FROM event_pages
WHERE ARRAY(SELECT substring(line FROM '^\D*(\d+)') FROM string_to_table(events, E'\n') line)
    IS DISTINCT FROM ARRAY(SELECT CAST(generate_series(first_sequence, last_sequence) AS text));

-- check: orders agree with their fills
WITH due AS (
    SELECT o.id AS order_id, o.participant_id, coalesce(l.symbol, o.symbol) AS symbol,
        coalesce(l.side = o.side, o.side = 'buy') AS buys, o.filled_quantity * coalesce(l.ratio, 1) AS quantity
    FROM orders o LEFT JOIN order_legs l ON l.order_id = o.id
    WHERE o.filled_quantity <> 0
), got AS (
    SELECT order_id, participant_id, symbol, side = 'buy' AS buys, sum(quantity) AS quantity
    FROM fills GROUP BY 1, 2, 3, 4
)
SELECT format(
    'Order %s of %s %s %s of %s by its own row, and %s by its fills.',
    order_id, participant_id, CASE WHEN buys THEN 'bought' ELSE 'sold' END,
    coalesce(due.quantity, 0), symbol, coalesce(got.quantity, 0)
)
FROM due FULL JOIN got USING (order_id, participant_id, symbol, buys)
WHERE due.quantity IS DISTINCT FROM got.quantity;

-- check: orders' statuses agree with their quantities
SELECT format('Order %s is %s, with %s of %s filled.', id, status, filled_quantity, quantity)
FROM orders
WHERE filled_quantity NOT BETWEEN 0 AND quantity OR (status = 'filled') <> (filled_quantity = quantity);

-- check: no client_order_id is used twice
SELECT format('The orders %s of %s share a client_order_id.', array_agg(id ORDER BY id), participant_id)
FROM orders WHERE client_order_id IS NOT NULL
GROUP BY participant_id, client_order_id HAVING count(*) > 1;

-- check: each trade has its two fills
SELECT format('Trade %s does not have just one buy and one sell that agree with it.', t.id)
FROM trades t LEFT JOIN fills f ON f.trade_id = t.id
GROUP BY t.id
HAVING count(f.id) <> 2 OR count(DISTINCT f.side) <> 2 OR bool_or(
    (f.order_id, f.symbol, f.price, f.quantity, f.time, f.step, f.package_id, f.status, f.adjusted_price) IS DISTINCT FROM (
        CASE f.side WHEN 'buy' THEN t.buy_order_id ELSE t.sell_order_id END,
        t.symbol, t.price, t.quantity, t.time, t.step, t.package_id, t.status, t.adjusted_price
    )
);

-- check: trades agree with their corrections
SELECT format('Trade %s is %s at %s cents, which its corrections do not explain.', t.id, t.status, now.price)
FROM trades t CROSS JOIN LATERAL (SELECT coalesce(t.adjusted_price, t.price) AS price) now
LEFT JOIN (SELECT DISTINCT ON (trade_id) * FROM trade_corrections ORDER BY trade_id, id DESC) c ON c.trade_id = t.id
WHERE (CAST(t.status AS text), now.price) <> (
    CASE WHEN c.id IS NULL THEN 'good' WHEN c.new_price IS NULL THEN 'busted' ELSE 'adjusted' END,
    coalesce(c.new_price, c.old_price, t.price)
);

-- check: each correction follows from the one before
SELECT format('Correction %s of trade %s starts from a price that the trade did not have.', id, trade_id)
FROM (
    SELECT c.id, trade_id, old_price, lag(new_price, 1, t.price) OVER (PARTITION BY trade_id ORDER BY c.id) AS before
    FROM trade_corrections c JOIN trades t ON t.id = c.trade_id
) corrections
WHERE old_price IS DISTINCT FROM before;

-- check: a package is busted whole, and never adjusted
SELECT format('Trade %s is %s, and its package %s is not.', t.id, t.status, p.id)
FROM trades t JOIN packages p ON p.id = t.package_id
WHERE CAST(t.status AS text) <> CASE WHEN p.busted THEN 'busted' ELSE 'good' END;

-- check: orders' average prices agree with their fills
SELECT format('The average price of order %s is not that of its fills.', o.id)
FROM orders o JOIN (
    SELECT order_id,
        sum(coalesce(adjusted_price, price) * CASE side WHEN 'buy' THEN quantity ELSE -quantity END)
            FILTER (WHERE status <> 'busted') AS paid,
        sum(quantity) FILTER (WHERE status = 'busted') AS busted
    FROM fills GROUP BY 1
) f ON f.order_id = o.id
LEFT JOIN (SELECT order_id, sum(ratio) AS contracts FROM order_legs GROUP BY 1) unit ON unit.order_id = o.id
WHERE coalesce(o.filled_cents, 0) * CASE o.side WHEN 'buy' THEN 1 ELSE -1 END <> coalesce(f.paid, 0)
    OR coalesce(o.busted_quantity, 0) * coalesce(unit.contracts, 1) <> coalesce(f.busted, 0);

-- check: away fills agree with route reports
SELECT format(
    'Order %s has %s filled away, and %s reported.', order_id, coalesce(away.quantity, 0), coalesce(told.quantity, 0)
)
FROM (SELECT order_id, sum(quantity) AS quantity FROM fills WHERE trade_id IS NULL GROUP BY 1) away
FULL JOIN (SELECT order_id, sum(filled_quantity) AS quantity FROM route_reports GROUP BY 1) told USING (order_id)
WHERE coalesce(away.quantity, 0) <> coalesce(told.quantity, 0);

-- check: packages agree with their legs' quantities
WITH due AS (
    SELECT id AS package_id, split_part(leg, '.', 2) AS symbol,
        units * CAST(substring(leg FROM '^[BS](\d+)') AS bigint) AS quantity
    FROM packages, string_to_table(strategy_id, '_') leg
), got AS (
    SELECT package_id, symbol, sum(quantity) AS quantity FROM trades WHERE package_id IS NOT NULL GROUP BY 1, 2
)
SELECT format(
    'Package %s needs %s of %s, and its trades have %s.',
    package_id, coalesce(due.quantity, 0), symbol, coalesce(got.quantity, 0)
)
FROM due FULL JOIN got USING (package_id, symbol)
WHERE due.quantity IS DISTINCT FROM got.quantity;

-- check: packages agree with their legs' prices
SELECT format('The legs of package %s do not add up to its net price of %s cents.', p.id, p.net_price)
FROM packages p CROSS JOIN string_to_table(p.strategy_id, '_') leg
JOIN trades t ON t.package_id = p.id AND t.symbol = split_part(leg, '.', 2)
GROUP BY p.id, p.net_price, p.units
HAVING sum(t.price * t.quantity * CASE WHEN starts_with(leg, 'B') THEN 1 ELSE -1 END) <> p.net_price * p.units;

-- check: no order trades through its limit
WITH executions AS (  -- in the terms of the series or of the strategy id
    SELECT f.order_id, f.amended_limit, f.side, priced.price
    FROM fills f JOIN orders o ON o.id = f.order_id,
    -- An adjustment may pass any limit but a customer's.
    LATERAL (VALUES (f.price, true), (f.adjusted_price, o.account_type = 'customer')) priced (price, is_bound)
    WHERE o.symbol IS NOT NULL AND f.trade_id IS NOT NULL AND priced.price IS NOT NULL AND priced.is_bound
    UNION ALL
    SELECT party.order_id, f.amended_limit, CAST(party.side AS side), p.net_price
    FROM packages p CROSS JOIN LATERAL (VALUES (p.buy_order_id, 'buy'), (p.sell_order_id, 'sell')) party (order_id, side)
    JOIN (SELECT DISTINCT package_id, order_id, amended_limit FROM fills WHERE package_id IS NOT NULL) f
        ON (f.package_id, f.order_id) = (p.id, party.order_id)
), judged AS (
    SELECT e.*, CASE
        WHEN a.auto_match THEN a.auto_match_limit
        ELSE coalesce(e.amended_limit, o.entered_price) * CASE WHEN o.reversed THEN -1 ELSE 1 END
    END AS bound
    FROM executions e JOIN orders o ON o.id = e.order_id
    LEFT JOIN auctions a ON a.primary_order_id = o.id
)
SELECT format('Order %s traded at %s cents, through its limit of %s.', order_id, price, bound)
FROM judged WHERE CASE side WHEN 'buy' THEN price > bound ELSE price < bound END;

-- check: no market order trades beyond its band
SELECT format('Order %s traded at %s cents, and its band ended at %s.', o.id, f.price, o.band_end)
FROM orders o JOIN fills f ON f.order_id = o.id AND f.trade_id IS NOT NULL
WHERE o.kind = 'order' AND CASE o.side WHEN 'buy' THEN f.price > o.band_end ELSE f.price < o.band_end END;

-- check: auctions' allocations agree with their agency orders
SELECT format(
    'Auction %s allocated %s, and its agency order filled %s.', a.id, coalesce(s.quantity, 0), o.filled_quantity
)
FROM auctions a JOIN orders o ON o.id = a.agency_order_id
LEFT JOIN (SELECT auction_id, sum(quantity) AS quantity FROM auction_allocations GROUP BY 1) s ON s.auction_id = a.id
WHERE coalesce(s.quantity, 0) <> o.filled_quantity;

-- check: auctions' allocations agree with their trades
WITH due AS (
    SELECT s.auction_id, s.order_id, s.price, sum(s.quantity) AS quantity
    FROM auction_allocations s WHERE s.order_id IS NOT NULL AND s.quantity > 0 GROUP BY 1, 2, 3
), executions AS (
    SELECT t.auction_id, t.buy_order_id, t.sell_order_id, t.price, t.quantity
    FROM trades t JOIN auctions a ON a.id = t.auction_id AND a.instrument = t.symbol
    UNION ALL
    SELECT auction_id, buy_order_id, sell_order_id, net_price, units FROM packages WHERE auction_id IS NOT NULL
), got AS (
    SELECT auction_id, contra.order_id, price, sum(e.quantity) AS quantity
    FROM executions e JOIN auctions a ON a.id = e.auction_id,
    LATERAL (SELECT CASE a.side WHEN 'buy' THEN sell_order_id ELSE buy_order_id END) contra (order_id)
    WHERE contra.order_id IS NOT NULL GROUP BY 1, 2, 3
)
SELECT format(
    'Auction %s allocated %s to order %s at %s cents, which traded %s there.',
    auction_id, coalesce(due.quantity, 0), order_id, price, coalesce(got.quantity, 0)
)
FROM due FULL JOIN got USING (auction_id, order_id, price)
WHERE due.quantity IS DISTINCT FROM got.quantity;

-- check: no auction trades worse than its start price
SELECT format('Auction %s allocated at %s cents, and started at %s.', a.id, s.price, a.start_price)
FROM auctions a JOIN auction_allocations s ON s.auction_id = a.id
WHERE s.quantity > 0 AND CASE a.side WHEN 'buy' THEN s.price > a.start_price ELSE s.price < a.start_price END;

-- check: a finished auction has filled its agency order
SELECT format('Auction %s has ended with %s of its %s filled.', a.id, o.filled_quantity, a.quantity)
FROM auctions a JOIN orders o ON o.id = a.agency_order_id
WHERE a.end_reason <> 'system_error' AND a.kind <> 'solicitation' AND o.filled_quantity <> a.quantity;

-- check: no order outlives its auction
SELECT format('Order %s is in an auction that is not running.', o.id)
FROM orders o LEFT JOIN auctions a ON a.id = o.auction_id AND a.ended_at IS NULL
WHERE o.status = 'in_auction' AND a.id IS NULL;

-- check: no order outlives its session
SELECT format('Order %s is %s, but its session %s has ended.', o.id, o.status, s.id)
FROM orders o JOIN sessions s ON s.id = o.session_id
WHERE s.ended_at IS NOT NULL AND o.status IN ('open', 'exposed', 'directed');

-- check: positions agree with the fills
SELECT format('The position of %s in %s is not the sum of its fills.', participant_id, symbol)
FROM (SELECT * FROM holdings WHERE bought + sold <> 0 OR net_cents <> 0) kept
FULL JOIN reporting_internal.holdings_from_fills summed USING (participant_id, symbol, account_type, account)
WHERE (kept.bought, kept.sold, kept.net_cents) IS DISTINCT FROM (summed.bought, summed.sold, summed.net_cents);

-- check: candles agree with the trades
SELECT format('The candle of %s at %s does not agree with its trades.', symbol, minute)
FROM (SELECT * FROM minute_bars WHERE volume <> 0) kept
FULL JOIN reporting_internal.bars_from_trades drawn USING (symbol, minute)
WHERE (kept.open, kept.high, kept.low, kept.close, kept.volume)
    IS DISTINCT FROM (drawn.open, drawn.high, drawn.low, drawn.close, drawn.volume);

-- check: each FIX session's messages are numbered up to its next number
SELECT format('The messages of FIX session %s do not go on from %s.', fix_session, last_number)
FROM (
    SELECT m.*, lead(first_number, 1, CASE WHEN m.resets = s.resets THEN s.next_out ELSE last_number + 1 END)
        OVER (PARTITION BY fix_session, m.resets ORDER BY last_number) AS next,
        m.resets < s.resets AS is_earlier,
        (SELECT coalesce(sum(last - first + 1), 0) FROM jsonb_to_recordset(s.carried) r (first bigint, last bigint)) AS carried
    FROM fix_messages m JOIN fix_sessions s ON s.id = m.fix_session
) pages
-- After the Logon that answers a reset come the numbers of reports that are stored under their earlier ones.
WHERE (next <> last_number + 1 AND NOT (last_number = 1 AND resets > 0 AND (is_earlier OR next = 2 + carried)))
    OR cardinality(string_to_array(texts, E'\n')) <> last_number - first_number + 1;
