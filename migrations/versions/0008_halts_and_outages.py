"""A class's halt, a circular that restores the default limit, withdrawn outages, and the Kill Switch's new filters."""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables", "views")
