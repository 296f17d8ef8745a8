"""Writes tables as a workbook in which text stays text and numbers keep all their digits."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from sim.model.problems import InputError

LONGEST_CELL = 32_767
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def table_xlsx(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "table") -> bytes:
    book = Workbook(write_only=True)
    fill(new_sheet(book, title, columns), columns, rows)
    return workbook_bytes(book)


def new_sheet(book: Workbook, title: str, columns: Sequence[str]) -> Any:
    if len(columns) > _MOST_COLUMNS:
        raise InputError(f"'{title}' has more columns than a workbook holds.")
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", title)[:31].strip() or "table")
    sheet.freeze_panes = "A2"
    for position, column in enumerate(columns, 1):
        sheet.column_dimensions[get_column_letter(position)].width = min(max(12, len(column) + 3), 50)
    return sheet


def fill(
    sheet: Any, columns: Sequence[str], rows: Iterable[Sequence[object]], notes: Mapping[str, str] | None = None
) -> None:
    """`notes` appear when the pointer rests on a heading."""
    header = [_cell(sheet, column) for column in columns]
    for cell in filter(None, header):
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", start_color="DDE6F0")
        if note := (notes or {}).get(cell.value):
            cell.comment = Comment(note, "gridclock", height=130, width=320)
    try:
        sheet.append(header)
        for number, row in enumerate(rows, 2):
            if number > _MOST_ROWS:
                raise InputError(f"'{sheet.title}' has more rows than a workbook holds. Write it as CSV.")
            sheet.append([_cell(sheet, value) for value in row])
    finally:
        sheet.close()


def workbook_bytes(book: Workbook) -> bytes:
    book.properties.creator = "gridclock"
    book.save(data := io.BytesIO())
    return data.getvalue()


def _cell(sheet: Any, value: object) -> Any:
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, int):
        return value
    cell = WriteOnlyCell(sheet)
    if isinstance(value, float) and math.isfinite(value):
        cell.value = repr(float(value))  # openpyxl would keep 16 digits of the 17.
        cell.data_type = "n"
        return cell
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
    if len(text) > LONGEST_CELL:
        raise InputError(f"'{text[:40]}' is longer than the {LONGEST_CELL:,} characters that a workbook's cell holds.")
    cell.value = text
    cell.data_type = "s"
    if not text[0].isalpha():
        cell.number_format = "@"  # So that it stays text when somebody edits it.
    return cell
