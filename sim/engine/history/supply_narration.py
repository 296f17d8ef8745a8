"""The part of a year's history that tells of generators, shedding and batteries."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from sim.model.arrays import Floats
from sim.model.plants import planned_outages
from sim.model.system import System
from sim.results.counting.ledger import HOUR_DIGITS
from sim.results.counting.shortfalls import Losses, Shortfalls
from sim.results.timeline.history import Event, History, InForce, PlantOutages, Shortfall

_SHED_DIGITS = 6


class SupplyNarrator:
    def __init__(self, system: System, found: Shortfalls) -> None:
        self._system, self._found = system, found
        self._losses = found.losses.where(np.argsort(found.losses.start, kind="stable"))
        self._changes = [(changes, changes.tolist()) for changes in found.plant_changes]
        self._planned = [
            PlantOutages("maintenance", unit.id, unit.id, [float(hour) for hour in span if hour < system.year_hours])
            for unit in system.scenario.power_units
            for span in planned_outages(unit, system.year_hours)
        ]

    def completed(self, history: History, start: float) -> History:
        """`start` is the hour of the block at which the year begins."""
        end, charge = start + self._system.year_hours, self._found.charge
        outages = self._outages(start, end)
        history = replace(history, plant_outages=outages, charge=_within(charge, start, end) if len(charge) else [])
        first, last = self._losses.start.searchsorted((start, end))
        if first == last:
            return history
        of_year = self._losses.where(np.arange(first, last))
        of_year = Losses.joined(replace(of_year, start=of_year.start - start, end=of_year.end - start))
        shed = of_year.where(~of_year.total)
        events = sorted([*history.events, *self._shedding(shed, history)], key=attrgetter("hours"))
        return replace(history, events=events, shortfalls=self._episodes(shed), unserved=_steps(of_year))

    def _outages(self, start: float, end: float) -> list[PlantOutages]:
        found = []
        for outage, (changes, listed) in zip(self._system.plant_outages, self._changes, strict=True):
            first, last = bisect_left(listed, start), bisect_left(listed, end)
            if hours := (changes[first - first % 2 : last] - start).round(HOUR_DIGITS).tolist():
                found.append(PlantOutages(outage.kind, outage.component.row.id, outage.component.name, hours))
        return found + self._planned

    def _shedding(self, shed: Losses, history: History) -> Iterator[Event]:
        order = np.argsort(shed.start, kind="stable")
        for rows in np.split(order, np.flatnonzero(shed.covered()[1][order]))[1:]:
            start, end = (round(float(at), HOUR_DIGITS) for at in (shed.start[rows[0]], shed.end[rows].max()))
            cause = _latest_outage(history, start)
            customers = int(self._system.demand.customers[np.unique(shed.load[rows])].sum())
            yield Event(start, "shedding", "", "", cause, customers)
            if end < self._system.year_hours:
                yield Event(end, "shedding_end", "", "", cause, customers)

    def _episodes(self, shed: Losses) -> list[Shortfall]:
        firsts = np.flatnonzero(shed.begins())
        names = [self._system.scenario.loads[load].id for load in shed.load[firsts].tolist()]
        columns = (
            shed.start[firsts],
            np.add.reduceat(shed.end - shed.start, firsts),
            np.add.reduceat(shed.mwh, firsts),
        )
        found = map(Shortfall, names, *(column.round(HOUR_DIGITS).tolist() for column in columns))
        return sorted(found, key=attrgetter("start_hours"))


def _latest_outage(history: History, hours: float) -> str:
    """Of those in force at this time."""
    in_force = InForce()
    for event in history.events[: bisect_right(history.events, hours, key=attrgetter("hours"))]:
        in_force.follow(event)
    found = [(event.hours, event.cause) for event in in_force.events.values() if event.kind in ("fault", "maintenance")]
    for outages in history.plant_outages:
        if (count := bisect_right(outages.hours, hours)) % 2:
            found.append((outages.hours[count - 1], outages.cause))
    return max(found, default=(0, ""))[1]


def _steps(losses: Losses) -> list[tuple[float, float]]:
    hours, place = np.unique(np.concatenate((losses.start, losses.end)).round(HOUR_DIGITS - 1), return_inverse=True)
    mw = np.cumsum(np.bincount(place, np.concatenate((losses.mw, -losses.mw)))).round(_SHED_DIGITS) + 0.0
    changed = np.diff(mw, prepend=0) != 0
    return list(zip(hours[changed].tolist(), mw[changed].tolist(), strict=True))


def _within(track: Floats, start: float, end: float) -> list[list[float]]:
    """Its corners in this year, with both ends."""
    hours = np.unique(np.concatenate(([start, end], track[(track[:, 0] > start) & (track[:, 0] < end), 0])))
    levels = np.column_stack([np.interp(hours, track[:, 0], level) for level in track[:, 1:].T])
    slopes = np.diff(levels, axis=0) / np.diff(hours)[:, None]
    corners = np.concatenate(([True], (np.abs(np.diff(slopes, axis=0)) > 1e-7).any(axis=1), [True]))
    return list(np.column_stack((hours - start, levels))[corners].round(HOUR_DIGITS).tolist())
