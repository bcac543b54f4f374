"""An auction can end because its series expires, and auctions are numbered in the order of their ends."""

from alembic import op

revision = "0003"
down_revision = "0002"

SCRIPT = """
ALTER TYPE auction_end ADD VALUE 'expired';
ALTER TABLE auctions ADD COLUMN end_number bigint;
CREATE INDEX auctions_by_end ON auctions (end_number);

COMMENT ON COLUMN reporting.preferenced_allocations.at_nbbo IS
    'Whether the order was being matched on receipt, and that price was the NBBO then.';

-- Rows of `orders` and `auctions` appear when an auction ends, so paging must know which have ended since.
CREATE VIEW reporting_internal.auction_ends AS
SELECT id, primary_order_id, end_number, ended_at IS NULL AS running FROM auctions;

ALTER PROCEDURE reporting_internal.set_up_role RENAME TO set_up_role_for_views;
CREATE PROCEDURE reporting_internal.set_up_role() LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL reporting_internal.set_up_role_for_views();
    REVOKE EXECUTE ON ALL PROCEDURES IN SCHEMA reporting_internal FROM PUBLIC;
    IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'exchange_reporter') THEN
        GRANT USAGE ON SCHEMA reporting_internal TO exchange_reporter;
        GRANT SELECT ON reporting_internal.auction_ends TO exchange_reporter;
    END IF;
END
$$;
CALL reporting_internal.set_up_role();
"""


def upgrade() -> None:
    op.get_bind().exec_driver_sql(SCRIPT, execution_options={"no_parameters": True})
