"""The full formulas and the simulation for several sets of purchases, all on the same faults."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sim.analytic.formulas import by_formula
from sim.engine.hazards.thinning import Thinning
from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.results.comparing.comparison import Shift, shift
from sim.results.counting.tally import Tally
from sim.results.statistics.pairing import Sample, differences, paired_totals
from sim.studies.defaults import PRECISION, TOLERANCE
from sim.studies.investing.purchases import Edit, in_building_order, variant
from sim.studies.investing.screen import Basket
from sim.studies.running.plan import Plan
from sim.studies.running.pool import Workers, map_in_order
from sim.studies.simulate import Player, engine_of, new_simulation

Years = dict[str, Floats]
"""By index, its value in each year."""
PASSED = "passes "
"""Before a limit's id, it names the years in which that limit is passed."""
SHOWN = (
    "saifi",
    "saidi",
    "maifi",
    "eens_mwh",
    "interruption_cost",
    "total_cost",
    "compensation",
    "unbilled_cost",
    "regulated_saifi",
    "regulated_saidi",
    "outside_crew_cost",
)
_FEWEST_YEARS, _MOST_YEARS = 20, 5000
_FEWEST_DIFFERING = 5
_FEW_TASKS = 5
"""Starting workers takes longer than the formulas do for so many."""


@dataclass(frozen=True)
class _Work:
    """A task is some edits, and a plan of years or else None for the formulas."""

    first: System

    def __call__(self, task: tuple[list[Edit], Plan | None]) -> dict[str, Any]:
        edits, plan = task
        system = variant(self.first, edits)
        if plan is None:
            return {key: value for key, value in by_formula(system).system.items() if key in SHOWN}
        player = Player(system, plan, engine_of(system, [Thinning(system, self.first)]))
        limits, passed = system.scenario.limits, list[Floats]()

        def watch(level: str, _entity: Ints, _year: Ints, series: dict[str, Floats]) -> None:
            if level == "limits":
                passed.append(series["probability"].reshape(len(limits), -1))

        tally = Tally(system, plan.batch_years, watch)
        blocks = [tally.count(player.play(n, plan.years_in(n)).ledger).yearly for n in range(plan.blocks)]
        years = {key: np.concatenate([block[key] for block in blocks]) for key in SHOWN if key in blocks[0]}
        years |= {PASSED + limit.id: np.concatenate([block[n] for block in passed]) for n, limit in enumerate(limits)}
        return years | {"total_cost": years["interruption_cost"] + system.scenario.equipment_cost}


class Judge:
    def __init__(self, system: System, seed: int, years: int | None, workers: Workers) -> None:
        self._system, self._seed, self._years, self._workers = system, seed, years, workers
        self._known: dict[tuple[Basket, Plan | None], dict[str, Any]] = {}
        self.on_progress: Callable[[float], None] = lambda _share: None

    def formulas(self, baskets: Sequence[Basket]) -> list[dict[str, float]]:
        return self._answers(baskets, None)

    def simulated(self, baskets: Sequence[Basket], faults: float) -> list[Years]:
        """Unless the user chose the years, each variant plays about so many faults."""
        per_year = sum(c.failures_per_year + c.temporary_per_year for c in self._system.components) or 1
        years = self._years or int(np.clip(faults / per_year, _FEWEST_YEARS, _MOST_YEARS))
        batch = self._plan.batch_years
        years = batch * max(math.ceil(years / batch), 2)
        return self._answers(baskets, replace(self._plan, years=years, block_years=min(self._plan.block_years, years)))

    def difference(self, before: Floats, after: Floats) -> Shift:
        """The mean of `before - after`, with the 95% interval that a comparison would give it."""
        years, batch = len(before), self._plan.batch_years
        samples = (Sample(np.zeros(years, np.int64), np.arange(years), {"": values}) for values in (after, before))
        found = differences("", paired_totals(next(samples), next(samples), 1, years, batch)[""], years, batch)
        mean, low, high = np.nan_to_num([found.mean[0], found.low[0], found.high[0]], nan=found.mean[0]).tolist()
        return shift(mean, low, high, trusted=bool(found.differing[0] >= _FEWEST_DIFFERING))

    @cached_property
    def _plan(self) -> Plan:
        return new_simulation(self._system, self._years or _FEWEST_YEARS, PRECISION, TOLERANCE, self._seed).plan

    def _answers(self, baskets: Sequence[Basket], plan: Plan | None) -> list[Any]:
        new = [basket for basket in dict.fromkeys(baskets) if (basket, plan) not in self._known]
        tasks = [([edit for purchase in in_building_order(basket) for edit in purchase.edits], plan) for basket in new]
        workers = self._workers if plan or len(tasks) > _FEW_TASKS else 1
        with closing(map_in_order(_Work(self._system), tasks, workers)) as answers:
            for done, (basket, answer) in enumerate(zip(new, answers, strict=True), 1):
                self._known[basket, plan] = answer
                self.on_progress(done / len(new))
        return [self._known[basket, plan] for basket in baskets]
