"""The network as a Markov chain sees it: who has supply amid several outages, and where the next fault reaches."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sim.model.system import System
from sim.model.topology.components import Site
from sim.model.topology.network import Gate

_RAREST_DIVIDED = 1e-9


class Down(NamedTuple):
    """One outage. The chain's state is the weather and a sequence of these."""

    mode: int
    struck: frozenset[int]
    """The zones that nothing may supply."""
    region: frozenset[int] = frozenset()
    """The further zones that no tie may feed."""
    stages: tuple[float, ...] = ()
    elapsed: float = math.inf
    held_ties: frozenset[Gate] = frozenset()
    """Those that wait for its switching."""
    refused: frozenset[Gate] = frozenset()
    reclosing_hours: float = 0.0
    """Above zero for a temporary fault."""


class ChainSupply(NamedTuple):
    through: dict[int, Gate | None]
    """Every live zone, with the tie that feeds it, if any."""
    loads_out: frozenset[int]


class Trip(NamedTuple):
    probability: float
    down: Down
    tripped: list[Gate]
    fast_trip: Down | None
    """What reclosers take out for a moment, where they open before the fuses blow."""


class ChainNetwork:
    def __init__(self, system: System) -> None:
        self._network = network = system.network
        self._ties = sorted((gate for gate in network.gates if gate.tie), key=network.precedence.of_gate.__getitem__)
        self._saves_fuses = any(gate.saves_fuses for gate in network.gates)
        self._needs = system.needs or [frozenset([zone]) for zone in network.load_zone]
        self._needed = frozenset().union(*self._needs)
        self._supply = lru_cache(maxsize=5000)(self._work_out)

    def supply(self, downs: tuple[Down, ...]) -> ChainSupply:
        removed = frozenset().union(*(down.struck for down in downs))
        barred = frozenset().union(*(down.region for down in downs))
        held = {tie for d in downs for tie in d.held_ties if tie.closing_hours > d.elapsed or tie in d.refused}
        return self._supply(removed, barred, tuple(tie for tie in self._ties if tie not in held))

    def trips(self, downs: tuple[Down, ...], mode: int, site: Site) -> Iterator[Trip]:
        """Every way in which the protection and the ties may answer a fault, with its probability."""
        network, before = self._network, self.supply(downs).through
        closed = tuple(tie for tie in self._ties if tie in before.values())
        removed = frozenset().union(*(down.struck for down in downs))
        barred = frozenset().union(*(down.region for down in downs))

        def answer(stuck: frozenset[Gate], *, fuses: bool) -> tuple[frozenset[int], set[int], list[Gate]]:
            """The zones struck, the zones cut off, and the devices that open."""
            struck, guards = self._reach(site, before, closed, stuck, fuses)
            after = self._supply(removed | struck, barred, closed).through
            return struck, before.keys() - after.keys(), [gate for gate, beyond in guards if beyond in after]

        pending = [(frozenset[Gate](), frozenset[Gate](), 1.0)]
        while pending:
            stuck, sound, probability = pending.pop()
            struck, lost, tripped = answer(stuck, fuses=True)
            fast_trip, asked = None, tripped
            if any(gate.sectionaliser for gate in tripped):
                inside, blinked, reclosers = answer(stuck | network.sectionalisers, fuses=True)
                if all(gate.recloses for gate in reclosers):
                    fast_trip, asked = Down(mode, inside, frozenset(blinked)), reclosers + tripped
                else:
                    struck, lost, tripped, asked = inside, blinked, reclosers, reclosers
            if not fast_trip and self._saves_fuses and not site.weak and any(gate.fuse for gate in tripped):
                inside, blinked, reclosers = answer(stuck, fuses=False)
                if all(gate.saves_fuses for gate in reclosers):
                    fast_trip, asked = Down(mode, inside, frozenset(blinked)), reclosers + tripped
            for gate in asked if probability > _RAREST_DIVIDED else ():
                if gate.trip_failure and gate not in sound:
                    pending.append((stuck | {gate}, sound, probability * gate.trip_failure))
                    sound, probability = sound | {gate}, probability * (1 - gate.trip_failure)
            cut = struck.union(lost)
            held = self._ties_at(cut)
            region = cut if held and not site.open_circuit else struck
            opening = {g.hours for zone in region for g, z in network.closed[zone] + network.ties[zone] if z in region}
            stages = {tie.closing_hours for tie in held} | (opening - {math.inf} if region != site.core else set())
            outcomes = [(frozenset[Gate](), probability)]
            for tie in (tie for tie in self._ties if tie in held and tie.close_failure):
                outcomes = [(refused, p * (1 - tie.close_failure)) for refused, p in outcomes] + [
                    (refused | {tie}, p * tie.close_failure) for refused, p in outcomes
                ]
            for refused, chance in outcomes:
                if chance:
                    down = Down(mode, struck, region - struck, tuple(sorted(stages)), -1.0, held, refused)
                    yield Trip(chance, down if stages else Down(mode, struck), tripped, fast_trip)

    def switched(self, down: Down, site: Site) -> Down:
        elapsed, region = down.stages[0], list(site.core)
        for zone in region:
            for gate, other in self._network.closed[zone] + self._network.ties[zone]:
                if gate.hours > elapsed and (other in down.struck or other in down.region) and other not in region:
                    region.append(other)
        struck, barred = down.struck.intersection(region), down.region.intersection(region)
        if len(down.stages) > 1:
            return down._replace(struck=struck, region=barred, stages=down.stages[1:], elapsed=elapsed)
        return Down(down.mode, struck, barred, held_ties=down.refused, refused=down.refused)

    def _reach(
        self, site: Site, live: dict[int, Gate | None], closed: tuple[Gate, ...], stuck: frozenset[Gate], fuses: bool
    ) -> tuple[frozenset[int], list[tuple[Gate, int]]]:
        """A fault in a dead zone draws no current, and stays where it is."""
        zones, guards = list(site.struck), []
        for zone in zones if site.trips else ():
            for gate, other in self._network.closed[zone] + self._network.ties[zone]:
                if zone in live and other in live and (gate in closed if gate.tie else live[zone] is live[other]):
                    if gate.protection and gate not in stuck and (fuses or not gate.fuse or gate.blows_first):
                        guards.append((gate, other))
                    elif other not in zones:
                        zones.append(other)
        return frozenset(zones), guards

    def _ties_at(self, cut: frozenset[int]) -> frozenset[Gate]:
        zones = list(cut)
        for zone in zones:
            beside = self._network.ties[zone] + self._network.closed[zone]
            zones += {other for _, other in beside if other in self._network.spare and other not in zones}
        return frozenset(tie for zone in zones for tie, _ in self._network.ties[zone])

    def _work_out(self, removed: frozenset[int], barred: frozenset[int], ties: tuple[Gate, ...]) -> ChainSupply:
        through: dict[int, Gate | None] = {}

        def energise(starts: list[int], tie: Gate | None) -> None:
            zones = [zone for zone in starts if zone not in removed]
            through.update(dict.fromkeys(zones, tie))
            for zone in zones:
                for _, other in self._network.closed[zone]:
                    if other not in through and other not in removed:
                        through[other] = tie
                        zones.append(other)

        energise(list(self._network.sources), None)
        removed |= barred
        closed: list[tuple[Gate, int]] = []
        while way := next(
            (
                (t, a, b)
                for t in ties
                for a, b in t.directions()
                if a in through and b not in through and b not in removed
            ),
            None,
        ):
            energise([way[2]], way[0])
            closed.append(way[:2])
        useful = {through[zone] for zone in self._needed if zone in through}
        for tie, supplying in reversed(closed):
            if tie in useful:
                useful.add(through[supplying])
        through = {zone: tie for zone, tie in through.items() if tie is None or tie in useful}
        return ChainSupply(
            through, frozenset(load for load, zones in enumerate(self._needs) if not zones <= through.keys())
        )
