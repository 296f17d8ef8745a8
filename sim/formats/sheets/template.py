"""Writes a scenario as a workbook that explains its columns, and the template to start one from."""

from collections.abc import Mapping
from typing import Any

from openpyxl import Workbook

from sim.formats.sheets.layout import lay_out
from sim.formats.xlsx_table import fill, new_sheet, workbook_bytes


def scenario_workbook(document: Mapping[str, Any]) -> bytes:
    book = Workbook(write_only=True)
    for table, (columns, rows) in lay_out(document).items():
        fill(new_sheet(book, table, columns), columns, rows)
    return workbook_bytes(book)
