--| A row for each firm, with its elections as they stand now. parameter_changes has their history.
CREATE VIEW reporting.participants AS
SELECT
    p.id AS participant,  --| The firm.
    p.market_maker,  --| True if it may quote.
    (
        SELECT string_agg(class_symbol, ',' ORDER BY class_symbol) FROM (
            SELECT DISTINCT ON (class_symbol) class_symbol, preferred FROM preferred_status
            WHERE participant_id = p.id ORDER BY class_symbol, id DESC
        ) latest WHERE preferred
    ) AS preferred_classes,  --| The classes in which it is a Preferred Market Maker, with commas between. Null if none.
    p.stp_mode::text,  --| Its self-trade prevention: none, cancel_newest, cancel_oldest or cancel_both.
    p.skip_over,  --| True if it has elected to skip over its own resting orders.
    p.locked_out  --| True while a Kill Switch has it locked out.
FROM participants p;

--| A row for each option class, with its settings as they stand now. parameter_changes has their history.
CREATE VIEW reporting.classes AS
SELECT
    c.symbol AS class,  --| The option class.
    c.underlying,  --| What its options are on.
    c.state::text,  --| pre_open, open, halted or closed.
    c.schedule::text,  --| manual, regular or late.
    c.ticks::text,  --| standard, penny or all_penny.
    c.auction_ms,  --| How long an auction runs.
    c.exposure_ms,  --| How long an order is exposed.
    c.directed_ms,  --| How long a Directed Order is held.
    coalesce(c.limit_percent_bp, usual.percent_bp, 500) * 0.01
        AS extended_cnbbo_percent,  --| The percentage of the Extended cNBBO Limit in effect: its own, or the default.
    reporting_internal.dollars(coalesce(c.limit_amount, usual.amount, 5))
        AS extended_cnbbo_amount,  --| That limit's amount, in dollars.
    c.max_quantity,  --| The largest order that it takes. Null, like the next three, if that protection is off.
    c.band_percent_bp * 0.01 AS band_percent,  --| The price band, as a percentage of the NBBO.
    reporting_internal.dollars(c.band_amount) AS band_amount,  --| The least that the band can be, in dollars.
    reporting_internal.dollars(c.max_spread) AS max_spread  --| The widest NBBO in which it takes a market order.
FROM classes c
LEFT JOIN (
    SELECT percent_bp, amount FROM circulars WHERE class_symbol IS NULL AND status = 'effective'
    ORDER BY status_sequence DESC LIMIT 1
) usual ON true;

--| A row for each series that is listed or ever was.
CREATE VIEW reporting.series AS
SELECT
    s.symbol,  --| The series, by its OCC symbol.
    s.class_symbol AS class,  --| The option class.
    s.expiry,  --| The series' expiry date.
    s.option_type::text,  --| call or put.
    s.strike_mills * 0.001 AS strike,  --| The strike in dollars, to three decimals.
    s.delisted_at IS NULL AS listed,  --| True while it can be traded.
    s.listed_at,  --| When it was first listed.
    s.delisted_at,  --| When it expired or was delisted. Null while it is listed.
    reporting_internal.dollars(a.bid) AS away_bid,  --| The best bid on other exchanges, while it is listed.
    reporting_internal.dollars(a.ask) AS away_ask  --| The best offer on other exchanges, while it is listed.
FROM series s
LEFT JOIN away_quotes a ON a.symbol = s.symbol AND s.delisted_at IS NULL;
