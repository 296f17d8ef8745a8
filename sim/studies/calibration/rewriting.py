"""Writes fitted factors into a copy of a scenario's data."""

from typing import Any

import numpy as np

from sim.model.arrays import Floats
from sim.model.topology.feeders import supply_order
from sim.studies.calibration.exposure import QUICK_HOURS, QUICKEST_BY_HAND_HOURS, SHARED, Exposure, Factors
from sim.studies.calibration.reaches import Reaches

Values = dict[str, Any]
_RATES = ("failures_per_year", "failures_per_km_year", "temporary_per_year", "temporary_per_km_year")
_TIMES = ("repair_hours", "repair_sd_hours")
_MOST = {**dict.fromkeys(_RATES, 1e5), **dict.fromkeys(_TIMES, 1e5)}


class Tables:
    """The rows of a document by id, copied when they are first asked for."""

    def __init__(self, document: Values) -> None:
        self._document, self._tables = document, dict[str, dict[str, Values]]()

    def row(self, table: str, name: str) -> Values:
        if table not in self._tables:
            self._tables[table] = {str(row["id"]).strip(): dict(row) for row in self._document.get(table) or ()}
        return self._tables[table].setdefault(name, {"id": name})

    def document(self) -> Values:
        return self._document | {table: list(rows.values()) for table, rows in self._tables.items()}


def type_means(exposure: Exposure, factor: Floats, weight: Floats) -> Floats:
    count = len(exposure.types)
    weight = weight + 1e-12
    return np.asarray(
        np.bincount(exposure.type_of, factor * weight, count) / np.bincount(exposure.type_of, weight, count)
    )


def rewritten(exposure: Exposure, reaches: Reaches, factors: Factors, rate_cv: Floats, repair_cv: Floats) -> Values:
    """A type gets the mean of its rows, and a row that differs gets its own value.

    Rows without a type get one, named after their kind, since only a type can say that their doubt is shared.
    """
    system = exposure.system
    tables, rates = Tables(dict(system.document)), np.array([c.failures_per_year for c in system.components])
    changes = [(_RATES, factors.rate, rates), (_TIMES, factors.repair, rates * factors.rate)]
    of_loads = {load.type for load in system.scenario.loads}
    for fields, factor, weight in changes:
        for name, mean in zip(exposure.types, type_means(exposure, factor, weight).tolist(), strict=True):
            shared = tables.row("types", name)
            shared |= {field: _scaled(field, float(shared[field]), mean) for field in fields if _given(shared, field)}
    for component in system.components:
        row = tables.row(component.table, component.row.id)
        shared = tables.row("types", name := exposure.types[exposure.type_of[component.number]])
        row["type"] = name
        for fields, factor, _ in changes:
            for field in (field for field in fields if getattr(component.row, field, 0)):
                value = _scaled(field, getattr(component.row, field), factor[component.number])
                if _given(row, field) or value != shared.get(field):
                    row[field] = value
        if component.wind_per_year:
            row["wind_exposure"] = float(
                f"{min(component.row.wind_exposure * factors.rate[component.number], 1e4):.5g}"
            )
        for field in ("rate_cv", "repair_cv"):
            row.pop(field, None)
    for name, *spreads in zip(exposure.types, rate_cv.tolist(), repair_cv.tolist(), strict=True):
        if name not in of_loads:
            fitted = zip(("rate_cv", "repair_cv"), spreads, strict=True)
            tables.row("types", name).update({field: round(value, 3) for field, value in fitted if not np.isnan(value)})
    return _with_switching(exposure, reaches, factors, tables)


def _with_switching(exposure: Exposure, reaches: Reaches, factors: Factors, tables: Tables) -> Values:
    """Each device takes the factor of its feeder, and the default that of the network."""
    system, scenario = exposure.system, exposure.system.scenario
    feeder_of = reaches.feeder_of_component
    by_feeder: dict[int, float] = dict(zip(feeder_of.tolist(), factors.switching.tolist(), strict=True))
    whole = by_feeder.get(SHARED, float(np.median(factors.switching)))
    default = _switched(scenario.defaults.switching_hours, whole)
    heads = supply_order(scenario)
    feeder_of_head = {
        heads.get(load.node): feeder
        for load, feeder in zip(scenario.loads, system.feeder_of_load.tolist(), strict=True)
    }
    far_end = {
        (b.id, near): far
        for b in scenario.branches
        for near, far in ((b.from_node, b.to_node), (b.to_node, b.from_node))
    }
    for device in scenario.devices:
        feeder = feeder_of_head.get(heads.get(far_end[device.branch, device.at]), SHARED)
        factor = 1.0 if device.remote else by_feeder.get(feeder, whole)
        hours = _switched(scenario.switching_hours(device), factor)
        if hours != (default if device.switching_hours is None else device.switching_hours):
            tables.row("devices", device.id)["switching_hours"] = hours
        if device.reclosing_hours and (hours := _switched(device.reclosing_hours, factor)) != device.reclosing_hours:
            tables.row("devices", device.id)["reclosing_hours"] = hours
    document = tables.document()
    if default != scenario.defaults.switching_hours:
        document["defaults"] = {**(document.get("defaults") or {}), "switching_hours": default}
    return document


def _given(row: Values, field: str) -> bool:
    return row.get(field) is not None and bool(str(row[field]).strip())


def _scaled(field: str, value: float, factor: float) -> float:
    return float(f"{min(value * factor, _MOST[field]):.5g}")


def _switched(hours: float, factor: float) -> float:
    return hours if hours <= QUICK_HOURS or factor == 1 else float(f"{max(hours * factor, QUICKEST_BY_HAND_HOURS):.4g}")
