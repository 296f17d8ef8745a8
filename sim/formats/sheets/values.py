"""Turns a cell into the value that a YAML file would give its field."""

import json
import re
from typing import Any

from sim.formats.columns import Column
from sim.formats.sheets.cells import Dated, Exact, Percentage, Unusable, fold
from sim.formats.sheets.decimals import Decimals, UnreadableCell
from sim.formats.sheets.headings import choice_named
from sim.formats.sheets.table import from_percent, number, truth

_NOTHING = ("-", "–", "—", "null", "NULL")
_STATES = dict.fromkeys(("open", "aberta", "aberto"), "true") | dict.fromkeys(("closed", "fechada", "fechado"), "false")
_UNITS = {
    "hours": ("h", "hr", "hrs", "hours", "horas"),
    "minutes": ("min", "minutes", "minutos"),
    "deg": ("deg", "graus"),
}
_SHARES = re.compile("fraction|probability|share|factor|_rate$|efficiency|_pu$|^(hourly|daily|weekly|monthly)$")


def value_of(cell: str, column: Column, decimals: Decimals) -> Any:
    """None for a dash where no text belongs. Raises `UnreadableCell` for what cannot be read."""
    if isinstance(cell, Unusable):
        raise UnreadableCell(cell.cause)
    if cell in _NOTHING and column.kind != "text":
        return None
    if column.many:
        return [_item(item, column, decimals) for item in items_of(cell, column)]
    return _item(cell, column, decimals)


def items_of(cell: str, column: Column) -> list[Any]:
    """A list stands in one cell between semicolons, as JSON, or for numbers between spaces or commas too."""
    if not column.many or isinstance(cell, Exact | Dated):
        return [without_unit(cell, column)]
    if cell.startswith("[") and cell.endswith("]"):
        if cell.count("[") < 10_000 or '"' in cell:
            try:
                items = json.loads(cell, parse_float=Exact, parse_int=Exact, parse_constant=str)
                if all(isinstance(item, str) and item.encode() for item in items):
                    return list(items)
            except (ValueError, RecursionError):
                pass
        if not column.numeric:
            return [item.strip(" '\"") for item in re.split("[;,]", cell[1:-1])]
        cell = cell[1:-1].strip()
    if not column.numeric:
        return [item.strip() for item in re.split("[;\n]", cell) if item.strip()]
    items = re.split(r",?\s+|[;|]", cell.rstrip(";,"))
    if len(items) == 1 and cell.count(",") > 1:
        return [Exact(item) if re.fullmatch(r"-?[0-9]+\.?[0-9]*", item) else item for item in cell.split(",")]
    return [item for item in items if item]


def is_unit(text: str, column: Column) -> bool:
    """Whether it is the unit that the field's name ends in."""
    unit = column.name.rpartition("_")[2]
    return fold(text) in _UNITS.get(unit, (unit,))


def holds_shares(column: Column) -> bool:
    """Whether its values may be written in per cent."""
    return column.numeric and bool(_SHARES.search(column.name))


def without_unit(cell: str, column: Column) -> str:
    if cell[-1:].isalpha() and (unit := re.search(r"(?<=\d) ?([^\W\d][^\d ]{0,9})$", cell[-20:])):
        return cell[: -len(unit[0])] if is_unit(unit[1], column) else cell
    return cell


def _item(cell: str, column: Column, decimals: Decimals) -> str:
    if column.numeric:
        share = cell.endswith("%") and holds_shares(column)
        if column.in_percent and not share and not isinstance(cell, Percentage):
            return from_percent(number(cell, decimals))
        hours = column.name.endswith(("hours", "hour"))
        return number(without_unit(cell, column), decimals, whole=column.kind == "whole", share=share, hours=hours)
    if column.kind == "truth":
        if column.name == "normally_open" and fold(cell) in _STATES:
            return _STATES[fold(cell)]
        return "true" if truth(cell) else "false"
    return (choice_named(cell, column) if column.choices else None) or str(cell)
