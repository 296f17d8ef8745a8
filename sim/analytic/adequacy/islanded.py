"""The interruptions of loads that are cut off from the network, and that their island cannot carry.

A single fault is followed from its trip through each stage of switching. A pair of outages counts once it is isolated,
for the loads that neither cuts off alone.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from sim.analytic.adequacy.selection import Outages, Selection
from sim.analytic.clearing import Clearing, clearings, stages
from sim.analytic.events import FailureMode, failure_modes
from sim.analytic.single_faults import reclosing_hours
from sim.analytic.supply import Case, Part, parts_of
from sim.electrical.shedding.flows import Layout
from sim.electrical.shedding.separation import Separation
from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.analysis import Table
from sim.results.indices import GROUP_SUMS, group_weights

Shares = Mapping[Layout, float]
"""The layouts that one state may have, each with its probability."""
_SHORT, _BEGINS, _POWER, _DARK = range(4)


class IslandedLoads:
    def __init__(
        self, system: System, selection: Selection, separation: Separation, shortage: Callable[[Layout], Floats]
    ) -> None:
        """`shortage` gives for each load its chance of being short, how often that begins an hour, and the mean MW."""
        self._system, self._selection, self._separation, self._shortage = system, selection, separation, shortage
        self._of_layout = cache(self._state_of)
        self._weights = group_weights(system, np.zeros_like(system.feeder_of_load), "saifi")
        self.loads: Table = {key: np.zeros(len(self._weights)) for key in ("frequency", "duration_hours")}
        self.components: Table = {key: np.zeros(len(system.components)) for key in GROUP_SUMS}
        self.all_out_hours = 0.0
        """A year's hours in which every load is interrupted, and not all of them are dark."""
        if separation.possible:
            for part in parts_of(system, with_loads=False):
                for component in part.components:
                    for mode in failure_modes(system, component):
                        self._add_single(part, mode)
            for pair in (outages for outages in selection.chosen if len(outages) == 2):
                self._add_pair(pair)

    def _add_single(self, part: Part, mode: FailureMode) -> None:
        outages = (mode.component.number,)
        for probability, spans in self._courses(part, mode):
            per_year, out_before = mode.per_year * probability, np.zeros(len(self._weights))
            for hours, shares in spans:
                state = self._state(shares)
                anew = np.maximum(state[_SHORT] - out_before, 0) + state[_BEGINS] * hours
                self._add(outages, state, per_year * anew, per_year * hours)
                out_before = state[_SHORT] + state[_DARK]

    def _courses(self, part: Part, mode: FailureMode) -> Iterator[tuple[float, list[tuple[float, Shares]]]]:
        """Each way that an outage can go, with its probability, and the length and the layouts of each stage."""
        isolated = self._selection.layouts((mode.component.number,))
        if mode.mode == "maintenance":
            if not next(iter(isolated)).loads:
                yield 1.0, [(mode.hours, isolated)]
            return
        for outcome in clearings(part, mode.site):
            starts, shares, end = self._stages(part, mode, outcome)
            if len(shares) > 1:
                shares[-1] = isolated
            if end > 0 and end * 60 >= self._system.scenario.defaults.sustained_minutes:
                lengths = np.diff(np.minimum([*starts, end], end)).tolist()
                yield outcome.probability, [span for span in zip(lengths, shares, strict=True) if span[0] > 0]

    def _stages(self, part: Part, mode: FailureMode, outcome: Clearing) -> tuple[list[float], list[Shares], float]:
        """When each stage begins, its layouts, and when the outage ends."""
        dark = part.dark([Case(outcome.struck)])[0]
        plan = [(0.0, Case(outcome.struck))]
        if mode.mode == "temporary":
            end = 0.0 if outcome.fast_trip else reclosing_hours(outcome.tripped(part, dark)) or 0.0
        else:
            plan, end = plan + stages(part, outcome, dark), mode.hours
        layouts = (self._selection.switched(frozenset(case.removed), frozenset(case.ties)) for _, case in plan)
        return [hours for hours, _ in plan], [{layout: 1.0} for layout in layouts], end

    def _add_pair(self, pair: Outages) -> None:
        selection = self._selection
        state = self._state(selection.layouts(pair))
        if state[_SHORT].any():
            for alone in (selection.layout((number,)) for number in pair):
                state[:_DARK, self._separation.islanded(alone)] = 0
                state[:_DARK, list(alone.loads)] = 0
            hours = float(selection.share[list(pair)].prod()) * self._system.year_hours
            ending = selection.repair_rate[list(pair)].sum()
            self._add(pair, state, hours * (state[_SHORT] * ending + state[_BEGINS]), hours)

    def _add(self, outages: Outages, state: Floats, interruptions: Floats, hours: float) -> None:
        """`hours` are those of a year for which the state lasts."""
        self.loads["frequency"] += interruptions
        self.loads["duration_hours"] += hours * state[_SHORT]
        self.all_out_hours += hours * float((state[_SHORT] + state[_DARK]).min() - state[_DARK].min())
        amounts = {
            "saifi": self._weights @ interruptions,
            "saidi": hours * self._weights @ state[_SHORT],
            "eens_mwh": hours * state[_POWER].sum(),
        }
        for key, amount in amounts.items():
            self.components[key][list(outages)] += amount / len(outages)

    def _state(self, shares: Shares) -> Floats:
        return np.asarray(sum(share * self._of_layout(layout) for layout, share in shares.items()))

    def _state_of(self, layout: Layout) -> Floats:
        state, islanded = np.zeros((4, len(self._weights))), self._separation.islanded(layout)
        if islanded.any():
            state[:_DARK] = self._shortage(layout) * islanded
        state[_DARK, list(layout.loads)] = 1
        return state
