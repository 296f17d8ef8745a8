"""Sends mobile generators to faults, and keeps their islands apart from what the network supplies."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import simpy

from sim.engine.hazards.weather import Storms
from sim.engine.network.consequences import Consequences
from sim.engine.network.grid import Action, Grid, Trouble
from sim.engine.network.incidents import Incidents
from sim.engine.network.states import State, Step
from sim.engine.response.generators import Call, Generator, Order
from sim.engine.response.islands import Islands
from sim.engine.streams import Streams
from sim.model.components import Component
from sim.model.geography import Point
from sim.model.vehicles import generator_precedence
from sim.results.ledger import Duty, loads_back, pack_changes

# A generator on its way is sent elsewhere only for this many times the load, so that it does not dither.
_WORTH_REDIRECTING = 1.5


class Fleet(Grid):
    """A grid with generators. To the network an island stays dark; only its loads are spared."""

    def __init__(
        self,
        env: simpy.Environment,
        consequences: Consequences,
        incidents: Incidents,
        streams: Streams,
        storms: Storms,
        parking: Mapping[str, Point | None],
        islands: Islands,
    ) -> None:
        super().__init__(env, consequences, incidents, streams)
        self.system, self.streams, self.storms = consequences.system, streams, storms
        self._islands = islands
        self.duties: list[Duty] = []
        self.call_outs: list[float] = []
        self.connections: list[tuple[float, float]] = []
        """The hour of each fault that got a generator, and the hour at which it supplied."""
        self.missed: list[float] = []
        self._calls: list[Call] = []
        self._largest_kw = max(row.capacity_kw for row in self.system.scenario.mobile_generators)
        self._by_load = self.system.scenario.defaults.generator_dispatch == "most_load"
        rows = enumerate(self.system.scenario.mobile_generators)
        self._units = [
            Generator(self, number, row, parking[row.id])
            for number, row in sorted(rows, key=lambda pair: generator_precedence(pair[1], self.system.positions))
        ]

    def fail(self, component: Component, site: int, circuit: int, occurrence: int, now: float) -> Trouble:
        trouble = super().fail(component, site, circuit, occurrence, now)
        self._follow_network(trouble.outage.struck)
        step = trouble.struck
        if zones := (step.outage.region | (step.after.dark - step.before.dark)) - step.outage.core:
            state, outage = step.after, step.outage
            while outage.stages:
                later = state.switched.get(outage) or self.consequences.switch(state, outage, now + outage.stages[0])
                state, outage = later.after, later.outage
            call = Call(trouble, now, zones & state.dark)
            if self._islands.any_fits(self._waiting(call.zones, set()), now, self._largest_kw):
                self._calls.append(call)
                self.dispatch()
        return trouble

    def switch(self, trouble: Trouble) -> None:
        super().switch(trouble)
        self._follow_network(frozenset())

    def clear(self, trouble: Trouble, action: int, now: float) -> None:
        super().clear(trouble, action, now)
        self._follow_network(frozenset())
        for call in [call for call in self._calls if call.trouble is trouble]:
            self._calls.remove(call)
            self.missed += [now] * (not call.answered)
            for unit in self._units:
                if unit.order and unit.order.call is call and not unit.island:
                    unit.send(None, "recalled")
        self.dispatch()

    def supplied_loads(self) -> set[int]:
        return {load for unit in self._units for load in self.loads_in(unit.island)}

    def loads_in(self, zones: Iterable[int]) -> tuple[int, ...]:
        loads = self.system.network.loads
        return tuple([load for zone in zones for load in loads[zone]])

    def dispatch(self) -> None:
        """Under `first_come` the oldest call goes first. Under `most_load` the largest does, and may redirect."""
        while self._calls:
            units = [u for u in self._units if u.available or (self._by_load and u.order and not u.island)]
            offers: list[tuple[object, int, Generator, Order]] = []
            for age, call in enumerate(self._calls):
                for unit in units:
                    if unit.order and unit.order.call is call:
                        continue
                    order = self._offer(unit, call)
                    if order and (unit.order is None or order.kw > _WORTH_REDIRECTING * unit.order.kw):
                        rank = (
                            unit.order is not None,
                            0 if self._by_load else age,
                            -round(order.kw, 6),
                            self._away(unit, order),
                        )
                        offers.append((rank, len(offers), unit, order))
            if not offers:
                return
            _, _, unit, order = min(offers)
            order.call.answered = True
            self.call_outs.append(self.env.now)
            unit.send(order, "redirected" if unit.order else "")
            self.duties.append(
                Duty(unit.number, "", self.env.now, self.env.now, order.call.trouble.component, "called")
            )

    def fitting(self, unit: Generator, order: Order) -> list[int]:
        """What it can carry at this hour from where it is connected."""
        connection = (
            unit.island[0] if unit.island else next(zone for zone in order.area if zone in self.system.connection_nodes)
        )
        zones = self._waiting(unit.island or order.call.zones, self._taken(unit))
        return self._islands.heaviest(zones, self.env.now, unit.row.capacity_kw, connection)[0]

    def switch_over(self, unit: Generator, island: list[int], order: Order) -> None:
        was, now = set(self.loads_in(unit.island)), set(self.loads_in(island))
        unit.island, state = island, self.consequences.normal
        if was != now:
            step = Step(state, state, order.call.trouble.outage, pack_changes(lost=was - now, back=now - was))
            self.log += (self.env.now, step, order.call.trouble.component, Action.GENERATOR)

    def _follow_network(self, struck: frozenset[int]) -> None:
        """Amends the last step: the network takes over an island's loads unnoticed, and a fault in it drops them."""
        returned: set[int] = set()
        dropped: list[int] = []
        for unit in self._units:
            if not unit.island:
                continue
            dark = [zone for zone in unit.island if zone in self._state(zone).dark]
            if len(dark) == len(unit.island) and struck.isdisjoint(dark):
                continue
            kept = unit.island[:1] if unit.island[0] in dark and unit.island[0] not in struck else []
            for zone in kept:
                kept += {
                    z for _, z in self.system.network.closed[zone] if z in dark and z not in struck and z not in kept
                }
            if len(kept) < len(unit.island):
                returned.update(self.loads_in(zone for zone in unit.island if zone not in dark))
                dropped += self.loads_in(zone for zone in dark if zone not in kept)
                unit.supply(kept)
        if returned or dropped:
            step: Step = self.log[-3]
            changes = pack_changes(back=set(loads_back(step.changes)) - returned) if returned else step.changes
            self.log[-3] = replace(step, changes=changes + pack_changes(lost=dropped))

    def _offer(self, unit: Generator, call: Call) -> Order | None:
        if unit.number in call.failed or not (waiting := self._waiting(call.zones, self._taken(unit))):
            return None
        area, kw = self._islands.heaviest(waiting, self.env.now, unit.row.capacity_kw)
        nodes = self.system.connection_nodes
        return Order(call, area, next(nodes[zone] for zone in area if zone in nodes), kw) if area else None

    def _taken(self, besides: Generator) -> set[int]:
        return {
            zone
            for unit in self._units
            if unit.order and unit is not besides
            for zone in unit.island or unit.order.area
        }

    def _waiting(self, zones: Iterable[int], taken: set[int]) -> list[int]:
        """The zones that are dark and sound. Connecting a generator includes opening the switches around them."""
        return [zone for zone in zones if zone not in taken and zone in self._state(zone).sound_dark()]

    def _state(self, zone: int) -> State:
        incident = self.incidents.owner.get(self.system.circuits.of_zone[zone])
        return incident.state if incident else self.consequences.normal

    def _away(self, unit: Generator, order: Order) -> float:
        positions, row = self.system.positions, unit.row
        return math.dist(positions[row.depot], positions[order.node]) if row.depot and row.speed_kmh else 0.0
