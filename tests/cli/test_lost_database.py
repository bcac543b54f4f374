"""Wherever a command loses PostgreSQL, or finds it frozen, it ends with one line that says so."""

import itertools
import signal
from contextlib import nullcontext
from math import inf

import click
import gevent
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from api.cli import startup
from exchange.follower import Follower
from exchange.sequencer.clock import Clock
from exchange.sequencer.leader import Sequencer
from exchange.store.database import connect
from exchange.store.postgres import backup
from exchange.store.writing.lock import WRITER_LOCK
from tests.resilience.proxy import Proxy
from tests.store.busy_market import trade_everything
from tests.support.postgres import scratch_folder, sql
from tests.support.venues import InProcess, Served, eventually

TABLES = "SELECT FROM pg_tables WHERE schemaname = 'public'"


@pytest.fixture(scope="module")
def market(cluster):
    """A database with a day that is over, and a backup of it."""
    with cluster.database() as conninfo, scratch_folder() as folder:
        with InProcess(conninfo) as venue:
            trade_everything(venue.moc)
            venue.moc.wait(2 * 86_400_000)
        backup.back_up(conninfo, folder / "market.backup")
        yield conninfo, folder / "market.backup"


@pytest.fixture
def run(exchange, market, cluster, folder):
    """run(command, prepare) runs it through a proxy, and gives its result and its database."""
    numbers = itertools.count()

    def through_a_proxy(command, prepare):
        conninfo, file = market
        words = {
            "backup": [folder / f"{next(numbers)}.backup"],
            "restore": [file],
            "archive": ["--before", "2026-11-04", folder / "archive"],
            "sql": ["--csv", r"SELECT count(*) FROM fills; \d fills"],
        }.get(command, [])
        with cluster.database(migrated=False) if command == "restore" else nullcontext(conninfo) as target:
            with Proxy(target) as proxy:
                prepare(proxy)
                result = exchange(command, *words, "--database-url", with_a_password(proxy.conninfo))
            if result.exit_code:
                assert result.stderr.startswith("Error: ") and result.stderr.count("\n") == 1, result.stderr
                assert "password=" not in result.output and "hunter2" not in result.output
                assert not list(folder.glob(".unfinished*"))
                assert command != "restore" or not sql(target, TABLES)
            else:
                assert sql(target, TABLES)
            return result

    return through_a_proxy


def with_a_password(conninfo):
    return make_conninfo(conninfo, password=conninfo_to_dict(conninfo).get("password", "hunter2"))


def growing():
    """Every point at first, and then ever fewer."""
    return (number + number**3 // 50 for number in itertools.count())


@pytest.mark.parametrize("command", ["sql", "verify", "backup", "restore", "archive"])
def test_a_command_that_loses_the_database_says_so_in_one_line(command, run, caplog):
    for messages in growing():
        result = run(command, lambda proxy, messages=messages: setattr(proxy, "messages_left", messages))
        if result.exit_code == 0:
            break
        assert "nstall" not in result.stderr  # a lost database is not the fault of a program
    assert messages > 3
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("command", "marker"),
    [("sql", b"count(*)"), ("backup", b"COPY public.fills"), ("restore", b"COPY public.fills")],
)
def test_a_command_gives_up_on_a_frozen_database(command, marker, run):
    result = run(command, lambda proxy: setattr(proxy, "freezes_at", marker))
    assert result.exit_code == 1 and "PostgreSQL has stopped answering" in result.stderr


@pytest.mark.parametrize("migrated", [True, False])
def test_a_start_that_loses_the_database_says_so_in_one_line(cluster, folder, monkeypatch, caplog, migrated):
    class Started(Exception):
        def __init__(self, listener, _):
            listener.close()
            raise self

    monkeypatch.setattr(startup, "Server", Started)
    monkeypatch.setattr(startup, "DATABASE_WAIT_S", 0)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(
        startup, "_listen", lambda *_, listen=startup._listen: listeners.append(one := listen(*_)) or one
    )
    monkeypatch.delenv("EXCHANGE_MOC_KEY", raising=False)
    listeners, usual = (
        [],
        dict.fromkeys(startup.Options.__slots__) | {"host": "127.0.0.1", "port": 0, "data_dir": folder},
    )
    with cluster.database(migrated) as conninfo, pytest.raises(Started):
        for messages in itertools.count() if migrated else growing():
            with Proxy(conninfo) as proxy, pytest.raises(click.ClickException, match=r"^Cannot use the database .*\Z"):
                proxy.messages_left = messages
                try:
                    startup.run(startup.Options(**usual | {"database_url": proxy.conninfo}), Clock(True, None))
                finally:
                    listeners.pop().close()
    assert messages > 20
    assert caplog.text == ""


@pytest.mark.parametrize("kind", [lambda conninfo: Sequencer(conninfo, Clock(True, None)), Follower])
def test_a_server_that_loses_the_database_before_it_is_ready_tries_again(database, kind, caplog):
    for messages in growing():
        with Proxy(database) as proxy:
            proxy.messages_left = messages
            source = kind(proxy.conninfo)
            try:
                eventually(lambda: source.state != "starting", sleep=gevent.sleep)  # noqa: B023
                was_cut, proxy.messages_left = proxy.messages_left < 0, inf
                eventually(lambda: source.state == "ready", sleep=gevent.sleep)  # noqa: B023
            finally:
                source.stop()
        if not was_cut:
            break
    assert messages > 10
    assert "Traceback" not in caplog.text


def test_an_owner_who_cannot_revoke_advisory_locks_is_told_what_to_do(market, ordinary_user, cluster, exchange):
    restored = exchange("restore", market[1], "--database-url", ordinary_user)
    with Served("--database-url", ordinary_user) as server:
        for said in (restored.stderr, server.output):
            assert "Warning: Any login" in said and "CALL reporting_internal.set_up_role()" in said

    def warnings_to(conninfo):
        with connect(conninfo) as connection:
            heard = []
            connection.add_notice_handler(
                lambda notice: heard.append(f"{notice.message_primary} {notice.message_hint}")
            )
            connection.execute("CALL reporting_internal.set_up_role()")
        return heard

    (warning,) = warnings_to(ordinary_user)
    assert "Advisory locks were not revoked" in warning and "REVOKE CONNECT" in warning
    assert warnings_to(make_conninfo(cluster.conninfo, dbname=conninfo_to_dict(ordinary_user)["dbname"])) == []
    with Served("--database-url", ordinary_user) as server:
        assert "Warning" not in server.output


def test_a_server_says_who_has_taken_its_lock(ordinary_user, cluster):
    with connect(make_conninfo(cluster.conninfo, dbname=conninfo_to_dict(ordinary_user)["dbname"])) as intruder:
        intruder.execute(f"SELECT pg_advisory_lock({WRITER_LOCK})")
        with Served("--database-url", ordinary_user, wait=False) as server:
            eventually(lambda: f"pg_terminate_backend({intruder.info.backend_pid})" in server.output)
