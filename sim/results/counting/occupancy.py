"""Indices that are shares of time: how busy the crews are, and how long a substation is whole or wholly out."""

from collections.abc import Callable

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.results.counting.ledger import Ledger


def crew_series(system: System, ledger: Ledger) -> dict[str, Floats]:
    """A wait belongs to the year in which it ends."""
    if not (crews := system.scenario.crews):
        return {}
    _, _, called, dispatched, _, finished, *_ = ledger.jobs.T
    year = (dispatched // system.year_hours).astype(np.int64)
    counted = (year >= 0) & (year < ledger.years)
    on_shift = sum(crew.shift_hours for crew in crews) / 24
    return {
        "crew_jobs": np.bincount(year[counted], minlength=ledger.years).astype(np.float64),
        "crew_waited_hours": np.bincount(year[counted], (dispatched - called)[counted].round(6), ledger.years) * 1.0,
        "crew_utilisation": _yearly_mean(system, ledger, dispatched, finished, lambda busy: busy) / on_shift,
    }


def fleet_series(system: System, ledger: Ledger) -> dict[str, Floats]:
    if (fleet := ledger.fleet) is None:
        return {}

    def by_year(hours: list[float], amounts: list[float] | None = None) -> Floats:
        edges = np.arange(ledger.years + 1.0) * system.year_hours
        return np.histogram(hours, edges, weights=amounts)[0].astype(np.float64)

    connected = [hour for _, hour in fleet.connections]
    return {
        "generator_call_outs": by_year(fleet.call_outs),
        "generator_connections": by_year(connected),
        "generator_waited_hours": by_year(connected, [round(hour - fault, 6) for fault, hour in fleet.connections]),
        "generator_energy_mwh": by_year(
            [duty.start for duty in fleet.duties], [duty.kwh / 1000 for duty in fleet.duties]
        ),
        "generator_missed_calls": by_year(fleet.missed),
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
