"""Repair crews, with shifts and places. They hear of each fault from the network, and a rule says who goes where."""

import math
from functools import cached_property
from operator import attrgetter
from typing import Any

import simpy

from sim.engine.hazards.storms import Storms
from sim.engine.history.log import Action, Log
from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import Step, Zones
from sim.engine.response.policies import CREW_RULES
from sim.model.checks.vehicles import crew_precedence
from sim.model.problems import InputError
from sim.model.schema.tables import Crew
from sim.model.surroundings.geography import Point
from sim.results.counting.ledger import CrewJob

_NOWHERE = (math.nan, math.nan)
_FAULT = int(Action.FAULT)


class RepairCall:
    """A fault that waits for a crew."""

    def __init__(self, grid: Grid, fault: OpenOutage, place: Point | None) -> None:
        self._grid, self.fault, self.place = grid, fault, place
        self.called, self.answered = grid.env.now, grid.env.event()
        self._component = grid.system.components[fault.component]

    @property
    def component(self) -> str:
        return self._component.row.id

    @property
    def waited_hours(self) -> float:
        return self._grid.env.now - self.called

    @property
    def repair_hours(self) -> float:
        return self._component.repair_hours

    @cached_property
    def zones(self) -> Zones:
        """Those that it cut off, or would cut off by itself."""
        consequences, step = self._grid.consequences, self.fault.first_step
        alone = consequences.trip(consequences.normal, consequences.site_number(self._component.active))
        return alone.after.dark | (step.after.dark - step.before.dark)

    @cached_property
    def customers_out(self) -> float:
        """It is kept until `count_again`."""
        consequences = self._grid.consequences
        loads = consequences.loads_out(self._grid.dark_among(self.zones, self.fault))
        return sum(map(consequences.customers.__getitem__, loads))

    def count_again(self) -> None:
        self.__dict__.pop("customers_out", None)


class Team:
    """One crew, and where it is."""

    def __init__(self, grid: Grid, storms: Storms, number: int, row: Crew) -> None:
        self._env, self._system, self._storms = grid.env, grid.system, storms
        self.number, self.row, self.id = number, row, row.id
        self.place = self.depot = grid.system.positions.get(row.depot or "")
        self.precedence = (crew_precedence(row, grid.system.positions), number)
        self.free_since = -math.inf

    def hours_to_shift(self, now: float) -> float:
        """Zero while it is on shift. The margin keeps rounding from hiding the start of a shift."""
        into_day = (now - self.row.shift_start_hour + 1e-6) % 24
        return 0.0 if into_day < self.row.shift_hours else 24 - into_day + 1e-6

    def origin(self, now: float) -> Point | None:
        """It goes on from its last job if another is waiting, and otherwise sets out from its depot."""
        return self.place if self.free_since == now and self.depot else self.depot

    def travel_hours(self, fault: Any) -> float:
        now, row = self._env.now, self.row
        fixed = row.travel_hours and row.travel_hours * self._storms.travel_factor(now)
        if (origin := self.origin(now)) is None or fault.place is None or row.speed_kmh is None:
            return fixed
        return fixed + sum(self._storms.trip(self._system.roads, origin, fault.place, row.speed_kmh, now))


class Crews:
    def __init__(self, grid: Grid, storms: Storms, log: Log, places: list[Point | None]) -> None:
        system = grid.system
        self._grid, self._env, self._storms, self._log, self._places = grid, grid.env, storms, log, places
        self._free = [Team(grid, storms, number, row) for number, row in enumerate(system.scenario.crews)]
        self._rule = system.dispatch_rule or CREW_RULES[system.scenario.defaults.dispatch]
        self._calls: dict[OpenOutage, RepairCall] = {}
        self._queue: list[RepairCall] = []
        self._unwatched: list[RepairCall] = []
        self._watching: dict[int, set[RepairCall]] = {}
        """By cell, the waiting calls whose count of customers a change there may alter."""
        self._wake_up = math.inf

    def network_changed(self, action: int, step: Step, cause: OpenOutage) -> None:
        if self._queue and step.after.dark is not step.before.dark:
            self._count_again(step.before.dark ^ step.after.dark)
        if action == _FAULT:
            call = self._calls[cause] = RepairCall(self._grid, cause, self._places[cause.component])
            self._queue.append(call)
            self._unwatched.append(call)
            self._dispatch()

    def sent_to(self, fault: OpenOutage) -> simpy.Event:
        """Happens when a crew takes the job. Its value is that crew."""
        return self._calls[fault].answered

    def attend(self, team: Team, fault: OpenOutage, called: float, work_hours: float) -> float:
        """Sends a crew, and gives the hours until the repair ends. It stays with the job through a storm."""
        now, call = self._env.now, self._calls.pop(fault)
        travel = team.travel_hours(call)
        hours = travel + self._storms.repair_clock.hours_for(now + travel, work_hours)
        self._log.jobs.append(
            CrewJob(
                team.number, fault.component, called, now, now + travel, now + hours, *(team.origin(now) or _NOWHERE)
            )
        )
        team.place = call.place
        return hours

    def release(self, team: Team) -> None:
        team.free_since = self._env.now
        self._free.append(team)
        self._dispatch()

    def _dispatch(self, _timer: object = None) -> None:
        now = self._env.now
        while self._queue and self._free:
            ready = [team for team in self._free if not team.hours_to_shift(now)]
            if not ready:
                self._await_shift(min(team.hours_to_shift(now) for team in self._free))
                return
            ready.sort(key=attrgetter("precedence"))
            choice: Any = self._rule(tuple(self._queue), ready)
            try:
                call, team = choice
                self._queue.remove(call)
                self._free.remove(team)
            except (TypeError, ValueError):
                raise InputError(
                    "A dispatch rule must return a pair: one of the faults and one of the crews that it was given."
                ) from None
            call.answered.succeed(team)
        if not self._queue:
            self._unwatched, self._watching = [], {}

    def _await_shift(self, hours: float) -> None:
        now = self._env.now
        if not now < self._wake_up <= now + hours + 1e-9:
            self._wake_up = now + hours
            self._env.timeout(hours).callbacks.append(self._dispatch)

    def _count_again(self, changed: Zones) -> None:
        """Only the calls near a change are counted again, so that a long queue costs little more than a short one."""
        cell_of = self._grid.consequences.cells.of_zone.__getitem__
        for call in self._unwatched:
            for cell in set(map(cell_of, call.zones)):
                self._watching.setdefault(cell, set()).add(call)
        self._unwatched = []
        for cell in self._watching.keys() & map(cell_of, changed):
            self._watching[cell] = {call for call in self._watching[cell] if not call.answered.triggered}
            for call in self._watching[cell]:
                call.count_again()
