"""The live network. It offers a few verbs, logs what each did, and tells its listeners."""

from collections.abc import Callable
from operator import attrgetter
from typing import Protocol

import simpy

from sim.engine.history.log import Action, Log
from sim.engine.network.consequences import Consequences
from sim.engine.network.incidents import Incident, Incidents
from sim.engine.network.split_incidents import SplitIncidents
from sim.engine.network.states import Devices, Outage, State, Step, Zones, ready_within
from sim.engine.streams import Streams
from sim.model.topology.components import Component
from sim.model.topology.network import Gate

MOST_OUTAGES_MERGED = 8
FEWEST_CELLS_SPLIT = 25
"""In a network of so many cells, incidents are split once one holds more than so many outages."""

# Looking up a member of an enum costs as much as a tenth of a timeout.
_FAULT, _SWITCHING = int(Action.FAULT), int(Action.SWITCHING)
_TRIP_FAILURE, _CLOSE_FAILURE = attrgetter("trip_failure"), attrgetter("close_failure")


class OpenOutage:
    """A fault or a planned outage, for as long as it lasts. The verbs that go on with it take it."""

    __slots__ = ("circuit", "component", "ended", "first_step", "outage")

    def __init__(self, component: int, circuit: int, first_step: Step) -> None:
        self.component = component
        self.circuit = circuit
        self.first_step = first_step
        self.outage: Outage = first_step.outage
        """As far as switching has come."""
        self.ended = False


class Listener(Protocol):
    def network_changed(self, action: int, step: Step, cause: OpenOutage) -> None:
        """Is called once the step is made and logged."""


class Grid:
    def __init__(self, env: simpy.Environment, consequences: Consequences, streams: Streams, log: Log) -> None:
        self.env, self.consequences, self.system = env, consequences, consequences.system
        self.listeners: list[Listener] = []
        self._streams, self._log = streams, log.steps
        self._merged = Incidents(consequences)
        self._split: SplitIncidents | None = None
        """While there is one, it holds the state of the network in place of the merged incidents."""
        self._relief: simpy.Event | None = None

    def fail(self, component: Component, site: int, circuit: int, occurrence: int, now: float) -> OpenOutage:
        incident = self._split.around(site) if self._split else self._merged.around(circuit)
        state = incident.state
        step = state.trips.get(site) or self.consequences.trip(state, site)
        saves_fuses = self.consequences.saves_fuses
        if step.fallible or (saves_fuses and self.consequences.reclosing(step, site).unsure):
            incident, step = self._tested(incident, site, component, f"fault {occurrence}", temporary=False)
        if saves_fuses and (attempt := self.consequences.reclosing(step, site).before_fuse):
            self._log += (now, attempt, component.number, Action.FUSE_SAVING_ATTEMPT)
        fault = OpenOutage(component.number, circuit, step)
        incident.state = step.after
        self._log += (now, step, component.number, _FAULT)
        if self.listeners or self._split or not step.after.remembered:
            self._settle(incident, _FAULT, step, fault)
        return fault

    def flash_over(self, component: Component, site: int, circuit: int, occurrence: int) -> OpenOutage | None:
        """A temporary fault. It leaves an outage behind only where someone has to reclose by hand."""
        incident = self._split.around(site) if self._split else self._merged.around(circuit)
        step = incident.state.trips.get(site) or self.consequences.trip(incident.state, site)
        if step.fallible or self.consequences.reclosing(step, site).unsure:
            incident, step = self._tested(incident, site, component, f"temporary fault {occurrence}", temporary=True)
        if not step.outage.tripped:
            return None  # The component is dead.
        if blink := self.consequences.reclosing(step, site).temporary:
            self._log += (self.env.now, blink, component.number, Action.AUTOMATIC_RECLOSING)
            return None
        return self._start(incident, step, component, circuit, Action.TEMPORARY_FAULT)

    def withdraw(self, component: Component, site: int, circuit: int) -> OpenOutage | None:
        """Takes a component out for maintenance, unless it is already out or that would interrupt load."""
        incident = self._split.around(site) if self._split else self._merged.around(circuit)
        if not incident.state.dark.isdisjoint(component.passive.core):
            return None
        step = self.consequences.withdraw(incident.state, site)
        return None if step.changes else self._start(incident, step, component, circuit, Action.MAINTENANCE)

    def operate(self, cause: OpenOutage, devices: Devices) -> None:
        """Opens those of these devices that isolate the outage, and closes those ties that then restore load."""
        outage, now = cause.outage, self.env.now
        incident = self._split.of(outage) if self._split else self._merged.owner[cause.circuit]
        state = incident.state
        step = state.operated.get((outage, devices)) or self.consequences.operate(state, outage, devices, now)
        incident.state, cause.outage = step.after, step.outage
        self._log += (now, step, cause.component, _SWITCHING)
        if self.listeners or self._split:
            self._settle(incident, _SWITCHING, step, cause)

    def clear(self, cause: OpenOutage, action: int, now: float) -> None:
        """Ends the outage, and returns to normal whatever it alone kept dark or back-fed."""
        incident = self._split.of(cause.outage) if self._split else self._merged.owner[cause.circuit]
        state = incident.state
        step = state.cleared.get(cause.outage) or self.consequences.clear(state, cause.outage, now)
        incident.state, cause.ended = step.after, True
        self._log += (now, step, cause.component, action)
        if self._relief is not None:
            self._relief.succeed()
            self._relief = None
        if self.listeners or self._split:
            self._settle(incident, action, step, cause)

    def relief(self) -> simpy.Event:
        """Happens when the next outage ends."""
        self._relief = self._relief or self.env.event()
        return self._relief

    def state_around(self, cause: OpenOutage) -> State:
        """It holds all that switching for this outage can change."""
        return (self._split.of(cause.outage) if self._split else self._merged.owner[cause.circuit]).state

    def look_ahead(self, cause: OpenOutage, devices: Devices) -> Step:
        """What `operate` would do now. Nothing is changed."""
        state, outage = self.state_around(cause), cause.outage
        return state.operated.get((outage, devices)) or self.consequences.operate(state, outage, devices, self.env.now)

    def after_all_stages(self, cause: OpenOutage) -> State:
        """What all switching would leave, if nothing else happened meanwhile. Nothing is changed."""
        state, outage, now = self.state_around(cause), cause.outage, self.env.now
        while outage.stages:
            devices = ready_within(outage.stages[0])
            step = state.operated.get((outage, devices)) or self.consequences.operate(
                state, outage, devices, now + outage.stages[0]
            )
            state, outage = step.after, step.outage
        if self.system.scenario.crews_switch:
            return self.consequences.operate(state, outage, self.consequences.by_crew(cause.first_step), now).after
        return state

    def state_at(self, zone: int) -> State:
        """It tells whether this zone is dark, back-fed or faulted."""
        if self._split:
            return self._split.state_at(zone)
        incident = self._merged.owner.get(self.system.circuits.of_zone[zone])
        return incident.state if incident else self.consequences.normal

    def dark_among(self, zones: Zones, cause: OpenOutage) -> Zones:
        """Of zones that this outage concerns."""
        return self._split.dark_among(zones) if self._split else zones & self._merged.owner[cause.circuit].state.dark

    def states(self) -> list[State]:
        """Together they are the whole network's."""
        return [incident.state for incident in set((self._split or self._merged).owner.values())]

    def _start(self, incident: Incident, step: Step, component: Component, circuit: int, action: Action) -> OpenOutage:
        cause, incident.state = OpenOutage(component.number, circuit, step), step.after
        self._log += (self.env.now, step, component.number, action)
        self._settle(incident, action, step, cause)
        return cause

    def _settle(self, incident: Incident, action: int, step: Step, cause: OpenOutage) -> None:
        if self._split:
            self._split.keep(incident)
            if not self._split.owner:
                self._split, self._merged = None, Incidents(self.consequences)
        elif len(step.after.outages) > MOST_OUTAGES_MERGED and self.consequences.cells.count >= FEWEST_CELLS_SPLIT:
            self._split = SplitIncidents(self.consequences, self.states())
        for listener in self.listeners:
            listener.network_changed(action, step, cause)

    def _tested(
        self, incident: Incident, site: int, component: Component, occasion: str, *, temporary: bool
    ) -> tuple[Incident, Step]:
        step = self._with_failures(incident.state, site, component, occasion, temporary=temporary)
        if step.stuck and self._split:  # The fault has passed the breaker that bounds its cell.
            incident = self._split.around(site, with_busbars=True)
            step = self._with_failures(incident.state, site, component, occasion, temporary=temporary)
        return incident, step

    def _with_failures(self, state: State, site: int, component: Component, occasion: str, *, temporary: bool) -> Step:
        """Draws which devices fail when asked, outward from the fault. Asking one again gives the same answer."""

        def failing(gates: frozenset[Gate], demand: str, chance: Callable[[Gate], float]) -> frozenset[Gate]:
            return frozenset(
                gate
                for gate in filter(chance, gates)
                if self._streams.chance(component.table, component.row.id, occasion, demand, gate.name) < chance(gate)
            )

        step = self.consequences.trip(state, site)
        while True:
            reclosing = self.consequences.reclosing(step, site)
            stuck = failing(reclosing.unsure, "trip", _TRIP_FAILURE)
            if not stuck and temporary and reclosing.before_fuse:
                return step  # The fault is gone before any fuse is asked.
            if not (stuck := stuck or failing(step.outage.tripped, "trip", _TRIP_FAILURE)):
                break
            step = self.consequences.trip(state, site, step.stuck | stuck)
        if refused := failing(step.outage.awaited, "close", _CLOSE_FAILURE):
            step = self.consequences.trip(state, site, step.stuck, refused)
        return step
