"""What does a change do, on the same faults and storms?"""

import math
from base64 import b64decode, b64encode
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any, TypedDict

import numpy as np

from sim.engine.hazards.thinning import Thinning
from sim.engine.history.narration import Narrator
from sim.model.arrays import Floats, Ints
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.comparing.changes import data_changes, prices_only
from sim.results.comparing.comparison import BadYear, Comparison
from sim.results.comparing.contrasts import (
    LEVELS,
    Outcome,
    Pairs,
    comparison,
    distinct,
    least_spreads,
    names_of,
    sample_of,
    shared_names,
    yearly_pairs,
)
from sim.results.comparing.economics import Terms
from sim.results.counting.power_sums import Totals, add_totals, pack_arrays
from sim.results.counting.tally import Tally
from sim.results.indices import headline
from sim.results.statistics.intervals import FEWEST_SEEN, Z
from sim.results.statistics.pairing import Sample, paired_totals
from sim.results.summary import Summary
from sim.results.timeline.history import History
from sim.studies.defaults import PRECISION, TOLERANCE
from sim.studies.running.plan import Plan
from sim.studies.running.pool import Report, Workers, map_in_order
from sim.studies.simulate import Player, Simulation, engine_of, joined_years, new_simulation
from sim.studies.what_if.chances import add_chances

MOST_VARIANTS = 12
_LEAST_YEARS = 1000
_OF_DIFFERENCE, _OF_INDEX = 5, 0.1
"""A difference is precise once its standard error is this many precisions of itself, or this many of the index."""


class Compared(TypedDict):
    """All that the page and the report show, as JSON."""

    comparison: Comparison
    summaries: list[Summary]
    plan: dict[str, Any]
    terms: dict[str, Any]
    version: str
    histories: list[str]
    """Each variant's bad year, packed, in Base64."""


def shared_plan(systems: Sequence[System], years: int | None, precision: float, seed: int) -> Plan:
    """Streams are keyed by the block, so variants meet the same faults only in blocks of one length and one start."""
    plans = [new_simulation(system, years, precision, TOLERANCE, seed).plan for system in systems]
    batch = math.lcm(*(plan.batch_years for plan in plans))
    block = batch * max(min(plan.block_years for plan in plans) // batch, 1)
    horizon = math.lcm(*(system.scenario.ageing.horizon_years for system in systems if system.scenario.ageing))
    return replace(
        plans[0],
        years=math.ceil((years or min(plan.years for plan in plans)) / horizon) * horizon,
        block_years=block,
        batch_years=batch,
        margin_years=max(plan.margin_years for plan in plans),
        history_years=0,
    )


@dataclass(frozen=True)
class _Block:
    years: int
    totals: list[Totals]
    yearly: list[bytes]
    paired: list[Totals]
    harm: float
    """Its worst year's SAIDI or EENS, summed over the variants. Choosing by one variant would flatter the others."""
    bad_year: BadYear
    histories: list[bytes]


class _Variants:
    """Plays one block of every variant. Each worker makes its own engines."""

    def __init__(self, systems: Sequence[System], plan: Plan) -> None:
        self._systems, self._plan = systems, plan

    def __reduce__(self) -> tuple[Any, ...]:
        return _Variants, (self._systems, self._plan)

    @cached_property
    def _players(self) -> list[Player]:
        first = self._systems[0]
        return [Player(system, self._plan, engine_of(system, [Thinning(system, first)])) for system in self._systems]

    @cached_property
    def _numbers(self) -> list[dict[str, tuple[int, Ints, Ints]]]:
        """For each later variant and level: how many entities it shares with the first, and their numbers in both."""
        first = self._systems[0]

        def numbers(other: System, level: str) -> tuple[int, Ints, Ints]:
            shared = {name: number for number, name in enumerate(shared_names(first, other, level))}
            old, new = (
                np.array([shared.get(name, -1) for name in names_of(variant, level)]) for variant in (first, other)
            )
            return len(shared), old, new

        return [{level: numbers(other, level) for level in LEVELS} for other in self._systems[1:]]

    def __call__(self, block: int) -> _Block:
        plan, years = self._plan, self._plan.years_in(block)
        played = [player.play(block, years) for player in self._players]
        samples: list[dict[str, Sample]] = []

        def watch(level: str, entity: Ints, year: Ints, series: dict[str, Floats]) -> None:
            samples[-1][level] = sample_of(self._systems[len(samples) - 1], level, Sample(entity, year, series))

        counts = []
        for system, block_played in zip(self._systems, played, strict=True):
            samples.append({})
            counts.append(Tally(system, plan.batch_years, watch).count(block_played.ledger))
        paired = [
            {
                f"{level}/{key}": sums
                for level, (count, old, new) in numbers.items()
                if count
                for key, sums in paired_totals(
                    samples[0][level].renumbered(old), other[level].renumbered(new), count, years, plan.batch_years
                ).items()
            }
            for numbers, other in zip(self._numbers, samples[1:], strict=True)
        ]
        harm = np.sum([count.yearly["eens_mwh" if by_energy(self._systems) else "saidi"] for count in counts], axis=0)
        worst, first_year = int(np.argmax(harm)), block * plan.block_years + 1
        indices = [{key: float(count.yearly[key][worst]) for key in headline(count.yearly)} for count in counts]
        narrated = (Narrator(*pair).histories([worst], first_year) for pair in zip(self._systems, played, strict=True))
        return _Block(
            years,
            [count.totals for count in counts],
            [pack_arrays(count.yearly) for count in counts],
            paired,
            float(harm[worst]),
            BadYear(year=first_year + worst, system=indices),
            [next(histories).pack() for histories in narrated],
        )


def by_energy(systems: Sequence[System]) -> bool:
    """Where any can shed load, a year is as bad as its energy not supplied, and otherwise as its SAIDI."""
    return any(system.sheds_load for system in systems)


def check_request(systems: Sequence[System], terms: Terms) -> None:
    if not 2 <= len(systems) <= MOST_VARIANTS:
        raise InputError(
            Message("A comparison takes from 2 to {0} scenarios, but got {1}.", MOST_VARIANTS, len(systems))
        )
    terms.check(len(systems) - 1)


def compare(
    systems: Sequence[System],
    labels: Sequence[str],
    terms: Terms,
    *,
    years: int | None = None,
    precision: float = PRECISION,
    seed: int = 1,
    workers: Workers = None,
    report: Report | None = None,
) -> Compared:
    """Each later system minus the first. `labels` tell apart those that have the same name."""
    check_request(systems, terms)
    plan = shared_plan(systems, years, precision, seed)
    runs = [Simulation(system, plan) for system in systems]
    played_alike = [
        prices_only(data_changes(systems[0].scenario, system.scenario), system.sheds_load) for system in systems[1:]
    ]
    analyses = [run.estimator.analysis for run in runs]
    spreads = [least_spreads((systems[0], systems[n]), (analyses[0], analyses[n])) for n in range(1, len(systems))]
    paired: list[Totals] = [{} for _ in systems[1:]]
    yearly, worst, share, done = [], None, 0.0, 0
    with closing(map_in_order(_Variants(systems, plan), range(plan.blocks), workers)) as blocks:
        for block in blocks:
            done += block.years
            for run, totals in zip(runs, block.totals, strict=True):
                run.progress.totals, run.progress.years = add_totals(run.progress.totals, totals), done
            paired = [add_totals(*pair) for pair in zip(paired, block.paired, strict=True)]
            yearly.append(block.yearly)
            worst = block if worst is None or block.harm > worst.harm else worst
            if plan.until_precise:
                pairs = [
                    Pairs(totals, done, plan.batch_years, least) for totals, least in zip(paired, spreads, strict=True)
                ]
                share = min(_precise(runs[0], *variant) for variant in zip(runs[1:], pairs, played_alike, strict=True))
            if report:
                report(done, min(max(share, done / plan.years), 1.0))
            if share >= 1:
                break
    assert worst is not None

    def series(number: int, key: str) -> Floats:
        return joined_years([block[number] for block in yearly], key)

    def pair(old: int, new: int) -> Pairs:
        if old == 0:
            return Pairs(paired[new - 1], done, plan.batch_years, spreads[new - 1])
        costs = [{key: series(number, key) for key in ("saidi", "interruption_cost")} for number in (old, new)]
        return yearly_pairs((systems[old], systems[new]), (analyses[old], analyses[new]), costs, plan.batch_years)

    summaries = [run.summary(lambda key, n=number: series(n, key)) for number, run in enumerate(runs)]  # type: ignore[misc]
    for summary in summaries:
        summary["stopped_by"] = "precision" if share >= 1 else "cap" if plan.until_precise else "years"
    names = distinct([system.scenario.name for system in systems], labels)
    result = comparison(list(map(Outcome, names, systems, summaries)), pair, terms)
    add_chances(result, systems, [run.doubt for run in runs])
    result["bad_year"] = worst.bad_year if worst.harm else None
    histories = [b64encode(history).decode() for history in worst.histories] if worst.harm else []
    return Compared(
        comparison=result,
        summaries=summaries,
        plan=asdict(plan),
        terms=asdict(terms),
        version=version("gridclock"),
        histories=histories,
    )


def _precise(first: Simulation, other: Simulation, pairs: Pairs, played_alike: bool) -> float:
    """The years done over those needed, roughly. It never takes longer than the variants' own runs would."""
    separately = min(first.share_done(), other.share_done())
    errors = [run.estimator.relative_error(run.progress.totals, pairs.years) for run in (first, other)]
    if math.inf in errors:
        return separately
    shares, means = [pairs.years / _LEAST_YEARS], first.estimator.whole(first.progress.totals, pairs.years)
    for key in () if played_alike else headline(means):
        found = pairs.of("system", key)
        if found is not None and (error := float(found.high[0] - found.low[0]) / 2 / Z) > 0:
            of_itself = _OF_DIFFERENCE * abs(float(found.mean[0])) * (found.differing[0] >= FEWEST_SEEN)
            shares.append((first.plan.precision * max(of_itself, _OF_INDEX * means[key]["mean"]) / error) ** 2)
            if found.differing[0]:
                shares.append(float(found.differing[0]) / FEWEST_SEEN)
    return max(separately, min(shares))


def bad_years(compared: Compared) -> list[History]:
    bad = compared["comparison"]["bad_year"]
    return [History.unpack(bad["year"], b64decode(history)) for history in compared["histories"]] if bad else []
