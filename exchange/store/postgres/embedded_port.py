"""The embedded PostgreSQL's loopback port: who may log in there, and a socket whose name does not change with it."""

import os
import socket
from pathlib import Path

from exchange.store.postgres.embedded_account import Account, is_root

HOST = "127.0.0.1"
DATABASE = "postgres"
EMBEDDED_LOGIN = "analyst"
SOCKET_PORT = 5432  # Only names the socket file.

_SOCKET = ".s.PGSQL."
_RULES_FILE = "sql_port_hba.conf"
_SOCKET_RULES = "local all all trust\nlocal replication all trust\n"
_ANALYST_RULE = f"host {DATABASE} {EMBEDDED_LOGIN} {HOST}/32 scram-sha-256\n"


def port_settings(cluster_dir: Path, port: int) -> dict[str, str]:
    """initdb's pg_hba.conf trusts TCP, so the port opens only together with rules of our own."""
    return {"listen_addresses": HOST, "port": str(port), "hba_file": str(cluster_dir / _RULES_FILE)}


def write_rules(account: Account, cluster_dir: Path, admit_analyst: bool) -> None:
    """PostgreSQL refuses whoever no rule names."""
    path = cluster_dir / _RULES_FILE
    path.unlink(missing_ok=True)
    with path.open("x") as file:
        os.fchmod(file.fileno(), 0o600)
        if is_root():
            os.fchown(file.fileno(), *account)
        file.write(_SOCKET_RULES + (_ANALYST_RULE if admit_analyst else ""))


def check_free(port: int) -> None:
    """Raises the OSError that PostgreSQL would meet."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((HOST, port))


def link_socket(socket_dir: Path, port: int) -> None:
    """PostgreSQL names its socket after its port. With this link, one URL serves whatever the port is."""
    if port != SOCKET_PORT:
        (socket_dir / f"{_SOCKET}{SOCKET_PORT}").symlink_to(f"{_SOCKET}{port}")


def remove_sockets(socket_dir: Path) -> None:
    """The link, and the sockets and locks that a killed PostgreSQL has left."""
    for path in socket_dir.glob(_SOCKET + "*"):
        path.unlink(missing_ok=True)
