"""A fragility curve from a dated log and the record of the wind, put into the scenario before the rest is fitted."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.surroundings.wind import FragilityCurve, WindRecord, exposed_km, fragility_curves, power_curve
from sim.model.system import System
from sim.model.validation import validate
from sim.studies.calibration.evidence import DatedFaults
from sim.studies.calibration.gust_counts import SMALL_LEVEL, Curves, fit_curves
from sim.studies.calibration.result import FittedWind, Uncertain
from sim.studies.calibration.rewriting import Tables, Values
from sim.studies.records.groups import length_km

CURVE = "fitted"
_FEWEST_DAYS = 28
_MOST_FROM_WIND = 0.98
_TYPICAL_GUST_KMH = 70.0


class WithCurve(NamedTuple):
    system: System
    """With the fitted curve, and with the wind that blew during the log."""
    wind: FittedWind | None
    warnings: list[str]


def with_fitted_curve(system: System, log: DatedFaults, rate_factor: Floats, seed: int) -> WithCurve:
    """`rate_factor` is how much more often the log makes each component fail than the scenario does."""
    if not any(exposed_km(component.row) for component in system.components):
        return WithCurve(system, None, [])
    gusts, faults, months = _hours_of(system, log)
    if len(gusts) < 24 * _FEWEST_DAYS or not faults.any():
        words = (
            "The log and the record of the wind have no month with faults in common, so no fragility curve is fitted."
        )
        return WithCurve(system, None, [Message(words)])
    document = dict(system.document)
    document["wind"] = {**(document.get("wind") or {}), "factor": 1, "tail": False}
    if len({month[5:] for month in months}) == 12:
        document["wind_months"] = [row for row in document["wind_months"] if str(row["id"]).strip() in months]
    as_logged = validate(document, Findings("The calibrated scenario"))
    record = WindRecord(as_logged.scenario, system.year_hours)
    curves = fit_curves(gusts, faults, seed)
    shares = _yearly_shares(curves, record, system.year_hours)
    document, warnings = _split(as_logged, record, curves, shares[0] * float(log.per_year @ rate_factor), rate_factor)
    if not curves.level[0]:
        warnings.append(Message("Windy hours have no more faults than calm ones in this log, so the curve is zero."))
    wind = FittedWind(
        exponent=_uncertain(curves.exponent) if curves.level[0] else None,
        share_of_faults=_uncertain(shares),
        days=len(gusts) // 24,
        highest_gust_kmh=float(gusts.max()),
    )
    return WithCurve(validate(document, Findings("The calibrated scenario")), wind, warnings)


def with_whole_record(fitted: Values, original: System) -> tuple[Values, list[str]]:
    """The scenario's own wind comes back, and the curve takes over the mean of the exposures."""
    document = {key: value for key, value in fitted.items() if key != "wind"}
    document |= {key: original.document[key] for key in ("wind", "wind_months") if key in original.document}
    logged, whole = (validate(data, Findings("The calibrated scenario")) for data in (fitted, document))
    exposed = [component for component in whole.components if exposed_km(component.row)]
    km = sum(exposed_km(component.row) / component.row.wind_exposure for component in exposed)
    mean = min(sum(exposed_km(component.row) for component in exposed) / km, 100)
    tables, curve = Tables(document), fragility_curves(whole.scenario)[CURVE]
    tables.row("fragility", CURVE)["failures_per_km_hour"] = [_short(r * mean) for r in curve.failures_per_km_hour]
    for component in exposed:
        tables.row(component.table, component.row.id)["wind_exposure"] = _short(component.row.wind_exposure / mean)
    then, always = (sum(c.failures_per_year for c in system.components) for system in (logged, whole))
    words = Message(
        "The fit is to the wind of the log's own months. With the scenario's whole record and its settings, a year has"
        " {0:,.1f} faults instead of {1:,.1f}.",
        always,
        then,
    )
    return tables.document(), [words] if abs(always - then) > 0.01 * then else []


def _hours_of(system: System, log: DatedFaults) -> tuple[Floats, Ints, set[str]]:
    """The gust and the faults of each hour in the days that both records cover, and the months of those days."""
    gusts, faults, months = list[Floats](), list[Ints](), set[str]()
    starts = np.array(log.starts, dtype="datetime64[h]")
    for row in system.scenario.wind_months:
        first, by_day = datetime.strptime(row.id, "%Y-%m"), np.reshape(row.gust_kmh, (-1, 24))
        hours = (starts - np.datetime64(first, "h")).astype(np.int64)
        counts = np.bincount(hours[(hours >= 0) & (hours < by_day.size)], minlength=by_day.size).reshape(-1, 24)
        midnights = (first + timedelta(days=day) for day in range(len(by_day)))
        if any(covered := [day in log.period and day + timedelta(hours=23) in log.period for day in midnights]):
            gusts.append(by_day[covered].ravel())
            faults.append(counts[covered].ravel())
            months.add(row.id)
    return np.concatenate([np.zeros(0), *gusts]), np.concatenate([np.zeros(0, np.int64), *faults]), months


def _yearly_shares(curves: Curves, record: WindRecord, year_hours: int) -> Floats:
    exponents, position = np.unique(curves.exponent, return_inverse=True)
    per_year = np.array([record.faults_per_km_year(power_curve(SMALL_LEVEL, k)) for k in exponents.tolist()])
    from_wind = curves.level * per_year[position]
    return np.asarray(from_wind / np.maximum(from_wind + curves.calm_per_hour * year_hours, 1e-300))


def _split(
    system: System, record: WindRecord, curves: Curves, from_wind: float, rate_factor: Floats
) -> tuple[Values, list[str]]:
    """Of the exposed components' faults, `from_wind` in a year go to the curve, and the rest to their own rates."""
    old = fragility_curves(system.scenario)
    exposed = [component for component in system.components if exposed_km(component.row)]
    factor = rate_factor[[component.number for component in exposed]]
    rates, km = np.array([(c.failures_per_year, exposed_km(c.row)) for c in exposed]).T
    weakness = np.array([_weakness(old[c.row.fragility or ""], record) for c in exposed])
    weakness = weakness / np.average(weakness, weights=km) if weakness.any() else np.ones(len(exposed))
    total, warnings = float(rates @ factor), list[str]()
    if from_wind > _MOST_FROM_WIND * total:
        from_wind = _MOST_FROM_WIND * total
        if total < _MOST_FROM_WIND * sum(c.failures_per_year * rate_factor[c.number] for c in system.components):
            words = "The log has more faults in wind than the components with a fragility can explain."
            warnings.append(Message(words))
    exponent, per_km = float(curves.exponent[0]), from_wind / float(km * weakness @ factor)
    unit = record.faults_per_km_year(power_curve(SMALL_LEVEL, exponent))
    curve = power_curve(SMALL_LEVEL * per_km / unit if per_km else 0, exponent)
    lost_to_cap = per_km / record.faults_per_km_year(curve) if per_km else 1.0
    tables = Tables(dict(system.document))
    tables.row("fragility", CURVE).update({key: list(values) for key, values in curve._asdict().items()})
    for component, its_weakness in zip(exposed, weakness.tolist(), strict=True):
        own, length = component.failures_per_year * (1 - from_wind / (total or 1)), length_km(component.row)
        changes: dict[str, Any] = {"failures_per_year": _short(own)}
        if length:
            changes = {"failures_per_year": 0, "failures_per_km_year": _short(own / length)}
        exposure = _short(component.row.wind_exposure * its_weakness * lost_to_cap)
        tables.row(component.table, component.row.id).update(changes, fragility=CURVE, wind_exposure=exposure)
    return tables.document(), warnings


def _weakness(curve: FragilityCurve, record: WindRecord) -> float:
    return record.faults_per_km_year(curve) or float(curve.at(np.array([_TYPICAL_GUST_KMH]))[0])


def _uncertain(values: Floats) -> Uncertain:
    low, high = np.percentile(values[1:], (2.5, 97.5)).tolist()
    return Uncertain(value=float(values[0]), low=min(low, float(values[0])), high=max(high, float(values[0])))


def _short(value: float) -> float:
    return float(f"{value:.5g}")
