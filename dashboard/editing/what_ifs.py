"""The common what-ifs, each of which changes many cells at once."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from dashboard.editing.columns import TYPED_TABLES, Cells, blank, in_kilo, model_columns, rows_of, text_of
from dashboard.editing.draft import Draft
from dashboard.editing.tables import editable_rows, free_name
from dashboard.language import _
from sim.model.problems import InputError
from sim.model.surroundings.climate import Climate
from sim.model.system import System

COUNTED = ("crews", "mobile_generators")
_MOST_COUNTED = 1000
_RATES = ("failures_per_year", "failures_per_km_year", "temporary_per_year", "temporary_per_km_year")
_FAILING = [table for table in TYPED_TABLES if "repair_hours" in model_columns(table)]
_SCALED = {
    "load": (["loads"], ("average_kw", "peak_kw", "reactive_kvar")),
    "failures": (_FAILING, _RATES),
    "repairs": (_FAILING, ("repair_hours", "repair_sd_hours")),
}
_FIRST_GENERATOR = {"capacity_kw": "500", "setup_hours": "1"}


def set_count(draft: Draft, table: str, wanted: int) -> Draft:
    """The last rows go first, and come back first. New ones are copies of the first, with its depot, shift and cost."""
    if not 0 <= wanted <= _MOST_COUNTED:
        raise InputError(_("Give a number from 0 to {most}.").format(most=_MOST_COUNTED))
    present = editable_rows(draft, table)
    names = {text_of(row, "id") for row in present}
    every = [*present, *(row for row in draft.set_aside.get(table, ()) if text_of(row, "id") not in names)]
    rows, set_aside = every[:wanted], draft.set_aside | {table: every[wanted:]}
    model = rows[0] if rows else {} if table == "crews" else _FIRST_GENERATOR
    taken = {text_of(row, "id") for row in rows}
    while len(rows) < wanted:
        pattern = _("Crew {number}") if table == "crews" else _("Generator {number}")
        taken.add(name := free_name(pattern.format(number=str(len(rows) + 1)), taken))
        rows.append({"id": name} | {field: value for field, value in model.items() if field != "id"})
    return draft if rows == present else replace(draft.holding(**{table: rows}), set_aside=set_aside)


def set_level(draft: Draft, system: System, name: str, level: float) -> Draft:
    """`level` is a factor on the scenario as it was opened. `system` is the draft, validated."""
    if not 0.01 <= level <= 100:
        raise InputError(_("Give a change from -99% to 9900%."))
    if (factor := level / draft.levels.get(name, 1.0)) == 1:
        return draft
    if name == "storms":
        edited = _more_storms(draft, system, factor)
    else:
        tables, fields = _SCALED[name]
        edited = _changed(draft, tables, lambda cells: _scaled(cells, fields, factor))
        if edited.document == draft.document:
            raise InputError(_("This scenario has no such figures to change. Fill them in first, in the tables."))
    return replace(edited, levels=draft.levels | {name: level})


def _times(value: Any, factor: float) -> str:
    """Without the noise of rounding, so that a what-if that is set back restores the figures as they were written."""
    exact = float(value) * factor
    return short if math.isclose(float(short := f"{exact:.9g}"), exact, rel_tol=1e-12) else f"{exact:.15g}"


def _scaled(cells: Cells, fields: Collection[str], factor: float) -> Cells:
    return {name: _times(value, factor) for name, value in cells.items() if in_kilo(name) in fields and float(value)}


def _changed(draft: Draft, tables: Collection[str], change: Callable[[Cells], Cells]) -> Draft:
    """Changes what each row amounts to, with its type. A row gets its own cell only where its type cannot serve."""

    def filled(row: Cells) -> Cells:
        return {name: value for name, value in row.items() if not blank(value)}

    types = rows_of(draft.document, "types")
    before = {text_of(row, "id"): filled(row) for row in types}
    after = {name: cells | change(cells) for name, cells in before.items()}
    parts = {"types": [row | after[text_of(row, "id")] for row in types]}
    for table in tables:
        parts[table] = []
        for row in rows_of(draft.document, table):
            with_type, name = filled(row), text_of(row, "type")
            inherited, overridden = after.get(name, {}), set(map(in_kilo, with_type))
            whole = {
                key: value for key, value in before.get(name, {}).items() if in_kilo(key) not in overridden
            } | with_type
            wanted = whole | change(whole)
            parts[table].append(row | {k: v for k, v in wanted.items() if k in with_type or inherited.get(k) != v})
    return draft.holding(**{table: rows for table, rows in parts.items() if rows})


def _more_storms(draft: Draft, system: System, factor: float) -> Draft:
    """Storms start more often, and each is as harmful as before.

    A scenario states a component's yearly failures, and the share of them in storms. Changing the weather alone would
    only spread the same failures over more storms, so both are restated to keep its rate in each kind of weather.
    """
    scenario = system.scenario
    if scenario.weather is None:
        raise InputError(_("This scenario has no storms. First fill in Weather, under Settings."))
    stormier = replace(
        scenario,
        weather=scenario.weather.model_copy(update={"normal_hours": scenario.weather.normal_hours / factor}),
        storms=tuple(storm.model_copy(update={"per_year": storm.per_year * factor}) for storm in scenario.storms),
    )
    old, new = system.climate, Climate(stormier, system.year_hours)
    calm = float(new.time_shares[0] / old.time_shares[0])
    stormy = float(new.severities @ new.time_shares / (old.severities @ old.time_shares))

    def restated(cells: Cells) -> Cells:
        if "adverse_fraction" not in cells:
            return {}
        share = float(cells["adverse_fraction"])
        growth = (1 - share) * calm + share * stormy
        return _scaled(cells, _RATES, growth) | {"adverse_fraction": _times(share, stormy / growth)}

    weather = draft.document["weather"]
    return _changed(draft, _FAILING, restated).holding(
        weather=weather | {"normal_hours": _times(weather["normal_hours"], 1 / factor)},
        storms=[row | {"per_year": _times(row["per_year"], factor)} for row in rows_of(draft.document, "storms")],
    )
