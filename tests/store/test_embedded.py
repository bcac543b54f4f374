import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

import psutil
import psycopg
import pytest

from exchange.store.postgres import embedded
from exchange.store.postgres.embedded import BIN_DIR, DataFolderError, EmbeddedPostgres, root_warning
from exchange.store.postgres.embedded_os import is_alive, wait_for

NOBODY = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to change user")

HOLDER = """
import sys, time
from pathlib import Path
from exchange.store.postgres.embedded import EmbeddedPostgres
with EmbeddedPostgres(Path(sys.argv[1])):
    try:
        print("ready", flush=True)
        time.sleep(60)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
        sys.stdin.readline()
"""


@pytest.fixture
def folder():
    """Not tmp_path: each new pytest run closes its parent again, which shuts out a PostgreSQL started by root."""
    path = Path(tempfile.mkdtemp(dir="/tmp")).resolve()
    yield path
    shutil.rmtree(path, ignore_errors=True)


@pytest.fixture
def holder(folder):
    """Another process that serves `folder`, in a process group of its own as under a terminal."""
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "ready\n"
        yield process
        process.send_signal(signal.SIGINT)


def sql(postgres, statement):
    with psycopg.connect(postgres.conninfo, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def processes(postgres):
    """The postmaster first, then its children."""
    pid = int((postgres.cluster_dir / "postmaster.pid").read_bytes().split()[0])
    return [pid, *(child.pid for child in psutil.Process(pid).children())]


def kill(pid):
    os.kill(pid, signal.SIGKILL)
    assert wait_for(lambda: not is_alive(pid), 10)


def in_child(action, uid=None):
    """Run `action` in a forked child, and fail if it does."""
    if (pid := os.fork()) == 0:
        try:
            if uid is not None:
                os.setgroups([])
                os.setgid(uid)
                os.setuid(uid)
            action()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    assert os.waitpid(pid, 0)[1] == 0


def test_data_outlives_a_stop_that_leaves_no_process(folder):
    postgres = EmbeddedPostgres(folder / "new" / "data")
    conninfo = postgres.conninfo
    assert not postgres.is_running()
    assert list(folder.iterdir()) == []
    with postgres:
        assert postgres.is_running() and postgres.conninfo == conninfo
        sql(postgres, "create table kept as select 7 as n")
        open_connection = psycopg.connect(conninfo)
        started = processes(postgres)
        postgres.ensure_running()
        assert processes(postgres)[0] == started[0]
    open_connection.close()
    assert not postgres.is_running() and not any(map(is_alive, started))
    assert "fast shutdown" in (postgres.cluster_dir / "server.log").read_text()
    with postgres:
        assert sql(postgres, "select n from kept") == 7


def test_settings_hold_in_any_environment(folder, monkeypatch):
    for name, value in {"LC_ALL": "xx_XX.bad", "TZ": "Asia/Tokyo", "PGPORT": "1", "PGDATA": "/nowhere"}.items():
        monkeypatch.setenv(name, value)
    expected = {
        "fsync": "on",
        "synchronous_commit": "on",
        "shared_buffers": "256MB",
        "max_wal_size": "2GB",
        "jit": "off",
        "timezone": "UTC",
        "listen_addresses": "",
        "server_encoding": "UTF8",
        "is_superuser": "on",
    }
    with EmbeddedPostgres(folder) as postgres:
        assert {name: sql(postgres, f"show {name}") for name in expected} == expected
        assert sql(postgres, "show server_version").startswith("16.")
        assert sql(postgres, "select timestamptz '2026-01-05 14:30Z' at time zone 'America/New_York'").hour == 9


def test_the_log_holds_no_values(folder):
    with EmbeddedPostgres(folder) as postgres, psycopg.connect(postgres.conninfo, autocommit=True) as connection:
        connection.execute("create table keys (key text primary key)")
        connection.execute("insert into keys values (%s)", ["hunter2"])
        for statement in [("insert into keys values (%s)", ["hunter2"]), ("insert into keys values ('hunter2')",)]:
            with pytest.raises(psycopg.errors.UniqueViolation):
                connection.execute(*statement)
    log = (postgres.cluster_dir / "server.log").read_text()
    assert log.count("duplicate key") == 2 and "hunter2" not in log


@pytest.mark.parametrize("name", ["plain", "a b,'c' \"d\" $e `f` \\ %g é市", "long" * 40], ids=["plain", "odd", "long"])
def test_any_path_serves_on_a_private_socket(folder, name):
    def connect_as_a_stranger():
        with pytest.raises(psycopg.OperationalError, match="Permission denied"):
            psycopg.connect(postgres.conninfo)

    with EmbeddedPostgres(folder / name) as postgres:
        assert sql(EmbeddedPostgres(folder / name), "show data_directory") == str(folder / name / "postgres")
        assert stat.S_IMODE(postgres.socket_dir.stat().st_mode) == 0o700
        if os.geteuid() == 0:
            in_child(connect_as_a_stranger, NOBODY)
    assert postgres.socket_dir.exists() == (name == "plain")


def test_a_socket_folder_that_is_not_ours_is_refused(folder):
    postgres = EmbeddedPostgres(folder / "a b")
    postgres.socket_dir.symlink_to(folder)
    try:
        with pytest.raises(DataFolderError, match="not ours"), postgres:
            pass
    finally:
        postgres.socket_dir.unlink()


def test_a_second_server_is_refused_and_disturbs_nothing(folder, holder, monkeypatch):
    monkeypatch.setattr(embedded, "LOCK_WAIT_S", 0.1)
    postgres = EmbeddedPostgres(folder)
    postmaster = processes(postgres)[0]
    with pytest.raises(DataFolderError, match="in use by another server"), postgres:
        pass
    assert processes(postgres)[0] == postmaster


def test_ctrl_c_reaches_only_the_holder_and_a_successor_waits_for_it(folder, holder):
    postgres = EmbeddedPostgres(folder)
    os.killpg(holder.pid, signal.SIGINT)
    assert holder.stdout.readline() == "interrupted\n"
    assert sql(postgres, "select 1") == 1
    holder.stdin.close()
    with postgres:
        assert holder.wait(10) == 0
        assert sql(postgres, "select 2") == 2


def test_the_postgres_of_a_killed_holder_is_taken_over(folder, holder):
    postgres = EmbeddedPostgres(folder)
    sql(postgres, "create table kept as select 7 as n")
    started = processes(postgres)
    kill(holder.pid)
    assert postgres.is_running()
    with postgres:
        assert sql(postgres, "select n from kept") == 7
        started += processes(postgres)
    assert not any(map(is_alive, started))


def test_a_forked_child_restarts_a_killed_postgres_and_only_the_parent_stops_it(folder):
    def restart_and_leave():
        postgres.ensure_running()
        postgres.__exit__(None, None, None)

    with EmbeddedPostgres(folder) as postgres:
        sql(postgres, "create table kept as select 7 as n")
        connection = psycopg.connect(postgres.conninfo)
        lingering = connection.info.backend_pid
        os.kill(lingering, signal.SIGSTOP)
        kill(processes(postgres)[0])
        assert not postgres.is_running()
        in_child(restart_and_leave)
        assert not is_alive(lingering)
        connection.close()
        assert sql(postgres, "select n from kept") == 7
        restarted = processes(postgres)
    assert not any(map(is_alive, restarted))
    with pytest.raises(DataFolderError, match="No server holds"):
        postgres.ensure_running()


def test_greenlets_of_a_gevent_worker_restart_it_once(folder):
    script = """
import os, sys
from pathlib import Path
from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.postgres.embedded_os import wait_for
with EmbeddedPostgres(Path(sys.argv[1])) as postgres:
    if os.fork() == 0:
        import gevent.monkey
        gevent.monkey.patch_all()
        os.kill(int((postgres.cluster_dir / "postmaster.pid").read_text().split()[0]), 9)
        wait_for(lambda: not postgres.is_running(), 10)
        gevent.joinall([gevent.spawn(postgres.ensure_running) for _ in range(3)], raise_error=True)
        sys.exit()
    print(os.wait()[1], postgres.is_running())
assert "psycopg" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, "0 True\n", "")
    assert (folder / "postgres" / "server.log").read_text().count("starting PostgreSQL") == 2
    assert not EmbeddedPostgres(folder).is_running()


def test_a_temporary_folder_that_anyone_may_write_does_not_bar_the_import(folder):
    folder.chmod(0o777)
    command = [sys.executable, "-c", "import exchange.store.postgres.embedded"]
    done = subprocess.run(command, env={"TMPDIR": str(folder)}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_folder_that_was_moved_while_postgres_runs_is_refused(folder):
    with EmbeddedPostgres(folder / "old") as postgres:
        sql(postgres, "select 1")
        (folder / "new").mkdir()
        postgres.cluster_dir.rename(folder / "new" / "postgres")
        with pytest.raises(DataFolderError, match="in use by another PostgreSQL"), EmbeddedPostgres(folder / "new"):
            pass
        (folder / "new" / "postgres").rename(postgres.cluster_dir)


def test_stale_pid_files_do_not_bar_a_start(folder):
    with EmbeddedPostgres(folder) as postgres:
        pass
    for stale in ("", "garbled", f"{os.getpid()}\n"):
        for name in ("postmaster.pid", ".s.PGSQL.5432.lock"):
            (postgres.cluster_dir / name).write_text(stale)
        assert not postgres.is_running()
        with postgres:
            assert sql(postgres, "select 1") == 1


def test_an_interrupted_initdb_is_begun_again(folder):
    with subprocess.Popen([sys.executable, "-c", HOLDER, folder], start_new_session=True) as process:
        assert wait_for(lambda: any(folder.glob("*/PG_VERSION")), 30)
        os.killpg(process.pid, signal.SIGKILL)
    with EmbeddedPostgres(folder) as postgres:
        assert sql(postgres, "select count(*) from pg_database") == 3
    assert os.listdir(folder) == ["postgres"]


@pytest.mark.parametrize(
    ("file", "data_dir", "message"),
    [
        ("data", "data", "not a folder"),
        ("data", "data/below", "not a folder"),
        ("postgres/PG_VERSION", ".", "made by PostgreSQL 15"),
        ("postgres/notes.txt", ".", "something other than"),
        ("other", "two\nlines", "line break"),
    ],
)
def test_an_unfit_folder_is_refused_and_kept(folder, file, data_dir, message):
    (folder / file).parent.mkdir(exist_ok=True)
    (folder / file).write_text("15\n")
    with pytest.raises(DataFolderError, match=message), EmbeddedPostgres(folder / data_dir):
        pass
    assert (folder / file).read_text() == "15\n"


def test_a_failed_start_names_the_cause_and_frees_the_folder(folder):
    with EmbeddedPostgres(folder) as postgres:
        pass
    settings = postgres.cluster_dir / "postgresql.auto.conf"
    settings.write_text("work_mem = plenty\n")
    with pytest.raises(DataFolderError, match=r"(?s)failed to start.*work_mem"), postgres:
        pass
    settings.write_text("")
    with postgres:
        assert sql(postgres, "select 1") == 1


def test_a_restored_backup_serves(folder):
    (folder / "copy").mkdir()
    with EmbeddedPostgres(folder / "data") as postgres:
        sql(postgres, "create table kept as select 7 as n")
        backup = [BIN_DIR / "pg_basebackup", "-c", "fast", "-N", "-d", postgres.conninfo]
        subprocess.run([*backup, "-D", folder / "copy" / "postgres"], check=True)
        with EmbeddedPostgres(folder / "copy") as copy:
            assert sql(copy, "select n from kept") == 7
        assert postgres.is_running()


def test_a_folder_that_is_not_writable_is_refused(folder):
    def try_it():
        for data_dir in (folder, folder / "below"):
            with pytest.raises(DataFolderError, match="not writable"), EmbeddedPostgres(data_dir):
                pass

    folder.chmod(0o555)
    in_child(try_it, NOBODY if os.geteuid() == 0 else None)


@as_root
def test_root_is_warned_of_what_will_change(folder):
    assert str(folder) in root_warning(folder / "data")
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700 and list(folder.iterdir()) == []
    with EmbeddedPostgres(folder / "data"):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o701
    assert root_warning(folder / "data") is None


@as_root
def test_root_and_an_ordinary_user_take_turns(folder):
    def serve():
        with EmbeddedPostgres(folder / "theirs") as postgres:
            assert sql(postgres, "select 1") == 1
        assert root_warning(folder / "theirs") is None

    with EmbeddedPostgres(folder / "roots"):
        os.chown(folder, NOBODY, NOBODY)
    in_child(serve, NOBODY)
    serve()
    in_child(serve, NOBODY)


ON_A_NEW_MACHINE = """
cp -a /etc "$1/etc" && mount --bind "$1/etc" /etc || exit 77
sed -i '/^pgserver:/d' /etc/passwd /etc/shadow /etc/group /etc/gshadow
for _ in 1 2 3 4; do "$2" -c "$3" "$1" & done
wait
id -u pgserver
"""
FIRST_START = """
import os, sys
from pathlib import Path
from exchange.store.postgres.embedded_account import ensure_account
folder = Path(sys.argv[1])
(folder / f"ready-{os.getpid()}").touch()
while len(list(folder.glob("ready-*"))) < 4:
    pass
os.write(1, b"%d\\n" % ensure_account(folder / "postgres").uid)
"""


@as_root
def test_first_starts_side_by_side_agree_on_the_system_user(folder):
    """In a private mount namespace, on a copy of /etc that has never had that user."""
    if not shutil.which("unshare") or subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("needs a mount namespace")
    command = ["unshare", "--mount", "sh", "-c", ON_A_NEW_MACHINE, "sh", folder, sys.executable, FIRST_START]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    if done.returncode == 77:
        pytest.skip("cannot mount a copy of /etc")
    ids = done.stdout.split()
    assert len(ids) == 5 and len(set(ids)) == 1, done
