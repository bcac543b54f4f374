--| A row for each Preferenced Order that reached a price which it could not take whole, with the arithmetic there.
CREATE VIEW reporting.preferenced_allocations WITH (security_barrier) AS
SELECT
    p.first_trade_id,  --| The first trade at that price, which identifies the row.
    p.time,  --| When it was allocated.
    reporting_internal.trading_day(p.time) AS trading_day,  --| The New York date of that time.
    o.class_symbol AS class,  --| The option class.
    o.symbol,  --| The series, by its OCC symbol.
    p.order_id,  --| The Preferenced Order.
    o.participant_id AS participant,  --| The firm that sent it.
    o.preferred_market_maker,  --| The Preferred Market Maker that it named.
    o.side::text,  --| The order's side.
    reporting_internal.dollars(p.price) AS price,  --| The final price level, in dollars a share.
    p.quantity,  --| Contracts that the order still had on reaching that price.
    p.at_nbbo,  --| Whether that price was the NBBO when the order was received.
    p.quote_order_id,  --| The Preferred Market Maker's quote side. Null if it had none at that price, or not at_nbbo.
    p.customer_quantity,  --| Contracts that went first to Public Customers.
    p.percent,  --| 40, or 50 against exactly one other. Null if there was no quote to prefer or nothing left.
    p.entitlement,  --| That share of what the customers left: at least one contract, at most the quote's size.
    p.by_time,  --| Contracts that time priority alone would give the quote.
    p.entitlement > 0 AND p.by_time <= p.entitlement
        AS preference_applied  --| True if the quote was allocated its entitlement, and false if it stood in time priority.
FROM preferenced_allocations p
LEFT JOIN orders o ON o.id = p.order_id
ORDER BY p.first_trade_id;

--| A row for each time that an order reached its own firm's interest and the firm's election cancelled something.
CREATE VIEW reporting.self_trade_preventions WITH (security_barrier) AS
SELECT
    p.id,  --| The row's id.
    p.time,  --| When it happened.
    reporting_internal.trading_day(p.time) AS trading_day,  --| The New York date of that time.
    o.participant_id AS participant,  --| The firm.
    o.class_symbol AS class,  --| The option class.
    o.symbol,  --| The incoming order's series. Null for a Complex Order.
    o.strategy_id AS strategy,  --| The incoming order's strategy id, if it is a Complex Order.
    p.mode::text AS stp_mode,  --| The firm's election then: cancel_newest, cancel_oldest or cancel_both.
    p.skipped_over,  --| Whether the incoming order had first traded with other firms behind its own in time.
    p.incoming_order_id,  --| The incoming order.
    p.incoming_cancelled,  --| How much of it was cancelled.
    p.resting_order_id,  --| The firm's own order or quote side that it reached.
    p.resting_cancelled  --| How much of that was cancelled.
FROM self_trade_preventions p
LEFT JOIN orders o ON o.id = p.incoming_order_id
ORDER BY p.id;

-- Who sent a command.
CREATE VIEW reporting_internal.senders AS
SELECT c.sequence, c.key_id, k.role::text FROM commands c LEFT JOIN api_keys k ON k.id = c.key_id;

--| A row for each use of the Kill Switch. Re-enabling a firm is in parameter_changes, as locked_out.
CREATE VIEW reporting.kill_switch_log WITH (security_barrier) AS
SELECT
    k.id,  --| The row's id.
    k.time,  --| When it took effect.
    reporting_internal.trading_day(k.time) AS trading_day,  --| The New York date of that time.
    k.participant_id AS participant,  --| The firm whose orders and quotes it removed.
    sender.role AS by_role,  --| Who asked: participant (the firm itself) or moc.
    sender.key_id AS by_key_id,  --| The number under which the MOC lists the key that asked. It is no secret.
    k.scope::text,  --| all, orders or quotes.
    k.underlying,  --| The underlying to which the request was limited, if any.
    k.class_symbol AS class,  --| The class to which the request was limited, if any.
    k.account_type::text,  --| The account type to which the request was limited, if any.
    k.lock_out,  --| Whether it locked the firm out, which removes everything whatever the limits.
    k.reason,  --| The reason given, if any.
    CASE WHEN NOT EXISTS (SELECT FROM auctions a WHERE a.ended_at IS NULL AND a.started_at <= k.time) THEN k.cancelled END
        AS cancelled,  --| Orders and quote sides cancelled. Null until the auctions then running end: it counts responses.
    k.pending,  --| Ids of routed orders, to be cancelled on their return.
    k.not_cancelled  --| Ids of orders in a running auction's own pair, which completes.
FROM kill_switches k
LEFT JOIN reporting_internal.senders sender ON sender.sequence = k.sequence;

--| A row for each setting of a class, a participant or the exchange that was set or changed: who, from what, when, why.
CREATE VIEW reporting.parameter_changes WITH (security_barrier) AS
SELECT
    p.id,  --| The row's id.
    p.time,  --| When the change took effect.
    reporting_internal.trading_day(p.time) AS trading_day,  --| The New York date of that time.
    p.subject_type,  --| Whose setting it is: class, participant or exchange.
    CASE p.subject_type WHEN 'class' THEN p.subject END AS class,  --| The class, if it is a class's.
    CASE p.subject_type WHEN 'participant' THEN p.subject END AS participant,  --| The firm, if it is a participant's.
    p.parameter,  --| The setting, by its name in the API.
    p.old_value,  --| Its value before, as text. Null for a new class.
    p.new_value,  --| Its value after, as text.
    p.reason,  --| The reason given, if any.
    sender.role AS by_role,  --| Who changed it, or announced its circular: moc, or participant for a firm's own lock-out.
    sender.key_id AS by_key_id,  --| The number under which the MOC lists the key that did so. It is no secret.
    p.circular_id,  --| The circular that announced it, for an Extended cNBBO Limit.
    c.announced_at  --| When that circular was announced.
FROM parameter_changes p
LEFT JOIN circulars c ON c.id = p.circular_id
LEFT JOIN reporting_internal.senders sender ON sender.sequence = coalesce(c.announced_sequence, p.sequence);

--| A row for each outage that the MOC has recorded. No quotes are owed during one.
CREATE VIEW reporting.outages AS
SELECT
    o.id,  --| The outage's id.
    o.starts_at,  --| When it began.
    o.ends_at,  --| When it ended.
    o.class_symbol AS class,  --| The class that it excuses. Null: every class.
    o.participant_id AS participant,  --| The firm that it excuses. Null: every firm.
    o.reason,  --| The reason given.
    o.time AS recorded_at  --| When the MOC recorded it.
FROM outages o;
