"""The result of a comparison, in the shape of the command's JSON."""

from typing import Literal, NotRequired, TypedDict

from sim.results.comparing.accounts import Accounts
from sim.results.comparing.changes import DataChange
from sim.results.statistics.estimates import Estimates
from sim.results.summary import Change, DataRange, Stop

Direction = Literal["lower", "higher", "same", "noise", "too_few"]
"""`same` is certain from the data. `noise` has zero in its interval. `too_few` has too few differing years to tell."""
MissingCost = Literal["crews", "mobile_generators", "change"]


class Shift(Change):
    verdict: Direction


Shifts = dict[str, Shift]


class Payback(TypedDict):
    """In years. None is never."""

    mean: float | None
    low: float | None
    high: float | None


class CostStep(TypedDict):
    """What a variant gains over a cheaper one."""

    over: int
    """The cheaper one's place in `variants`."""
    extra_cost: float
    """The further investment, plus the present value of the further yearly cost."""
    gain: Shift
    """In net present value."""


class Appraisal(TypedDict):
    investment: float
    yearly_cost: float
    """What the variant's switches, generators, crews and other costs add to the first's."""
    discount_rate: float
    horizon_years: int
    saving_per_year: Change
    """The interruption cost avoided, less `yearly_cost`."""
    payback_years: Payback | None
    """None without an investment."""
    net_present_value: Change
    verdict: Literal["pays", "does_not_pay", "undecided"]
    """Against the first scenario. Comparisons that the first release stored lack the keys that follow."""
    missing_costs: NotRequired[list[MissingCost]]
    """What it changes without giving a cost. Such a variant is not ranked, and has no steps."""
    over_next_cheaper: NotRequired[CostStep | None]
    over_best_cheaper: NotRequired[CostStep | None]
    """Over the cheaper one of the highest net present value. A step is worth taking only if it gains on that."""
    chance_it_pays: NotRequired[float]
    """That the net present value is above zero. This and the next are given where failure data are uncertain."""
    data_range: NotRequired[DataRange]
    """Of the net present value."""


class Contrast(TypedDict):
    """One variant against the first."""

    paired: bool
    why_not_paired: Literal["seed", "blocks", "rates"] | None
    years: int
    changes: list[DataChange]
    before: dict[str, float]
    after: dict[str, float]
    """Both means, over the years that the difference is taken from."""
    verdicts: dict[str, Direction]
    loads: dict[str, Shifts]
    feeders: dict[str, Shifts]
    limits: dict[str, Shifts]
    economics: Appraisal | None
    """None where interruptions have no price, or not the same currency, in both."""


class Variant(TypedDict):
    name: str
    system: Estimates
    limits: dict[str, Estimates]
    accounts: NotRequired[Accounts]
    """Where the scenario has a regulation."""


class Ranking(TypedDict):
    """Of the later variants whose costs are known, the two worth most, by their places in `variants`."""

    best: int
    second: int
    lead: Shift


class BadYear(TypedDict):
    year: int
    system: list[dict[str, float]]
    """Each variant's indices in that year."""


class Comparison(TypedDict):
    name: str
    years: int
    seed: int
    stopped_by: Stop | None
    currency: str
    variants: list[Variant]
    differences: list[dict[str, Change]]
    details: list[Contrast]
    """As `differences`, one for each variant after the first."""
    ranking: Ranking | None
    bad_year: BadYear | None
    without_data: list[str]
    warnings: list[str]


def ends(change: Change) -> Change:
    return Change(mean=change["mean"], low=change["low"], high=change["high"])


def shift(mean: float, low: float, high: float, *, trusted: bool) -> Shift:
    verdict: Direction = "too_few" if not trusted else "lower" if high < 0 else "higher" if low > 0 else "noise"
    return Shift(mean=mean, low=low, high=high, verdict=verdict)


def linear(change: Shift, offset: float, factor: float) -> Shift:
    """The estimate of `offset + factor * x`."""
    low, high = sorted((offset + factor * change["low"], offset + factor * change["high"]))
    if change["verdict"] == "same" and not offset:
        return change
    return shift(offset + factor * change["mean"], low, high, trusted=change["verdict"] != "too_few")
