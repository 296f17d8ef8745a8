"""Which failure rates and times make the model give a utility's records?"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sim.formats.bdgd.summary import NO_FAILURE_DATA
from sim.formats.records.aneel_logs import kind_of
from sim.model.arrays import Floats
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, some_of
from sim.model.system import System
from sim.model.validation import validate
from sim.results.indices import N_
from sim.studies.calibration.doubt import remaining_doubt
from sim.studies.calibration.evidence import Evidence, of_loads, of_totals
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.fit import left_open
from sim.studies.calibration.fragility import WithCurve, with_fitted_curve, with_whole_record
from sim.studies.calibration.load_records import load_records, yearly_mean
from sim.studies.calibration.outage_log import of_log
from sim.studies.calibration.reaches import Reaches
from sim.studies.calibration.regulator_logs import Counting, add_call_outs, of_interruptions
from sim.studies.calibration.result import INDICES, LOAD_INDICES, Calibration, Changed, fitted_types, matched_rows
from sim.studies.calibration.rewriting import rewritten
from sim.studies.calibration.simulated import Simulated, has_delays, model_gap, simulated
from sim.studies.calibration.totals import matched, modelled
from sim.studies.records import Reading
from sim.studies.running.pool import Report, Workers

_MOST_ROUNDS = 8
_NEAR_ENOUGH = 0.02
_LAST_STEP = 0.1
"""Where nothing delays repairs, a step as small as this needs no simulation of its own."""
_MISSED = 0.05
_ASSUMPTIONS = (
    N_("The network was as the scenario has it, and the records hold all its sustained interruptions."),
    N_("Temporary faults change by the same factor as permanent ones. Times of a quarter of an hour or less stay."),
    N_("A model that is fitted to records agrees with them by construction. A back-test on another year shows more."),
)


@dataclass(frozen=True)
class Records:
    """What the user gives, besides the scenario's own `recorded_years` and `recorded_loads`."""

    saifi: float | None = None
    saidi: float | None = None
    logs: Mapping[Path, str] = field(default_factory=dict)
    """Each with the user's name for it."""
    reading: Reading = field(default_factory=Reading)
    counting: Counting = field(default_factory=Counting)


def calibrate(
    system: System, records: Records, seed: int = 1, workers: Workers = 1, report: Report | None = None
) -> tuple[Calibration, dict[str, Any]]:
    """With the fitted scenario's data."""
    exposure = Exposure(system)
    ones = Factors.ones(len(system.components))
    if not exposure.amounts(ones).frequency.any():
        raise InputError(
            "Nothing in this scenario interrupts a load, so there is nothing to scale. Give it failure data first."
        )
    reaches = Reaches(exposure)
    evidence = _evidence(exposure, reaches, records)
    scenario = system.scenario
    before = modelled(exposure, ones)
    if has_delays(system):
        before = simulated(system, exposure, ones, seed, workers, precision=_NEAR_ENOUGH).mean
    original, wind = exposure, WithCurve(system, None, [])
    if system.wind and evidence.dated:
        wind = with_fitted_curve(system, evidence.dated, evidence.fit.factors.rate, seed)
    if wind.wind:
        exposure = Exposure(wind.system)
        reaches = Reaches(exposure)
        evidence = _evidence(exposure, reaches, records)
    factors, fitted, after = _fitted(exposure, reaches, evidence, seed, workers, report)

    rate_cv, repair_cv = remaining_doubt(exposure, evidence, factors)
    whole, *feeders = matched_rows(INDICES, evidence.recorded, before, after.mean)
    result = Calibration(
        name=scenario.name,
        evidence=evidence.kind,
        years=evidence.years,
        faults=evidence.fit.faults,
        types=fitted_types(original, fitted, rate_cv, repair_cv),
        switching_hours=Changed(
            before=scenario.defaults.switching_hours, after=fitted.scenario.defaults.switching_hours
        ),
        system=whole,
        feeders=dict(zip(system.feeders, feeders, strict=True)),
        loads=_loads(original, exposure, factors, before, after),
        worse_zones=evidence.fit.worse_zones,
        left_open=left_open(evidence.fit, exposure.types),
        simulated_years=len(after.years),
        assumptions=list(_ASSUMPTIONS),
        warnings=[*evidence.warnings, *_misses(system, evidence, after), *_new(fitted.warnings, system.warnings)],
    )
    result.update(evidence.details)  # type: ignore[typeddict-item]
    result["warnings"] += wind.warnings
    if not wind.wind:
        return result, dict(fitted.document)
    document, warnings = with_whole_record(dict(fitted.document), system)
    result["wind"] = wind.wind
    result["warnings"] += warnings
    return result, document


def _evidence(exposure: Exposure, reaches: Reaches, records: Records) -> Evidence:
    """The most telling kind of records serves. Two numbers that the user gives stand in for its totals."""
    system, kinds = exposure.system, [kind_of(path) for path in records.logs]
    interruptions, call_outs, others = (
        [path for path, its_kind in zip(records.logs, kinds, strict=True) if its_kind == kind]
        for kind in ("interruptions", "call_outs", None)
    )
    if len(others) > 1 or (others and interruptions):
        raise InputError(
            "Give one log of your own, or ANEEL's logs of interruptions. Several would count each outage twice."
        )
    period = records.reading.start, records.reading.end
    if interruptions and records.reading != Reading(*period):
        raise InputError("ANEEL's logs have a fixed layout. The options for dates and names are for a log of your own.")
    if records.counting != Counting() and not (interruptions or call_outs):
        raise InputError("The distributor, planned work and exclusions can be chosen only in ANEEL's logs.")
    if others:
        evidence = of_log(exposure, reaches, others[0], records.logs[others[0]], records.reading)
    elif interruptions:
        evidence = of_interruptions(exposure, reaches, interruptions, records.counting, *period)
        if system.scenario.recorded_loads and (by_load := of_loads(exposure, reaches)).fit.pooled:
            evidence.fit, evidence.match_feeders = by_load.fit, False
            evidence.details |= by_load.details
    else:
        evidence = of_loads(exposure, reaches) if system.scenario.recorded_loads else of_totals(exposure)
    if call_outs:
        add_call_outs(evidence, exposure, call_outs, records.counting)
    for row, given in zip(evidence.recorded, (records.saifi, records.saidi), strict=True):
        if given is not None:
            row *= given / row[0] if row[0] > 0 else np.nan
            row[0] = given
    if np.isnan(evidence.recorded).all() and not records.logs:
        raise InputError(
            Message(
                "There are no records to fit to. Give {0} and {1}, a {2}, or rows in recorded_years or recorded_loads.",
                *(Term("option", name) for name in ("saifi", "saidi", "log")),
            )
        )
    if (evidence.recorded[:, 0] == 0).any():
        raise InputError("The records show no interruption, or none with a length, so no rate or time can be fitted.")
    return evidence


def _fitted(
    exposure: Exposure, reaches: Reaches, evidence: Evidence, seed: int, workers: Workers, report: Report | None
) -> tuple[Factors, System, Simulated]:
    """The model is aimed beside the records by as much as the simulation adds to it, as for crews and storms."""
    wanted = evidence.recorded.copy()
    if not evidence.match_feeders:
        wanted[:, 1:] = np.nan
    feeder_of = reaches.feeder_of_component if evidence.match_feeders else None

    def aimed_at(aims: Floats) -> tuple[Factors, System]:
        factors = matched(exposure, evidence.fit, aims, feeder_of)
        document = rewritten(exposure, reaches, factors, *remaining_doubt(exposure, evidence, factors))
        findings = Findings("The calibrated scenario")
        return factors, validate(_with_records(document, exposure.system, evidence), findings)

    aims, last = wanted, None
    for number in range(_MOST_ROUNDS):
        factors, fitted = aimed_at(aims)

        def progress(years: int, share: float, done: float = 1 - 0.5**number) -> None:
            if report:
                report(years, done + (1 - done) * share / 2)

        after = simulated(fitted, exposure, factors, seed, workers, progress, aims=wanted[:, 0])
        model = modelled(exposure, factors)
        reached = np.maximum(model * model_gap(exposure, factors, after), 1e-9)
        # Queues grow faster than their load, and trips take as long whatever the repair: two rounds give the slope.
        slope = np.ones(wanted.shape)
        if last is not None:
            moved = np.log(np.maximum(model, 1e-9) / last[0])
            slope = np.clip(np.log(reached / last[1]) / np.where(np.abs(moved) > 0.01, moved, np.nan), 0.3, 3)
        step = np.log(np.maximum(wanted, 1e-9) / reached) * (wanted > 0)
        following = model * np.exp(np.clip(step / np.nan_to_num(slope, nan=1), -2, 2))
        if not (np.abs(step) > _NEAR_ENOUGH).any() or (
            last is not None and np.allclose(model, last[0], rtol=0.002, equal_nan=True)
        ):
            break
        if not has_delays(fitted) and not (np.abs(step) > _LAST_STEP).any():
            factors, fitted = aimed_at(following)
            after = after._replace(
                mean=after.mean * np.nan_to_num(modelled(exposure, factors) / np.maximum(model, 1e-9))
            )
            break
        aims, last = following, (np.maximum(model, 1e-9), reached)
    if report:
        report(len(after.years), 1)
    return factors, fitted, after


def _with_records(document: dict[str, Any], system: System, evidence: Evidence) -> dict[str, Any]:
    scenario, changed = system.scenario, dict[str, Any]()
    if evidence.recorded_years:
        replaced = {
            row.id for row in scenario.recorded_years if not row.feeder and row.period in evidence.recorded_years
        }
        kept = [row for row in document.get("recorded_years") or () if str(row["id"]).strip() not in replaced]
        changed["recorded_years"] = kept + [
            {"id": year, **indices} for year, indices in evidence.recorded_years.items()
        ]
    if (hours := evidence.fit.travel_hours) is not None and scenario.crews:
        driving = {crew.id for crew in scenario.crews if crew.speed_kmh}
        changed["crews"] = [
            row if str(row["id"]).strip() in driving else {**row, "travel_hours": round(hours, 3)}
            for row in document["crews"]
        ]
    note = "Its failure rates and times were calibrated to records."
    lines = [line for line in scenario.description.splitlines() if line not in (note, NO_FAILURE_DATA)]
    description = "\n".join([*lines, note]).strip()
    return document | changed | {"description": description}


def _loads(
    original: Exposure, exposure: Exposure, factors: Factors, before: Floats, after: Simulated
) -> dict[str, Any]:
    """By the model, scaled as the simulation scales the whole network."""
    system = exposure.system
    records = load_records(system, system.scenario.recorded_loads)
    sides = []
    ones = Factors.ones(len(factors.rate))
    for model, its_factors, whole in ((original, ones, before), (exposure, factors, after.mean)):
        amounts = model.amounts(its_factors)
        scale = whole[:, :1] / np.maximum(modelled(model, its_factors)[:, :1], 1e-12)
        sides.append(np.array([model.by_load(amounts.frequency), model.by_load(amounts.hours)]) * scale)
    recorded = np.array([yearly_mean(records.frequency), yearly_mean(records.hours)])
    return dict(
        zip((load.id for load in system.scenario.loads), matched_rows(LOAD_INDICES, recorded, *sides), strict=True)
    )


def _misses(system: System, evidence: Evidence, after: Simulated) -> list[str]:
    missed = np.abs(after.mean - evidence.recorded) > np.maximum(_MISSED * evidence.recorded, 3 * after.error)
    warnings: list[str] = [
        Message(
            "The fitted scenario's {0} is {1:.3g}, and not the recorded {2:.3g}. What cannot be scaled, such as the"
            " crews' travel and shifts or a pause in storms, keeps it from there.",
            index.upper(),
            after.mean[row, 0],
            evidence.recorded[row, 0],
        )
        for row, index in enumerate(INDICES)
        if missed[row, 0]
    ]
    if evidence.match_feeders and (feeders := [system.feeders[n] for n in np.flatnonzero(missed[:, 1:].any(axis=0))]):
        warnings.append(
            Message(
                "The feeders {0} do not reach their records. Faults that they share with others may be too many.",
                some_of(feeders),
            )
        )
    return warnings


def _new(warnings: list[str], earlier: list[str]) -> list[str]:
    """Those that the fitted data bring, such as crews that can no longer keep up."""
    known = [warning.rpartition(": ")[2] for warning in earlier]
    return [warning for warning in warnings if warning.rpartition(": ")[2] not in known]
