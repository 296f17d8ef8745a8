"""Rates and times from ANEEL's public logs. They name no component, but give each interruption's feeder and size."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

from sim.formats.records.aneel_logs import (
    EventCount,
    LoggedInterruptions,
    Sum,
    as_code,
    read_call_outs,
    read_interruptions,
)
from sim.model.messages import Message, Term
from sim.model.problems import InputError, some_of
from sim.model.system import System
from sim.studies.calibration.evidence import Evidence, nothing_recorded, unchanged
from sim.studies.calibration.exposure import Exposure
from sim.studies.calibration.fit import TIME_OFF, from_pooled
from sim.studies.calibration.pooling import exposure_table, pool
from sim.studies.calibration.reaches import NONE, Reaches
from sim.studies.records.period import given_span

_EXCLUSIONS = {
    "customer_fault": ("1", "falha n"),
    "customer_works": ("2", "obra"),
    "emergency": ("3", "emergencia"),
    "debt": ("4", "inadimpl"),
    "rationing": ("5", "racionamento"),
    "critical_day": ("6", "critico"),
    "system_operator": ("7", "alivio|ons"),
    "external": ("8", "extern"),
}
"""Each with its code until 2025, and how its name reads from 2026."""
_NOT_EXCLUDED = re.compile(r"0?|-|null|nan|n/?a|(nao|sem|nenhum)\b.*")
_MOST_CAUSES = 20
_BY_CHANCE = 0.01
_FEWEST_EVENTS = 30
_CALL_OUT_OFF = 0.15
"""Call-outs are many, but most are not of the faults that weigh in SAIDI."""

_REGULATORS_MINUTES = 3
"""FEC and DEC count an interruption from this length on."""


class LogShare(TypedDict):
    """What some of a log's rows add to a year."""

    rows: int
    saifi: float
    saidi: float


class Counting(NamedTuple):
    distributor: str | None = None
    with_planned: bool = False
    with_excluded: bool = False

    def counts(self, row: Sum | EventCount) -> bool:
        return (self.with_planned or not row.planned) and (self.with_excluded or not exclusion(row.reason))


def exclusion(reason: str) -> str | None:
    """A key of `_EXCLUSIONS`, or the log's own words where they are none of those."""
    if _NOT_EXCLUDED.fullmatch(reason):
        return None
    return next(
        (key for key, (code, words) in _EXCLUSIONS.items() if re.search(rf"^{code}\b|\b({words})", reason)), reason
    )


def conjuntos_of(system: System) -> set[str]:
    return {load.group for load in system.scenario.loads if load.group}


def of_interruptions(
    exposure: Exposure, reaches: Reaches, paths: Sequence[Path], counting: Counting, start: str | None, end: str | None
) -> Evidence:
    system = exposure.system
    log = read_interruptions(
        paths,
        counting.distributor,
        conjuntos_of(system),
        system.scenario.defaults.sustained_minutes or _REGULATORS_MINUTES,
    )
    served, feeders, is_ours, warnings = _our_part(system, log)
    covered = _covered_months(log.sums, start, end)
    years, years_seen = len(covered) / 12, {month[:4] for month in covered}
    ours = [row for row in log.sums if is_ours(row) and row.sustained and row.month in covered]
    counted = [row for row in ours if counting.counts(row)]
    if not counted:
        raise InputError(Message("{0}: has no interruption that counts for this network.", paths[0]))

    def part(rows: Iterable[Sum], customers: float = served, span: float = years) -> LogShare:
        listed = list(rows)
        saifi, saidi = (
            sum(getattr(row, key) for row in listed) / customers / span for key in ("customers", "customer_hours")
        )
        return LogShare(rows=sum(row.rows for row in listed), saifi=saifi, saidi=saidi)

    def parts(rows: list[Sum], key: Callable[[Sum], str | None]) -> dict[str, LogShare]:
        groups: dict[str | None, list[Sum]] = {}
        for row in rows:
            groups.setdefault(key(row), []).append(row)
        found = {name: part(group) for name, group in groups.items() if name is not None}
        return dict(sorted(found.items(), key=lambda item: -item[1]["saidi"])[:_MOST_CAUSES])

    recorded, customers = nothing_recorded(system), np.bincount(system.feeder_of_load, system.demand.customers)
    for code, feeder in feeders.items():
        found = part((row for row in counted if row.feeder == code), customers[feeder] or 1)
        recorded[:, 1 + feeder] = found["saifi"], found["saidi"]
    whole = part(counted)
    recorded[:, 0] = whole["saifi"], whole["saidi"]
    evidence = Evidence(
        "aneel", unchanged(exposure), recorded, years, len(feeders) > 0 and len(system.feeders) > 1, warnings=warnings
    )
    evidence.details["log"] = {
        "first_month": covered[0],
        "last_month": covered[-1],
        "counted": whole,
        "planned": part(row for row in ours if row.planned),
        "exclusions": parts(ours, lambda row: exclusion(row.reason)),
        "causes": parts(counted, lambda row: row.cause or "-"),
    }
    for year in (year for year in sorted(years_seen) if f"{year}-01" in covered and f"{year}-12" in covered):
        found = part((row for row in counted if row.month.startswith(year)), span=1)
        evidence.recorded_years[year] = {"saifi": round(found["saifi"], 6), "saidi": round(found["saidi"], 6)}
    if years < 1:
        warnings.append(Message("The log covers {0} months, so its rates are those of a season.", len(covered)))
    if log.repeated:
        warnings.append(Message("{0:,} rows of the log repeat another, and were left out.", log.repeated))
    if log.unreadable:
        warnings.append(
            Message("{0:,} rows of the log lack their times or customers, and were left out.", log.unreadable)
        )
    if outside := sum(row.rows for row in log.sums if is_ours(row) and row.month not in covered):
        warnings.append(
            Message("The log's rows outside {1} to {2} were left out ({0:,}).", outside, covered[0], covered[-1])
        )
    events = [row for row in log.events if is_ours(row) and counting.counts(row) and row.size >= 0]
    events = [row for row in events if row.month in covered]
    if sum(row.events for row in events) >= _FEWEST_EVENTS:
        _fit_sizes(evidence, exposure, reaches, events, years * served / system.demand.customers.sum())
    return evidence


def _covered_months(sums: list[Sum], start: str | None, end: str | None) -> list[str]:
    """An end that is not given is that of the year, unless too many rows leave some of its months empty."""
    rows_in = Counter[str]()
    for row in sums:
        rows_in[row.month] += row.rows
    # A stray row of the year before does not make the period longer.
    fewest = 0.05 * np.median(list(rows_in.values()))
    full = sorted(month for month, rows in rows_in.items() if rows >= fewest)
    spanned = _months_of({int(month[:4]) for month in full})
    covered = [month for month in spanned if full[0] <= month <= full[-1]]
    if (len(covered) / len(spanned)) ** rows_in.total() > _BY_CHANCE:
        covered = spanned
    if not start and not end:
        return covered
    first, last = _given_month(start, "start") or covered[0], _given_month(end, "end") or covered[-1]
    return [month for month in _months_of(range(int(first[:4]), int(last[:4]) + 1)) if first <= month <= last]


def _months_of(years: Iterable[int]) -> list[str]:
    return [f"{year}-{month:02}" for year in sorted(years) for month in range(1, 13)]


def _given_month(text: str | None, name: str) -> str | None:
    if not text:
        return None
    span = given_span(text, name, day_first=True)
    edge = span.start if name == "start" else span.end
    if edge != datetime(edge.year, edge.month, 1):
        raise InputError(
            Message("ANEEL's logs are counted in whole months, so {0} must be such as 2024-02.", Term("option", name))
        )
    return span.days[name == "end"][:7]


def add_call_outs(evidence: Evidence, exposure: Exposure, paths: Sequence[Path], counting: Counting) -> None:
    """The mean repair becomes the call-outs' mean. A scenario's crews add the wait and the trip by themselves."""
    system, fit = exposure.system, evidence.fit
    times = read_call_outs(paths, counting.distributor, conjuntos_of(system))
    hours = times.work_hours + (0 if system.scenario.crews else times.preparation_hours + times.travel_hours)
    rates = np.array([component.failures_per_year for component in system.components]) * fit.factors.rate
    stated = np.array([component.repair_hours for component in system.components]) * fit.factors.repair
    fit.factors.repair *= max(hours, 0.01) * rates.sum() / (rates @ stated or 1)
    fit.time_variance = np.append(np.full(len(exposure.types), _CALL_OUT_OFF**2), TIME_OFF**2)
    fit.travel_hours = times.travel_hours
    evidence.details["call_outs"] = {key: value for key, value in times._asdict().items() if key != "unreadable"}
    if times.unreadable:
        evidence.warnings.append(Message("{0:,} call-outs lack their times, and were left out.", times.unreadable))


def _our_part(
    system: System, log: LoggedInterruptions
) -> tuple[float, dict[str, int], Callable[[Sum | EventCount], bool], list[str]]:
    """The rows of the scenario's feeders, else those of its conjuntos, else all.

    It gives their customers, the feeders by their codes in the log, the test of a row, and warnings.
    """
    conjuntos = set(map(as_code, conjuntos_of(system))) & {row.conjunto for row in log.sums}

    def in_conjuntos(row: Sum | EventCount) -> bool:
        return not conjuntos or row.conjunto in conjuntos

    named = {row.feeder for row in log.sums if in_conjuntos(row)}
    feeders = {as_code(name): number for number, name in enumerate(system.feeders) if as_code(name) in named}
    customers = np.bincount(system.feeder_of_load, system.demand.customers)
    if customers[list(feeders.values())].sum() >= customers.sum() / 2:
        absent = [name for name in system.feeders if as_code(name) not in feeders]
        warnings: list[str] = [
            Message("The log has no row of the feeders {0}, which follow the others.", some_of(absent))
        ] * bool(absent)
        return (
            customers[list(feeders.values())].sum(),
            feeders,
            lambda row: row.feeder in feeders and in_conjuntos(row),
            warnings,
        )
    served = sum(count for conjunto, count in log.served.items() if not conjuntos or conjunto in conjuntos)
    warning = Message(
        "The log's feeders, such as {0}, are not the scenario's. So the scenario was fitted to the mean of {1:,.0f}"
        " customers in the log, of which it has {2:,.0f}.",
        some_of(sorted(named), 3),
        served or customers.sum(),
        customers.sum(),
    )
    return served or customers.sum(), {}, in_conjuntos, [warning]


def _fit_sizes(
    evidence: Evidence, exposure: Exposure, reaches: Reaches, events: list[EventCount], years: float
) -> None:
    """Faults that reach ten customers happen in other places than those that reach a thousand."""
    size = np.where(reaches.customers < 2, NONE, np.log10(np.maximum(reaches.customers, 1)).astype(np.int64))
    sizes = np.unique(size[size >= 0])
    if len(sizes) < 2:
        return
    zone_of = np.append(np.where(size >= 0, np.searchsorted(sizes, size), NONE), NONE)[reaches.of_component]
    nearest = [int(np.abs(sizes - row.size).argmin()) for row in events]
    counts = np.bincount(nearest, [row.events for row in events], len(sizes)).astype(np.float64)
    table = exposure_table(zone_of, len(sizes), exposure.type_of, len(exposure.types), reaches.per_year * years)
    evidence.fit = from_pooled(exposure, pool(table, counts), zone_of)
