"""What an area's sections draw and are worth at one level of load, and whether a plan keeps within the capacities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.restoration.area import DARK, Area, Plan

ROUNDING_KW = 1e-6
# One whole number ranks plans by damage, then customers, then operations. Each unit dwarfs the next, and the last is
# above the rounding of the first.
_ALL_DAMAGE, _ALL_CUSTOMERS, _CUSTOMER, OPERATION = 2**80, 2**60, 2**46, 2**34
_LOAD_WITHOUT_CUSTOMERS = 1 / 64
"""As a share of a customer, so that it is still worth some switching."""
ByCurve = list[tuple[int, float]]


@dataclass(frozen=True)
class Loading:
    kw: list[float]
    worth: list[int]
    """By section, as is `kw`."""
    capacity_kw: list[float]
    """By limit. An island's is what its sources have to spare."""

    def score(self, area: Area, plan: Plan) -> int:
        restored = sum(worth for worth, way in zip(self.worth, plan, strict=True) if way != DARK)
        return restored - OPERATION * area.operations(plan)

    def carried(self, area: Area, plan: Plan) -> list[float]:
        """The kW on each limit."""
        return Growth(area, self, plan).carried

    def holds(self, area: Area, plan: Plan) -> bool:
        growth = Growth(area, self, plan)
        return not any(map(growth.exceeds, range(len(self.capacity_kw))))


class Growth:
    """A plan in the making, with what each limit carries.

    A limit that demand has outgrown since it was loaded may keep what it has, but takes nothing new.
    """

    def __init__(self, area: Area, loading: Loading, plan: Plan) -> None:
        self._area, self._loading, self.plan = area, loading, list(plan)
        self.carried = [0.0] * len(loading.capacity_kw)
        self._newcomers = [0] * len(loading.capacity_kw)
        for section, way in enumerate(plan):
            self._charge(section, area.limits(plan, way), 1)

    def take(self, section: int, way: int) -> bool:
        """Feeds a dark section, if there is room for it."""
        limits = self._area.limits(self.plan, way)
        self._charge(section, limits, 1)
        if any(map(self.exceeds, limits)):
            self._charge(section, limits, -1)
            return False
        self.plan[section] = way
        return True

    def release(self, section: int) -> None:
        """Undoes the last `take` that is not undone yet."""
        self._charge(section, self._area.limits(self.plan, self.plan[section]), -1)
        self.plan[section] = DARK

    def exceeds(self, limit: int) -> bool:
        return self._newcomers[limit] > 0 and self.carried[limit] > self._loading.capacity_kw[limit] + ROUNDING_KW

    def _charge(self, section: int, limits: list[int], sign: int) -> None:
        if kw := self._loading.kw[section]:
            before = self._area.present_limits[section]
            for limit in limits:
                self.carried[limit] += sign * kw
                self._newcomers[limit] += sign * (limit not in before)


class Stakes:
    """What depends on each zone. A load that needs several zones counts for each of them."""

    def __init__(self, system: System) -> None:
        network, demand = system.network, system.demand
        self.loads: dict[int, list[int]] = {}
        for load, needed in enumerate(system.needs or ([zone] for zone in network.load_zone)):
            for zone in needed:
                self.loads.setdefault(zone, []).append(load)
        self._connected, self._curve = network.loads, demand.curve.tolist()
        self._kw = demand.average_kw.tolist()
        self._damage = (demand.average_kw * _damage_per_kwh(system)).tolist()
        self._customers = [count or _LOAD_WITHOUT_CUSTOMERS for count in demand.customers.tolist()]

    def kw(self, zones: Sequence[int]) -> ByCurve:
        return self._by_curve([load for zone in zones for load in self._connected[zone]], self._kw)

    def damage(self, zones: Sequence[int]) -> ByCurve:
        return self._by_curve(self._dependent(zones), self._damage)

    def customers(self, zones: Sequence[int]) -> float:
        return sum(self._customers[load] for load in self._dependent(zones))

    def _dependent(self, zones: Sequence[int]) -> list[int]:
        return list({load for zone in zones for load in self.loads.get(zone, ())})

    def _by_curve(self, loads: list[int], amounts: list[float]) -> ByCurve:
        parts: dict[int, list[float]] = {}
        for load in loads:
            parts.setdefault(self._curve[load], []).append(amounts[load])
        return [(curve, math.fsum(values)) for curve, values in parts.items()]


class AreaDemand:
    """An area's loads, ready to be weighed at any hour."""

    def __init__(self, area: Area, stakes: Stakes) -> None:
        self._kw = [stakes.kw(zones) for zones in area.sections]
        self._damage = [stakes.damage(zones) for zones in area.sections]
        customers = [stakes.customers(zones) for zones in area.sections]
        unit = min(_CUSTOMER, _ALL_CUSTOMERS // math.ceil(sum(customers) or 1))
        self._customers = [int(count * unit) for count in customers]
        self._tie_kw = [way.tie.capacity_kw for way in area.ways]
        self.curves = sorted({curve for parts in self._kw + self._damage for curve, _ in parts})

    def at(self, factors: Sequence[float], spare_kw: Sequence[float]) -> Loading:
        """`factors` are by curve, and `spare_kw` by the area's islands."""
        damage = [weighted(parts, factors) for parts in self._damage]
        total = math.fsum(damage) or 1
        worth = [int(part / total * _ALL_DAMAGE) + rest for part, rest in zip(damage, self._customers, strict=True)]
        return Loading([weighted(parts, factors) for parts in self._kw], worth, [*self._tie_kw, *spare_kw])


def weighted(parts: ByCurve, factors: Sequence[float]) -> float:
    """An exact sum, since the order of the curves follows their names."""
    return math.fsum([amount * factors[curve] for curve, amount in parts])


def _damage_per_kwh(system: System) -> Floats:
    """One for all where nothing has a price.

    A cost by duration counts with its slope between the default switching time and the mean repair time, which is the
    part of it that back-feed saves.
    """
    demand = system.demand
    damage = demand.damage_per_kwh.copy()
    if demand.damage_functions:
        failing = [component for component in system.components if component.repair_hours]
        rates = [component.failures_per_year or 1e-9 for component in failing]
        hours = math.fsum(rate * component.repair_hours for rate, component in zip(rates, failing, strict=True))
        repair = round(hours / (math.fsum(rates) or 1), 6) or 1.0
        switching = min(system.scenario.defaults.switching_hours, repair / 2)
        for number, function in enumerate(demand.damage_functions):
            early, late = function(np.array([switching, repair]))
            damage[demand.damage_function == number] = (late - early) / (repair - switching)
    return damage if damage.any() else np.ones(len(damage))
