"""The columns of the editor's tables, read from the model, so that a new field needs no work here."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from sim.formats.columns import Column, table_columns
from sim.formats.columns import setting_columns as model_settings
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES

Document = dict[str, Any]
Cells = dict[str, Any]

TYPED_TABLES = [table for table, model in TABLES.items() if "type" in model.model_fields]
MAIN_TABLES = ("sources", "branches", "devices", "loads", "types")
ALL_TABLES = (*MAIN_TABLES, *(table for table in TABLES if table not in MAIN_TABLES))
_MEGA = re.compile(r"(.*_)m(w|wh|va|var)")
# A file that a scenario names is read when it is opened, so the editor holds its values instead.
_FOR_FILES_ONLY = (
    "format",
    "base",
    "file",
    "column",
    "road_map.file",
    "wind.files",
    "wind.unit",
    "wind.utc_offset_hours",
)
_FEW_ENOUGH_TO_SHOW = 12
_USUAL = {
    "branches": ("length_km", "failures_per_km_year", "failures_per_year", "repair_hours"),
    "types": ("failures_per_km_year", "failures_per_year", "repair_hours"),
    "devices": ("normally_open", "switching_hours"),
    "loads": ("customers", "average_kw"),
    "nodes": ("x_km", "y_km"),
    "generators": ("kind", "capacity_kw", "failures_per_year", "repair_hours"),
    "relays": ("pickup_amps", "delay_seconds"),
    "common_modes": ("failures_per_year", "repair_hours"),
}


def in_kilo(name: str) -> str:
    """`peak_kw` for `peak_mw`. Any other name stays."""
    return f"{mega[1]}k{mega[2]}" if (mega := _MEGA.fullmatch(name)) else name


def blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def rows_of(document: Mapping[str, Any], table: str) -> list[Cells]:
    """A new list. What stands in a faulty file in place of a row is shown as its id."""
    rows = document.get(table)
    return [row if isinstance(row, dict) else {"id": row} for row in rows] if isinstance(rows, list) else []


def text_of(row: Mapping[str, Any], field: str) -> str:
    return "" if blank(row.get(field)) else str(row[field]).strip()


def _all_columns(table: str) -> dict[str, Column]:
    return model_settings() if table == "settings" else table_columns(table)


@cache
def model_columns(table: str) -> dict[str, Column]:
    """Of a table, of `types`, or of `settings`, whose names are dotted. Each is in kW."""
    return {
        name: replace(column, name=name)
        for name, column in _all_columns(table).items()
        if not column.mega and name not in _FOR_FILES_ONLY
    }


def column_named(table: str, name: str) -> Column:
    return replace(_all_columns(table).get(name) or Column(name), name=name)


def setting_columns(document: Document) -> list[Column]:
    given = [
        f"{group}.{name}" for group in SETTINGS if isinstance(document.get(group), dict) for name in document[group]
    ]
    names = dict.fromkeys((*model_columns("settings"), *given))
    groups = ["name", "description", *SETTINGS]
    return [column_named("settings", name) for name in sorted(names, key=lambda n: groups.index(n.partition(".")[0]))]


def shown_columns(document: Document, table: str, asked: list[str], *, every: bool = False) -> list[Column]:
    """Those that are needed, filled, usual or asked for. A wide table keeps the others back unless `every` is set."""
    known, rows = model_columns(table), rows_of(document, table)
    filled = dict.fromkeys(name for row in rows for name, value in row.items() if name not in known or not blank(value))
    used = {text_of(row, "type") for row in rows}
    inherited = [name for row in rows_of(document, "types") if text_of(row, "id") in used for name in row]
    names = [name for name, column in known.items() if column.required]
    names += [*filled, *(name for name in inherited if in_kilo(name) in known)]
    in_mega = {in_kilo(name) for name in names if name not in known}
    rest = [*_USUAL.get(table, ()), *asked, *(known if every or len(known) <= _FEW_ENOUGH_TO_SHOW else ())]
    names += [name for name in rest if name in known and name not in in_mega]
    # The order owes nothing to what is filled in, so that no column moves while a row is typed.
    order = [name for name, column in known.items() if column.required]
    order += ["type", *_USUAL.get(table, ()), *known, *sorted(map(in_kilo, names))]
    return [column_named(table, name) for name in sorted(set(names), key=lambda n: (order.index(in_kilo(n)), n))]
