"""What will a coming storm do, and how many crews should wait for it, and where?"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from sim.engine.history.narration import Narrator
from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.scenario import Scenario
from sim.model.system import System
from sim.results.indices import N_
from sim.results.timeline.history import History
from sim.studies.forecast.result import Replayed, StormForecast, by_load, fan, over_samples, summed_by_load
from sim.studies.forecast.samples import Ensemble, SampleTask, StormOutcome, StormPlayer, StormSample
from sim.studies.forecast.staffing import MOST_CREWS, numbers_to_try, paired_change, recommended, staffing, with_crews
from sim.studies.forecast.staging import staged_at, staging_places
from sim.studies.forecast.storm import StormOnNetwork
from sim.studies.running.pool import Report, Workers, map_in_order
from sim.studies.simulate import parking_of

_SAMPLES_PER_TASK = 5
_FEWEST_TRIED, _SHARE_TRIED = 20, 0.04
_MOST_DOUBLINGS = 3
"""While the largest number of crews tried is the best, twice as many are tried."""
_MOST_FAULTS_PLAYED = 20_000_000
_REPLAYED = {"typical": 0.5, "bad": 0.9}
_CUSTOMER_HOURS = StormOutcome._fields.index("customer_hours")
_ASSUMPTIONS = (
    N_("Only the wind's faults and the known ones happen. A component that is down does not fail again."),
    N_("The spread is that of chance and of the forecast's members. The fragility curves are taken as exact."),
    N_(
        "Each number of crews tried is on hand from the start, and no more are called in. Further crews keep no shifts."
    ),
)


@dataclass(frozen=True)
class Sampling:
    samples: int
    seed: int
    workers: Workers
    report: Report | None = None


def forecast(
    storm: StormOnNetwork, crews: Sequence[int], crew_cost: float | None, sampling: Sampling
) -> tuple[StormForecast, Iterator[tuple[str, History]]]:
    """The first of `crews` gives the main result. With the history of each of its `outcomes`, played when asked for."""
    system, scenario = storm.system, storm.system.scenario
    if not all(1 <= count <= MOST_CREWS for count in crews):
        raise InputError(Message("A number of crews must be from 1 to {0:,}.", MOST_CREWS))
    expected = np.mean([member.expected for member in Ensemble(storm, system).members], axis=0)
    if (
        np.minimum(expected, 10).sum() * sampling.samples > _MOST_FAULTS_PLAYED
        or expected.sum() > _MOST_FAULTS_PLAYED / 20
    ):
        words = "This storm brings about {0:,.0f} faults, too many for {1:,} samples. Check the gusts and the curves."
        raise InputError(Message(words, expected.sum(), sampling.samples))
    jobs = -np.expm1(-expected) + np.bincount([fault.component for fault in storm.known], minlength=len(expected))
    work_hours = jobs * np.array([component.repair_hours for component in system.causes])
    own, headline = len(scenario.own_crews), System(with_crews(scenario, crews[0])) if crews else system
    fewest = min([*crews, own or MOST_CREWS]) if own or crews else 1
    counts = sorted({*crews, *([fewest] if len(crews) > 1 else numbers_to_try(fewest, float(work_hours.sum())))})

    # Every member gets the same share of the few samples on which other crews are tried.
    members, parking = len(storm.forecast.members), parking_of(system)
    few = min(sampling.samples, members * -(-max(_FEWEST_TRIED, round(_SHARE_TRIED * sampling.samples)) // members))
    others = [System(with_crews(scenario, count)) for count in counts]
    others = [variant for variant in others if variant.scenario.crews != headline.scenario.crews]
    player = StormPlayer(storm, [headline, *others], parking, sampling.seed)
    samples, *tried = _played(player, [sampling.samples, *[few] * len(others)], sampling)
    outcomes = _outcomes(samples)
    # The few samples tell how the crews change the result, and all of them tell how large it is.
    level = outcomes.mean(axis=0) / np.where(outcomes[:few].mean(axis=0) > 0, outcomes[:few].mean(axis=0), np.inf)
    by_count = {len(variant.scenario.crews): _outcomes(found) for variant, found in zip(others, tried, strict=True)}
    scaled = [by_count.get(count, outcomes[:few]) * level for count in counts]
    rows = staffing(scenario, counts, scaled, priced=system.demand.priced, crew_cost=crew_cost)
    advice, quiet = recommended(rows, own), Sampling(few, sampling.seed, sampling.workers)

    def on_few_samples(variant: Scenario) -> Floats:
        [found] = _played(StormPlayer(storm, [System(variant)], parking, sampling.seed), [few], quiet)
        return np.asarray(_outcomes(found) * level)

    for _ in range(_MOST_DOUBLINGS if len(crews) < 2 else 0):
        if advice["is_largest_tried"] and counts[-1] < MOST_CREWS:
            counts.append(min(2 * counts[-1], MOST_CREWS))
            scaled.append(on_few_samples(with_crews(scenario, counts[-1])))
            rows = staffing(scenario, counts, scaled, priced=system.demand.priced, crew_cost=crew_cost)
            advice = recommended(rows, own)

    staging = staging_places(system, work_hours, summed_by_load(system, samples, "energy_kwh"), advice["crews"])
    at_depots = with_crews(scenario, advice["crews"])
    if (moved := staged_at(at_depots, staging)) != at_depots:
        saved = scaled[counts.index(advice["crews"])] - on_few_samples(moved)
        staging["customer_hours_saved"] = paired_change(saved[:, _CUSTOMER_HOURS])

    ranked = np.argsort(outcomes[:, _CUSTOMER_HOURS], kind="stable")
    chosen = {name: int(ranked[int(np.ceil(share * len(ranked))) - 1]) for name, share in _REPLAYED.items()}
    spread = dict(zip(StormOutcome._fields, map(over_samples, outcomes.T), strict=True))
    points = [point for member in storm.forecast.members for point in member]
    result = StormForecast(
        name=scenario.name,
        samples=sampling.samples,
        seed=sampling.seed,
        start=storm.forecast.start.isoformat(timespec="minutes") if storm.forecast.start else None,
        start_hour_of_year=storm.start,
        members=members,
        peak_gust_kmh=max(float(point.gusts_kmh.max()) for point in points),
        crews=len(headline.scenario.own_crews) or None,
        own_crews=own,
        chance_of_outage=float(np.mean(outcomes[:, _CUSTOMER_HOURS] > 0)),
        faults=spread["faults"],
        customer_hours=spread["customer_hours"],
        peak_customers_out=spread["peak_customers_out"],
        hours_to_restore=spread["hours_to_restore"],
        interruption_cost=spread["interruption_cost"] if system.demand.priced else None,
        customers=int(system.demand.customers.sum()),
        customers_out=fan(samples, max(float(point.edges[-1]) for point in points)),
        loads=by_load(system, samples),
        outcomes={
            name: Replayed(
                sample=n + 1, faults=samples[n].outcome.faults, customer_hours=samples[n].outcome.customer_hours
            )
            for name, n in chosen.items()
        },
        staffing=rows,
        staffing_samples=few,
        recommendation=advice,
        staging=staging,
        currency=scenario.costs.currency,
        assumptions=list(_ASSUMPTIONS),
        warnings=[*storm.warnings, *_cautions(headline, members, sampling.samples)],
    )
    return result, ((name, next(Narrator(headline, player.play(0, n)).histories([0], 1))) for name, n in chosen.items())


def _cautions(system: System, members: int, samples: int) -> list[str]:
    found: list[str] = []
    if not system.scenario.crews:
        found.append("This scenario has no crews, so in the main result every repair starts at once.")
    if samples < members:
        found.append(
            Message("With {0:,} samples, only as many of the forecast's {1:,} members are played.", samples, members)
        )
    if system.sheds_load:
        found.append("A forecast counts only the loads that are cut off, and not those that are shed.")
    return found


def _outcomes(samples: Sequence[StormSample]) -> Floats:
    return np.array([sample.outcome for sample in samples], dtype=np.float64)


def _played(player: StormPlayer, counts: Sequence[int], sampling: Sampling) -> list[list[StormSample]]:
    """So many samples of each variant."""
    tasks = [
        SampleTask(variant, range(first, min(first + _SAMPLES_PER_TASK, count)))
        for variant, count in enumerate(counts)
        for first in range(0, count, _SAMPLES_PER_TASK)
    ]
    found: list[list[StormSample]] = [[] for _ in counts]
    with closing(map_in_order(player, tasks, sampling.workers)) as results:
        for done, (task, samples) in enumerate(zip(tasks, results, strict=True), 1):
            found[task.variant] += samples
            if sampling.report:
                sampling.report(len(found[0]), done / (len(tasks) + 1))
    return found
