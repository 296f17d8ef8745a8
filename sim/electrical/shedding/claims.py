"""All that draws power, in the order in which it gives way."""

from typing import NamedTuple

import numpy as np

from sim.electrical.shedding.flows import Groups, Layout, Wiring
from sim.model.arrays import Floats
from sim.model.system import System

_CHARGING, _DISCHARGING, _FIRST_LOADS = range(3)


class _Claim(NamedTuple):
    node: int
    load: int
    mean_mw: float
    shape: int
    tier: int


class Claims:
    """A load makes two claims, its sheddable part and its firm part. Lower tiers are shed first.

    A battery makes two as well. One is its charging. The other takes back all that it could supply, so that shedding
    this claim is discharging: a battery then gives just what keeps loads supplied. Losses and exports come last.
    """

    def __init__(self, system: System, wiring: Wiring, losses_mw: Floats | None = None) -> None:
        """`losses_mw` are each node's at peak load."""
        scenario, demand = system.scenario, system.demand
        rows = [
            _Claim(wiring.node[battery.node], -1, 0.0, 0, tier)
            for tier in (_CHARGING, _DISCHARGING)
            for battery in scenario.batteries
        ]
        self.charging, self.discharging = slice(0, len(rows) // 2), slice(len(rows) // 2, len(rows))
        ranks = {priority: n for n, priority in enumerate(sorted({load.priority for load in scenario.loads}))}
        for number, load in enumerate(scenario.loads):
            for firm, share in enumerate((load.sheddable_share, 1 - load.sheddable_share)):
                if mw := share * demand.average_kw[number] / 1000:
                    tier = _FIRST_LOADS + firm * len(ranks) + ranks[load.priority]
                    rows.append(_Claim(wiring.node[load.node], number, mw, demand.curve[number], tier))
        last = _FIRST_LOADS + 2 * len(ranks)
        drawn = [(row.node, -row.output_kw) for row in scenario.injections]
        drawn += [(unit.node, -(unit.output_kw or 0)) for unit in scenario.power_units]
        drawn += [(shunt.node, shunt.loss_kw) for shunt in scenario.shunts]
        rows += [_Claim(wiring.node[node], -1, kw / 1000, 0, last) for node, kw in drawn if kw > 0]
        shapes = demand.shapes
        if losses_mw is not None and losses_mw.any():
            total = demand.total_kw()
            used = np.unique(demand.curve)
            shapes = np.vstack((shapes, total / (total.mean() or 1) if total.any() else shapes[0]))
            shape = int(used[0]) if len(used) == 1 else len(shapes) - 1
            rows += [_Claim(n, -1, mw / shapes[shape].max(), shape, last) for n, mw in enumerate(losses_mw) if mw > 0]

        table = np.array(rows or [_Claim(0, -1, 0.0, 0, last)], dtype=np.float64)
        self.node, self.load, _, shape_numbers, self.tier = table.T.astype(np.int64)
        self.mean_mw: Floats = table[:, 2]
        distinct, self.shape = np.unique(shape_numbers, return_inverse=True)
        self.shapes: Floats = shapes[distinct]
        self.peaks: Floats = self.shapes.max(axis=1)
        self.troughs: Floats = self.shapes.min(axis=1)
        self.tiers: list[int] = np.unique(self.tier).tolist()
        self.nodes = Groups(self.node, len(wiring.node))
        self._loads = Groups(self.load + 1, len(scenario.loads) + 1)

    def by_load(self, values: Floats) -> Floats:
        return self._loads.sums(values)[..., 1:]

    def by_curve(self, layout: Layout) -> Floats:
        """The mean demand of each curve, by node."""
        return self.nodes.sums((self.shape == np.arange(len(self.shapes))[:, None]) * self.connected_mw(layout))

    def connected_mw(self, layout: Layout) -> Floats:
        """The mean demand of each claim, or zero where it is cut off."""
        if not layout.nodes and not layout.loads:
            return self.mean_mw
        return np.asarray(
            self.mean_mw * ~(np.isin(self.node, list(layout.nodes)) | np.isin(self.load, list(layout.loads)))
        )
