"""What each FIX session has not been sent, sessions that are freed, and who awaits the cancel of a routed order."""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables")
