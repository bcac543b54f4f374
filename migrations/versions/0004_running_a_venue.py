"""The schedule, protections, risk limits, trade errors, daily totals and the archive.

The SQL is in the folder of this name. There, a comment that starts with `--|` becomes the COMMENT of the view below
it, or of the column on its line. A view that is replaced keeps the comments that are not given again.
"""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables", "trading", "controls", "obligations")
