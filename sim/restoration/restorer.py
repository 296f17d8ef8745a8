"""Divides what is dark into areas, and restores each as well as its limits allow."""

import math
from array import array
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from sim.model.checks.electrical_checks import limits_backfeed
from sim.model.system import System
from sim.model.topology.network import Gate, label_parts
from sim.restoration.area import Area, Feeding, Plan
from sim.restoration.loading import AreaDemand, ByCurve, Stakes, weighted
from sim.restoration.outward import complete_plans
from sim.restoration.search import MOST_SECTIONS_SEARCHED, best_plan

_MOST_ZONES_REMEMBERED = 500_000
_LOAD_BANDS = 6
Direction = tuple[Gate, tuple[int, int]]


class Situation(NamedTuple):
    cut_off: frozenset[int]
    """The zones that have lost their normal supply, whether they are back-fed or not."""
    blocked: Collection[int]
    """The zones that no tie may feed."""
    ready: Mapping[Gate, float]
    """The ties that are closed or can close, each with the hours for which switching has gone on around it."""
    hour: float
    operated: frozenset[Gate] = frozenset()
    """The switches that can be opened however little time has passed."""


class Restored(NamedTuple):
    feeding: Feeding
    depends_on_hour: bool


class _Extent(NamedTuple):
    """Zones that switches and ready ties connect, and the directions in which those ties can feed them."""

    elapsed: dict[int, float]
    directions: list[Direction]


@dataclass
class _Known:
    """An area, with what has been worked out for it."""

    area: Area
    demand: AreaDemand
    complete: list[Plan]
    plans: dict[object, Plan | None] = field(default_factory=dict)
    approved: dict[object, dict[bytes, Plan]] = field(default_factory=dict)
    """The plans that a power flow has checked, by the state of the rest of the network and then by the load."""


class Restorer:
    """It remembers areas and their plans, since the same ones come again and again. No answer depends on that."""

    def __init__(self, system: System) -> None:
        self._system, self._network, self._stakes = system, system.network, Stakes(system)
        self._peaks: list[float] = system.demand.shapes.max(axis=1).tolist()
        self._island_kw: dict[int, ByCurve] = {}
        self._known: dict[object, _Known] = {}
        self._remembered = 0
        self._approval = None
        if limits_backfeed(system.scenario):
            from sim.electrical.approval import Approval  # SciPy's solvers are slow to load.

            self._approval = Approval(system)
        self._large = self._approval is not None and self._approval.by_feeder
        self._band_hours = _band_hours(system) if self._large else []

    def restore(self, situation: Situation, feeding: Feeding) -> Restored:
        """No load that is back is dropped, though another tie may take it over."""
        restarts, depends_on_hour = self._system.restart_gates, False
        if self._large:
            situation = situation._replace(hour=self._band_hours[int(situation.hour // 1) % len(self._band_hours)])
        # Generators restart only for what ties leave dark. They have no capacity here, and no power flow approves them.
        for restarting in (False, True) if not restarts.isdisjoint(situation.ready) else (False,):
            for known in self._areas(situation, feeding, restarting):
                plan, by_hour = self._plan(known, situation, feeding, approved=not restarting)
                depends_on_hour |= by_hour
                if plan != known.area.present:
                    feeding = known.area.applied(plan, feeding)
        return Restored(feeding, depends_on_hour and self._system.demand.varies)

    def _areas(self, situation: Situation, feeding: Feeding, restarting: bool) -> list[_Known]:
        """Those that draw on one limited supply are one area, as long as that can be searched exactly."""
        network, groups = self._network, dict[object, list[_Extent]]()
        extents = self._extents(situation, feeding, restarting)
        suppliers = [
            (number, len(extents) + network.island[supply])
            for number, extent in enumerate(extents)
            for _, (supply, _) in extent.directions
            if supply not in extent.elapsed and (self._approval or network.island[supply] in network.limited_islands)
        ]
        places = {
            vertex: place
            for place, vertex in enumerate(dict.fromkeys([*range(len(extents)), *(s for _, s in suppliers)]))
        }
        labels = label_parts(len(places), ((places[one], places[other]) for one, other in suppliers))
        for extent, label in zip(extents, labels, strict=False):
            groups.setdefault(label, []).append(extent)
        found: list[_Known] = []
        for group in groups.values():
            apart = [self._area([extent], feeding, situation.operated) for extent in group]
            if len(group) > 1 and sum(sum(known.area.wanted) for known in apart) <= MOST_SECTIONS_SEARCHED:
                apart = [self._area(group, feeding, situation.operated)]
            found += apart
        return found

    def _extents(self, situation: Situation, feeding: Feeding, restarting: bool) -> list[_Extent]:
        network, restarts = self._network, self._system.restart_gates
        cut_off, blocked, ready = situation.cut_off, situation.blocked, situation.ready
        settled = {tie for tie in feeding.ties if (_first_tie(tie, feeding) in restarts) != restarting}

        def has_normal_supply(zone: int) -> bool:
            return zone not in cut_off and zone not in network.spare

        def open_to_ties(zone: int) -> bool:
            if zone in feeding.zones:
                return feeding.zones[zone] not in settled
            return not has_normal_supply(zone) and zone not in blocked

        directions = [
            (tie, (supply, start))
            for tie in sorted(ready, key=network.precedence.of_gate.__getitem__)
            for supply, start in tie.directions()
            if open_to_ties(start)
            and (open_to_ties(supply) or (has_normal_supply(supply) and (tie in restarts) == restarting))
        ]
        onward: dict[int, list[int]] = {}
        for _, (supply, start) in directions:
            if not has_normal_supply(supply):
                onward.setdefault(supply, []).append(start)
                onward.setdefault(start, []).append(supply)
        extents, seen = [], set()
        for _, (supply, start) in directions:
            if start in seen or not has_normal_supply(supply):
                continue
            zones, inside = [start], {start}
            for zone in zones:
                for other in (*(other for _, other in network.closed[zone]), *onward.get(zone, ())):
                    if other not in inside and open_to_ties(other):
                        inside.add(other)
                        zones.append(other)
            seen |= inside
            ways_in = [direction for direction in directions if direction[1][1] in inside]
            extents.append(_Extent(dict.fromkeys(zones, min(ready[tie] for tie, _ in ways_in)), ways_in))
        return extents

    def _area(self, extents: list[_Extent], feeding: Feeding, operated: frozenset[Gate]) -> _Known:
        elapsed = {zone: hours for extent in extents for zone, hours in extent.elapsed.items()}
        directions = [direction for extent in extents for direction in extent.directions]
        closed = [direction for direction in directions if feeding.ties.get(direction[0]) == direction[1]]
        fed = frozenset([(zone, feeding.zones[zone]) for zone in elapsed if zone in feeding.zones]) if closed else None
        operated = operated and frozenset(gate for gate in operated if gate.ends[0] in elapsed)
        key = (frozenset(elapsed.items()), operated, *directions, fed, *closed)
        if (known := self._known.get(key)) is None:
            area = Area(self._network, elapsed, directions, feeding, self._stakes.loads.keys(), operated)
            known = self._known[key] = _Known(area, AreaDemand(area, self._stakes), complete_plans(area))
            self._remember(5 * len(elapsed))
        return known

    def _plan(self, known: _Known, situation: Situation, feeding: Feeding, *, approved: bool) -> tuple[Plan, bool]:
        """With whether it depends on the hour. What fits at every curve's peak is taken to fit at any hour."""
        area, first = known.area, known.complete[0]
        if first == area.present:
            return first, False
        approval = self._approval if approved else None

        def approve(hour: float | None, plan: Plan) -> bool:
            restarts, fed = self._system.restart_gates, area.applied(plan, feeding).zones
            fed = {zone: tie for zone, tie in fed.items() if tie not in restarts}
            return approval is None or approval.fits(situation.cut_off, fed, hour)

        spare_kw = self._spare_kw(area, situation, feeding, self._peaks)
        if (key := ("peak", *spare_kw)) not in known.plans:
            known.plans[key] = first if known.demand.at(self._peaks, spare_kw).holds(area, first) else None
            self._remember(1)
        if known.plans[key] and (approval is None or approve(None, first)):
            return first, False
        factors = self._system.demand.factors_at(situation.hour).tolist()
        spare_kw = self._spare_kw(area, situation, feeding, factors)
        if approval:  # Its answer depends on the rest of the network too.
            whole = (situation.cut_off, frozenset(feeding.zones.items()))
            if (plans := known.approved.get(whole)) is None:
                plans = known.approved[whole] = {}
                self._remember(len(situation.cut_off) // 4 + len(feeding.zones))
            if (plan := plans.get(load := array("d", [*factors, *spare_kw]).tobytes())) is None:
                loading = known.demand.at(factors, spare_kw)
                check = partial(approve, situation.hour)
                plan = plans[load] = best_plan(area, known.complete, loading, check, brief=self._large)
                self._remember((len(plan) + len(factors)) // 8 + 2)
            return plan, True
        level = (*(factors[curve] for curve in known.demand.curves), *spare_kw)
        if (plan := known.plans.get(level)) is None:
            plan = known.plans[level] = best_plan(area, known.complete, known.demand.at(factors, spare_kw), None)
            self._remember(len(plan) // 4 + 2)
        return plan, True

    def _spare_kw(self, area: Area, situation: Situation, feeding: Feeding, factors: Sequence[float]) -> list[float]:
        """What each of its islands' sources can give, after their own loads and what they lend to other areas."""
        network, found = self._network, []
        for island in area.islands:
            zones, ties = network.limited_islands[island], {way.tie for way in area.ways}
            if island not in self._island_kw:
                self._island_kw[island] = self._stakes.kw(zones)
            lost = {zone for zone in situation.cut_off if network.island[zone] == island}
            lending = {
                tie
                for tie in feeding.ties.keys() - ties
                if network.island[feeding.ties[_first_tie(tie, feeding)][0]] == island
            }
            lent = [zone for zone, tie in feeding.zones.items() if tie in lending]
            sources = [
                source
                for zone, source in network.sources.items()
                if network.island[zone] == island and zone not in lost
            ]
            drawn = [weighted(self._island_kw[island], factors), weighted(self._stakes.kw(lent), factors)]
            relieved = weighted(self._stakes.kw(list(lost)), factors)
            found.append(math.fsum([*(source.capacity_kw or 0 for source in sources), relieved]) - math.fsum(drawn))
        return found

    def _remember(self, zones: int) -> None:
        self._remembered += zones
        if self._remembered > _MOST_ZONES_REMEMBERED:
            self._known, self._remembered = {}, 0


def _band_hours(system: System) -> list[int]:
    """For each hour, the busiest hour of its band of the load duration curve, for which its plan is made.

    A plan for a real feeder takes many power flows, too many to make one for every hour.
    """
    total = system.demand.total_kw().round(4)
    ranked = np.argsort(total, kind="stable")
    tops = ranked[np.arange(1, _LOAD_BANDS + 1) * len(ranked) // _LOAD_BANDS - 1]
    hours: list[int] = tops[np.searchsorted(total[tops], total)].tolist()
    return hours


def _first_tie(tie: Gate, feeding: Feeding) -> Gate:
    """The one through which a closed tie's power leaves the normally supplied network."""
    while (supply := feeding.ties[tie][0]) in feeding.zones:
        tie = feeding.zones[supply]
    return tie
