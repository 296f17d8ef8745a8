"""Isolation after the switching time, and the return to normal after the repair."""

from sim.engine.backfeed import Backfeed
from sim.engine.protection import Protection
from sim.engine.states import Outage, State, Zones
from sim.model.electrical_checks import limits_backfeed
from sim.model.system import System


class Restoration:
    """Each action returns the new state, and whether it depended on the load of that hour."""

    def __init__(self, system: System, protection: Protection) -> None:
        self._system = system
        self._network = system.network
        self._protection = protection
        self._approval = None
        if limits_backfeed(system.scenario):
            from sim.electrical.approval import Approval  # SciPy's solvers are slow to load.

            self._approval = Approval(system)
        self._load_zones = frozenset(self._network.load_zone).union(*system.needs or ())

    def isolated(self, outage: Outage) -> Outage:
        """The outage after its next stage, when every device that is ready by then has been opened."""
        network, elapsed = self._network, outage.stages[0]
        region, stack = set(outage.core), list(outage.core)
        while stack:
            zone = stack.pop()
            for gate, other in network.closed[zone] + network.ties[zone]:
                closed = gate.hours > elapsed and (
                    not gate.tie or gate in outage.ties or network.shorted(gate, outage.core)
                )
                if closed and other in outage.region and other not in region:
                    region.add(other)
                    stack.append(other)
        ties = frozenset(tie for tie in outage.ties if region.issuperset(tie.ends))
        return outage._replace(
            struck=outage.struck & region,
            region=frozenset(region),
            stages=outage.stages[1:],
            elapsed=elapsed,
            ties=ties,
        )

    def replace(self, state: State, old: Outage, new: Outage | None, hour: float) -> tuple[State, bool]:
        """Puts a later stage of an outage, or nothing, in its place, and supplies whatever that frees."""
        at = state.outages.index(old)
        outages = state.outages[:at] + ((new,) if new else ()) + state.outages[at + 1 :]
        if not outages:
            return State((), frozenset(), {}, {}), False
        blocked = frozenset().union(*(outage.region for outage in outages))
        struck = frozenset().union(*(outage.struck for outage in outages))
        normal = self._normal_supply(state, old.struck - struck, struck)
        dark = state.dark - normal
        fed = {zone: tie for zone, tie in state.fed.items() if zone not in normal}
        ties = {tie: ends for tie, ends in state.ties.items() if ends[1] not in normal}
        near = self._protection.ties_near(dark - blocked).union(ties)
        if not near:
            return State(outages, dark, fed, ties), False
        backfeed = Backfeed(self._system, outages, blocked, set(dark), fed, ties, hour, self._approval)
        backfeed.pick_up(near)
        backfeed.open_idle_ties(self._load_zones)
        return State(
            outages, frozenset(backfeed.dark), fed, ties
        ), backfeed.read_the_load and self._system.demand.varies

    def _normal_supply(self, state: State, freed: Zones, struck: Zones) -> set[int]:
        """The zones that get their usual supply back."""
        network, dark, fed = self._network, state.dark, state.fed
        stack = [
            zone
            for zone in freed & dark
            if zone in network.sources
            or any(other not in dark and other not in fed for _, other in network.closed[zone])
        ]
        normal = set(stack)
        while stack:
            for _, other in network.closed[stack.pop()]:
                if (other in dark or other in fed) and other not in normal and other not in struck:
                    normal.add(other)
                    stack.append(other)
        return normal
