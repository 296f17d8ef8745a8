"""Sums failure events into the indices of loads, feeders, the system and components."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.analytic.events import FailureEvent
from sim.model.arrays import Flags, Floats, Ints
from sim.model.messages import Message
from sim.model.system import System
from sim.results.analysis import Analysis, Table, from_load_indices, quotient
from sim.results.counting.ledger import HOUR_DIGITS
from sim.results.indices import GROUP_SUMS, group_weights

FEC_MINUTES = 3
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class _Term:
    """An event adds `each` times `factor` to a load's index, every time it happens."""

    key: str
    each: Floats
    """By event."""
    factor: Floats
    """By load."""


class EventSums:
    """Many events interrupt the same loads, so sums go through the distinct sets of loads."""

    def __init__(self, system: System, events: Sequence[FailureEvent]) -> None:
        self._system = system
        self.per_year = np.array([event.per_year for event in events], dtype=np.float64)
        hours = np.array([event.hours for event in events], dtype=np.float64)
        self.spread = quotient(np.array([event.sd_hours for event in events], dtype=np.float64), hours)
        shortest = round(system.scenario.defaults.sustained_minutes / 60, HOUR_DIGITS)
        automatic = np.array([event.restoration == "automatic" for event in events], dtype=bool)
        self.momentary: Flags = automatic | (np.round(hours, HOUR_DIGITS) < shortest)
        sets = {id(event.loads): event.loads for event in events}
        numbers = {key: number for number, key in enumerate(sets)}
        self._set_of_event = np.array([numbers[id(event.loads)] for event in events], dtype=np.int64)
        self._members: Ints = np.concatenate([np.zeros(0, np.int64), *sets.values()])
        self._set_of_member = np.repeat(np.arange(len(sets)), [len(loads) for loads in sets.values()])
        self._sets = len(sets)

        demand, hours = system.demand, hours * ~self.momentary
        ones = np.ones(len(demand.customers))
        self.terms = [
            _Term("frequency", 1.0 * ~self.momentary, ones),
            _Term("momentary_frequency", 1.0 * self.momentary, ones),
            _Term("duration_hours", hours, ones),
            _Term("eens_mwh", hours, demand.average_kw / 1000),
            _Term("interruption_cost", hours, demand.average_kw * demand.damage_per_kwh),
        ]
        for number, function in enumerate(demand.damage_functions):
            self.terms.append(
                _Term("interruption_cost", function(hours), demand.average_kw * (demand.damage_function == number))
            )

    def over_events(self, by_event: Floats) -> Floats:
        """For each load, the sum over the events that interrupt it."""
        by_set = np.bincount(self._set_of_event, by_event, self._sets)
        return np.bincount(self._members, by_set[self._set_of_member], len(self._system.scenario.loads)).astype(
            np.float64
        )

    def sizes(self, key: str) -> Floats:
        """For each event, what it adds to a system index every time it happens."""
        weights = group_weights(self._system, np.zeros_like(self._system.feeder_of_load), key)
        sizes = np.zeros(len(self.per_year))
        for term in self.terms:
            if term.key == GROUP_SUMS[key]:
                by_set = np.bincount(self._set_of_member, (term.factor * weights)[self._members], self._sets)
                sizes += term.each * by_set[self._set_of_event]
        return sizes


def sum_events(system: System, events: Sequence[FailureEvent]) -> Analysis:
    sums = EventSums(system, events)
    loads: Table = {}
    load_variances: Table = {}
    for term in sums.terms:
        spread = sums.spread * ("frequency" not in term.key)
        squares = sums.over_events(sums.per_year * term.each**2 * (1 + spread**2)) * term.factor**2
        loads[term.key] = loads.get(term.key, 0) + sums.over_events(sums.per_year * term.each) * term.factor
        load_variances[term.key] = load_variances.get(term.key, 0) + squares
    analysis = from_load_indices(system, loads)

    occasions: dict[object, int] = {}
    occasion = np.array([occasions.setdefault(e.occasion or id(e), len(occasions)) for e in events], dtype=np.int64)
    occasion_rates = np.zeros(len(occasions))
    occasion_rates[occasion] = sums.per_year
    # The components of a cut set share its contribution equally, so that the contributions add up to the index.
    orders = np.array([len(event.components) for event in events], dtype=np.int64)
    members = np.array([number for event in events for number in event.components], dtype=np.int64)
    analysis.warnings = _fec_warnings(system, events, sums)
    analysis.variances = {"loads": load_variances, "feeders": {}, "system": {}}
    for key, of in GROUP_SUMS.items():
        sizes = sums.sizes(key)
        shares = np.repeat(sums.per_year * sizes / orders, orders)
        analysis.components[key] = np.bincount(members, shares, len(system.components)).astype(np.float64)
        varying = sizes * sums.spread * ("frequency" not in of)
        together = np.bincount(occasion, sizes) ** 2 + np.bincount(occasion, varying) ** 2
        analysis.variances["system"][key] = np.array([occasion_rates @ together])
        # A lower bound, since it takes a feeder's loads as independent.
        weights = group_weights(system, system.feeder_of_load, key)
        analysis.variances["feeders"][key] = np.bincount(system.feeder_of_load, load_variances[of] * weights**2).astype(
            np.float64
        )
    return analysis


def _fec_warnings(system: System, events: Sequence[FailureEvent], sums: EventSums) -> list[str]:
    """SAIFI is shown to Brazilians as FEC, which it is only where the same interruptions count."""
    minutes = system.scenario.defaults.sustained_minutes
    if minutes == FEC_MINUTES:
        return []
    in_fec = [e.restoration != "automatic" and round(e.hours * 60, HOUR_DIGITS - 2) >= FEC_MINUTES for e in events]
    sustained = sums.sizes("saifi") * sums.per_year
    saifi, fec = float(sustained.sum()), float((sustained + sums.sizes("maifi") * sums.per_year)[in_fec].sum())
    if abs(saifi - fec) <= _NOTICEABLE * saifi:
        return []
    return [
        Message(
            "SAIFI is {0:.3g} by formula, counting interruptions from {1:g} minutes. Brazil's FEC starts at"
            " 3 minutes, and is {2:.3g}. Set defaults.sustained_minutes to 3 to get FEC and DEC.",
            saifi,
            minutes,
            fec,
        )
    ]
