"""Writes a scenario as a workbook that explains its columns, and the template to start one from."""

from collections.abc import Mapping
from typing import Any

from openpyxl.worksheet.datavalidation import DataValidation

from sim.formats.columns import Column, table_columns, table_names
from sim.formats.files.xlsx_table import fill, new_sheet, new_workbook, workbook_bytes
from sim.formats.sheets.cells import letter
from sim.formats.sheets.guide import explanation, template_tables
from sim.formats.sheets.layout import Grid, lay_out

_WIDTHS = {"settings": (36, 30, 110), "guide": (20, 32, 10, 36, 14, 100, 40)}


def scenario_workbook(document: Mapping[str, Any]) -> bytes:
    return _workbook(lay_out(document))


def template_workbook() -> bytes:
    return _workbook(template_tables())


def _workbook(tables: Mapping[str, Grid]) -> bytes:
    with new_workbook() as book:
        for table, (names, rows) in tables.items():
            sheet = new_sheet(book, table, names)
            columns = table_columns(table) if table in table_names() else {}
            for position, width in enumerate(_WIDTHS.get(table, ())):
                sheet.column_dimensions[letter(position)].width = width
            for position, name in enumerate(names):
                if name in columns:
                    _prepare(sheet, letter(position), columns[name])
            fill(sheet, names, rows, {name: explanation(column) for name, column in columns.items()})
        return workbook_bytes(book)


def _prepare(sheet: Any, at: str, column: Column) -> None:
    """A column of text keeps 010 and 1-2 as they are typed, and one of choices offers them."""
    if column.kind == "text" or column.many:
        sheet.column_dimensions[at].number_format = "@"
    elif choices := ("true", "false") if column.kind == "truth" else column.choices:
        offer = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
        offer.add(f"{at}2:{at}1048576")
        sheet.data_validations.append(offer)
