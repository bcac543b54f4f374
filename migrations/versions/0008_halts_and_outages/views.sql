CREATE OR REPLACE VIEW reporting.kill_switch_log WITH (security_barrier) AS
SELECT
    k.id,
    k.time,
    reporting_internal.trading_day(k.time) AS trading_day,
    k.participant_id AS participant,
    CASE WHEN k.by_exchange THEN 'exchange' ELSE sender.role END
        AS by_role,
    sender.key_id AS by_key_id,
    k.scope::text,
    k.underlying,
    k.class_symbol AS class,
    k.account_type::text,
    k.lock_out,
    k.reason,
    CASE WHEN NOT EXISTS (SELECT FROM auctions a WHERE a.ended_at IS NULL AND a.started_at <= k.time) THEN k.cancelled END
        AS cancelled,
    k.pending,
    k.not_cancelled,
    k.symbol,  --| The series that it named, if any.
    k.side::text  --| The side that it named, if any: buy or sell.
FROM kill_switches k
LEFT JOIN reporting_internal.senders sender ON sender.sequence = k.sequence AND NOT k.by_exchange;

--| A row for each outage that the MOC has recorded and not withdrawn. No quotes are owed during one. A withdrawal is
--| in parameter_changes.
CREATE OR REPLACE VIEW reporting.outages AS
SELECT o.id, o.starts_at, o.ends_at, o.class_symbol AS class, o.participant_id AS participant, o.reason, o.time AS recorded_at
FROM outages o
WHERE o.withdrawn_at IS NULL;

-- The daily totals are kept with no outage taken off, so a withdrawal restores past days too.
CREATE OR REPLACE VIEW reporting_internal.preferred_spans AS
SELECT
    participant_id,
    class_symbol,
    range_agg(tstzrange(time, until)) - (
        SELECT coalesce(range_agg(tstzrange(starts_at, ends_at)), '{}') FROM outages o
        WHERE o.withdrawn_at IS NULL
            AND coalesce(o.class_symbol = p.class_symbol, true) AND coalesce(o.participant_id = p.participant_id, true)
    ) AS spans
FROM (
    SELECT *, lead(time) OVER (PARTITION BY participant_id, class_symbol ORDER BY sequence, id) AS until
    FROM preferred_status
) p
WHERE preferred
GROUP BY participant_id, class_symbol;

CREATE OR REPLACE VIEW reporting_internal.market_maker_spans AS
SELECT
    m.participant_id,
    c.symbol AS class_symbol,
    m.spans - (
        SELECT coalesce(range_agg(tstzrange(starts_at, ends_at)), '{}') FROM outages o
        WHERE o.withdrawn_at IS NULL
            AND coalesce(o.class_symbol = c.symbol, true) AND coalesce(o.participant_id = m.participant_id, true)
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
