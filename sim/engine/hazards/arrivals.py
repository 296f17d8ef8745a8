"""Draws every component's faults and maintenance calls for one block, in arrays.

Faults arrive as a Poisson process, and one that finds its component awaiting repair is dropped. That equals failing
at a constant rate while in service, and it gives variants of a network the same faults at the same times.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim.engine.hazards.durations import durations
from sim.engine.hazards.weather import Storms
from sim.engine.streams import Streams, name_keys, poisson_process, uniform
from sim.model.arrays import Flags, Floats, Ints
from sim.model.components import Component
from sim.model.system import System

Arrival = tuple[float, float, bool, int]
"""Its hour, the work it needs, whether it is passive, and a number that tells it from the component's others."""

_KINDS_OF_ARRIVAL = 4
_WEAR_OUTS_PER_HORIZON = 1 << 20


@dataclass(frozen=True)
class Drawn:
    component: Ints
    occurrence: Ints
    hour: Floats

    def where(self, rows: Flags) -> "Drawn":
        return Drawn(self.component[rows], self.occurrence[rows], self.hour[rows])


class Arrivals:
    def __init__(self, system: System) -> None:
        self._system = system
        self._components = components = system.causes
        self._names = name_keys((component.table, component.row.id) for component in components)
        self._rates = {
            "failure": np.array([component.failures_per_year for component in components]),
            "temporary": np.array([component.temporary_per_year for component in components]),
            "maintenance": np.array([component.row.maintenance_per_year for component in components]),
        }
        self._adverse = np.array([component.row.adverse_fraction for component in components], dtype=np.float64)
        self._passive = np.array([component.row.passive_fraction for component in components])
        self._repairs = _Lengths([(c.repair_distribution, c.repair_hours, c.repair_sd_hours) for c in components])
        self._outages = _Lengths(
            [(c.row.maintenance_distribution, c.row.maintenance_hours or 0, 0) for c in components]
        )
        self._ageing = [component for component in components if component.row.weibull_shape]

    def storms(self, streams: Streams, start: float, end: float) -> Storms:
        return Storms(self._system.climate, streams, start, end, self._system.year_hours)

    def permanent(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        drawn = joined([self._draw(streams, storms, "failure"), *self._wear_outs(streams, storms)])
        return self._by_component(drawn, streams, "failure", self._repairs)

    def temporary(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        return self._by_component(self._draw(streams, storms, "temporary"), streams, "temporary", _Lengths([]))

    def maintenance(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        return self._by_component(self._draw(streams, storms, "maintenance"), streams, "maintenance", self._outages)

    def _draw(self, streams: Streams, storms: Storms, purpose: str) -> Drawn:
        if purpose == "maintenance":
            return self._on_clock(streams, storms, self._rates[purpose], purpose, None)
        return joined(list(self._in_weather(streams, storms, self._rates[purpose], purpose)))

    def _per_hour(self, storms: Storms, purpose: str, component: Ints, hours: Floats) -> Floats:
        """The rate at which `_draw` gives these components an arrival at these hours."""
        rates = self._rates[purpose][component] / self._system.year_hours
        if purpose == "maintenance":
            return np.asarray(rates)
        share, state = self._adverse[component], storms.states(hours)
        normal, adverse = (self._system.climate.rate_factors(fraction)[state] for fraction in (0.0, 1.0))
        return np.asarray(rates * np.where(np.isnan(share), 1, (1 - share) * normal + share * adverse))

    def _in_weather(self, streams: Streams, storms: Storms, rates: Floats, purpose: str) -> Iterator[Drawn]:
        """A component's failures in normal weather and in storms are two streams, each on a clock that all share."""
        for kind, (fraction, shares) in enumerate(
            (
                (None, np.isnan(self._adverse)),
                (0.0, np.nan_to_num(1 - self._adverse)),
                (1.0, np.nan_to_num(self._adverse)),
            )
        ):
            if (rates * shares).any():
                drawn = self._on_clock(streams, storms, rates * shares, f"{purpose} {kind}", fraction)
                yield Drawn(drawn.component, drawn.occurrence * _KINDS_OF_ARRIVAL + kind, drawn.hour)

    def _on_clock(self, streams: Streams, storms: Storms, rates: Floats, purpose: str, fraction: float | None) -> Drawn:
        hours, exposure = storms.failure_clock(fraction)
        keys = streams.keys(self._names, purpose)
        component, number, at = poisson_process(keys, rates / self._system.year_hours, float(exposure[-1]))
        return Drawn(component, number, np.interp(at, exposure, hours))

    def _wear_outs(self, streams: Streams, storms: Storms) -> Iterator[Drawn]:
        """Every horizon starts from the scenario's ages. An age runs on through a repair."""
        if not self._ageing or self._system.scenario.ageing is None:
            return
        years, year_hours = self._system.scenario.ageing.horizon_years, self._system.year_hours
        start, end = storms.span
        horizons = np.arange(np.floor(start / year_hours / years), np.ceil(end / year_hours / years)).astype(np.int64)
        table = [
            (
                c.number,
                c.row.weibull_shape,
                c.row.weibull_scale_years,
                c.row.age_years,
                c.row.after_wear_out == "as_new",
            )
            for c in self._ageing
        ]
        number, shape, scale, age, renewed = np.repeat(np.array(table, dtype=np.float64), len(horizons), axis=0).T
        component, horizon = number.astype(np.int64), np.tile(horizons, len(table))
        keys, elapsed = streams.keys(self._names, "wear-out")[component], np.zeros(len(component))
        alive, count = np.arange(len(component)), 0
        while len(alive):
            position = (horizon[alive] - horizons[0]) * _WEAR_OUTS_PER_HORIZON + count
            hazard = (age[alive] / scale[alive]) ** shape[alive] - np.log(uniform(keys[alive], position))
            age_at_failure = np.maximum(scale[alive] * hazard ** (1 / shape[alive]), age[alive])
            elapsed[alive] += age_at_failure - age[alive]
            age[alive] = age_at_failure * (1 - renewed[alive])
            hour = (horizon[alive] * years + elapsed[alive]) * year_hours
            within = elapsed[alive] < years
            seen = within & (hour >= start) & (hour < end)
            yield Drawn(component[alive[seen]], position[seen] * _KINDS_OF_ARRIVAL + 3, hour[seen])
            alive, count = alive[within], count + 1

    def _by_component(
        self, drawn: Drawn, streams: Streams, purpose: str, lengths: "_Lengths"
    ) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        if not len(drawn.component):
            return
        order = np.lexsort((drawn.hour, drawn.component))
        component, occurrence = drawn.component[order], drawn.occurrence[order]

        def draw(what: str) -> Floats:
            return uniform(streams.keys(self._names, f"{purpose} {what}")[component], occurrence)

        hours, work = drawn.hour[order].tolist(), lengths.of(component, draw("length")).tolist()
        passive, numbers = (draw("mode") < self._passive[component]).tolist(), occurrence.tolist()
        firsts = np.flatnonzero(np.diff(component, prepend=-1)).tolist()
        for first, last in pairwise([*firsts, len(hours)]):
            own = zip(hours[first:last], work[first:last], passive[first:last], numbers[first:last], strict=True)
            yield self._components[component[first]], own


class _Lengths:
    """The distribution of each component's repair or maintenance time."""

    def __init__(self, rows: Sequence[tuple[str, float, float]]) -> None:
        self._kinds = {kind: np.array([row[0] == kind for row in rows]) for kind in {row[0] for row in rows}}
        self._mean = np.array([row[1] for row in rows], dtype=np.float64)
        self._sd = np.array([row[2] for row in rows], dtype=np.float64)

    def of(self, component: Ints, uniforms: Floats) -> Floats:
        hours = np.zeros(len(component))
        for kind, members in self._kinds.items():
            if (rows := members[component]).any():
                hours[rows] = durations(kind, self._mean[component[rows]], self._sd[component[rows]], uniforms[rows])
        return hours


def joined(parts: list[Drawn]) -> Drawn:
    none = np.zeros(0, np.int64)
    return Drawn(
        np.concatenate([none, *(part.component for part in parts)]),
        np.concatenate([none, *(part.occurrence for part in parts)]),
        np.concatenate([np.zeros(0), *(part.hour for part in parts)]),
    )
