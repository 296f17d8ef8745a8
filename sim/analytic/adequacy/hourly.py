"""What the branches' ratings add in one state, over the hours of the year.

Hours with the same loads, wind and planned outages count as one. Similar hours are first judged together, by their
extremes. Of those left in doubt, a few are solved, and each settles the others in which the same limits bind.
"""

from functools import cached_property

import numpy as np

from sim.analytic.adequacy.generation import Tabled
from sim.analytic.adequacy.load_model import LoadModel
from sim.analytic.adequacy.regions import Region, Solved
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import TINY_MW, Layout
from sim.electrical.shedding.shortcuts import MOST_CURVES_BOUNDED, follow, surely_supplied
from sim.model.arrays import Floats, Ints
from sim.model.system import System

_HALVINGS = 6
_MOST_REGIONS = 100
_STRATA = 48
# Work is counted in hours times nodes, loads and branches.
_MOST_AT_ONCE = 6_000_000
_MOST_WORK = 200_000_000
_PROGRAM_WORK = 50_000


class Hours:
    def __init__(self, system: System, dispatcher: Dispatcher, model: LoadModel) -> None:
        self._dispatcher, self._model, claims = dispatcher, model, dispatcher.claims
        self._least = dispatcher.settings.rule == "least_shedding"
        drawn = claims.shapes[np.unique(claims.shape[claims.mean_mw > 0])]
        distinct = {
            profile.tobytes(): profile
            for profile in (*drawn, *dispatcher.profiles.values(), *dispatcher.calendars.values())
        }
        self._series = np.array(list(distinct.values())).reshape(-1, system.year_hours)
        self.vary = bool(np.ptp(self._series, axis=1).any())
        self.unlike = len(distinct) > 1 or bool(dispatcher.profiles)
        """Whether an hour can be worse than the peak."""
        self.sampled = False
        """Whether, in some state, a sample of the hours in doubt stood for them all."""
        self._width = len(dispatcher.wiring.node) + len(claims.node) + len(dispatcher.wiring.ends)
        self._work = 0

    def affordable(self, outages: int) -> bool:
        """Half of the work is kept for the states with at most one outage, which are the likeliest."""
        fits = len(self._distinct[0]) * self._width <= _MOST_AT_ONCE
        return fits and self._work < _MOST_WORK / (1 if outages < 2 else 2)

    def added(self, layout: Layout, capacity: Floats, at_peak: Floats, table: Tabled | None) -> Floats | None:
        """The risk with every rating, less that which the capacity table finds. None where they are the same.

        `at_peak` is each node's generation at peak load, which is likely to serve other hours too.
        """
        dispatcher, claims, (distinct, row_of_hour) = self._dispatcher, self._dispatcher.claims, self._distinct
        if not len(rows := self._unsure(layout, capacity, at_peak if self._least else dispatcher.schedule)):
            return None
        hours = distinct[rows]
        demand = claims.connected_mw(layout) * claims.shapes[:, hours].T[:, claims.shape]
        supply = dispatcher.held_supply(layout, *dispatcher.at_hours(np.tile(capacity, (len(hours), 1)), hours)).clip(0)
        found = claims.by_load(self._shedding(layout, demand, supply, at_peak, table))
        if np.abs(found[0] - found[1]).max() <= TINY_MW:
            return None
        shed, tabled = (self._model.lacking(stretch, rows, row_of_hour) for stretch in found)
        return shed - tabled

    @cached_property
    def _distinct(self) -> tuple[Ints, Ints]:
        """One hour of each kind, and each hour's place among those."""
        _, hours, row_of_hour = np.unique(self._series.T, axis=0, return_index=True, return_inverse=True)
        return hours, row_of_hour.ravel()

    @cached_property
    def _boxes(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Each distinct hour's box. By box, each curve's lowest and highest factor, and each plant's lowest."""
        hours, shapes, profiles = self._distinct[0], self._dispatcher.claims.shapes, self._dispatcher.profiles
        values, boxes = self._series[:, hours], [np.arange(len(hours))]
        for _ in range(_HALVINGS):
            ordered = (boxe[np.argsort(values[np.ptp(values[:, boxe], axis=1).argmax(), boxe])] for boxe in boxes)
            boxes = [half for hours in ordered for half in np.array_split(hours, 2) if len(half)]
        box_of_row, calmest = np.zeros(len(hours), np.int64), np.ones((len(boxes), len(self._dispatcher.capacity_mw)))
        for box, members in enumerate(boxes):
            box_of_row[members] = box
            calmest[box, list(profiles)] = [profile[hours[members]].min() for profile in profiles.values()]
        low, high = (np.array([end(shapes[:, hours[boxe]], axis=1) for boxe in boxes]) for end in (np.min, np.max))
        return box_of_row, low, high, calmest

    def _unsure(self, layout: Layout, capacity: Floats, schedule: Floats) -> Ints:
        """The distinct hours that may shed."""
        dispatcher, claims = self._dispatcher, self._dispatcher.claims
        if len(claims.shapes) > MOST_CURVES_BOUNDED:
            return np.arange(len(self._distinct[0]))
        box_of_row, low, high, calmest = self._boxes
        self._work += low.size * self._width
        least = capacity * calmest
        loads, supply = claims.by_curve(layout), dispatcher.held_supply(layout, least, least).clip(0)
        sure = surely_supplied(dispatcher.flows(layout), schedule, loads, low, high, supply, outlets=self._least)
        return np.flatnonzero(~sure[box_of_row])

    def _shedding(
        self, layout: Layout, demand: Floats, supply: Floats, at_peak: Floats, table: Tabled | None
    ) -> Floats:
        """By hour and claim: first with every rating, then as the capacity table has it."""
        dispatcher, flows = self._dispatcher, self._dispatcher.flows(layout)
        first = dispatcher.relaxed(layout, demand, supply, outlets=self._least)
        found = np.array([first.shed, first.shed * bool(table)])
        if table and (table.outlets != self._least).any():
            found[1] = dispatcher.relaxed(layout, demand, supply, outlets=table.outlets).shed
        self._work += 2 * len(demand) * self._width
        served = dispatcher.claims.nodes.sums(demand - first.shed)
        excess = (np.abs(flows.of(first.generation - served)) - flows.rating).max(axis=1)
        rows = np.argsort(-excess.round(9), kind="stable")[: np.count_nonzero(excess > TINY_MW)]
        if self._least:
            rows = self._settle(layout, demand, supply, found[0], rows, at_peak)
        if len(rows):
            solved, stratum = _strata(rows)
            self._work += _PROGRAM_WORK * len(solved)
            self.sampled |= len(solved) < len(rows)
            found[0, rows] = dispatcher.dispatch(layout, demand[solved], supply[solved]).shed[stratum]
            found[1, rows] = found[1, solved][stratum]
        return found

    def _settle(self, layout: Layout, demand: Floats, supply: Floats, shed: Floats, rows: Ints, tried: Floats) -> Ints:
        """Corrects `shed`, which ignores the flows, in these rows. It returns those that it did not get to."""
        dispatcher, claims, flows = self._dispatcher, self._dispatcher.claims, self._dispatcher.flows(layout)
        served, promising = claims.nodes.sums(demand - shed), True
        for _ in range(_MOST_REGIONS):
            if promising:
                trial = follow(flows, tried, supply[rows], flows.islands.sums(served[rows]))
                rows = rows[~flows.carries(trial - served[rows])]
            if not len(rows):
                break
            self._work += _PROGRAM_WORK + len(rows) * self._width
            row, rows = rows[len(rows) // 2], np.delete(rows, len(rows) // 2)
            (tried,), (shed[row],), _ = dispatcher.dispatch(layout, demand[[row]], supply[[row]])
            region = Region(flows, claims, Solved(demand[row], supply[row], tried, shed[row]))
            inside, region_shed = region.shedding(demand[rows], supply[rows])
            shed[rows[inside]] = region_shed
            rows, promising = rows[~inside], not shed[row].any()
        return rows


def _strata(rows: Ints) -> tuple[Ints, Ints]:
    """The row that stands for each stratum, and each row's stratum. The first strata are the narrowest."""
    steps = np.arange(min(len(rows), _STRATA) + 1)
    edges = steps + max(len(rows) - _STRATA, 0) * steps**2 // _STRATA**2
    return rows[(edges[:-1] + edges[1:]) // 2], np.repeat(steps[:-1], np.diff(edges))
