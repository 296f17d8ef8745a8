"""How a run is divided into blocks, and when it stops."""

import math
from contextvars import ContextVar
from dataclasses import dataclass

from sim.engine.block import Engine
from sim.model.checks.workload import wear_out_rate
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.topology.components import Component

MOST_YEARS = 100_000_000
years_allowed: ContextVar[int] = ContextVar("years_allowed", default=MOST_YEARS)
"""A server lowers it for the work that it takes on."""
_BLOCK_WINDY_YEARS, _CAP_WINDY_YEARS = 100, 100_000
_CAP_YEARS = 2_000_000
_CAP_OUTAGES = 20_000_000
_HISTORY_YEARS = 1000
_HISTORY_ROWS = 600_000
_EVENTS_PER_OUTAGE = 12
# What one block may hold. Blocks are powers of ten, so that a small change to a scenario rarely changes their length.
_BLOCK_OUTAGES = 50_000
_BLOCK_INTERRUPTIONS = 1_000_000
_BLOCK_STORMS = 500_000
_BLOCK_SHORTFALLS = 2_000_000
_BLOCK_SHEDDING_YEARS = 100
_CAP_SHEDDING_YEARS = 200_000
_MOST_WARM_UP_OUTAGES = 5_000_000
# Blocks are sized as if a component wore out once in its scale. An old one can do so far more often.
_MOST_BLOCK_WEAR_OUTS = 2_000_000
_MOST_BLOCK_WEAR_OUT_INTERRUPTIONS = 30_000_000
_MOST_WEAR_OUTS_PER_YEAR = 365


@dataclass(frozen=True)
class Plan:
    seed: int
    precision: float
    tolerance: float
    years: int
    """The years asked for or, with `until_precise`, the cap."""
    until_precise: bool
    block_years: int
    batch_years: int
    margin_years: int
    history_years: int

    @property
    def blocks(self) -> int:
        return math.ceil(self.years / self.block_years)

    def years_in(self, block: int) -> int:
        return min(self.block_years, self.years - block * self.block_years)


def make_plan(engine: Engine, years: int | None, precision: float, tolerance: float, seed: int) -> Plan:
    """Everything but the options follows from the scenario alone."""
    _check_options(years, precision, tolerance, seed)
    system = engine.system
    rates = [_outages_per_year(component) for component in system.components]
    plant_outages = sum(map(_outages_per_year, system.causes[len(rates) :]))
    outages = sum(rates) + plant_outages or 1e-9
    interruptions = sum(rate * engine.loads_lost(number) for number, rate in enumerate(rates)) or 1e-9
    storms = sum(kind.onsets_per_hour for kind in system.climate.kinds) * system.year_hours or 1e-9
    room = min(_BLOCK_OUTAGES / outages, _BLOCK_INTERRUPTIONS / interruptions, _BLOCK_STORMS / storms, 10_000)
    worn, worn_interruptions = _further_wear_outs(engine)
    most_years = min(_CAP_YEARS, int(_CAP_OUTAGES / (outages + worn)))
    if system.wind:  # Every hour of a block has its gust.
        room, most_years = min(room, _BLOCK_WINDY_YEARS), min(most_years, _CAP_WINDY_YEARS)
    rows = (outages - plant_outages) * _EVENTS_PER_OUTAGE + 2 * plant_outages + interruptions + 2 * storms
    rows += worn * _EVENTS_PER_OUTAGE + worn_interruptions
    if engine.shedding:
        # Shortfalls are kept hour by hour, and each costs far more than an outage.
        out = sum(_outages_per_year(cause) * cause.repair_hours for cause in system.causes)
        always = engine.shedding.hours_always_short()
        hours = min(always + out / 20, system.year_hours) * len(system.scenario.loads) or 1
        room = min(room, _BLOCK_SHORTFALLS / hours, 10 if system.scenario.batteries else _BLOCK_SHEDDING_YEARS)
        most_years = min(most_years // 4, _CAP_SHEDDING_YEARS // (1 + always // 10))
        rows += 2 * always + system.year_hours / 20 * len(system.scenario.batteries)
    margin_years, batch_years = _memory(system)
    if margin_years * (outages + storms / 10) > _MOST_WARM_UP_OUTAGES:
        raise InputError(
            Message(
                "With {0:,.0f} outages a year, and repairs or queues that take {1:,} years to settle, this"
                " scenario is too heavy to simulate. Check the units of its rates and repair times, and its"
                " crews.",
                outages,
                margin_years,
            )
        )
    horizon = system.scenario.ageing.horizon_years if system.scenario.ageing else 1
    batch_years = math.ceil(batch_years / horizon) * horizon
    block_years = batch_years * max(10 ** math.floor(math.log10(room)) // batch_years, 1)
    cap = max(most_years // block_years, 1) * block_years
    cap = min(cap, max(years_allowed.get() // horizon, 1) * horizon)
    plan = Plan(
        seed,
        precision,
        tolerance,
        years=cap if years is None else math.ceil(years / horizon) * horizon,
        until_precise=years is None,
        block_years=block_years,
        batch_years=batch_years,
        margin_years=margin_years,
        history_years=max(min(_HISTORY_YEARS, int(_HISTORY_ROWS / rows)), 1),
    )
    check_wear_outs(engine, plan)
    return plan


def check_wear_outs(engine: Engine, plan: Plan) -> None:
    """Refuses, before anything is drawn, a block whose wear-outs would not fit in memory."""
    system = engine.system
    if system.scenario.ageing is None or not system.causes:
        return
    # A block draws all its years and both margins, in whole horizons, however few of them are played.
    horizon = system.scenario.ageing.horizon_years
    years = plan.block_years + 2 * math.ceil(plan.margin_years / horizon) * horizon
    worn, interruptions = _further_wear_outs(engine)
    worst = max(system.causes, key=lambda component: wear_out_rate(system, component))
    rate = wear_out_rate(system, worst)
    if (
        rate > _MOST_WEAR_OUTS_PER_YEAR
        or worn * years > _MOST_BLOCK_WEAR_OUTS
        or interruptions * min(plan.block_years, plan.years) > _MOST_BLOCK_WEAR_OUT_INTERRUPTIONS
    ):
        raise InputError(
            Message(
                "This scenario wears out too often to simulate: '{0}' alone does so about {1:,.1f} times a year."
                " Check its weibull_scale_years, weibull_shape, age_years and after_wear_out.",
                worst.name,
                rate,
            )
        )


def _further_wear_outs(engine: Engine) -> tuple[float, float]:
    """The wear-outs a year beyond the one in each scale that blocks are sized for, and their interruptions."""
    system, worn, interruptions = engine.system, 0.0, 0.0
    for number, component in enumerate(system.causes):
        if (scale := component.row.weibull_scale_years) and (more := wear_out_rate(system, component) - 1 / scale) > 0:
            worn += more
            interruptions += more * engine.loads_lost(number) if number < len(system.components) else 0
    return worn, interruptions


def _check_options(years: int | None, precision: float, tolerance: float, seed: int) -> None:
    most = years_allowed.get()
    if years is not None and not (isinstance(years, int) and 1 <= years <= most):
        raise InputError(Message("years is {0}, but must be a whole number from 1 to {1:,}.", years, most))
    for name, value in (("precision", precision), ("tolerance", tolerance)):
        if not (isinstance(value, int | float) and 0 < value < 1):
            raise InputError(
                Message("{0} is {1}, but must be a share between 0 and 1, such as 0.05 for 5%.", name, value)
            )
    if not (isinstance(seed, int) and seed >= 0):
        raise InputError(Message("seed is {0}, but must be a whole number from 0 up.", seed))


def _outages_per_year(component: Component) -> float:
    row = component.row
    wear_outs = 1 / row.weibull_scale_years if row.weibull_scale_years else 0.0
    return component.failures_per_year + component.temporary_per_year + row.maintenance_per_year + wear_outs


def _memory(system: System) -> tuple[int, int]:
    """The years that a block needs to forget its start, and the years in a batch that is independent of the next."""
    year, crews = system.year_hours, system.scenario.crews
    lasting, carried_over, work = 0.0, 0.0, 0.0
    for component in system.causes:
        if mean := component.repair_hours:
            # The mean length of the repair that is under way at a random moment.
            met = (mean + component.repair_sd_hours**2 / mean) / year
            down = (_outages_per_year(component) - component.temporary_per_year) * mean / year
            lasting, carried_over = max(lasting, met), max(carried_over, met * min(down, 1))
            work += down * (component.table != "generators")
        lasting = max(lasting, (component.row.maintenance_hours or 0) / year)
    for kind, share in zip(system.climate.kinds, system.climate.time_shares[1:], strict=True):
        lasting, carried_over = max(lasting, kind.mean_hours / year), max(carried_over, kind.mean_hours / year * share)
    if crews and work / sum(crew.shift_hours / 24 for crew in crews) > 0.7:
        # A queue near its limit takes about as long to fill as its components take to fail.
        filling = sum(map(bool, map(_outages_per_year, system.components))) / sum(
            map(_outages_per_year, system.components)
        )
        lasting, carried_over = max(lasting, filling), max(carried_over, filling / 10)
    margin = 10 ** max(math.ceil(math.log10(10 * lasting or 1)), 0)
    return min(margin, 10_000), 1 if carried_over < 0.01 else 10 if carried_over < 0.5 else 100
