"""Why do formula and simulation differ?

The scenario is reduced to what the formulas assume, and one thing at a time is put back. All variants meet the same
random streams. A step is the change in the gap between simulation and formula, so the steps add up to the whole gap.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.analytic.formulas import by_formula
from sim.model.arrays import Floats
from sim.model.messages import Message, Term
from sim.model.problems import InputError, suggestion
from sim.model.scenario import FAILING_TABLES, Scenario
from sim.model.schema.adequacy_fields import Adequacy
from sim.model.schema.rows import Failing
from sim.model.system import System
from sim.results.counting.power_sums import Totals, add_totals
from sim.results.indices import GROUP_SUMS, without_data
from sim.results.statistics.intervals import FEWEST_SEEN, student
from sim.results.summary import Change, ExplainedStep, Explanation
from sim.studies.running.plan import Plan
from sim.studies.running.pool import Report, Workers, map_in_order
from sim.studies.simulate import Player, Simulation

EXPLAINED = ("saifi", "saidi", "caidi", "asai", "maifi", "eens_mwh", "interruption_cost", "total_cost")
_SHEDDING = ("lole_hours", "lolf")
"""These are explained too where load can be shed."""
_BATCHES = 40
_GROUPS_PER_BLOCK = 100


def check_index(index: str, system: System) -> None:
    if index not in (known := EXPLAINED + _SHEDDING * system.sheds_load):
        raise InputError(
            Message(
                "index is '{0}', but must be one of {1}.{2}",
                index,
                Term("verbatim", ", ".join(known)),
                suggestion(index, known),
            )
        )
    if index in without_data(system) and not (index == "total_cost" and system.demand.priced):
        raise InputError(Message("This scenario has no data for {0}, so there is nothing to explain.", index))


def variants(system: System) -> list[tuple[str, System]]:
    """From the reduced scenario to the real one, each with the assumption that it gives up."""
    found = []
    for assumption, without in (
        ("mobile generators", lambda system: replace(system.scenario, mobile_generators=())),
        ("batteries", lambda system: replace(system.scenario, batteries=(), adequacy=_kept_on(system))),
        ("load levels", lambda system: replace(system.scenario, adequacy=_kept_on(system, load_levels=None))),
        ("load curves", _with_flat_loads),
        ("wind", _with_even_wind),
        ("crews that switch", _with_switching_by_clock),
        ("crews", lambda system: replace(system.scenario, crews=())),
        ("weather", lambda system: replace(system.scenario, weather=None, storms=())),
        ("repair distribution", _with_fixed_repairs),
    ):
        if (reduced := without(system)) != system.scenario:
            found.append((assumption, system))
            system = System(reduced)
    return [("overlapping faults", system), *reversed(found)]


def _kept_on(system: System, **changes: Any) -> Adequacy:
    """The settings with which a variant still sheds load."""
    settings = system.scenario.adequacy
    differs = (
        any(getattr(settings, key) != value for key, value in changes.items()) if changes else system.scenario.batteries
    )
    return settings.model_copy(update=changes | {"enabled": system.sheds_load}) if differs else settings


def _with_flat_loads(system: System) -> Scenario:
    scenario = system.scenario
    if not system.demand.varies:
        return scenario
    flat = zip(scenario.loads, system.demand.average_kw.tolist(), strict=True)
    return replace(  # The curves stay, since they may set the length of the year.
        scenario,
        loads=tuple(load.model_copy(update={"curve": None, "average_kw": kw}) for load, kw in flat),
        sectors=tuple(sector.model_copy(update={"curve": None}) for sector in scenario.sectors),
    )


def _with_switching_by_clock(system: System) -> Scenario:
    scenario = system.scenario
    by_clock = scenario.defaults.model_copy(update={"switching_by": "clock"})
    return replace(scenario, defaults=by_clock) if scenario.crews_switch else scenario


def _with_even_wind(system: System) -> Scenario:
    """Its faults come as often, but at any hour."""
    scenario = system.scenario
    if not system.wind:
        return scenario
    components = {(component.table, component.row.id): component for component in system.components}
    adverse_time = 1 - float(system.climate.time_shares[0])

    def even(table: str, row: Failing) -> Failing:
        component = components.get((table, row.id))
        if component is None or not component.wind_per_year:
            return row
        update = {"failures_per_year": row.failures_per_year + component.wind_per_year}
        if row.adverse_fraction is not None:
            by_wind = component.wind_per_year / component.failures_per_year
            update["adverse_fraction"] = row.adverse_fraction * (1 - by_wind) + adverse_time * by_wind
        return row.model_copy(update=update)

    tables: dict[str, Any] = {
        table: tuple(even(table, row) for row in getattr(scenario, table)) for table in FAILING_TABLES
    }
    return replace(scenario, wind_months=(), **tables)


def _with_fixed_repairs(system: System) -> Scenario:
    if not any(component.repair_sd_hours for component in system.causes):
        return system.scenario
    tables: dict[str, Any] = {
        table: tuple(row.model_copy(update={"repair_distribution": "fixed"}) for row in getattr(system.scenario, table))
        for table in (*FAILING_TABLES, "generators")
    }
    return replace(system.scenario, **tables)


@dataclass(frozen=True)
class _Played:
    years: Floats
    """The number of years in each group."""
    sums: Floats
    """By variant, index and group."""
    totals: Totals
    """Of the real scenario."""


@dataclass(frozen=True)
class _AllVariants:
    players: list[Player]

    def __call__(self, block: int) -> _Played:
        plan = self.players[0].plan
        years = plan.years_in(block)
        group = plan.batch_years * max(min(plan.block_years, plan.years) // plan.batch_years // _GROUPS_PER_BLOCK, 1)
        firsts = np.arange(0, years, group)
        counts = [player.tally.count(player.play(block, years).ledger) for player in self.players]
        sums = [
            [np.add.reduceat(counted.yearly[key], firsts) for key in _summed(self.players[0].system)]
            for counted in counts
        ]
        return _Played(np.diff(firsts, append=years) * 1.0, np.array(sums), counts[-1].totals)


def explain(system: System, plan: Plan, workers: Workers, report: Report | None = None) -> dict[str, Explanation]:
    """By index. With the same plan, the simulated values are those of `simulate`."""
    steps, real = variants(system), Simulation(system, plan)
    played = []
    with closing(
        map_in_order(_AllVariants([Player(variant, plan) for _, variant in steps]), range(plan.blocks), workers)
    ) as blocks:
        for block in blocks:
            played.append(replace(block, totals={}))
            real.progress.totals = add_totals(real.progress.totals, block.totals)
            real.progress.years += int(block.years.sum())
            if report:
                report(real.progress.years, real.share_done())
            if real.stopped_by():
                break
    # Storms shift faults in time, so variants stay paired only over long batches.
    groups = np.concatenate([block.years for block in played])
    firsts = np.arange(0, len(groups), max(len(groups) // _BATCHES, 1))
    years = np.add.reduceat(groups, firsts)
    sums = np.add.reduceat(np.concatenate([block.sums for block in played], axis=2), firsts, axis=2)
    formulas = [by_formula(variant).system for _, variant in steps[:-1]]
    formulas.append(real.estimator.analysis.system)
    estimates = real.estimator.whole(real.progress.totals, real.progress.years)
    counted = "lolf" if system.sheds_load else "saifi"
    trusted = bool(real.estimator.intervals("system", counted, real.progress.totals, real.progress.years).trusted[0])

    explanations = {}
    for key in EXPLAINED + _SHEDDING * system.sheds_load:
        values = _series(key, sums, years, system)
        gaps = np.array([simulated - formula[key] * years for simulated, formula in zip(values, formulas, strict=True)])
        analytical, estimate = formulas[-1][key], estimates[key]
        gap = Change(
            mean=estimate["mean"] - analytical, low=estimate["low"] - analytical, high=estimate["high"] - analytical
        )
        least_reach = 0.0 if trusted and len(years) >= FEWEST_SEEN else gap["high"] - gap["mean"]
        changes = [_change(batches, years, least_reach) for batches in np.diff(gaps, axis=0, prepend=0)]
        explanations[key] = Explanation(
            index=key,
            years=real.progress.years,
            seed=plan.seed,
            currency=system.scenario.costs.currency,
            analytical=analytical,
            simulated=estimate["mean"],
            gap=gap,
            steps=[
                ExplainedStep(assumption=name, change=change) for (name, _), change in zip(steps, changes, strict=True)
            ],
        )
    return explanations


def _summed(system: System) -> tuple[str, ...]:
    return (*GROUP_SUMS, *_SHEDDING * system.sheds_load)


def _series(key: str, sums: Floats, years: Floats, system: System) -> Iterator[Floats]:
    """For each variant, batch sums whose total over the years is the index. A ratio is made linear about its value."""
    for variant in sums:
        by_index = dict(zip(_summed(system), variant, strict=True))
        if key == "caidi":
            frequency = by_index["saifi"].sum() / years.sum()
            ratio = by_index["saidi"].sum() / by_index["saifi"].sum() if frequency else 0.0
            yield ratio * years + (by_index["saidi"] - ratio * by_index["saifi"]) / (frequency or 1)
        elif key == "asai":
            yield years - by_index["saidi"] / system.year_hours
        elif key == "total_cost":
            yield by_index["interruption_cost"] + system.scenario.equipment_cost * years
        else:
            yield by_index[key]


def _change(batches: Floats, years: Floats, least_reach: float) -> Change:
    """`least_reach` widens the interval of a run that has seen too little to trust its own spread."""
    mean = float(batches.sum() / years.sum())
    residuals = batches - mean * years
    error = np.sqrt(residuals @ residuals * len(years) / max(len(years) - 1, 1)) / years.sum()
    reach = max(float(student(len(years)) * error), least_reach)
    return Change(mean=mean, low=mean - reach, high=mean + reach)
