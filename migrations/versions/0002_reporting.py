"""The `reporting` schema and its role. The SQL is in the folder of this name.

There, a comment that starts with `--|` becomes the COMMENT of the view below it, or of the column on its line.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from alembic import op
from psycopg.sql import quote

revision = "0002"
down_revision = "0001"

FILES = ("internal", "trading", "controls", "obligations", "role")

_VIEW = re.compile(r"^(?P<about>(?:--\| .*\n)+)CREATE VIEW (?P<name>\S+)(?P<body>(?s:.*?));$", re.MULTILINE)
_COLUMN = re.compile(r"(\w+)(?:::text)?,? +--\| (.*)")


def upgrade() -> None:
    for name in FILES:
        script = (Path(__file__).with_suffix("") / f"{name}.sql").read_text(encoding="utf-8")
        op.get_bind().exec_driver_sql(script + "".join(_comments(script)), execution_options={"no_parameters": True})


def _comments(script: str) -> Iterator[str]:
    for view in _VIEW.finditer(script):
        about = " ".join(view["about"].replace("--|", "").split())
        yield f"COMMENT ON VIEW {view['name']} IS {quote(about)};"
        for column, about in _COLUMN.findall(view["body"]):
            yield f"COMMENT ON COLUMN {view['name']}.{column} IS {quote(about)};"
