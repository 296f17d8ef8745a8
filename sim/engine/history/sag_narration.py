"""The sags in the history of a year."""

from collections.abc import Collection
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from sim.engine.history.played import Played
from sim.model.problems import InputError
from sim.model.scenario import Scenario
from sim.model.schema.sag_fields import FAULT_TYPES, Sags
from sim.model.system import System
from sim.results.counting.ledger import HOUR_DIGITS
from sim.results.sags.sag_history import Sag

if TYPE_CHECKING:
    from sim.engine.history.short_circuits import ShortCircuits

_MOST_NODES_KEPT = 30
_READINGS_AT_ONCE = 2_000_000


def sags_by_year(system: System, played: Played, years: Collection[int]) -> dict[int, list[Sag]]:
    """`years` count from 0 in the block. There are none unless the scenario has all the data of sags."""
    found: dict[int, list[Sag]] = {year: [] for year in years}
    if (short_circuits := _short_circuits(system)) is None:
        return found
    sites, watch, struck = short_circuits.sites, short_circuits.watch, short_circuits.struck(played)
    wanted = np.flatnonzero(np.isin(struck.hours // system.year_hours, list(years)))
    for rows in np.array_split(wanted, len(wanted) * len(watch.nodes) // _READINGS_AT_ONCE + 1):
        batch = struck[rows]
        lowest, seconds = short_circuits.measure(batch)
        lowest = lowest[:, : len(watch.nodes)]
        counts, deepest = (lowest < watch.threshold).sum(axis=1), np.argsort(lowest, axis=1, kind="stable")
        for row in np.flatnonzero(counts).tolist():
            site, (year, hours) = batch.site[row], divmod(float(batch.hours[row]), system.year_hours)
            nodes = deepest[row, : min(counts[row], _MOST_NODES_KEPT)]
            found[int(year)].append(
                Sag(
                    round(hours, HOUR_DIGITS),
                    system.components[sites.component[site]].name,
                    round(float(batch.faults.position[row]), 4) if sites.branch[site] >= 0 else None,
                    FAULT_TYPES[batch.faults.kind[row]],
                    float(abs(sites.ohms[site, batch.impedance[row]])),
                    round(float(seconds[row]), 4),
                    int(counts[row]),
                    # Rounded down, so that no sag is shown at the threshold.
                    {watch.nodes[node]: int(lowest[row, node] * 1e4 + 1e-6) / 1e4 for node in nodes.tolist()},
                )
            )
    return found


def _about_sags(scenario: Scenario) -> bool:
    """Impedances alone may be meant for the power flow."""
    return bool(
        scenario.sags != Sags()
        or scenario.relays
        or scenario.equipment
        or any(row.type_shares for row in scenario.branches)
        or any(row.type_shares or row.monitored or row.measured_sags for row in scenario.nodes)
    )


@lru_cache(maxsize=2)
def _short_circuits(system: System) -> "ShortCircuits | None":
    if not _about_sags(system.scenario):
        return None
    # The sparse solvers take a while to import, and most runs do without them.
    from sim.electrical.faults.sites import Sites
    from sim.electrical.faults.solver import Solver
    from sim.electrical.faults.switching import NORMAL
    from sim.electrical.faults.watch import Watch
    from sim.engine.history.short_circuits import ShortCircuits

    sites, watch = Sites(system), Watch(system.scenario)
    try:
        solver = Solver(system, sites.demands)
        solver.networks(NORMAL)
    except InputError:
        return None  # The study of sags says what is wrong. A run of interruptions does not depend on it.
    return ShortCircuits(system, sites, solver, watch) if watch.nodes else None
