"""One feeder's indices after any set of changes, in a few passes over its vertices.

They are the first-order formulas', but for devices that stick, ties that refuse, voltages and mobile generators.
Where crews switch, every fault gets one round of switching.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.analytic.events import permanent_per_year
from sim.analytic.screening.payments import rough_payments
from sim.analytic.screening.tree import NO_VERTEX, Place, SupplyTree, Tie, Trait
from sim.model.arrays import Flags, Floats, Ints
from sim.model.checks.workload import first_crew
from sim.model.surroundings.geography import nodes_of
from sim.model.topology.network import BY_CREW_HOURS

KEYS = ("saifi", "saidi", "interruption_cost", "compensation")
_MOST_TIMES = 5
_DRIVE_TO_A_SWITCH_HOURS = 0.2


@dataclass(frozen=True, eq=False)
class Change:
    """What one purchase does."""

    vertex: int = NO_VERTEX
    traits: dict[Trait, float] = field(default_factory=dict)
    """Of the devices above that vertex."""
    lines: tuple[int, ...] = ()
    factors: tuple[float, float, float] = (1, 1, 1)
    """On those vertices' permanent faults, temporary faults, and faults from wind."""
    ties: tuple[Tie, ...] = ()
    tie_faults: tuple[float, float, float] = (0, 0, 0)
    """A new line's permanent and temporary faults, and its repair time. They strike the first tie's fed end."""
    quicker: tuple[Place, float] | None = None
    """An open point, and its new time to close."""


class Faults(NamedTuple):
    """By vertex."""

    rates: Floats
    """Rows of permanent, temporary, wind and wear-out faults in a year."""
    repair_hours: Floats
    repair_variance: Floats
    trip_hours: Floats
    patrol_kmh: Floats


def faults_on(tree: SupplyTree) -> tuple[Ints, Faults]:
    """Each component's vertex, and the faults by component."""
    system, vertices, rows = tree.system, [], []
    for c in system.components:
        at_node = ("nodes", nodes_of(system.scenario, c.row)[0])
        vertices.append(tree.vertex.get(at_node if c.table in ("devices", "common_modes") else (c.table, c.row.id), -1))
        trip, speed = 0.0, np.inf
        if system.scenario.crews_switch:
            crew, trip = first_crew(system, system.position(c) if system.crews_drive else None)
            speed = crew.patrol_kmh or np.inf
        worn = permanent_per_year(system, c) - c.failures_per_year
        rates = (c.failures_per_year - c.wind_per_year, c.temporary_per_year, c.wind_per_year, worn)
        rows.append((*rates, c.repair_hours, c.repair_sd_hours**2, trip, speed))
    columns = np.reshape(rows, (-1, 8)).T
    return np.array(vertices, dtype=np.int64), Faults(columns[:4], *columns[4:])


class Feeder:
    def __init__(self, tree: SupplyTree, vertices: Ints, of_component: Ints, faults: Faults, *, pays: bool) -> None:
        """Compensation is left at zero unless it `pays`, since it takes as long as all the rest."""
        self._tree, self.vertices, system = tree, vertices, tree.system
        self.size, self._rule = len(vertices), system.compensation if pays else None
        self._local = np.full(len(tree.keys) + 1, NO_VERTEX)
        self._local[vertices] = self._own = np.arange(self.size)
        self._parent, self._end = self._local[tree.parent[vertices]], np.searchsorted(vertices, tree.end[vertices])
        self._traits = tree.traits[:, vertices]
        depth = np.cumsum(1 - np.bincount(self._end, minlength=self.size + 1)[:-1])
        self._jumps = int(depth.max()).bit_length()
        self._loads = np.flatnonzero(self._local[tree.load_vertex] != NO_VERTEX)
        self._at = self._local[tree.load_vertex[self._loads]]
        branches = {("branches", row.id): row for row in system.scenario.branches}
        rows = [branches.get(tree.keys[vertex]) for vertex in vertices.tolist()]
        self._km = np.array([(row and row.length_km) or 0.0 for row in rows])
        self._strong = np.array([row is None or row.fuse_saving for row in rows])
        self._of_component = self._local[of_component]
        self.take_faults(faults)
        self._ties = tuple(tie for tie in tree.ties if self.holds(tie.fed))
        self._way = cache(self._way_of)

        demand, loads = system.demand, self._loads
        share, kw = demand.customers[loads] / demand.customers.sum(), demand.average_kw[loads]
        self._functions = demand.damage_functions
        by_duration = [kw * (demand.damage_function[loads] == n) for n in range(len(self._functions))]
        self._share, self._prices = share, np.array([kw * demand.damage_per_kwh[loads], *by_duration])
        self._shortest = system.scenario.defaults.sustained_minutes / 60 - 1e-9
        self._by_crews = system.scenario.crews_switch
        self._round_hours = 2 * system.scenario.defaults.switching_hours + _DRIVE_TO_A_SWITCH_HOURS * system.crews_drive

    def holds(self, vertex: int) -> bool:
        return bool(self._local[vertex] != NO_VERTEX)

    def take_faults(self, faults: Faults) -> None:
        """Components at one vertex act as one, with their mean times."""
        here = self._of_component != NO_VERTEX
        vertex, rates = self._of_component[here], faults.rates[:, here]
        permanent = rates.sum(axis=0) - rates[1] + 1e-12
        total = np.maximum(np.bincount(vertex, permanent, self.size), 1e-300)
        self._rates = np.array([np.bincount(vertex, row, self.size) for row in rates], dtype=np.float64)
        times = (faults.repair_hours, faults.repair_variance, faults.trip_hours, 1 / faults.patrol_kmh)
        self._repair, self._variance, self._trip, self._pace = (
            np.bincount(vertex, permanent * values[here], self.size) / total for values in times
        )

    def indices(self, changes: Sequence[Change]) -> Floats:
        """What it adds to each of the system's `KEYS`."""
        traits, rates, repair, ties = self._changed(changes)
        hours, protects = traits[Trait.HOURS], traits[Trait.PROTECTS] > 0
        guard = self._nearest(protects)
        switched, repaired = self._trip, repair
        if self._by_crews:
            bounded = protects | (traits[Trait.INDICATES] > 0)
            patrols = [self._nearest(bounded), self._nearest(bounded | (hours < BY_CREW_HOURS))]
            km = [np.bincount(top, self._km, self.size)[top] for top in patrols]
            switched = self._trip + np.where(traits[Trait.IS_FUSE, guard] > 0, *km) * self._pace + self._round_hours
            repaired = switched + repair - self._round_hours * (traits[Trait.IS_FUSE, guard] > 0)

        by_hand = traits[Trait.RECLOSES, guard] == 0
        if traits[Trait.SAVES_FUSES].any():
            before_fuses = self._nearest(protects & (traits[Trait.CAN_BE_SAVED] == 0))
            by_hand &= (traits[Trait.SAVES_FUSES, before_fuses] == 0) | ~self._strong
        reclosed = traits[Trait.RECLOSING_HOURS, guard] + self._trip * traits[Trait.IS_FUSE, guard]
        temporary, permanent = rates[1] * by_hand * self._amounts(reclosed), rates[0] + rates[2] + rates[3]
        at_repair = self._amounts(repaired)
        at_repair[2] += self._variance

        def until(time: float) -> Floats:
            ends = switched if time == BY_CREW_HOURS else np.full(self.size, time)
            return np.where(ends < repaired, self._amounts(ends), at_repair)

        times = self._times(hours, ties)
        reached = [*map(until, times), at_repair]
        by_load = self._summed(guard, temporary + permanent * reached[0])[:, self._at]
        for time, before, after in zip(times, reached, reached[1:], strict=False):
            open_by_now = hours <= time
            dark = self._summed(self._nearest(protects | open_by_now), permanent * (after - before))
            by_load += dark[:, self._at]
            if ready := [tie for tie, closing in ties if closing <= time]:
                by_load -= self._back_fed(ready, open_by_now, dark)
        damage = (self._prices[0] * by_load[1]).sum() + (self._prices[1:] * by_load[3:]).sum()
        paid = rough_payments(self._rule, self._loads, *by_load[:3]) if self._rule else 0.0
        return np.array([self._share @ by_load[0], self._share @ by_load[1], damage, paid])

    def _changed(self, changes: Sequence[Change]) -> tuple[Floats, Floats, Floats, list[tuple[Tie, float]]]:
        traits, rates, repair, ties = self._traits.copy(), self._rates.copy(), self._repair.copy(), list(self._ties)
        quicker = dict(change.quicker for change in changes if change.quicker)
        for change in changes:
            if (vertex := self._local[change.vertex]) != NO_VERTEX:
                for trait, value in change.traits.items():
                    traits[trait, vertex] = value
            if change.lines:
                lines = self._local[list(change.lines)]
                rates[:3, lines[lines != NO_VERTEX]] *= np.array(change.factors)[:, None]
            ties += [tie for tie in change.ties if self.holds(tie.fed)]
            if change.tie_faults[0] and (vertex := self._local[change.ties[0].fed]) != NO_VERTEX:
                permanent, temporary, hours = change.tie_faults
                repair[vertex] = np.average((repair[vertex], hours), weights=(rates[0, vertex], permanent))
                rates[:2, vertex] += permanent, temporary
        return traits, rates, repair, [(tie, max(quicker.get(*point) for point in tie.closing_hours)) for tie in ties]

    def _times(self, hours: Floats, ties: list[tuple[Tie, float]]) -> list[float]:
        """When more can be switched. Of many such times, a few stand for the rest."""
        times = sorted(set(hours[2:].tolist()).union(closing for _, closing in ties) - {np.inf})
        return times[::-1][:: -(-len(times) // _MOST_TIMES) or 1][::-1]

    def _amounts(self, hours: Floats) -> Floats:
        """Of interruptions of these lengths: their count, hours, squared hours, and cost by each damage function."""
        counts = hours >= self._shortest
        hours = hours * counts
        return np.array([counts, hours, hours * hours, *(function(hours) for function in self._functions)])

    def _nearest(self, marked: Flags) -> Ints:
        """For each vertex, the first marked one on its way to the source."""
        found = np.where(marked, self._own, self._parent)
        for _ in range(self._jumps):
            found = found[found]
        return found

    def _summed(self, top: Ints, amounts: Floats) -> Floats:
        """Each vertex's amounts reach all behind its top. The last column, which `NO_VERTEX` reads, is zero."""
        ends, size = self._end[top], self.size + 1
        steps = np.array([np.bincount(top, row, size) - np.bincount(ends, row, size) for row in amounts])
        sums = np.cumsum(steps, axis=1)
        sums[:, -1] = 0
        return np.asarray(sums)

    def _way_of(self, tie: Tie) -> tuple[Ints, Flags, Ints]:
        """The way to its fed end, what on that way fits in the tie, and where each load leaves the way."""
        way = self._tree.own_paths(tie)[0]
        fits, way = self._tree.busy_kw[way] <= self._tree.spare_kw(tie) + 1e-9, self._local[way]
        return way, fits, ((way[:, None] <= self._at) & (self._at < self._end[way][:, None])).sum(axis=0)

    def _back_fed(self, ties: list[Tie], open_by_now: Flags, dark: Floats) -> Floats:
        """A tie spares a load the faults above the last open device that has both of them behind it."""
        spared = np.zeros((len(dark), len(self._at)))
        for way, fits, leaves in map(self._way, ties):
            if len(way):
                above = self._parent[way]
                last = np.maximum.accumulate(np.append(above[0], np.where(open_by_now[way] & fits, above, above[0])))
                np.maximum(spared, dark[:, last[leaves]] - dark[:, above[:1]], out=spared)
        return spared
