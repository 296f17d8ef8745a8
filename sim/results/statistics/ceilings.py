"""The most that each index can be in the long run. No interval reaches past it."""

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.indices import INDICES

_HOURS = ("saidi", "regulated_saidi", "saidi_without_major_events", "duration_hours", "lole_hours", "binding_hours")
_ENERGIES = ("eens_mwh", "total_loss_mwh", "partial_loss_mwh")


def ceiling(system: System, level: str, key: str) -> float | Floats:
    """One value for the level, or one for each of its loads or feeders. Infinite where there is none."""
    scenario, demand, year = system.scenario, system.demand, system.year_hours
    if key in _HOURS:
        return float(year)
    if key in _ENERGIES:
        return _summed(system, level, demand.average_kw * year / 1000)
    if key == "interruption_cost":
        # A cost by duration is paid for each interruption, and their number has no bound.
        lost = demand.average_kw * year * demand.damage_per_kwh
        return _summed(system, level, np.where(demand.damage_function < 0, lost, np.inf))
    if key == "crew_utilisation":
        # A crew finishes its last job after its shift, so only the day's 24 hours bound it.
        return 24 * len(scenario.own_crews) / sum(crew.shift_hours for crew in scenario.own_crews)
    if key == "p_any_failed" or (key in INDICES and INDICES[key].percent):
        return 1.0
    if key == "generator_energy_mwh":
        return sum(row.capacity_kw for row in scenario.mobile_generators) * year / 1000
    return year / 24 if key == "major_event_days" else np.inf


def _summed(system: System, level: str, by_load: Floats) -> float | Floats:
    if level == "feeders":
        return np.bincount(system.feeder_of_load, by_load).astype(np.float64)
    return by_load if level == "loads" else float(by_load.sum())
