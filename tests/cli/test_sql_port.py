"""`exchange serve --sql-port`, on the real command."""

import socket
import stat

import psutil
import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from exchange.store.postgres.embedded import EmbeddedPostgres
from tests.cli.test_serve import refusal
from tests.resilience.mishaps import kill_postgres, postmaster
from tests.support.postgres import sql
from tests.support.venues import Served, eventually, free_port

NO_RULE, WRONG_PASSWORD = "no pg_hba.conf entry", "password authentication failed"


def login(port, password, user="analyst", dbname="postgres"):
    return make_conninfo(host="127.0.0.1", port=port, user=user, password=password, dbname=dbname)


def assert_refused(conninfo, reason):
    with pytest.raises(psycopg.OperationalError, match=reason):
        psycopg.connect(conninfo)


def assert_only_the_analyst_gets_in(port, password):
    assert sql(login(port, password), "SELECT count(*) FROM fills") == [{"count": 0}]
    assert_refused(login(port, "wrong"), WRONG_PASSWORD)
    assert_refused(login(port, password, user="postgres"), NO_RULE)
    assert_refused(login(port, password, dbname="template1"), NO_RULE)


def listening(data_dir):
    """By PostgreSQL's own account, since the system may not show us another user's sockets."""
    return (data_dir / "postgres" / "postmaster.pid").read_text().splitlines()[5]


def test_the_port_from_its_first_start_to_a_start_without_it(folder, exchange):
    port = free_port()
    with Served("--data-dir", folder, "--sql-port", port) as server:
        kept = folder / "sql.password"
        password = kept.read_text().strip()
        assert stat.S_IMODE(kept.stat().st_mode) == 0o600
        greeting = f"host 127.0.0.1, port {port}, database postgres, user analyst  (the password is in {kept})"
        eventually(lambda: greeting in server.output)
        assert listening(folder) == "127.0.0.1"
        assert_only_the_analyst_gets_in(port, password)
        tables = sql(login(port, password), "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        assert {"tablename": "orders"} in tables
        for table in tables:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                sql(login(port, password), f"SELECT FROM public.{table['tablename']}")

        url = exchange("sql", "--print-url", "--data-dir", folder).output.strip()
        assert sql(url, "SELECT current_user") == [{"current_user": "analyst"}]
        assert "(0 rows)" in exchange("sql", "SELECT * FROM fills", "--data-dir", folder).output
        assert "Backed up" in exchange("backup", folder / "dump", "--data-dir", folder).output
        assert "checks passed" in exchange("verify", "--data-dir", folder).output
        with Served("--data-dir", folder, "--read-only") as reader:
            assert reader.moc.get("/trades")["items"] == []

        dead = postmaster(folder).pid
        kill_postgres(folder)
        eventually(lambda: "Cannot commit" in server.output)
        server.await_health()
        assert postmaster(folder).pid != dead
        assert_only_the_analyst_gets_in(port, password)

        server.kill()  # which leaves PostgreSQL on the port
        server.start()
        assert_only_the_analyst_gets_in(port, password)
        commands = [*postmaster(folder).cmdline(), *psutil.Process(server.process.pid).cmdline()]
        assert password not in server.output + (folder / "postgres" / "server.log").read_text() + " ".join(commands)

    with EmbeddedPostgres(folder, port):  # as far as a start has come before it sets the password
        assert_refused(login(port, password), NO_RULE)
        assert_refused(login(port, password, user="postgres"), NO_RULE)

    chosen = "it's 100% \\ naïve"
    with Served(
        "--data-dir", folder, environment={"EXCHANGE_SQL_PORT": str(port), "EXCHANGE_SQL_PASSWORD": chosen}
    ) as server:
        assert_only_the_analyst_gets_in(port, chosen)
        assert_refused(login(port, password), WRONG_PASSWORD)
        eventually(lambda: "the password is in EXCHANGE_SQL_PASSWORD" in server.output)
        server.kill()
        with Served("--data-dir", folder):
            assert listening(folder) == ""
            assert_refused(login(port, chosen), "Connection refused")
            assert sql(url, "SELECT current_user") == [{"current_user": "analyst"}]


def test_a_folder_whose_socket_is_elsewhere_leaves_nothing_there(folder):
    with EmbeddedPostgres(folder / "a b, 'c'", free_port()) as embedded:
        assert sql(embedded.conninfo, "SHOW listen_addresses") == [{"listen_addresses": "127.0.0.1"}]
    assert not embedded.socket_dir.exists()


def test_what_cannot_work_is_a_plain_error(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        said = refusal("--data-dir", folder, "--sql-port", port)
    assert f"port {port}: Address already in use. Choose another with --sql-port." in said
    assert "With --database-url" in refusal("--sql-port", port, "--database-url", f"host={folder}")
    assert "--sql-port is for the writer" in refusal("--sql-port", port, "--read-only", "--data-dir", folder)
