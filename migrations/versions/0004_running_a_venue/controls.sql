CREATE OR REPLACE VIEW reporting.preferenced_allocations WITH (security_barrier) AS
SELECT
    p.first_trade_id,
    p.time,
    reporting_internal.trading_day(p.time) AS trading_day,
    o.class_symbol AS class,
    o.symbol,
    p.order_id,
    o.participant_id AS participant,
    o.preferred_market_maker,
    o.side::text,
    reporting_internal.dollars(p.price) AS price,
    p.quantity,
    p.at_nbbo,
    p.quote_order_id,
    p.customer_quantity,
    p.percent,
    p.entitlement,
    p.by_time,
    p.entitlement > 0 AND p.by_time <= p.entitlement AS preference_applied,
    o.participant_id = o.preferred_market_maker AS self_preferenced,  --| True if the firm named itself.
    q.received_at AS quoted_at,  --| When that quote side was entered. Null without a quote_order_id.
    round(extract(epoch FROM p.time - q.received_at) * 1000, 3)
        AS quote_age_ms  --| How long it had stood. A quote that often arrives just ahead may have known of the order.
FROM preferenced_allocations p
LEFT JOIN orders o ON o.id = p.order_id
LEFT JOIN orders q ON q.id = p.quote_order_id
ORDER BY p.first_trade_id;

CREATE OR REPLACE VIEW reporting.kill_switch_log WITH (security_barrier) AS
SELECT
    k.id,
    k.time,
    reporting_internal.trading_day(k.time) AS trading_day,
    k.participant_id AS participant,
    CASE WHEN k.by_exchange THEN 'exchange' ELSE sender.role END
        AS by_role,  --| Who asked: participant (the firm itself), moc, or exchange when the firm's activity limit tripped.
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
    k.not_cancelled
FROM kill_switches k
LEFT JOIN reporting_internal.senders sender ON sender.sequence = k.sequence AND NOT k.by_exchange;

CREATE OR REPLACE VIEW reporting.parameter_changes WITH (security_barrier) AS
SELECT
    p.id,
    p.time,
    reporting_internal.trading_day(p.time) AS trading_day,
    p.subject_type,
    CASE p.subject_type WHEN 'class' THEN p.subject END AS class,
    CASE p.subject_type WHEN 'participant' THEN p.subject END AS participant,
    p.parameter,
    p.old_value,
    p.new_value,  --| Its value after, as text. Null for a series that was delisted.
    p.reason,
    CASE WHEN p.by_exchange THEN 'exchange' ELSE sender.role END
        AS by_role,  --| Who changed it, or announced its circular: moc, participant, or exchange for a schedule or a risk limit.
    sender.key_id AS by_key_id,
    p.circular_id,
    c.announced_at
FROM parameter_changes p
LEFT JOIN circulars c ON c.id = p.circular_id
LEFT JOIN reporting_internal.senders sender
    ON sender.sequence = coalesce(c.announced_sequence, p.sequence) AND NOT p.by_exchange;

--| A row for each time that a firm's risk limit tripped, with the totals that tripped it.
CREATE VIEW reporting.risk_limit_trips AS
SELECT
    r.id,  --| The row's id.
    r.time,  --| When it tripped.
    reporting_internal.trading_day(r.time) AS trading_day,  --| The New York date of that time.
    r.participant_id AS participant,  --| The firm.
    r.kind::text,  --| quotes, which cancelled its quotes in one class, or activity, which pulled its Kill Switch.
    r.class_symbol AS class,  --| The class, for quotes.
    r.window_ms,  --| The limit's window.
    r.trades,  --| How many fills were in the window.
    r.contracts,  --| Their contracts.
    reporting_internal.dollars(r.premium) AS premium,  --| Their price x contracts x 100.
    r.limit_trades,  --| The limit's figure for trades, if it had one.
    r.limit_contracts,  --| Its figure for contracts, if it had one.
    reporting_internal.dollars(r.limit_premium) AS limit_premium  --| Its figure for premium, if it had one.
FROM risk_trips r;
