"""How often a second outage begins during a first, and how long the overlap lasts (Luz, 1988, section 3.3).

The formulas assume rare failures, exponential times and, with weather, repairs that are short against the normal
weather between storms. Luz has one kind of storm; with several, each adds its own terms.
"""

import math

from sim.model.arrays import Floats
from sim.model.surroundings.climate import Climate

Overlap = list[tuple[float, float]]
"""Terms, each with its rate per hour and the hours by which a storm holds up the work."""


def after_failure(
    climate: Climate, first: Floats, hours: float, second: Floats, *, repair: bool, brief: bool
) -> Overlap:
    """One order of eq. 3.3a in uniform weather, and of eqs. 3.13 and 3.15 in storms.

    `repair` says that the first outage awaits repair, not switching. `brief` says that the second is active or
    temporary, for which eqs. 3.22 and 3.24 leave out the chances that the weather stays or changes.
    """
    if not climate.kinds:
        return [(first[0] * second[0] * hours, 0.0)]
    shares = climate.time_shares
    normal = 1 / sum(kind.onsets_per_hour for kind in climate.kinds)
    exposed = _shorter(hours, normal)
    working = sum(kind.onsets_per_hour for kind in climate.kinds if kind.repairs)
    stays = 1.0 if brief else max(0.0, 1 - hours * working)
    terms = [(shares[0] * first[0] * stays * second[0] * exposed, 0.0)]
    for state, kind in enumerate(climate.kinds, 1):
        halts = repair and not kind.repairs
        in_storm = kind.mean_hours if halts else _shorter(hours, kind.mean_hours)
        outlasts = 1.0 if halts or brief else -math.expm1(-hours / kind.mean_hours)
        meets_storm = shares[0] * first[0] * hours * kind.onsets_per_hour + shares[state] * first[state]
        terms.append((meets_storm * second[state] * in_storm, 0.0 if kind.repairs else kind.mean_hours))
        terms.append((shares[state] * first[state] * outlasts * second[0] * exposed, 0.0))
    return terms


def during_maintenance(climate: Climate, policy: str, per_hour: float, hours: float, second: Floats) -> Overlap:
    """One order of eq. 3.4a, and of eqs. 3.17 and 3.18 where maintenance continues or pauses in a storm."""
    terms = [(per_hour * second[0] * hours, 0.0)]
    for state, kind in enumerate(climate.kinds if policy != "avoided" else (), 1):
        in_storm = kind.mean_hours if policy == "pauses" else _shorter(hours, kind.mean_hours)
        delay = kind.mean_hours if policy == "pauses" and not kind.repairs else 0.0
        terms.append((per_hour * hours * kind.onsets_per_hour * second[state] * in_storm, delay))
    return terms


def overlap_hours(terms: Overlap, first_hours: float, second_hours: float, *, held_up: bool) -> float:
    """Eq. 3.3b and its kin, and eq. 3.16b where a storm holds up both repairs. Switching goes on in a storm."""
    delay = sum(rate * hours for rate, hours in terms) / sum(rate for rate, _ in terms) if held_up else 0.0
    return _shorter(first_hours, second_hours) + delay


def _shorter(one: float, other: float) -> float:
    """The mean of the shorter of two exponential times."""
    return one * other / (one + other) if one and other else 0.0
