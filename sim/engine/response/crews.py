"""Repair crews: a SimPy resource whose units have shifts and places."""

import math
from collections.abc import Mapping
from typing import Any

from simpy.resources.base import BaseResource, Get, Put

from sim.engine.hazards.weather import Storms
from sim.engine.network.grid import Grid, Trouble
from sim.model.components import Component
from sim.model.geography import Point
from sim.model.tables import Crew
from sim.model.vehicles import crew_precedence
from sim.results.ledger import Job

_NOWHERE = (math.nan, math.nan)


class Team:
    """One crew, and where it is."""

    def __init__(self, number: int, row: Crew, positions: Mapping[str, Point]) -> None:
        self.number, self.row = number, row
        self.place = self.depot = positions.get(row.depot or "")
        self.precedence = (crew_precedence(row, positions), number)
        self.free_since = -math.inf

    def hours_to_shift(self, now: float) -> float:
        """Zero while it is on shift. The margin keeps rounding from hiding the start of a shift."""
        into_day = (now - self.row.shift_start_hour + 1e-6) % 24
        return 0.0 if into_day < self.row.shift_hours else 24 - into_day + 1e-6

    def origin(self, now: float) -> Point | None:
        """It goes on from its last job if another is waiting, and otherwise sets out from its depot."""
        return self.place if self.free_since == now and self.depot else self.depot


class Call(Get["Crews"]):
    def __init__(self, crews: "Crews", component: Component, trouble: Trouble, place: Point | None) -> None:
        self.component, self.trouble, self.place = component, trouble, place
        self.zones: frozenset[int] | None = None
        super().__init__(crews)


class Crews(BaseResource[Put["Crews"], Call]):
    def __init__(self, grid: Grid, storms: Storms, places: list[Point | None]) -> None:
        system = grid.consequences.system
        super().__init__(grid.env, len(system.scenario.crews))
        self._grid, self._storms, self._places = grid, storms, places
        self._free = [Team(n, row, system.positions) for n, row in enumerate(system.scenario.crews)]
        self._by_customers = system.scenario.defaults.dispatch == "most_customers"
        self._customers = system.demand.customers.tolist()
        self._wake_up = math.inf
        self.jobs: list[Job] = []

    def call(self, component: Component, trouble: Trouble) -> Call:
        """Its value is the crew that takes the job."""
        return Call(self, component, trouble, self._places[component.number])

    def attend(self, team: Team, component: Component, called: float, work_hours: float) -> float:
        """Sends a crew, and gives the hours until the repair ends. It stays with the job through a storm."""
        now, place = self._env.now, self._places[component.number]
        travel = self._travel_hours(team, place)
        hours = travel + self._storms.repair_clock.hours_for(now + travel, work_hours)
        self.jobs.append(
            Job(team.number, component.number, called, now, now + travel, now + hours, *(team.origin(now) or _NOWHERE))
        )
        team.place = place
        return hours

    def release(self, team: Team) -> None:
        team.free_since = self._env.now
        self._free.append(team)
        self._trigger_get(None)

    def _trigger_get(self, put_event: Any) -> None:
        """SimPy 4 calls this for each new request. Its `_do_get` sees one request, and so cannot choose among them."""
        now = self._env.now
        while self.get_queue and self._free:
            ready = [team for team in self._free if not team.hours_to_shift(now)]
            if not ready:
                self._await_shift(min(team.hours_to_shift(now) for team in self._free))
                return
            by_rule = self._by_customers and len(self.get_queue) > 1
            call = max(self.get_queue, key=self._customers_out) if by_rule else self.get_queue[0]
            team = (
                ready[0]
                if len(ready) == 1
                else min(ready, key=lambda t: (self._travel_hours(t, call.place), t.precedence))
            )
            self.get_queue.remove(call)
            self._free.remove(team)
            call.succeed(team)

    def _travel_hours(self, team: Team, to: Point | None) -> float:
        now, row = self._env.now, team.row
        fixed = row.travel_hours and row.travel_hours * self._storms.travel_factor(now)
        if (origin := team.origin(now)) is None or to is None or row.speed_kmh is None:
            return fixed
        return fixed + sum(self._storms.trip(self._grid.consequences.system.roads, origin, to, row.speed_kmh, now))

    def _await_shift(self, hours: float) -> None:
        now = self._env.now
        if not now < self._wake_up <= now + hours + 1e-9:
            self._wake_up = now + hours
            self._env.timeout(hours).callbacks.append(self._trigger_get)

    def _customers_out(self, call: Call) -> float:
        """Those now out, among the customers that this fault cut off or would cut off by itself."""
        consequences, struck = self._grid.consequences, call.trouble.struck
        if call.zones is None:
            alone = consequences.trip(consequences.normal, consequences.site_number(call.component.active))
            call.zones = alone.after.dark | (struck.after.dark - struck.before.dark)
        out = consequences.loads_out(call.zones & self._grid.state(call.trouble).dark)
        return sum(self._customers[load] for load in out)
