"""The result of a run, in the shape of the command's JSON."""

from typing import Literal, NotRequired, TypedDict

from sim.results.counting.storms import ReturnLevel
from sim.results.regulation import RegulationNote
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.verdicts import Estimate, Settling

Stop = Literal["years", "precision", "cap"]
PERCENTILES = (5, 25, 50, 75, 90, 95, 99)


class DataRange(TypedDict):
    """The middle 95% of an index's long-run value, given how uncertain the failure data are."""

    low: float
    high: float


class Sensitivity(TypedDict):
    """One uncertain datum, of a type or of a row."""

    table: str
    id: str
    datum: Literal["rate", "repair"]
    cv: float
    variance_share: dict[str, float]
    """By index, how much of the doubt about it is this datum's."""


class Summary(TypedDict):
    name: str
    years: int
    seed: int
    stopped_by: Stop | None
    """None while the run is unfinished."""
    precision: float
    tolerance: float
    system: Estimates
    feeders: dict[str, Estimates]
    loads: dict[str, Estimates]
    components: dict[str, Estimates]
    limits: dict[str, Estimates]
    percentiles: dict[str, dict[str, float]]
    return_periods: NotRequired[dict[str, dict[str, ReturnLevel]]]
    """With a record of the wind: by period in years, and by index of a year's worst storm."""
    horizon: dict[str, list[Estimate]]
    """Where components age: by index, its estimate in each year of the horizon."""
    major_event_threshold_hours: float | None
    years_needed: dict[str, int]
    """The `most_years` of `years_to_settle`, where there are any."""
    years_to_settle: NotRequired[dict[str, Settling]]
    """For each undecided system index. Runs that the first release stored lack it."""
    worst_years: list[int]
    currency: str
    without_data: list[str]
    """The indices that are zero only because the scenario has no data for them."""
    assumptions: list[str]
    warnings: list[str]
    regulation: NotRequired[RegulationNote]
    data_ranges: NotRequired[dict[str, DataRange]]
    """This and the next are given where failure data are uncertain."""
    worth_measuring: NotRequired[list[Sensitivity]]
    contingencies: NotRequired[dict[str, Estimates]]
    """This and the rest are given where load can be shed."""
    branches: NotRequired[dict[str, Estimates]]
    """The hours for which each one's rating causes shedding."""
    generators: NotRequired[dict[str, Estimates]]
    """The energy that is shed while each is out or derated."""
    by_month_and_hour: NotRequired[dict[str, list[list[float]]]]


class Change(TypedDict):
    mean: float
    low: float
    high: float


class ExplainedStep(TypedDict):
    assumption: str
    change: Change


class Explanation(TypedDict):
    index: str
    years: int
    seed: int
    currency: str
    analytical: float
    simulated: float
    gap: Change
    steps: list[ExplainedStep]
