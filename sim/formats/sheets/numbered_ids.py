"""Ids that a program saved as `2.0` in one column and as `2` in another."""

import re
from collections.abc import Mapping

from sim.formats.sheets.table import Table
from sim.model.messages import Message

_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_NAMED_BY = {
    "nodes": ("from", "to", "node", "at", "toward", "depot", "controlled_node"),
    "branches": ("branch",),
    "types": ("type",),
    "loads": ("load",),
    "devices": ("device",),
    "curves": ("curve",),
    "sectors": ("sector",),
}


def without_decimals(name: str) -> str:
    return found[1] if (found := _WITH_DECIMALS.fullmatch(name)) else name


def drop_added_decimals(tables: Mapping[str, Table]) -> None:
    """A program adds them to a whole column, as pandas does to one with a blank cell.

    Where any column has `2.0` among other kinds of name, it is an id in its own right.
    """
    for owner, fields in _NAMED_BY.items():
        columns = [(table, field) for table in tables.values() for field in fields if field in table]
        columns += [(tables[owner], "id")] if owner in tables else []
        padded, others = [], set[str]()
        for table, field in columns:
            if (names := set(table.cells(field)) - {""}) and all(map(_WITH_DECIMALS.fullmatch, names)):
                padded.append((table, field, names))
            else:
                others |= names
        every = set[str]().union(*(names for _, _, names in padded))
        if not every.isdisjoint(others) or others.isdisjoint(map(without_decimals, every)):
            continue
        for table, field, names in padded:
            if len(set(map(without_decimals, names))) < len(names):
                continue
            row, name = next((row, name) for row, name in enumerate(table.cells(field)) if name)
            message = Message(
                "'{0}' is read as '{1}', as elsewhere, and so is the rest of its column.", name, without_decimals(name)
            )
            table.warn(message, row, field)
            position = table.positions[field]
            for _, cells in table.rows:
                cells[position : position + 1] = map(without_decimals, cells[position : position + 1])
