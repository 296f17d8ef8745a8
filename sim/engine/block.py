"""Plays one block of years. Only here are the hazards, the network and the response wired together."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from operator import attrgetter, itemgetter

import numpy as np
import simpy

from sim.engine.hazards import hazards_of
from sim.engine.hazards.agenda import Agenda, Hazard
from sim.engine.hazards.arrivals import Arrivals
from sim.engine.history.log import Action, Log
from sim.engine.history.network_log import network_log
from sim.engine.history.played import Played
from sim.engine.network.consequences import Consequences
from sim.engine.network.grid import Grid
from sim.engine.response.crew_switching import failures_found_by_crews
from sim.engine.response.crews import Crews
from sim.engine.response.fleet import Fleet
from sim.engine.response.islands import IslandChooser
from sim.engine.response.planned_work import maintenance
from sim.engine.response.plants import Plants
from sim.engine.response.repairs import failures, temporary_faults
from sim.engine.streams import Streams
from sim.model.arrays import Floats
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.results.counting.ledger import CrewJob, FleetLog, Ledger, WindStorms, loads_back, pack_changes, pair_changes


class Engine:
    """It keeps what it has worked out from block to block. No result depends on that memory."""

    def __init__(
        self,
        system: System,
        parking: Mapping[str, Point | None] | None = None,
        hazards: Sequence[Hazard] | None = None,
    ) -> None:
        """`parking` places the mobile generators that have no depot. `hazards` stand in for the scenario's own."""
        depots = {row.id: system.positions.get(row.depot or "") for row in system.scenario.mobile_generators}
        self._parking = parking or depots
        self._islands = IslandChooser(system) if self._parking else None
        self.system = system
        self.consequences = Consequences(system)
        self._arrivals = Arrivals(system, hazards_of(system) if hazards is None else hazards)
        driving = system.crews_drive
        self._places = [system.position(c) if driving and c.repair_hours else None for c in system.components]
        self.shedding = None
        if system.sheds_load:
            from sim.engine.adequacy.shedding import LoadShedding

            self.shedding = LoadShedding(self.consequences)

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
        agenda, log = self._arrivals.agenda(Streams(seed, block), start, end), Log()
        grid = Grid(env := simpy.Environment(start), self.consequences, agenda.streams, log)
        fleet = Fleet(grid, agenda.streams, agenda.storms, log, self._parking, self._islands) if self._islands else None
        crews = Crews(grid, agenda.storms, log, self._places) if self.system.scenario.crews else None
        grid.listeners += filter(None, (fleet, crews))
        self._start_processes(grid, agenda, crews, Plants(env, self.system.plant_outages, log))
        env.run(until=years * year_hours)
        years_played = years
        if self.shedding and self.shedding.separation.possible and any(state.outages for state in grid.states()):
            years_played += 1  # An island's loads may be interrupted, and only the shedding tells until when.
            env.run(until=years_played * year_hours)
        self._run_out(grid, fleet, crews, log)
        return self._played(grid, fleet, log, agenda, years, years_played)

    def _start_processes(self, grid: Grid, agenda: Agenda, crews: Crews | None, plants: Plants) -> None:
        start, storms = grid.env.process, agenda.storms
        for component, arrivals in self._arrivals.by_component(agenda, "failure").items():
            if component.table == "generators":
                start(plants.outages(component, arrivals, planned=False))
            elif crews and self.system.scenario.crews_switch:
                start(failures_found_by_crews(grid, component, arrivals, storms.clock_of(component.number), crews))
            else:
                start(failures(grid, component, arrivals, storms.clock_of(component.number), crews))
        for component, arrivals in self._arrivals.by_component(agenda, "temporary").items():
            start(temporary_faults(grid, component, arrivals, storms.clock_of(component.number), crews))
        for component, arrivals in self._arrivals.by_component(agenda, "maintenance").items():
            if component.table == "generators":
                start(plants.outages(component, arrivals, planned=True))
            else:
                start(maintenance(grid, component, arrivals, storms.fair_clock))

    def _loads_out(self, grid: Grid, fleet: Fleet | None) -> set[int]:
        out = {load for state in grid.states() for load in self.consequences.loads_out(state.dark)}
        return out - fleet.spared if fleet else out

    def _run_out(self, grid: Grid, fleet: Fleet | None, crews: Crews | None, log: Log) -> None:
        pending = self._loads_out(grid, fleet)
        # A duty or a job is in the history of the year in which it starts, so it must end too.
        unfinished = [duty for _, duty in fleet.open_duties()] if fleet else []
        until, jobs = grid.env.now, crews.under_way if crews else {}
        while grid.env.peek() < math.inf and (
            pending
            or any(duty.end >= grid.env.now for duty in unfinished)
            or any(job.dispatched < until for job in jobs.values())
        ):
            seen = len(log.steps)
            grid.env.step()
            for step in log.steps[seen + 1 :: 4]:
                pending.difference_update(loads_back(step.changes))

    def _wind_storms(self, agenda: Agenda) -> WindStorms | None:
        if not len(agenda.gusts):
            return None
        gales, peaks = agenda.storms.gales, agenda.gusts[-int(agenda.start) :].reshape(-1, self.system.year_hours)
        return WindStorms(gales.starts, gales.ends + agenda.storms.passing_hours, peaks.max(axis=1))

    def _played(
        self, grid: Grid, fleet: Fleet | None, log: Log, agenda: Agenda, years: int, years_played: int
    ) -> Played:
        hours, steps, components, actions = of_network = network_log(log)
        # Interruptions that began after the last year are closed here, so that every loss has a return.
        changes = [*map(attrgetter("changes"), steps), pack_changes(back=self._loads_out(grid, fleet))]
        interruptions = pair_changes(
            changes, np.append(hours, grid.env.now), components, self.system.scenario.defaults.sustained_minutes
        )
        jobs = np.fromiter(chain.from_iterable(log.jobs), np.float64).reshape(-1, len(CrewJob._fields))
        of_fleet = None
        if fleet:
            duties = [duty for _, duty in sorted(log.duties + fleet.open_duties(), key=itemgetter(0))]
            of_fleet = FleetLog(duties, log.call_outs, log.connections, log.missed_calls)
        plant_changes: list[Floats] = [np.array(times, dtype=np.float64) for times in log.plant_changes]
        shortfalls = None
        if self.shedding:
            shortfalls, interruptions = self.shedding.shortfalls(
                of_network, plant_changes, interruptions, years, years_played
            )
        failed, repaired = hours[actions == Action.FAULT], hours[actions == Action.REPAIR]
        ledger = Ledger(
            years,
            interruptions,
            failed,
            repaired,
            jobs,
            of_fleet,
            shortfalls,
            self._wind_storms(agenda),
            log.outside_calls,
            log.outside_costs,
        )
        return Played(hours, steps, components, actions, agenda.storms, ledger, plant_changes)
