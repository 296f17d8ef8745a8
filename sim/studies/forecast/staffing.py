"""How many crews to have on hand, and what each further one buys."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import Literal, TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.model.scenario import Scenario
from sim.model.schema.tables import Crew
from sim.results.statistics.intervals import student
from sim.results.summary import Change
from sim.studies.forecast.samples import StormOutcome

MOST_CREWS = 2000
ENOUGH_OF_SAVING = 0.8
_NUMBERS_TRIED = 5
_HOURS_OF_WORK_EACH = 4


class FurtherCrew(TypedDict):
    """What one more crew saves, on average between this number and the one before."""

    customer_hours: Change
    hours_to_restore: float
    interruption_cost: float | None


class Staffing(TypedDict):
    crews: int
    customer_hours: float
    hours_to_restore: float
    interruption_cost: float | None
    crew_cost: float | None
    """Of the crews beyond the utility's own."""
    each_further_crew: FurtherCrew | None


class Recommendation(TypedDict):
    crews: int
    to_call: int
    by: Literal["cost", "hours"]
    """The least total cost or, without prices, the fewest crews that give most of the saving."""
    is_largest_tried: bool


def with_crews(scenario: Scenario, count: int) -> Scenario:
    """So many are on hand from the start. Further ones are like the utility's own, but keep no shifts.

    A crew that is called for a storm works as long as a shift lasts, whenever that is, and then rests.
    """
    ours = scenario.own_crews or (Crew(id="crew"),)

    def called(row: Crew, number: int) -> Crew:
        most_hours = row.work_limit_hours or (row.shift_hours if row.shift_hours < 24 else None)
        always = {"shift_start_hour": 0.0, "shift_hours": 24.0, "work_limit_hours": most_hours}
        return row.model_copy(update={"id": f"{row.id} +{number // len(ours)}", **always})

    crews = [
        row if number < len(ours) else called(row, number) for number, row in enumerate(islice(cycle(ours), count))
    ]
    return replace(scenario, crews=tuple(crews))


def numbers_to_try(fewest: int, work_hours: float) -> list[int]:
    most = min(max(3 * fewest, math.ceil(work_hours / _HOURS_OF_WORK_EACH)), max(MOST_CREWS, fewest))
    return sorted({round(count) for count in np.geomspace(fewest, most, _NUMBERS_TRIED).tolist()})


def paired_change(differences: Floats) -> Change:
    mean, count = float(differences.mean()), len(differences)
    reach = float(student(count) * differences.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
    return Change(mean=mean, low=mean - reach, high=mean + reach)


def staffing(
    scenario: Scenario, counts: Sequence[int], outcomes: Sequence[Floats], *, priced: bool, crew_cost: float | None
) -> list[Staffing]:
    """`outcomes` has, for each count, a row for each sample with the fields of a `StormOutcome`."""
    rows: list[Staffing] = []
    outside = next(
        (crew for crew in scenario.crews if crew.called_at_queue and (crew.call_cost or crew.cost_per_hour)), None
    )
    for place, (count, samples) in enumerate(zip(counts, outcomes, strict=True)):
        mean, further = StormOutcome(*samples.mean(axis=0).tolist()), None
        if place:
            saved = (outcomes[place - 1] - samples) / (count - counts[place - 1])
            gain = StormOutcome(*saved.mean(axis=0).tolist())
            further = FurtherCrew(
                customer_hours=paired_change(saved[:, StormOutcome._fields.index("customer_hours")]),
                hours_to_restore=gain.hours_to_restore,
                interruption_cost=gain.interruption_cost if priced else None,
            )
        each = crew_cost
        if each is None and outside:
            each = outside.call_cost + outside.cost_per_hour * mean.hours_to_restore
        rows.append(
            Staffing(
                crews=count,
                customer_hours=mean.customer_hours,
                hours_to_restore=mean.hours_to_restore,
                interruption_cost=mean.interruption_cost if priced else None,
                crew_cost=None if each is None else each * max(count - len(scenario.own_crews), 0),
                each_further_crew=further,
            )
        )
    return rows


def recommended(rows: Sequence[Staffing], own_crews: int) -> Recommendation:
    by_cost = rows[0]["interruption_cost"] is not None and rows[0]["crew_cost"] is not None
    if by_cost:
        best = min(rows, key=lambda row: (row["interruption_cost"] or 0) + (row["crew_cost"] or 0))
    else:
        worst, least = rows[0]["customer_hours"], min(row["customer_hours"] for row in rows)
        # A saving of under a twentieth is not worth calling anybody.
        wanted = worst - ENOUGH_OF_SAVING * (worst - least) * (worst - least > worst / 20)
        best = next(row for row in rows if row["customer_hours"] <= wanted)
    return Recommendation(
        crews=best["crews"],
        to_call=max(best["crews"] - own_crews, 0),
        by="cost" if by_cost else "hours",
        is_largest_tried=best is rows[-1] and len(rows) > 1,
    )
