"""The JSON of any result as pandas tables. It goes by shape alone, so a new study needs nothing here."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

Row = Mapping[str, Any]
_OF_VARIANTS = ("differences", "details")
"""They have a row for each variant after the first."""
_BY_ID = ("loads", "feeders", "limits", "nodes", "overloads", "influence", "call_outs")
"""Inside a row, these are keyed by the scenario's ids, which make rows and never columns."""


def frames(result: Row) -> dict[str, pd.DataFrame]:
    if {"table", "columns", "rows"} <= result.keys():
        table = pd.DataFrame(result["rows"], columns=result["columns"])
        return {result["table"]: table.set_index(table.columns[0]) if result["table"] in ("loads", "years") else table}
    found: dict[str, pd.DataFrame] = {}
    for name, part in result.items():
        if name in _OF_VARIANTS:
            part = {variant["name"]: row for variant, row in zip(result["variants"][1:], part, strict=True)}
        found |= _tables(name, part)
    return found


def _tables(name: str, part: Any) -> dict[str, pd.DataFrame]:
    if _is_rows(part):
        ids = [row.get("id") for row in part]
        if None in ids or len(set(ids)) < len(ids):
            return _with_inner(name, list(enumerate(part)), "row")
        return _with_inner(name, [(row["id"], {k: v for k, v in row.items() if k != "id"}) for row in part], "id")
    if not isinstance(part, Mapping) or _is_estimate(part):
        return {}
    values = list(part.values())
    if values and all(map(_is_estimate, values)):
        return {name: pd.DataFrame(values, index=pd.Index(list(part), name="index"))}
    if all(isinstance(value, Mapping) for value in values):
        return _with_inner(name, list(part.items()), "id")
    if all(_is_rows(value) or value == [] for value in values):
        return {name: _long([(key, row) for key, rows in part.items() for row in rows], "id")}
    if not any(isinstance(value, Mapping | list) for value in values):
        return {name: pd.DataFrame({"value": values}, index=pd.Index(list(part), name="index"))}
    return {title: table for key, inner in part.items() for title, table in _tables(f"{name}_{key}", inner).items()}


def _with_inner(name: str, rows: list[tuple[Any, Row]], index: str) -> dict[str, pd.DataFrame]:
    """A table within each row becomes one more table, indexed by the row that it was in."""
    inner: dict[str, list[tuple[Any, Row]]] = {}
    for key, row in rows:
        for field, value in row.items():
            if _is_rows(value):
                inner.setdefault(field, []).extend((key, item) for item in value)
            elif field in _BY_ID and isinstance(value, Mapping) and _is_rows(list(value.values())):
                inner.setdefault(field, []).extend((key, {"id": row_id, **item}) for row_id, item in value.items())
    outer = [(key, {field: value for field, value in row.items() if field not in inner}) for key, row in rows]
    return {name: _long(outer, index)} | {f"{name}_{field}": _long(part, name) for field, part in inner.items()}


def _long(rows: Sequence[tuple[Any, Row]], index: str) -> pd.DataFrame:
    return pd.DataFrame([dict(_cells(row)) for _, row in rows], index=pd.Index([key for key, _ in rows], name=index))


def _cells(row: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field, value in row.items():
        name = prefix if prefix and field == "mean" and _is_estimate(row) else f"{prefix}_{field}".removeprefix("_")
        if isinstance(value, Mapping):
            yield from _cells(value, name)
        else:
            yield name, value


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, Mapping) for item in value)


def _is_estimate(value: Any) -> bool:
    return isinstance(value, Mapping) and all(
        end in value and not isinstance(value[end], Mapping) for end in ("mean", "low", "high")
    )
