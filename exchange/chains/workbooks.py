"""Turns each sheet of an .xlsx workbook into CSV text, with a line for each row."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence

from exchange.chains.budget import Budget, TooMuch
from exchange.chains.text import SAVE_AS_CSV
from exchange.model.errors import invalid

# Its warnings are about styles and extensions, which do not matter here.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def read_sheets(members: dict[str, bytes], budget: Budget) -> list[tuple[str, str]]:
    """The name and the text of each sheet that is neither hidden nor empty."""
    import openpyxl  # slow to import, and seldom needed

    budget.spend("members", members.get("xl/workbook.xml", b"").count(b"sheetId"))
    try:
        workbook = openpyxl.load_workbook(_repacked(members), read_only=True, data_only=True, keep_links=False)
        sheets = []
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # the declared ones are often wrong
                sheets.append((sheet.title, _as_csv(sheet.iter_rows(values_only=True), budget)))
    except TooMuch:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part happens to cause
        raise invalid(
            "body", f"The file is a damaged workbook, or an Office file but no .xlsx. {SAVE_AS_CSV}"
        ) from None
    return [(name, text) for name, text in sheets if text.strip(",\n")]


def _repacked(members: dict[str, bytes]) -> io.BytesIO:
    """openpyxl gets only the bytes that were counted."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed


def _as_csv(rows: Iterable[Sequence[object]], budget: Budget) -> str:
    table: list[list[str]] = []
    characters = 0
    for values in rows:
        budget.spend("cells", len(values) or 1)
        table.append(cells := ["" if value is None else str(value) for value in values])
        characters += sum(map(len, cells))  # many cells can share one long string
        budget.check("bytes", characters)
        while cells and not cells[-1]:
            cells.pop()
    while table and not table[-1]:
        table.pop()
    budget.check("lines", len(table))
    budget.spend("bytes", characters)
    width = max(map(len, table), default=0)
    if width == 1:  # CSV text that was pasted into one column
        return "\n".join("".join(cells) for cells in table)
    budget.spend("cells", sum(width - len(cells) for cells in table))
    return "\n".join(",".join(map(_quoted, cells)) + "," * (width - max(len(cells), 1)) for cells in table)


def _quoted(cell: str) -> str:
    text = " ".join(cell.split())
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
