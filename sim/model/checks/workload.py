"""How much work a scenario's failures make, for its crews and for a simulation of it."""

import math

from sim.model.checks.vehicles import crew_precedence
from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.schema.tables import Crew
from sim.model.surroundings.geography import Point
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


def first_crew(system: System, place: Point | None) -> tuple[Crew, float]:
    """The utility's own crew that would get there first, at noon in normal weather, and the hours of its trip."""

    def trip(crew: Crew) -> float:
        depot = system.positions.get(crew.depot or "")
        return crew.travel_hours + (system.roads.hours(depot, place, crew.speed_kmh or 1, 12) if depot and place else 0)

    crew = min(system.scenario.own_crews, key=lambda crew: (trip(crew), crew_precedence(crew, system.positions)))
    return crew, trip(crew)


def trip_hours(system: System, component: Component) -> float:
    if not system.scenario.crews:
        return 0.0
    return first_crew(system, system.position(component) if system.crews_drive else None)[1]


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
    daily = 0.0
    for crew in crews:
        rested = 24 * (limit + job) / (limit + job + crew.rest_hours) if (limit := crew.work_limit_hours) else 24
        daily += min(crew.shift_hours - job * math.expm1((crew.shift_hours - 24) / job), rested)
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
