"""Zones without their normal supply: the sections that switches can part, and the ways in which ties feed them."""

import math
from collections import Counter, deque
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from sim.model.topology.network import Gate, Network, label_parts

DARK = OUTSIDE = -1
Plan = tuple[int, ...]
"""For each section, the number of the way that feeds it, or `DARK`."""


class Feeding(NamedTuple):
    zones: dict[int, Gate]
    """The zones that are back-fed, each with its tie."""
    ties: dict[Gate, tuple[int, int]]
    """The closed ties, each with its supplying and its receiving zone."""


class Way(NamedTuple):
    """A tie, in one direction."""

    tie: Gate
    ends: tuple[int, int]
    supply: int
    """The section that it draws from, or `OUTSIDE` for a zone that has its normal supply."""
    start: int
    """The section that it feeds first."""


class Area:
    """Sections and ways are numbered by the network's precedence, so that no choice among them depends on a name."""

    def __init__(
        self,
        network: Network,
        elapsed: Mapping[int, float],
        directions: Collection[tuple[Gate, tuple[int, int]]],
        feeding: Feeding,
        wanted_zones: Collection[int],
        operated: Collection[Gate],
    ) -> None:
        """`elapsed` has each zone, with the hours for which switching has gone on around it."""
        ends = {zone for _, pair in directions for zone in pair}
        self.sections = _sections(network, elapsed, feeding.zones, ends.union(elapsed.keys() & wanted_zones), operated)
        section_of = {zone: number for number, zones in enumerate(self.sections) for zone in zones}
        self.wanted = [any(zone in wanted_zones for zone in zones) for zones in self.sections]
        """Whether a load depends on each."""
        self.switches = [
            Counter(section_of.get(other, OUTSIDE) for zone in zones for _, other in network.closed[zone])
            for zones in self.sections
        ]
        """For each section, how many switches lead to each of its neighbours."""
        self.neighbours = [sorted(beside.keys() - {number, OUTSIDE}) for number, beside in enumerate(self.switches)]

        def precedence(way: Way) -> tuple[bool, int, int]:
            return feeding.ties.get(way.tie) != way.ends, network.precedence.of_gate[way.tie], way.start

        ways = (Way(tie, pair, section_of.get(pair[0], OUTSIDE), section_of[pair[1]]) for tie, pair in directions)
        self.ways = sorted((way for way in ways if way.supply != way.start), key=precedence)
        closed = {way.tie: number for number, way in enumerate(self.ways) if feeding.ties.get(way.tie) == way.ends}
        self.present: Plan = tuple(
            closed[feeding.zones[zones[0]]] if zones[0] in feeding.zones else DARK for zones in self.sections
        )
        self.kept = [wanted and way != DARK for wanted, way in zip(self.wanted, self.present, strict=True)]
        """The sections whose loads are back already, and are not dropped again."""
        self.islands = sorted(
            {network.island[way.ends[0]] for way in self.ways if way.supply == OUTSIDE} & network.limited_islands.keys()
        )
        """Those that can supply it, and whose sources have a capacity."""
        self.source_of_way = {
            number: len(self.ways) + self.islands.index(network.island[way.ends[0]])
            for number, way in enumerate(self.ways)
            if way.supply == OUTSIDE and network.island[way.ends[0]] in self.islands
        }
        """The limits are numbered: first the ways, then the islands."""
        self.present_limits = [frozenset(self.limits(self.present, way)) for way in self.present]

    def limits(self, plan: Plan | list[int], way: int) -> list[int]:
        """Those that power passes on its path from a source through this way."""
        passed = []
        while way != DARK:
            passed.append(way)
            supply = self.ways[way].supply
            if way in self.source_of_way:
                passed.append(self.source_of_way[way])
            way = DARK if supply == OUTSIDE else plan[supply]
        return passed

    def operations(self, plan: Plan) -> int:
        """How many ties and switches must change their position."""
        now = self.present
        return len((set(plan) ^ set(now)) - {DARK}) + sum(
            self.switches[section][other]
            for section, beside in enumerate(self.neighbours)
            for other in beside
            if other > section and (plan[section] == plan[other]) != (now[section] == now[other])
        )

    def drops_load(self, plan: Plan) -> bool:
        return any(kept and way == DARK for kept, way in zip(self.kept, plan, strict=True))

    def without_idle_ties(self, plan: Plan) -> Plan:
        """A tie closes only where that restores load."""
        feeding_load = {way for way, wanted in zip(plan, self.wanted, strict=True) if wanted}
        useful = {limit for way in feeding_load for limit in self.limits(plan, way)}
        return tuple(way if way in useful else DARK for way in plan)

    def applied(self, plan: Plan, feeding: Feeding) -> Feeding:
        """`feeding`, with this area as the plan has it."""
        zones, ties = dict(feeding.zones), dict(feeding.ties)
        for way in self.ways:
            ties.pop(way.tie, None)
        for members, number in zip(self.sections, plan, strict=True):
            if number == DARK:
                for zone in members:
                    zones.pop(zone, None)
            else:
                way = self.ways[number]
                zones.update(dict.fromkeys(members, way.tie))
                ties[way.tie] = way.ends
        return Feeding(zones, ties)


def _sections(
    network: Network,
    elapsed: Mapping[int, float],
    fed: Mapping[int, Gate],
    notable: Collection[int],
    operated: Collection[Gate],
) -> list[list[int]]:
    """Zones stay together while the devices between them cannot be opened yet."""
    zones = sorted(elapsed, key=network.precedence.of_zone.__getitem__)
    number = {zone: place for place, zone in enumerate(zones)}
    gates = [(gate, zone, other) for zone in zones for gate, other in network.closed[zone] if other in number]
    inseparable = (
        (number[zone], number[other])
        for gate, zone, other in gates
        if (gate.hours > elapsed[zone] or gate.hours == math.inf)
        and gate not in operated
        and fed.get(zone) is fed.get(other)
    )
    labels = label_parts(len(zones), inseparable)
    members: dict[int, list[int]] = {}
    for zone, label in zip(zones, labels, strict=True):
        members.setdefault(label, []).append(zone)
    beside: dict[int, set[int]] = {label: set() for label in members}
    for _, zone, other in gates:
        if labels[number[zone]] != labels[number[other]]:
            beside[labels[number[zone]]].add(labels[number[other]])
    plain = [label for label, inside in members.items() if not any(zone in notable for zone in inside)]
    _absorb(plain, members, beside, fed)
    return list(members.values())


def _absorb(
    plain: Iterable[int], members: dict[int, list[int]], beside: dict[int, set[int]], fed: Mapping[int, Gate]
) -> None:
    """A dead end or a passage with neither load nor tie offers no choice, so it joins a neighbour."""
    queue = deque(plain)
    left = set(queue)
    while queue:
        if (label := queue.popleft()) not in left or len(beside[label]) > 2:
            continue
        alike = [other for other in beside[label] if fed.get(members[other][0]) is fed.get(members[label][0])]
        if not alike:
            continue
        host = min(alike)
        left.remove(label)
        members[host] += members.pop(label)
        for other in sorted(beside.pop(label)):
            beside[other].discard(label)
            if other != host:
                beside[other].add(host)
                beside[host].add(other)
            queue.append(other)
