"""Sends mobile generators to faults. To the network an island stays dark; only its loads are spared."""

import math
from collections.abc import Iterable, Mapping

from sim.engine.hazards.storms import Storms
from sim.engine.history.log import ENDS, Action, Log
from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import NO_ZONES, Step, Zones
from sim.engine.response.generators import GeneratorCall, GeneratorUnit, Order, Surroundings
from sim.engine.response.islands import IslandChooser
from sim.engine.response.policies import GENERATOR_RULES
from sim.engine.streams import Streams
from sim.model.checks.vehicles import generator_precedence
from sim.model.surroundings.geography import Point
from sim.results.counting.ledger import Duty, pack_changes


class Fleet:
    def __init__(
        self,
        grid: Grid,
        streams: Streams,
        storms: Storms,
        log: Log,
        parking: Mapping[str, Point | None],
        islands: IslandChooser,
    ) -> None:
        self._grid, self._env, self._system, self._log, self._islands = grid, grid.env, grid.system, log, islands
        scenario, positions = self._system.scenario, self._system.positions
        self.spared: set[int] = set()
        """The loads that the network has cut off, and that have supply thanks to a generator."""
        self._calls: list[GeneratorCall] = []
        self._largest_kw = max(row.capacity_kw for row in scenario.mobile_generators)
        self._rule = GENERATOR_RULES[scenario.defaults.generator_dispatch]
        rows = sorted(enumerate(scenario.mobile_generators), key=lambda pair: generator_precedence(pair[1], positions))
        surroundings = Surroundings(grid.env, self._system, streams, storms, log)
        self._units = [GeneratorUnit(self, surroundings, number, row, parking[row.id]) for number, row in rows]

    def network_changed(self, action: int, step: Step, cause: OpenOutage) -> None:
        failed = action == Action.FAULT
        if self.spared or any(unit.island for unit in self._units):
            cut = [self._follow(unit, step.outage.struck if failed else NO_ZONES) for unit in self._units]
            if any(cut) or self._system.needs is not None:
                self._log_spared(Action.HANDOVER, cause)
        if failed:
            self._call_for(cause)
        elif action in ENDS:
            self._call_off(cause)

    def open_duties(self) -> list[tuple[int, Duty]]:
        """Those under way, each with its ticket. They are not in the log yet."""
        return [(unit.ticket, unit.duty) for unit in self._units if unit.duty]

    def dispatch(self) -> None:
        rank_of, redirects_for = self._rule
        while self._calls:
            units = [u for u in self._units if u.available or (redirects_for and u.order and not u.island)]
            offers: list[tuple[object, int, GeneratorUnit, Order]] = []
            for place, call in enumerate(self._calls if units else ()):
                for unit in units:
                    if unit.order and unit.order.call is call:
                        continue
                    order = self._offer(unit, call)
                    if order and (unit.order is None or order.kw > (redirects_for or math.inf) * unit.order.kw):
                        rank = (unit.order is not None, rank_of(place, round(order.kw, 6)), self._away(unit, order))
                        offers.append((rank, len(offers), unit, order))
            if not offers:
                return
            _, _, unit, order = min(offers)
            order.call.answered = True
            self._log.call_outs.append(self._env.now)
            unit.send(order, "redirected" if unit.order else "")
            unit.note(order, "called")

    def fitting(self, unit: GeneratorUnit, order: Order) -> list[int]:
        """What it can carry at this hour from where it is connected."""
        nodes = self._system.connection_nodes
        connection = unit.island[0] if unit.island else next(zone for zone in order.area if zone in nodes)
        zones = self._waiting(unit.island or order.call.zones, self._taken(unit))
        return self._islands.heaviest(zones, self._env.now, unit.row.capacity_kw, connection)[0]

    def switch_over(self, unit: GeneratorUnit, island: list[int], order: Order) -> None:
        unit.island = island
        self._log_spared(Action.GENERATOR, order.call.fault)

    def _call_for(self, fault: OpenOutage) -> None:
        """Where an essential load lies in the fault itself, no generator would help anybody."""
        step, now = fault.first_step, self._env.now
        zones = (step.outage.region | (step.after.dark - step.before.dark)) - step.outage.core
        if not zones.isdisjoint(self._islands.served) and step.outage.core.isdisjoint(self._system.essential_zones):
            call = GeneratorCall(fault, now, zones & self._grid.after_all_stages(fault).dark)
            if self._islands.any_fits(self._waiting(call.zones, self._islands.beyond_all), now, self._largest_kw):
                self._calls.append(call)
                self.dispatch()

    def _call_off(self, fault: OpenOutage) -> None:
        for call in [call for call in self._calls if call.fault is fault]:
            self._calls.remove(call)
            self._log.missed_calls += [self._env.now] * (not call.answered)
            for unit in self._units:
                if unit.order and unit.order.call is call and not unit.island:
                    unit.send(None, "recalled")
        self.dispatch()

    def _follow(self, unit: GeneratorUnit, struck: Zones) -> bool:
        """An island loses what the network takes back or a fault strikes, and all beyond. Says whether it did."""
        dark = [zone for zone in unit.island if zone in self._grid.state_at(zone).dark]
        if len(dark) == len(unit.island) and struck.isdisjoint(dark):
            return False
        closed = self._system.network.closed
        kept = unit.island[:1] if unit.island[0] in dark and unit.island[0] not in struck else []
        for zone in kept:
            kept += {other for _, other in closed[zone] if other in dark and other not in struck and other not in kept}
        unit.supply(kept)
        return True

    def _log_spared(self, action: Action, cause: OpenOutage) -> None:
        was, self.spared = self.spared, self._spared_now()
        if was != self.spared:
            normal, changes = self._grid.consequences.normal, pack_changes(was - self.spared, self.spared - was)
            self._log.steps += (self._env.now, Step(normal, normal, cause.outage, changes), cause.component, action)

    def _spared_now(self) -> set[int]:
        """A shedding scheme does not reach a load on an island. An essential load there keeps all others going."""
        system, islanded = self._system, frozenset(zone for unit in self._units for zone in unit.island)
        concerned = self._grid.consequences.loads_out(islanded)
        if system.needs is None:
            return concerned

        def is_supplied(load: int) -> bool:
            return system.network.load_zone[load] in islanded or not any(
                zone in self._grid.state_at(zone).dark for zone in system.direct_needs[load]
            )

        return set(filter(is_supplied, concerned)) if all(map(is_supplied, system.essential_loads)) else set()

    def _offer(self, unit: GeneratorUnit, call: GeneratorCall) -> Order | None:
        if unit.number in call.failed or not (waiting := self._waiting(call.zones, self._taken(unit))):
            return None
        essential = next((zone for zone in self._system.essential_zones if zone in waiting), None)
        area, kw = self._islands.heaviest(waiting, self._env.now, unit.row.capacity_kw, essential)
        nodes = self._system.connection_nodes
        return Order(call, area, next(nodes[zone] for zone in area if zone in nodes), kw) if area else None

    def _taken(self, besides: GeneratorUnit) -> set[int]:
        """The zones that other generators have, or that this one does not serve."""
        others = (unit for unit in self._units if unit is not besides)
        taken = {zone for unit in others if unit.order for zone in unit.island or unit.order.area}
        return taken | beyond if (beyond := self._islands.beyond[besides.number]) else taken

    def _waiting(self, zones: Iterable[int], taken: set[int]) -> list[int]:
        """The zones that are dark and sound. Connecting a generator includes opening the switches around them."""
        state_at = self._grid.state_at
        return [zone for zone in zones if zone not in taken and zone in state_at(zone).sound_dark()]

    def _away(self, unit: GeneratorUnit, order: Order) -> float:
        positions, row = self._system.positions, unit.row
        return math.dist(positions[row.depot], positions[order.node]) if row.depot and row.speed_kmh else 0.0
