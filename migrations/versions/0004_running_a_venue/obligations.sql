-- Once a day is over, its quoting and its count of orders are kept as totals, and its orders may be archived.
-- The views named untotalled_* give the same rows for the days since, and are what the totals are made from.
--
-- With a day's seconds go its steps: each time at which the number of series owed, or quoted, changed, and by how
-- much. So an outage can still be taken off a day whose quotes are gone.

ALTER VIEW reporting_internal.owed_spans RENAME TO old_owed_spans;
ALTER VIEW reporting_internal.quoted_spans RENAME TO old_quoted_spans;

CREATE VIEW reporting_internal.untotalled AS
SELECT first_day, lower(reporting_internal.whole_day(first_day)) AS since, coalesce(next_order, 0) AS first_order_id
FROM (SELECT max(through_day) AS through_day, max(next_order) AS next_order FROM totallings) last,
LATERAL (
    SELECT coalesce(through_day + 1, (SELECT reporting_internal.trading_day(time) FROM commands ORDER BY sequence LIMIT 1))
) day (first_day);

-- Bounded on both sides, so that PostgreSQL expects few and uses the key.
CREATE VIEW reporting_internal.untotalled_orders AS
SELECT id, participant_id, kind, class_symbol, symbol, side, account, account_type, auction_id, received_at,
    CASE WHEN status IN ('filled', 'cancelled') THEN updated_at END AS finished_at
FROM orders
WHERE id BETWEEN (SELECT first_order_id FROM reporting_internal.untotalled) AND (SELECT max(id) FROM orders);

CREATE OR REPLACE VIEW reporting_internal.open_spans AS
SELECT class_symbol, sequence, span
FROM (SELECT *, lead(time) OVER (PARTITION BY class_symbol ORDER BY sequence, id) AS until FROM class_states) states,
LATERAL tstzrange(time, greatest(time, coalesce(until, (SELECT now FROM reporting_internal.clock)))) span
WHERE state = 'open' AND upper(span) > (SELECT since FROM reporting_internal.untotalled);

-- When a quote was owed in each series on each day.
CREATE VIEW reporting_internal.owed_spans AS
SELECT
    d.day, d.class_symbol, d.spans AS open, s.symbol,
    d.spans * tstzmultirange(tstzrange(s.listed_at, s.delisted_at)) - CASE WHEN s.gaps IS NULL THEN '{}' ELSE (
        -- A series that is listed again intraday is exempt for the rest of that day.
        SELECT coalesce(range_agg(tstzrange(lower(gap), greatest(upper(gap), upper(d.spans)))), '{}')
        FROM unnest(s.gaps) gap WHERE upper(gap) > lower(d.spans)
    ) END AS spans
FROM reporting_internal.open_days d
JOIN series s ON s.class_symbol = d.class_symbol
WHERE d.day >= (SELECT first_day FROM reporting_internal.untotalled)
    AND s.expiry >= d.day AND s.expiry < d.day + interval '9 months'
    -- Not on the day that it was added, if the class had opened by then.
    AND (reporting_internal.trading_day(s.listed_at) < d.day OR s.listed_sequence <= d.opened_sequence);

CREATE VIEW reporting_internal.untotalled_owed AS
SELECT day, class_symbol, open, -sum(step * extract(epoch FROM time)) AS seconds,
    array_agg(time ORDER BY time) AS times, array_agg(step ORDER BY time) AS steps
FROM (
    SELECT day, class_symbol, open, edge.time, sum(edge.step)::integer AS step
    FROM (SELECT day, class_symbol, open, spans, count(*) FROM reporting_internal.owed_spans GROUP BY 1, 2, 3, 4) alike,
        unnest(spans) span, LATERAL (VALUES (lower(span), count), (upper(span), -count)) edge (time, step)
    GROUP BY 1, 2, 3, 4
) edges
GROUP BY 1, 2, 3;

-- When each firm had both a bid and an offer in a series in which a quote was owed.
CREATE VIEW reporting_internal.untotalled_quoted AS
WITH quoted AS MATERIALIZED (
    SELECT participant_id, symbol,
        range_agg(span) FILTER (WHERE side = 'buy') * range_agg(span) FILTER (WHERE side = 'sell') AS spans
    FROM reporting_internal.untotalled_orders, LATERAL (SELECT tstzrange(received_at, finished_at)) live (span)
    WHERE kind = 'quote'
    GROUP BY 1, 2
), both_kinds AS (
    -- Brought together by sorting and not by a join, for which PostgreSQL has no statistics here.
    SELECT symbol, NULL::text COLLATE "C" AS participant_id, day, class_symbol, spans FROM reporting_internal.owed_spans
    UNION ALL
    SELECT symbol, participant_id, NULL, NULL, spans FROM quoted WHERE spans IS NOT NULL
), by_series AS (
    SELECT min(class_symbol) AS class_symbol,
        array_agg(day) FILTER (WHERE day IS NOT NULL) AS days, array_agg(spans) FILTER (WHERE day IS NOT NULL) AS owed,
        array_agg(participant_id) FILTER (WHERE day IS NULL) AS firms, array_agg(spans) FILTER (WHERE day IS NULL) AS quoted
    FROM both_kinds GROUP BY symbol
), alike AS (
    SELECT o.day, class_symbol, q.participant_id COLLATE "C" AS participant_id, o.spans * q.spans AS spans, count(*)
    FROM by_series, unnest(days, owed) o (day, spans), unnest(firms, quoted) q (participant_id, spans)
    GROUP BY 1, 2, 3, 4
)
SELECT day, class_symbol, participant_id, -sum(step * extract(epoch FROM time)) AS seconds,
    array_agg(time ORDER BY time) AS times, array_agg(step ORDER BY time) AS steps
FROM (
    SELECT day, class_symbol, participant_id, edge.time, sum(edge.step)::integer AS step
    FROM alike, unnest(spans) span, LATERAL (VALUES (lower(span), count), (upper(span), -count)) edge (time, step)
    GROUP BY 1, 2, 3, 4
) edges
GROUP BY 1, 2, 3;

CREATE VIEW reporting_internal.untotalled_order_counts AS
SELECT reporting_internal.trading_day(received_at) AS day, participant_id, account,
    count(*) FILTER (WHERE account_type = 'customer') AS customer_orders
FROM reporting_internal.untotalled_orders
WHERE received_at >= (SELECT since FROM reporting_internal.untotalled)
    AND (kind <> 'improvement' OR auction_id NOT IN (SELECT id FROM auctions WHERE ended_at IS NULL))
GROUP BY 1, 2, 3;

-- The part of a day's series-seconds that falls within `counted`.
CREATE FUNCTION reporting_internal.seconds_within(
    counted tstzmultirange, open tstzmultirange, seconds numeric, times timestamptz[], steps integer[]
) RETURNS numeric IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN counted @> open THEN seconds ELSE (
    SELECT sum(step * greatest(extract(epoch FROM upper(part) - greatest(lower(part), time)), 0))
    FROM unnest(counted * open) part, unnest(times, steps) edge (time, step)
) END;

-- When each firm was a Market Maker, for each class, less the outages that excuse it.
CREATE VIEW reporting_internal.market_maker_spans AS
SELECT
    m.participant_id,
    c.symbol AS class_symbol,
    m.spans - (
        SELECT coalesce(range_agg(tstzrange(starts_at, ends_at)), '{}') FROM outages o
        WHERE coalesce(o.class_symbol = c.symbol, true) AND coalesce(o.participant_id = m.participant_id, true)
    ) AS spans
FROM (
    SELECT subject AS participant_id, range_agg(tstzrange(time, until)) AS spans
    FROM (
        SELECT *, lead(time) OVER (PARTITION BY subject ORDER BY sequence, id) AS until FROM parameter_changes
        WHERE subject_type = 'participant' AND parameter = 'market_maker'
    ) changes
    WHERE new_value = 'true'
    GROUP BY subject
) m
CROSS JOIN classes c;

-- What each firm owed and quoted in each class, as a Preferred Market Maker and as any. A day is here twice: for
-- itself and for its month.
CREATE VIEW reporting_internal.quoting AS
WITH owed AS MATERIALIZED (
    SELECT * FROM owed_days UNION ALL SELECT * FROM reporting_internal.untotalled_owed
), quoted AS MATERIALIZED (
    SELECT * FROM quoted_days UNION ALL SELECT * FROM reporting_internal.untotalled_quoted
), duties AS (
    SELECT true AS preferred, * FROM reporting_internal.preferred_spans
    UNION ALL
    SELECT false, * FROM reporting_internal.market_maker_spans
), days AS (
    SELECT d.preferred, d.participant_id, d.class_symbol, o.day,
        reporting_internal.seconds_within(d.spans, o.open, o.seconds, o.times, o.steps) AS owed,
        reporting_internal.seconds_within(d.spans, o.open, q.seconds, q.times, q.steps) AS quoted
    FROM duties d
    JOIN owed o ON o.class_symbol = d.class_symbol AND o.open && d.spans
    LEFT JOIN quoted q ON (q.day, q.class_symbol, q.participant_id) = (o.day, o.class_symbol, d.participant_id)
)
SELECT preferred, period.name AS period, period.first_day, period.last_day, participant_id, class_symbol,
    sum(owed) AS owed, coalesce(sum(quoted), 0) AS quoted
FROM days, LATERAL (
    VALUES ('day', day, day), ('month', reporting_internal.month_of(day), reporting_internal.end_of_month(day))
) period (name, first_day, last_day)
GROUP BY 1, 2, 3, 4, 5, 6
HAVING sum(owed) > 0;

CREATE OR REPLACE VIEW reporting.preferred_quoting WITH (security_barrier) AS
SELECT
    period,
    first_day AS period_start,
    last_day AS period_end,
    participant_id AS participant,
    class_symbol AS class,
    round(owed, 3) AS seconds_owed,
    round(quoted, 3) AS seconds_quoted,
    div(quoted * 10000, nullif(owed, 0)) * 0.01 AS percent_quoted,
    quoted * 100 >= owed * 99 AS meets_obligation,
    (SELECT now FROM reporting_internal.clock) AS as_of
FROM reporting_internal.quoting
WHERE preferred;

DROP VIEW reporting_internal.old_owed_spans, reporting_internal.old_quoted_spans;

--| How continuously each Market Maker has quoted each class, Preferred or not: a row for each day and each month in
--| which the class was open. It is measured as preferred_quoting is, with the same exemptions. A Kill Switch excuses
--| nothing. The exchange knows of no appointments, so a class that a firm never quotes shows 0.
CREATE VIEW reporting.market_maker_quoting WITH (security_barrier) AS
SELECT
    period,  --| day or month.
    first_day AS period_start,  --| The trading day, or the first of the month.
    last_day AS period_end,  --| The trading day, or the last of the month.
    participant_id AS participant,  --| The Market Maker.
    class_symbol AS class,  --| The option class.
    round(owed, 3) AS seconds_owed,  --| Seconds for which the class was open, summed over the series that count.
    round(quoted, 3) AS seconds_quoted,  --| Of those, the seconds with both a bid and an offer.
    div(quoted * 10000, nullif(owed, 0)) * 0.01 AS percent_quoted,  --| Quoted over owed, rounded down to two decimals.
    coalesce(k.count, 0) AS kill_switches,  --| How often the firm's Kill Switch was pulled in the period, in any class.
    (SELECT now FROM reporting_internal.clock) AS as_of  --| The exchange's time up to which a running period is counted.
FROM reporting_internal.quoting
LEFT JOIN (
    SELECT participant_id, period, first_day, count(*)
    FROM kill_switches, reporting_internal.trading_day(time) day,
        LATERAL (VALUES ('day', day), ('month', reporting_internal.month_of(day))) periods (period, first_day)
    GROUP BY 1, 2, 3
) k USING (participant_id, period, first_day)
WHERE NOT preferred;

CREATE OR REPLACE VIEW reporting.professional_candidates WITH (security_barrier) AS
WITH daily AS (
    SELECT day, participant_id, account, customer_orders FROM order_days
    UNION ALL
    SELECT * FROM reporting_internal.untotalled_order_counts
), months AS (
    SELECT reporting_internal.month_of(day) AS month, count(DISTINCT day) AS days FROM daily GROUP BY 1
)
SELECT
    m.month AS period_start,
    reporting_internal.end_of_month(m.month) AS period_end,
    d.participant_id AS participant,
    d.account,
    sum(d.customer_orders)::bigint AS orders,
    m.days AS trading_days,
    round(sum(d.customer_orders) / m.days, 2) AS orders_per_day
FROM daily d
JOIN months m ON m.month = reporting_internal.month_of(d.day)
GROUP BY m.month, m.days, d.participant_id, d.account
HAVING sum(d.customer_orders) > 390 * m.days;
