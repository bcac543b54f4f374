ALTER TABLE classes ADD COLUMN halt_at timestamptz, ADD COLUMN halt_before class_state;
ALTER TABLE circulars ADD COLUMN uses_default boolean NOT NULL DEFAULT false;
ALTER TABLE kill_switches ADD COLUMN symbol text COLLATE "C", ADD COLUMN side side;
ALTER TABLE outages ADD COLUMN withdrawn_at timestamptz, ADD COLUMN withdrawal_reason text;

-- The classes that are halted now. One that has always been halted resumes as open.
UPDATE classes c SET halt_at = last.time, halt_before = coalesce(last.before, 'open')
FROM (
    SELECT DISTINCT ON (class_symbol) class_symbol, time,
        lag(state) OVER (PARTITION BY class_symbol ORDER BY sequence, id) AS before
    FROM class_states
    ORDER BY class_symbol, sequence DESC, id DESC
) last
WHERE c.state = 'halted' AND last.class_symbol = c.symbol;
