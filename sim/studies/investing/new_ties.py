"""New ties: straight lines between the nearby nodes of different feeders."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from sim.analytic.screening.feeder import Change
from sim.analytic.screening.tree import Tie
from sim.model.schema.money_fields import Measure
from sim.model.schema.tables import Branch
from sim.model.topology.feeders import supply_order
from sim.studies.investing.purchases import Edit, Purchase

if TYPE_CHECKING:
    from sim.studies.investing.candidates import Candidates

_LONGEST_KM = 1.0
_SHORTEST_KM = 0.01
_MOST_FOR_TWO_FEEDERS = 12
_COPIED = (
    "failures_per_km_year",
    "temporary_per_km_year",
    "repair_hours",
    "repair_distribution",
    "repair_sd_hours",
    "rating_kva",
    "emergency_rating_kva",
)


def new_ties(candidates: "Candidates", measure: Measure) -> Iterator[Purchase]:
    """Each is open at its `from` end, and is built like the line that leads to its other end."""
    tree, (cells, hours) = candidates.tree, candidates.operating(measure)
    for start, end, km in _pairs(candidates, measure):
        fed, feeding = tree.vertex["nodes", end], tree.vertex["nodes", start]
        like, name = candidates.branches[tree.keys[tree.parent[fed]][1]], candidates.fresh_id(f"tie {start} to {end}")
        line = {"from": start, "to": end, "length_km": km, **_built_like(like, km)}
        switch = {"kind": "switch", "branch": name, "at": start, "normally_open": True, **cells}
        switch |= {"capacity_kw": measure.capacity_kw} if measure.capacity_kw else {}
        closing, kw = (((name, start), hours),), measure.capacity_kw or math.inf
        faults = (like.failures_per_km_year * km, like.temporary_per_km_year * km, like.repair_hours or 0.0)
        yield candidates.priced(
            measure,
            f"{start}:{end}",
            km,
            edits=(Edit("branches", name, line), Edit("devices", name, switch)),
            slots=frozenset([(start, end, "tie")]),
            change=Change(
                ties=(Tie(name, fed, feeding, closing, kw), Tie(name, feeding, fed, closing, kw)), tie_faults=faults
            ),
            branches=(name,),
            at=start,
            to=end,
        )


def _built_like(line: Branch, km: float) -> dict[str, Any]:
    cells = {field: value for field in _COPIED if (value := getattr(line, field))}
    impedances = {field: value for field in ("r_pu", "x_pu") if (value := getattr(line, field)) is not None}
    return cells | {field: float(f"{value * km / (line.length_km or km):.6g}") for field, value in impedances.items()}


def _pairs(candidates: "Candidates", measure: Measure) -> list[tuple[str, str, float]]:
    """For each two zones, the nearest pair of nodes and the pair farthest from the sources. None is behind a fuse."""
    from scipy.spatial import KDTree

    tree, system = candidates.tree, candidates.system
    feeder, kv = supply_order(system.scenario), {node.id: node.kv for node in system.scenario.nodes}
    nodes = [
        name
        for vertex, ((table, name), place) in enumerate(zip(tree.keys, tree.places, strict=True))
        if table == "nodes" and place and name in system.positions and name in feeder
        if not candidates.behind_fuse[vertex] and candidates.branches[place[0]].kind != "transformer"
        if candidates.allows(measure, place[0])
    ]
    near = KDTree([system.positions[n] for n in nodes]).query_pairs(measure.max_km or _LONGEST_KM) if nodes else ()
    depth = {name: order for order, name in enumerate(feeder)}
    joined = {frozenset((branch.from_node, branch.to_node)) for branch in system.scenario.branches}
    by_zones: dict[tuple[int, int], list[tuple[str, str, float]]] = {}
    for start, end in ((nodes[one], nodes[other]) for one, other in sorted(near)):
        if feeder[start] != feeder[end] and kv[start] == kv[end] and frozenset((start, end)) not in joined:
            km = round(max(math.dist(system.positions[start], system.positions[end]), _SHORTEST_KM), 4)
            zones = (system.network.zone["nodes", start], system.network.zone["nodes", end])
            by_zones.setdefault(zones, []).append((start, end, km))

    def far_out(pair: tuple[str, str, float]) -> int:
        return depth[pair[0]] + depth[pair[1]]

    by_feeders: dict[tuple[str, str], list[tuple[str, str, float]]] = {}
    for pairs in by_zones.values():
        for pair in dict.fromkeys((min(pairs, key=lambda pair: (pair[2], -far_out(pair))), max(pairs, key=far_out))):
            by_feeders.setdefault((feeder[pair[0]], feeder[pair[1]]), []).append(pair)
    kept = []
    for pairs in by_feeders.values():
        # From the sources outward, the shortest of each stretch.
        size = -(-len(pairs) // _MOST_FOR_TWO_FEEDERS)
        pairs.sort(key=far_out)
        kept += [min(pairs[first : first + size], key=lambda pair: pair[2]) for first in range(0, len(pairs), size)]
    return kept
