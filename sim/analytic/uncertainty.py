"""How far the long-run indices may be off because the failure data are uncertain.

A `rate_cv` or `repair_cv` multiplies a mean by a gamma variable. Each of the formulas' events follows its components'
rates, and its length follows the repair time where the repair ends it.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.analytic.events import FailureEvent
from sim.analytic.sums import EventSums
from sim.model.arrays import Floats
from sim.model.system import System
from sim.model.topology.components import Component
from sim.results.indices import GROUP_SUMS
from sim.results.summary import DataRange, Sensitivity

DRAWS = 4000
_MOST_LISTED = 15
_MOST_DRAWN = 2000
"""Beyond so many uncertain data, the least important ones are taken at their means."""
_OF_DURATION = ("saidi", "eens_mwh", "interruption_cost")
_SHED_TOO = ("eens_mwh", "interruption_cost")


class Datum(NamedTuple):
    """One uncertain mean: a type's, which all its rows share, or a row's own."""

    table: str
    id: str
    field: str
    cv: float


Terms = dict[tuple[tuple[Datum, ...], tuple[Datum, ...]], Floats]
"""By the data that multiply how often, and those that multiply how long: what events add to each of `GROUP_SUMS`."""


def is_uncertain(system: System) -> bool:
    return any(component.row.rate_cv or component.row.repair_cv for component in system.components)


class Uncertainty:
    def __init__(self, system: System, events: Sequence[FailureEvent]) -> None:
        self._system, sums = system, EventSums(system, events)
        sizes = np.array([sums.sizes(key) for key in GROUP_SUMS]).T * sums.per_year[:, None]
        rates, repairs = (list(data_of(system, field)) for field in ("rate_cv", "repair_cv"))
        self.terms: Terms = {}
        for event, size in zip(events, sizes, strict=True):
            *earlier, last = event.components
            # An overlap comes more often the longer the first outage lasts.
            often = [rates[number] for number in event.components] + [repairs[number] for number in earlier]
            long = [repairs[last]] * (event.restoration == "repair" and not earlier)
            key = (tuple(filter(None, often)), tuple(filter(None, long)))
            self.terms[key] = self.terms.get(key, 0) + size
        self.means = dict(zip(GROUP_SUMS, sizes.sum(axis=0).tolist(), strict=True))
        self.spreads: dict[Datum, Floats] = {}
        """The standard deviation that each datum alone gives each index."""
        of_duration = np.array([key in _OF_DURATION for key in GROUP_SUMS])
        for (of_rate, of_length), size in self.terms.items():
            for data, part in ((of_rate, size), (of_length, size * of_duration)):
                for datum in data:
                    self.spreads[datum] = self.spreads.get(datum, 0) + datum.cv * part

    def shares(self, factors: dict[Datum, Floats] | None = None) -> dict[str, Floats]:
        """By index, draws of its long-run value over the formula's. One that the formulas give as zero has none."""
        factors = draw_factors([self]) if factors is None else factors
        totals = np.zeros((len(GROUP_SUMS), DRAWS))
        for (often, long), size in self.terms.items():
            rate, length = (
                np.prod([factors.get(datum, 1.0) * np.ones(DRAWS) for datum in data], axis=0) for data in (often, long)
            )
            for place, key in enumerate(GROUP_SUMS):
                totals[place] += size[place] * rate * (length if key in _OF_DURATION else 1)
        shown = [key for key in GROUP_SUMS if self.means[key] and not (self._system.sheds_load and key in _SHED_TOO)]
        return {key: values / self.means[key] for key, values in zip(GROUP_SUMS, totals, strict=True) if key in shown}

    @cached_property
    def _own_shares(self) -> dict[str, Floats]:
        return self.shares()

    def ranges(self, values: Mapping[str, float]) -> dict[str, DataRange]:
        """The middle 95% around these values, which may be the simulation's."""
        draws = {key: values[key] * shares for key, shares in self._own_shares.items() if key in values}
        if "saidi" in draws and "saifi" in draws:
            draws["caidi"] = draws["saidi"] / np.maximum(draws["saifi"], 1e-300)
            draws["asai"] = np.maximum(1 - draws["saidi"] / self._system.year_hours, 0)
        if "interruption_cost" in draws:
            draws["total_cost"] = draws["interruption_cost"] + self._system.scenario.equipment_cost
        ends = {key: np.percentile(found, (2.5, 97.5)).tolist() for key, found in draws.items()}
        return {key: DataRange(low=low, high=high) for key, (low, high) in ends.items()}

    def worth_measuring(self) -> list[Sensitivity]:
        """The data whose doubt weighs most, each with its share of each index's variance."""
        variance = sum((spread**2 for spread in self.spreads.values()), np.zeros(len(GROUP_SUMS)))
        listed = [
            Sensitivity(
                table=datum.table,
                id=datum.id,
                datum="rate" if datum.field == "rate_cv" else "repair",
                cv=datum.cv,
                variance_share={
                    key: float(spread[n] ** 2 / variance[n]) for n, key in enumerate(GROUP_SUMS) if variance[n]
                },
            )
            for datum, spread in self.spreads.items()
        ]
        listed.sort(key=lambda row: [-row["variance_share"].get(key, 0) for key in ("saidi", "saifi")])
        return listed[:_MOST_LISTED]


def draw_factors(variants: Sequence[Uncertainty]) -> dict[Datum, Floats]:
    """A datum that several variants have gets one draw. The draws are the same every time, and follow no name."""
    from scipy.special import gammaincinv

    weights: dict[Datum, float] = {}
    for variant in variants:
        scale = np.array([mean or 1 for mean in variant.means.values()])
        for datum, spread in variant.spreads.items():
            weights[datum] = weights.get(datum, 0) + float((spread / scale).sum())
    random, evenly = np.random.default_rng(1), (np.arange(DRAWS) + 0.5) / DRAWS
    data = sorted(weights, key=lambda datum: (-round(weights[datum], 9), datum.cv))[:_MOST_DRAWN]
    quantiles = {cv: gammaincinv(1 / cv**2, evenly) * cv**2 for cv in {datum.cv for datum in data}}
    return {datum: random.permutation(quantiles[datum.cv]) for datum in data}


def data_of(system: System, field: str) -> Iterator[Datum | None]:
    """By component. A variant that a study made has no document, and there a type's rows share their doubt."""

    def stating(table: str) -> set[str]:
        rows = system.document.get(table) or ()
        return {str(row["id"]).strip() for row in rows if str(row.get(field) or "").strip()}

    stated = {table: stating(table) for table in {component.table for component in system.components}}

    def datum(component: Component) -> Datum | None:
        row, cv = component.row, getattr(component.row, field)
        if not cv:
            return None
        if row.type and row.id not in stated[component.table]:
            return Datum("types", row.type, field, cv)
        return Datum(component.table, row.id, field, cv)

    return map(datum, system.components)
