"""Plays samples of one storm. A sample's number chooses its faults, whatever the crews."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.engine.block import Engine
from sim.engine.hazards.agenda import Agenda
from sim.engine.hazards.forecast import ForecastStorm
from sim.engine.history.played import Played
from sim.model.arrays import Floats, Ints
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.studies.forecast.storm import StormOnNetwork

_YEARS_PLAYED = 2
"""A storm may start on New Year's Eve."""


class StormOutcome(NamedTuple):
    faults: float
    customer_hours: float
    peak_customers_out: float
    hours_to_restore: float
    interruption_cost: float


class StormSample(NamedTuple):
    outcome: StormOutcome
    hours: Floats
    customers_out: Floats
    """From each of `hours`, which count from the forecast's start."""
    loads: Ints
    back_hours: Floats
    hours_out: Floats
    energy_kwh: Floats
    """The last four are of the loads that were interrupted."""


class SampleTask(NamedTuple):
    variant: int
    samples: range


class Ensemble:
    """The one hazard of a forecast. Samples take its members in turn."""

    def __init__(self, storm: StormOnNetwork, system: System) -> None:
        pairs = zip(storm.forecast.members, storm.nearest, strict=True)
        self.members = [ForecastStorm(system, points, nearest, storm.start, storm.known) for points, nearest in pairs]

    def add_to(self, agenda: Agenda) -> None:
        self.members[agenda.streams.block % len(self.members)].add_to(agenda)


@dataclass(frozen=True)
class StormPlayer:
    """Each worker makes its own engines."""

    storm: StormOnNetwork
    variants: Sequence[System]
    """The storm's scenario, with other crews or depots."""
    parking: Mapping[str, Point | None] | None
    seed: int

    def __reduce__(self) -> tuple[object, ...]:
        return StormPlayer, (self.storm, self.variants, self.parking, self.seed)

    @cached_property
    def _engines(self) -> dict[int, Engine]:
        return {}

    def play(self, variant: int, sample: int) -> Played:
        if variant not in self._engines:
            system = self.variants[variant]
            depots = {row.id: system.positions[row.depot] for row in system.scenario.mobile_generators if row.depot}
            parking = self.parking and {**self.parking, **depots}
            self._engines[variant] = Engine(system, parking, [Ensemble(self.storm, system)])
        return self._engines[variant].play(self.seed, sample, _YEARS_PLAYED, _YEARS_PLAYED, 0)

    def __call__(self, task: SampleTask) -> list[StormSample]:
        return [self._sample(self.play(task.variant, number)) for number in task.samples]

    def _sample(self, played: Played) -> StormSample:
        demand, found = self.storm.system.demand, played.ledger.interruptions
        found = found.where(~found.momentary)
        customers, starts = demand.customers[found.load], found.start - self.storm.start
        ends, energy = starts + found.hours, demand.energy_kwh(found.load, found.start, found.hours)
        hours, place = np.unique(np.concatenate((starts, ends)).round(5), return_inverse=True)
        out = np.cumsum(np.bincount(place, np.concatenate((customers, -customers)), len(hours)))
        loads, of_load = np.unique(found.load, return_inverse=True)
        back = np.zeros(len(loads))
        np.maximum.at(back, of_load, ends)
        outcome = StormOutcome(
            len(played.ledger.failed),
            float(customers @ found.hours),
            float(out.max(initial=0)),
            float(back.max(initial=0)),
            float(demand.cost(found.load, found.hours, energy).sum()),
        )
        hours_out, kwh = (np.bincount(of_load, part, len(loads)).astype(np.float64) for part in (found.hours, energy))
        return StormSample(outcome, hours, out.astype(np.float64), loads, back, hours_out, kwh)
