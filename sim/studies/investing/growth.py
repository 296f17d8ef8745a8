"""Growing loads, and the year in which each tie becomes too small for them."""

import numpy as np

from sim.analytic.screening.tree import SupplyTree, Trait
from sim.model.system import System
from sim.model.validation import validate
from sim.results.comparing.economics import HORIZON_YEARS
from sim.studies.investing.purchases import Edit, edited
from sim.studies.investing.result import TieOutlook

_POWERS = ("average_kw", "peak_kw", "reactive_kvar")
_IN_MEGA = dict.fromkeys(("average_mw", "peak_mw", "reactive_mvar"))


def grown(system: System, factor: float) -> System:
    if factor == 1:
        return system
    edits = (
        Edit("loads", load.id, _IN_MEGA | {key: kw * factor for key in _POWERS if (kw := getattr(load, key))})
        for load in system.scenario.loads
    )
    return validate(edited(system.document, edits))


def tie_outlooks(system: System, growth: float) -> list[TieOutlook]:
    """A tie runs out when the largest part of a feeder that it can take today no longer fits."""
    tree, found = SupplyTree(system), []
    horizon = system.scenario.costs.horizon_years or HORIZON_YEARS
    for tie in tree.ties:
        way, spare = tree.own_paths(tie)[0], tree.spare_kw(tie)
        parts = tree.busy_kw[way[np.isfinite(tree.traits[Trait.HOURS, way])]]
        if np.isfinite(spare) and len(parts := parts[parts > 0]):
            kw = float(parts[parts <= spare].max(initial=parts.min()))
            factors = ((year, (1 + growth) ** year) for year in range(horizon + 1))
            year = next((year for year, factor in factors if kw * factor > tree.spare_kw(tie, factor) + 1e-9), None)
            on_line = tree.keys[tie.fed][0] == "branches"
            toward = tree.keys[tree.parent[tie.fed] if on_line else tie.fed][1]
            found.append(TieOutlook(tie=tie.name, toward=toward, load_kw=kw, spare_kw=spare, runs_out_in_years=year))
    return sorted(found, key=lambda row: horizon + 1 if (year := row["runs_out_in_years"]) is None else year)
