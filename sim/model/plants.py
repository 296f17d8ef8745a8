"""What can supply power, how much at each hour, and the outages that take some of it away."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sim.model.arrays import Floats
from sim.model.demand import curve_factors
from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Generator
from sim.model.topology.components import Component, Site, yearly_rates

WEEK_HOURS = 168
_NOWHERE = Site(frozenset(), frozenset(), trips=False)


@dataclass(frozen=True, eq=False)
class Plant:
    table: str
    id: str
    node: str
    capacity_mw: float
    """Infinite for a source without a limit."""
    min_mw: float = 0.0
    output_mw: float | None = None
    """At peak load. Without it, it shares what is lacking."""
    weather: Floats | None = None
    """The share of its capacity that wind or sun allow at each hour."""
    calendar: Floats | None = None
    """By hour, 0 during planned outages and otherwise 1."""

    @property
    def profile(self) -> Floats | None:
        if self.weather is None or self.calendar is None:
            return self.calendar if self.weather is None else self.weather
        return self.weather * self.calendar


@dataclass(frozen=True, eq=False)
class PlantOutage:
    """One cause of lost capacity. A plant's causes come and go independently, and the worst in force counts."""

    component: Component
    plant: int
    kind: Literal["fault", "derating", "maintenance"]
    left_mw: float = 0.0


def capacity_kw(unit: Generator) -> float:
    """A generator without a capacity can be turned down from its output, but not up."""
    return max(unit.output_kw or 0.0, 0.0) if unit.capacity_kw is None else unit.capacity_kw


def list_plants(scenario: Scenario, year_hours: int) -> list[Plant]:
    """The generators first, in the order of `power_units`."""
    curves = {curve.id: curve for curve in scenario.curves}
    plants = [
        Plant(
            "generators",
            unit.id,
            unit.node,
            capacity_kw(unit) / 1000,
            max(unit.min_kw, 0) / 1000,
            None if unit.output_kw is None else max(unit.output_kw, 0) / 1000,
            curve_factors(curves[unit.curve], year_hours) if unit.curve else None,
            _calendar(unit, year_hours),
        )
        for unit in scenario.power_units
    ]
    plants += [
        Plant("sources", row.id, row.node, math.inf if row.capacity_kw is None else row.capacity_kw / 1000)
        for row in scenario.sources
    ]
    infeeds = (row for row in scenario.injections if row.output_kw > 0)
    return plants + [Plant("injections", r.id, r.node, r.output_kw / 1000, 0.0, r.output_kw / 1000) for r in infeeds]


def list_plant_outages(scenario: Scenario, others: list[Component]) -> list[PlantOutage]:
    """Their components are numbered after the network's. A unit's faults and maintenance share one."""
    outages: list[PlantOutage] = []
    taken, number = {other.row.id for other in others}, len(others)
    for plant, unit in enumerate(scenario.power_units):
        name = f"generator {unit.id}" if unit.id in taken else unit.id
        component = Component(
            number,
            "generators",
            unit,
            name,
            yearly_rates(unit)[0],
            0.0,
            scenario.repair_distribution(unit),
            _NOWHERE,
            _NOWHERE,
        )
        fails = bool(unit.failures_per_year or unit.weibull_shape)
        outages += [PlantOutage(component, plant, "fault")] * fails
        outages += [PlantOutage(component, plant, "maintenance")] * bool(unit.maintenance_per_year)
        number += fails or bool(unit.maintenance_per_year)
        states = zip(unit.derated_kw or (), unit.deratings_per_year or (), unit.derated_hours or (), strict=True)
        for kw, per_year, hours in states:
            suffix = f" at {kw / 1000:g} MW"
            row = Failing(id=unit.id + suffix, failures_per_year=per_year, repair_hours=hours)
            derating = replace(
                component,
                number=number,
                row=row,
                name=name + suffix,
                failures_per_year=per_year,
                repair_distribution="exponential",
            )
            outages.append(PlantOutage(derating, plant, "derating", kw / 1000))
            number += 1
    return outages


def planned_outages(unit: Generator, year_hours: int) -> list[tuple[int, int]]:
    """The first hour of each, and the hour after its last. One that passes the year's end goes on at its start."""
    spans = []
    for week, weeks in zip(unit.maintenance_start_week or (), unit.maintenance_weeks or (), strict=True):
        start = round((week - 1) * WEEK_HOURS)
        end = start + round(weeks * WEEK_HOURS)
        spans += [(start, min(end, year_hours))] + [(0, end - year_hours)] * (end > year_hours)
    return sorted(spans)


def _calendar(unit: Generator, year_hours: int) -> Floats | None:
    if not unit.maintenance_start_week:
        return None
    running = np.ones(year_hours)
    for start, end in planned_outages(unit, year_hours):
        running[start:end] = 0
    return running


def transfer_stages(scenario: Scenario) -> dict[int, list[tuple[float, float]]]:
    """By load, the hours and the MW of each stage in turn."""
    numbers = {load.id: number for number, load in enumerate(scenario.loads)}
    stages: dict[int, list[tuple[float, float]]] = {}
    for row in scenario.transfers:
        stages.setdefault(numbers[row.load], []).append((row.hours, row.capacity_kw / 1000))
    return stages
