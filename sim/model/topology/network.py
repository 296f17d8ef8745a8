"""The network as a graph of zones, the parts that no device can divide, joined by gates."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from sim.model.checks.electrical_checks import limits_backfeed
from sim.model.scenario import Scenario
from sim.model.schema.tables import Device, Source
from sim.model.topology.precedence import Precedence

_NO_ZONE = -1
BY_CREW_HOURS = 1e7
"""The time of a gate that only a crew can move. No clock reaches it."""


@dataclass(frozen=True, eq=False, slots=True)
class Gate:
    """The devices at one end of a branch, or the connection of a source."""

    number: int
    ends: tuple[int, int]
    name: str = ""
    """The device that is operated, or the source. Empty for a device's other terminal."""
    table: str = "devices"
    hours: float = math.inf
    """From a fault until it can be opened."""
    protection: str = ""
    """The device that trips here, if any."""
    trip_failure: float = 0.0
    fuse: bool = False
    """Whether it is a fuse or a sectionaliser, which a fuse-saving trip goes before."""
    sectionaliser: bool = False
    """It breaks no fault current. It opens only while devices that reclose have cut every supply to the fault."""
    recloses: bool = False
    saves_fuses: bool = False
    blows_first: bool = False
    """Whether it is a fuse that no recloser saves."""
    reclosing_hours: float = 0.0
    tie: bool = False
    closing_hours: float = 0.0
    close_failure: float = 0.0
    capacity_kw: float = math.inf
    toward: int | None = None
    """The only zone that a one-way tie may feed."""
    by_hand_hours: float = 0.0
    """What a crew that has reached it needs to operate it."""
    node: str = ""
    indicates: bool = False
    """Whether it has a fault indicator."""

    @property
    def by_crew(self) -> bool:
        return (self.closing_hours if self.tie else self.hours) == BY_CREW_HOURS

    def directions(self) -> list[tuple[int, int]]:
        """The pairs of supplying and receiving zone that a tie allows."""
        return [pair for pair in (self.ends, self.ends[::-1]) if self.toward in (None, pair[1])]


class Network:
    """A source has a zone of its own, and so has a device that can be out of service."""

    def __init__(self, scenario: Scenario, out_of_service: set[str], embedded: set[str]) -> None:
        """`embedded` names the sources that stand for generators beside a real source."""
        self._scenario = scenario
        places: dict[tuple[str, str], list[Device]] = {}
        for device in scenario.devices:
            places.setdefault((device.branch, device.at), []).append(device)
        self.zone: dict[tuple[str, str], int] = _zones(scenario, places)
        """By table and id."""
        self.size = len(set(self.zone.values()))
        self.gates: list[Gate] = []
        self.sides: dict[str, tuple[int, int]] = {}
        """The zones on the two sides of each device."""
        self.device_gates: dict[int, Gate] = {}
        """For the zone of a device, the gate that the device is. The zone's other gate is its far terminal."""
        self.sources: dict[int, Source] = {}
        for source in scenario.sources:
            self._add_source(scenario, source, recloses=source.id in embedded)
        self.bypassed_ties: dict[tuple[str, str], Gate] = {}
        """By branch and node, the open points with one zone on both sides. A new switch would make them ties."""
        self.branch_gates: dict[str, list[Gate]] = {}
        for (branch, _), devices in places.items():
            first = len(self.gates)
            self._add_devices(scenario, devices, any(device.id in out_of_service for device in devices))
            self.branch_gates.setdefault(branch, []).extend(self.gates[first:])

        self.closed: list[list[tuple[Gate, int]]] = [[] for _ in range(self.size)]
        """Each zone's normally closed gates, with the zone beyond. Those toward a source come first."""
        self.ties: list[list[tuple[Gate, int]]] = [[] for _ in range(self.size)]
        for gate in self.gates:
            for zone, other in (gate.ends, gate.ends[::-1]):
                (self.ties if gate.tie else self.closed)[zone].append((gate, other))
        self.depth = dict.fromkeys(self.sources, 0)
        """Gates between a zone and the nearest source, for the zones that are normally live."""
        queue = deque(self.sources)
        while queue:
            zone = queue.popleft()
            for _, other in self.closed[zone]:
                if other not in self.depth:
                    self.depth[other] = self.depth[zone] + 1
                    queue.append(other)
        for edges in self.closed:
            edges.sort(key=lambda edge: self.depth.get(edge[1], 0))
        self.sectionalisers = frozenset(gate for gate in self.gates if gate.sectionaliser)
        self.spare = frozenset(range(self.size)).difference(self.depth)
        """Zones that are dead in normal operation, such as a line open at both ends."""
        self.load_zone = [self.zone["nodes", load.node] for load in scenario.loads]
        self.loads: list[list[int]] = [[] for _ in range(self.size)]
        for load, zone in enumerate(self.load_zone):
            self.loads[zone].append(load)
        self.island = label_parts(self.size, (gate.ends for gate in self.gates if not gate.tie))
        """Zones with the same number are connected in normal operation."""
        unlimited = {self.island[zone] for zone, source in self.sources.items() if source.capacity_kw is None}
        self.limited_islands: dict[int, list[int]] = {}
        """The zones of each island whose sources all have a capacity."""
        for zone in self.depth:
            if self.island[zone] not in unlimited:
                self.limited_islands.setdefault(self.island[zone], []).append(zone)
        self.limited = (
            limits_backfeed(scenario)
            or bool(self.limited_islands)
            or any(gate.capacity_kw < math.inf for gate in self.gates)
        )
        """Whether any back-feed has a capacity."""

    @cached_property
    def precedence(self) -> Precedence:
        return Precedence(self._scenario, self)

    def _new_zone(self) -> int:
        self.size += 1
        return self.size - 1

    def _add_source(self, scenario: Scenario, source: Source, *, recloses: bool) -> None:
        """A source trips by itself for a fault that no device clears."""
        source_zone = self.zone["sources", source.id] = self._new_zone()
        node = self.zone["nodes", source.node]
        self.sources[source_zone] = source
        limited = source.standby and source.capacity_kw is not None
        self.gates.append(
            Gate(
                len(self.gates),
                (source_zone, node),
                source.id,
                "sources",
                hours=0.0,
                protection=source.id,
                recloses=recloses,
                reclosing_hours=scenario.switching_hours(source),
                tie=source.standby,
                closing_hours=scenario.switching_hours(source),
                close_failure=source.start_failure_probability,
                capacity_kw=(source.capacity_kw or 0.0) if limited else math.inf,
                toward=node,
            )
        )

    def _add_devices(self, scenario: Scenario, devices: list[Device], own_zone: bool) -> None:
        """Devices at one place are in series: any of them opens the gate, and all ties must close it."""
        node, branch = self.zone["nodes", devices[0].at], self.zone["branches", devices[0].branch]
        beyond = self._new_zone() if own_zone else branch
        for device in devices:
            self.sides[device.id] = (node, branch)
            self.zone["devices", device.id] = beyond

        def by_clock(device: Device) -> float:
            return BY_CREW_HOURS if scenario.crews_switch and not device.remote else scenario.switching_hours(device)

        quickest = min(devices, key=lambda device: (by_clock(device), scenario.switching_hours(device)))
        hours, by_hand, at = by_clock(quickest), scenario.switching_hours(quickest), devices[0].at
        if own_zone:
            isolable = any(device.disconnectors for device in devices)
            self.gates.append(
                Gate(
                    len(self.gates),
                    (beyond, branch),
                    hours=hours if isolable else math.inf,
                    by_hand_hours=by_hand,
                    node=at,
                )
            )
        if node == beyond:  # A path without devices bypasses it.
            if opened := [device for device in devices if device.normally_open]:
                kw = min((tie.capacity_kw for tie in opened if tie.capacity_kw is not None), default=math.inf)
                self.bypassed_ties[devices[0].branch, at] = Gate(
                    -1, (node, node), opened[0].id, tie=True, closing_hours=max(map(by_clock, opened)), capacity_kw=kw
                )
            return
        graded = scenario.defaults.selectivity == "time_graded"

        def reclosing_hours(device: Device) -> float:
            return scenario.switching_hours(device) if device.reclosing_hours is None else device.reclosing_hours

        guards = sorted(
            (device for device in devices if device.kind != "switch"),
            key=lambda d: (
                not d.recloses,
                d.kind == "sectionaliser",
                d.kind == "fuse",
                not d.fuse_saving,
                reclosing_hours(d),
            ),
        )
        guard = guards[0] if guards else quickest
        ties = [device for device in devices if device.normally_open]
        fed_ends = {node if tie.toward == tie.at else beyond for tie in ties if tie.toward}
        failures = (1 - (1 - d.stuck_probability) * (1 - graded * d.miscoordination_probability) for d in guards)
        self.gates.append(
            Gate(
                len(self.gates),
                (node, beyond),
                ties[0].id if ties else quickest.id,
                hours=hours,
                protection=guard.id if guards else "",
                trip_failure=math.prod(failures) if guards else 0.0,
                fuse=guard.kind in ("fuse", "sectionaliser"),
                sectionaliser=guard.kind == "sectionaliser",
                recloses=guard.recloses,
                saves_fuses=guard.recloses and bool(guard.fuse_saving),
                blows_first=guard.kind == "fuse" and any(device.fuse_saving is False for device in guards),
                reclosing_hours=reclosing_hours(guard),
                tie=bool(ties),
                closing_hours=max(map(by_clock, ties), default=0.0),
                close_failure=1 - math.prod(1 - tie.close_failure_probability for tie in ties),
                capacity_kw=min((tie.capacity_kw for tie in ties if tie.capacity_kw is not None), default=math.inf),
                toward=_NO_ZONE if len(fed_ends) > 1 else next(iter(fed_ends), None),
                by_hand_hours=max(map(scenario.switching_hours, ties), default=by_hand),
                node=at,
                indicates=any(device.fault_indicator for device in devices),
            )
        )
        if own_zone:
            self.device_gates[beyond] = self.gates[-1]

    def shorted(self, gate: Gate, core: frozenset[int]) -> bool:
        """Whether the fault is in this very device, which then conducts even if it is open."""
        return gate.ends[1] in core and self.device_gates.get(gate.ends[1]) is gate


def label_parts(size: int, joins: Iterable[tuple[int, int]]) -> list[int]:
    """Numbers the connected parts of a graph from 0, in the order of their first vertices."""
    parent = list(range(size))

    def root(vertex: int) -> int:
        while parent[vertex] != vertex:
            parent[vertex] = parent[parent[vertex]]
            vertex = parent[vertex]
        return vertex

    for one, other in joins:
        parent[root(one)] = root(other)
    labels: dict[int, int] = {}
    return [labels.setdefault(root(vertex), len(labels)) for vertex in range(size)]


def _zones(scenario: Scenario, places: dict[tuple[str, str], list[Device]]) -> dict[tuple[str, str], int]:
    keys = [("nodes", node.id) for node in scenario.nodes] + [("branches", branch.id) for branch in scenario.branches]
    vertex = {key: number for number, key in enumerate(keys)}
    joins = (
        (vertex["branches", branch.id], vertex["nodes", end])
        for branch in scenario.branches
        for end in (branch.from_node, branch.to_node)
        if (branch.id, end) not in places
    )
    return dict(zip(keys, label_parts(len(keys), joins), strict=True))
