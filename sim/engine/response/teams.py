"""One crew: its shift, its rest, where it is, and how long it takes to get anywhere."""

import math
from typing import Any

from sim.engine.hazards.storms import Storms
from sim.engine.network.grid import Grid
from sim.model.checks.vehicles import crew_precedence
from sim.model.schema.tables import Crew
from sim.model.surroundings.geography import Point


class Team:
    def __init__(self, grid: Grid, storms: Storms, number: int, row: Crew) -> None:
        self._env, self._system, self._storms = grid.env, grid.system, storms
        self.number, self.row, self.id = number, row, row.id
        self.place = self.depot = grid.system.positions.get(row.depot or "")
        self.precedence = (crew_precedence(row, grid.system.positions), number)
        self.free_since = -math.inf
        self._worked_hours = self._job_began = 0.0
        self.here_since = 0.0
        """Of a crew from elsewhere, when it arrived."""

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

    def drive_to(self, place: Point | None) -> float:
        """Within a job. Only a crew with a speed takes time for it."""
        start, self.place = self.place, place
        if start is None or place is None or self.row.speed_kmh is None:
            return 0.0
        return sum(self._storms.trip(self._system.roads, start, place, self.row.speed_kmh, self._env.now))

    def start_job(self) -> None:
        if self._env.now - self.free_since >= self.row.rest_hours - 1e-9:
            self._worked_hours = 0.0
        self._job_began = self._env.now

    def end_job(self) -> bool:
        """Says whether it must now rest."""
        self.free_since = self._env.now
        self._worked_hours += self.free_since - self._job_began
        return self._worked_hours >= (self.row.work_limit_hours or math.inf) - 1e-9
