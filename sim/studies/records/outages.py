"""From the rows of a log to its failures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sim.formats.records.outage_log import LogEntry, OutageLog
from sim.model.messages import Message
from sim.model.problems import Findings
from sim.studies.records.groups import Target
from sim.studies.records.period import Period, hours_between


@dataclass
class LoggedOutage:
    """One failure. Several rows may tell of it, such as the steps by which supply came back."""

    target: Target
    entries: list[LogEntry]
    end: datetime | None

    @property
    def start(self) -> datetime:
        return self.entries[0].start

    @property
    def hours(self) -> float | None:
        return None if self.end is None else hours_between(self.start, self.end)

    @property
    def work_hours(self) -> float | None:
        """From the crew's arrival."""
        arrivals = [entry.arrival for entry in self.entries if entry.arrival]
        return hours_between(min(arrivals), self.end) if arrivals and self.end else None

    @property
    def adverse(self) -> bool | None:
        return next((entry.adverse for entry in self.entries if entry.adverse is not None), None)


def unplanned_outages(
    matched: Sequence[tuple[LogEntry, Target]], log: OutageLog, period: Period, findings: Findings
) -> list[LoggedOutage]:
    outside, planned, repeated, joined = list[LogEntry](), list[LogEntry](), list[LogEntry](), list[LogEntry]()
    seen: set[tuple[Target, LogEntry]] = set()
    latest: dict[tuple[Target, str], LoggedOutage] = {}
    outages = []
    for entry, target in sorted(matched, key=lambda pair: (pair[0].start, pair[0].row)):
        content = (target, replace(entry, row=0, component="", type="", event="" if target.member else entry.event))
        before = latest.get(key := (target, "" if target.member else entry.event))
        if entry.start not in period:
            outside.append(entry)
        elif entry.planned:
            planned.append(entry)
        elif content in seen:
            repeated.append(entry)
        elif before and _continues(before, entry):
            before.entries.append(entry)
            before.end = max(filter(None, (before.end, entry.end)), default=None)
            joined.append(entry)
        else:
            latest[key] = LoggedOutage(target, [entry], entry.end)
            outages.append(latest[key])
        seen.add(content)
    warn = findings.warn
    if outside:
        warn(
            Message(
                "rows that start outside the period were left out ({0:,}; lines {1}).", len(outside), log.lines(outside)
            )
        )
    if planned:
        warn(
            Message(
                "planned outages are not failures, and were left out ({0:,}; lines {1}).",
                len(planned),
                log.lines(planned),
            )
        )
    if repeated:
        warn(Message("rows that repeat another were left out ({0:,}; lines {1}).", len(repeated), log.lines(repeated)))
    if joined:
        warn(
            Message(
                "overlapping rows of one component are one failure ({0:,}; lines {1}).", len(joined), log.lines(joined)
            )
        )
    if unended := [outage.entries[0] for outage in outages if outage.end is None]:
        warn(
            Message(
                "outages without an end count as failures, but add to no repair time and no SAIDI ({0:,}; lines {1}).",
                len(unended),
                log.lines(unended),
            )
        )
    return outages


def _continues(outage: LoggedOutage, entry: LogEntry) -> bool:
    """Rows that give only a type may be of different components, unless they name one event."""
    if entry.event and entry.event == outage.entries[0].event:
        return hours_between(outage.end or outage.start, entry.start) <= 24
    return outage.target.member is not None and entry.start <= (outage.end or outage.start)


def lasting(
    outages: Iterable[LoggedOutage], sustained_minutes: float, log: OutageLog, findings: Findings
) -> list[LoggedOutage]:
    """Those that needed a repair."""
    kept, brief = [], []
    for outage in outages:
        hours = outage.hours
        if all(entry.temporary for entry in outage.entries) or (
            hours is not None and is_brief(hours, sustained_minutes)
        ):
            brief.append(outage.entries[0])
        else:
            kept.append(outage)
    if brief:
        findings.warn(
            Message(
                "temporary and momentary outages count in no failure rate ({0:,}; lines {1}).",
                len(brief),
                log.lines(brief),
            )
        )
    return kept


def is_brief(hours: float, sustained_minutes: float) -> bool:
    return hours == 0 or hours * 60 < sustained_minutes - 1e-9
