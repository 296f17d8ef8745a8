"""Copies a scenario that a program holds in memory into the plain data that a file would give."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from sim.formats.files.limits import DEEPEST
from sim.model.messages import Message
from sim.model.problems import InputError

_BLANKS = ("NAType", "NaTType")
"""pandas' blanks, known by name so that pandas is not needed."""


def read_mapping(scenario: Mapping[str, Any]) -> Any:
    """Nothing in the result is shared with the caller's data."""
    return _plain(scenario, 0)


def _plain(value: Any, depth: int) -> Any:
    kind = type(value)
    if kind is str or kind is int or value is None:
        return value
    if kind is float:
        # pandas turns a column of whole numbers with a blank into floats, and node 7.0 must still be node 7.
        return None if math.isnan(value) else int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, bool | np.bool_):
        return str(value).lower()  # As text it is refused where a number belongs. As a boolean it would pass for 1.
    if depth > DEEPEST:
        raise InputError(Message("the dictionary is nested more than {0} levels deep, or holds itself.", DEEPEST))
    if kind is dict or isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return _plain(float(str(value) if isinstance(value, np.floating) else value), depth)
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return _plain(_rows(value), depth + 1)
    if hasattr(value, "to_dict") and hasattr(value, "index") and all(isinstance(key, str) for key in value.index):
        return _plain(value.to_dict(), depth + 1)  # One row of a DataFrame.
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), depth + 1)
    return None if kind.__name__ in _BLANKS else str(value)


def _rows(frame: Any) -> list[dict[str, Any]]:
    """The index holds the ids, unless a column does, or it only counts the rows."""
    names = list(frame.columns)
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(Message("a DataFrame has the column '{0}' twice.", repeated[0]))
    rows: list[dict[str, Any]] = frame.to_dict("records")
    if "id" in names or (frame.index.name is None and frame.index.dtype.kind in "iu"):
        return rows
    return [{"id": name, **row} for name, row in zip(frame.index, rows, strict=True)]
