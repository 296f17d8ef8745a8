"""Isolation after the switching time, and the return to normal after the repair."""

from operator import attrgetter

from sim.engine.network.backfeed import feed_all, open_idle_ties
from sim.engine.network.protection import Protection
from sim.engine.network.states import NO_GATES, NO_ZONES, Devices, Outage, State, Zones
from sim.model.system import System
from sim.model.topology.network import BY_CREW_HOURS, Gate
from sim.restoration.area import Feeding
from sim.restoration.restorer import Restorer, Situation

_REGION, _STRUCK = attrgetter("region"), attrgetter("struck")


class Restoration:
    """Each action returns the new state, and whether it depended on the load of that hour."""

    def __init__(self, system: System, protection: Protection) -> None:
        self._system = system
        self._network = system.network
        self._protection = protection
        self._restorer = Restorer(system) if system.network.limited else None
        self._load_zones = frozenset(self._network.load_zone).union(*system.needs or ())

    def isolated(self, outage: Outage, devices: Devices) -> Outage:
        """The outage once these devices, too, have been opened."""
        network, elapsed = self._network, max(outage.elapsed, devices.within_hours)
        operated = outage.operated | devices.named
        region, stack = set(outage.core), list(outage.core)
        while stack:
            zone = stack.pop()
            for gate, other in network.closed[zone] + network.ties[zone]:
                closed = (
                    gate.hours > elapsed
                    and gate not in operated
                    and (not gate.tie or gate in outage.ties or network.shorted(gate, outage.core))
                )
                if closed and other in outage.region and other not in region:
                    region.add(other)
                    stack.append(other)
        ties = frozenset(tie for tie in outage.ties if region.issuperset(tie.ends))
        is_held = not operated.issuperset(outage.blown_fuses)
        return outage._replace(
            struck=outage.struck if is_held else outage.struck & region,
            region=frozenset(region),
            stages=tuple(hours for hours in outage.stages if hours > elapsed),
            elapsed=elapsed,
            ties=ties,
            operated=operated,
        )

    def replace(self, state: State, old: Outage, new: Outage | None, hour: float) -> tuple[State, bool]:
        """Puts a later stage of an outage, or nothing, in its place, and supplies whatever that frees."""
        at = state.outages.index(old)
        outages = state.outages[:at] + ((new,) if new else ()) + state.outages[at + 1 :]
        if not outages:
            return State((), frozenset(), {}, {}), False
        normal = self._normal_supply(state, old.struck, outages)
        dark, fed, ties = state.dark, dict(state.fed), dict(state.ties)
        if normal:
            dark = dark - normal
            fed = {zone: tie for zone, tie in fed.items() if zone not in normal}
            ties = {tie: ends for tie, ends in ties.items() if ends[1] not in normal}
        blocked = NO_ZONES.union(*map(_REGION, outages))
        inert, movable = state.inert, ties
        if inert:
            blocked, movable = blocked | inert, {tie: ends for tie, ends in ties.items() if ends[1] not in inert}
        # A tie beside what is back-fed already may take that over, and so make room for more.
        waiting = dark - blocked
        beside = waiting.union(fed) - inert if self._restorer and waiting else waiting
        if not (near := self._protection.ties_near(beside).union(movable)):
            return State(outages, dark, fed, ties, inert), False
        feeding, depends_on_hour = Feeding(fed, ties), False
        cut_off, ready = dark.union(fed) - self._network.spare, {}
        for tie in near:
            awaiting = [outage for outage in outages if tie in outage.awaited]
            if tie in ties or _may_close(tie, awaiting):
                ready[tie] = min((outage.elapsed for outage in awaiting), default=BY_CREW_HOURS - 1)
        if self._restorer:
            operated = NO_GATES.union(*(outage.operated for outage in outages))
            situation = Situation(cut_off, blocked, ready, hour, operated)
            feeding, depends_on_hour = self._restorer.restore(situation, feeding)
        else:
            feed_all(self._system, feeding, dark, blocked, ready)
        open_idle_ties(feeding, self._load_zones)
        return State(outages, cut_off.difference(feeding.zones), *feeding, inert), depends_on_hour

    def _normal_supply(self, state: State, freed: Zones, outages: tuple[Outage, ...]) -> set[int]:
        """The zones that get their usual supply back, starting from those that an outage may no longer strike."""
        network, dark, fed = self._network, state.dark, state.fed
        stack = [
            zone
            for zone in freed & dark
            if zone in network.sources
            or any(other not in dark and other not in fed for _, other in network.closed[zone])
        ]
        if not stack:
            return set()
        struck = NO_ZONES.union(*map(_STRUCK, outages))
        stack = [zone for zone in stack if zone not in struck]
        normal = set(stack)
        while stack:
            for _, other in network.closed[stack.pop()]:
                if (other in dark or other in fed) and other not in normal and other not in struck:
                    normal.add(other)
                    stack.append(other)
        return normal


def _may_close(tie: Gate, awaiting: list[Outage]) -> bool:
    """`awaiting` are the outages that cut off a zone beside it. The clock waits for them all, but a crew does not."""
    if any(tie in outage.refused for outage in awaiting):
        return False
    if any(tie in outage.operated for outage in awaiting):
        return True
    return not tie.by_crew and all(tie.closing_hours <= outage.elapsed for outage in awaiting)
