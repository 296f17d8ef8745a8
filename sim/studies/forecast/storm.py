"""A forecast laid over a network: what can break, which point each component takes, and what is already down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from sim.engine.hazards.forecast import KnownFault
from sim.model.arrays import Floats, Ints
from sim.model.calendar import YEAR_HOURS
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.scenario import FAILING_TABLES, Scenario
from sim.model.surroundings.forecast import GustsAt, WindForecast
from sim.model.surroundings.geography import nodes_of
from sim.model.surroundings.wind import STARTING_CURVES
from sim.model.system import System
from sim.studies.what_if.drill import NEVER, may_fail, row_named
from sim.studies.what_if.drill_script import DrillEntry, read_entry

FARTHEST_KM = 50
_UNDATED_START = 14 * 24.0
"""Midnight of 15 January, as in a drill."""
_STARTING_CURVE = "bare"


@dataclass(frozen=True)
class StormOnNetwork:
    system: System
    """The scenario as the storm needs it."""
    forecast: WindForecast
    start: float
    """The hour of the year at which the forecast starts."""
    nearest: list[Ints]
    """For each member, each component's point."""
    known: list[KnownFault]
    warnings: list[str]


def storm_on(system: System, forecast: WindForecast, known_faults: Sequence[str]) -> StormOnNetwork:
    start, warnings = _start(forecast.start, system.year_hours), list[str]()
    entries = [_entry(text, system, start % 24) for text in known_faults]
    staged = System(staged_scenario(system, known_faults))
    exposed = {row.fragility for _, row in staged.scenario.failing_rows()} - {None}
    if not exposed and not entries:
        raise InputError("Wind can break nothing here. Give lines a length_km, a repair_hours and a fragility.")
    if not any(row.fragility for _, row in system.scenario.failing_rows()) and exposed:
        words = "No component has a fragility, so every overhead line takes the starting curve '{0}', which is assumed."
        warnings.append(Message(words, _STARTING_CURVE))
    elif assumed := sorted(STARTING_CURVES.keys() & exposed - {row.id for row in system.scenario.fragility}):
        warnings.append(
            Message("The starting curves {0} are assumed, so the number of faults is a rough guess.", some_of(assumed))
        )
    numbers, rows = {(c.table, c.row.id): c.number for c in staged.causes}, may_fail(system)
    known = []
    for name, hour, hours in entries:
        table, row = row_named(system, rows, name)
        if not (hours or row.repair_hours):
            raise InputError(
                Message("'{0}' has no repair time in the scenario, so its fault needs a length in hours.", name)
            )
        known.append(KnownFault(numbers[table, row.id], start - start % 24 + hour, hours))
    if len({fault.component for fault in known}) < len(known):
        raise InputError("A known fault is given twice.")
    nearest = [_nearest(staged, points, warnings) for points in forecast.members]
    return StormOnNetwork(staged, forecast, start, nearest, known, list(dict.fromkeys(warnings)))


def staged_scenario(system: System, known_faults: Sequence[str]) -> Scenario:
    """Without its record of the wind. Lines get a curve if nothing has one, and what is known to be down can fail."""
    scenario, rows = system.scenario, may_fail(system)
    named = (row_named(system, rows, _entry(text, system, 0).name) for text in known_faults)
    failed, has_curves = (
        {(table, row.id) for table, row in named},
        any(row.fragility for _, row in scenario.failing_rows()),
    )

    def staged(table: str, row: Any) -> Any:
        update: dict[str, object] = {}
        if not has_curves and table == "branches" and row.kind == "line" and row.length_km and row.repair_hours:
            update["fragility"] = _STARTING_CURVE
        if (table, row.id) in failed and not row.failures_per_year:
            update |= {"failures_per_year": NEVER, "repair_hours": row.repair_hours or 1.0}
        return row.model_copy(update=update) if update else row

    tables: dict[str, Any] = {
        table: tuple(staged(table, row) for row in getattr(scenario, table))
        for table in (*FAILING_TABLES, "generators")
    }
    return replace(scenario, wind_months=(), **tables)


def component_places(system: System) -> Floats:
    """NaN for one without a position."""
    positions, scenario = system.positions, system.scenario
    places = [
        system.position(c)
        if c.table != "generators" and all(n in positions for n in nodes_of(scenario, c.row))
        else None
        for c in system.causes
    ]
    return np.array([place or (np.nan, np.nan) for place in places], dtype=np.float64).reshape(-1, 2)


def _entry(text: str, system: System, hour: float) -> DrillEntry:
    """An id alone is a fault at the forecast's start."""
    return DrillEntry(text.strip(), hour, None) if "@" not in text or text in may_fail(system) else read_entry(text)


def _start(time: datetime | None, year_hours: int) -> float:
    if time is None:
        return _UNDATED_START
    year, in_february = (2024, 29) if year_hours > YEAR_HOURS else (2001, 28)
    in_that_year = time.replace(year=year, day=min(time.day, in_february) if time.month == 2 else time.day)
    hours = (in_that_year - datetime(year, 1, 1)) / timedelta(hours=1)
    return hours if hours < year_hours else hours - 24


def _nearest(system: System, points: Sequence[GustsAt], warnings: list[str]) -> Ints:
    from scipy.spatial import KDTree

    nearest = np.zeros(len(system.causes), dtype=np.int64)
    if points[0].place is None:
        return nearest
    places, exposed = component_places(system), np.array([bool(c.row.fragility) for c in system.causes])
    placed = np.isfinite(places[:, 0])
    if unplaced := [system.causes[number].name for number in np.flatnonzero(exposed & ~placed)]:
        raise InputError(
            Message("The forecast has positions, but {0} have none. Give their nodes positions.", some_of(unplaced))
        )
    if placed.any():
        km, nearest[placed] = KDTree([point.place for point in points]).query(places[placed])
        if km.min() > FARTHEST_KM:
            words = "The forecast misses the network: its nearest point is {0:,.0f} km away. Check its positions."
            raise InputError(Message(words, km.min()))
        if km.max() > FARTHEST_KM:
            warnings.append(
                Message("Parts of the network are {0:,.0f} km from the forecast's nearest point.", km.max())
            )
    return nearest
