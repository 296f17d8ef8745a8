"""The SAIFI and SAIDI that a log records for each year."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate

from sim.formats.records.outage_log import LogEntry, OutageLog
from sim.model.messages import Message
from sim.model.problems import Findings, Problem, some_of
from sim.studies.records.outages import LoggedOutage, is_brief
from sim.studies.records.period import Period, hours_between

_FEC_MINUTES = 3
_MOMENTARY_MINUTES = 5
"""As in IEEE 1366. It bounds a row that is marked as momentary, where the scenario sets no bound."""
_NOTICEABLE = 0.005
Years = dict[str, dict[str, float]]


def recorded_years(
    outages: Sequence[LoggedOutage],
    period: Period,
    served: float,
    sustained_minutes: float,
    log: OutageLog,
    findings: Findings,
) -> Years:
    """SAIFI and SAIDI of each whole calendar year. An outage belongs to the year in which it starts."""
    entries, warn = [entry for outage in outages for entry in outage.entries], findings.warn
    if all(entry.customers is None for entry in entries):
        warn("the log gives no customers, so it has no SAIFI or SAIDI to set against the simulation.")
        return {}
    years = _indices(outages, period, served, sustained_minutes)
    differences = []
    for year, by_three_minutes in _indices(outages, period, served, _FEC_MINUTES).items():
        saifi, fec = years[year]["saifi"], by_three_minutes["saifi"]
        if abs(saifi - fec) > _NOTICEABLE * fec:
            message = Message(
                "the recorded SAIFI of {0} is {1:.3g}, but Brazil's FEC, which counts interruptions from 3"
                " minutes on, is {2:.3g}. For FEC and DEC, set defaults.sustained_minutes to 3.",
                year,
                saifi,
                fec,
            )
            differences.append(Problem(message, findings.file))
    findings.warnings[:0] = differences  # The Records page folds away all but the first warnings.
    if partial := [year for year in dict.fromkeys(str(outage.start.year) for outage in outages) if year not in years]:
        warn(Message("the log covers only part of {0}, which has no recorded SAIFI or SAIDI.", some_of(partial)))
    if long := [e for e in entries if e.temporary and not _is_momentary(e, e.start, sustained_minutes)]:
        warn(
            Message(
                "rows that are marked as temporary, but lasted too long to be momentary, count in SAIFI and"
                " SAIDI ({0:,}; lines {1}).",
                len(long),
                log.lines(long),
            )
        )
    if blank := [entry for entry in entries if entry.customers is None]:
        warn(
            Message(
                "rows without customers add nothing to SAIFI and SAIDI ({0:,}; lines {1}).",
                len(blank),
                log.lines(blank),
            )
        )
    if over := [entry for entry in entries if (entry.customers or 0) > served]:
        warn(
            Message(
                "rows have more customers than the scenario's {0:,.0f}, by which SAIFI and SAIDI are divided"
                " ({1:,}; lines {2}).",
                served,
                len(over),
                log.lines(over),
            )
        )
    staged = len(entries) > len(outages) or any(e.restored or e.customer_hours is not None for e in entries)
    if years and not staged:
        warn(
            "the recorded SAIDI takes every customer of a row as out until its end. If switching brought some back "
            "sooner, it is too high: add a column customer_hours, or a row for each step."
        )
    return {year: {key: float(f"{value:.6g}") for key, value in indices.items()} for year, indices in years.items()}


def _indices(outages: Sequence[LoggedOutage], period: Period, served: float, sustained_minutes: float) -> Years:
    years = {str(year): {"saifi": 0.0, "saidi": 0.0} for year in period.whole_years}
    for outage in outages:
        if (year := years.get(str(outage.start.year))) and (steps := _sustained(outage.entries, sustained_minutes)):
            year["saifi"] += _most_at_once(steps) / served
            year["saidi"] += sum(map(_customer_hours, steps)) / served
    return years


def _back_at(entry: LogEntry) -> datetime | None:
    return entry.restored or entry.end


def _customer_hours(entry: LogEntry) -> float:
    if entry.customer_hours is not None:
        return entry.customer_hours
    return (entry.customers or 0) * hours_between(entry.start, _back_at(entry) or entry.start)


def _is_momentary(entry: LogEntry, out_since: datetime, sustained_minutes: float) -> bool:
    if (back := _back_at(entry)) is None:
        return entry.temporary
    minutes = sustained_minutes or (_MOMENTARY_MINUTES if entry.temporary else 0)
    return is_brief(hours_between(out_since, back), minutes)


def _sustained(entries: Sequence[LogEntry], sustained_minutes: float) -> list[LogEntry]:
    """Each step counts by its own length. Of a brief one, only the customers count who stay out in the next."""
    out_since: dict[datetime | None, datetime] = {}
    for entry in entries:
        out_since.setdefault(_back_at(entry), out_since.get(entry.start, entry.start))
    staying: dict[datetime | None, float] = {}
    steps = []
    for entry in reversed(entries):
        step, back = entry, _back_at(entry)
        if _is_momentary(entry, out_since.get(entry.start, entry.start), sustained_minutes):
            if back == entry.start or not (customers := min(entry.customers or 0, staying.get(back, 0))):
                continue
            staying[back] -= customers
            step = replace(entry, customers=customers, customer_hours=None)
        staying[step.start] = staying.get(step.start, 0) + (step.customers or 0)
        steps.append(step)
    return steps


def _most_at_once(entries: Sequence[LogEntry]) -> float:
    """Steps that start together are of different customers. One that starts as another ends is of the same."""
    if len(entries) == 1:
        return entries[0].customers or 0
    changes = [(entry.start, entry.customers or 0) for entry in entries]
    changes += [(end, -(entry.customers or 0)) for entry in entries if (end := _back_at(entry))]
    return max(accumulate(change for _, change in sorted(changes)))
