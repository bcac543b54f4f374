"""Starting and stopping the real command."""

import json
import re
import signal
import socket
import stat
import subprocess

import psutil
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from exchange.store.postgres.embedded_os import is_alive
from tests.resilience.mishaps import postmaster
from tests.support.client import MOC_KEY, A, Client
from tests.support.postgres import sql
from tests.support.venues import EXCHANGE, Served, clean_environment


def refusal(*options):
    """What a start that fails has to say."""
    command = [EXCHANGE, "serve", "--port", "0", *map(str, options)]
    environment = clean_environment(EXCHANGE_MOC_KEY=MOC_KEY)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode != 0 and "Traceback" not in done.stderr, done.stderr
    return done.stderr.splitlines()[-1]


def stop_by(number, server, data_dir):
    parents = [psutil.Process(server.process.pid), postmaster(data_dir)]
    processes = [each for parent in parents for each in (parent, *parent.children(recursive=True))]
    server.signal_all(number)
    assert server.process.wait(40) == 0
    assert [each for each in processes if is_alive(each.pid)] == []


def test_a_data_folder_from_its_first_start_to_its_second_stop(folder, exchange):
    with Served(moc_key=None, environment={"EXCHANGE_DATA_DIR": str(folder)}) as server:
        key = (folder / "moc.key").read_text().strip()
        assert stat.S_IMODE((folder / "moc.key").stat().st_mode) == 0o600
        (folder / "chain.csv").write_text("symbol,bid,ask\nXYZ990116C00010000,1.00,1.10\nnonsense,1,2\n")
        loaded = exchange("load-chain", folder / "chain.csv", "--port", server.port, "--data-dir", folder)
        assert "line 3: " in loaded.output and "Listed 1 series, 1 with a quote. Skipped 1." in loaded.output
        assert "checks passed" in exchange("verify", "--data-dir", folder).output
        assert "is in use by another server" in refusal("--data-dir", folder)
        stop_by(signal.SIGINT, server, folder)

        server.start()
        assert Client(server.http, key).get("/books/XYZ990116C00010000")["nbbo"] == {"bid": "1.00", "ask": "1.10"}
        stop_by(signal.SIGHUP, server, folder)
        assert server.output.count(key) == 1
        assert "Traceback" not in server.output
        unanswered = exchange("load-chain", folder / "chain.csv", "--port", server.port, "--data-dir", folder)
        assert unanswered.exit_code == 1 and "No exchange answered" in unanswered.output


def test_an_ordinary_owner_can_serve_a_past_day(ordinary_user):
    settings = {"EXCHANGE_DATABASE_URL": ordinary_user, "EXCHANGE_CLOCK": "manual"}
    with Served("--start-at", "2020-03-02T15:00:00Z", environment=settings) as server:
        assert server.moc.get("/clock")["now"] == "2020-03-02T15:00:00.000000Z"
        server.moc.list_xyz()
        assert server.moc.firm("FIRM").order("buy", 1, "1.00", client_order_id="a")["status"] == "open"


def test_a_key_left_in_the_folder_opens_no_other_market_and_no_key_reaches_the_log(venue, database, folder):
    venue.moc.list_xyz()
    key = venue.moc.firm("FIRM").key
    venue.sequencer.stop()
    (folder / "moc.key").write_text("of-another-market")
    post = f"POST /v1/orders HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {key}\r\nTransfer-Encoding: chunked\r\n\r\n"
    unread = post.replace("POST /v1/orders", "GET /health")
    requests = [
        f"GET /v1/orders?api_key={key} HTTP/1.1\r\nHost: x\r\n\r\n",
        f"GET /v1/orders?api_key={key} HTTP/9\r\n\r\n",
        f"{key}\r\n\r\n",
        f"GET /{key} HTTP/1.1\r\nHost: x\r\nAuthorization Bearer {key}\r\n\r\n",
        f"GET / HTTP/1.1\r\nHost: x\r\nContent-Length: {key}\r\n\r\n",
        *(start + rest for start in (post, unread) for rest in (f"{key}\r\n", f"0\r\nBearer {key}\r\n\r\n")),
    ]
    with Served("--database-url", database, "--data-dir", folder, moc_key=None) as server:
        assert Client(server.http, "of-another-market").refused("GET", "/clock")["status"] == 401
        for request in requests:
            with socket.create_connection(("127.0.0.1", server.port), timeout=20) as client:
                client.sendall(request.encode())
                client.shutdown(socket.SHUT_WR)
                assert client.makefile("rb").read().startswith(b"HTTP/1.1 ")
        Client(server.http, key).order("buy", 1, "1.00", A)
        metrics = dict(re.findall(r"^(exchange_\S+) (\S+)$", server.http.get("/metrics").text, re.MULTILINE))
        server.stop()
        assert key.lower() not in server.output.lower()
        records = [json.loads(line) for line in server.output.splitlines() if not line.startswith(("The exch", "  "))]

    assert all({"time", "level", "logger", "message"} <= set(record) for record in records)
    assert {"The server is now ready.", "Invalid request from a client."} <= {each["message"] for each in records}
    assert [metrics[f"exchange_{name}"] for name in ("is_writer", "live_orders")] == ["1.0", "1.0"]
    assert metrics["exchange_commands_total"] == "2.0"  # the recovery and the order


def test_a_port_in_use_is_said_plainly(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is already in use" in refusal("--port", port, "--data-dir", folder)


def test_an_unreachable_database_is_named_without_its_password(folder):
    said = refusal("--database-url", f"postgresql://me:secret@/market?host={folder}")
    assert "Cannot use the database" in said and "dbname=market" in said and "secret" not in said


def test_a_database_newer_than_the_program_is_refused_and_left_alone(database):
    sql(database, "UPDATE alembic_version SET version_num = '9999'")
    assert "newer than this program" in refusal("--database-url", database)
    assert sql(database, "SELECT * FROM commands") == []


def test_a_user_who_may_not_migrate_is_told_so_at_the_start(cluster, ordinary_user):
    with cluster.database(migrated=False) as anothers:
        url = make_conninfo(ordinary_user, dbname=conninfo_to_dict(anothers)["dbname"])
        assert "permission denied for schema public" in refusal("--database-url", url)


def test_start_at_needs_the_manual_clock(exchange):
    assert "Add --clock manual" in exchange("serve", "--start-at", "2020-03-02T15:00:00Z").output
