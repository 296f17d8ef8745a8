"""Failure data from a utility's outage records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.formats.records.outage_log import read_log
from sim.model.messages import Message, joined
from sim.model.problems import Findings, InputError, some_of
from sim.model.system import System
from sim.model.validation import validate
from sim.results.statistics.fitting import Interval
from sim.studies.records.fits import GroupFit
from sim.studies.records.groups import ComponentGroups, Group
from sim.studies.records.opened_devices import without_opened_devices
from sim.studies.records.outages import LoggedOutage, lasting, unplanned_outages
from sim.studies.records.period import observed_period
from sim.studies.records.rewriting import can_write, fitted_document
from sim.studies.records.years import recorded_years

_FEW_FAILURES = 10
_DAYS_OF_ALL_SEASONS = 360
_ODD_REPAIR_SHARE = 0.5


@dataclass(frozen=True)
class Reading:
    """How to read a log."""

    start: str | None = None
    end: str | None = None
    day_first: bool | None = None
    time_zone: str | None = None
    skip_unknown: bool = False


def estimate(system: System, path: Path, reading: Reading, label: str = "") -> tuple[dict[str, Any], System]:
    """The estimates by type, and the scenario that has them. Warnings call the log `label`, or by its path."""
    scenario, findings = system.scenario, Findings(str(path))
    storms = [storm.id for storm in scenario.storms]
    log = read_log(path, findings, day_first=reading.day_first, time_zone=reading.time_zone, storms=storms)
    groups = ComponentGroups(scenario)
    matched = groups.match(log, findings, skip_unknown=reading.skip_unknown)
    findings.raise_errors()
    starts = [entry.start for entry in log.entries]
    period = observed_period(starts, reading.start, reading.end, reading.day_first, findings)
    outages = unplanned_outages(matched, log, period, findings)
    failures = lasting(outages, scenario.defaults.sustained_minutes, log, findings)
    since, until = period.days
    if not failures:
        reasons = joined("\n- ", ("", *(warning.message for warning in findings.warnings)))
        raise InputError(
            Message(
                "{0}: has no failure of this scenario's components from {1} to {2}.{3}", path, since, until, reasons
            )
        )

    by_group: dict[Group, list[LoggedOutage]] = {group: [] for group in groups.by_name.values()}
    for failure in failures:
        by_group[failure.target.group].append(failure)
    from_arrival = bool(scenario.crews) and any(failure.work_hours for failure in failures)
    fits = [GroupFit(group, group_outages, period, system, from_arrival) for group, group_outages in by_group.items()]
    fits = [fit for fit in fits if fit.outages or fit.stated_rate]
    fits = without_opened_devices(fits, log, findings)
    if full := [fit.group.name for fit in fits if fit.exposure <= 0]:
        raise InputError(
            Message("{0}: the outages of {1} fill the whole period. Check their ends.", path, some_of(full))
        )
    _warn_of_weak_fits(fits, findings)
    if period.hours < 24 * _DAYS_OF_ALL_SEASONS:
        findings.warn("the log covers less than a year, so its rates are those of a season.")
    served = float(system.demand.customers.sum())
    years = recorded_years(outages, period, served, scenario.defaults.sustained_minutes, log, findings)
    if not years and not any(fit.outages for fit in fits):
        reasons = joined("\n- ", ("", *(warning.message for warning in findings.warnings)))
        raise InputError(Message("{0}: gives neither a failure rate nor a recorded year.{1}", path, reasons))
    document = fitted_document(system, fits, years)
    if used := sum(len(fit.outages) for fit in fits):
        note = Message("Failure data were estimated from {0:,} failures recorded from {1} to {2}.", used, since, until)
        document["description"] = f"{scenario.description}\n{note}".strip()
    result = {
        "name": scenario.name,
        "period": {"start": since, "end": until, "years": period.hours / system.year_hours},
        "rows": len(log.entries),
        "failures": len(failures),
        "types": {fit.group.name: _reported(fit) for fit in sorted(fits, key=lambda fit: fit.group.name)},
        "recorded_years": years,
        "assumptions": _assumptions(fits, system, from_arrival),
        "warnings": [str(warning).replace(str(path), label or str(path)) for warning in findings.warnings],
    }
    return result, validate(document, Findings("The scenario with the estimates"))


def _reported(fit: GroupFit) -> dict[str, Any]:
    def beside(found: Interval | None, stated: float | None) -> dict[str, float | None] | None:
        return None if found is None else {**found._asdict(), "scenario": stated}

    return {
        "components": len(fit.rows),
        "length_km": fit.size if fit.by_length else None,
        "failures": len(fit.outages),
        "exposure": fit.exposure,
        fit.field: beside(fit.rate, fit.stated_rate),
        "repair_hours": beside(fit.repair, fit.stated("repair_hours")),
        "repair_distribution": fit.shape.distribution if fit.shape else None,
        "repair_sd_hours": fit.repair.mean * fit.shape.spread if fit.repair and fit.shape else None,
        "adverse_fraction": beside(fit.adverse, fit.stated("adverse_fraction")),
    }


def _warn_of_weak_fits(fits: list[GroupFit], findings: Findings) -> None:
    warn = findings.warn
    if names := [fit.group.name for fit in fits if not fit.outages]:
        warn(Message("no failure is recorded for {0}, so the scenario's data are kept.", some_of(names)))
    if names := [fit.group.name for fit in fits if 0 < len(fit.outages) < _FEW_FAILURES]:
        warn(Message("fewer than ten failures are recorded for {0}, so those estimates are rough.", some_of(names)))
    if names := [fit.group.name for fit in fits if fit.outages and not can_write(fit)]:
        warn(
            Message(
                "neither the log nor the scenario has a repair time for {0}, so no rate is written.", some_of(names)
            )
        )
    for fit in (fit for fit in fits if len(fit.repair_times) >= 2 * _FEW_FAILURES):
        if (longest := fit.repair_times.max()) > _ODD_REPAIR_SHARE * fit.repair_times.sum():
            warn(
                Message(
                    "one outage of {0:,.0f} hours is most of the repair time of '{1}'. Check its dates.",
                    longest,
                    fit.group.name,
                )
            )
    if names := [fit.group.name for fit in fits if fit.outages and any(r.weibull_shape for r in fit.rows.values())]:
        warn(
            Message(
                "the rates of {0} include wear-out failures, which their weibull_shape adds once more.", some_of(names)
            )
        )
    if names := [fit.group.name for fit in fits if fit.outages and fit.holds_delays]:
        warn(
            Message(
                "the times of {0} include waiting and travel, which the scenario's crews would add once more, so"
                " its repair times are kept. Add the columns arrival and weather to the log, or remove the crews.",
                some_of(names),
            )
        )
    if any(fit.adverse and fit.system.scenario.weather is None for fit in fits):
        warn("the adverse shares have no effect until the scenario has weather.normal_hours and weather.adverse_hours.")


def _assumptions(fits: list[GroupFit], system: System, from_arrival: bool) -> list[str]:
    notes = [
        "The log holds every failure of this network in the period, and the network was as the scenario has it.",
        "A rate is the failures over the time in operation, and a repair time the mean of the outages that ended.",
    ]
    if from_arrival:
        notes.append("A repair is timed from the crew's arrival, since the scenario's crews add waiting and travel.")
    if any(not kind.repairs for kind in system.climate.kinds) and not all(fit.holds_delays for fit in fits):
        notes.append(
            "The scenario's repairs pause in storms, so the expected pauses are taken out of the repair times."
        )
    if names := [fit.group.name for fit in fits if fit.dispersion > 1]:
        notes.append(Message("The failures of {0} come in clusters, so their intervals are widened.", some_of(names)))
    return notes
