ALTER TABLE fix_sessions
    ADD unsent jsonb NOT NULL DEFAULT '[]', ADD carried jsonb NOT NULL DEFAULT '[]', ADD freed boolean NOT NULL DEFAULT false;
ALTER TABLE fix_sessions ALTER unsent DROP DEFAULT, ALTER carried DROP DEFAULT;

-- Nothing recorded what was sent. A session message needs a connection, so all after the last may have been made while
-- the client was away. The Logout that refuses a Logon does not count, since nothing is sent with it.
WITH pages AS NOT MATERIALIZED (
    SELECT * FROM fix_messages WHERE texts !~ '^35=5\u000158=MsgSeqNum too low'
), last_connected AS MATERIALIZED (
    SELECT id, resets, coalesce((
        SELECT last_number FROM pages p
        WHERE (p.fix_session, p.resets) = (s.id, s.resets) AND p.texts ~ '(^|\n)35=[0-5A]\u0001'
        ORDER BY last_number DESC LIMIT 1
    ), 0) AS number
    FROM fix_sessions s
), away AS (
    SELECT id, min(first_number) AS first, max(last_number) AS last
    FROM last_connected c JOIN pages p ON (p.fix_session, p.resets) = (c.id, c.resets) AND p.last_number > c.number
    GROUP BY id
)
UPDATE fix_sessions s
SET unsent = jsonb_build_array(jsonb_build_object('resets', s.resets, 'first', away.first, 'last', away.last))
FROM away WHERE away.id = s.id;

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
