-- The primary's terms are not broadcast. Behind a CASE, a reader's condition finds them null while the auction runs,
-- and the planner has no statistics for them.
CREATE OR REPLACE VIEW reporting.auctions WITH (security_barrier) AS
SELECT
    a.id,
    a.started_at AS time,
    reporting_internal.trading_day(a.started_at) AS trading_day,
    a.kind::text,
    contra.participant_id AS participant,
    agency.participant_id AS agency_participant,
    a.class_symbol AS class,
    agency.symbol,
    agency.strategy_id AS strategy,
    a.side::text,
    a.quantity,
    agency.account_type::text,
    reporting_internal.dollars(a.start_price) AS start_price,
    CASE WHEN a.ended_at IS NOT NULL THEN a.auto_match END AS auto_match,
    CASE WHEN a.ended_at IS NOT NULL THEN reporting_internal.dollars(a.auto_match_limit) END AS auto_match_limit,
    CASE WHEN a.ended_at IS NOT NULL THEN a.surrender_quantity END AS surrender_quantity,
    reporting_internal.dollars(a.national_bid) AS nbbo_bid,
    reporting_internal.dollars(a.national_ask) AS nbbo_ask,
    a.ended_at,
    a.end_reason::text,
    coalesce(responses.count, 0) AS responses,
    agency.filled_quantity,
    contra.filled_quantity AS primary_quantity,
    round(reporting_internal.dollars(r.cents) / r.quantity, 4) AS average_price,
    r.quantity_improved,
    reporting_internal.premium(r.cents_better, 1) AS price_improvement,
    a.agency_order_id,
    a.primary_order_id
FROM auctions a
JOIN orders agency ON agency.id = a.agency_order_id
JOIN orders contra ON contra.id = a.primary_order_id
LEFT JOIN reporting_internal.auction_results r ON r.id = a.id
LEFT JOIN (SELECT auction_id, count(*) FROM orders WHERE kind = 'improvement' GROUP BY auction_id) responses
    ON responses.auction_id = a.id
WHERE a.ended_at IS NOT NULL;

-- Every view that the analysts' views are built from says ONLY orders, which leaves out hidden_responses.
DO $$
DECLARE
    each record;
BEGIN
    FOR each IN
        SELECT DISTINCT v.oid::regclass AS name, v.reloptions, pg_get_viewdef(v.oid) AS query
        FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid JOIN pg_class v ON v.oid = r.ev_class
        WHERE d.classid = 'pg_rewrite'::regclass AND d.refobjid = 'orders'::regclass AND v.relkind = 'v'
            AND v.relnamespace IN ('reporting'::regnamespace, 'reporting_internal'::regnamespace)
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE VIEW %s %s AS %s',
            each.name,
            'WITH (' || array_to_string(each.reloptions, ', ') || ')',
            regexp_replace(each.query, '\m((?:FROM|JOIN) \(*)((?:\w+\.)?orders)\M', '\1ONLY \2', 'g')
        );
    END LOOP;
END
$$;
