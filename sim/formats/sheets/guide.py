"""The template: every table with all its columns, a small example, and a guide to both."""

from typing import Any

from sim.formats.columns import Column, setting_columns, table_columns, table_names
from sim.formats.sheets import portuguese
from sim.formats.sheets.layout import Grid, lay_out
from sim.model.messages import Message

EXAMPLE: dict[str, Any] = {
    "format": 1,
    "name": "My network",
    "defaults": {"switching_hours": 1},
    "types": [{"id": "overhead", "failures_per_km_year": 0.1, "repair_hours": 4}],
    "sources": [{"id": "grid", "node": "S"}],
    "branches": [
        {"id": "L1", "from": "S", "to": "A", "type": "overhead", "length_km": 3},
        {"id": "L2", "from": "A", "to": "B", "type": "overhead", "length_km": 2},
    ],
    "devices": [
        {"id": "CB", "kind": "breaker", "branch": "L1", "at": "S"},
        {"id": "F1", "kind": "fuse", "branch": "L2", "at": "A"},
    ],
    "loads": [
        {"id": "homes", "node": "A", "customers": 300, "average_kw": 150},
        {"id": "farms", "node": "B", "customers": 100, "average_kw": 80},
    ],
}
_ADVICE = (
    "Each sheet is a table, with one row for each thing. Replace the example rows with your own.",
    "A network needs sources, branches and loads. Any other sheet or optional column may stay empty or be deleted.",
    "A row with a type takes, from that row of the sheet types, the fields that it leaves blank.",
    "Units are in the names. A column in _kw may be renamed to _mw.",
    "A column or a sheet of your own is named in a warning and not read. Nor is this guide read.",
    "Upload the workbook in the dashboard, or run: gridclock analyze FILE",
)
_COMMON = ("kind", "type", "failures_per_year", "repair_hours", "normally_open", "switching_hours", "peak_kw", "curve")
_FIRST = ("sources", "branches", "devices", "loads", "types")


def template_tables() -> dict[str, Grid]:
    example = lay_out(EXAMPLE)
    given = dict(map(tuple, example["settings"][1]))
    guide: list[list[Any]] = [[line] for line in _ADVICE]
    settings = {key: column for key, column in setting_columns().items() if not column.mega}
    tables: dict[str, Grid] = {
        "guide": (["sheet", "column", "required", "holds", "if blank", "meaning", "em português"], guide),
        "settings": (["key", "value", "meaning"], [[k, given.get(k), explanation(c)] for k, c in settings.items()]),
    }
    for table in dict.fromkeys((*_FIRST, *table_names())):
        columns = {name: column for name, column in table_columns(table).items() if not column.mega}
        used, rows = example.get(table, ([], []))
        first = (name for name, column in columns.items() if column.required or name in _COMMON)
        tables[table] = list(dict.fromkeys((*used, *first, *columns))), rows
        guide += [[], [table, *[None] * 5, portuguese.TABLES.get(table, "").partition(",")[0]]]
        for name in tables[table][0]:
            column = columns[name]
            needed = "yes" if column.required else None
            guide.append([table, name, needed, _holds(column), _default(column), _meaning(column), in_portuguese(name)])
    return tables


def explanation(column: Column) -> str:
    blank = "Required." if column.required else Message("If blank, {0}.", text) if (text := _default(column)) else ""
    return f"{_meaning(column)} Holds {_holds(column)}. {blank}".strip()


def in_portuguese(name: str) -> str:
    """One of the Portuguese names under which a column is read."""
    if name in portuguese.FIELDS:
        return portuguese.FIELDS[name].partition(",")[0]
    words = [portuguese.WORDS.get(word, "por" if word == "per" else word).split()[0] for word in name.split("_")]
    return " ".join(word for word in words if word != "in")


def _meaning(column: Column) -> str:
    return column.meaning.replace("`", "")


def _holds(column: Column) -> str:
    if column.many:
        return "numbers with spaces between them" if column.numeric else "names with semicolons between them"
    words = {"text": "text", "number": "a number", "whole": "a whole number", "truth": "true or false"}
    return words.get(column.kind) or f"one of {', '.join(column.choices)}"


def _default(column: Column) -> str:
    if column.default in (None, "", ()):
        return ""
    return f"{column.default:g}" if isinstance(column.default, float) else str(column.default).lower()
