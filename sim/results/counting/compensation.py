"""Sorts a block's interruptions as the regulator does, and finds the payments for them."""

from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.calendar import month_edges
from sim.model.compensation import CompensationRule
from sim.model.system import System
from sim.results.counting.ledger import Interruptions

_YEARS_BEFORE = 2


class Regulated(NamedTuple):
    counted: Interruptions
    """Those that count in DIC, FIC, DMIC, DEC and FEC, in order of load and time."""
    load: Ints
    year: Ints
    payment: Floats
    """These three have an entry for each payment."""


def regulated(system: System, rule: CompensationRule, found: Interruptions, years: int) -> Regulated:
    """`found` all start within the block. An interruption belongs to the month in which it starts."""
    found = found.where((found.hours >= rule.counted_hours) & (found.hours > 0))
    found = found.where(np.lexsort((found.start, found.load)))
    apart, limit = np.zeros(len(found.load), bool), np.zeros(len(found.load))
    if rule.rules.exclusions:
        found = found.where(~outside_causes(system)[found.cause])
        critical, emergency = _exceptional(system, rule, found, years)
        apart = critical | emergency
        limit = np.where(emergency, rule.dise_limit[found.load], rule.dicri_limit[found.load])
    counted, events = found.where(~apart), found.where(apart)
    year, hour = np.divmod(counted.start, system.year_hours)
    month = 12 * year.astype(np.int64) + np.searchsorted(month_edges(system.year_hours), hour, side="right") - 1
    firsts = np.flatnonzero(np.diff(counted.load * 12 * years + month, prepend=-1))
    hours, longest = np.add.reduceat(counted.hours, firsts), np.maximum.reduceat(counted.hours, firsts)
    monthly = rule.for_months(counted.load[firsts], hours, 1.0 * np.diff(firsts, append=len(month)), longest)
    return Regulated(
        counted,
        np.concatenate((counted.load[firsts], events.load)),
        np.concatenate((month[firsts] // 12, events.start.astype(np.int64) // system.year_hours)),
        np.concatenate((monthly, rule.for_events(events.load, events.hours, limit[apart]))),
    )


def outside_causes(system: System) -> Flags:
    """By cause, whether it lies outside the distribution system."""
    return np.array([cause.row.external for cause in system.causes], dtype=bool)


def _exceptional(system: System, rule: CompensationRule, found: Interruptions, years: int) -> tuple[Flags, Flags]:
    """Whether each interruption starts on a critical day of its group, and whether it belongs to an emergency.

    A year's threshold comes from the two years before it. The block's last years stand in for those before its first.
    """
    rules, days = rule.rules, system.year_hours // 24
    day, group = found.start.astype(np.int64) // 24, rule.group[found.load]
    fault = np.unique(
        np.unique(found.start, return_inverse=True)[1] * len(system.causes) + found.cause, return_inverse=True
    )[1]
    critical = np.zeros(len(day), bool)
    for number in np.unique(group).tolist():
        rows = np.flatnonzero(group == number)
        once = rows[np.unique(fault[rows], return_index=True)[1]]
        busy_days, faults = np.unique(day[once], return_counts=True)
        mean, square = (
            sum(np.roll(yearly, back) for back in range(1, _YEARS_BEFORE + 1)) / (_YEARS_BEFORE * days)
            for yearly in (np.bincount(busy_days // days, faults**power, years) for power in (1, 2))
        )
        threshold = np.asarray(mean + rules.critical_deviations * np.sqrt(np.maximum(square - mean**2, 0)))
        passed = (faults > threshold[busy_days // days]) & (faults >= rules.critical_least_faults)
        critical[rows] = np.isin(day[rows], busy_days[passed])
    # An event is a run of critical days, or else one fault.
    critical_days = np.unique(day[critical])
    run = np.cumsum(np.diff(critical_days, prepend=-2) > 1)
    event = fault + len(run) + 1
    event[critical] = run[np.searchsorted(critical_days, day[critical])]
    customers = system.demand.customers
    harm = np.bincount(event, found.hours * customers[found.load])
    return critical, np.asarray(harm[event] > rules.emergency_factor * customers.sum() ** rules.emergency_exponent)
