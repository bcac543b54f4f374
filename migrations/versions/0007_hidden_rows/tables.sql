-- Rule 8.3. A view's WHERE cannot keep a secret: EXPLAIN, the planner's statistics and a reader's own conditions all
-- meet the rows that it leaves out. So until an auction ends, its responses and commands are where no view looks.

-- A foreign key does not see the rows of a table that inherits. `exchange verify` audits the reference.
ALTER TABLE order_legs DROP CONSTRAINT order_legs_order_id_fkey;

-- With a primary key, PostgreSQL 18 would dump this table in a syntax that earlier versions cannot restore.
CREATE TABLE hidden_responses () INHERITS (orders);
CREATE UNIQUE INDEX hidden_responses_by_id ON hidden_responses (id);
CREATE INDEX hidden_responses_by_auction ON hidden_responses (auction_id);
CREATE INDEX hidden_orders_by_status ON hidden_responses (status, id, participant_id, class_symbol);
CREATE INDEX hidden_orders_by_class ON hidden_responses (class_symbol, id, participant_id);
CREATE INDEX hidden_orders_by_participant ON hidden_responses (participant_id, id);
CREATE UNIQUE INDEX hidden_orders_client_order_id ON hidden_responses (participant_id, client_order_id)
    WHERE client_order_id IS NOT NULL;

CREATE TABLE hidden_commands (
    sequence bigint NOT NULL,
    time timestamptz NOT NULL,
    kind text COLLATE "C" NOT NULL,
    key_id bigint,
    participant_id text COLLATE "C",
    outcome text COLLATE "C" NOT NULL,
    order_id bigint,
    request jsonb,
    auction_id bigint NOT NULL,
    CONSTRAINT hidden_commands_pkey PRIMARY KEY (sequence)
);
CREATE INDEX hidden_commands_by_auction ON hidden_commands (auction_id);

CREATE FUNCTION reporting_internal.show_hidden_rows() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    WITH shown AS (DELETE FROM hidden_responses WHERE auction_id = NEW.id RETURNING *)
    INSERT INTO orders SELECT * FROM shown;

    WITH shown AS (DELETE FROM hidden_commands WHERE auction_id = NEW.id RETURNING *)
    UPDATE commands c SET (kind, key_id, participant_id, outcome, order_id, request)
        = (s.kind, s.key_id, s.participant_id, s.outcome, s.order_id, s.request)
    FROM shown s WHERE c.sequence = s.sequence;
    RETURN NULL;
END
$$;
CREATE TRIGGER show_hidden_rows AFTER INSERT OR UPDATE ON auctions
    FOR EACH ROW WHEN (NEW.ended_at IS NOT NULL) EXECUTE FUNCTION reporting_internal.show_hidden_rows();

-- The auctions that are running now.
DO $$
DECLARE
    auction auctions;
BEGIN
    FOR auction IN SELECT * FROM auctions WHERE ended_at IS NULL LOOP
        WITH hidden AS (
            DELETE FROM ONLY orders
            WHERE id > auction.primary_order_id AND kind = 'improvement' AND auction_id = auction.id RETURNING *
        )
        INSERT INTO hidden_responses SELECT * FROM hidden;

        INSERT INTO hidden_commands
        SELECT *, auction.id FROM commands
        WHERE sequence > coalesce(
            (SELECT sequence FROM commands WHERE time < auction.started_at ORDER BY sequence DESC LIMIT 1), 0
        ) AND (
            order_id IN (SELECT id FROM hidden_responses WHERE auction_id = auction.id)
            OR kind = 'respond_to_auction' AND request->>'auction_id' = auction.id::text
        )
        ON CONFLICT DO NOTHING;
    END LOOP;
END
$$;
UPDATE commands SET (kind, key_id, participant_id, outcome, order_id, request) = ('hidden', NULL, NULL, 'accepted', NULL, NULL)
WHERE sequence IN (SELECT sequence FROM hidden_commands);
