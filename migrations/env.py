"""Run by Alembic. The server passes in its connection; the `alembic` command reads EXCHANGE_DATABASE_URL."""

import os

from alembic import context
from sqlalchemy import Connection

from exchange.store.database import engine_for
from exchange.store.postgres.urls import to_conninfo
from exchange.store.schema.tables import metadata


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata)
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    engine = engine_for(to_conninfo(os.environ["EXCHANGE_DATABASE_URL"]), isolation_level="READ COMMITTED")
    with engine.begin() as opened:
        run(opened)
