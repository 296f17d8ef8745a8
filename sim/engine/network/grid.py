"""The live network that the processes act on, and the log of what they did to it."""

from collections.abc import Callable
from enum import IntEnum
from operator import attrgetter
from typing import Any

import simpy

from sim.engine.network.consequences import Consequences
from sim.engine.network.incidents import Incident, Incidents
from sim.engine.network.states import Outage, State, Step
from sim.engine.streams import Streams
from sim.model.components import Component
from sim.model.network import Gate


class Action(IntEnum):
    FAULT = 0
    SWITCHING = 1
    REPAIR = 2
    TEMPORARY_FAULT = 3
    MANUAL_RECLOSING = 4
    AUTOMATIC_RECLOSING = 5
    FUSE_SAVING_ATTEMPT = 6
    MAINTENANCE = 7
    RETURN_TO_SERVICE = 8
    GENERATOR = 9


# Looking up a member of an enum costs as much as a tenth of a timeout.
_FAULT, _SWITCHING = int(Action.FAULT), int(Action.SWITCHING)
_TRIP_FAILURE, _CLOSE_FAILURE = attrgetter("trip_failure"), attrgetter("close_failure")


class Trouble:
    """A process's hold on the outage that it caused."""

    __slots__ = ("circuit", "component", "ended", "outage", "struck")

    def __init__(self, component: int, circuit: int, struck: Step) -> None:
        self.component = component
        self.circuit = circuit
        self.struck = struck
        self.outage: Outage = struck.outage
        self.ended = False


class Grid:
    def __init__(
        self, env: simpy.Environment, consequences: Consequences, incidents: Incidents, streams: Streams
    ) -> None:
        self.env = env
        self.consequences = consequences
        self.incidents = incidents
        self._streams = streams
        self.log: list[Any] = []
        """Hour, step, component and action, over and over. A flat list is the cheapest to extend."""
        self._relief: simpy.Event | None = None

    def fail(self, component: Component, site: int, circuit: int, occurrence: int, now: float) -> Trouble:
        incident = self.incidents.around(circuit)
        state = incident.state
        step = state.trips.get(site) or self.consequences.trip(state, site)
        saves_fuses = self.consequences.saves_fuses
        if step.doubts or (saves_fuses and self.consequences.reclosing(step, site).unsure):
            step = self._tested(step, site, component, f"fault {occurrence}", temporary=False)
        if saves_fuses and (attempt := self.consequences.reclosing(step, site).before_fuse):
            self.log += (now, attempt, component.number, Action.FUSE_SAVING_ATTEMPT)
        incident.state = step.after
        self.log += (now, step, component.number, _FAULT)
        return Trouble(component.number, circuit, step)

    def flash_over(self, component: Component, site: int, circuit: int, occurrence: int) -> Trouble | None:
        """A temporary fault. It leaves trouble behind only where someone has to reclose by hand."""
        incident = self.incidents.around(circuit)
        step = incident.state.trips.get(site) or self.consequences.trip(incident.state, site)
        if step.doubts or self.consequences.reclosing(step, site).unsure:
            step = self._tested(step, site, component, f"temporary fault {occurrence}", temporary=True)
        if not step.outage.tripped:
            return None  # The component is dead.
        if blink := self.consequences.reclosing(step, site).temporary:
            self.log += (self.env.now, blink, component.number, Action.AUTOMATIC_RECLOSING)
            return None
        return self._start(incident, step, component, circuit, Action.TEMPORARY_FAULT)

    def withdraw(self, component: Component, site: int, circuit: int) -> Trouble | None:
        """Takes a component out for maintenance, unless it is already out or that would interrupt load."""
        incident = self.incidents.around(circuit)
        if not incident.state.dark.isdisjoint(component.passive.core):
            return None
        step = self.consequences.withdraw(incident.state, site)
        return None if step.changes else self._start(incident, step, component, circuit, Action.MAINTENANCE)

    def switch(self, trouble: Trouble) -> None:
        incident = self.incidents.owner[trouble.circuit]
        state, now = incident.state, self.env.now
        step = state.switched.get(trouble.outage) or self.consequences.switch(state, trouble.outage, now)
        incident.state, trouble.outage = step.after, step.outage
        self.log += (now, step, trouble.component, _SWITCHING)

    def clear(self, trouble: Trouble, action: int, now: float) -> None:
        incident = self.incidents.owner[trouble.circuit]
        state = incident.state
        step = state.cleared.get(trouble.outage) or self.consequences.clear(state, trouble.outage, now)
        incident.state, trouble.ended = step.after, True
        self.log += (now, step, trouble.component, action)
        if self._relief is not None:
            self._relief.succeed()
            self._relief = None

    def relief(self) -> simpy.Event:
        """Happens when the next outage ends."""
        self._relief = self._relief or self.env.event()
        return self._relief

    def state(self, trouble: Trouble) -> State:
        return self.incidents.owner[trouble.circuit].state

    def _start(self, incident: Incident, step: Step, component: Component, circuit: int, action: Action) -> Trouble:
        incident.state = step.after
        self.log += (self.env.now, step, component.number, action)
        return Trouble(component.number, circuit, step)

    def _tested(self, step: Step, site: int, component: Component, occasion: str, *, temporary: bool) -> Step:
        """Draws which devices fail when asked, outward from the fault. Asking one again gives the same answer."""

        def failing(gates: frozenset[Gate], demand: str, chance: Callable[[Gate], float]) -> frozenset[Gate]:
            return frozenset(
                gate
                for gate in filter(chance, gates)
                if self._streams.chance(component.table, component.row.id, occasion, demand, gate.name) < chance(gate)
            )

        while True:
            reclosing = self.consequences.reclosing(step, site)
            stuck = failing(reclosing.unsure, "trip", _TRIP_FAILURE)
            if not stuck and temporary and reclosing.before_fuse:
                return step  # The fault is gone before any fuse is asked.
            if not (stuck := stuck or failing(step.outage.tripped, "trip", _TRIP_FAILURE)):
                break
            step = self.consequences.trip(step.before, site, step.stuck | stuck)
        if refused := failing(step.outage.awaited, "close", _CLOSE_FAILURE):
            step = self.consequences.trip(step.before, site, step.stuck, refused)
        return step
