"""Plays one block of years."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

import numpy as np
import simpy

from sim.engine.hazards.arrivals import Arrivals
from sim.engine.hazards.weather import Storms
from sim.engine.history.network_log import NetworkLog
from sim.engine.network.consequences import Consequences
from sim.engine.network.grid import Action, Grid
from sim.engine.network.incidents import Incidents, circuit_reach
from sim.engine.network.states import Step
from sim.engine.response.crews import Crews
from sim.engine.response.fleet import Fleet
from sim.engine.response.islands import Islands
from sim.engine.response.maintenance import maintenance
from sim.engine.response.plants import Plants
from sim.engine.response.repairs import failures, temporary_faults
from sim.engine.streams import Streams
from sim.model.arrays import Floats, Ints
from sim.model.geography import Point
from sim.model.system import System
from sim.results.ledger import FleetLog, Job, Ledger, loads_back, pack_changes, pair_changes


@dataclass(frozen=True)
class Played:
    """All that happened in a block. Hours count from its start, so those of the warm-up are negative."""

    hours: Floats
    steps: list[Step]
    components: Ints
    actions: Ints
    storms: Storms
    ledger: Ledger
    plant_changes: list[Floats]
    """For each of the plants' outages, the hours at which it starts and ends in turn."""


class Engine:
    """It keeps what it has worked out from block to block. No result depends on that memory."""

    def __init__(
        self, system: System, parking: Mapping[str, Point | None] | None = None, arrivals: Arrivals | None = None
    ) -> None:
        """`parking` places the mobile generators that have no depot."""
        depots = {row.id: system.positions.get(row.depot or "") for row in system.scenario.mobile_generators}
        self._parking = parking or depots
        self._islands = Islands(system) if self._parking else None
        self.system = system
        self.consequences = Consequences(system)
        self._reach = circuit_reach(system)
        self._arrivals = arrivals or Arrivals(system)
        self._storms = self._arrivals.storms
        driving = any(crew.depot for crew in system.scenario.crews)
        self._places = [system.position(c) if driving and c.repair_hours else None for c in system.components]
        self.shedding = None
        if system.sheds_load:
            from sim.engine.adequacy.shedding import Shedding

            self.shedding = Shedding(self.consequences)

    def loads_lost(self, component: int) -> int:
        """How many loads a component's fault cuts off in a healthy network."""
        site = self.consequences.site_number(self.system.components[component].active)
        return len(self.consequences.trip(self.consequences.normal, site).changes) // 4

    def play(self, seed: int, block: int, years: int, block_years: int, margin_years: int) -> Played:
        """Plays the first `years` of a block, exactly as they go in the whole block.

        It starts `margin_years` early, so that year one finds repairs under way as any other year does. It runs on
        until the interruptions of the last year have ended.
        """
        year_hours = self.system.year_hours
        start, end = -margin_years * year_hours, (block_years + margin_years) * year_hours
        env, streams = simpy.Environment(start), Streams(seed, block)
        storms = self._storms(streams, start, end)
        parts = (env, self.consequences, Incidents(self.consequences, self._reach), streams)
        grid = Fleet(*parts, storms, self._parking, self._islands) if self._islands else Grid(*parts)
        crews = Crews(grid, storms, self._places) if self.system.scenario.crews else None
        plants = Plants(env, self.system.plant_outages)
        for component, arrivals in self._arrivals.permanent(streams, storms):
            if component.table == "generators":
                env.process(plants.outages(component, arrivals, planned=False))
            else:
                env.process(failures(grid, component, arrivals, storms.repair_clock, crews))
        for component, arrivals in self._arrivals.temporary(streams, storms):
            env.process(temporary_faults(grid, component, arrivals))
        for component, arrivals in self._arrivals.maintenance(streams, storms):
            if component.table == "generators":
                env.process(plants.outages(component, arrivals, planned=True))
            else:
                env.process(maintenance(grid, component, arrivals, storms.fair_clock))
        env.run(until=years * year_hours)
        years_played = years
        if self.shedding and self.shedding.separation.possible and any(s.outages for s in grid.incidents.states()):
            years_played += 1  # An island's loads may be interrupted, and only the shedding tells until when.
            env.run(until=years_played * year_hours)
        self._run_out(grid)
        return self._played(grid, storms, crews.jobs if crews else [], plants, years, years_played)

    def _loads_out(self, grid: Grid) -> set[int]:
        out = {load for state in grid.incidents.states() for load in self.consequences.loads_out(state.dark)}
        return out - grid.supplied_loads() if isinstance(grid, Fleet) else out

    def _run_out(self, grid: Grid) -> None:
        pending = self._loads_out(grid)
        # A generator's duty is in the history of the year in which it starts, so it must end too.
        until, duties = grid.env.now, grid.duties if isinstance(grid, Fleet) else []
        unfinished = [duty for duty in duties if duty.phase and duty.start < until <= duty.end]
        while pending or any(duty.end >= grid.env.now for duty in unfinished):
            if grid.env.peek() == math.inf:
                return
            seen = len(grid.log)
            grid.env.step()
            for step in grid.log[seen + 1 :: 4]:
                pending.difference_update(loads_back(step.changes))

    def _played(
        self, grid: Grid, storms: Storms, jobs: list[Job], plants: Plants, years: int, years_played: int
    ) -> Played:
        steps = grid.log[1::4]
        hours = np.fromiter(grid.log[0::4], np.float64, len(steps))
        components, actions = (np.fromiter(grid.log[column::4], np.int64, len(steps)) for column in (2, 3))
        # Interruptions that began after the last year are closed here, so that every loss has a return.
        changes = [*map(attrgetter("changes"), steps), pack_changes(back=self._loads_out(grid))]
        interruptions = pair_changes(
            changes, np.append(hours, grid.env.now), components, self.system.scenario.defaults.sustained_minutes
        )
        job_rows = np.fromiter(chain.from_iterable(jobs), np.float64).reshape(-1, len(Job._fields))
        fleet = (
            FleetLog(grid.duties, grid.call_outs, grid.connections, grid.missed) if isinstance(grid, Fleet) else None
        )
        log, plant_changes = NetworkLog(hours, steps, components, actions), plants.changes()
        shortfalls = None
        if self.shedding:
            shortfalls, interruptions = self.shedding.shortfalls(log, plant_changes, interruptions, years, years_played)
        ledger = Ledger(
            years,
            interruptions,
            hours[actions == Action.FAULT],
            hours[actions == Action.REPAIR],
            job_rows,
            fleet,
            shortfalls,
        )
        return Played(hours, steps, components, actions, storms, ledger, plant_changes)
