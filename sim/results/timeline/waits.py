"""What a load without supply is waiting for, worked out from a year's history."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

from sim.model.scenario import Scenario
from sim.results.timeline.history import History, Interruption

Reason = Literal[
    "switching", "crew", "travel", "storm", "repair", "generator", "maintenance", "island", "capacity", "other_faults"
]
SAME_INSTANT = 1e-5
"""Stored hours are rounded, and an interruption's end is the sum of two."""


class Wait(NamedTuple):
    start: float
    end: float
    reason: Reason
    component: str = ""
    helper: str = ""
    """The crew or the mobile generator."""


class DarkLoad(NamedTuple):
    load: str
    since: float
    until: float
    wait: Wait


class _Outage(NamedTuple):
    kind: str
    table: str
    start: float
    end: float
    switched: float
    """The hour of its last switching, or its start."""


def _halting_storms(scenario: Scenario) -> set[str]:
    if not scenario.weather:
        return set()
    repairs = {"": None} | {storm.id: storm.repair_in_adverse for storm in scenario.storms}
    ordinary = scenario.weather.repair_in_adverse
    return {name for name, goes_on in repairs.items() if not (ordinary if goes_on is None else goes_on)}


class Waits:
    """A load waits for what brings it back. Before that outage began, it waits for the one that cut it off."""

    def __init__(self, scenario: Scenario, history: History) -> None:
        self._scenario, self._history = scenario, history
        self._hours = [event.hours for event in history.events]
        self._outages: dict[str, list[_Outage]] = {}
        self._storms: list[list[float]] = []
        """Those in which repairs stop."""
        halting = _halting_storms(scenario)
        for event in history.events:
            outages = self._outages.setdefault(event.cause, [])
            under_way = bool(outages) and outages[-1].end == math.inf
            if event.kind in ("fault", "maintenance"):
                outages.append(_Outage(event.kind, event.table, event.hours, math.inf, event.hours))
            elif event.kind in ("repair", "maintenance_end") and under_way:
                outages[-1] = outages[-1]._replace(end=event.hours)
            elif event.kind in ("open", "tie_close") and under_way:
                outages[-1] = outages[-1]._replace(switched=event.hours)
            elif event.kind == "work_stop" or (event.kind == "storm" and event.subject in halting):
                self._storms.append([event.hours, math.inf])
            elif self._storms and (
                event.kind == "work_stop_end" or (event.kind == "storm_end" and event.subject in halting)
            ):
                self._storms[-1][1] = event.hours
        self._shed: dict[str, list[Wait]] = {}
        for row in history.shortfalls:
            wait = Wait(row.start_hours, row.start_hours + row.duration_hours, "island")
            self._shed.setdefault(row.load, []).append(wait)

    def of(self, row: Interruption) -> list[Wait]:
        """In order, from its start to its end without a gap."""
        start, end = row.start_hours, row.start_hours + row.duration_hours
        # Load that is shed counts as interrupted only in an island that cannot carry it.
        claims = [wait._replace(component=row.cause) for wait in self._shed.get(row.load, ())]
        claims += self._ending(row, end)
        if first := self._outage(row.cause, start + SAME_INSTANT):
            claims += [Wait(first.start, first.switched, "switching", row.cause), *self._mending(row.cause, first)]
        claims.append(Wait(start, end, "other_faults"))
        edges = sorted({hours for wait in claims for hours in wait[:2] if start < hours < end - SAME_INSTANT})
        waits: list[Wait] = []
        for low, high in zip([start, *edges], [*edges, end], strict=True):
            wait = next(wait for wait in claims if wait.start <= (low + high) / 2 <= wait.end)
            if waits and (waits[-1][2:] == wait[2:] or high - low < SAME_INSTANT):
                waits[-1] = waits[-1]._replace(end=high)
            else:
                waits.append(wait._replace(start=low, end=high))
        return waits

    def at(self, hours: float) -> list[DarkLoad]:
        """Just after everything that happens at that time. A load that is shed in part is listed too."""
        dark = {}
        for short in self._history.shortfalls:
            if short.start_hours <= hours < (end := short.start_hours + short.duration_hours) - 2e-6:
                dark[short.load] = DarkLoad(
                    short.load, short.start_hours, end, Wait(short.start_hours, end, "capacity")
                )
        for row in self._history.interruptions:
            if row.start_hours <= hours < (end := row.start_hours + row.duration_hours) - 2e-6:
                wait = next(wait for wait in reversed(self.of(row)) if wait.start <= hours + SAME_INSTANT)
                dark[row.load] = DarkLoad(row.load, row.start_hours, end, wait)
        return list(dark.values())

    def _outage(self, component: str, hours: float) -> _Outage | None:
        return next((found for found in self._outages.get(component, ()) if found.start <= hours < found.end), None)

    def _ending(self, row: Interruption, end: float) -> Iterator[Wait]:
        history = self._history
        for duty in history.duties:
            if duty.phase == "supplying" and abs(duty.start - end) < SAME_INSTANT and row.load in duty.loads:
                sent = duty.start
                for earlier in reversed(history.duties):
                    same_job = (earlier.generator, earlier.cause) == (duty.generator, duty.cause) and not earlier.loads
                    if same_job and abs(earlier.end - sent) < SAME_INSTANT:
                        sent = earlier.start
                yield Wait(sent, end, "generator", str(duty.cause), str(duty.generator))
                if outage := self._outage(str(duty.cause), end - SAME_INSTANT):
                    yield from self._mending(str(duty.cause), outage)
                return
        first, last = bisect_left(self._hours, end - SAME_INSTANT), bisect_right(self._hours, end + SAME_INSTANT)
        causes = [event.cause for event in history.events[first:last] if event.kind == "restoration"]
        # Nothing tells how an interruption ends in the next year, or in an island.
        cause = row.cause if row.cause in causes or not causes else causes[0]
        outage = self._outage(cause, end - SAME_INSTANT)
        if outage and (not causes or abs(outage.end - end) < SAME_INSTANT):
            yield from self._mending(cause, outage)
        elif causes:
            yield Wait(outage.start if outage else -math.inf, end, "switching", cause)

    def _mending(self, component: str, outage: _Outage) -> Iterator[Wait]:
        """The stages of a repair. Where two overlap, the earlier in the list holds."""
        if outage.kind == "maintenance":
            yield Wait(outage.start, outage.end, "maintenance", component)
            return
        # A crew that has switched may leave the repair to a later job.
        jobs = [job for job in self._history.repairs if job.component == component]
        jobs = [job for job in jobs if outage.start - SAME_INSTANT <= job.dispatched < outage.end]
        for job in jobs:
            yield Wait(job.dispatched, job.arrived, "travel", component, job.crew)
        for start, end in self._storms:  # While repairs are stopped, a free crew would not help.
            if start < outage.end and end > outage.start:
                yield Wait(max(start, outage.start), min(end, outage.end), "storm", component)
        # A job that is still in the queue is left to the next year's history.
        if not jobs and self._scenario.crews and outage.table != "generators" and outage.end == math.inf:
            yield Wait(outage.start, math.inf, "crew", component)
        since = outage.start
        for job in jobs:
            yield Wait(since, job.dispatched, "crew", component)
            yield Wait(job.arrived, since := job.finished, "repair", component, job.crew)
        yield Wait(outage.start, outage.end, "repair", component, jobs[-1].crew if jobs else "")
