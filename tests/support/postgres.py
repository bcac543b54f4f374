"""Real PostgreSQL for the tests."""

import itertools
import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from exchange.store.database import connected, engine_for
from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.postgres.urls import to_conninfo
from exchange.store.postgres.verify import audit
from exchange.store.schema import migrating


@contextmanager
def scratch_folder():
    """Not pytest's tmp_path: when the tests run as root, PostgreSQL's own user cannot count on reaching that."""
    folder = Path(tempfile.mkdtemp(prefix="exchange-test-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class Cluster:
    """A server on which each test gets a database of its own."""

    def __init__(self, conninfo):
        self.conninfo = conninfo
        self._names = (f"exchange_test_{os.getpid()}_{number}" for number in itertools.count())
        self._template = None

    @contextmanager
    def database(self, migrated=True):
        name = next(self._names)
        self._run(f"CREATE DATABASE {name} TEMPLATE {self._migrated() if migrated else 'template0'}")
        try:
            yield make_conninfo(self.conninfo, dbname=name)
        finally:
            self._run(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")

    def close(self):
        if self._template:
            self._run(f"DROP DATABASE {self._template} WITH (FORCE)")

    def _migrated(self):
        if not self._template:
            self._template = next(self._names)
            self._run(f"CREATE DATABASE {self._template} TEMPLATE template0")
            engine = engine_for(make_conninfo(self.conninfo, dbname=self._template))
            with engine.connect() as connection:
                migrating.migrate(connection)
            engine.dispose()
        return self._template

    def _run(self, statement):
        with psycopg.connect(self.conninfo, autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def any_cluster():
    """The embedded PostgreSQL, or the one that TEST_DATABASE_URL names for a superuser."""
    if url := os.environ.get("TEST_DATABASE_URL"):
        cluster = Cluster(to_conninfo(url))
        yield cluster
        cluster.close()
    else:
        with scratch_folder() as folder, EmbeddedPostgres(folder) as embedded:
            yield Cluster(embedded.conninfo)


def sql(conninfo, statement, *parameters):
    """Run one statement, and give its rows as dicts."""
    with psycopg.connect(conninfo, autocommit=True, row_factory=psycopg.rows.dict_row) as connection:
        cursor = connection.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description is not None else []


def findings(conninfo):
    with connected(conninfo) as connection:
        return list(audit(connection))
