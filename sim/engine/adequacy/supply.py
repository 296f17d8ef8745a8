"""Finds the hours of a block in which supply falls short.

A period is first judged whole, by the highest and lowest load in it. Only where that leaves doubt are its hours looked
at, and only the hours past the state's limit are solved.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import Layout
from sim.electrical.shedding.shortcuts import MOST_CURVES_BOUNDED, surely_supplied
from sim.engine.adequacy.periods import Periods
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Pieces:
    """Stretches of at most an hour, in order of time, in each of which nothing changes."""

    period: Ints
    start: Floats
    end: Floats
    shed: Floats
    """By piece and claim."""
    binding: Ints
    """Pairs of a piece and a branch."""

    def where(self, rows: Flags) -> "Pieces":
        binding = self.binding[rows[self.binding[:, 0]]]
        binding[:, 0] = (np.cumsum(rows) - 1)[binding[:, 0]]
        return Pieces(self.period[rows], self.start[rows], self.end[rows], self.shed[rows], binding)


def joined(parts: list[Pieces]) -> Pieces:
    firsts = np.cumsum([0, *(len(part.start) for part in parts[:-1])])
    return Pieces(
        np.concatenate([part.period for part in parts]),
        np.concatenate([part.start for part in parts]),
        np.concatenate([part.end for part in parts]),
        np.concatenate([part.shed for part in parts]),
        np.concatenate([part.binding + np.array([first, 0]) for part, first in zip(parts, firsts, strict=True)]),
    )


class Supply:
    def __init__(self, system: System, dispatcher: Dispatcher) -> None:
        self.dispatcher, self._year_hours = dispatcher, system.year_hours
        # No plant is twice in one layer, so that a layer's outages apply all at once.
        layers: dict[int, list[tuple[int, int, float]]] = {}
        seen: dict[int, int] = {}
        for number, outage in enumerate(system.plant_outages):
            seen[outage.plant] = seen.get(outage.plant, -1) + 1
            layers.setdefault(seen[outage.plant], []).append((number, outage.plant, outage.left_mw))
        self._layers = [tuple(map(np.array, zip(*layer, strict=True))) for layer in layers.values()]
        width = max(
            len(dispatcher.claims.node), len(dispatcher.wiring.node), len(dispatcher.wiring.ends), len(system.plants)
        )
        self._rows_at_once = max(_CELLS_AT_ONCE // width, 24)

    def capacity(self, periods: Periods, rows: Ints) -> Floats:
        """What each plant has left in these periods, before its curve and its calendar."""
        capacity, out = np.tile(self.dispatcher.capacity_mw, (len(rows), 1)), periods.outages(rows)
        for outages, plants, left_mw in self._layers:
            left = capacity[:, plants]
            capacity[:, plants] = np.where(out[:, outages], np.minimum(left, left_mw), left)
        return capacity

    def short(self, periods: Periods) -> Pieces:
        """The pieces in which something is shed, with every battery idle."""
        doubtful = np.flatnonzero(~self._sure(periods))
        _, period, start, end = periods.split(periods.start[doubtful], periods.end[doubtful])
        parts = []
        for first in range(0, len(period) or 1, self._rows_at_once):
            rows = slice(first, first + self._rows_at_once)
            found = self.solve(periods, period[rows], start[rows], end[rows])
            parts.append(found.where(np.asarray(found.shed.any(axis=1))))
        return joined(parts)

    def solve(
        self, periods: Periods, period: Ints, start: Floats, end: Floats, storage: Floats | None = None
    ) -> Pieces:
        """`storage` is each battery's greatest charging, then each one's greatest output, by piece."""
        dispatcher, claims, hour = self.dispatcher, self.dispatcher.claims, self.hour_of_year(start)
        available, running = dispatcher.at_hours(self.capacity(periods, period), hour)
        shed, binding = np.zeros((len(period), len(claims.node))), [np.zeros((0, 2), np.int64)]
        for layout, rows in self._by_layout(periods, period):
            demand = claims.connected_mw(layout) * claims.shapes[:, hour[rows]].T[:, claims.shape]
            supply = dispatcher.held_supply(layout, available[rows], running[rows])
            if storage is not None:
                offered = np.zeros(demand.shape)
                demand[:, : claims.discharging.stop] = storage[rows]
                if dispatcher.holders.matter:
                    held = dispatcher.held(layout, running[rows])
                    demand[:, claims.discharging] *= held[:, claims.node[claims.discharging]]
                offered[:, claims.discharging] = demand[:, claims.discharging]
                supply += claims.nodes.sums(offered)
            _, shed[rows], pairs = dispatcher.dispatch(layout, demand, supply)
            binding.append(np.column_stack((rows[pairs[:, 0]], pairs[:, 1])))
        return Pieces(period, start, end, shed, np.concatenate(binding))

    def hour_of_year(self, hours: Floats) -> Ints:
        return np.floor(hours).astype(np.int64) % self._year_hours

    def _sure(self, periods: Periods) -> Flags:
        dispatcher, claims = self.dispatcher, self.dispatcher.claims
        sure = np.zeros(len(periods.start), dtype=bool)
        if len(claims.shapes) > MOST_CURVES_BOUNDED:
            return sure
        bounds = np.column_stack((self.hour_of_year(periods.start), self.hour_of_year(np.ceil(periods.end) - 1) + 1))

        def extreme(which: np.ufunc, hourly: Floats) -> Floats:
            return np.asarray(which.reduceat(np.append(hourly, 0), bounds.ravel())[::2])

        low, high = (
            np.column_stack([extreme(which, shape) for shape in claims.shapes]) for which in (np.minimum, np.maximum)
        )
        calmest = {plant: extreme(np.minimum, profile) for plant, profile in dispatcher.profiles.items()}
        outlets = dispatcher.settings.rule == "least_shedding"
        for layout, rows in self._by_layout(periods, np.arange(len(sure))):
            available = self.capacity(periods, rows)
            for plant, least in calmest.items():
                available[:, plant] *= least[rows]
            loads, supply = claims.by_curve(layout), dispatcher.held_supply(layout, available, available)
            sure[rows] = surely_supplied(
                dispatcher.flows(layout), dispatcher.schedule, loads, low[rows], high[rows], supply, outlets=outlets
            )
        return sure

    def _by_layout(self, periods: Periods, period: Ints) -> Iterator[tuple[Layout, Ints]]:
        layout = periods.layout[period]
        order = np.argsort(layout, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(layout[order])) + 1):
            for first in range(0, len(rows), self._rows_at_once):
                yield periods.layouts[layout[rows[0]]], rows[first : first + self._rows_at_once]
