"""Works out each step between states once, and remembers it."""

from collections.abc import Collection
from functools import cached_property

from sim.engine.network.cells import Cells
from sim.engine.network.protection import Protection
from sim.engine.network.restoration import Restoration
from sim.engine.network.states import NO_GATES, Devices, Gates, Outage, Reclosing, State, Step, Zones
from sim.model.system import System
from sim.model.topology.components import Site
from sim.results.counting.ledger import pack_changes

# States with more outages than this hardly ever recur.
_MOST_OUTAGES_REMEMBERED = 2
_MOST_ZONES_REMEMBERED = 1_500_000
_REMEMBERED_PER_ZONE = 150  # Twice what the single faults of ordinary feeders need, so that large networks fit too.
_MOST_RECENT = 200
_ZONES_PER_STEP = 40  # What a step weighs besides its zones.


class Consequences:
    def __init__(self, system: System) -> None:
        self.system = system
        self._protection = Protection(system.network, system.circuits.firm)
        self._restoration = Restoration(system, self._protection)
        self._site_numbers: dict[Site, int] = {}
        self.sites: list[Site] = []
        self.customers: list[float] = system.demand.customers.tolist()
        self._dependents = _dependent_loads(system)
        self._states: dict[object, State] = {}
        self._recent: dict[object, Step] = {}
        self._weight = 0
        self._most_weight = max(_MOST_ZONES_REMEMBERED, _REMEMBERED_PER_ZONE * len(system.network.closed))
        self._sectionalisers = system.network.sectionalisers
        self.saves_fuses = any(gate.saves_fuses or gate.sectionaliser for gate in system.network.gates)
        """Whether a recloser may trip before another device opens."""
        self.normal = self.known(State((), frozenset(), {}, {}))

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.system)

    def site_number(self, site: Site) -> int:
        """Components of one zone share a number, and so their remembered steps."""
        if site not in self._site_numbers:
            self._site_numbers[site] = len(self.sites)
            self.sites.append(site)
        return self._site_numbers[site]

    def trip(
        self, state: State, site: int, stuck: Gates = NO_GATES, refused: Gates = NO_GATES, *, past_fuses: bool = False
    ) -> Step:
        key = (site, stuck, refused, past_fuses) if stuck or refused or past_fuses else site
        if (step := state.trips.get(key)) is None:
            after = self._protection.trip(state, self.sites[site], stuck, refused, past_fuses=past_fuses)
            if not self._sectionalisers.isdisjoint(after.outages[-1].tripped):
                beyond = self._protection.trip(state, self.sites[site], stuck | self._sectionalisers, refused)
                if not all(gate.recloses for gate in beyond.outages[-1].tripped):
                    after = beyond  # Without a dead time, a sectionaliser stays closed.
            after = self.known(after)
            outage = after.outages[-1]
            step = Step(state, after, outage, self._changes(state, after), stuck)
            step.fallible = (
                *(gate for gate in outage.tripped if gate.trip_failure),
                *(tie for tie in outage.awaited if tie.close_failure),
            )
            if state.remembered and after.remembered:
                state.trips[key] = step
        return step

    def reclosing(self, step: Step, site: int) -> Reclosing:
        if step.reclosing is None:
            state, tripped = step.before, step.outage.tripped
            if saving := self._fuse_saving(step, site):
                unsure = frozenset(gate for gate in saving.outage.tripped if gate.trip_failure)
                step.reclosing = Reclosing(self._blink(saving, state), self._blink(saving, step.after), unsure)
            else:
                step.reclosing = Reclosing(self._blink(step, state) if all(g.recloses for g in tripped) else None, None)
        return step.reclosing

    def by_crew(self, trip: Step) -> Devices:
        """All the manual devices that a crew might operate after this trip."""
        if trip.by_crew is None:
            zones, closed = trip.outage.region | (trip.after.dark - trip.before.dark), self.system.network.closed
            gates = trip.outage.awaited.union(trip.outage.tripped, (gate for zone in zones for gate, _ in closed[zone]))
            trip.by_crew = Devices(frozenset(gate for gate in gates if gate.by_crew))
        return trip.by_crew

    def withdraw(self, state: State, site: int) -> Step:
        """A planned outage, which is switched before it starts."""
        after = self._protection.trip(state, self.sites[site], NO_GATES, NO_GATES)
        outage = after.outages[-1]._replace(stages=(), elapsed=float("inf"), awaited=NO_GATES)
        after = self.known(State((*state.outages, outage), after.dark, after.fed, after.ties))
        return Step(state, after, outage, self._changes(state, after))

    def operate(self, state: State, outage: Outage, devices: Devices, hour: float) -> Step:
        """A step that depends on the load is kept for its hour of the year, in case that is asked again soon."""
        key = (state, outage, devices, hour // 1 % self.system.year_hours)
        if (step := self._recent.get(key)) is None:
            if len(self._recent) > _MOST_RECENT:
                self._recent.clear()
            isolated = self._restoration.isolated(outage, devices)
            step = self._recent[key] = self._restore(state, outage, isolated, hour, state.operated, (outage, devices))
        return step

    def clear(self, state: State, outage: Outage, hour: float) -> Step:
        return self._restore(state, outage, None, hour, state.cleared, outage)

    def loads_out(self, dark: Zones) -> set[int]:
        return set(self._loads_in(dark))

    def known(self, state: State) -> State:
        """The remembered twin of a state, which it becomes if there is none."""
        if len(state.outages) > _MOST_OUTAGES_REMEMBERED:
            return state
        key = (state.outages, state.dark, frozenset(state.fed.items()), frozenset(state.ties.items()), state.inert)
        if (twin := self._states.get(key)) is not None:
            return twin
        self._weight += _ZONES_PER_STEP + 2 * len(state.dark) + 3 * len(state.fed)
        if self._weight > self._most_weight:
            self._forget()
        self._states[key] = state
        state.remembered = True
        return state

    def _forget(self) -> None:
        """Starts afresh when memory is full. The states in use stay valid."""
        for state in self._states.values():
            state.trips.clear()
            state.operated.clear()
            state.cleared.clear()
            state.remembered = state is self.normal
        self._states = {key: state for key, state in self._states.items() if state.remembered}
        self._weight = 0

    def _fuse_saving(self, step: Step, site: int) -> Step | None:
        """The trip of the reclosers that act before this step's fuses or sectionalisers, if there are such."""
        if not self._sectionalisers.isdisjoint(step.outage.tripped):
            return self.trip(step.before, site, step.stuck | self._sectionalisers)
        if not self.saves_fuses or self.sites[site].weak or not any(gate.fuse for gate in step.outage.tripped):
            return None
        # Unless a tie is closed, the fault is fed as it is normally, and that step is remembered.
        for state in (step.before,) if step.before.ties or self.system.meshed else (self.normal, step.before):
            saving = self.trip(state, site, step.stuck, past_fuses=True)
            if not all(gate.saves_fuses for gate in saving.outage.tripped):
                return None
        return saving

    def _blink(self, trip: Step, anyway: State) -> Step:
        """A trip undone at once. The loads that are out anyway do not count as blinked."""
        if self.system.needs is None:
            changes = pack_changes(blinked=self._loads_in(trip.after.dark - anyway.dark))
        else:
            changes = pack_changes(blinked=self.loads_out(trip.after.dark) - self.loads_out(anyway.dark))
        return Step(trip.before, trip.before, trip.outage, changes, trip.stuck - self._sectionalisers)

    def _restore(
        self, state: State, old: Outage, new: Outage | None, hour: float, memory: dict[object, Step], key: object
    ) -> Step:
        after, depends_on_hour = self._restoration.replace(state, old, new, hour)
        after = self.known(after)
        step = Step(state, after, new or old, self._changes(state, after))
        if state.remembered and not depends_on_hour:
            memory[key] = step
        return step

    def _changes(self, before: State, after: State) -> bytes:
        if self.system.needs is not None:
            was, now = self.loads_out(before.dark), self.loads_out(after.dark)
            return pack_changes(lost=now - was, back=was - now)
        return pack_changes(
            lost=self._loads_in(after.dark - before.dark), back=self._loads_in(before.dark - after.dark)
        )

    def _loads_in(self, zones: Collection[int]) -> list[int]:
        loads = self._dependents
        return [load for zone in zones for load in loads[zone]]


def _dependent_loads(system: System) -> list[list[int]]:
    """For each zone, the loads that are out while it is dark."""
    if system.needs is None:
        return system.network.loads
    loads: list[list[int]] = [[] for _ in range(system.network.size)]
    for load, zones in enumerate(system.needs):
        for zone in zones:
            loads[zone].append(load)
    return loads
