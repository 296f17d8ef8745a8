"""Gives each fault that the engine played a position, a type and an impedance, and finds the state that it met.

The draws come from streams of the component's own, at a place given by the instant of the fault. So they change nothing
that a seed plays, and a fault is the same in every variant of a network that has it.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.electrical.faults.relays import Opening
from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solution import Faults
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.switching import NORMAL, Switching
from sim.electrical.faults.watch import Watch
from sim.engine.history.log import Action
from sim.engine.history.played import Played
from sim.engine.network.states import Step
from sim.engine.streams import Streams, name_keys, uniform
from sim.model.arrays import Flags, Floats, Ints
from sim.model.plants import planned_outages
from sim.model.system import System
from sim.model.topology.network import Gate

_FAULTS = (Action.FAULT, Action.TEMPORARY_FAULT, Action.AUTOMATIC_RECLOSING)
_MILLISECONDS_PER_HOUR = 3_600_000


@dataclass(frozen=True)
class Struck:
    """Short circuits, in the order of time."""

    hours: Floats
    site: Ints
    faults: Faults
    impedance: Ints
    """A place among the site's values."""
    state: Ints
    opening: Ints
    states: list[Switching]
    openings: list[Opening]

    def __getitem__(self, rows: Any) -> "Struck":
        names = ("hours", "site", "faults", "impedance", "state", "opening")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


class ShortCircuits:
    def __init__(self, system: System, sites: Sites, solver: Solver, watch: Watch) -> None:
        self.system, self.sites, self.watch, self._solver = system, sites, watch, solver
        names = name_keys((component.table, component.row.id) for component in system.components)
        purposes = ("site", "position", "type", "impedance")
        self._keys = [Streams(0, 0).keys(names, f"short circuit {purpose}") for purpose in purposes]
        self._first_site = np.searchsorted(sites.component, np.arange(len(names)))
        self._shares_before = np.cumsum(sites.share) - sites.share

    def struck(self, played: Played) -> Struck:
        """Those of the block's own years. A failure that trips nothing is passive, or found its component dead."""
        within = (played.hours >= 0) & (played.hours < played.ledger.years * self.system.year_hours)
        candidates = np.isin(played.actions, _FAULTS) & np.isin(played.components, self.sites.component) & within
        rows = [row for row in np.flatnonzero(candidates).tolist() if played.steps[row].outage.tripped]
        openings: dict[Opening, int] = {}
        steps = (played.steps[row] for row in rows)
        opening = [openings.setdefault(Opening(s.outage.tripped, bool(s.stuck)), len(openings)) for s in steps]
        states, state = _states_met(played.steps, rows)

        hours, component, sites = played.hours[rows], played.components[rows], self.sites
        if (stopped := self._stopped(played, hours)).any():
            pairs, state = np.unique(np.column_stack((state, stopped)), axis=0, return_inverse=True)
            states = [
                states[before]._replace(stopped=frozenset(np.flatnonzero(out).tolist())) for before, *out in pairs
            ]
        instant = np.round(hours * _MILLISECONDS_PER_HOUR).astype(np.int64)
        where, along, kind, size = (uniform(keys[component], instant) for keys in self._keys)
        before = self._shares_before
        site = np.searchsorted(before, before[self._first_site[component]] + where * (1 - 1e-9), side="right") - 1
        impedance = _drawn(sites.ohm_shares[site], size)
        faults = sites.faults(site, along, _drawn(sites.type_shares[site], kind), impedance)
        return Struck(hours, site, faults, impedance, state, np.array(opening, np.int64), states, list(openings))

    def _stopped(self, played: Played, hours: Floats) -> Flags:
        """By hour and generator, whether one that feeds faults is out. A derated one feeds them as usual."""
        system, generators = self.system, self.system.scenario.generators
        stopped = np.zeros((len(hours), len(generators)), dtype=bool)
        if not (feeding := {row.id: number for number, row in enumerate(generators) if row.x_pu is not None}):
            return stopped
        for outage, changes in zip(system.plant_outages, played.plant_changes, strict=True):
            if outage.kind != "derating" and (number := feeding.get(outage.component.row.id)) is not None:
                stopped[:, number] |= np.searchsorted(changes, hours, side="right") % 2 == 1
        within = hours % system.year_hours
        for number in feeding.values():
            for start, end in planned_outages(generators[number], system.year_hours):
                stopped[:, number] |= (within >= start) & (within < end)
        return stopped

    def measure(self, struck: Struck) -> tuple[Floats, Floats]:
        """The lowest voltage by fault and meter, and each fault's seconds."""
        meters = self.watch.meters
        lowest, seconds = np.empty((len(struck.site), len(meters.node))), np.empty(len(struck.site))
        order = np.lexsort((struck.opening, struck.state))
        for alike in np.split(order, np.flatnonzero(np.diff(struck.state[order])) + 1) if len(order) else ():
            state = struck.states[struck.state[alike[0]]]
            faults = self.sites.on_live_side(
                struck.site[alike], struck.faults[alike], self._solver.networks(state).live
            )
            for piece, solution in self._solver.solve(faults, state, len(meters.node)):
                rows = alike[piece]
                lowest[rows] = solution.lowest(meters).T
                unit = self.sites.own_seconds[struck.site[rows]]
                seconds[rows] = self._solver.relays.timing(
                    solution, struck.openings, struck.opening[rows], unit
                ).seconds
        return lowest, seconds


def _drawn(shares: Floats, uniforms: Floats) -> Ints:
    edges = shares.cumsum(axis=1)
    return np.asarray((edges < uniforms[:, None] * edges[:, -1:]).sum(axis=1), dtype=np.int64)


def _states_met(steps: list[Step], rows: list[int]) -> tuple[list[Switching], Ints]:
    """The states of the whole network just before these steps, and which of them each met.

    A step knows only its own part of the network, so the steps are followed from the last moment without any outage.
    """
    changes = [len(step.after.outages) - len(step.before.outages) for step in steps]
    calm = np.flatnonzero(np.cumsum([0, *changes]) == 0)
    since = calm[np.searchsorted(calm, rows, side="right") - 1].tolist()
    states, met, position = {NORMAL: 0}, np.zeros(len(rows), dtype=np.int64), 0
    dark, fed, ties = set[int](), set[tuple[int, Gate]](), set[Gate]()
    for number, (start, row) in enumerate(zip(since, rows, strict=True)):
        if start == row:
            continue
        if start > position:
            position, dark, fed, ties = start, set(), set(), set()
        for step in steps[position:row]:
            dark = (dark - step.before.dark) | step.after.dark
            fed = fed.difference(step.before.fed.items()).union(step.after.fed.items())
            ties = ties.difference(step.before.ties).union(step.after.ties)
        position = row
        met[number] = states.setdefault(Switching(frozenset(dark), frozenset(fed), frozenset(ties)), len(states))
    return list(states), met
