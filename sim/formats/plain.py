"""Gives a scenario's values their fields' types, so that other programs read a written file as it is meant."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter

from sim.formats.columns import Column, setting_columns, table_columns, table_names
from sim.model.schema.settings import SETTINGS

_TRUTH = TypeAdapter(bool)


def plain_document(document: Mapping[str, Any]) -> dict[str, Any]:
    """Blank values are left out. What does not fit its field stays as it is."""
    settings, tables = setting_columns(), table_names()
    plain: dict[str, Any] = {}
    for key, value in document.items():
        if key in SETTINGS and isinstance(value, Mapping):
            plain[key] = _record(value, settings, f"{key}.")
        elif key in tables and isinstance(value, list):
            columns = table_columns(key)
            plain[key] = [_record(row, columns) if isinstance(row, Mapping) else row for row in value]
        else:
            plain |= _record({key: value}, settings)
    return plain


def _record(raw: Mapping[str, Any], columns: Mapping[str, Column], prefix: str = "") -> dict[str, Any]:
    return {
        key: _value(value, columns.get(prefix + key))
        for key, value in raw.items()
        if value is not None and not (isinstance(value, str) and not value.strip())
    }


def _value(value: Any, column: Column | None) -> Any:
    if column and column.many and isinstance(value, str):
        value = (
            value.replace(";", " ").split() if column.numeric else [v.strip() for v in value.split(";") if v.strip()]
        )
    return _item(value, column)


def _item(value: Any, column: Column | None) -> Any:
    if isinstance(value, list | tuple):
        return [_item(item, column) for item in value]
    if isinstance(value, Mapping):
        return {key: _item(item, None) for key, item in value.items()}
    if column is None or value is None:
        return str(value) if isinstance(value, str) else value
    with suppress(ValueError, OverflowError):
        if column.numeric and math.isfinite(number := float(value)):
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
        if column.kind == "truth":
            return _TRUTH.validate_python(value)
    return str(value)
