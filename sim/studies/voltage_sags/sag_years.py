"""Plays years with the engine, and counts their sags."""

from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import Any

import numpy as np

from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.watch import Watch
from sim.engine.block import Engine
from sim.engine.history.short_circuits import ShortCircuits, Struck
from sim.engine.streams import Streams
from sim.model.arrays import Floats, Ints
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.counting.power_sums import Totals, YearlyCells, add_totals
from sim.results.sags.sag_classes import Classes, margins
from sim.results.statistics.intervals import Intervals, mean_intervals
from sim.results.summary import Stop
from sim.studies.running.plan import Plan
from sim.studies.running.pool import Report, Workers, map_in_order
from sim.studies.simulate import engine_of

_READINGS_AT_ONCE = 2_000_000
_SAMPLED_FAULTS = 400
_MOST_IDLE_BLOCKS = 50


@dataclass
class CountedSags:
    years: int = 0
    totals: Totals = field(default_factory=dict)
    """The moments of `nodes`, by node and margin, and of `trips`; and the `cube` of all sags."""
    years_with: Ints = field(default_factory=lambda: np.zeros((1, 1), np.int64))
    """By node, how many years had 0, 1, 2... sags."""
    sample: tuple[Floats, Floats] | None = None
    """Of the first faults, the lowest voltage at each meter, and the seconds."""

    def add(self, more: "CountedSags") -> None:
        if more.years:
            width = max(self.years_with.shape[1], more.years_with.shape[1])
            one, other = (
                np.pad(counts, ((0, 0), (0, width - counts.shape[1]))) for counts in (self.years_with, more.years_with)
            )
            self.years, self.years_with = self.years + more.years, one + other
            self.totals, self.sample = add_totals(self.totals, more.totals), self.sample or more.sample


class SagPlayer:
    """With `fixed`, the faults that the engine plays are dealt, in their order, into years of that many each."""

    def __init__(
        self, system: System, watch: Watch, plan: Plan, fixed: float | None, engine: Engine | None = None
    ) -> None:
        self._given = system, watch, plan, fixed
        self.plan = replace(plan, batch_years=1) if fixed else plan
        self._engine, self._watch, self.fixed = engine or engine_of(system), watch, fixed
        sites = Sites(system)
        self._short_circuits = ShortCircuits(system, sites, Solver(system, sites.demands), watch)
        self._classes = Classes(watch.threshold, len(watch.nodes))

    def __reduce__(self) -> tuple[Any, ...]:
        return SagPlayer, self._given

    def __call__(self, block: int, most_years: int | None = None) -> CountedSags:
        plan = self.plan
        years = plan.block_years if self.fixed else plan.years_in(block)
        struck = self._short_circuits.struck(
            self._engine.play(plan.seed, block, years, plan.block_years, plan.margin_years)
        )
        if self.fixed:
            # Where the number is not whole, years get the whole numbers on its two sides, so that the mean is kept.
            years = min(int(len(struck.hours) / self.fixed), most_years or plan.years)
            firsts = (np.arange(years + 1) * self.fixed + Streams(plan.seed, block).chance("dealing")).astype(np.int64)
        else:
            firsts = np.searchsorted(struck.hours, np.arange(years + 1) * self._engine.system.year_hours)
        per_year = (firsts[-1] / max(years, 1) + 40) * len(self._watch.meters.node)
        stride = max(int(_READINGS_AT_ONCE / per_year) // plan.batch_years, 1) * plan.batch_years
        counted = CountedSags()
        for start, end in pairwise([*range(0, years, stride), years]):
            year = np.repeat(np.arange(end - start), np.diff(firsts[start : end + 1]))
            counted.add(self._count(struck[firsts[start] : firsts[end]], year, end - start))
        return counted

    def _count(self, struck: Struck, year: Ints, years: int) -> CountedSags:
        classes, watch, (nodes, *sizes) = self._classes, self._watch, self._classes.shape
        lowest, seconds = self._short_circuits.measure(struck)
        fault, node = np.nonzero(lowest[:, :nodes] < watch.threshold)
        labels = (struck.faults.kind[fault], classes.depth(lowest[fault, node]), classes.duration(seconds)[fault])
        yearly = margins(
            *(
                _counts((year[fault], node, label), (years, nodes, size))
                for label, size in zip(labels, sizes, strict=True)
            )
        )
        fault, equipment = np.nonzero(watch.trips(lowest, seconds))
        totals = {
            "nodes": self._moments(yearly.reshape(years, -1)),
            "trips": self._moments(_counts((year[fault], equipment), (years, len(watch.equipment)))),
            "cube": _counts((node, *labels), classes.shape),
        }
        sags = yearly[:, :, -1].astype(np.int64)
        years_with = _counts((np.tile(np.arange(nodes), years), sags.ravel()), (nodes, int(sags.max()) + 1))
        sample = lowest[:_SAMPLED_FAULTS].copy(), seconds[:_SAMPLED_FAULTS].copy()
        return CountedSags(years, totals, years_with.astype(np.int64), sample)

    def _moments(self, yearly: Floats) -> Floats:
        year, entity = np.nonzero(yearly)
        return YearlyCells(entity, year, yearly.shape[1], len(yearly), self.plan.batch_years).power_sums(
            yearly[year, entity]
        )

    def intervals(self, counted: CountedSags, name: str, analytical: Floats) -> Intervals:
        """A figure that neither method has seen is taken to be zero."""
        sums = counted.totals[name]
        return mean_intervals(sums, counted.years, self.plan.batch_years, 1.0 * (analytical + sums[0] > 0))


def _counts(labels: tuple[Any, ...], shape: tuple[int, ...]) -> Floats:
    if not len(labels[0]):
        return np.zeros(shape)
    return np.bincount(np.ravel_multi_index(labels, shape), minlength=int(np.prod(shape))).reshape(shape) * 1.0


def play_years(
    player: SagPlayer, analytical: Floats, fewest_years: int, workers: Workers, report: Report | None
) -> tuple[CountedSags, Stop]:
    """`analytical` is by node and margin. The precision is that of every node at which the formula gives sags."""
    plan, counted, idle = player.plan, CountedSags(), 0
    totals = np.arange(analytical.size).reshape(analytical.shape)[analytical[:, -1] > 0, -1]
    with closing(map_in_order(player, count() if player.fixed else range(plan.blocks), workers)) as blocks:
        for number, block in enumerate(blocks):
            left = plan.years - counted.years
            counted.add(block if block.years <= left else player(number, left))
            if (idle := 0 if block.years else idle + 1) > _MOST_IDLE_BLOCKS:
                raise InputError("Too many faults find their component dead to fill years with a fixed number of them.")
            if not counted.years:
                continue
            found, error = player.intervals(counted, "nodes", analytical.ravel()), np.inf
            if plan.until_precise and found.trusted[totals].all():
                error = float((found.error / np.maximum(found.mean, 1e-30))[totals].max(initial=0))
            by_precision = min((plan.precision / max(error, 1e-12)) ** 2, counted.years / fewest_years)
            if report:
                report(counted.years, min(max(counted.years / plan.years, by_precision), 1.0))
            if by_precision >= 1:
                return counted, "precision"
            if counted.years >= plan.years:
                break
    return counted, "cap" if plan.until_precise else "years"
