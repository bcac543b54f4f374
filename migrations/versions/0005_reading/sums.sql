-- Running sums of fills and trades. Triggers keep them, in the transaction that writes or corrects those rows.

CREATE TABLE holdings (
    participant_id text COLLATE "C" NOT NULL,
    symbol text COLLATE "C" NOT NULL,
    account_type account_type NOT NULL,
    account text COLLATE "C" NOT NULL,
    class_symbol text COLLATE "C" NOT NULL,
    expiry date NOT NULL,
    bought bigint NOT NULL,
    sold bigint NOT NULL,
    net_cents numeric NOT NULL,
    CONSTRAINT holdings_pkey PRIMARY KEY (participant_id, symbol, account_type, account)
) WITH (fillfactor = 70);

CREATE TABLE minute_bars (
    symbol text COLLATE "C" NOT NULL,
    minute timestamptz NOT NULL,
    first_trade_id bigint NOT NULL,
    last_trade_id bigint NOT NULL,
    open bigint,
    high bigint,
    low bigint,
    close bigint,
    volume bigint NOT NULL,
    CONSTRAINT minute_bars_pkey PRIMARY KEY (symbol, minute)
) WITH (fillfactor = 90);

-- The argument is 1 to add the fills in `changed`, and -1 to take them off.
CREATE FUNCTION reporting_internal.hold() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    sign integer := TG_ARGV[0];
BEGIN
    INSERT INTO holdings AS h
    SELECT f.participant_id, f.symbol, o.account_type, coalesce(o.account, ''), o.class_symbol, s.expiry,
        sign * sum(CASE f.side WHEN 'buy' THEN f.quantity ELSE 0 END),
        sign * sum(CASE f.side WHEN 'sell' THEN f.quantity ELSE 0 END),
        sign * sum(coalesce(f.adjusted_price, f.price) * CASE f.side WHEN 'buy' THEN f.quantity ELSE -f.quantity END)
    FROM changed f JOIN orders o ON o.id = f.order_id JOIN series s ON s.symbol = f.symbol
    WHERE f.status <> 'busted'
    GROUP BY 1, 2, 3, 4, 5, 6
    ON CONFLICT ON CONSTRAINT holdings_pkey DO UPDATE
    SET bought = h.bought + excluded.bought, sold = h.sold + excluded.sold, net_cents = h.net_cents + excluded.net_cents;
    RETURN NULL;
END
$$;
CREATE TRIGGER hold_new AFTER INSERT ON fills REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION reporting_internal.hold('1');
CREATE TRIGGER hold_as_corrected AFTER UPDATE ON fills REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION reporting_internal.hold('1');
CREATE TRIGGER release_as_it_was AFTER UPDATE ON fills REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION reporting_internal.hold('-1');

CREATE FUNCTION reporting_internal.extend_bars() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO minute_bars AS b
    SELECT symbol, date_trunc('minute', time), min(id), max(id),
        (min(ARRAY[id, price]))[2], max(price), min(price), (max(ARRAY[id, price]))[2], sum(quantity)
    FROM changed GROUP BY 1, 2
    ON CONFLICT ON CONSTRAINT minute_bars_pkey DO UPDATE
    SET last_trade_id = excluded.last_trade_id, open = coalesce(b.open, excluded.open), close = excluded.close,
        high = greatest(b.high, excluded.high), low = least(b.low, excluded.low), volume = b.volume + excluded.volume;
    RETURN NULL;
END
$$;
CREATE TRIGGER extend_bars AFTER INSERT ON trades REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION reporting_internal.extend_bars();

CREATE FUNCTION reporting_internal.redraw_bars() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE minute_bars b SET (open, high, low, close, volume) = (
        SELECT (min(ARRAY[id, price]))[2], max(price), min(price), (max(ARRAY[id, price]))[2], coalesce(sum(quantity), 0)
        FROM reporting_internal.standing_trades t
        WHERE t.symbol = b.symbol AND t.id BETWEEN b.first_trade_id AND b.last_trade_id
    )
    WHERE (symbol, minute) IN (SELECT symbol, date_trunc('minute', time) FROM changed);
    RETURN NULL;
END
$$;
CREATE TRIGGER redraw_bars AFTER UPDATE ON trades REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION reporting_internal.redraw_bars();

-- The same sums from the whole history: to begin with, and for `exchange verify`.
CREATE VIEW reporting_internal.holdings_from_fills AS
SELECT f.participant_id, f.symbol, o.account_type, coalesce(o.account, '') COLLATE "C" AS account, o.class_symbol, s.expiry,
    sum(CASE f.side WHEN 'buy' THEN f.quantity ELSE 0 END) AS bought,
    sum(CASE f.side WHEN 'sell' THEN f.quantity ELSE 0 END) AS sold,
    sum(coalesce(f.adjusted_price, f.price) * CASE f.side WHEN 'buy' THEN f.quantity ELSE -f.quantity END) AS net_cents
FROM fills f JOIN orders o ON o.id = f.order_id JOIN series s ON s.symbol = f.symbol
WHERE f.status <> 'busted'
GROUP BY 1, 2, 3, 4, 5, 6;

CREATE VIEW reporting_internal.bars_from_trades AS
SELECT symbol, date_trunc('minute', time) AS minute, min(id) AS first_trade_id, max(id) AS last_trade_id,
    (min(ARRAY[id, price]))[2] AS open, max(price) AS high, min(price) AS low, (max(ARRAY[id, price]))[2] AS close,
    sum(quantity) AS volume
FROM reporting_internal.standing_trades GROUP BY 1, 2;

INSERT INTO holdings SELECT * FROM reporting_internal.holdings_from_fills;
INSERT INTO minute_bars SELECT * FROM reporting_internal.bars_from_trades;

CREATE OR REPLACE VIEW reporting.positions WITH (security_barrier) AS
SELECT
    h.participant_id AS participant,
    nullif(h.account, '') COLLATE "default" AS account,
    h.account_type::text,
    h.class_symbol AS class,
    h.symbol,
    h.expiry,
    s.option_type::text,
    s.strike_mills * 0.001 AS strike,
    h.bought,
    h.sold,
    h.bought - h.sold AS quantity,
    reporting_internal.premium(h.net_cents, 1) AS net_premium,
    h.expiry < (SELECT reporting_internal.trading_day(now) FROM reporting_internal.clock)
        AS expired  --| True once the series' expiry date is over. Nothing is exercised or assigned here.
FROM holdings h
JOIN series s ON s.symbol = h.symbol
WHERE h.bought + h.sold > 0;

--| A row for each series in which any account has a position, by the fills that this exchange knows of.
CREATE VIEW reporting.open_interest AS
SELECT
    h.symbol,  --| The series, by its OCC symbol.
    s.class_symbol AS class,  --| The option class.
    s.expiry,  --| The series' expiry date.
    s.option_type::text,  --| call or put.
    s.strike_mills * 0.001 AS strike,  --| The strike in dollars, to three decimals.
    greatest(h.long, h.short) AS open_interest,  --| Contracts outstanding: the greater of the next two columns.
    h.long AS long_contracts,  --| The sum of the positions that are long.
    h.short AS short_contracts,  --| The sum of those that are short. It differs only by fills on other exchanges.
    s.expiry < (SELECT reporting_internal.trading_day(now) FROM reporting_internal.clock)
        AS expired  --| True once the series' expiry date is over.
FROM (
    SELECT symbol, sum(greatest(bought - sold, 0))::bigint AS long, sum(greatest(sold - bought, 0))::bigint AS short
    FROM holdings WHERE bought <> sold GROUP BY symbol
) h
JOIN series s ON s.symbol = h.symbol;
