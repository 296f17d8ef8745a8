"""What differs between the data of two scenarios. Types are applied first, so row order and notation are no change."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, Literal, TypedDict

from pydantic import BaseModel

from sim.model.scenario import Scenario
from sim.model.schema.settings import SETTINGS

_MOST_LISTED_APART = 3
_DAMAGE = ("damage_per_kwh", "damage_per_kw", "damage_hours", "penalty", "payment_per_excess")


class DataChange(TypedDict):
    table: str
    """A table, or a group of settings."""
    change: Literal["added", "removed", "changed"]
    ids: list[str]
    """Rows that changed alike are listed together. Empty for a setting."""
    field: str | None
    before: Any
    after: Any
    """Of one row that was added or removed, its fields. None where the rows' values differ."""
    factor: float | None
    """Where the rows' values differ, and all were multiplied by this."""


def data_changes(first: Scenario, other: Scenario) -> list[DataChange]:
    found: list[DataChange] = []
    for table in (part.name for part in fields(Scenario)):
        old, new = getattr(first, table), getattr(other, table)
        if old == new:
            continue
        if table in SETTINGS and (old is None or new is None):
            found.append(_change(table, "removed" if old else "added", [], None, _given(old), _given(new)))
        elif table in SETTINGS:
            found += [_change(table, "changed", [], *cell) for cell in _cells(old, new)]
        elif isinstance(old, tuple):
            found += _row_changes(table, {row.id: row for row in old}, {row.id: row for row in new})
    return found


def prices_only(changes: list[DataChange], damage_counts: bool) -> bool:
    """Whether nothing changed but amounts of money. Those of damage count in costs, and may decide who is shed."""
    harmless = ("cost_per_year",) if damage_counts else ("cost_per_year", *_DAMAGE)
    return all(change["table"] == "costs" or change["field"] in harmless for change in changes)


def _row_changes(table: str, old: dict[str, Any], new: dict[str, Any]) -> Iterator[DataChange]:
    for rows, others in ((new, old), (old, new)):
        names = [name for name in rows if name not in others]
        for ids in [names] if len(names) > _MOST_LISTED_APART else [[name] for name in names]:
            given = _given(rows[ids[0]]) if len(ids) == 1 else None
            yield (
                _change(table, "added", ids, None, None, given)
                if rows is new
                else _change(table, "removed", ids, None, given, None)
            )
    by_field: dict[str, dict[tuple[Any, Any], list[str]]] = {}
    for name in (name for name in old if name in new and old[name] != new[name]):
        for field, before, after in _cells(old[name], new[name]):
            by_field.setdefault(field, {}).setdefault((before, after), []).append(name)
    for field, groups in by_field.items():
        if len(groups) <= _MOST_LISTED_APART:
            yield from (_change(table, "changed", ids, field, *values) for values, ids in groups.items())
            continue
        factors = {
            float(f"{after / before:.4g}") if isinstance(before, float) and before and after is not None else None
            for before, after in groups
        }
        ids = [name for group in groups.values() for name in group]
        yield _change(table, "changed", ids, field, None, None, factors.pop() if len(factors) == 1 else None)


def _cells(old: BaseModel, new: BaseModel) -> Iterator[tuple[str, Any, Any]]:
    for name, field in type(old).model_fields.items():
        if name != "type" and getattr(old, name) != getattr(new, name):
            yield field.alias or name, getattr(old, name), getattr(new, name)


def _given(row: BaseModel | None) -> dict[str, Any] | None:
    return row.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude={"id"}) if row else None


def _change(
    table: str,
    change: Literal["added", "removed", "changed"],
    ids: list[str],
    field: str | None,
    before: Any,
    after: Any,
    factor: float | None = None,
) -> DataChange:
    before, after = (list(value) if isinstance(value, tuple) else value for value in (before, after))
    return DataChange(table=table, change=change, ids=ids, field=field, before=before, after=after, factor=factor)
