"""Second-order cut sets: the loads that two outages interrupt together, and neither does alone (Luz, 1988, 3.3).

For each first outage, one sweep of the graph tries every second fault. No path is ever listed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sim.analytic.cut_sets.clearing import Clearing, clearings, stages
from sim.analytic.cut_sets.overlap_rates import after_failure, during_maintenance, overlap_hours
from sim.analytic.cut_sets.single_faults import reclosing_hours
from sim.analytic.cut_sets.supply import Case, NetworkPart, bits, masks_of
from sim.analytic.events import FailureEvent, FailureMode, PartEvents, Restoration
from sim.model.arrays import Flags, Ints
from sim.model.topology.components import Site


@dataclass(frozen=True)
class _Second:
    clearing: Clearing
    modes: list[FailureMode]
    reclosing_hours: float | None
    stage_hours: list[float]
    stage_cases: slice
    isolation_hours: float


@dataclass(frozen=True)
class _First:
    modes: list[FailureMode]
    tripped: _Second | None = None
    """Set where the overlap is with the time before the first fault is isolated."""


class Overlaps:
    def __init__(self, part: NetworkPart, modes: Sequence[FailureMode]) -> None:
        self._part, self._system = part, part.system
        self._lasting: dict[Site, list[FailureMode]] = {}
        sudden: dict[Site, list[FailureMode]] = {}
        for mode in modes:
            if mode.mode != "temporary":
                self._lasting.setdefault(mode.site, []).append(mode)
            if mode.mode != "maintenance":
                sudden.setdefault(mode.site, []).append(mode)
        outcomes = [outcome for site in sudden for outcome in clearings(part, site, most_stuck=1)]
        cases = [Case(outcome.struck) for outcome in outcomes]
        at_trip = part.dark(cases)
        cases += [Case(outcome.site.core) for outcome in outcomes]
        self._seconds: list[_Second] = []
        self._by_site: dict[Site, list[_Second]] = {}
        for outcome, dark in zip(outcomes, at_trip, strict=True):
            plan = stages(part, outcome, dark)
            by_hand = None if outcome.fast_trip else reclosing_hours(outcome.tripped(part, dark))
            its_cases = slice(len(cases), len(cases) + len(plan))
            isolation = next((h for h, case in plan if set(plan[-1][1].removed).issuperset(case.removed)), math.inf)
            self._seconds.append(
                _Second(outcome, sudden[outcome.site], by_hand, [h for h, _ in plan], its_cases, isolation)
            )
            self._by_site.setdefault(outcome.site, []).append(self._seconds[-1])
            cases += [case for _, case in plan]
        self._tripped, self._isolated = slice(0, len(outcomes)), slice(len(outcomes), 2 * len(outcomes))
        self._masks = masks_of([*cases, Case(())])
        self._alone = self._lost(())
        self._weakening: dict[frozenset[int], bool] = {}

    def events(self) -> PartEvents:
        found = PartEvents()
        alone_tripped, alone_isolated = self._alone[:, self._tripped], self._alone[:, self._isolated]
        counts, loads = alone_tripped.sum(axis=0), len(self._part.loads)
        most_short_of_all = counts[counts < loads].max(initial=0)
        lost_alone = dict(
            zip((second.clearing.site for second in self._seconds), alone_isolated.sum(axis=0), strict=True)
        )
        for site, modes in self._lasting.items():
            before_isolation = [
                second
                for second in self._by_site.get(site, ())
                if second.clearing.struck != site.core and self._weakens_others(second.clearing.struck)
            ]
            spares_some = lost_alone.get(site, loads) + most_short_of_all < loads
            if self._is_radial(site.core) and spares_some and not before_isolation:
                continue  # No other load's supply passes through it, and no second fault can take all the rest.
            lost = self._lost(site.core)
            by_first = lost[:, -1:]
            if by_first.any():
                modes = [mode for mode in modes if mode.mode != "maintenance"]
            together = lost[:, self._tripped] & ~by_first
            sudden = together & ~alone_tripped
            # A load that the second fault would only have interrupted until switching now waits for a repair.
            lasting = sudden | (together & lost[:, self._isolated] & ~alone_isolated)
            self._add(found, _First(modes), lost, sudden, lasting, all_out=not by_first.all())

            for outcome in before_isolation:
                early = self._lost(outcome.clearing.struck)
                sudden = early[:, self._tripped] & ~early[:, -1:] & ~alone_tripped & ~lost[:, self._tripped]
                self._add(found, _First(modes, outcome), early, sudden, sudden, all_out=False)
        return found

    def _is_radial(self, zones: frozenset[int]) -> bool:
        return self._system.needs is None and zones <= self._part.radial

    def _weakens_others(self, struck: frozenset[int]) -> bool:
        """Whether a second fault then interrupts a load that neither would alone. Many faults strike the same zones."""
        if struck not in self._weakening:
            self._weakening[struck] = False
            if not self._is_radial(struck):
                lost = self._lost(struck)
                together = lost[:, self._tripped] & ~lost[:, -1:] & ~self._alone[:, self._tripped]
                self._weakening[struck] = bool(together.any())
        return self._weakening[struck]

    def _lost(self, also_removed: Sequence[int] | frozenset[int]) -> Flags:
        """Loads by cases. The last case is the first outage alone."""
        return bits(self._part.lost(self._masks, also_removed), self._masks.cases)

    def _add(
        self, found: PartEvents, first: _First, lost: Flags, sudden: Flags, lasting: Flags, *, all_out: bool
    ) -> None:
        loads = self._part.loads
        everyone = np.asarray(lost[:, self._tripped].all(axis=0) & ~self._alone[:, self._tripped].all(axis=0) & all_out)
        for number in np.flatnonzero(lasting.any(axis=0) | everyone).tolist():
            second = self._seconds[number]
            times = np.where(lost[:, second.stage_cases], math.inf, second.stage_hours).min(axis=1, initial=math.inf)
            groups = [
                (h, loads[lasting[:, number] & (times == h)]) for h in np.unique(times[lasting[:, number]]).tolist()
            ]
            for mode in second.modes:
                restored = [(0.0, loads[sudden[:, number]])] if mode.mode == "temporary" else groups
                for hours, interrupted in restored:
                    if len(interrupted):
                        found.events += self._events(first, second, mode, hours, interrupted)
                if everyone[number]:
                    found.all_out += self._events(first, second, mode, float(times.min()), loads)

    def _events(
        self, first: _First, second: _Second, mode: FailureMode, switching_hours: float, loads: Ints
    ) -> Iterator[FailureEvent]:
        climate, year, weather = self._system.climate, self._system.year_hours, self._system.scenario.weather
        how: Restoration = "switching" if switching_hours < mode.hours else "repair"
        second_hours = min(switching_hours, mode.hours)
        if mode.mode == "temporary":
            how = "automatic" if second.reclosing_hours is None else "reclosing"
            second_hours = second.reclosing_hours or 0.0
        clearings_met = [second.clearing] if first.tripped is None else [first.tripped.clearing, second.clearing]
        stuck = tuple(dict.fromkeys(gate.protection for clearing in clearings_met for gate in clearing.stuck))
        chance = math.prod(clearing.probability for clearing in clearings_met)
        for earlier in first.modes:
            repair = first.tripped is None
            hours = min(earlier.hours, first.tripped.isolation_hours) if first.tripped else earlier.hours
            if earlier.mode == "maintenance":
                policy = weather.maintenance_in_adverse if weather else "avoided"
                terms = during_maintenance(climate, policy, earlier.per_year / year, hours, mode.by_weather)
            else:
                brief = how != "repair" or not repair
                terms = after_failure(climate, earlier.by_weather, hours, mode.by_weather, repair=repair, brief=brief)
            per_year = float(sum(rate for rate, _ in terms)) * year * chance
            if per_year and earlier.component is not mode.component:
                length = float(overlap_hours(terms, hours, second_hours, held_up=how == "repair" and repair))
                numbers = (earlier.component.number, mode.component.number)
                ended = "switching" if how == "repair" and not repair else how
                yield FailureEvent(
                    numbers, (earlier.mode, mode.mode), stuck, per_year, length, length, ended, loads, chance
                )
