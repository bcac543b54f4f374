"""A running auction's secrets are kept in tables that no view reads."""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables", "views")
