"""Setting up the reporting role says what its caller was not allowed to do."""

from alembic import op

revision = "0009"
down_revision = "0008"

SCRIPT = """
ALTER PROCEDURE reporting_internal.set_up_role RENAME TO set_up_role_quietly;
CREATE PROCEDURE reporting_internal.set_up_role() LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL reporting_internal.set_up_role_quietly();
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = 'exchange_reporter') THEN
        RAISE WARNING 'The role exchange_reporter was not made, because % may not create roles.', current_user
        USING HINT = 'Have a superuser call this procedure.';
    END IF;
    IF has_function_privilege('public', 'pg_advisory_lock(bigint)', 'EXECUTE') THEN
        RAISE WARNING 'Advisory locks were not revoked, because % is not a superuser. Any login to this database can '
            'take the writer''s lock, and so keep the exchange from starting.', current_user
        USING HINT = 'Have a superuser call this procedure. If there is none, REVOKE CONNECT on the database from '
            'PUBLIC, and give analysts a replica or a reporter key.';
    END IF;
END
$$;
CALL reporting_internal.set_up_role();
"""


def upgrade() -> None:
    op.get_bind().exec_driver_sql(SCRIPT, execution_options={"no_parameters": True})
