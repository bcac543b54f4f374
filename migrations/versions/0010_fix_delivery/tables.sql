ALTER TABLE fix_sessions
    ADD unsent jsonb NOT NULL DEFAULT '[]', ADD carried jsonb NOT NULL DEFAULT '[]', ADD freed boolean NOT NULL DEFAULT false;
ALTER TABLE fix_sessions ALTER unsent DROP DEFAULT, ALTER carried DROP DEFAULT;

-- Nothing recorded what was sent. A session message needs a connection, so all after the last may have been made while
-- the client was away.
UPDATE fix_sessions s
SET unsent = jsonb_build_array(jsonb_build_object('resets', s.resets, 'first', away.first, 'last', s.next_out - 1))
FROM (
    SELECT id, coalesce(
        (
            SELECT last_number + 1 FROM fix_messages m
            WHERE (m.fix_session, m.resets) = (id, fix_sessions.resets) AND m.texts ~ '(^|\n)35=[0-5A]\u0001'
            ORDER BY last_number DESC LIMIT 1
        ),
        (SELECT min(first_number) FROM fix_messages m WHERE (m.fix_session, m.resets) = (id, fix_sessions.resets))
    ) AS first
    FROM fix_sessions
) away
WHERE away.id = s.id AND away.first < s.next_out;

-- Which session asked was not kept, so the one that entered the order is answered.
ALTER TABLE orders RENAME cancelled_as TO pending_cancels;
UPDATE orders SET pending_cancels = CASE status WHEN 'routed' THEN
    json_build_array(json_build_object('session', fix_session, 'name', cl_ord_id, 'previous', pending_cancels))::text
END
WHERE pending_cancels IS NOT NULL;

-- The archive used to forget the ClOrdIDs of orders that it left in the database. No request has the fingerprint 0.
INSERT INTO fix_names
SELECT participant_id, cl_ord_id, reporting_internal.trading_day(updated_at), id, 0 FROM orders o
WHERE cl_ord_id IS NOT NULL AND status IN ('filled', 'cancelled')
    AND NOT EXISTS (SELECT FROM fix_names n WHERE (n.participant_id, n.name) = (o.participant_id, o.cl_ord_id))
ON CONFLICT DO NOTHING;

COMMENT ON VIEW reporting.rejections IS 'A row for each command that the rules rejected. A malformed request never becomes a command. While an auction runs, the rows stop at its start.';
