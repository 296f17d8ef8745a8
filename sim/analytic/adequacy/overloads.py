"""What the branches' ratings add to the risk that the capacity table finds.

Each state is solved once, at peak load. What a load keeps there is its limit at every hour (Luz, 1988, 4.2.1).
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from sim.analytic.adequacy.capacity_table import outage_share
from sim.analytic.adequacy.load_model import FREQUENCY, PROBABILITY, LoadModel
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import TINY_MW, Layout
from sim.model.arrays import Floats
from sim.model.system import System

_MOST_KINDS = 24


@dataclass
class _Kind:
    """Outages that take the same capacity from the same node."""

    lost_mw: Floats
    """By node."""
    shares: list[float]
    frequency: float = 0.0


class Overloads:
    def __init__(self, system: System, dispatcher: Dispatcher, model: LoadModel) -> None:
        self._dispatcher, self._model, self._levels = dispatcher, model, system.scenario.adequacy.load_levels
        kinds: dict[tuple[int, float], _Kind] = {}
        for outage in system.plant_outages:
            node, (share, frequency) = dispatcher.plant_node[outage.plant], outage_share(system, outage)
            mw = dispatcher.usual_mw[outage.plant] * (1 - outage.left_mw / (dispatcher.capacity_mw[outage.plant] or 1))
            kind = kinds.setdefault((node, mw), _Kind(mw * (np.arange(len(dispatcher.wiring.node)) == node), []))
            kind.shares.append(share)
            kind.frequency += frequency
        self._all_running = float(np.prod([1 - share for kind in kinds.values() for share in kind.shares]))
        self._kinds = sorted(kinds.values(), key=lambda kind: -kind.lost_mw.sum() * sum(kind.shares))[:_MOST_KINDS]
        self._states = [self._generator_states(order) for order in range(3)]

    def examined(self, order: int) -> float:
        """The chance that the generators are in one of the states that `added` examines."""
        odds = np.array([share / (1 - share) for kind in self._kinds for share in kind.shares])
        return self._all_running * float(sum([1, odds.sum(), (odds.sum() ** 2 - odds @ odds) / 2][: order + 1]))

    def added(self, layout: Layout, order: int, *, tabled: bool) -> Floats:
        """With up to `order` generators out. Unless `tabled`, all shedding counts, not just what the table misses."""
        dispatcher, model, risk = self._dispatcher, self._model, self._model.no_risk()
        if tabled and self._levels is None and not dispatcher.flows(layout).rated:
            return risk
        lost_mw, weights = self._states[order]
        supply = np.maximum(dispatcher.supply(layout, dispatcher.usual_mw) - lost_mw, 0)
        demand = np.tile(dispatcher.peak_demand(layout), (len(supply), 1))
        shed = dispatcher.claims.by_load(dispatcher.dispatch(layout, demand, supply).shed)
        if not shed.any():
            return risk
        known = tabled * dispatcher.claims.by_load(dispatcher.relaxed(layout, demand, supply, outlets=True).shed)
        base = risk[PROBABILITY].copy()
        for state, (own, counted) in enumerate(zip(shed, known, strict=True)):
            limits = model.limits(own, self._levels)
            if np.abs(model.peak_mw - limits - counted).max() > 10 * TINY_MW:
                more = model.above(limits) - model.above(model.limits(counted, None))
                risk += weights[state] * more
                if state == 0:
                    base = more[PROBABILITY]
                elif state <= len(self._kinds):
                    risk[FREQUENCY] += self._kinds[state - 1].frequency * (more[PROBABILITY] - base)
        return risk

    def _generator_states(self, order: int) -> tuple[Floats, Floats]:
        """What each state loses by node, and its weight, found as that of a contingency. None out comes first."""
        kinds = self._kinds * (order > 0)
        lost: list[Floats] = [np.zeros(len(self._dispatcher.wiring.node)), *(kind.lost_mw for kind in kinds)]
        totals = [sum(kind.shares) for kind in kinds]
        weights = [1 - sum(totals), *totals]
        for one, other in combinations_with_replacement(range(len(kinds) * (order > 1)), 2):
            both = totals[one] * totals[other]
            if one == other:
                both = (both - sum(share * share for share in kinds[one].shares)) / 2
            if both > 1e-15:
                lost.append(kinds[one].lost_mw + kinds[other].lost_mw)
                weights.append(both)
                weights[0] += both
                weights[1 + one] -= both
                weights[1 + other] -= both
        return np.array(lost), np.array(weights)
