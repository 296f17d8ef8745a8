"""Writes tables as a workbook in which text stays text and numbers keep all their digits."""

import io
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from openpyxl import LXML, Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from sim.model.messages import Message
from sim.model.problems import InputError

LONGEST_CELL = 32_767
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_WRITE_ERRORS: tuple[type[Exception], ...] = (OSError,)
if LXML:  # openpyxl writes through lxml where that is installed.
    _WRITE_ERRORS += (import_module("lxml.etree").LxmlError,)


def table_xlsx(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "table") -> bytes:
    with new_workbook() as book:
        fill(new_sheet(book, title, columns), columns, rows)
        return workbook_bytes(book)


@contextmanager
def new_workbook() -> Iterator[Workbook]:
    """openpyxl keeps each sheet in a temporary file, so a full disk shows before the workbook has a place."""
    book = Workbook(write_only=True)
    try:
        yield book
    except _WRITE_ERRORS as error:
        for sheet in book.worksheets:
            _abandon(sheet)
        cause, folder = getattr(error, "strerror", None) or error, tempfile.tempdir or "TMPDIR"
        raise InputError(
            Message("The workbook cannot be written in the temporary folder {0}: {1}.", folder, cause)
        ) from None


def _abandon(sheet: Any) -> None:
    """Streams that are left open would fail once more when they are collected, and print a traceback."""
    writer = sheet._writer
    for close in (sheet._rows and sheet._rows.close, writer and writer.close, writer and writer.cleanup):
        with suppress(*_WRITE_ERRORS, ValueError):
            if close:
                close()


def new_sheet(book: Workbook, title: str, columns: Sequence[str]) -> Any:
    if len(columns) > _MOST_COLUMNS:
        raise InputError(Message("'{0}' has more columns than a workbook holds.", title))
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
                raise InputError(Message("'{0}' has more rows than a workbook holds. Write it as CSV.", sheet.title))
            sheet.append([_cell(sheet, value) for value in row])
    except InputError:
        sheet.close()
        raise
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
        raise InputError(
            Message("'{0}' is longer than the {1:,} characters that a workbook's cell holds.", text[:40], LONGEST_CELL)
        )
    cell.value = text
    cell.data_type = "s"
    if not text[0].isalpha():
        cell.number_format = "@"  # So that it stays text when somebody edits it.
    return cell
