"""The medium-voltage network while it is put together: links between points of connection."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sim.model.surroundings.geography import Point

METRES_PER_DEGREE = 111_195


class Conductor(NamedTuple):
    ohm_per_km: complex = 0j
    amps: float = 0.0
    emergency_amps: float = 0.0
    phases: int = 3


@dataclass(eq=False, slots=True)
class Link:
    """A line, which has a type, or else a device, a regulator or an assumed connection."""

    id: str
    ends: list[str]
    feeder: str
    route: list[Point] = field(default_factory=list)
    type: str = ""
    km: float = 0.0
    conductor: Conductor = field(default_factory=Conductor)
    segments: list[str] = field(default_factory=list)
    devices: list[dict[str, Any]] = field(default_factory=list)
    regulator: bool = False

    @property
    def is_open(self) -> bool:
        return any(device.get("normally_open") for device in self.devices)

    def other(self, end: str) -> str:
        return self.ends[self.ends[0] == end]

    def end_point(self, end: str) -> Point:
        return self.route[0 if self.ends[0] == end else -1]

    def turn(self) -> None:
        for sequence in (self.ends, self.route, self.segments):
            sequence.reverse()


class Graph:
    def __init__(self) -> None:
        self.links: dict[Link, None] = {}
        self.at: dict[str, list[Link]] = defaultdict(list)
        self.points: dict[str, Point] = {}

    def add(self, link: Link) -> Link:
        self.links[link] = None
        for end in link.ends:
            self.at[end].append(link)
        return link

    def remove(self, link: Link) -> None:
        del self.links[link]
        for end in link.ends:
            self.at[end].remove(link)

    def move(self, link: Link, end: str, node: str) -> None:
        """Takes one end of a link to another node, with the devices at that end."""
        self.at[end].remove(link)
        self.at[node].append(link)
        link.ends[link.ends.index(end)] = node
        for device in link.devices:
            if device["at"] == end:
                device["at"] = node

    def reach(self, roots: Iterable[str], *, through_ties: bool = False) -> dict[str, Link | None]:
        """Each node that is reached, the nearest first, with the link that leads to it."""
        feeding: dict[str, Link | None] = dict.fromkeys(roots)
        queue = deque(feeding)
        while queue:
            node = queue.popleft()
            for link in self.at[node]:
                if (other := link.other(node)) not in feeding and (through_ties or not link.is_open):
                    feeding[other] = link
                    queue.append(other)
        return feeding

    def in_loops(self, feeding: dict[str, Link | None]) -> set[Link]:
        """The links of the tree `feeding` that lie on a closed loop."""
        tree, order, found = set(feeding.values()), {node: n for n, node in enumerate(feeding)}, set[Link]()
        for link in self.links:
            if link not in tree and not link.is_open and link.ends[0] in feeding:
                near, far = sorted(link.ends, key=order.__getitem__)
                while near != far and (step := feeding[far]):
                    found.add(step)
                    near, far = sorted((near, step.other(far)), key=order.__getitem__)
        return found

    def place_of(self, link: Link) -> Point | None:
        return link.route[0] if link.route else self.points.get(link.ends[0]) or self.points.get(link.ends[1])

    def gap(self, link: Link, end: str) -> float:
        """The metres from a link to the nearest other that has the same end. Zero where positions are lacking."""
        others = [p for other in self.at[end] if other is not link for p in other.route[:1] + other.route[-1:]]
        return min((metres(own, other) for own in link.route[:1] + link.route[-1:] for other in others), default=0.0)

    def locate(self) -> None:
        """A route may be drawn from either end, so each is turned to meet those of its neighbours."""

        def gap(link: Link, end: str, point: Point) -> float:
            others = [p for other in self.at[end] if other is not link for p in other.route[:1] + other.route[-1:]]
            return min((metres(point, other) for other in others), default=0.0)

        for link in self.links:
            if len(link.route) > 1:
                (one, other), first, last = link.ends, link.route[0], link.route[-1]
                if gap(link, one, last) + gap(link, other, first) < gap(link, one, first) + gap(link, other, last):
                    link.route.reverse()
        for link in sorted(self.links, key=lambda link: not link.type):
            if link.route:
                self.points.setdefault(link.ends[0], link.route[0])
                self.points.setdefault(link.ends[1], link.route[-1])

    def simplify(self, kept: set[str]) -> None:
        """Merges runs of like segments, then puts each closed device on the line that it leads to."""
        for node in list(self.at):
            if node in kept or len(self.at[node]) != 2:
                continue
            one, two = sorted(self.at[node], key=lambda link: -len(link.segments))
            alike = one.type and (one.type, one.conductor, one.feeder) == (two.type, two.conductor, two.feeder)
            if alike and one.other(node) != two.other(node):
                if one.ends[1] != node:
                    one.turn()
                if two.ends[0] != node:
                    two.turn()
                self.remove(two)
                self.move(one, node, two.ends[1])
                one.km += two.km
                one.route += two.route[one.route[-1:] == two.route[:1] :]
                one.segments += two.segments
        for link in [link for link in self.links if link.devices and not link.type and not link.is_open]:
            for node in reversed(link.ends):
                lines = [other for other in self.at[node] if other is not link]
                if node in kept or len(lines) != 1 or not lines[0].type or link.other(node) in lines[0].ends:
                    continue
                if all(device["at"] != node for device in lines[0].devices):
                    self.remove(link)
                    self.move(lines[0], node, link.other(node))
                    lines[0].devices += [device | {"at": link.other(node)} for device in link.devices]
                    break


def metres(one: Point, other: Point) -> float:
    east = (one[0] - other[0]) * math.cos(math.radians(one[1]))
    return math.hypot(east, one[1] - other[1]) * METRES_PER_DEGREE


class Ids:
    """Hands out ids that are unique, since a file's own may be blank or repeated."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, wanted: str) -> str:
        name = wanted = wanted or "unnamed"
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted} ({self._uses[wanted]})"
        self._uses[name] = 1
        return name
