"""Luz's (1988, 4.3.1.2) ranking of branch outages, from two DC flows."""

import numpy as np

from sim.electrical.shedding.flows import Flows, Wiring
from sim.model.arrays import Floats
from sim.model.schema.adequacy_fields import Adequacy


def severities(wiring: Wiring, flows: Flows, injections: Floats, settings: Adequacy) -> Floats:
    """For each branch, the first-order rise that its loss gives the performance index (eqs. 4.24 to 4.26).

    The index is the sum of W/2 · (loading - threshold)² over the branches loaded beyond the threshold.
    """
    found, normal = np.zeros(len(wiring.ends)), wiring.normal[flows.branches]
    if not np.isfinite(normal).any():
        return found
    carried = flows.of(injections)
    loaded = np.flatnonzero(np.abs(carried) / normal > settings.ranking_threshold)
    beyond = np.abs(carried[loaded]) / normal[loaded] - settings.ranking_threshold
    slopes = _weights(wiring, settings)[flows.branches[loaded]] * beyond * np.sign(carried[loaded]) / normal[loaded]
    prices = slopes @ flows.influence(loaded)
    found[flows.branches] = carried * (prices[flows.ends[:, 0]] - prices[flows.ends[:, 1]])
    return found


def _weights(wiring: Wiring, settings: Adequacy) -> Floats:
    """The five options of 4.3.1.2.2."""
    susceptance = np.abs(wiring.susceptance) / np.abs(wiring.susceptance).mean()
    mean_rating = wiring.normal[np.isfinite(wiring.normal)].mean()
    options: dict[str, Floats] = {
        "equal": np.ones(len(susceptance)),
        "low_reactance": susceptance * wiring.normal / mean_rating,
        "high_reactance_and_rating": wiring.normal / mean_rating / susceptance,
        "emergency_rating": wiring.emergency / mean_rating,
        "high_reactance": 1 / susceptance,
    }
    return options[settings.ranking_weights]
