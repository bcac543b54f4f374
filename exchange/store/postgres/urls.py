"""Database URLs, in the spellings that people use, as libpq connection strings. No message here shows a password."""

import re
from urllib.parse import quote

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict, make_conninfo

_EXAMPLE = "Write it like postgresql://user:password@host:5432/database"
_ESCAPE = "with any special character of the password percent-encoded (@ as %40, / as %2F, % as %25)"

_SCHEME = re.compile(r"(?P<jdbc>jdbc:)?(?P<name>[a-z][a-z0-9]*)(\+\w+)?://", re.IGNORECASE)
_JDBC_SHORT = re.compile(r"^jdbc:postgresql:(?!//)/?", re.IGNORECASE)
_HOST_AND_PORT = re.compile(r"([\w.-]+):(\d+)")
_PORTS = re.compile(r"\d{0,5}(,\d{0,5})*", re.ASCII)

# What JDBC and asyncpg call some of libpq's options.
_OPTION_NAMES = {
    "ApplicationName": "application_name",
    "connectTimeout": "connect_timeout",
    "database": "dbname",
}


def to_conninfo(url: str) -> str:
    """Give a key=value string, or raise a ValueError that says what is wrong."""
    text = _JDBC_SHORT.sub("jdbc:postgresql:///", _unwrap(url))
    if scheme := _SCHEME.match(text):
        if scheme["name"].lower() not in ("postgres", "postgresql"):
            raise ValueError(f"The database must be PostgreSQL, not {scheme['name'].lower()}. {_EXAMPLE}.")
        text = _libpq_url(text[scheme.end() :], jdbc=bool(scheme["jdbc"]))
    options = _parse(text)
    if not options and not scheme:
        raise ValueError(f"The database URL is empty. {_EXAMPLE}.")
    return make_conninfo("", **options)


def describe(conninfo: str) -> str:
    """Say which database this is, for logs."""
    options = _parse(conninfo)
    shown = {key: options[key] for key in ("service", "host", "hostaddr", "port", "dbname", "user") if key in options}
    return make_conninfo("", **shown) or "the default PostgreSQL database"


def _unwrap(url: str) -> str:
    text = url.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1].strip()
    return text


def _libpq_url(rest: str, jdbc: bool) -> str:
    # The login ends at the last @ before the path or the first option, so a password may hold a bare @ or ?.
    login, at, _ = re.split(r"/|\?\w+=", rest)[0].rpartition("@")
    address, _, query = rest.removeprefix(login + at).partition("?")
    if "@" in address:  # A bare / has cut the password in two, and logs would show the halves as port and database.
        raise _unreadable()
    return f"postgresql://{_escape(login)}{at}{address}?{_libpq_query(query, jdbc)}"


def _libpq_query(query: str, jdbc: bool) -> str:
    pairs = [_libpq_option(option, jdbc) for option in query.split("&") if option]
    options = dict(pairs)
    if ssl := options.pop("ssl", None):
        modes = {"true": "verify-full" if jdbc else "require", "false": "disable"}  # JDBC checks the certificate.
        options.setdefault("sslmode", modes.get(ssl.lower(), ssl))
    # SQLAlchemy lists several servers as host=a:1&host=b:2.
    servers = [_HOST_AND_PORT.fullmatch(value) or (value, value, "") for name, value in pairs if name == "host"]
    if servers:
        options["host"] = ",".join(server[1] for server in servers)
    if any(server[2] for server in servers):
        options["port"] = ",".join(server[2] for server in servers)
    return "&".join(f"{name}={value}" for name, value in options.items())


def _libpq_option(option: str, jdbc: bool) -> tuple[str, str]:
    name, _, value = option.partition("=")
    if jdbc:  # JDBC reads + as a space; libpq does not.
        value = value.replace("+", " ")
    return _OPTION_NAMES.get(name, name), _escape(value)


def _escape(text: str) -> str:
    """Percent-encode what is not encoded yet."""
    return quote(text, safe=":%", errors="surrogateescape")


def _parse(text: str) -> dict[str, str]:
    if "\0" in text:
        raise _unreadable()
    try:
        options = {key: str(value) for key, value in conninfo_to_dict(text).items()}
    except (ProgrammingError, UnicodeError):
        options = None  # libpq's message quotes the text, so it must not stay attached as the cause.
    if options is None:
        raise _unreadable()
    if not _PORTS.fullmatch(options.get("port", "")):
        raise ValueError(f"The port in the database URL is not a number. {_EXAMPLE}, {_ESCAPE}.")
    return options


def _unreadable() -> ValueError:
    return ValueError(f"The database URL cannot be read. {_EXAMPLE}, {_ESCAPE}, and only options that libpq knows.")
