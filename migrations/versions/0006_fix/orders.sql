--| A row for each accepted order and quote side, as it stands now, unless it has been moved to the archive.
--| A response to an auction appears once that auction has ended.
CREATE OR REPLACE VIEW reporting.orders WITH (security_barrier) AS
SELECT
    o.id,
    o.received_at AS time,
    reporting_internal.trading_day(o.received_at) AS trading_day,
    o.participant_id AS participant,
    o.client_order_id,
    o.account,
    o.account_type::text,
    o.kind::text,
    o.class_symbol AS class,
    o.symbol,
    o.strategy_id AS strategy,
    o.reversed,
    o.side::text,
    o.type::text,
    o.time_in_force::text,
    reporting_internal.dollars(o.price) AS price,
    o.quantity,
    o.filled_quantity,  --| How much has been filled, here and away. A bust does not change it.
    CASE o.status WHEN 'cancelled' THEN 0 ELSE o.quantity - o.filled_quantity END AS remaining_quantity,
    o.status::text,
    o.cancel_reason::text,
    reporting_internal.dollars(o.entered_price) AS entered_price,
    o.entered_quantity,
    o.position_effect::text,
    o.clearing_firm,
    o.preferred_market_maker,
    o.directed_to,
    o.expose,
    o.route,
    o.iso,
    o.auction_id,
    o.updated_at,
    round(reporting_internal.dollars(o.filled_cents) / nullif(o.filled_quantity - coalesce(o.busted_quantity, 0), 0), 4)
        AS average_price,  --| Over its fills that stand, to four decimals; net, for a Complex Order. Null without any.
    coalesce(o.busted_quantity, 0) AS busted_quantity,  --| How much of filled_quantity has been busted.
    o.cl_ord_id  --| Its latest FIX ClOrdID (tag 11). Null if FIX has not named it.
FROM orders o
WHERE o.kind <> 'improvement' OR o.auction_id NOT IN (SELECT id FROM auctions WHERE ended_at IS NULL)
ORDER BY o.id;
