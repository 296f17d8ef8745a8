"""The result of a forecast, in the shape of the command's JSON."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.studies.forecast.samples import StormSample
from sim.studies.forecast.staffing import Recommendation, Staffing
from sim.studies.forecast.staging import Staging

_POINTS_OF_FAN = 240


class OverSamples(TypedDict):
    mean: float
    p10: float
    p50: float
    p90: float


class Fan(TypedDict):
    hours: list[float]
    mean: list[float]
    p10: list[float]
    p50: list[float]
    p90: list[float]


class LoadForecast(TypedDict):
    probability_out: float
    hours_out: float | None
    back_hours: float | None
    """Both are means over the samples in which it is interrupted. The second counts from the forecast's start."""


class Replayed(TypedDict):
    sample: int
    faults: float
    customer_hours: float


class StormForecast(TypedDict):
    name: str
    samples: int
    seed: int
    start: str | None
    """The forecast's first time, from which all hours count."""
    start_hour_of_year: float
    members: int
    peak_gust_kmh: float
    crews: int | None
    """On hand from the start. None where the scenario has none, so that no repair waits."""
    own_crews: int
    chance_of_outage: float
    """That anybody is interrupted. The samples in which nobody is count as zero in the rest."""
    faults: OverSamples
    customer_hours: OverSamples
    peak_customers_out: OverSamples
    hours_to_restore: OverSamples
    interruption_cost: OverSamples | None
    customers: int
    customers_out: Fan
    loads: dict[str, LoadForecast]
    outcomes: dict[str, Replayed]
    """The `typical` sample and the `bad` one, at the 50th and the 90th percentile of customer-hours."""
    staffing: list[Staffing]
    staffing_samples: int
    recommendation: Recommendation
    staging: Staging
    currency: str
    assumptions: list[str]
    warnings: list[str]


def over_samples(values: Floats) -> OverSamples:
    p10, p50, p90 = np.percentile(values, (10, 50, 90), method="inverted_cdf").tolist()
    return OverSamples(mean=float(values.mean()), p10=p10, p50=p50, p90=p90)


def fan(samples: Sequence[StormSample], forecast_hours: float) -> Fan:
    first = min([0.0, *(float(sample.hours[0]) for sample in samples if len(sample.hours))])
    last = max(float(np.percentile([sample.outcome.hours_to_restore for sample in samples], 95)) * 1.05, forecast_hours)
    hours = np.linspace(first, last, _POINTS_OF_FAN + 1)
    out = np.array([np.append(0, s.customers_out)[np.searchsorted(s.hours, hours, side="right")] for s in samples])
    p10, p50, p90 = np.percentile(out, (10, 50, 90), axis=0, method="inverted_cdf").tolist()
    return Fan(hours=hours.round(4).tolist(), mean=out.mean(axis=0).tolist(), p10=p10, p50=p50, p90=p90)


def summed_by_load(system: System, samples: Sequence[StormSample], part: str | None) -> Floats:
    """Of a field of the samples or, without one, how many of them interrupt each load."""
    amounts = np.concatenate([getattr(sample, part) for sample in samples]) if part else None
    loads = np.concatenate([sample.loads for sample in samples])
    return np.bincount(loads, amounts, len(system.scenario.loads)).astype(np.float64)


def by_load(system: System, samples: Sequence[StormSample]) -> dict[str, LoadForecast]:
    sums = (summed_by_load(system, samples, part).tolist() for part in (None, "hours_out", "back_hours"))
    return {
        load.id: LoadForecast(
            probability_out=count / len(samples),
            hours_out=hours / count if count else None,
            back_hours=back / count if count else None,
        )
        for load, count, hours, back in zip(system.scenario.loads, *sums, strict=True)
    }
