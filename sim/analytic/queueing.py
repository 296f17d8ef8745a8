"""Waiting for a crew, by the finite-source queue M/M/c//N, also known as the machine-repair model.

It assumes identical components that fail independently at a constant rate, exponential jobs, and crews that are always
on shift. Storms bunch the failures, so the real wait is usually longer.
"""

from typing import NamedTuple

import numpy as np

from sim.analytic.events import permanent_per_year
from sim.model.checks.workload import trip_hours
from sim.model.system import System

__all__ = ["CrewWork", "crew_indices", "trip_hours"]


class CrewWork(NamedTuple):
    """In a year, with patrols, switching and fuses."""

    jobs: float
    hours: float


def crew_indices(system: System, work: CrewWork | None = None) -> dict[str, float]:
    """Of the utility's own crews. Without `work`, each job is a trip and a repair."""
    crews = system.scenario.own_crews
    failing = [(c, rate) for c in system.components if (rate := permanent_per_year(system, c))]
    if not crews or not failing:
        return {}
    jobs, hours = work or CrewWork(
        sum(rate for _, rate in failing), sum(rate * (c.repair_hours + trip_hours(system, c)) for c, rate in failing)
    )
    per_hour, job_hours = jobs / system.year_hours, hours / jobs
    sources, down = len(failing), np.arange(len(failing) + 1)
    busy = np.minimum(down, len(crews))
    logs = np.cumsum([0.0, *np.log((sources - down[:-1]) * per_hour / sources * job_hours / busy[1:])])
    probability = np.exp(logs - logs.max())
    probability /= probability.sum()
    calls_per_hour = probability @ (sources - down) * per_hour / sources
    return {
        "crew_wait_hours": float(probability @ (down - busy) / calls_per_hour),
        "crew_utilisation": float(probability @ busy / sum(crew.shift_hours / 24 for crew in crews)),
    }
