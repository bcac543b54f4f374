CREATE SCHEMA reporting;
COMMENT ON SCHEMA reporting IS 'Stable views for analysts. Money is in dollars; a trading day is a New York date.';

CREATE SCHEMA reporting_internal;
COMMENT ON SCHEMA reporting_internal IS 'What the reporting views are built from. It may change in any release.';

CREATE FUNCTION reporting_internal.dollars(cents numeric) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN cents * 0.01;

-- A contract is for 100 shares.
CREATE FUNCTION reporting_internal.premium(cents numeric, contracts numeric) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN cents * 0.01 * contracts * 100;

CREATE FUNCTION reporting_internal.trading_day(moment timestamptz) RETURNS date IMMUTABLE PARALLEL SAFE
RETURN (moment AT TIME ZONE 'America/New_York')::date;

CREATE FUNCTION reporting_internal.whole_day(day date) RETURNS tstzrange IMMUTABLE PARALLEL SAFE
RETURN tstzrange(day::timestamp AT TIME ZONE 'America/New_York', (day + 1)::timestamp AT TIME ZONE 'America/New_York');

CREATE FUNCTION reporting_internal.month_of(day date) RETURNS date IMMUTABLE PARALLEL SAFE
RETURN date_trunc('month', day::timestamp)::date;

CREATE FUNCTION reporting_internal.end_of_month(day date) RETURNS date IMMUTABLE PARALLEL SAFE
RETURN (reporting_internal.month_of(day) + interval '1 month')::date - 1;

CREATE FUNCTION reporting_internal.seconds_in(spans tstzmultirange) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    -- This runs for each series and day. Nearly all have one span or none, and need no query.
    IF spans @> range_merge(spans) THEN
        RETURN coalesce(extract(epoch FROM upper(spans) - lower(spans)), 0);
    END IF;
    RETURN (SELECT sum(extract(epoch FROM upper(span) - lower(span))) FROM unnest(spans) span);
END
$$;

-- The database's own now() says nothing of a manual clock. The last command's time is true on either clock, and a
-- session that knows better, such as the server's on a quiet wall clock, can set exchange.now to a later one.
CREATE VIEW reporting_internal.clock AS
SELECT greatest(
    (SELECT time FROM commands ORDER BY sequence DESC LIMIT 1),
    nullif(current_setting('exchange.now', true), '')::timestamptz
) AS now;
