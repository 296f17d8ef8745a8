"""The interruptions of loads that are cut off from the network, and that their island cannot carry.

A single fault is followed from its trip through each stage of switching. A pair of outages counts once it is isolated,
for the loads that neither cuts off alone.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.analytic.adequacy.disconnection import ENERGY, EPISODES, HOURS
from sim.analytic.adequacy.selection import Outages, Selection
from sim.analytic.cut_sets.clearing import Clearing, clearings, stages
from sim.analytic.cut_sets.single_faults import reclosing_hours
from sim.analytic.cut_sets.supply import Case, NetworkPart, parts_of
from sim.analytic.events import FailureMode, IslandedEvent, Mode, Restoration, failure_modes
from sim.electrical.shedding.flows import Layout
from sim.electrical.shedding.separation import Separation
from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.analysis import Table, quotient
from sim.results.indices import GROUP_SUMS, group_weights

Shares = Mapping[Layout, float]
"""The layouts that one state may have, each with its probability."""
_SHORT, _BEGINS, _POWER, _DARK = range(4)


class _Cause(NamedTuple):
    components: Outages
    modes: tuple[Mode, ...]
    stuck: tuple[str, ...]
    restoration: Restoration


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
        self.events: list[IslandedEvent] = []
        self.passing: dict[Outages, Floats] = {}
        """The yearly amounts that islands shed until reclosing or switching, for the system and for each load."""
        self.all_out_hours = 0.0
        """A year's hours in which every load is interrupted, and not all of them are dark."""
        if separation.possible:
            for part in parts_of(system, with_loads=False):
                for component in part.components:
                    for mode in failure_modes(system, component):
                        self._add_single(part, mode)
            for pair in (outages for outages in selection.chosen if len(outages) == 2):
                self._add_pair(pair)

    def _add_single(self, part: NetworkPart, mode: FailureMode) -> None:
        outages = (mode.component.number,)
        for probability, stuck, spans in self._courses(part, mode):
            states = np.array([self._state(shares) for _, shares in spans])
            if not states[:, _SHORT].any():
                continue
            per_year, hours = mode.per_year * probability, np.array([hours for hours, _ in spans])
            how: Restoration = "repair" if states[-1, _SHORT].any() else "switching"
            cause = _Cause(outages, (mode.mode,), stuck, "reclosing" if mode.mode == "temporary" else how)
            amounts = _amounts(hours, states)
            self._add(cause, per_year * amounts, per_year * hours, states)
            if mode.mode != "maintenance":
                self._add_passing(mode, per_year, hours, states)

    def _add_passing(self, mode: FailureMode, per_year: float, hours: Floats, states: Floats) -> None:
        """What the course sheds beyond the contingency, which has the isolated layout throughout a repair."""
        outages = (mode.component.number,)
        settled = states.copy()
        settled[:, :_DARK] = 0 if mode.mode == "temporary" else self._state(self._selection.layouts(outages))[:_DARK]
        settled[:, :_DARK] *= 1 - states[:, [_DARK]]
        more = _amounts(hours, _with_system(states)) - _amounts(hours, _with_system(settled))
        if (more := np.where(more > 1e-12, more, 0))[HOURS].any():
            more[ENERGY, 0] = more[ENERGY, 1:].sum()
            self.passing[outages] = self.passing.get(outages, 0) + per_year * more[[HOURS, EPISODES, ENERGY, ENERGY]]

    def _courses(
        self, part: NetworkPart, mode: FailureMode
    ) -> Iterator[tuple[float, tuple[str, ...], list[tuple[float, Shares]]]]:
        """Each way that an outage can go: its probability, the stuck devices, and each stage's length and layouts."""
        isolated = self._selection.layouts((mode.component.number,))
        if mode.mode == "maintenance":
            if not next(iter(isolated)).loads:
                yield 1.0, (), [(mode.hours, isolated)]
            return
        for outcome in clearings(part, mode.site):
            starts, shares, end = self._stages(part, mode, outcome)
            if len(shares) > 1:
                shares[-1] = isolated
            if end > 0 and end * 60 >= self._system.scenario.defaults.sustained_minutes:
                lengths = np.diff(np.minimum([*starts, end], end)).tolist()
                spans = [span for span in zip(lengths, shares, strict=True) if span[0] > 0]
                yield outcome.probability, tuple(gate.protection for gate in outcome.stuck), spans

    def _stages(
        self, part: NetworkPart, mode: FailureMode, outcome: Clearing
    ) -> tuple[list[float], list[Shares], float]:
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
            amounts = hours * np.array([state[_SHORT], state[_SHORT] * ending + state[_BEGINS], state[_POWER]])
            self._add(_Cause(pair, ("permanent", "permanent"), (), "repair"), amounts, np.array([hours]), state[None])

    def _add(self, cause: _Cause, amounts: Floats, hours: Floats, states: Floats) -> None:
        """`amounts` are those of a year, and `hours` those of a year for which each state lasts."""
        self.loads["frequency"] += amounts[EPISODES]
        self.loads["duration_hours"] += amounts[HOURS]
        dark = states[:, _DARK]
        self.all_out_hours += float(hours @ ((states[:, _SHORT] + dark).min(axis=1) - dark.min(axis=1)))
        if not len(loads := np.flatnonzero(amounts[HOURS])):
            return
        duration, frequency, energy = amounts[:, loads]
        self.events.append(IslandedEvent(*cause, loads, frequency, duration, energy))
        lengths = np.where(frequency > 0, quotient(duration, frequency), duration)
        sums = {
            "saifi": self._weights[loads] @ frequency,
            "saidi": self._weights[loads] @ duration,
            "eens_mwh": energy.sum(),
            "interruption_cost": self._system.demand.cost(loads, lengths, 1000 * energy).sum(),
        }
        for key, amount in sums.items():
            self.components[key][list(cause.components)] += amount / len(cause.components)

    def _state(self, shares: Shares) -> Floats:
        return np.asarray(sum(share * self._of_layout(layout) for layout, share in shares.items()))

    def _state_of(self, layout: Layout) -> Floats:
        state, islanded = np.zeros((4, len(self._weights))), self._separation.islanded(layout)
        if islanded.any():
            state[:_DARK] = self._shortage(layout) * islanded
        state[_DARK, list(layout.loads)] = 1
        return state


def _amounts(hours: Floats, states: Floats) -> Floats:
    """The hours short, the interruptions and the MWh of one outage that passes through these states."""
    short, begins, power, dark = states.swapaxes(0, 1)
    out_before = np.vstack([np.zeros(short.shape[1]), (short + dark)[:-1]])
    return np.array([hours @ short, np.maximum(short - out_before, 0).sum(axis=0) + hours @ begins, hours @ power])


def _with_system(states: Floats) -> Floats:
    """With a first column for the system: short as its worst load is, unless a dark load has counted that time."""
    system = states.max(axis=2, keepdims=True)
    system[:, :_DARK] *= 1 - system[:, [_DARK]]
    return np.concatenate([system, states], axis=2)
