"""Back-feed within capacities and the limits of voltage and flow, at one level of load."""

import math
from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sim.analytic.supply import Case, Part
from sim.model.arrays import Floats
from sim.model.electrical_checks import limits_backfeed
from sim.model.network import Gate
from sim.model.system import System

if TYPE_CHECKING:
    from sim.electrical.approval import Approval

_LEVELS = 24
_ROUNDING_KW = 1e-6


class Level(NamedTuple):
    zone_kw: Floats
    hour: int
    approval: "Approval | None"


def load_levels(system: System) -> list[Level]:
    """Each zone's load at equally likely points of the load duration curve, or at its mean where loads are flat."""
    demand, network = system.demand, system.network
    ranked = np.argsort(demand.total_kw(), kind="stable")
    hours = ranked[((np.arange(_LEVELS) + 0.5) / _LEVELS * len(ranked)).astype(int)] if demand.varies else [0]
    approval = None
    if limits_backfeed(system.scenario):
        from sim.electrical.approval import Approval  # SciPy's solvers are slow to load.

        approval = Approval(system)
    return [
        Level(np.bincount(network.load_zone, demand.kw_at(hour), network.size).astype(np.float64), hour, approval)
        for hour in hours
    ]


class Transfer:
    """Hands dark zones to ties, stage after stage. Each zone is charged to every limit between it and a source."""

    def __init__(self, part: Part, level: Level) -> None:
        self._part, self._network, self._level, self._kw = part, part.network, level, level.zone_kw
        self.limits_of: dict[int, tuple[Gate | int, ...]] = {}
        """For each back-fed zone: the source's island, then the ties from there."""

    def stage(self, hours: float, case: Case, cut_off: set[int]) -> None:
        """`cut_off` holds the zones that have no supply unless a tie gives it."""
        self.limits_of = {zone: limits for zone, limits in self.limits_of.items() if zone in cut_off}
        useful = {limit for zone, limits in self.limits_of.items() if self._network.loads[zone] for limit in limits}
        self.limits_of = {zone: limits for zone, limits in self.limits_of.items() if limits[-1] in useful}
        blocked, before = set(case.removed), -1
        closed = {limits[-1] for limits in self.limits_of.values()}
        ties = sorted(case.ties, key=lambda tie: (tie not in closed, tie.closing_hours, tie.number))
        while before < len(self.limits_of):
            before = len(self.limits_of)
            for tie in ties:
                for supply, start in tie.directions():
                    if supply in cut_off and supply not in self.limits_of:
                        continue
                    limits = (*self.limits_of.get(supply, (self._network.island[supply],)), tie)
                    own = sorted(zone for zone, its in self.limits_of.items() if its == limits)
                    self._hand_over(self._beside(own) if own else [start], limits, hours, cut_off, blocked)

    def fed(self) -> dict[int, Gate]:
        """Each back-fed zone's own tie."""
        return {zone: limits[-1] for zone, limits in self.limits_of.items() if isinstance(limits[-1], Gate)}

    def _hand_over(
        self, starts: list[int], limits: tuple[Gate | int, ...], hours: float, cut_off: set[int], blocked: set[int]
    ) -> None:
        def plan(refused: set[int]) -> list[list[int]]:
            waiting = cut_off - blocked - refused - self.limits_of.keys()
            return self._blocks(starts, hours, waiting, min(self._spare(limit, cut_off) for limit in limits))

        tie, (_, hour, approval) = limits[-1], self._level
        restarts = self._part.system.restart_gates
        if approval and isinstance(tie, Gate) and tie not in restarts:
            fed = {zone: own for zone, own in self.fed().items() if own not in restarts}
            blocks, _ = approval.approve(plan, tie, cut_off - self._network.spare, fed, hour)
        else:
            blocks = plan(set())
        self.limits_of.update((zone, limits) for block in blocks for zone in block)

    def _blocks(self, starts: list[int], hours: float, waiting: set[int], room: float) -> list[list[int]]:
        """The sets of zones that can be switched by themselves and fit into the room, the nearest first."""
        blocks, queue = [], deque(starts)
        while queue:
            if (first := queue.popleft()) not in waiting:
                continue
            block = [first]
            for zone in block:
                for gate, other in self._network.closed[zone]:
                    if gate.hours > hours and other not in block and other in waiting:
                        block.append(other)
            if (kw := self._kw[block].sum()) <= room + _ROUNDING_KW:
                room -= kw
                blocks.append(block)
                waiting.difference_update(block)
                queue.extend(self._beside(block))
        return blocks

    def _spare(self, limit: Gate | int, cut_off: set[int]) -> float:
        taken = float(self._kw[[zone for zone, limits in self.limits_of.items() if limit in limits]].sum())
        if isinstance(limit, Gate):
            return limit.capacity_kw - taken
        if limit not in self._network.limited_islands:
            return math.inf
        served = [zone for zone in self._network.limited_islands[limit] if zone not in cut_off]
        capacity = sum(self._network.sources[zone].capacity_kw or 0 for zone in served if zone in self._network.sources)
        return capacity - float(self._kw[served].sum()) - taken

    def _beside(self, zones: Sequence[int]) -> list[int]:
        return [other for zone in zones for _, other in self._network.closed[zone]]
