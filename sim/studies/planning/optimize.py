"""Where should the switches and the mobile generators go?"""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from sim.analytic.formulas import analyse, by_formula, failure_events
from sim.analytic.mobile import FleetByFormula
from sim.analytic.placement import Placement, PlacementModel
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.scenario import natural_order
from sim.model.system import System
from sim.studies.planning.designs import Design, Designs, Score
from sim.studies.running.pool import Report

_SHOWN = ("saifi", "saidi", "eens_mwh", "interruption_cost", "total_cost")
_CURVE_POINTS = 9


@dataclass(frozen=True)
class Goal:
    switches: int | None = None
    budget: float | None = None
    """For the yearly cost of all closed switches and generators."""
    max_saidi: float | None = None
    from_ends_only: bool = False
    keep_existing: bool = False
    time_limit: float = 60.0
    seed: int = 1


def optimize(
    system: System, goal: Goal, *, curve: bool = False, report: Report | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The result in the shape of the command's JSON, and the optimised scenario's data."""
    check_placeable(system)
    study = _Study(system, goal, report)
    start, bound = study.exact()
    best, has_generators = start, bool(system.scenario.mobile_generators)
    gap = None if has_generators or not study.model.complete else study.gap(start, bound)
    if gap != 0:
        best = study.designs.search(start, study.score, goal.seed, study.deadline)
        gap = gap and study.gap(best, bound)
    if study.score(best)[0]:
        raise InputError(
            Message(
                "No design found meets the limits. The nearest has a SAIDI of {0:.4g} h.", study.indices(best)["saidi"]
            )
        )
    before = by_formula(system).system
    if study.indices(best)["total_cost"] > before["total_cost"] * (1 + 1e-9) and _meets(system, before, goal):
        return _unchanged(study, system, before, best if curve else None), dict(system.document)
    fleet = failure_events(study.designs.system(best)).fleet
    places = sorted([*study.designs.kept_switches, *best.switches], key=lambda place: natural_order(" ".join(place)))
    late = study.model.timed_out or time.monotonic() > study.deadline
    warnings = system.warnings + ["The time limit ended the search."] * (gap != 0 and late)
    if unlike := study.designs.unlike_new:
        warnings.append(
            Message(
                "The switches {0} have data of their own, such as a switching time, which the result drops: all"
                " its switches have the defaults. Keep the existing switches to hold them as they are.",
                some_of(unlike),
            )
        )
    result = {
        "name": system.scenario.name,
        "total_cost": study.indices(best)["total_cost"],
        "switches": [{"branch": branch, "at": at} for branch, at in places],
        "mobile_generators": _generators(best.generators, fleet),
        "proven_optimal": gap == 0,
        "gap": gap,
        "before": {key: before[key] for key in _SHOWN},
        "after": {key: study.indices(best)[key] for key in _SHOWN},
        "saving_per_year": before["total_cost"] - study.indices(best)["total_cost"],
        "currency": system.scenario.costs.currency,
        "warnings": warnings,
    }
    return result | ({"curve": study.curve(best)} if curve else {}), study.designs.document(best)


def _meets(system: System, indices: dict[str, float], goal: Goal) -> bool:
    switches = sum(device.closed_switch for device in system.scenario.devices)
    within_budget = goal.budget is None or system.scenario.equipment_cost <= goal.budget
    return (
        goal.switches in (None, switches)
        and within_budget
        and (goal.max_saidi is None or indices["saidi"] <= goal.max_saidi)
    )


def _unchanged(study: "_Study", system: System, indices: dict[str, float], curve_of: Design | None) -> dict[str, Any]:
    """Today's switches can beat every design, since they may be quicker than new ones."""
    scenario, fleet, shown = system.scenario, failure_events(system).fleet, {key: indices[key] for key in _SHOWN}
    warning = "No design of plain switches is better than today's, which is left as it is. A plan can add to it."
    result = {
        "name": scenario.name,
        "total_cost": indices["total_cost"],
        "switches": [{"branch": d.branch, "at": d.at} for d in scenario.devices if d.closed_switch],
        "mobile_generators": _generators(((row.id, row.depot or "") for row in scenario.mobile_generators), fleet),
        "proven_optimal": False,
        "gap": None,
        "before": shown,
        "after": shown,
        "saving_per_year": 0.0,
        "currency": scenario.costs.currency,
        "warnings": [*system.warnings, warning],
    }
    return result | ({} if curve_of is None else {"curve": study.curve(curve_of)})


def _generators(depots: Iterable[tuple[str, str]], fleet: FleetByFormula | None) -> list[dict[str, Any]]:
    return [
        {"id": name, "depot": depot or None, "parking_km": (point := fleet and fleet.parking[name]) and list(point)}
        for name, depot in sorted(depots)
    ]


def check_placeable(system: System) -> None:
    if system.sheds_load:
        raise InputError(
            "Switch placement counts only loads that are cut off, and this scenario also sheds load."
            " Set adequacy.enabled to false to place switches."
        )
    if system.meshed or system.needs is not None:
        raise InputError("Switches are placed only on radially operated networks, without essential loads or shedding.")
    if system.scenario.crews_switch:
        raise InputError("Switch placement takes every switching time as fixed. Set defaults.switching_by to clock.")
    if not system.demand.priced:
        raise InputError("There is no cost to lower. Give damage_per_kwh, and costs.switch_per_year.")
    driving = any(row.speed_kmh for row in system.scenario.mobile_generators)
    if driving and (unplaced := [node.id for node in system.scenario.nodes if node.id not in system.positions]):
        raise InputError(
            Message("A generator may be sent to any node, so {0} need positions in nodes.", some_of(unplaced))
        )


class _Study:
    def __init__(self, system: System, goal: Goal, report: Report | None) -> None:
        self._report, self._reported = report, time.monotonic()
        self.goal, self.deadline = goal, time.monotonic() + goal.time_limit
        self.designs = Designs(system, keep_existing=goal.keep_existing, from_ends_only=goal.from_ends_only)
        self.indices = cache(lambda design: self._indices(self.designs.system(design)))
        self._has_generators = bool(system.scenario.mobile_generators)
        self._switch_cost, self._kept = system.scenario.costs.switch_per_year, len(self.designs.kept_switches)
        bare = self.designs.system(Design(frozenset()))
        self.model = PlacementModel(bare, self.designs.candidates)
        if any(component.temporary_per_year for component in bare.components):  # No switch changes these.
            found = failure_events(bare)
            fixed = analyse(bare, replace(found, events=[e for e in found.events if e.modes == ("temporary",)])).system
            self.model.constant += (fixed["interruption_cost"], fixed["saidi"])

    def exact(self) -> tuple[Design, float]:
        """The best design without generators, and a bound on its total cost."""
        goal, counts = self.goal, self._counts()
        found = self._solve(counts, goal.max_saidi)
        if found is None:
            found = self._solve(counts, None, for_saidi=True)
            assert found is not None
            if not self._has_generators and self.model.complete:
                raise InputError(
                    Message(
                        "A SAIDI of {0:g} h cannot be reached: within the other limits it is at least {1:.4f} h.",
                        goal.max_saidi,
                        found.bound,
                    )
                )
        return Design(found.places), found.bound + self._kept * self._switch_cost

    def gap(self, design: Design, bound: float) -> float:
        """How far the cost may be above the optimum, as a share of it."""
        missed, cost = self.score(design)
        gap = 1.0 if missed else (cost - bound) / (cost or 1)
        return gap if gap > 1e-7 or cost - bound > 0.005 else 0.0

    def score(self, design: Design) -> Score:
        goal, indices = self.goal, self.indices(design)
        missed = 0.0 if goal.switches is None else abs(len(design.switches) + self._kept - goal.switches)
        if goal.budget is not None:
            missed += max(indices["total_cost"] - indices["interruption_cost"] - goal.budget - 1e-6, 0)
        if goal.max_saidi is not None:
            missed += max(indices["saidi"] - goal.max_saidi - 1e-9, 0)
        return missed, indices["total_cost"]

    def curve(self, best: Design) -> list[dict[str, float]]:
        """The cheapest placement for several numbers of switches, each with the chosen generators."""
        most = min(max(2 * len(best.switches), 4), len(self.designs.candidates))
        counts = sorted({round(most * step / (_CURVE_POINTS - 1)) for step in range(_CURVE_POINTS)})
        solved = (self.model.solve(self._switch_cost, (n, n), None, self.goal.time_limit / len(counts)) for n in counts)
        designs = {len(found.places): best._replace(switches=found.places) for found in solved if found}
        return [
            {"switches": count + self._kept, **{key: self.indices(design)[key] for key in ("saidi", "total_cost")}}
            for count, design in sorted((designs | {len(best.switches): best}).items())
        ]

    def _indices(self, system: System) -> dict[str, float]:
        if self._report and (now := time.monotonic()) > self._reported + 0.5:
            self._reported = now
            self._report(0, min(1 - (self.deadline - now) / (self.goal.time_limit or 1), 1))
        return by_formula(system).system

    def _counts(self) -> tuple[int, int]:
        """The fewest and the most new switches."""
        goal, room = self.goal, len(self.designs.candidates)
        if goal.switches is not None and not 0 <= goal.switches - self._kept <= room:
            raise InputError(
                Message(
                    "{0} switches cannot be placed: the network takes {1} to {2}.",
                    goal.switches,
                    self._kept,
                    self._kept + room,
                )
            )
        least, most = (0, room) if goal.switches is None else (goal.switches - self._kept,) * 2
        if goal.budget is not None and self._switch_cost:
            most = min(most, math.floor(goal.budget / self._switch_cost + 1e-9) - self._kept)
        if most < least:
            needed = (least + self._kept) * self._switch_cost
            raise InputError(
                Message(
                    "The budget cannot be met: the {0} switches required cost {1:,.0f} a year.",
                    least + self._kept,
                    needed,
                )
            )
        return least, most

    def _solve(self, counts: tuple[int, int], most_saidi: float | None, *, for_saidi: bool = False) -> Placement | None:
        seconds = (self.deadline - time.monotonic()) * (0.5 if self._has_generators else 0.8)
        return self.model.solve(self._switch_cost, counts, most_saidi, seconds, for_saidi=for_saidi)
