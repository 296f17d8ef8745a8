"""The result of a calibration, in the shape of the command's JSON."""

from typing import Any, NotRequired, TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.studies.calibration.exposure import Exposure
from sim.studies.calibration.fit import WorseZone
from sim.studies.records.groups import length_km

INDICES = ("saifi", "saidi")
LOAD_INDICES = ("frequency", "duration_hours")


class Matched(TypedDict):
    recorded: float | None
    before: float
    after: float


class Changed(TypedDict):
    before: float
    after: float


class FittedType(TypedDict):
    components: int
    length_km: float | None
    failures_per_km_year: NotRequired[Changed]
    failures_per_year: NotRequired[Changed]
    """The mean over its rows, where they do not all have a length."""
    repair_hours: Changed
    rate_cv: float | None
    repair_cv: float | None


class Pattern(TypedDict):
    found: bool
    rank_correlation: float | None


class Uncertain(TypedDict):
    value: float
    low: float
    high: float


class FittedWind(TypedDict):
    exponent: Uncertain | None
    share_of_faults: Uncertain
    days: int
    highest_gust_kmh: float
    """The curve is an extrapolation beyond it."""


class Calibration(TypedDict):
    name: str
    evidence: str
    """`totals`, `loads`, `log` or `aneel`."""
    years: float
    faults: float | None
    """How many the records hold, where they tell."""
    types: dict[str, FittedType]
    switching_hours: Changed
    system: dict[str, Matched]
    feeders: dict[str, dict[str, Matched]]
    loads: dict[str, dict[str, Matched]]
    worse_zones: list[WorseZone]
    left_open: list[str]
    """What the records cannot tell apart."""
    simulated_years: int
    pattern: NotRequired[Pattern]
    wind: NotRequired[FittedWind]
    log: NotRequired[dict[str, Any]]
    call_outs: NotRequired[dict[str, float]]
    assumptions: list[str]
    warnings: list[str]


def matched_rows(keys: tuple[str, ...], recorded: Floats, before: Floats, after: Floats) -> list[dict[str, Matched]]:
    """Each array has a row for each key. The answer has an entry for each column."""
    columns = np.stack((recorded, np.nan_to_num(before), np.nan_to_num(after)), axis=2).swapaxes(0, 1).tolist()
    return [
        {
            key: Matched(recorded=None if np.isnan(seen) else seen, before=old, after=new)
            for key, (seen, old, new) in zip(keys, column, strict=True)
        }
        for column in columns
    ]


def fitted_types(exposure: Exposure, fitted: System, rate_cv: Floats, repair_cv: Floats) -> dict[str, FittedType]:
    found = {}
    for number, name in enumerate(exposure.types):
        members = np.flatnonzero(exposure.type_of == number).tolist()
        old, new = ([system.components[member] for member in members] for system in (exposure.system, fitted))
        by_length = all(length_km(c.row) for c in old) and any(getattr(c.row, "failures_per_km_year", 0) for c in old)
        size = sum(length_km(c.row) for c in old) if by_length else len(old)
        rates = [sum(c.failures_per_year for c in rows) for rows in (old, new)]
        hours = [
            sum(c.failures_per_year * c.repair_hours for c in rows) / (rate or 1)
            for rows, rate in zip((old, new), rates, strict=True)
        ]
        spreads = [None if np.isnan(cv[number]) else round(float(cv[number]), 3) for cv in (rate_cv, repair_cv)]
        found[name] = FittedType(
            components=len(old),
            length_km=size if by_length else None,
            repair_hours=Changed(before=hours[0], after=hours[1]),
            rate_cv=spreads[0],
            repair_cv=spreads[1],
        )
        rate = Changed(before=rates[0] / size, after=rates[1] / size)
        found[name]["failures_per_km_year" if by_length else "failures_per_year"] = rate
    return found
