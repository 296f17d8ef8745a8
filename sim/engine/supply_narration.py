"""The part of a year's history that tells of generators, shedding and batteries."""

from bisect import bisect_right
from dataclasses import replace
from itertools import repeat
from operator import attrgetter

import numpy as np

from sim.model.arrays import Floats
from sim.model.plants import planned_outages
from sim.model.system import System
from sim.results.history import ENDED_BY, Event, History, Shortfall
from sim.results.ledger import HOUR_DIGITS
from sim.results.shortfalls import Losses, Shortfalls

_SHED_DIGITS = 6


class SupplyNarrator:
    def __init__(self, system: System, found: Shortfalls) -> None:
        self._system, self._found = system, found
        self._losses = found.losses.where(np.argsort(found.losses.start, kind="stable"))
        self._planned = [
            Event(float(hour), kind, unit.id, "generators", unit.id)
            for unit in system.scenario.power_units
            for span in planned_outages(unit, system.year_hours)
            for kind, hour in zip(("maintenance", "maintenance_end"), span, strict=True)
            if hour < system.year_hours
        ]

    def completed(self, history: History, start: float) -> History:
        """`start` is the hour of the block at which the year begins."""
        end = start + self._system.year_hours
        events = sorted([*history.events, *self._outages(start, end), *self._planned], key=attrgetter("hours"))
        own = self._losses.where(np.arange(*np.searchsorted(self._losses.start, (start, end))))
        own = Losses.joined(replace(own, start=own.start - start, end=own.end - start))
        shed = own.where(~own.total)
        if len(shed.load):
            events = sorted([*events, *self._shedding(shed, events)], key=attrgetter("hours"))
        charge = self._found.charge
        return replace(
            history,
            events=events,
            shortfalls=self._episodes(shed),
            unserved=_steps(own),
            charge=_within(charge, start, end) if len(charge) else [],
        )

    def _outages(self, start: float, end: float) -> list[Event]:
        events: list[Event] = []
        for outage, changes in zip(self._system.plant_outages, self._found.plant_changes, strict=True):
            first, last = changes.searchsorted((start, end)).tolist()
            hours = (changes[first - first % 2 : last] - start).round(HOUR_DIGITS).tolist()
            kinds, component = (outage.kind, ENDED_BY[outage.kind]) * len(hours), outage.component
            rows = zip(hours, kinds, repeat(component.row.id), repeat("generators"), repeat(component.name), repeat(0))
            events += map(tuple.__new__, repeat(Event), rows)
        return events

    def _shedding(self, shed: Losses, events: list[Event]) -> list[Event]:
        """Each episode is put down to the latest outage that is still in force."""
        order = np.argsort(shed.start, kind="stable")
        firsts = np.flatnonzero(shed.covered()[1][order])
        hours, told = [event.hours for event in events], []
        for rows in np.split(order, firsts[1:]):
            start, end = (round(float(at), HOUR_DIGITS) for at in (shed.start[rows[0]], shed.end[rows].max()))
            cause = _latest_outage(events, bisect_right(hours, start))
            customers = int(self._system.demand.customers[np.unique(shed.load[rows])].sum())
            told += [Event(start, "shedding", "", "", cause, customers)]
            told += [Event(end, "shedding_end", "", "", cause, customers)] * (end < self._system.year_hours)
        return told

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


def _latest_outage(events: list[Event], before: int) -> str:
    ended = set()
    for number in range(before - 1, -1, -1):
        event = events[number]
        if event.kind in ("fault", "derating", "maintenance") and (ENDED_BY[event.kind], event.cause) not in ended:
            return event.cause
        ended.add((event.kind, event.cause))
    return ""


def _steps(losses: Losses) -> list[tuple[float, float]]:
    hours, place = np.unique(np.concatenate((losses.start, losses.end)).round(HOUR_DIGITS - 1), return_inverse=True)
    mw = np.cumsum(np.bincount(place, np.concatenate((losses.mw, -losses.mw)))).round(_SHED_DIGITS) + 0.0
    changed = np.diff(mw, prepend=0) != 0
    return list(zip(hours[changed].tolist(), mw[changed].tolist(), strict=True))


def _within(track: Floats, start: float, end: float) -> list[list[float]]:
    """Its corners in this year, with both ends."""
    hours = np.unique(np.concatenate(([start, end], track[(track[:, 0] > start) & (track[:, 0] < end), 0])))
    levels = np.column_stack([np.interp(hours, track[:, 0], own) for own in track[:, 1:].T])
    slopes = np.diff(levels, axis=0) / np.diff(hours)[:, None]
    corners = np.concatenate(([True], (np.abs(np.diff(slopes, axis=0)) > 1e-7).any(axis=1), [True]))
    return list(np.column_stack((hours - start, levels))[corners].round(HOUR_DIGITS).tolist())
