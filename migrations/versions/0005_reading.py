"""What quick reading needs: indexes, each order's changes, running positions and bars, and more views."""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables", "sums", "listings", "audit")
