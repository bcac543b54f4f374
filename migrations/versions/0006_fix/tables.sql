CREATE TYPE fix_kind AS ENUM ('order_entry', 'drop_copy');

ALTER TABLE orders ADD fix_session bigint, ADD cl_ord_id text COLLATE "C", ADD cancelled_as text COLLATE "C";

CREATE TABLE fix_sessions (
    id bigint NOT NULL,
    participant_id text COLLATE "C" NOT NULL,
    sender text COLLATE "C" NOT NULL,
    kind fix_kind NOT NULL,
    next_in bigint NOT NULL,
    next_out bigint NOT NULL,
    resets bigint NOT NULL,
    logged_on_at timestamptz NOT NULL,
    logged_on_day date,
    connection bigint,
    address text,
    heartbeat_s integer,
    order_session_id bigint,
    CONSTRAINT fix_sessions_pkey PRIMARY KEY (id),
    CONSTRAINT fix_sessions_sender_key UNIQUE (sender, kind),
    CONSTRAINT fix_sessions_participant_id_fkey FOREIGN KEY (participant_id) REFERENCES participants (id)
) WITH (fillfactor = 30);

CREATE TABLE fix_messages (
    fix_session bigint NOT NULL,
    resets bigint NOT NULL,
    last_number bigint NOT NULL,
    first_number bigint NOT NULL,
    time timestamptz NOT NULL,
    sent_at text NOT NULL,
    texts text NOT NULL,
    CONSTRAINT fix_messages_pkey PRIMARY KEY (fix_session, resets, last_number)
);
ALTER TABLE fix_messages ALTER COLUMN texts SET STORAGE EXTERNAL, SET (toast_tuple_target = 8160);

CREATE TABLE fix_names (
    participant_id text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    day date NOT NULL,
    order_id bigint NOT NULL,
    fingerprint bigint NOT NULL,
    CONSTRAINT fix_names_pkey PRIMARY KEY (participant_id, name, day)
);
