"""Where each part of a one-line diagram goes: by its coordinates, or else by a tidy tree."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from dashboard.layout.globe import Globe, globe_of
from dashboard.layout.mesh_layout import mesh_positions
from sim.model.scenario import Scenario
from sim.model.schema.tables import Branch
from sim.model.surroundings.geography import Point, midpoint
from sim.model.system import System

_ENOUGH_FOR_A_MAP = 20  # Real feeders often place only their medium-voltage nodes.
_FEW_LOADS = 3
_FARTHEST_DEVICE = 0.3  # Along its branch, so that devices at the two ends stay apart.


@dataclass(frozen=True)
class Schematic:
    nodes: dict[str, Point]
    branches: dict[str, list[Point]]
    """Each from its `from` end to its `to` end."""
    middles: dict[str, Point]
    devices: dict[str, Point]
    bars: dict[str, tuple[Point, Point]]
    to_scale: bool
    feeders: dict[str, Point] = field(default_factory=dict)
    """Where each one's name is written."""
    globe: Globe | None = None


def schematic(system: System) -> Schematic:
    scenario = system.scenario
    placed = {node.id: system.positions[node.id] for node in scenario.nodes if node.id in system.positions}
    surveyed, placed = set(placed), placed or mesh_positions(scenario)
    spots = len(set(placed.values()))
    to_scale = 2 * spots > len(scenario.nodes) > 1 or spots >= _ENOUGH_FOR_A_MAP
    nodes, tree = (_completed(scenario, placed), set[str]()) if to_scale else _tidy_tree(scenario)
    lengths = sorted(math.dist(nodes[branch.from_node], nodes[branch.to_node]) for branch in scenario.branches)
    unit = (lengths[len(lengths) // 2] if lengths and to_scale else 0) or 1.0
    busbars = {node.id for node in scenario.nodes if node.busbar or node.failures_per_year}

    paths = _paths(scenario, nodes, tree, busbars, unit, to_scale)
    globe = globe_of(system) if to_scale else None
    for branch in scenario.branches:
        if to_scale and branch.route and {branch.from_node, branch.to_node} <= surveyed:
            paths[branch.id] = _along_route(branch.route, nodes[branch.from_node], nodes[branch.to_node], globe)
    bars = _bars(scenario, nodes, paths, busbars, unit, to_scale)
    starts = {branch.id: branch.from_node for branch in scenario.branches}
    devices, seen = {}, dict[tuple[str, str], int]()
    for device in scenario.devices:
        path = paths[device.branch] if device.at == starts[device.branch] else paths[device.branch][::-1]
        path = path if to_scale or device.branch not in tree or len(set(path)) < 3 else _level_part(path)
        rank = seen[device.branch, device.at] = seen.get((device.branch, device.at), -1) + 1
        devices[device.id] = along(path, min(_FARTHEST_DEVICE, 0.4 * unit / (_length(path) or 1)) * (1 + rank / 2))
    middles = {
        name: along(_level_part(path) if name in tree and len(path) == 3 else path, 0.55)
        for name, path in paths.items()
    }
    return Schematic(nodes, paths, middles, devices, bars, to_scale, _feeders(system, nodes, middles, to_scale), globe)


def _along_route(route: Sequence[float], start: Point, end: Point, globe: Globe | None) -> list[Point]:
    """It is joined to both nodes, and turned round if it was surveyed from the other end."""
    points = [globe.place(*pair) if globe else pair for pair in zip(route[::2], route[1::2], strict=True)]
    if math.dist(start, points[-1]) + math.dist(end, points[0]) < math.dist(start, points[0]) + math.dist(
        end, points[-1]
    ):
        points.reverse()
    return [start, *(point for point in points if point not in (start, end)), end]


def _feeders(system: System, nodes: dict[str, Point], middles: dict[str, Point], to_scale: bool) -> dict[str, Point]:
    """On a map, where their first branches crowd together, feeders have their names amid their loads."""
    points: dict[str, list[Point]] = {}
    for load, feeder in zip(system.scenario.loads, system.feeder_of_load.tolist(), strict=True):
        points.setdefault(system.feeders[feeder], []).append(nodes[load.node])
    sources = {row.id for row in system.scenario.sources} | {row.id for row in system.scenario.power_units}
    return {
        name: middles[name]
        if name in middles and (len(places) <= _FEW_LOADS or not to_scale)
        else min(places, key=partial(math.dist, midpoint(places)))
        for name, places in points.items()
        if name not in sources and (system.scenario.sources or name not in middles)
    }


def _paths(
    scenario: Scenario, nodes: dict[str, Point], tree: set[str], busbars: set[str], unit: float, to_scale: bool
) -> dict[str, list[Point]]:
    parallel: dict[frozenset[str], list[Branch]] = {}
    for branch in scenario.branches:
        parallel.setdefault(frozenset((branch.from_node, branch.to_node)), []).append(branch)
    paths: dict[str, list[Point]] = {}
    for group in parallel.values():
        for number, branch in enumerate(group):
            ends = (branch.from_node, branch.to_node)
            one, other = sorted(ends, key=lambda name: nodes[name])
            if len(group) == 1 and branch.id in tree:
                path = [nodes[one], (nodes[one][0], nodes[other][1]), nodes[other]]
            elif to_scale:
                shift = (number - (len(group) - 1) / 2) * unit
                path = _between(nodes[one], nodes[other], one in busbars, other in busbars, shift, unit)
            else:
                bulge = 0.6 * (number - (len(group) - 1) / 2) if len(group) > 1 else 0.0
                path = _around(nodes[one], nodes[other], bulge)
            paths[branch.id] = path if one == branch.from_node else path[::-1]
    return paths


def _bars(
    scenario: Scenario,
    nodes: dict[str, Point],
    paths: dict[str, list[Point]],
    busbars: set[str],
    unit: float,
    to_scale: bool,
) -> dict[str, tuple[Point, Point]]:
    """A bar is as long as its connections need. The path of a coupler is then cut to the gap between its bars."""
    reach: dict[str, list[float]] = {name: [nodes[name][0]] for name in busbars}
    couplers = [
        b
        for b in scenario.branches
        if to_scale and {b.from_node, b.to_node} <= busbars and len({y for _, y in paths[b.id]}) == 1
    ]
    for branch in (branch for branch in scenario.branches if branch not in couplers):
        for name, point in ((branch.from_node, paths[branch.id][0]), (branch.to_node, paths[branch.id][-1])):
            reach.get(name, []).append(point[0])
    bars = {}
    for name, xs in reach.items():
        x, y = nodes[name]
        bars[name] = ((min(xs) - unit / 6, y), (max(xs) + unit / 6, y)) if to_scale else ((x, y - 0.3), (x, y + 0.3))
    for branch in couplers:
        ends = (branch.from_node, branch.to_node)
        paths[branch.id] = [min(bars[end], key=partial(math.dist, nodes[other])) for end, other in (ends, ends[::-1])]
    return bars


def _level_part(elbow: list[Point]) -> list[Point]:
    return elbow[:2] if elbow[0][0] != elbow[1][0] else elbow[1:]


def _between(one: Point, other: Point, one_bar: bool, other_bar: bool, shift: float, unit: float) -> list[Point]:
    """A branch meets a nearby busbar at a right angle. Parallel branches are moved apart."""
    (x1, y1), (x2, y2) = one, other
    if one_bar != other_bar and abs(x2 - x1) <= 1.4 * unit and abs(y2 - y1) > unit / 4:
        x1 = x2 = x2 if one_bar else x1
    if one_bar and other_bar and x1 == x2:
        return [(x1 + shift * 0.8, y1), (x2 + shift * 0.8, y2)]
    if not shift:
        return [(x1, y1), (x2, y2)]
    length = math.dist((x1, y1), (x2, y2)) or 1
    across = (-(y2 - y1) / length * shift / 8, (x2 - x1) / length * shift / 8)
    inner = [(x1 + (x2 - x1) * share + across[0], y1 + (y2 - y1) * share + across[1]) for share in (0.1, 0.9)]
    return [(x1, y1), *inner, (x2, y2)]


def _around(one: Point, other: Point, bulge: float) -> list[Point]:
    """A tie or loop goes out to the right of the tree, and a parallel branch beside its twin."""
    (x1, y1), (x2, y2) = one, other
    if bulge:
        return [one, (x1, y1 + bulge), (x2, y2 + bulge), other]
    if y1 == y2:
        return [one, other] if x2 - x1 <= 1 else [one, (x1 + 0.2, y1 + 0.45), (x2 - 0.2, y2 + 0.45), other]
    return [one, (x2 + 2.6, y1), (x2 + 2.6, y2), other]


def _length(path: list[Point]) -> float:
    return sum(math.dist(one, other) for one, other in pairwise(path))


def along(path: list[Point], share: float) -> Point:
    left = share * _length(path)
    for one, other in pairwise(path):
        if 0 < (step := math.dist(one, other)) >= left:
            return one[0] + (other[0] - one[0]) * left / step, one[1] + (other[1] - one[1]) * left / step
        left -= step
    return path[-1]


def _neighbours(scenario: Scenario) -> dict[str, list[tuple[Branch, str]]]:
    neighbours: dict[str, list[tuple[Branch, str]]] = {node.id: [] for node in scenario.nodes}
    for branch in scenario.branches:
        neighbours[branch.from_node].append((branch, branch.to_node))
        neighbours[branch.to_node].append((branch, branch.from_node))
    return neighbours


def _completed(scenario: Scenario, known: dict[str, Point]) -> dict[str, Point]:
    """A node without coordinates goes just beside those of its neighbours that have them."""
    nodes, neighbours = dict(known), _neighbours(scenario)
    nudge = math.dist(min(known.values()), max(known.values())) / 50
    queue = deque(known)
    while queue:
        for branch, other in neighbours[queue.popleft()]:
            if other not in nodes:
                x, y = midpoint([nodes[name] for _, name in neighbours[other] if name in nodes])
                step = min(nudge, branch.length_km or nudge / 3)
                nodes[other] = (x + step * math.cos(len(nodes)), y + step * math.sin(len(nodes)))
                queue.append(other)
    return {node.id: nodes.get(node.id, min(known.values())) for node in scenario.nodes}


def _tidy_tree(scenario: Scenario) -> tuple[dict[str, Point], set[str]]:
    """Depth runs to the right. A node's largest subtree keeps its row, so that a trunk is a straight line."""
    neighbours, ties = _neighbours(scenario), {device.branch for device in scenario.devices if device.normally_open}
    fed = sorted(scenario.sources, key=lambda s: all(branch.id in ties for branch, _ in neighbours[s.node]))
    loaded = {load.node for load in scenario.loads}
    children: dict[str, list[str]] = {}
    depth: dict[str, int] = {}
    roots, tree = [], set()
    for root in (*(source.node for source in fed), *neighbours):
        if root in depth:
            continue
        roots.append(root)
        depth[root], order = 0, [root]
        for node in order:
            children[node] = []
            for branch, other in neighbours[node]:
                # A neighbouring supply that has no network of its own hangs from its tie.
                stub = len(neighbours[other]) == 1 and other not in loaded
                if other not in depth and (branch.id not in ties or stub):
                    depth[other] = depth[node] + 1
                    children[node].append(other)
                    tree.add(branch.id)
                    order.append(other)
    weight = {node: 3 * any(b.id in ties and b.id not in tree for b, _ in neighbours[node]) for node in depth}
    open_ended = {node for node, extra in weight.items() if extra}
    for node in sorted(depth, key=lambda name: -depth[name]):
        weight[node] += 1 + sum(weight[child] for child in children[node])

    nodes: dict[str, Point] = {}
    last_row = -1
    stack: list[tuple[str, int | None]] = [(root, None) for root in reversed(roots)]
    while stack:
        node, row = stack.pop()
        if row is None:
            row = last_row = last_row + 1
        nodes[node] = (float(depth[node]), -float(row))
        below = children[node]
        trunk = (
            None
            if node in open_ended or not below
            else below[0]
            if not depth[node]
            else max(below, key=lambda name: weight[name])
        )
        stack += [(child, None) for child in reversed(below) if child != trunk] + ([(trunk, row)] if trunk else [])
    return nodes, tree
