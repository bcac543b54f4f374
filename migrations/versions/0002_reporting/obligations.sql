-- Each stretch of time for which a class was open, with the command that opened it.
CREATE VIEW reporting_internal.open_spans AS
SELECT class_symbol, sequence, tstzrange(time, coalesce(until, (SELECT now FROM reporting_internal.clock))) AS span
FROM (SELECT *, lead(time) OVER (PARTITION BY class_symbol ORDER BY sequence, id) AS until FROM class_states) states
WHERE state = 'open';

-- For each class and trading day: when it was open, and the command that first opened it, perhaps on an earlier day.
CREATE VIEW reporting_internal.open_days AS
SELECT o.class_symbol, d.day, min(o.sequence) AS opened_sequence, range_agg(o.span * d.whole) AS spans
FROM reporting_internal.open_spans o
CROSS JOIN LATERAL (
    SELECT midnight::date AS day, reporting_internal.whole_day(midnight::date) AS whole
    FROM generate_series(
        reporting_internal.trading_day(lower(o.span))::timestamp,
        reporting_internal.trading_day(upper(o.span))::timestamp,
        interval '1 day'
    ) midnight
) d
WHERE o.span && d.whole
GROUP BY o.class_symbol, d.day;

-- When each firm was Preferred in each class, less the outages that excuse it.
CREATE VIEW reporting_internal.preferred_spans AS
SELECT
    participant_id,
    class_symbol,
    range_agg(tstzrange(time, until)) - (
        SELECT coalesce(range_agg(tstzrange(starts_at, ends_at)), '{}') FROM outages o
        WHERE coalesce(o.class_symbol = p.class_symbol, true) AND coalesce(o.participant_id = p.participant_id, true)
    ) AS spans
FROM (
    SELECT *, lead(time) OVER (PARTITION BY participant_id, class_symbol ORDER BY sequence, id) AS until
    FROM preferred_status
) p
WHERE preferred
GROUP BY participant_id, class_symbol;

-- When each firm that was ever Preferred in a class had both a bid and an offer in each of its series.
CREATE VIEW reporting_internal.quoted_spans AS
SELECT
    participant_id,
    class_symbol,
    symbol,
    range_agg(span) FILTER (WHERE side = 'buy') * range_agg(span) FILTER (WHERE side = 'sell') AS spans
FROM orders,
LATERAL (SELECT tstzrange(received_at, CASE WHEN status IN ('filled', 'cancelled') THEN updated_at END) AS span) live
WHERE kind = 'quote' AND (participant_id, class_symbol) IN (SELECT participant_id, class_symbol FROM preferred_status)
GROUP BY participant_id, class_symbol, symbol;

-- When each firm owed a quote in each series on each day. A day is here twice: for itself and for its month.
CREATE VIEW reporting_internal.owed_spans AS
SELECT
    period.name AS period, period.first_day, period.last_day, p.participant_id, p.class_symbol, s.symbol,
    d.spans * p.spans * tstzmultirange(tstzrange(s.listed_at, s.delisted_at)) AS spans
FROM reporting_internal.preferred_spans p
JOIN reporting_internal.open_days d ON d.class_symbol = p.class_symbol AND d.spans && p.spans
CROSS JOIN LATERAL (
    VALUES ('day', d.day, d.day), ('month', reporting_internal.month_of(d.day), reporting_internal.end_of_month(d.day))
) period (name, first_day, last_day)
JOIN series s ON s.class_symbol = p.class_symbol
WHERE s.expiry >= d.day AND s.expiry < d.day + interval '9 months'
    -- Not on the day that it was added, if the class had opened by then.
    AND (reporting_internal.trading_day(s.listed_at) < d.day OR s.listed_sequence <= d.opened_sequence);

--| Each Preferred Market Maker against its obligation to quote both sides for 99% of the time that a class is open:
--| a row for each day and each month in which it owed anything. The month is what is judged. Exempt are series added
--| intraday (on that day), series nine months or more from expiry, and recorded outages.
CREATE VIEW reporting.preferred_quoting WITH (security_barrier) AS
SELECT
    period,  --| day or month.
    first_day AS period_start,  --| The trading day, or the first of the month.
    last_day AS period_end,  --| The trading day, or the last of the month.
    participant_id AS participant,  --| The Preferred Market Maker.
    class_symbol AS class,  --| The option class.
    round(owed, 3) AS seconds_owed,  --| Seconds for which a quote was owed, summed over the series.
    round(quoted, 3) AS seconds_quoted,  --| Of those, the seconds with both a bid and an offer.
    div(quoted * 10000, owed) * 0.01 AS percent_quoted,  --| Quoted over owed, rounded down to two decimals.
    quoted * 100 >= owed * 99 AS meets_obligation,  --| Whether that is at least 99%.
    (SELECT now FROM reporting_internal.clock) AS as_of  --| The exchange's time up to which a running period is counted.
FROM (
    SELECT
        o.period, o.first_day, o.last_day, o.participant_id, o.class_symbol,
        nullif(sum(reporting_internal.seconds_in(o.spans)), 0) AS owed,
        coalesce(sum(reporting_internal.seconds_in(o.spans * q.spans)), 0) AS quoted
    FROM reporting_internal.owed_spans o
    LEFT JOIN reporting_internal.quoted_spans q USING (participant_id, class_symbol, symbol)
    GROUP BY o.period, o.first_day, o.last_day, o.participant_id, o.class_symbol
) totals
WHERE owed IS NOT NULL;

--| A row for each calendar month and account whose orders marked customer averaged more than 390 a day on this
--| exchange, the mark of a Professional. A running month is averaged over its days so far.
CREATE VIEW reporting.professional_candidates WITH (security_barrier) AS
WITH daily AS (
    SELECT trading_day, participant, account, count(*) FILTER (WHERE account_type = 'customer') AS orders
    FROM reporting.orders
    GROUP BY trading_day, participant, account
), months AS (
    SELECT reporting_internal.month_of(trading_day) AS month, count(DISTINCT trading_day) AS days FROM daily GROUP BY 1
)
SELECT
    m.month AS period_start,  --| The first of the month.
    reporting_internal.end_of_month(m.month) AS period_end,  --| The last of the month.
    d.participant,  --| The firm.
    d.account,  --| The account. Null for all the firm's orders that named none, which may be many people's.
    sum(d.orders)::bigint AS orders,  --| Accepted orders marked customer. A Complex Order is one; an amendment is none.
    m.days AS trading_days,  --| The month's days on which the exchange accepted any order or quote, from anyone.
    round(sum(d.orders) / m.days, 2) AS orders_per_day  --| Orders over trading days, to two decimals.
FROM daily d
JOIN months m ON m.month = reporting_internal.month_of(d.trading_day)
GROUP BY m.month, m.days, d.participant, d.account
HAVING sum(d.orders) > 390 * m.days;
