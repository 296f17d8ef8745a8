"""Turns a block's log into the history of a year, in the scenario's own names."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from sim.engine.history.log import ENDS, STARTS, Action
from sim.engine.history.played import Played
from sim.engine.history.sag_narration import sags_by_year
from sim.engine.history.supply_narration import SupplyNarrator
from sim.engine.network.states import State, Step
from sim.model.system import System
from sim.model.topology.network import Gate
from sim.results.counting.ledger import HOUR_DIGITS, Duty, loads_back, loads_blinked, loads_lost
from sim.results.timeline.history import EVENT_KINDS, Event, History, InForce, Interruption, Repair

Line = tuple[str, str, str, int]
"""An event without its time and cause: kind, subject, table, customers."""

_HEADLINES = {
    Action.FAULT: "fault",
    Action.REPAIR: "repair",
    Action.TEMPORARY_FAULT: "temporary_fault",
    Action.AUTOMATIC_RECLOSING: "temporary_fault",
    Action.MAINTENANCE: "maintenance",
    Action.RETURN_TO_SERVICE: "maintenance_end",
}
_BY_NUMBER = attrgetter("number")


class Narrator:
    def __init__(self, system: System, played: Played) -> None:
        self._system, self._played = system, played
        self._lines: dict[tuple[Step, int], list[Line]] = {}
        self._began: dict[tuple[object, ...], float] = {}
        self._last_positions: tuple[State | None, tuple[set[Gate], set[Gate]]] = (None, (set(), set()))
        """In a storm, one step's state is often the next one's too."""
        self._left_open: set[Gate] = set()
        """Gates that a fault has made dead on both sides. They stay open until supply comes back to them."""
        under_way = np.cumsum(np.isin(played.actions, STARTS).astype(np.int64) - np.isin(played.actions, ENDS))
        self._calm = np.concatenate(([0], np.flatnonzero(under_way == 0) + 1))
        """The places in the log at which the whole network is normal."""
        self._position, self._in_force = 0, InForce()
        found = played.ledger.interruptions
        self._interruptions = found.where(np.argsort(found.start, kind="stable"))
        self._ended_by = np.maximum.accumulate(self._interruptions.start + self._interruptions.hours)
        self._all_duties = played.ledger.fleet.duties if played.ledger.fleet else []
        self._duty_hours = np.array([(duty.start, duty.end) for duty in self._all_duties]).reshape(-1, 2)
        self._jobs = played.ledger.jobs
        self._supply = played.ledger.shortfalls and SupplyNarrator(system, played.ledger.shortfalls)

    def histories(self, years: Iterable[int], first_year: int) -> Iterator[History]:
        """`years` count from 0 in the block, whose first year has the number `first_year`."""
        return map(History.spelled_out, self.to_store(years, first_year))

    def to_store(self, years: Iterable[int], first_year: int) -> Iterator[History]:
        """The same, with the generators' outages still in their short form."""
        length = self._system.year_hours
        sags = sags_by_year(self._system, self._played, years := sorted(years))
        for year in years:
            start = float(year * length)
            repairs = self._repairs(start, start + length)
            events = [*self._storms(start, start + length), *self._events(start, start + length)]
            for job in repairs:
                for kind, hours in (("crew_dispatch", job.dispatched), ("crew_arrival", job.arrived)):
                    if 0 <= hours < length:
                        events.append(Event(hours, kind, job.crew, "crews", job.component))
            duties = self._duties(start, start + length)
            for duty in duties:
                for what, hours in ((duty.phase, duty.start), (duty.outcome, duty.end)):
                    if f"generator_{what}" in EVENT_KINDS and 0 <= hours < length:
                        events.append(
                            Event(hours, f"generator_{what}", str(duty.generator), "mobile_generators", str(duty.cause))
                        )
            events.sort(key=attrgetter("hours"))
            history = History(
                first_year + year, events, self._interruptions_of(start, start + length), repairs, duties, sags[year]
            )
            yield self._supply.completed(history, start) if self._supply else history

    def _events(self, start: float, end: float) -> list[Event]:
        first, last = np.searchsorted(self._played.hours, (start, end)).tolist()
        if (calm := int(self._calm[np.searchsorted(self._calm, first, side="right") - 1])) >= self._position:
            self._position, self._in_force, self._left_open = calm, InForce(), set()
        self._read_to(first, start)
        carried = [
            event._replace(hours=round(self._began[event[1:4]] - start, HOUR_DIGITS))
            for event in self._in_force.events.values()
        ]
        return carried + self._read_to(last, start)

    def _read_to(self, last: int, start: float) -> list[Event]:
        played, rows, events = self._played, slice(self._position, last), []
        for hours, step, number, action in zip(
            played.hours[rows].tolist(),
            played.steps[rows],
            played.components[rows].tolist(),
            played.actions[rows].tolist(),
            strict=True,
        ):
            component = self._system.components[number]
            if self._left_open or (lines := self._lines.get((step, action))) is None:
                usual = not self._left_open
                lines = [
                    line for line in self._describe(step, action) if (line[2], line[1]) not in self._system.implied
                ]
                if usual and not self._left_open:
                    self._lines[step, action] = lines
            if action in _HEADLINES:
                lines = [(_HEADLINES[action], component.row.id, component.table, 0), *lines]
            within = round(hours - start, HOUR_DIGITS)
            for kind, subject, table, customers in lines:
                events.append(Event(within, kind, subject, table, component.name, customers))
                self._in_force.follow(events[-1])
                self._began[kind, subject, table] = hours
        self._position = last
        return events

    def _describe(self, step: Step, action: int) -> Iterator[Line]:
        def each(kind: str, gates: Iterable[Gate]) -> Iterator[Line]:
            return ((kind, gate.protection or gate.name, gate.table, 0) for gate in sorted(gates, key=_BY_NUMBER))

        if action != Action.FUSE_SAVING_ATTEMPT:  # The fault that follows it names them.
            yield from each("failed_to_trip", step.stuck)
        if action in (Action.AUTOMATIC_RECLOSING, Action.FUSE_SAVING_ATTEMPT):
            yield from each("reclose", step.outage.tripped)
        state, (was_open, was_closed) = self._last_positions
        if state is not step.before:
            was_open, was_closed = self._positions(step.before)
        now_open, now_closed = (was_open, was_closed) if step.after is step.before else self._positions(step.after)
        self._last_positions, was_open = (step.after, (now_open, now_closed)), set(was_open)
        tripped = step.outage.tripped if action in STARTS else frozenset()
        restored = step.before.dark - step.after.dark
        due = {gate for gate in self._left_open if gate in now_open or not restored.isdisjoint(gate.ends)}
        self._left_open -= due
        was_open |= due
        if action in STARTS:
            self._left_open |= was_open - now_open
            was_open &= now_open
        yield from each("trip", (now_open - was_open) & tripped)
        yield from each("open", now_open - was_open - tripped)
        yield from (("tie_open", gate.name, gate.table, 0) for gate in sorted(was_closed - now_closed, key=_BY_NUMBER))
        yield from each("close", was_open - now_open)
        yield from (("tie_close", gate.name, gate.table, 0) for gate in sorted(now_closed - was_closed, key=_BY_NUMBER))
        if action == Action.SWITCHING:
            outage = step.outage
            tried = {tie for tie in outage.refused if tie.closing_hours == outage.elapsed or tie in outage.operated}
            yield from each("failed_to_close", tried.difference(*(earlier.operated for earlier in step.before.outages)))
        for kind, loads in (
            ("interruption", loads_lost(step.changes)),
            ("momentary_interruption", loads_blinked(step.changes)),
            ("restoration", loads_back(step.changes)),
        ):
            if loads:
                yield kind, "", "", int(self._system.demand.customers[loads].sum())

    def _positions(self, state: State) -> tuple[set[Gate], set[Gate]]:
        """The normally closed gates that are open, and the ties that are closed."""
        network = self._system.network
        opened = set()
        for outage in state.outages:
            for zone in outage.region & state.dark:
                for gate, other in network.closed[zone]:
                    isolating = other not in outage.region and (gate in outage.tripped or outage.can_open(gate))
                    if isolating or state.live(network, other):
                        opened.add(gate)
        for zone, tie in state.fed.items():
            opened.update(gate for gate, other in network.closed[zone] if state.fed.get(other) is not tie)
        # A device that is open at its far terminal is open.
        devices = {gate if gate.name else network.device_gates[gate.ends[0]] for gate in opened}
        dead = {
            tie
            for outage in state.outages
            for tie in outage.ties
            if not any(state.live(network, end) for end in tie.ends)
        }
        return {gate for gate in devices if not gate.tie}, dead.union(state.ties)

    def _storms(self, start: float, end: float) -> Iterator[Event]:
        storms = self._played.storms
        for number in range(np.searchsorted(storms.ends, start), np.searchsorted(storms.starts, end)):
            name = self._system.climate.kinds[storms.kinds[number]].name
            for kind, hours in (("storm", storms.starts[number]), ("storm_end", storms.ends[number])):
                if hours < end:
                    yield Event(round(float(hours) - start, HOUR_DIGITS), kind, name, "storms", "")
        gales, halts = storms.gales, storms.wind_halts
        for kinds, (starts, ends) in ((("storm", "storm_end"), gales[:2]), (("work_stop", "work_stop_end"), halts)):
            for number in range(np.searchsorted(ends, start), np.searchsorted(starts, end)):
                name = " ".join((f"{gales.peaks_kmh[number]:.0f}", "km/h")) if kinds[0] == "storm" else ""
                for kind, hours in zip(kinds, (starts[number], ends[number]), strict=True):
                    if hours < end:
                        yield Event(round(float(hours) - start, HOUR_DIGITS), kind, name, "storms", "")

    def _interruptions_of(self, start: float, end: float) -> list[Interruption]:
        found, system = self._interruptions, self._system
        rows = np.arange(np.searchsorted(self._ended_by, start), np.searchsorted(found.start, end))
        of_year = found.where(rows[found.start[rows] + found.hours[rows] >= start])
        loads = [system.scenario.loads[load].id for load in of_year.load.tolist()]
        causes = [system.components[cause].name for cause in of_year.cause.tolist()]
        starts = np.round(of_year.start - start, HOUR_DIGITS).tolist()
        cells = zip(loads, starts, of_year.hours.tolist(), causes, of_year.momentary.tolist(), strict=True)
        return list(map(partial(tuple.__new__, Interruption), cells))  # Twice as fast as the constructor.

    def _duties(self, start: float, end: float) -> list[Duty]:
        scenario, components = self._system.scenario, self._system.components
        touching = np.flatnonzero((self._duty_hours[:, 0] < end) & (self._duty_hours[:, 1] >= start)).tolist()
        return [
            replace(
                duty,
                generator=scenario.mobile_generators[int(duty.generator)].id,
                start=round(duty.start - start, HOUR_DIGITS),
                end=round(duty.end - start, HOUR_DIGITS),
                cause="" if duty.cause is None else components[int(duty.cause)].name,
                loads=tuple(scenario.loads[load].id for load in duty.loads),
            )
            for duty in map(self._all_duties.__getitem__, touching)
        ]

    def _repairs(self, start: float, end: float) -> list[Repair]:
        """A job that is still in the queue when the year ends is left to the next year."""
        jobs = self._jobs[(self._jobs[:, 3] < end) & (self._jobs[:, 5] >= start)]
        return [
            Repair(
                self._system.scenario.crews[int(crew)].id,
                self._system.components[int(component)].name,
                round(called - start, HOUR_DIGITS),
                round(dispatched - start, HOUR_DIGITS),
                round(arrived - start, HOUR_DIGITS),
                round(finished - start, HOUR_DIGITS),
                None if math.isnan(from_x) else (from_x, from_y),
            )
            for crew, component, called, dispatched, arrived, finished, from_x, from_y in jobs.tolist()
        ]
