"""Runs a migration's SQL files. Released migrations rely on this, so what it does must not change."""

import re
from collections.abc import Iterator
from pathlib import Path

from alembic import op
from psycopg.sql import quote

_VIEW = re.compile(r"^(?P<about>(?:--\| .*\n)*)CREATE (?:OR REPLACE )?VIEW (?P<name>\S+)(?P<body>(?s:.*?));$", re.M)
_COLUMN = re.compile(r"(\w+)(?:::text)?,? +--\| (.*)")


def run_scripts(folder: Path, *names: str) -> None:
    """Then the reporting role is given any new views."""
    for name in names:
        script = (folder / f"{name}.sql").read_text(encoding="utf-8")
        op.get_bind().exec_driver_sql(script + "".join(_comments(script)), execution_options={"no_parameters": True})
    op.execute("CALL reporting_internal.set_up_role()")


def _comments(script: str) -> Iterator[str]:
    for view in _VIEW.finditer(script):
        if words := view["about"].replace("--|", "").split():
            yield f"COMMENT ON VIEW {view['name']} IS {quote(' '.join(words))};"
        for column, about in _COLUMN.findall(view["body"]):
            yield f"COMMENT ON COLUMN {view['name']}.{column} IS {quote(about)};"
