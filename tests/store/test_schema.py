import pytest
from sqlalchemy import exc, text

from exchange.store.database import connected
from exchange.store.schema import migrating, tables
from tests.support.postgres import sql

# As PostgreSQL itself describes them. Alembic's own comparison passes over enums' values, checks and predicates.
CATALOG = {
    "columns": """
        SELECT table_name, column_name, udt_name, is_nullable, column_default, collation_name, is_identity
        FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'alembic_version'
    """,
    "constraints": """
        SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace = 'public'::regnamespace AND conname !~ '^alembic'
    """,
    "indexes": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' AND tablename <> 'alembic_version'",
    "enums": """
        SELECT enumtypid::regtype::text, string_agg(enumlabel, ' ' ORDER BY enumsortorder) FROM pg_enum GROUP BY 1
    """,
}


def test_the_migrations_make_just_what_the_tables_declare(cluster, database):
    with cluster.database(migrated=False) as declared, connected(declared) as connection:
        tables.metadata.create_all(connection)
        for part, query in CATALOG.items():
            migrated, expected = ({tuple(row.values()) for row in sql(each, query)} for each in (database, declared))
            assert migrated and migrated == expected, part


def test_a_migration_that_fails_leaves_nothing_behind(cluster):
    with cluster.database(migrated=False) as conninfo, connected(conninfo) as connection:
        connection.execute(text("CREATE SCHEMA reporting"))
        with pytest.raises(exc.ProgrammingError, match="already exists"):
            migrating.migrate(connection)
        assert sql(conninfo, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []
