"""Failure-mode analysis: each fault by itself (Rodrigues, 2020, section 2.3; Luz, 1988, eqs. 3.2, 3.5, 3.8 and 3.28).

It assumes that no other fault is present, and that every repair starts at once and takes its mean time.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from sim.analytic.cut_sets.clearing import Clearing, clearings, stages, tie_failures
from sim.analytic.cut_sets.crew_times import Rounds, crew_times, in_rounds
from sim.analytic.cut_sets.supply import Case, NetworkPart
from sim.analytic.cut_sets.transfers import Level, LimitedTransfer
from sim.analytic.events import FailureEvent, FailureMode, PartEvents, Restoration
from sim.model.arrays import Flags, Floats, Ints
from sim.model.checks.workload import first_crew
from sim.model.topology.components import Site
from sim.model.topology.network import BY_CREW_HOURS, Gate

_CASES_AT_ONCE = 1024
UNAFFECTED = -1.0


class SwitchingOutcome(NamedTuple):
    """One way in which the switching can go."""

    probability: float
    groups: list[tuple[float, Ints]]
    """The loads that it restores at each time, or at infinity."""
    stranded: frozenset[int]
    fed: frozenset[tuple[int, Gate]]
    unaided: tuple[float, ...] = ()
    rounds: Rounds = ()


@dataclass(frozen=True, eq=False)
class Effect:
    """What one clearing of a fault does to the loads."""

    clearing: Clearing
    tripped: list[Gate]
    lost: Ints
    restorations: list[SwitchingOutcome]


def effects(part: NetworkPart, outcomes: Iterator[Clearing], levels: Sequence[Level]) -> Iterator[Effect]:
    refusals = tie_failures(part)
    limited, by_crews = part.network.limited and bool(part.ties), part.system.scenario.crews_switch
    while batch := list(islice(outcomes, _CASES_AT_ONCE)):
        at_trip = part.dark([Case(outcome.struck) for outcome in batch])
        plans = [
            [stages(part, o, dark, refused) for refused, _ in refusals] for o, dark in zip(batch, at_trip, strict=True)
        ]
        cases = [Case(case.removed) if limited else case for ways in plans for plan in ways for _, case in plan]
        later = iter(part.dark(cases))
        for outcome, dark, ways in zip(batch, at_trip, plans, strict=True):
            restorations, tripped = [], outcome.tripped(part, dark)
            for plan, (_, probability) in zip(ways, refusals, strict=True):
                staged = [(hours, case, next(later)) for hours, case in plan]
                for share, by_zone, fed in _restorations(part, dark, staged, levels if limited else ()):
                    by_zone, rounds = in_rounds(part, by_zone, tripped) if by_crews else (by_zone, ())
                    times = part.by_load(by_zone)
                    rows = (
                        np.flatnonzero(by_zone == math.inf).tolist() if part.system.scenario.mobile_generators else []
                    )
                    stranded = frozenset(part.zones[row] for row in rows) - outcome.site.core - part.network.spare
                    groups = [(hours, part.loads[times == hours]) for hours in np.unique(times[times >= 0]).tolist()]
                    restorations.append(
                        SwitchingOutcome(probability * share, groups, stranded, fed, _unaided(part, by_zone), rounds)
                    )
            lost = part.loads[part.by_load(dark.astype(np.float64)) > 0]
            yield Effect(outcome, tripped, lost, _without_repeats(restorations))


def _unaided(part: NetworkPart, by_zone: Floats) -> tuple[float, ...]:
    system = part.system
    if system.needs is None or not system.scenario.mobile_generators:
        return ()
    return tuple(max(0.0, *(by_zone[part.row[zone]] for zone in zones)) for zones in system.direct_needs)


def _restorations(
    part: NetworkPart, dark: Flags, staged: list[tuple[float, Case, Flags]], levels: Sequence[Level]
) -> Iterator[tuple[float, Floats, frozenset[tuple[int, Gate]]]]:
    """For each level of load that matters: its share, when each zone is back, and what each tie feeds in the end."""
    if not levels:
        yield 1.0, _restoration_times(part, dark, staged, None), frozenset()
    for number, level in enumerate(levels):
        transfer = LimitedTransfer(part.network, level)
        times = _restoration_times(part, dark, staged, transfer)
        fed = frozenset(transfer.feeding.zones.items() if part.system.restart_gates else ())
        if number == 0 and not transfer.depends_on_level:
            yield 1.0, times, fed
            return
        yield 1 / len(levels), times, fed


def _restoration_times(
    part: NetworkPart, dark: Flags, staged: list[tuple[float, Case, Flags]], transfer: LimitedTransfer | None
) -> Floats:
    times = np.where(dark, math.inf, UNAFFECTED)
    for hours, case, still_dark in staged:
        back = ~still_dark
        if transfer:
            transfer.stage(hours, case, frozenset([part.zones[row] for row in np.flatnonzero(still_dark).tolist()]))
            back[[part.row[zone] for zone in transfer.feeding.zones]] = True
        times[back & (times == math.inf)] = hours
    return times


def _without_repeats(ways: list[SwitchingOutcome]) -> list[SwitchingOutcome]:
    if len(ways) == 1:
        return ways
    distinct: dict[object, SwitchingOutcome] = {}
    for way in ways:
        key = (
            tuple((hours, loads.tobytes()) for hours, loads in way.groups),
            way.stranded,
            way.fed,
            way.unaided,
            way.rounds,
        )
        distinct[key] = (
            way._replace(probability=way.probability + distinct[key].probability) if key in distinct else way
        )
    return list(distinct.values())


def single_faults(part: NetworkPart, modes: Sequence[FailureMode], levels: Sequence[Level]) -> PartEvents:
    by_site: dict[Site, list[FailureMode]] = {}
    for mode in modes:
        if mode.mode != "maintenance":  # Planned work that would interrupt load is not done (Luz, eq. 3.1).
            by_site.setdefault(mode.site, []).append(mode)

    @cache
    def blinked(struck: frozenset[int]) -> Ints:
        return part.loads[part.by_load(part.dark([Case(struck)])[0].astype(np.float64)) > 0]

    found = PartEvents()
    for effect in effects(part, (outcome for site in by_site for outcome in clearings(part, site)), levels):
        saving = None if effect.clearing.fast_trip is None else blinked(effect.clearing.fast_trip)
        for mode in by_site[effect.clearing.site]:
            if mode.mode == "temporary":
                _add_temporary(found, part, mode, effect, saving)
            else:
                _add_permanent(found, part, mode, effect, saving)
    return found


def reclosing_hours(tripped: Sequence[Gate]) -> float | None:
    """The time to close the protection by hand, or None where all of it recloses by itself."""
    return max((gate.reclosing_hours for gate in tripped if not gate.recloses), default=None)


def _add_permanent(
    found: PartEvents, part: NetworkPart, mode: FailureMode, effect: Effect, saving: Ints | None
) -> None:
    per_year, repair = mode.per_year * effect.clearing.probability, mode.hours
    for probability, groups, stranded, fed, unaided, rounds in effect.restorations:
        occasion = object()
        if part.system.scenario.crews_switch:
            clearing = effect.clearing
            times = crew_times(part.system, mode.component, clearing.site, clearing.struck, effect.tripped, rounds)
            repair, ends = (
                times.repair_starts + mode.hours,
                {BY_CREW_HOURS + n: end for n, end in enumerate(times.rounds)},
            )
            groups = sorted(((ends.get(hours, hours), loads) for hours, loads in groups), key=itemgetter(0))
            unaided = tuple(ends.get(hours, hours) for hours in unaided)
            found.add_crew_job(per_year * probability, repair)
        for number, (hours, loads) in enumerate(groups):
            how: Restoration = "switching" if hours < repair else "repair"
            spread = 0.0 if hours < repair else mode.component.repair_sd_hours
            found.events.append(
                _event(mode, effect, per_year * probability, min(hours, repair), spread, how, loads, occasion)
            )
            if stranded and hours == math.inf:
                found.events[-1] = replace(found.events[-1], stranded=stranded, unaided=unaided)
            if fed and number == 0:
                found.events[-1] = replace(found.events[-1], fed=fed)
            if number == 0 and len(effect.lost) == len(part.loads):
                found.all_out.append(found.events[-1])
    if saving is not None and len(blinked := np.setdiff1d(saving, effect.lost)):
        found.events.append(_event(mode, effect, per_year, 0.0, 0.0, "automatic", blinked))


def _add_temporary(
    found: PartEvents, part: NetworkPart, mode: FailureMode, effect: Effect, saving: Ints | None
) -> None:
    per_year = mode.per_year * effect.clearing.probability
    hours = None if saving is not None else reclosing_hours(effect.tripped)
    if hours is not None and (fuses := [gate for gate in effect.tripped if gate.fuse and gate.by_crew]):
        hours += first_crew(part.system, part.system.positions.get(fuses[0].node))[1]
        found.add_crew_job(per_year, hours)
    if len(loads := effect.lost if saving is None else saving):
        how: Restoration = "automatic" if hours is None else "reclosing"
        found.events.append(_event(mode, effect, per_year, hours or 0.0, 0.0, how, loads))
        if len(loads) == len(part.loads):
            found.all_out.append(found.events[-1])


def _event(
    mode: FailureMode,
    effect: Effect,
    per_year: float,
    hours: float,
    spread: float,
    how: Restoration,
    loads: Ints,
    occasion: object = None,
) -> FailureEvent:
    stuck = tuple(gate.protection for gate in effect.clearing.stuck)
    number, chance = mode.component.number, effect.clearing.probability
    return FailureEvent((number,), (mode.mode,), stuck, per_year, hours, spread, how, loads, chance, occasion)
