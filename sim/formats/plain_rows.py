"""Looks at a file's rows before validation, when anything may stand in them."""

from collections.abc import Mapping
from typing import Any

from sim.model.problems import Placed


def rows_of(document: Mapping[str, Any], table: str) -> list[Mapping[str, Any]]:
    rows = document.get(table)
    return [row for row in rows if isinstance(row, Mapping)] if isinstance(rows, list) else []


def filled(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in row.items() if value is not None and (not isinstance(value, str) or value.strip())
    }


def label(row: Mapping[str, Any], field: str = "id") -> str:
    value = row.get(field)
    return "" if value is None else str(value).strip()


def copied(row: Mapping[str, Any]) -> Placed:
    """With its place in the file."""
    copy = Placed(row.line, row.file, row.columns) if isinstance(row, Placed) else Placed()
    copy.update(row)
    copy.lines = dict(getattr(row, "lines", {}))
    return copy
