"""The columns of the editor's tables, read from the model, so that a new field needs no work here."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from sim.model.fields import Record
from sim.model.settings import SETTINGS
from sim.model.tables import TABLES

Kind = Literal["text", "number", "whole", "flag", "choice", "numbers", "names"]
Document = dict[str, Any]
Cells = dict[str, Any]

TYPED_TABLES = [table for table, model in TABLES.items() if "type" in model.model_fields]
MAIN_TABLES = ("sources", "branches", "devices", "loads", "types")
ALL_TABLES = (*MAIN_TABLES, *(table for table in TABLES if table not in MAIN_TABLES))
_MEGA = re.compile(r"(.*_)m(w|wh|va|var)")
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


@dataclass(frozen=True)
class Column:
    name: str
    """As in a file."""
    kind: Kind = "text"
    description: str = ""
    required: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()
    known: bool = True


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


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from _within(part)


def _column(name: str, field: FieldInfo) -> Column:
    parts = list(_within(field.annotation))
    choices = tuple(str(word) for part in parts if get_origin(part) is Literal for word in get_args(part))
    kind: Kind
    if any(get_origin(part) is tuple for part in parts):
        kind = "numbers" if float in parts or int in parts else "names"
    elif choices:
        kind = "choice"
    else:
        kind = "flag" if bool in parts else "number" if float in parts else "whole" if int in parts else "text"
    default = None if field.is_required() else field.default
    return Column(field.alias or name, kind, field.description or "", field.is_required(), default, choices)


def _of_model(model: type[Record]) -> dict[str, Column]:
    columns = [_column(name, field) for name, field in model.model_fields.items()]
    columns.sort(key=lambda column: (column.name != "id", not column.required))
    return {column.name: column for column in columns}


@cache
def model_columns(table: str) -> dict[str, Column]:
    """Of a table, of `types`, or of `settings`, whose names are dotted."""
    if table == "settings":
        top = {name: Column(name) for name in ("name", "description")}
        return top | {
            f"{group}.{name}": replace(column, name=f"{group}.{name}")
            for group, model in SETTINGS.items()
            for name, column in _of_model(model).items()
        }
    if table != "types":
        # A file named in a cell is read only when a scenario is opened, so the editor holds its values instead.
        return {name: own for name, own in _of_model(TABLES[table]).items() if name not in ("file", "column")}
    merged: dict[str, Column] = {}
    for typed in sorted(TYPED_TABLES, key=lambda name: name != "branches"):
        for name, column in model_columns(typed).items():
            first = merged.get(name, column)
            choices = tuple(dict.fromkeys((*first.choices, *column.choices)))
            merged[name] = replace(first, required=name == "id", default=None, choices=choices)
    del merged["type"]
    return merged


def column_named(table: str, name: str) -> Column:
    known = model_columns(table)
    if name not in known and in_kilo(name) in known:
        return replace(known[in_kilo(name)], name=name, default=None)
    return known.get(name) or Column(name, known=False)


def setting_columns(document: Document) -> list[Column]:
    given = [
        f"{group}.{name}" for group in SETTINGS if isinstance(document.get(group), dict) for name in document[group]
    ]
    names = dict.fromkeys((*(name for name in model_columns("settings") if name != "road_map.file"), *given))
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
    return [column_named(table, name) for name in dict.fromkeys(names)]
