"""FIX sessions, their messages, orders' FIX names, and the new columns of the view `orders`."""

from pathlib import Path

from migrations.scripts import run_scripts

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    run_scripts(Path(__file__).with_suffix(""), "tables", "orders")
