"""Batteries give just what keeps loads supplied, and recharge as soon as there is power to spare."""

import numpy as np

from sim.engine.adequacy.periods import Periods
from sim.engine.adequacy.supply import Pieces, Supply, joined
from sim.model.arrays import Floats
from sim.model.system import System

_HOURS_AHEAD = 24
_TINY_MWH = 1e-9


class Batteries:
    def __init__(self, system: System, supply: Supply) -> None:
        rows, self._supply = system.scenario.batteries, supply
        self._output = np.array([row.capacity_kw for row in rows]) / 1000
        self._intake = np.array([row.capacity_kw if row.charge_kw is None else row.charge_kw for row in rows]) / 1000
        self._full = np.array([row.energy_kwh for row in rows]) / 1000
        self._efficiency = np.array([row.efficiency for row in rows])

    def serve(self, periods: Periods, short: Pieces) -> tuple[Pieces, Floats]:
        """From the pieces that are short without batteries, those that remain so, and the charge through time.

        Each row of the second is an hour and every battery's MWh, which are linear in between. They start full.
        While they are full and nothing is short, no time is spent on them.
        """
        claims, now, stored = self._supply.dispatcher.claims, float(periods.start[0]), self._full
        flows, nodes = self._supply.dispatcher.flows, claims.node[: claims.discharging.stop]
        live = np.array([flows(layout).live[nodes] for layout in periods.layouts])
        parts, track = [short.where(short.start > np.inf)], [np.append(now, stored)[None]]
        while now < periods.end[-1]:
            if (stored >= self._full).all():
                if (following := int(np.searchsorted(short.end, now, side="right"))) == len(short.end):
                    break
                now = max(now, float(short.start[following]))
                track.append(np.append(now, stored)[None])
            _, period, start, end = periods.split(np.array([now]), np.array([now // 1 + _HOURS_AHEAD]))
            able = np.concatenate((self._intake * (stored < self._full), self._output * (stored > 0)))
            offered = able * live[periods.layout[period]]
            found = self._supply.solve(periods, period, start, end, offered)
            drawn = (offered - found.shed[:, : len(able)])[:, claims.charging]
            count, levels = self._until_one_stops(
                found, drawn * self._efficiency - found.shed[:, claims.discharging], stored
            )
            short_of_load = claims.by_load(found.shed).any(axis=1) & (found.end > found.start)
            parts.append(found.where((np.arange(len(period)) < count) & short_of_load))
            track.append(np.column_stack((found.end[:count], levels)))
            now, stored = float(found.end[count - 1]), levels[-1]
        return joined(parts), np.concatenate(track)

    def _until_one_stops(self, found: Pieces, rates: Floats, stored: Floats) -> tuple[int, Floats]:
        """How many pieces pass until a battery becomes, or ceases to be, full or empty. The last is cut short there."""
        levels = stored + np.cumsum(rates * (found.end - found.start)[:, None], axis=0)
        empty, full = levels <= _TINY_MWH, levels >= self._full - _TINY_MWH
        changed = ((empty != (stored <= 0)) | (full != (stored >= self._full))).any(axis=1)
        last = int(np.argmax(changed)) if changed.any() else len(levels) - 1
        beyond = levels[last] - np.clip(levels[last], 0, self._full)
        too_long = np.divide(beyond, rates[last], out=np.zeros(len(stored)), where=rates[last] != 0).max()
        found.end[last] = max(found.end[last] - too_long, found.start[last])
        levels[last] -= rates[last] * too_long
        levels = np.where(levels <= _TINY_MWH, 0, np.where(levels >= self._full - _TINY_MWH, self._full, levels))
        return last + 1, levels[: last + 1]
