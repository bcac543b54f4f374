import os
import secrets

import pytest
from click.testing import CliRunner
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from api.cli import main
from tests.support.postgres import sql


@pytest.fixture
def exchange():
    """Runs a subcommand in this process. Not for `serve`, which patches it for gevent."""
    runner = CliRunner(env={name: None for name in os.environ if name.startswith("EXCHANGE_")})
    return lambda *words, **more: runner.invoke(main, [str(word) for word in words], catch_exceptions=False, **more)


@pytest.fixture
def ordinary_user(cluster):
    """The conninfo of an empty database, for an owner with no other privilege."""
    user, password = f"owner_{secrets.token_hex(4)}", secrets.token_hex(8)
    sql(cluster.conninfo, f"CREATE ROLE {user} LOGIN PASSWORD '{password}'")
    with cluster.database(migrated=False) as conninfo:
        sql(conninfo, f"ALTER DATABASE {conninfo_to_dict(conninfo)['dbname']} OWNER TO {user}")
        yield make_conninfo(conninfo, user=user, password=password)
    sql(cluster.conninfo, f"DROP ROLE {user}")
