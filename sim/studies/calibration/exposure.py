"""What each component's faults do to the loads, in a form that answers at once for any other rates and times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import gammainc

from sim.analytic.events import FailureEvent
from sim.analytic.formulas import failure_events
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.studies.records.groups import ComponentGroups

QUICK_HOURS = 0.25
"""A device that is this quick is automatic or under remote control, and its time is never fitted."""
QUICKEST_BY_HAND_HOURS = 0.06
_MOST_COMPONENTS_OVERLAPPED = 300
SHARED = -1


@dataclass
class Factors:
    """By component, what multiplies its failure rates, its repair time, and the manual switching for its faults."""

    rate: Floats
    repair: Floats
    switching: Floats

    @classmethod
    def ones(cls, count: int) -> "Factors":
        return cls(*np.ones((3, count)))

    def copy(self) -> "Factors":
        return Factors(self.rate.copy(), self.repair.copy(), self.switching.copy())


@dataclass(frozen=True)
class Amounts:
    """By event, what each of its loads gets of it in a year."""

    frequency: Floats
    hours: Floats


class Exposure:
    """The formulas' failure events. Unlike the formulas, it lets a repair time vary, as the simulation does."""

    def __init__(self, system: System) -> None:
        self.system, components = system, system.components
        order = 2 if system.meshed and len(components) <= _MOST_COMPONENTS_OVERLAPPED else 1
        self.found = failure_events(system, order)
        events = [event for event in self.found.events if event.restoration != "automatic" and len(event.loads)]
        self.component: Ints = np.array([event.components[-1] for event in events], dtype=np.int64)
        self._earlier = np.array([event.components[0] for event in events], dtype=np.int64)
        self._overlap = np.array([len(event.components) > 1 for event in events], dtype=bool)
        self._per_year = np.array([event.per_year for event in events])
        self._hours = np.array([event.hours for event in events])
        how = np.array([event.restoration for event in events], dtype=str)
        self.by_repair: Flags = how == "repair"
        self.by_hand: Flags = np.isin(how, ("switching", "reclosing")) & (self._hours > QUICK_HOURS)
        self._needs_repair = how != "reclosing"
        self._repair_hours = np.where(
            self.by_repair, self._hours, np.array([c.repair_hours or 1.0 for c in components])[self.component]
        )
        spreads = np.array([c.repair_sd_hours / (c.repair_hours or 1) for c in components])
        self._shape = 1 / np.maximum(spreads[self.component], 1e-3) ** 2
        self.load_set, self.set_loads = _distinct_sets(events, len(system.scenario.loads))
        """Each event's row in a sparse table of sets of loads by loads."""
        self.customer_share: Floats = (self.set_loads @ system.demand.customers)[
            self.load_set
        ] / system.demand.customers.sum()

        groups = ComponentGroups(system.scenario).by_name.values()
        type_of_row = {member: group.name for group in groups for member in group.rows}
        names = [type_of_row[c.table, c.row.id] for c in components]  # type: ignore[index]
        self.types = sorted(set(names))
        self.type_of: Ints = np.searchsorted(self.types, names).astype(np.int64)

    def amounts(self, factors: Factors) -> Amounts:
        """Repair times are taken as gamma, with the mean and the spread that the scenario gives them."""
        shortest = self.system.scenario.defaults.sustained_minutes / 60 - 1e-9
        switched = np.maximum(self._hours * factors.switching[self.component], QUICKEST_BY_HAND_HOURS)
        ended = np.where(self.by_repair, 1e9, np.where(self.by_hand, switched, self._hours))
        mean, shape = self._repair_hours * factors.repair[self.component], self._shape
        early, late = shape * max(shortest, 0) / mean, shape * ended / mean
        share = np.where(self._needs_repair, 1 - gammainc(shape, early), 1)
        cut_short = mean * (gammainc(shape + 1, late) - gammainc(shape + 1, early)) + ended * (
            1 - gammainc(shape, late)
        )
        per_year = self._per_year * factors.rate[self.component] * (ended >= shortest)
        per_year *= np.where(self._overlap, factors.rate[self._earlier] * factors.repair[self._earlier], 1)
        return Amounts(per_year * share, per_year * np.where(self._needs_repair, cut_short, ended))

    def by_load(self, by_event: Floats) -> Floats:
        return np.asarray(np.bincount(self.load_set, by_event, self.set_loads.shape[0]) @ self.set_loads)

    def by_component(self, by_event: Floats) -> Floats:
        return np.bincount(self.component, by_event, len(self.system.components)).astype(np.float64)

    def table(self, row_of_event: Ints, rows: int, by_event: Floats) -> Any:
        """A sparse table of those rows by loads."""
        by_set = sparse.csr_array((by_event, (row_of_event, self.load_set)), (rows, self.set_loads.shape[0]))
        return by_set @ self.set_loads


def _distinct_sets(events: list[FailureEvent], loads: int) -> tuple[Ints, Any]:
    numbers: dict[bytes, int] = {}
    of_event = np.array([numbers.setdefault(event.loads.tobytes(), len(numbers)) for event in events], dtype=np.int64)
    members = [np.frombuffer(packed, np.int64) for packed in numbers]
    starts = np.cumsum([0, *map(len, members)])
    columns = np.concatenate([np.zeros(0, np.int64), *members])
    return of_event, sparse.csr_array((np.ones(len(columns)), columns, starts), (len(members), loads))
