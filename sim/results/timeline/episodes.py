"""A year's trouble as episodes: each a storm, or a run of overlapping outages. The dashboard calls them events."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from sim.model.system import System
from sim.results.timeline.history import History, Interruption
from sim.results.timeline.series import spans
from sim.results.timeline.waits import SAME_INSTANT, Reason, Waits


@dataclass
class Episode:
    start: float
    end: float
    """Of the storm or of the last interruption, whichever is later."""
    storms: list[str] = field(default_factory=list)
    """Their names. That of an ordinary storm is empty."""
    interruptions: list[Interruption] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    first_out: float = 0.0
    last_back: float = 0.0
    peak_hours: float = 0.0
    """When most customers are first out or, where load is shed, most power is lacking."""
    peak_customers: int = 0
    peak_mw: float = 0.0
    customers: int = 0
    """Each counts once, however often it loses supply."""
    customer_hours: float = 0.0
    unserved_mwh: float = 0.0
    """Only where load can be shed."""


def episodes(system: System, history: History) -> list[Episode]:
    """The worst first, by customer-hours or, where load can be shed, by energy. A storm that harms nobody is none.

    As in the indices, an interruption belongs whole to the year in which it begins.
    """
    pieces = [
        Episode(span.start, span.end, storms=[span.name])
        for span in spans(history, system.year_hours)
        if span.phase == "storm"
    ]
    pieces += [
        Episode(row.start_hours, row.start_hours + row.duration_hours, interruptions=[row])
        for row in history.interruptions
        if row.start_hours >= 0 and not row.momentary and row.duration_hours
    ]
    pieces += [Episode(start, end) for (start, mw), (end, _) in pairwise(history.unserved) if mw > 0]
    joined: list[Episode] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        if joined and piece.start <= joined[-1].end + SAME_INSTANT:
            joined[-1].end = max(joined[-1].end, piece.end)
            joined[-1].storms += piece.storms
            joined[-1].interruptions += piece.interruptions
        else:
            joined.append(piece)
    customers = {load.id: load.customers for load in system.scenario.loads}
    faults = [event for event in history.events if event.kind == "fault"]
    for episode in joined:
        start, end = episode.start - SAME_INSTANT, episode.end - SAME_INSTANT
        episode.faults = [event.cause for event in faults if start <= event.hours < end]
        _count_customers(episode, customers)
        steps = [
            (*step, until) for step, (until, _) in pairwise(history.unserved) if start <= step[0] < end and step[1]
        ]
        if steps:
            episode.unserved_mwh = sum(mw * (until - hours) for hours, mw, until in steps)
            episode.peak_hours, episode.peak_mw, _ = max(steps, key=lambda step: step[1])
            episode.first_out, episode.last_back = steps[0][0], steps[-1][2]
    harmful = [episode for episode in joined if episode.interruptions or episode.unserved_mwh]
    return sorted(harmful, key=lambda episode: (-episode.unserved_mwh, -episode.customer_hours, episode.start))


def _count_customers(episode: Episode, customers: dict[str, int]) -> None:
    if not (rows := episode.interruptions):
        return
    episode.customers = sum(customers[load] for load in {row.load for row in rows})
    episode.customer_hours = sum(customers[row.load] * row.duration_hours for row in rows)
    episode.first_out = episode.peak_hours = rows[0].start_hours
    episode.last_back = max(row.start_hours + row.duration_hours for row in rows)
    changes = [(row.start_hours, customers[row.load]) for row in rows]
    changes += [(row.start_hours + row.duration_hours - 2e-6, -customers[row.load]) for row in rows]
    out = 0
    for hours, change in sorted(changes):
        if (out := out + change) > episode.peak_customers:
            episode.peak_hours, episode.peak_customers = hours, out


def hours_by_reason(system: System, waits: Waits, episode: Episode) -> list[tuple[Reason, float]]:
    """The episode's customer-hours by what the customers waited for, the most first."""
    customers = {load.id: load.customers for load in system.scenario.loads}
    hours: dict[Reason, float] = {}
    for row in episode.interruptions:
        for wait in waits.of(row):
            hours[wait.reason] = hours.get(wait.reason, 0.0) + customers[row.load] * (wait.end - wait.start)
    return sorted(hours.items(), key=lambda item: -item[1])


def main_cause(episode: Episode) -> str:
    """The component whose outage began most of its interruptions."""
    return next(iter(Counter(row.cause for row in episode.interruptions).most_common(1)), ("", 0))[0]
