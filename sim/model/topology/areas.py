"""The connected set of zones with the most load within a capacity (Rodrigues, 2020, appendix B, for any size).

It is a knapsack on a tree. The sums that can be reached are the bits of an integer. Where the zones hold a loop, only
the sets that are connected in a spanning tree are tried.
"""

import math
from collections.abc import Mapping

from sim.model.topology.network import Network

_MOST_STEPS = 200_000
_FINEST_KW = 0.1


def heaviest_area(
    network: Network, zone_kw: Mapping[int, float], capacity_kw: float, through: int | None = None
) -> list[int]:
    """The zones of the best area, its most upstream first. Among equals, the most upstream area wins.

    With `through`, the area must hold that zone. Loads are rounded up to 0.1 kW, so that an area always fits.
    """
    step = max(_FINEST_KW, capacity_kw / _MOST_STEPS)
    room = math.floor(capacity_kw / step + 1e-6)
    weights = {zone: weight for zone, kw in zone_kw.items() if (weight := math.ceil(kw / step - 1e-6)) <= room}
    if not any(weights.values()):
        return []
    upstream_first = sorted(weights, key=network.precedence.of_zone.__getitem__)
    order, ends = _preorder(network, weights, upstream_first if through is None else [through] * (through in weights))
    sizes, place = [weights[zone] for zone in order], {zone: number for number, zone in enumerate(order)}

    if order and ends[0] == len(order) and sum(sizes) <= room and all(sizes):
        return order

    def sums(root: int) -> list[int]:
        """For each later place, the sums that the rest of the root's subtree can add."""
        reachable = [1] * (ends[root] - root + 1)
        for at in range(ends[root] - 1, root, -1):
            reachable[at - root] = (reachable[at - root + 1] << sizes[at] | reachable[ends[at] - root]) & fitting
        return reachable

    fitting, best, best_root = (1 << room + 1) - 1, 0, 0
    for root in (place[zone] for zone in (upstream_first if through is None else order[:1])):
        if (
            sum(sizes[root : ends[root]]) > best
            and (total := ((sums(root)[1] << sizes[root]) & fitting).bit_length() - 1) > best
        ):
            best, best_root = total, root
    if not best:
        return []
    reachable, chosen, left, at = sums(best_root), [best_root], best - sizes[best_root], best_root + 1
    while left:
        if left >= sizes[at] and reachable[at - best_root + 1] >> left - sizes[at] & 1:
            chosen.append(at)
            left, at = left - sizes[at], at + 1
        else:
            at = ends[at]
    chosen = [at for at in chosen if any(sizes[other] for other in chosen if at <= other < ends[at])]
    while through is None and not sizes[chosen[0]] and chosen[-1] < ends[chosen[1]]:
        chosen.pop(0)
    return [order[at] for at in chosen]


def _preorder(network: Network, zones: Mapping[int, int], roots: list[int]) -> tuple[list[int], list[int]]:
    """The zones depth first, and for each the place after its subtree."""
    order: list[int] = []
    ends: list[int] = []
    seen: set[int] = set()
    for root in roots:
        stack = [root] if root not in seen else []
        seen.add(root)
        while stack:
            if (zone := stack.pop()) < 0:
                ends[~zone] = len(order)
                continue
            stack.append(~len(order))
            order.append(zone)
            ends.append(0)
            onward = {other for _, other in network.closed[zone] if other in zones and other not in seen}
            seen.update(onward)
            stack += sorted(onward, key=network.precedence.of_zone.__getitem__, reverse=True)
    return order, ends
