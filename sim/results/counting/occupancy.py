"""Indices that are shares of time: how busy the crews are, and how long a substation is whole or wholly out."""

from collections.abc import Callable

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.results.counting.block_years import BlockYears
from sim.results.counting.ledger import Ledger


def crew_series(system: System, ledger: Ledger) -> dict[str, Floats]:
    """A wait belongs to the year in which it ends."""
    if not (crews := system.scenario.crews):
        return {}
    crew, _, called, dispatched, _, finished, *_ = ledger.jobs.T
    year = (dispatched // system.year_hours).astype(np.int64)
    counted = (year >= 0) & (year < ledger.years)
    on_shift = sum(row.shift_hours for row in system.scenario.own_crews) / 24
    ours = np.array([row.called_at_queue is None for row in crews])[crew.astype(np.int64)]
    return {
        "crew_jobs": np.bincount(year[counted], minlength=ledger.years).astype(np.float64),
        "crew_waited_hours": np.bincount(year[counted], (dispatched - called)[counted].round(6), ledger.years) * 1.0,
        "crew_utilisation": _yearly_mean(system, ledger, dispatched[ours], finished[ours], lambda busy: busy)
        / on_shift,
    }


def fleet_series(block: BlockYears) -> dict[str, Floats]:
    if (fleet := block.ledger.fleet) is None:
        return {}
    connected, waits = [hour for _, hour in fleet.connections], [round(b - a, 6) for a, b in fleet.connections]
    energy = [duty.kwh / 1000 for duty in fleet.duties]
    return {
        "generator_connections": block.total(connected),
        "generator_waited_hours": block.total(connected, waits),
        "generator_energy_mwh": block.total([duty.start for duty in fleet.duties], energy),
    }


def substation_series(system: System, ledger: Ledger) -> dict[str, Floats]:
    if not system.has_substation_indices:
        return {}
    found, loads = ledger.interruptions, len(system.scenario.loads)
    return {
        "p_any_failed": _yearly_mean(system, ledger, ledger.failed, ledger.repaired, lambda failed: failed > 0),
        "p_total_loss": _yearly_mean(system, ledger, found.start, found.start + found.hours, lambda out: out >= loads),
    }


def _yearly_mean(
    system: System, ledger: Ledger, starts: Floats, ends: Floats, value: Callable[[Ints], Ints | Flags]
) -> Floats:
    """The mean over each year of a function of the number of periods under way."""
    edges = np.arange(ledger.years + 1.0) * system.year_hours
    hours = np.concatenate((ends, starts, edges))
    order = np.argsort(hours, kind="stable")
    hours = hours[order]
    under_way = np.cumsum(np.repeat([-1, 1, 0], [len(ends), len(starts), len(edges)])[order])[:-1]
    year = (hours[:-1] // system.year_hours).astype(np.int64)
    counted = (year >= 0) & (year < ledger.years)
    amounts = (np.diff(hours).round(6) * value(under_way))[counted]
    return np.bincount(year[counted], amounts, ledger.years) / system.year_hours
