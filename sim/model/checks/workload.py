"""How much work a scenario's failures make, for its crews and for a simulation of it."""

import math

from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.system import System
from sim.model.topology.components import Component

_SUSPECT_WEAR_OUTS_PER_YEAR = 12


def wear_out_rate(system: System, component: Component) -> float:
    """Wear-outs a year over the horizon. Exact for `as_old`, and a lower bound, by renewal theory, for `as_new`."""
    row, ageing = component.row, system.scenario.ageing
    if ageing is None or row.weibull_shape is None or row.weibull_scale_years is None:
        return 0.0
    shape, scale, years = row.weibull_shape, row.weibull_scale_years, ageing.horizon_years
    hazard = float(((row.age_years + years) / scale) ** shape - (row.age_years / scale) ** shape)
    if row.after_wear_out == "as_old":
        return hazard / years
    at_least_once = -math.expm1(-hazard)
    return at_least_once * max(1, years / (scale * math.gamma(1 + 1 / shape)) - 1) / years


def trip_hours(system: System, component: Component) -> float:
    """The quickest trip from any depot, at noon in normal weather."""
    trips = []
    for crew in system.scenario.crews:
        depot = system.positions.get(crew.depot or "")
        trips.append(
            crew.travel_hours
            + (system.roads.hours(depot, system.position(component), crew.speed_kmh or 1, 12) if depot else 0)
        )
    return min(trips, default=0.0)


def crew_hours(system: System) -> tuple[float, float]:
    """The hours of work that failures would bring in a year if none waited, and the most that the crews can do.

    A crew finishes its last job after its shift. That overtime is worked out for exponential jobs.
    """
    if not (crews := system.scenario.crews):
        return 0.0, math.inf
    failing = [(c, rate) for c in system.components if (rate := c.failures_per_year + wear_out_rate(system, c))]
    if not (work := sum(rate * (c.repair_hours + trip_hours(system, c)) for c, rate in failing)):
        return 0.0, math.inf
    job = work / sum(rate for _, rate in failing)
    daily = sum(crew.shift_hours - job * math.expm1((crew.shift_hours - 24) / job) for crew in crews)
    return work, daily / 24 * system.year_hours


def crews_overloaded(system: System) -> bool:
    work, most = crew_hours(system)
    return work >= most


def check_workload(system: System, findings: Findings) -> None:
    work, most = crew_hours(system)
    if work >= most:
        findings.warn(
            Message(
                "the crews can never catch up: failures bring {0:,.0f} hours of work a year, and they can do"
                " {1:,.0f}. Repairs will queue, and the formulas, which assume no wait, do not apply. Check the"
                " rates, the repair times and the crews.",
                work,
                most,
            ),
            "crews",
        )
    for component in system.causes:
        if (rate := wear_out_rate(system, component)) > _SUSPECT_WEAR_OUTS_PER_YEAR:
            findings.warn(
                Message(
                    "it wears out about {0:,.0f} times a year. Check its weibull_scale_years, weibull_shape,"
                    " age_years and after_wear_out.",
                    rate,
                ),
                component.table,
                component.row.id,
            )
