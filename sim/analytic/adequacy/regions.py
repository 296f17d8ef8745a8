"""Carries one hour's least shedding over to the other hours in which the same limits bind.

From hour to hour only the program's bounds change, so its prices stay valid. By complementary slackness, a dispatch
that meets every limit, and stands at each one at which the solved hour stood, is then optimal too. These are the
critical regions of parametric linear programming. The same holds for the sharing within a tier, as long as equal shares
stay equal and the others keep their order.
"""

from typing import NamedTuple

import numpy as np

from sim.electrical.shedding.claims import Claims
from sim.electrical.shedding.flows import TINY_MW, Flows
from sim.model.arrays import Flags, Floats, Ints

_SAME_SHARE = 1e-7
_RIDGE = 1e-11


class Solved(NamedTuple):
    """One hour. Demand and shedding are by claim, supply and generation by node."""

    demand: Floats
    supply: Floats
    generation: Floats
    shed: Floats


class Region:
    """Its unknowns are the generation that is between its bounds, and each group's share of load shed."""

    def __init__(self, flows: Flows, claims: Claims, solved: Solved) -> None:
        self._flows, self._claims = flows, claims
        demand, supply, generation, shed = solved
        self._idle, self._full = generation <= TINY_MW, generation >= supply - TINY_MW
        self._spared, self._lost = shed <= TINY_MW, shed >= demand - TINY_MW
        self._marginal = np.flatnonzero(~self._idle & ~self._full)
        self._start = generation[self._marginal]
        self._groups, self._next_is_larger = self._equal_shares(np.flatnonzero(~self._spared & ~self._lost), solved)
        self._sizes = self._groups @ demand

        carried = flows.of(generation - claims.nodes.sums(demand - shed))
        tight = np.flatnonzero(np.abs(carried) >= flows.rating - TINY_MW)
        self._equations = np.vstack((flows.island == np.arange(flows.island_count)[:, None], flows.influence(tight)))
        self._targets = np.append(np.zeros(flows.island_count), (carried - flows.circulating)[tight])

    def shedding(self, demand: Floats, supply: Floats) -> tuple[Flags, Floats]:
        """Which of these hours lie in it, and what each of those sheds by claim."""
        generation, shed = supply * self._full, demand * self._lost
        generation[:, self._marginal] = self._start
        steps = self._steps(demand, self._misses(generation - self._claims.nodes.sums(demand - shed)))
        generation[:, self._marginal] += steps[:, : len(self._marginal)]
        shares = steps[:, len(self._marginal) :] / self._sizes
        shed += demand * (shares @ self._groups)

        injections = generation - self._claims.nodes.sums(demand - shed)
        breaches = (
            np.abs(self._misses(injections)),
            -generation[:, self._marginal],
            (generation - supply)[:, self._marginal],
            generation[:, self._idle & self._full],
            shed[:, self._spared & self._lost],
            np.maximum(-shares, shares - 1) * self._sizes,
            -np.diff(shares) * self._next_is_larger * self._sizes[1:],
        )
        inside = self._flows.carries(injections) & (np.hstack(breaches) <= TINY_MW).all(axis=1)
        return inside, np.where(shed[inside] > TINY_MW, shed[inside], 0)

    def _equal_shares(self, partly: Ints, solved: Solved) -> tuple[Floats, Flags]:
        """By group, its claims. And by group, whether the next is of the same island and tier."""
        share = solved.shed[partly] / solved.demand[partly]
        tier, island = self._claims.tier[partly], self._flows.island[self._claims.node[partly]]
        order = np.lexsort((share, tier, island))
        rivals = (np.diff(tier[order], prepend=-1) == 0) & (np.diff(island[order], prepend=-1) == 0)
        begins = ~rivals | (np.diff(share[order], prepend=0) > _SAME_SHARE)
        groups = np.zeros((begins.sum(), len(solved.demand)))
        groups[np.cumsum(begins) - 1, partly[order]] = 1
        return groups, rivals[begins][1:]

    def _misses(self, injections: Floats) -> Floats:
        """By hour, how far each island is from its balance, and each full branch from its rating."""
        return np.asarray(self._targets - injections @ self._equations.T)

    def _steps(self, demand: Floats, misses: Floats) -> Floats:
        """By least squares, since twin circuits repeat an equation. A second pass takes out the ridge's bias."""
        effects = self._equations[None, :, self._marginal]
        if len(self._groups):
            by_claim = self._equations[:, None, self._claims.node] * self._groups / self._sizes[:, None]
            of_groups = np.tensordot(demand, by_claim, (1, 2))
            effects = np.concatenate((effects.repeat(len(demand), axis=0), of_groups), axis=2)
        turned = effects.swapaxes(1, 2)
        normal = turned @ effects
        ridge = _RIDGE * (1 + np.trace(normal, axis1=1, axis2=2))[:, None, None] * np.eye(effects.shape[2])
        inverse = np.linalg.solve(normal + ridge, turned)
        steps = inverse @ misses[..., None]
        return np.asarray(steps + inverse @ (misses[..., None] - effects @ steps))[..., 0]
