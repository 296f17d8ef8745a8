"""Failure events, the terms that the classical indices are sums of."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from sim.analytic.wear_out import wear_outs_per_year
from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.model.topology.components import Component, Site
from sim.model.topology.network import Gate

Mode = Literal["permanent", "passive", "temporary", "maintenance"]
Restoration = Literal["repair", "generator", "switching", "reclosing", "automatic"]


@dataclass(frozen=True, slots=True)
class FailureEvent:
    """One way to interrupt some loads, all for the same time."""

    components: tuple[int, ...]
    modes: tuple[Mode, ...]
    stuck: tuple[str, ...]
    per_year: float
    hours: float
    sd_hours: float
    restoration: Restoration
    loads: Ints
    clearing_chance: float = 1.0
    """The probability, already part of the rate, that the protection acts in this way."""
    occasion: object = None
    """Shared by the events that are one fault seen from different loads."""
    stranded: frozenset[int] = frozenset()
    """The sound zones that no switching restores. Given only where there are mobile generators."""
    unaided: tuple[float, ...] = ()
    """With `stranded`, where loads need more than their own zones: by load, when switching ends its direct needs."""
    fed: frozenset[tuple[int, Gate]] = frozenset()
    """Each back-fed zone with its tie. Given in an occasion's first event, where generators may restart."""


@dataclass(frozen=True, slots=True)
class IslandedEvent:
    """One way to leave loads on an island that cannot carry them. The amounts are yearly, for each of the loads."""

    components: tuple[int, ...]
    modes: tuple[Mode, ...]
    stuck: tuple[str, ...]
    restoration: Restoration
    loads: Ints
    frequency: Floats
    """Without the times that the load was dark first, which a `FailureEvent` counts."""
    duration_hours: Floats
    eens_mwh: Floats


@dataclass
class PartEvents:
    events: list[FailureEvent] = field(default_factory=list)
    all_out: list[FailureEvent] = field(default_factory=list)
    """The ways to lose every load of the part at once, each until the first load is back."""
    crew_jobs: float = 0.0
    crew_hours: float = 0.0
    """Both a year, where crews switch."""

    def add_crew_job(self, per_year: float, hours: float) -> None:
        self.crew_jobs, self.crew_hours = self.crew_jobs + per_year, self.crew_hours + per_year * hours


@dataclass(frozen=True, eq=False)
class FailureMode:
    component: Component
    mode: Mode
    site: Site
    per_year: float
    by_weather: Floats
    """Failures per hour in each state of the weather."""

    @property
    def hours(self) -> float:
        return (
            (self.component.row.maintenance_hours or 0.0) if self.mode == "maintenance" else self.component.repair_hours
        )


def permanent_per_year(system: System, component: Component) -> float:
    return component.failures_per_year + wear_outs_per_year(component.row, system.scenario.ageing)


def failure_modes(system: System, component: Component) -> Iterator[FailureMode]:
    row, factors = component.row, system.climate.rate_factors(component.row.adverse_fraction) / system.year_hours
    permanent = permanent_per_year(system, component)
    own = component.failures_per_year - component.wind_per_year  # Wind and wear know nothing of the weather's state.
    by_weather = own * factors + (permanent - own) / system.year_hours
    passive = row.passive_fraction if component.active != component.passive else 0.0
    if permanent and not passive:
        yield FailureMode(component, "permanent", component.active, permanent, by_weather)
    elif permanent and passive < 1:
        yield FailureMode(
            component, "permanent", component.active, permanent * (1 - passive), by_weather * (1 - passive)
        )
    if permanent and passive:
        yield FailureMode(component, "passive", component.passive, permanent * passive, by_weather * passive)
    if rate := component.temporary_per_year:
        yield FailureMode(component, "temporary", component.active, rate, rate * factors)
    if rate := row.maintenance_per_year:
        yield FailureMode(component, "maintenance", component.maintenance, rate, np.zeros(len(factors)))
