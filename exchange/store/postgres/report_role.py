"""Connections in the read-only role, which sees only the `reporting` views."""

from contextlib import suppress

from psycopg import errors, sql
from psycopg.conninfo import make_conninfo

from exchange.store.database import connect
from exchange.store.postgres.embedded_port import EMBEDDED_LOGIN
from exchange.store.reading.reports import Session

ROLE = "exchange_reporter"

OPEN_LOCKS = (
    "Any login to this database can take the writer's advisory lock, and so keep the exchange from starting. Only a "
    "superuser can revoke that: have one run CALL reporting_internal.set_up_role() in this database. If there is none, "
    "REVOKE CONNECT on the database from PUBLIC, and give analysts a replica or a reporter key."
)

# The role is set up again because a database restored from a dump has come without it.
_MAKE_LOGIN = f"""
    CREATE ROLE {EMBEDDED_LOGIN} LOGIN CONNECTION LIMIT 20;
    CALL reporting_internal.set_up_role();
    GRANT {ROLE} TO {EMBEDDED_LOGIN};
    REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC;
    ALTER ROLE {EMBEDDED_LOGIN} SET search_path = reporting;
    ALTER ROLE {EMBEDDED_LOGIN} SET idle_in_transaction_session_timeout = '5min';
    ALTER ROLE {EMBEDDED_LOGIN} SET temp_file_limit = '4GB';
    ALTER ROLE {EMBEDDED_LOGIN} SET max_parallel_workers_per_gather = 0
"""


class NoRole(Exception):
    """The role cannot be taken in this database. The message says what to do."""


def connect_embedded(conninfo: str) -> Session:
    """Logs in as a user who has the role and nothing more, so that there is nothing to RESET to."""
    with connect(conninfo) as superuser:
        _check_views(superuser)
        _ensure_login(superuser)
    return connect_external(make_conninfo(conninfo, user=EMBEDDED_LOGIN))


def set_password(conninfo: str, password: bytes) -> None:
    """The embedded login's. It is hashed here, so PostgreSQL never sees it."""
    with connect(conninfo) as superuser:
        _check_views(superuser)
        _ensure_login(superuser)
        hashed = superuser.pgconn.encrypt_password(password, EMBEDDED_LOGIN.encode(), b"scram-sha-256").decode()
        superuser.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(sql.Identifier(EMBEDDED_LOGIN), hashed))


def connect_external(conninfo: str) -> Session:
    """Takes the role, which guards against mistakes. RESET ROLE gives back whatever the URL's own user may do."""
    connection = connect(conninfo, writable=False, limited=True)
    try:
        _check_views(connection)
        connection.execute(f"SET ROLE {ROLE}; SET search_path = reporting; SET default_transaction_read_only = on")
        connection.execute("SELECT FROM reporting.outages LIMIT 0")
    except (errors.InvalidParameterValue, errors.InsufficientPrivilege):
        user = connection.info.user
        connection.close()
        raise NoRole(
            f"The user {user} cannot read the views in the role {ROLE}. As a superuser in this database, run "
            f'CALL reporting_internal.set_up_role(); GRANT {ROLE} TO "{user}";'
        ) from None
    except BaseException:
        connection.close()
        raise
    return connection


def anyone_may_lock(conninfo: str) -> bool:
    with connect(conninfo) as connection:
        asked = "SELECT WHERE has_function_privilege('public', 'pg_catalog.pg_advisory_lock(bigint)', 'EXECUTE')"
        return connection.execute(asked).rowcount > 0


def _check_views(connection: Session) -> None:
    if not connection.execute("SELECT FROM pg_namespace WHERE nspname = 'reporting'").rowcount:
        raise NoRole("This database has no reporting views. `exchange serve` makes them when it starts.")


def _ensure_login(superuser: Session) -> None:
    if superuser.execute("SELECT FROM pg_roles WHERE rolname = %s", [EMBEDDED_LOGIN]).rowcount:
        return
    # In one transaction, which a second caller waits for at its first statement and then gives up.
    with suppress(errors.DuplicateObject, errors.UniqueViolation):
        superuser.execute(_MAKE_LOGIN)
