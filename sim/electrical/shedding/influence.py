"""Luz's (1988, 4.3.2) relief of overloads: pairs of nodes, chosen by their influence coefficients."""

from dataclasses import dataclass

import numpy as np

from sim.electrical.shedding.claims import Claims
from sim.electrical.shedding.flows import TINY_MW, Flows
from sim.electrical.shedding.program import SheddingSolution
from sim.model.arrays import Flags, Floats, Ints

_NEGLIGIBLE = 1e-3
"""A coefficient, or a difference of two, below this has no influence."""
_ROUNDS = 20


@dataclass(frozen=True)
class Coefficients:
    """Each is what 1 MW more at a node adds to an overloaded branch's loading."""

    by_unit: Floats
    """By overloaded branch and node."""
    mixed: Flags
    """The nodes that relieve one of those branches and load another."""
    accumulated: Floats
    """By node, weighted by the overloads (eq. 4.33)."""


def coefficients(flows: Flows, carried: Floats, overloaded: Ints) -> Coefficients:
    influence = flows.influence(overloaded) * np.sign(carried[overloaded, None])
    excess = np.abs(carried[overloaded]) - flows.rating[overloaded]
    mixed = (influence > _NEGLIGIBLE).any(axis=0) & (influence < -_NEGLIGIBLE).any(axis=0)
    return Coefficients(influence, np.asarray(mixed), excess @ influence / excess.sum())


class Relief:
    """Redispatch first, then shedding, always for the most loaded branch. It starts from a balanced dispatch."""

    def __init__(
        self, flows: Flows, claims: Claims, demand: Floats, supply: Floats, generation: Floats, shed: Floats
    ) -> None:
        self._flows, self._claims, self._demand, self._supply = flows, claims, demand, supply
        self._generation, self._shed = generation.copy(), shed.copy()

    def solve(self, least: Floats, margin: float) -> SheddingSolution | None:
        """None where the rule goes round in circles. `least` is each node's minimum generation."""
        flows, binding = self._flows, set[int]()
        for number in range(3 * _ROUNDS + len(flows.branches)):
            carried = flows.of(self._generation - self._claims.nodes.sums(self._demand - self._shed))
            if not len(overloaded := np.flatnonzero(np.abs(carried) > flows.rating + TINY_MW)):
                return SheddingSolution(self._generation, self._shed, tuple(sorted(binding)))
            found = coefficients(flows, carried, overloaded)
            worst = int(np.argmax((np.abs(carried[overloaded]) / flows.rating[overloaded]).round(9)))
            column, influence = overloaded[worst], found.by_unit[worst]
            wanted = excess = (abs(carried[column]) - flows.rating[column]) * (1 + margin)
            near = flows.island == flows.island[flows.ends[column, 0]]
            if number < _ROUNDS:
                excess = self._redispatch(influence, found.accumulated, near & ~found.mixed, least, excess)
            if excess > TINY_MW:
                binding.add(int(flows.branches[column]))
                excess = self._shed_for(influence, near, least, excess)
                excess = self._shed_for(influence, near, 0 * least, excess)
            if excess == wanted:
                break
        return None

    def _redispatch(
        self, influence: Floats, accumulated: Floats, movable: Flags, least: Floats, excess: float
    ) -> float:
        generation = self._generation
        order = [
            node
            for node in np.argsort(accumulated.round(9), kind="stable").tolist()
            if movable[node] and self._supply[node]
        ]
        for place, up in enumerate(order):
            for down in reversed(order[place + 1 :]):
                if excess <= TINY_MW or self._supply[up] - generation[up] <= TINY_MW:
                    break
                if (gain := influence[down] - influence[up]) > _NEGLIGIBLE:
                    step = max(min(excess / gain, self._supply[up] - generation[up], generation[down] - least[down]), 0)
                    generation[up], generation[down] = generation[up] + step, generation[down] - step
                    excess -= gain * step
        return excess

    def _shed_for(self, influence: Floats, near: Flags, least: Floats, excess: float) -> float:
        """Tier by tier, the claims with the lowest coefficient go first. Equal ones lose equal shares."""
        claims, generation = self._claims, self._generation
        levels = influence.round(6)[claims.node]
        plants = [
            node for node in np.argsort(-influence.round(9), kind="stable").tolist() if near[node] and generation[node]
        ]
        candidates = near[claims.node] & (self._demand - self._shed > TINY_MW)
        for tier, level in sorted(set(zip(claims.tier[candidates].tolist(), levels[candidates].tolist(), strict=True))):
            group = candidates & (claims.tier == tier) & (levels == level)
            for down in plants:
                left, gain = (self._demand - self._shed) * group, influence[down] - influence[claims.node[group]].mean()
                if excess <= TINY_MW:
                    return excess
                if gain <= _NEGLIGIBLE or left.sum() <= TINY_MW:
                    break
                step = max(min(excess / gain, left.sum(), generation[down] - least[down]), 0)
                self._shed += left * step / left.sum()
                generation[down] -= step
                excess -= gain * step
        return excess
