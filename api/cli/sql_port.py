"""`exchange serve --sql-port`: lets the analyst in, with a password."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

import click
import psycopg

from api.cli.databases import cannot_use
from api.cli.secret_files import keep_secret
from exchange.store.postgres.embedded import DataFolderError, EmbeddedPostgres
from exchange.store.postgres.embedded_port import DATABASE, EMBEDDED_LOGIN, HOST
from exchange.store.postgres.report_role import NoRole, set_password

PASSWORD_FILE = "sql.password"
PASSWORD_VARIABLE = "EXCHANGE_SQL_PASSWORD"


def open_to_analyst(embedded: EmbeddedPostgres) -> str:
    """Gives what the greeting says of it."""
    path, given = embedded.data_dir / PASSWORD_FILE, os.environ.get(PASSWORD_VARIABLE)
    try:
        set_password(embedded.conninfo, os.fsencode(given) if given else _kept_password(path))
        embedded.admit_analyst()
    except (psycopg.Error, NoRole, DataFolderError) as error:
        raise cannot_use(embedded.conninfo, error) from None
    login = f"host {HOST}, port {embedded.sql_port}, database {DATABASE}, user {EMBEDDED_LOGIN}"
    return f"{login}  (the password is in {PASSWORD_VARIABLE if given else path})"


def _kept_password(path: Path) -> bytes:
    try:
        with suppress(FileNotFoundError):
            if kept := path.read_bytes().strip():
                return kept
        keep_secret(path, password := secrets.token_hex(16))
    except OSError as error:
        raise click.ClickException(
            f"Cannot keep the analyst's password in {path}: {error.strerror}. Set {PASSWORD_VARIABLE}."
        ) from None
    return password.encode()
