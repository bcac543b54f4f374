"""Turns each sheet of an .xlsx workbook into CSV text, with a line for each row."""

import io
import warnings
from collections.abc import Iterable, Sequence

from exchange.chains.text import SAVE_AS_CSV
from exchange.model.errors import invalid

# Its warnings are about styles and extensions, which do not matter here.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def read_sheets(content: bytes) -> list[tuple[str, str]]:
    """The name and the text of each sheet that is neither hidden nor empty."""
    import openpyxl  # slow to import, and seldom needed

    try:
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = []
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # the declared ones are often wrong
                sheets.append((sheet.title, _as_csv(sheet.iter_rows(values_only=True))))
    except MemoryError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part happens to cause
        raise invalid(
            "body", f"The file is a damaged workbook, or an Office file but no .xlsx. {SAVE_AS_CSV}"
        ) from None
    return [(name, text) for name, text in sheets if text.strip(",\n")]


def _as_csv(rows: Iterable[Sequence[object]]) -> str:
    table: list[list[str]] = []
    for values in rows:
        table.append(cells := ["" if value is None else str(value) for value in values])
        while cells and not cells[-1]:
            cells.pop()
    while table and not table[-1]:
        table.pop()
    width = max(map(len, table), default=0)
    if width == 1:  # CSV text that was pasted into one column
        return "\n".join("".join(cells) for cells in table)
    return "\n".join(",".join(map(_quoted, cells)) + "," * (width - max(len(cells), 1)) for cells in table)


def _quoted(cell: str) -> str:
    text = " ".join(cell.split())
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
