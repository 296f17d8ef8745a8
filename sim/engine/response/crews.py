"""Repair crews, with shifts and places. They hear of each fault from the network, and a rule says who goes where."""

import math
from operator import attrgetter
from typing import Any

import simpy

from sim.engine.hazards.storms import Storms
from sim.engine.history.log import Action, Log
from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import Step, Zones
from sim.engine.response.calls import RepairCall
from sim.engine.response.policies import CREW_RULES
from sim.engine.response.teams import Team
from sim.model.problems import InputError
from sim.model.surroundings.geography import Point
from sim.results.counting.ledger import CrewJob

_NOWHERE = (math.nan, math.nan)
_FAULT, _TEMPORARY_FAULT = int(Action.FAULT), int(Action.TEMPORARY_FAULT)


class Crews:
    def __init__(self, grid: Grid, storms: Storms, log: Log, places: list[Point | None]) -> None:
        scenario = grid.system.scenario
        self._grid, self._env, self._storms, self._log, self._places = grid, grid.env, storms, log, places
        teams = [Team(grid, storms, number, row) for number, row in enumerate(scenario.crews)]
        self._free = [team for team in teams if not team.row.called_at_queue]
        self._elsewhere = [team for team in teams if team.row.called_at_queue]
        self._has_outside_crews = bool(self._elsewhere)
        self._rule = grid.system.dispatch_rule or CREW_RULES[scenario.defaults.dispatch]
        self._switching_first = scenario.defaults.switching_first and scenario.crews_switch
        self._calls: dict[OpenOutage, RepairCall] = {}
        self._queue: list[RepairCall] = []
        self._unvisited: list[RepairCall] = []
        """Under `switching_first`, those of the queue that no crew has been to."""
        self._unwatched: list[RepairCall] = []
        self._watching: dict[int, list[RepairCall]] = {}
        """By zone, the calls whose count of customers a change there may alter."""
        self._wake_up = math.inf
        self._idle_until = -math.inf
        """No free crew is on shift before this hour."""
        self.under_way: dict[Team, CrewJob] = {}
        """The jobs whose end is not known yet. Each is logged when it ends."""

    def network_changed(self, action: int, step: Step, cause: OpenOutage) -> None:
        if self._queue and step.after.dark is not step.before.dark:
            self._count_again(step.before.dark ^ step.after.dark)
        if action == _FAULT:
            self._enqueue(RepairCall(self._grid, cause, self._places[cause.component]))
        elif action == _TEMPORARY_FAULT and (fuses := cause.outage.blown_fuses):
            fuse = min(fuses, key=self._grid.system.network.precedence.of_gate.__getitem__)
            self._enqueue(
                RepairCall(self._grid, cause, self._grid.system.positions.get(fuse.node), fuse.reclosing_hours)
            )

    def sent_to(self, fault: OpenOutage) -> simpy.Event:
        """Happens when a crew takes the job. Its value is that crew."""
        return self._calls[fault].answered

    def attend(self, team: Team, fault: OpenOutage, called: float, work_hours: float) -> float:
        """Sends a crew to repair, and gives the hours until that ends. It stays with the job through a storm."""
        now, call = self._env.now, self._calls.pop(fault)
        travel = team.travel_hours(call)
        hours = travel + self._storms.clock_of(fault.component).hours_for(now + travel, work_hours)
        origin = team.origin(now) or _NOWHERE
        self._log.jobs.append(CrewJob(team.number, fault.component, called, now, now + travel, now + hours, *origin))
        team.start_job()
        team.place = call.place
        return hours

    def release(self, team: Team) -> None:
        if team.end_job():
            self._env.timeout(team.row.rest_hours, team).callbacks.append(self._comes_back)
        else:
            self._set_free(team)

    def set_out(self, team: Team, fault: OpenOutage) -> float:
        """Sends a crew to a job of unknown length, and gives the hours of its trip. `finish` ends the job."""
        now, call = self._env.now, self._calls[fault]
        travel, origin = team.travel_hours(call), team.origin(now) or _NOWHERE
        self.under_way[team] = CrewJob(team.number, fault.component, call.called, now, now + travel, now, *origin)
        team.start_job()
        team.place = call.place
        return travel

    def finish(self, team: Team, fault: OpenOutage) -> None:
        if fault.ended:
            del self._calls[fault]
        self._log.jobs.append(self.under_way.pop(team)._replace(finished=self._env.now))
        self.release(team)

    def leaves_for_later(self, team: Team, fault: OpenOutage) -> bool:
        """Under `switching_first`, the repair goes back into the queue if more customers wait where nobody has been."""
        if not self._switching_first:
            return False
        again = RepairCall(self._grid, fault, self._calls[fault].place)
        if not self._unvisited or max(map(attrgetter("customers_out"), self._unvisited)) <= again.customers_out:
            return False
        self._enqueue(again, visited=True)
        self.finish(team, fault)
        return True

    def _enqueue(self, call: RepairCall, *, visited: bool = False) -> None:
        self._calls[call.fault] = call
        if self._switching_first and not visited:
            self._unvisited.append(call)
        self._queue.append(call)
        self._unwatched.append(call)
        self._dispatch()

    def _dispatch(self, _timer: object = None) -> None:
        now = self._env.now
        while self._queue and self._free and now >= self._idle_until:
            if not (ready := [team for team in self._free if not team.hours_to_shift(now)]):
                self._await_shift(min(team.hours_to_shift(now) for team in self._free))
                break
            ready.sort(key=attrgetter("precedence"))
            choice: Any = self._rule(self._on_offer(), ready)
            try:
                call, team = choice
                self._queue.remove(call)
                if call in self._unvisited:
                    self._unvisited.remove(call)
                self._free.remove(team)
            except (TypeError, ValueError):
                raise InputError(
                    "A dispatch rule must return a pair: one of the faults and one of the crews that it was given."
                ) from None
            call.answered.succeed(team)
        if not self._queue:
            self._unwatched, self._watching = [], {}
        if self._has_outside_crews:
            self._call_in_or_send_home()

    def _on_offer(self) -> tuple[RepairCall, ...]:
        """Faults that nobody has been to go first, but not before a repair that keeps more customers out."""
        if not 0 < len(self._unvisited) < len(self._queue):
            return tuple(self._queue)
        most = max(map(attrgetter("customers_out"), self._unvisited))
        return (*(call for call in self._queue if call.customers_out > most), *self._unvisited)

    def _call_in_or_send_home(self) -> None:
        now, waiting = self._env.now, len(self._queue)
        for team in [team for team in self._elsewhere if waiting >= (team.row.called_at_queue or 0)]:
            self._elsewhere.remove(team)
            team.here_since = now + team.row.call_delay_hours
            self._log.outside_calls.append(now)
            self._log.outside_costs.append((now, team.row.call_cost))
            self._env.timeout(team.row.call_delay_hours, team).callbacks.append(self._comes_back)
        for team in [team for team in self._free if team.row.called_at_queue and not waiting]:
            self._free.remove(team)
            self._elsewhere.append(team)
            self._log.outside_costs.append((now, team.row.cost_per_hour * (now - team.here_since)))

    def _comes_back(self, timer: Any) -> None:
        self._set_free(timer.value)

    def _set_free(self, team: Team) -> None:
        self._free.append(team)
        self._idle_until = -math.inf
        self._dispatch()

    def _await_shift(self, hours: float) -> None:
        now = self._env.now
        self._idle_until = now + hours - 1e-3
        if not now < self._wake_up <= now + hours + 1e-9:
            self._wake_up = now + hours
            self._env.timeout(hours).callbacks.append(self._dispatch)

    def _count_again(self, changed: Zones) -> None:
        """Only the calls that a change concerns are counted again, so that a long queue costs little more."""
        for call in self._unwatched:
            for zone in call.zones if not call.answered.triggered else ():
                self._watching.setdefault(zone, []).append(call)
        self._unwatched = []
        for call in set().union(*map(self._watching.__getitem__, self._watching.keys() & changed)):
            call.count_again()
