"""How likely is a variant to pay, when the failure data are uncertain?"""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from sim.analytic.formulas import failure_events
from sim.analytic.uncertainty import DRAWS, Uncertainty, draw_factors, is_uncertain
from sim.model.system import System
from sim.results.comparing.comparison import Comparison
from sim.results.comparing.economics import annuity
from sim.results.statistics.intervals import Z
from sim.results.summary import DataRange

_KEY = "interruption_cost"


def add_chances(comparison: Comparison, systems: Sequence[System], known: Sequence[Uncertainty | None] = ()) -> None:
    """A datum that two variants share is off by the same factor in both. The simulation's own error is added.

    `known` has what the caller has worked out already, by variant.
    """
    if not any(map(is_uncertain, systems)) or not any(contrast["economics"] for contrast in comparison["details"]):
        return
    uncertainties = [
        doubt or Uncertainty(system, failure_events(system).events) for system, doubt in zip_longest(systems, known)
    ]
    factors = draw_factors(uncertainties)
    shares = [uncertainty.shares(factors) for uncertainty in uncertainties]
    for place, contrast in enumerate(comparison["details"], 1):
        appraisal = contrast["economics"]
        if not appraisal or appraisal.get("missing_costs") or contrast["verdicts"][_KEY] == "too_few":
            continue
        sides = ((contrast["before"][_KEY], shares[0]), (contrast["after"][_KEY], shares[place]))
        if any(cost and _KEY not in drawn for cost, drawn in sides):  # The cost of shed load has no range.
            continue
        before, after = (cost * drawn.get(_KEY, 1) for cost, drawn in sides)
        saving = appraisal["saving_per_year"]
        error = np.random.default_rng(place).standard_normal(DRAWS) * (saving["high"] - saving["low"]) / 2 / Z
        years = annuity(appraisal["discount_rate"], appraisal["horizon_years"])
        values = (before - after + error - appraisal["yearly_cost"]) * years - appraisal["investment"]
        low, high = np.percentile(values, (2.5, 97.5)).tolist()
        appraisal["chance_it_pays"] = float((values > 0).mean())
        appraisal["data_range"] = DataRange(low=low, high=high)
