"""Counts as interrupted each load that is cut off from the network, for as long as its island cannot carry it."""

import numpy as np

from sim.electrical.shedding.separation import Separation
from sim.engine.adequacy.periods import Periods
from sim.model.system import System
from sim.results.counting.ledger import HOUR_DIGITS, Interruptions
from sim.results.counting.shortfalls import SAME_HOUR, Losses


def with_islanded(
    system: System, separation: Separation, periods: Periods, shed: Losses, dark: Interruptions
) -> Interruptions:
    """`dark` with those interruptions. One that follows another of its load without a break is part of it."""
    islanded = np.array([separation.islanded(layout) for layout in periods.layouts])
    period = periods.at(shed.start)
    rows = np.flatnonzero(islanded[periods.layout[period], shed.load])
    if not len(rows):
        return dark
    short, period = shed.where(rows), period[rows]
    cause = np.zeros(len(rows), np.int64)
    for load in np.unique(short.load).tolist():
        # The cause is whatever cut the load off, however long its island then held.
        flags = islanded[periods.layout, load]
        onsets = np.flatnonzero(flags & ~np.append(False, flags[:-1]))
        its = short.load == load
        cause[its] = periods.last_component[onsets[np.searchsorted(onsets, period[its], side="right") - 1]]
    supplied = system.demand.energy_kwh(short.load, short.start, short.end - short.start) - 1000 * short.mwh

    touched = np.isin(dark.load, short.load) & (dark.hours > 0)
    lasting, others = dark.where(touched), dark.where(~touched)
    load, start = np.append(lasting.load, short.load), np.append(lasting.start, short.start)
    order = np.lexsort((start, load))
    load, start, end = load[order], start[order], np.append(lasting.start + lasting.hours, short.end)[order]
    firsts = np.flatnonzero((np.diff(load, prepend=-1) != 0) | (start > np.roll(end, 1) + SAME_HOUR))
    hours = (np.maximum.reduceat(end, firsts) - start[firsts]).round(HOUR_DIGITS)
    supplied = np.add.reduceat(np.append(np.zeros(len(lasting.load)), np.maximum(supplied, 0))[order], firsts)
    found = Interruptions(
        np.append(others.load, load[firsts]),
        np.append(others.start, start[firsts]),
        np.append(others.hours, hours),
        np.append(others.cause, np.append(lasting.cause, cause)[order][firsts]),
        np.append(others.momentary, hours < round(system.scenario.defaults.sustained_minutes / 60, HOUR_DIGITS)),
        np.append(np.zeros(len(others.load)), supplied),
    )
    return found.where(np.lexsort((found.start, found.load)))
