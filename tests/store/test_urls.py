import traceback

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from psycopg.conninfo import conninfo_to_dict

from exchange.store.postgres.urls import describe, to_conninfo

USUAL = {"user": "ann", "password": "hunter2", "host": "db", "port": "5433", "dbname": "market"}


def options(url):
    return conninfo_to_dict(to_conninfo(url))


@pytest.mark.parametrize(
    "url",
    [
        "postgres://ann:hunter2@db:5433/market",
        "postgresql://ann:hunter2@db:5433/market",
        "postgresql+psycopg://ann:hunter2@db:5433/market",
        "postgresql+psycopg2://ann:hunter2@db:5433/market",
        "postgresql+asyncpg://ann:hunter2@db:5433/market",
        "PostgreSQL://ann:hunter2@db:5433/market",
        "jdbc:postgresql://db:5433/market?user=ann&password=hunter2",
        "JDBC:POSTGRESQL://db:5433/market?user=ann&password=hunter2&",
        ' "postgres://ann:hunter2@db:5433/market"\r\n',
        "'postgres://ann:hunter2@db:5433/market'",
        "host=db port=5433 dbname=market user=ann password='hunter2'",
        '"host=db port=5433 dbname=market user=ann password=hunter2"',
    ],
)
def test_every_spelling_means_the_same(url):
    assert options(url) == USUAL
    assert "://" not in to_conninfo(url)


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgresql://a:1,b:2/m", {"host": "a,b", "port": "1,2", "dbname": "m"}),
        ("postgresql://a,b/m", {"host": "a,b", "port": ",", "dbname": "m"}),
        ("postgresql+psycopg:///m?host=a:1&host=b:2", {"host": "a,b", "port": "1,2", "dbname": "m"}),
        ("postgresql://[::1]:5433", {"host": "::1", "port": "5433"}),
        ("postgresql:///m?host=/run/postgresql", {"host": "/run/postgresql", "dbname": "m"}),
        ("postgresql://ann:@/m?host=/my%20data", {"user": "ann", "host": "/my data", "dbname": "m"}),
        ("postgresql://%2Frun%2Fpostgresql/m", {"host": "/run/postgresql", "dbname": "m"}),
        ("postgresql://ann@corp:p@s?s#@db", {"user": "ann@corp", "password": "p@s?s#", "host": "db"}),
        ("postgresql://db?password=a+b@c=", {"host": "db", "password": "a+b@c="}),
        ("jdbc:postgresql://db:1?password=a+b@c", {"host": "db", "port": "1", "password": "a b@c"}),
        ("jdbc:postgresql:market", {"dbname": "market"}),
        ("jdbc:postgresql://db/?ApplicationName=x", {"host": "db", "application_name": "x"}),
        ("jdbc:postgresql://db/?ssl=true", {"host": "db", "sslmode": "verify-full"}),
        ("jdbc:postgresql://db/?sslmode=verify-ca&ssl=true", {"host": "db", "sslmode": "verify-ca"}),
        ("postgresql://db?ssl=true", {"host": "db", "sslmode": "require"}),
        ("postgresql+asyncpg://db?ssl=verify-full", {"host": "db", "sslmode": "verify-full"}),
        ("postgresql://", {}),
    ],
)
def test_hosts_sockets_and_options(url, expected):
    assert options(url) == expected


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1))
def test_any_percent_encoded_password_survives(password):
    encoded = "".join(f"%{byte:02X}" for byte in password.encode())
    assert options(f"postgres://ann:{encoded}@db/m")["password"] == password
    assert options(f"jdbc:postgresql://db/m?password={encoded}")["password"] == password


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("sqlite:///market.db", "not sqlite"),
        ("mysql+pymysql://ann:hunter2@db/m", "not mysql"),
        ("jdbc:mysql://db/m?password=hunter2", "not mysql"),
        (" '' ", "empty"),
        ("ann:hunter2@db/m", "cannot be read"),
        ("postgres://ann:hunter2%zz@db/m", "percent-encoded"),
        ("postgres://ann:hunter2%ff@db/m", "cannot be read"),
        ("postgres://ann:12/hunter2@db/m", "percent-encoded"),
        ("postgres://ann:hunter2/m", "port"),
        ("postgres://db/m?password=a&hunter2=b", "options"),
        ("host=db password=a hunter2", "cannot be read"),
        ("host=db\0 password=hunter2", "cannot be read"),
    ],
)
def test_a_refusal_names_the_cause_and_never_the_password(url, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        to_conninfo(url)
    assert "hunter2" not in "".join(traceback.format_exception(refusal.value))


def test_a_description_has_no_secret():
    conninfo = to_conninfo("postgres://ann:hunter2@db:5433/market?sslpassword=hunter3")
    assert describe(conninfo) == "host=db port=5433 dbname=market user=ann"
    assert describe("password=hunter2") == "the default PostgreSQL database"
