"""Closes ties onto dark zones, within the capacity of ties and sources and the limits of voltage and flow."""

import math
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from sim.engine.states import Gates, Outage, Zones
from sim.model.network import Gate
from sim.model.system import System

if TYPE_CHECKING:
    from sim.electrical.approval import Approval

_ROUNDING_KW = 1e-6


class Backfeed:
    """One round of restoration. It changes `dark`, `fed` and `ties` in place, and never drops a load."""

    def __init__(
        self,
        system: System,
        outages: tuple[Outage, ...],
        blocked: Zones,
        dark: set[int],
        fed: dict[int, Gate],
        ties: dict[Gate, tuple[int, int]],
        hour: float,
        approval: "Approval | None",
    ) -> None:
        self._system, self._network = system, system.network
        self._outages, self._blocked, self._hour = outages, blocked, hour
        self.dark, self._fed, self._ties = dark, fed, ties
        self._factors: list[float] | None = None
        self._approval, self._approved_by_hour = approval, False

    @property
    def read_the_load(self) -> bool:
        return self._factors is not None or self._approved_by_hour

    def pick_up(self, near: Gates) -> None:
        """Closed ties go first, then the quickest. One tie may feed another, so it repeats until nothing changes."""
        order = sorted(near, key=lambda tie: (tie not in self._ties, tie.closing_hours, tie.number))
        before = -1.0
        while before < len(self._fed):
            before = len(self._fed) if len(order) > 1 else math.inf
            for tie in order:
                if tie in self._ties:
                    own = sorted(zone for zone, feeding in self._fed.items() if feeding is tie)
                    self._extend(tie, self._ties[tie][0], self._dark_neighbours(own))
                elif self._elapsed(tie) >= tie.closing_hours and not any(tie in o.refused for o in self._outages):
                    for supply, start in tie.directions():
                        if self._live(supply) and self._available(start):
                            self._extend(tie, supply, [start])
                            if start in self._fed:
                                self._ties[tie] = (supply, start)

    def open_idle_ties(self, load_zones: Zones) -> None:
        """A tie closes only where that restores load."""
        while True:
            needed = {tie for zone, tie in self._fed.items() if zone in load_zones}
            needed.update(self._fed[supply] for supply, _ in self._ties.values() if supply in self._fed)
            if len(needed) == len(self._ties):
                return
            for tie in self._ties.keys() - needed:
                del self._ties[tie]
            for zone in [zone for zone, tie in self._fed.items() if tie not in needed]:
                del self._fed[zone]
                if zone not in self._network.spare:
                    self.dark.add(zone)

    def _extend(self, tie: Gate, supply: int, starts: list[int]) -> None:
        if not starts:
            return
        room, restarts = self._room(tie, supply), self._system.restart_gates
        if self._approval is None or tie in restarts:
            groups = self._reach(tie, starts, room, set())
        else:
            plan = partial(self._reach, tie, starts, room)
            fed = {zone: own for zone, own in self._fed.items() if own not in restarts}
            dark = self.dark | (self._fed.keys() - fed.keys())
            groups, by_hour = self._approval.approve(plan, tie, dark, fed, self._hour)
            self._approved_by_hour |= by_hour
        for zones in groups:
            self.dark.difference_update(zones)
            self._fed.update(dict.fromkeys(zones, tie))

    def _reach(self, tie: Gate, starts: list[int], room: float, refused: set[int]) -> list[list[int]]:
        """Zones outward from the tie, the nearest first. It passes over those that do not fit."""
        groups, settled, queue = [], set(refused), deque(starts)
        unlimited = room == math.inf and self._approval is None
        while queue:
            if (zone := queue.popleft()) in settled or not self._available(zone):
                continue
            zones = [zone] if unlimited else self._inseparable(zone, self._elapsed(tie), settled)
            if room < math.inf:
                if (kw := self._kw(zones)) > room + _ROUNDING_KW:
                    continue
                room -= kw
            groups.append(zones)
            settled.update(zones)
            queue.extend(self._dark_neighbours(zones))
        return groups

    def _inseparable(self, start: int, elapsed: float, settled: set[int]) -> list[int]:
        """The zones that come with this one, since the devices between them cannot be opened yet."""
        zones = [start]
        for zone in zones:
            for gate, other in self._network.closed[zone]:
                joined = gate.hours > elapsed or gate.hours == math.inf
                if joined and other not in zones and other not in settled and self._available(other):
                    zones.append(other)
        return zones

    def _room(self, tie: Gate, supply: int) -> float:
        """The least spare capacity on the way from a tie back to its source."""
        room = math.inf
        while True:
            if tie.capacity_kw < math.inf:
                room = min(room, tie.capacity_kw - self._carried(tie))
            if supply not in self._fed:
                return min(room, self._source_room(self._network.island[supply]))
            tie = self._fed[supply]
            supply = self._ties[tie][0]

    def _source_room(self, island: int) -> float:
        network = self._network
        if island not in network.limited_islands:
            return math.inf
        own = [zone for zone in network.limited_islands[island] if zone not in self.dark and zone not in self._fed]
        limits = [network.sources[zone].capacity_kw for zone in own if zone in network.sources]
        lent = [tie for tie, (at, _) in self._ties.items() if at not in self._fed and network.island[at] == island]
        return sum(kw or 0.0 for kw in limits) - self._kw(own) - sum(map(self._carried, lent))

    def _carried(self, tie: Gate) -> float:
        onward = [other for other, (supply, _) in self._ties.items() if self._fed.get(supply) is tie]
        return self._kw(zone for zone, own in self._fed.items() if own is tie) + sum(map(self._carried, onward))

    def _kw(self, zones: Iterable[int]) -> float:
        if self._factors is None:
            self._factors = self._system.demand.factors_at(self._hour).tolist()
        factors, zone_kw, total = self._factors, self._system.zone_kw, 0.0
        for zone in zones:
            for curve, kw in zone_kw[zone]:
                total += kw * factors[curve]
        return total

    def _elapsed(self, tie: Gate) -> float:
        """How far switching has come for the latest outage that concerns this tie."""
        return min((outage.elapsed for outage in self._outages if tie in outage.awaited), default=math.inf)

    def _live(self, zone: int) -> bool:
        return zone in self._fed or not (zone in self.dark or zone in self._network.spare)

    def _available(self, zone: int) -> bool:
        waiting = zone in self.dark or (zone in self._network.spare and zone not in self._fed)
        return waiting and zone not in self._blocked

    def _dark_neighbours(self, zones: Iterable[int]) -> list[int]:
        return [other for zone in zones for _, other in self._network.closed[zone] if self._available(other)]
