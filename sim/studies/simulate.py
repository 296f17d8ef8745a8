"""What are the indices by simulation, and do the formulas agree?"""

import logging
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sim.analytic.formulas import analyse, failure_events
from sim.analytic.uncertainty import Uncertainty, is_uncertain
from sim.engine.block import Engine
from sim.engine.hazards.agenda import Hazard
from sim.engine.history.narration import Narrator
from sim.engine.history.played import Played
from sim.model.arrays import Floats
from sim.model.checks.workload import crews_overloaded
from sim.model.messages import Message
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.results.analysis import Analysis
from sim.results.counting.power_sums import Totals, add_totals, pack_arrays, unpack_arrays
from sim.results.counting.risk import major_event_threshold
from sim.results.counting.shortfalls import by_month_and_hour
from sim.results.counting.storms import RETURN_PERIODS, STORM_INDICES, return_level
from sim.results.counting.tally import Tally
from sim.results.indices import headline, without_data
from sim.results.regulation import regulation_note
from sim.results.statistics.estimates import Estimator
from sim.results.summary import PERCENTILES, Stop, Summary
from sim.studies.running.plan import MOST_YEARS, Plan, check_wear_outs, make_plan
from sim.studies.running.pool import Workers, map_in_order

WORST_YEARS = 10
_WEAKEST = 20
_WORST_CONTINGENCIES = 50
DISTRIBUTED = (
    "lole_hours",
    "lolf",
    "saifi",
    "saidi",
    "maifi",
    "eens_mwh",
    "interruption_cost",
    "compensation",
    "regulated_saifi",
    "regulated_saidi",
    "longest_hours",
    "cemi_n",
    "celid",
    "major_event_days",
)


@dataclass(frozen=True)
class Block:
    number: int
    years: int
    yearly: bytes
    totals: Totals
    worst: list[tuple[float, int]]
    """The harm and the number of its years that may be among the worst: EENS where load can be shed, else SAIDI."""
    histories: dict[int, bytes]


@dataclass
class Progress:
    """All that a run needs to go on from its last block."""

    blocks: int = 0
    years: int = 0
    totals: Totals = field(default_factory=dict)
    worst: list[tuple[float, int]] = field(default_factory=list)
    """The worst year first."""

    def add(self, block: Block) -> None:
        self.blocks, self.years = block.number + 1, self.years + block.years
        self.totals = add_totals(self.totals, block.totals)
        self.worst = sorted(self.worst + block.worst, key=lambda pair: (-pair[0], pair[1]))[:WORST_YEARS]


def engine_of(system: System, hazards: Sequence[Hazard] | None = None) -> Engine:
    return Engine(system, parking_of(system), hazards)


def parking_of(system: System) -> Mapping[str, Point | None] | None:
    """A generator without a depot parks where the formulas put it. That is a decision, not a consequence."""
    rows = system.scenario.mobile_generators
    fleet = failure_events(system, 1).fleet if any(row.speed_kmh and not row.depot for row in rows) else None
    return fleet.parking if fleet else None


class Player:
    """Plays and counts the blocks of one plan. Each worker makes its own engine."""

    def __init__(self, system: System, plan: Plan, engine: Engine | None = None) -> None:
        self.system, self.plan = system, plan
        self.engine, self.tally = engine or engine_of(system), Tally(system, plan.batch_years)
        check_wear_outs(self.engine, plan)  # A stored plan, or one that variants share, has not been through it.

    def __reduce__(self) -> tuple[Any, ...]:
        return Player, (self.system, self.plan)

    def play(self, block: int, years: int) -> Played:
        return self.engine.play(self.plan.seed, block, years, self.plan.block_years, self.plan.margin_years)

    def __call__(self, task: tuple[int, float]) -> Block:
        """The task is a block's number, and the harm that a year must pass to be among the worst."""
        number, bar = task
        years, first_year = self.plan.years_in(number), number * self.plan.block_years + 1
        played = self.play(number, years)
        counted = self.tally.count(played.ledger)
        harm = counted.yearly["eens_mwh" if self.system.sheds_load else "saidi"]
        worst = [year for year in np.argsort(-harm, kind="stable")[:WORST_YEARS].tolist() if harm[year] > bar]
        kept = {*worst, *range(min(years, self.plan.history_years - first_year + 1))}
        histories = Narrator(self.system, played).to_store(kept, first_year) if kept else ()
        return Block(
            number,
            years,
            pack_arrays(counted.yearly),
            counted.totals,
            [(float(harm[year]), first_year + year) for year in worst],
            {history.year: history.pack() for history in histories},
        )


class Simulation:
    def __init__(
        self, system: System, plan: Plan, progress: Progress | None = None, engine: Engine | None = None
    ) -> None:
        self.system, self.plan, self.progress = system, plan, progress or Progress()
        self._engine = engine

    @cached_property
    def _by_formula(self) -> tuple[Analysis, Uncertainty | None]:
        found = failure_events(self.system)
        return analyse(self.system, found), Uncertainty(self.system, found.events) if is_uncertain(
            self.system
        ) else None

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.system, self._by_formula[0], self.plan.batch_years, self.plan.tolerance)

    @property
    def doubt(self) -> Uncertainty | None:
        """None where the failure data are taken as exact."""
        return self._by_formula[1]

    def blocks(self, workers: Workers) -> Generator[Block, None, None]:
        """Each block, once it is added to the progress. Blocks count in order, so the workers change nothing."""
        if self.stopped_by():
            return
        tasks = ((number, self._bar()) for number in range(self.progress.blocks, self.plan.blocks))
        with closing(map_in_order(Player(self.system, self.plan, self._engine), tasks, workers)) as results:
            for block in results:
                self.progress.add(block)
                yield block
                if self.stopped_by():
                    return

    def stopped_by(self) -> Stop | None:
        if self.plan.until_precise and self._relative_error() <= self.plan.precision:
            return "precision"
        if self.progress.years >= self.plan.years:
            return "cap" if self.plan.until_precise else "years"
        return None

    def share_done(self) -> float:
        """An estimate where the run goes on until it is precise."""
        by_precision = (
            (self.plan.precision / max(self._relative_error(), 1e-12)) ** 2 if self.plan.until_precise else 0.0
        )
        return min(max(self.progress.years / self.plan.years, by_precision), 1.0)

    def summary(self, yearly: Callable[[str], Floats]) -> Summary:
        """`yearly` gives an index's value in every year so far. They are read one index at a time."""
        totals, years, estimator = self.progress.totals, self.progress.years, self.estimator
        scenario, hidden = self.system.scenario, without_data(self.system)
        ageing = headline(estimator.analysis.system) if scenario.ageing else ()
        distributed = [key for key in DISTRIBUTED if key not in hidden and f"system/{key}" in totals]
        settling = estimator.years_to_settle(totals, years, MOST_YEARS)
        summary = Summary(
            name=self.system.scenario.name,
            years=years,
            seed=self.plan.seed,
            stopped_by=self.stopped_by(),
            precision=self.plan.precision,
            tolerance=self.plan.tolerance,
            system=estimator.whole(totals, years),
            feeders=estimator.feeders(totals, years),
            loads=estimator.loads(totals, years),
            components=estimator.weakest(totals, years, _WEAKEST),
            limits=estimator.limits(totals, years),
            percentiles={key: _percentiles(yearly(key)) for key in distributed},
            horizon={key: estimator.through_horizon(key, yearly(key)) for key in ageing if key not in hidden},
            major_event_threshold_hours=major_event_threshold(totals["daily_saidi_logs"]),
            years_needed={key: most for key, found in settling.items() if (most := found["most_years"])},
            years_to_settle=settling,
            worst_years=[year for _, year in self.progress.worst],
            currency=self.system.scenario.costs.currency,
            without_data=hidden,
            assumptions=estimator.analysis.assumptions,
            warnings=self.system.warnings + estimator.analysis.warnings,
        )
        if self.system.wind:
            worst = {key: yearly(key) for key in STORM_INDICES}
            levels = {str(t): {key: return_level(values, t) for key, values in worst.items()} for t in RETURN_PERIODS}
            summary["return_periods"] = {
                period: {key: level for key, level in found.items() if level}
                for period, found in levels.items()
                if all(found.values())
            }
        if self.system.compensation:
            summary["regulation"] = regulation_note(self.system, self.system.compensation)
        if self.doubt:
            summary["data_ranges"] = self.doubt.ranges({key: found["mean"] for key, found in summary["system"].items()})
            summary["worth_measuring"] = self.doubt.worth_measuring()
        if self.system.sheds_load:
            summary["contingencies"] = estimator.contingencies(totals, years, _WORST_CONTINGENCIES)
            summary["branches"] = estimator.seen("branches", [row.id for row in scenario.branches], totals, years)
            summary["generators"] = estimator.seen(
                "generators", [row.id for row in scenario.power_units], totals, years
            )
            summary["by_month_and_hour"] = by_month_and_hour(totals["by_clock"] / years)
        return summary

    def _relative_error(self) -> float:
        return (
            self.estimator.relative_error(self.progress.totals, self.progress.years) if self.progress.years else np.inf
        )

    def _bar(self) -> float:
        return self.progress.worst[-1][0] if len(self.progress.worst) == WORST_YEARS else 0.0


def new_simulation(system: System, years: int | None, precision: float, tolerance: float, seed: int) -> Simulation:
    engine = engine_of(system)
    plan = make_plan(engine, years, precision, tolerance, seed)
    if crews_overloaded(system):  # The result's warnings say more, but only once the wait is over.
        notice = Message(
            "Before the run: the crews of {0} can never catch up with their repairs.", repr(system.scenario.name)
        )
        logging.getLogger("gridclock").warning(notice)
    return Simulation(system, plan, engine=engine)


def joined_years(blocks: list[bytes], key: str) -> Floats:
    return np.concatenate([unpack_arrays(data, (key,))[key] for data in blocks])


def _percentiles(values: Floats) -> dict[str, float]:
    found = np.percentile(values, PERCENTILES, method="inverted_cdf")
    return {str(percent): float(value) for percent, value in zip(PERCENTILES, found, strict=True)}
