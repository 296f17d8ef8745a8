"""The life of a mobile generator: called, prepared, driving, connecting, supplying, released, returning."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import simpy
from simpy.events import ProcessGenerator

from sim.engine.hazards.storms import Storms
from sim.engine.history.log import Log
from sim.engine.network.grid import OpenOutage
from sim.engine.streams import Streams
from sim.model.schema.tables import MobileGenerator
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.results.counting.ledger import Duty

_HOURS_LOOKED_AHEAD = 24


@dataclass(eq=False)
class GeneratorCall:
    """A fault that leaves zones which switching cannot restore."""

    fault: OpenOutage
    hour: float
    zones: frozenset[int]
    answered: bool = False
    failed: set[int] = field(default_factory=set)
    """The generators that would not start here."""


@dataclass(frozen=True)
class Order:
    call: GeneratorCall
    area: list[int]
    node: str
    kw: float


class Surroundings(NamedTuple):
    env: simpy.Environment
    system: System
    streams: Streams
    storms: Storms
    log: Log


class FleetControl(Protocol):
    """What a generator asks of whoever sends it."""

    def dispatch(self) -> None: ...

    def fitting(self, unit: GeneratorUnit, order: Order) -> list[int]: ...

    def switch_over(self, unit: GeneratorUnit, island: list[int], order: Order) -> None: ...


class GeneratorUnit:
    def __init__(
        self, fleet: FleetControl, surroundings: Surroundings, number: int, row: MobileGenerator, depot: Point | None
    ) -> None:
        self._fleet = fleet
        self._env, self._system, self._streams, self._storms, self._log = surroundings
        self.number, self.row, self._depot, self._place = number, row, depot, depot
        self.order: Order | None = None
        self.island: list[int] = []
        """The zones that it supplies, the one it is connected to first."""
        self._tank_kwh = self._fuel_kwh = (row.fuel_hours or math.inf) * row.capacity_kw
        self._out = self._interrupted = False
        self.duty: Duty | None = None
        self.ticket = 0
        self._process = self._env.process(self._life())

    @property
    def available(self) -> bool:
        """On the way home it can be sent on, unless it is out of fuel."""
        return self.order is None and self._fuel_kwh > 0

    def send(self, order: Order | None, why: str) -> None:
        """Gives it a new order or none. `why` is how the old one ends."""
        self._close_duty(why)
        self.order = order
        # A second interrupt at the same instant would cut short the duty that the first one starts.
        if self._env.active_process is not self._process and not self._interrupted:
            self._interrupted = True
            self._process.interrupt()

    def supply(self, island: list[int]) -> None:
        """The network has changed what it supplies."""
        self.send(self.order if island else None, "" if island else "released")
        self.island = island

    def note(self, order: Order, what: str) -> None:
        """Logs something that happens to it in an instant."""
        now, log = self._env.now, self._log
        log.duties.append((next(log.tickets), Duty(self.number, "", now, now, order.call.fault.component, what)))

    def _life(self) -> ProcessGenerator:
        while True:
            try:
                if self.island and self.order:
                    yield from self._supplying(self.order)
                elif self.order:
                    yield from self._answering(self.order)
                elif self._out:
                    yield from self._returning()
                else:
                    yield self._env.event()
            except simpy.Interrupt:
                self._interrupted = False

    def _answering(self, order: Order) -> ProcessGenerator:
        fleet, row, cause = self._fleet, self.row, order.call.fault.component
        if not self._out:
            yield from self._doing("preparing", row.preparation_hours, cause)
        self._out = True
        yield from self._driving("travelling", self._system.positions.get(order.node), cause)
        yield from self._doing("connecting", row.setup_hours, cause)
        if (
            row.start_failure_probability
            and self._streams.chance("start", row.id, cause, round(order.call.hour, 3)) < row.start_failure_probability
        ):
            order.call.failed.add(self.number)
            self._finish(order, "failed_to_start")
        elif island := fleet.fitting(self, order):
            self._log.connections.append((order.call.hour, self._env.now))
            fleet.switch_over(self, island, order)
        else:
            self._finish(order, "released")

    def _supplying(self, order: Order) -> ProcessGenerator:
        """It runs until the load outgrows it or the fuel ends. A repair interrupts it."""
        now = self._env.now
        fits_for, fuel_for, fuel, too_much = 0.0, math.inf, self._fuel_kwh, False
        for hours, kw in self._hourly(now, _HOURS_LOOKED_AHEAD):
            if too_much := kw > self.row.capacity_kw + 1e-6:
                break
            if kw * hours >= fuel:
                fits_for = fuel_for = fits_for + fuel / (kw or 1)
                break
            fits_for, fuel = fits_for + hours, fuel - kw * hours
        yield from self._doing("supplying", min(fits_for, fuel_for), order.call.fault.component)
        if fuel_for <= fits_for:
            self._fuel_kwh = 0.0
            self._finish(order, "out_of_fuel")
        elif too_much:
            if island := self._fleet.fitting(self, order):
                self._fleet.switch_over(self, island, order)
            else:
                order.call.failed.add(self.number)
                self._finish(order, "overloaded")

    def _hourly(self, start: float, length: float) -> Iterator[tuple[float, float]]:
        """The island's load over a span, as pieces of hours and kW."""
        by_curve: dict[int, float] = {}
        for zone in self.island:
            for curve, kw in self._system.zone_kw[zone]:
                by_curve[curve] = by_curve.get(curve, 0.0) + kw
        shapes, hour, end = self._system.demand.shapes.data, math.floor(start + 1e-6), start + length
        year_hours, parts = self._system.year_hours, by_curve.items()
        while start < end:
            within, hour, total = hour % year_hours, hour + 1, 0.0
            for curve, kw in parts:
                total += kw * shapes[curve, within]
            yield (hour if hour < end else end) - start, total
            start = hour

    def _returning(self) -> ProcessGenerator:
        yield from self._driving("returning", self._depot, None)
        if not self._fuel_kwh:
            yield from self._doing("refuelling", self.row.refuel_hours, None)
        self._out, self._fuel_kwh = False, self._tank_kwh
        self._fleet.dispatch()

    def _finish(self, order: Order, why: str) -> None:
        self.note(order, why)
        self._fleet.switch_over(self, [], order)
        self.order = None
        self._fleet.dispatch()

    def _driving(self, phase: str, to: Point | None, cause: int | None) -> ProcessGenerator:
        if not self.row.speed_kmh or to is None or self._place is None:
            return
        while (trip := self._storms.trip(self._system.roads, self._place, to, self.row.speed_kmh, self._env.now))[0]:
            yield from self._doing("held_up", trip[0], cause)
        yield from self._doing(phase, trip[1], cause, (*self._place, *to, trip[1], self._storms.rages(self._env.now)))

    def _doing(self, phase: str, hours: float, cause: int | None, way: tuple[float, ...] = ()) -> ProcessGenerator:
        if hours > 0:
            now = self._env.now
            loads = tuple([load for zone in self.island for load in self._system.network.loads[zone]])
            self.duty = Duty(self.number, phase, now, now + hours, cause, way=way, loads=loads)
            self.ticket = next(self._log.tickets)
            yield self._env.timeout(hours)
            self._close_duty("")

    def _close_duty(self, why: str) -> None:
        """Settles the place and the fuel, however far the duty has come."""
        duty, self.duty, now = self.duty, None, self._env.now
        if duty is None:
            return
        duty.end, duty.outcome = now, why
        if duty.way:
            self._place = duty.place(self._system.roads, self.row.speed_kmh or 1, now)
        elif duty.loads:
            duty.kwh = sum(hours * kw for hours, kw in self._hourly(duty.start, now - duty.start))
            self._fuel_kwh = max(self._fuel_kwh - duty.kwh, 0.0)
        self._log.duties.append((self.ticket, duty))
