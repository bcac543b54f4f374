-- A stored request has the engine's names, cents and microseconds. This gives it the API's names, dollars and times.
CREATE FUNCTION reporting_internal.in_api_words(stored jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name text;
    value jsonb;
    said jsonb := '{}';
BEGIN
    IF jsonb_typeof(stored) = 'array' THEN
        RETURN (SELECT coalesce(jsonb_agg(reporting_internal.in_api_words(item)), '[]') FROM jsonb_array_elements(stored) item);
    ELSIF jsonb_typeof(stored) <> 'object' THEN
        RETURN stored;
    ELSIF stored ? 'quotes' AND NOT stored ? 'activity' THEN  -- away quotes, which may be thousands
        RETURN jsonb_build_object('quotes', (
            SELECT coalesce(jsonb_agg(jsonb_build_object(
                'symbol', symbol,
                'bid', ((quote->>'bid')::numeric * 0.01)::text, 'ask', ((quote->>'ask')::numeric * 0.01)::text
            )), '[]') FROM jsonb_each(stored->'quotes') away (symbol, quote)
        ));
    END IF;
    FOR name, value IN SELECT * FROM jsonb_each(stored) LOOP
        CONTINUE WHEN value = 'null' OR name IN ('rank', 'state_given');
        IF name = 'settings' AND value->'protections' = 'null' THEN  -- all were turned off
            said := said || '{"protections": "none"}';
        END IF;
        name := CASE name
            WHEN 'agency' THEN 'order' WHEN 'class_symbol' THEN 'class' WHEN 'day' THEN 'date'
            WHEN 'percent_bp' THEN 'percent' WHEN 'band_percent_bp' THEN 'band_percent'
            WHEN 'order' THEN CASE jsonb_typeof(value) WHEN 'array' THEN 'client_order_id' ELSE 'order_id' END
            ELSE name
        END;
        IF name = 'client_order_id' AND jsonb_typeof(value) = 'array' THEN
            value := value->1;
        ELSIF jsonb_typeof(value) IN ('object', 'array') THEN
            value := reporting_internal.in_api_words(value);
        ELSIF name ~ '(^|_)(price|percent|amount|spread|premium|limit)$' THEN
            value := to_jsonb((value::numeric * 0.01)::text);
        ELSIF jsonb_typeof(value) = 'number' AND (name = 'until' OR name ~ '_at$') THEN
            value := to_jsonb(to_char(timestamp 'epoch' + (value::text || ' us')::interval, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'));
        END IF;
        said := said || CASE WHEN name IN ('terms', 'settings', 'option_class', 'limit', 'limits', 'override', 'timer')
            THEN value ELSE jsonb_build_object(name, value) END;
    END LOOP;
    RETURN said;
END
$$;

-- What each command asked. An accepted order or cancel stores no request, since the order's row says it all, and an
-- accepted quote stores only its symbol, prices and sizes.
CREATE VIEW reporting_internal.requests AS
SELECT c.*, pg_column_size(c.request) AS stored_bytes, reporting_internal.in_api_words(CASE
    WHEN jsonb_typeof(c.request) = 'array' THEN jsonb_build_object(
        'symbol', c.request->0,
        'bid', CASE WHEN c.request->1 <> 'null' THEN jsonb_build_object('price', c.request->1, 'quantity', c.request->2) END,
        'ask', CASE WHEN c.request->3 <> 'null' THEN jsonb_build_object('price', c.request->3, 'quantity', c.request->4) END,
        'session_id', c.request->5
    )
    WHEN c.request IS NOT NULL THEN c.request
    WHEN c.kind = 'cancel_order' THEN jsonb_build_object('order_id', c.order_id)
    WHEN c.kind = 'place_order' THEN (
        SELECT jsonb_build_object(
            'client_order_id', o.client_order_id, 'symbol', o.symbol, 'side', o.side, 'quantity', o.entered_quantity,
            'price', o.entered_price, 'type', o.type, 'time_in_force', o.time_in_force, 'account_type', o.account_type,
            'account', o.account, 'position_effect', o.position_effect, 'clearing_firm', o.clearing_firm,
            'preferred_market_maker', o.preferred_market_maker, 'directed_to', o.directed_to, 'expose', o.expose,
            'route', o.route, 'iso', o.iso, 'session_id', o.session_id,
            'legs', (
                SELECT jsonb_agg(jsonb_build_object(
                    'symbol', l.symbol, 'side', l.side, 'ratio', l.ratio, 'position_effect', l.position_effect
                ) ORDER BY position) FROM order_legs l WHERE o.strategy_id IS NOT NULL AND l.order_id = o.id
            )
        ) FROM orders o WHERE o.id = c.order_id
    )
END) AS asked
FROM commands c;

-- Rule 8.3: responses stay unseen while their auction runs, so the trail stops where the oldest running one began.
CREATE VIEW reporting_internal.seen_requests AS
SELECT * FROM reporting_internal.requests
WHERE time < coalesce((SELECT min(started_at) FROM auctions WHERE ended_at IS NULL), 'infinity');

--| A row for each command, in the order in which it ran, unless it has been moved to the archive. While an auction
--| runs, the rows stop at its start.
CREATE VIEW reporting.audit_trail WITH (security_barrier) AS
SELECT
    r.sequence,  --| The command's place in the order of receipt.
    r.time,  --| When it ran.
    reporting_internal.trading_day(r.time) AS trading_day,  --| The New York date of that time.
    r.kind,  --| What sort of command, such as place_order, put_quote or end_auction.
    r.participant_id AS participant,  --| The firm whose key sent it, if a firm's did.
    coalesce(k.role::text, 'exchange') AS by_role,  --| The role of that key, or exchange for a timer or a start.
    r.key_id AS by_key_id,  --| The number under which the MOC lists that key. It is no secret.
    r.outcome,  --| accepted, repeated (a retry, which changed nothing), or the code with which it was rejected.
    r.order_id,  --| The order that it made or changed, where there was just one.
    r.asked AS request  --| What it asked, as a JSON object in the API's words.
FROM reporting_internal.seen_requests r
LEFT JOIN api_keys k ON k.id = r.key_id
ORDER BY r.sequence;

--| A row for each command that the rules rejected, until it is archived. A malformed request never becomes a command.
--| While an auction runs, the rows stop at its start.
CREATE VIEW reporting.rejections WITH (security_barrier) AS
SELECT
    r.sequence,  --| The command's place in audit_trail.
    r.time,  --| When it was rejected.
    reporting_internal.trading_day(r.time) AS trading_day,  --| The New York date of that time.
    r.participant_id AS participant,  --| The firm whose key sent it, if a firm's did.
    r.kind,  --| What sort of command, such as place_order.
    r.outcome AS code,  --| Why it was rejected, as the error's code, such as bad_tick.
    coalesce(
        left(named.series, -15), r.request->>'class_symbol', r.request->'option_class'->>'symbol',
        CASE r.kind WHEN 'update_class' THEN r.request->>'symbol' END
    ) AS class,  --| The option class, if it named one.
    CASE WHEN named.legs IS NULL THEN named.series END AS symbol,  --| The series, if it named just one.
    coalesce(terms->>'client_order_id', r.request->'order'->>1) AS client_order_id,  --| The name that it gave its order, if any.
    r.asked AS request  --| What it asked, as a JSON object in the API's words.
FROM reporting_internal.seen_requests r,
    coalesce(r.request->'terms', r.request->'agency', r.request->'buy', r.request) terms,
    LATERAL (SELECT terms->>'legs', coalesce(terms->'legs'->0->>'symbol', substring(terms->>'symbol' FROM '^.{16,}')))
        named (legs, series)
WHERE r.outcome <> 'accepted' AND r.outcome <> 'repeated'
ORDER BY r.sequence;
