"""How many voltage sags does each node see, by the sliding fault and by simulation, and do the two agree?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from sim.analytic.sliding import Sliding, slide
from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.switching import NORMAL
from sim.electrical.faults.watch import Watch, curve_of
from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.sag_records import Measurement
from sim.model.schema.sag_fields import FAULT_TYPES
from sim.model.system import System
from sim.results.sags.sag_classes import DURATIONS, Classes, cube_margins
from sim.results.sags.sag_years import FEWEST_YEARS, judge_year, spread, usual_range
from sim.results.statistics.verdicts import Estimate, judge, mapped, nothing_to_judge
from sim.studies.defaults import PRECISION, TOLERANCE
from sim.studies.running.plan import make_plan
from sim.studies.running.pool import Report, Workers
from sim.studies.simulate import engine_of
from sim.studies.voltage_sags.sag_assumptions import assumptions
from sim.studies.voltage_sags.sag_years import CountedSags, SagPlayer, play_years

_YEARS_FOR_TAILS = 1000
# Where a run that seeks a precision gives up.
_CAP_FAULTS = 300_000
_CAP_READINGS = 100_000_000
_SLIDING_SHARE = 0.2
_CLASSES_OF_DURATION = (*DURATIONS, None)


@dataclass(frozen=True)
class Years:
    """Which years to simulate."""

    years: int | None = None
    precision: float = PRECISION
    tolerance: float = TOLERANCE
    seed: int = 1
    fixed_faults: bool = False


class SagStudy:
    def __init__(
        self, system: System, nodes: Sequence[str] = (), measured: Sequence[Measurement] = (), *, charts: bool = False
    ) -> None:
        """`charts` adds the points of depth against duration. Measured nodes are watched whether monitored or not."""
        scenario = system.scenario
        self.system, self._charts = system, charts
        self.measured = (
            [measurement for measurement in measured if not nodes or measurement.node in nodes]
            if measured
            else [
                Measurement(node.id, str(year), int(sags))
                for node in scenario.nodes
                for year, sags in enumerate(node.measured_sags or (), 1)
                if not nodes or node.id in nodes
            ]
        )
        self.watch = Watch(scenario, nodes, [measurement.node for measurement in self.measured])
        if not self.watch.nodes:
            raise InputError("No node is monitored. Set monitored to true on some.")
        self.sites = Sites(system)
        self._solver = Solver(system, self.sites.demands)
        self._classes = Classes(self.watch.threshold, len(self.watch.nodes))
        self._report: Report | None = None

    @cached_property
    def sliding(self) -> Sliding:
        def report(share: float) -> None:
            if self._report:
                self._report(0, share * _SLIDING_SHARE)

        return slide(self.system, self.sites, self._solver, self.watch, cloud=self._charts, report=report)

    def by_formula(self) -> dict[str, Any]:
        """As `simulated`, with only `analytical` in each estimate and nothing about years."""
        figures = (cube_margins(self.sliding.cube).ravel(), self.sliding.trips)
        nodes, trips = ([{"analytical": value} for value in figure.tolist()] for figure in figures)
        return self._result(nodes, trips, None)

    def simulated(self, options: Years, workers: Workers = None, report: Report | None = None) -> dict[str, Any]:
        engine, self._report = engine_of(self.system), report
        plan = make_plan(engine, options.years, options.precision, options.tolerance, options.seed)
        sliding, analytical = self.sliding, cube_margins(self.sliding.cube)
        if plan.until_precise:
            faults = min(_CAP_FAULTS, _CAP_READINGS / len(self.watch.nodes))
            blocks = max(int(faults / max(sliding.faults, 1e-9) / plan.block_years), 1)
            plan = replace(plan, years=min(plan.years, blocks * plan.block_years))
        player = SagPlayer(
            self.system, self.watch, plan, round(sliding.faults, 9) if options.fixed_faults else None, engine
        )

        def after_sliding(years: int, share: float) -> None:
            if report:
                report(years, _SLIDING_SHARE + share * (1 - _SLIDING_SHARE))

        counted, stop = play_years(player, analytical, _YEARS_FOR_TAILS if self.measured else 1, workers, after_sliding)
        nodes, trips = (
            judge(player.intervals(counted, name, values), values, plan.tolerance)
            for name, values in (("nodes", analytical.ravel()), ("trips", sliding.trips))
        )
        for estimate in filter(nothing_to_judge, (*nodes, *trips)):
            estimate["verdict"] = None
        result = self._result(nodes, trips, counted, options.fixed_faults)
        if self.measured and counted.years < FEWEST_YEARS:
            result["warnings"].append(
                Message("Judging by the simulated distribution takes at least {0} years.", FEWEST_YEARS)
            )
        years_with = {name: node["yearly"]["years_with"] for name, node in result["nodes"].items()}
        return result | {
            "years": counted.years,
            "seed": plan.seed,
            "stopped_by": stop,
            "tolerance": plan.tolerance,
            "fixed_faults": options.fixed_faults,
            "measurements": [judge_year(measurement, years_with[measurement.node]) for measurement in self.measured],
        }

    def _result(
        self, margins: Sequence[Any], trips: Sequence[Any], counted: CountedSags | None, fixed: bool = False
    ) -> dict[str, Any]:
        scenario, watch = self.system.scenario, self.watch
        width = len(margins) // len(watch.nodes)
        nodes = {
            name: self._node(number, margins[number * width : (number + 1) * width], counted)
            for number, name in enumerate(watch.nodes)
        }
        equipment = {
            row.id: {
                "node": row.node,
                "curve": row.curve,
                "tolerates": [{"seconds": seconds, "voltage_pu": pu} for seconds, pu in curve_of(row)],
                "voltages": (row.voltages or scenario.sags.voltages).replace("_", "-"),
                "trips_per_year": tripping,
                "cost_per_year": None if row.cost_per_trip is None else _times(tripping, row.cost_per_trip),
            }
            for row, tripping in zip(watch.equipment, trips, strict=True)
        }
        return {
            "name": scenario.name,
            "threshold": watch.threshold,
            "voltages": scenario.sags.voltages.replace("_", "-"),
            "faults_per_year": self.sliding.faults,
            "currency": scenario.costs.currency,
            "nodes": nodes,
            "equipment": equipment,
            "assumptions": list(assumptions(self.system, self.sites, fixed)),
            "warnings": [*self.system.warnings, *self.sites.warnings, *self._solver.warnings, *self._warnings()],
        }

    def _node(self, node: int, margins: Sequence[Any], counted: CountedSags | None) -> dict[str, Any]:
        levels, cube = self._classes.levels.tolist(), self.sliding.cube[node]
        played = counted.totals["cube"][node] / counted.years if counted else np.zeros(cube.shape)
        types, durations = len(FAULT_TYPES), len(_CLASSES_OF_DURATION)
        found: dict[str, Any] = {
            "sags_per_year": margins[-1],
            "by_type": dict(zip(FAULT_TYPES, margins, strict=False)),
            "by_duration": [
                {"up_to_seconds": seconds, "sags_per_year": margin}
                for seconds, margin in zip(_CLASSES_OF_DURATION, margins[types:], strict=False)
            ],
            "by_threshold": [
                {"threshold": level, "sags_per_year": margin}
                for level, margin in zip(levels, margins[types + durations :], strict=True)
            ],
            "classes": [
                {
                    "type": FAULT_TYPES[kind],
                    "from_pu": levels[depth - 1] if depth else 0.0,
                    "below_pu": levels[depth],
                    "up_to_seconds": _CLASSES_OF_DURATION[duration],
                    "analytical": float(cube[kind, depth, duration]),
                    "simulated": float(played[kind, depth, duration]) if counted else None,
                }
                for kind, depth, duration in np.argwhere(cube + played > 0).tolist()
            ],
            "vulnerability": self._areas[node] if node < len(self._areas) else None,
        }
        if counted:
            years_with = np.trim_zeros(counted.years_with[node], "b").tolist()
            usual = list(usual_range(years_with)) if counted.years >= FEWEST_YEARS else None
            found["yearly"] = {"sd": spread(years_with)[1], "usual": usual, "years_with": years_with}
        if self._charts:
            found["points"] = self._points(node, counted)
        return found

    @cached_property
    def _areas(self) -> list[list[dict[str, Any]]]:
        """By node, the branches and nodes whose faults give sags there, those that give most first."""
        branches, sliding = self.system.scenario.branches, self.sliding
        keys = [
            ("branches", branches[row.branch].id) if row.branch >= 0 else ("nodes", row.node) for row in self.sites.rows
        ]
        areas: list[dict[tuple[str, str], Any]] = [{} for _ in sliding.by_site]
        for area, by_site in zip(areas, sliding.by_site.tolist(), strict=True):
            for key, sags in zip(keys, by_site, strict=True):
                if sags and key in area:
                    area[key]["sags_per_year"] += sags
                elif sags:
                    area[key] = {"table": key[0], "id": key[1], "sags_per_year": sags, "stretches": {}}
        rows = np.concatenate(sliding.stretches)
        for node, site, kind, stretch in zip(*rows[:, :3].T.astype(int).tolist(), rows[:, 3:].tolist(), strict=True):
            known = areas[node][keys[site]]["stretches"].setdefault(FAULT_TYPES[kind], [])
            if stretch not in known:
                known.append(stretch)
        return [sorted(area.values(), key=itemgetter("sags_per_year"), reverse=True) for area in areas]

    def _points(self, node: int, counted: CountedSags | None) -> dict[str, Any] | None:
        """Seconds and pu: of groups of like sags with their yearly number, and of the first simulated ones."""
        if node >= self.sliding.cloud.shape[1]:
            return None
        sags, voltages, seconds = self.sliding.cloud[:, node, self.sliding.cloud[0, node] > 0]
        played: Floats = np.zeros((0, 2))
        if counted and counted.sample:
            played = np.column_stack((counted.sample[1], counted.sample[0][:, node]))
        return {
            "analytical": np.column_stack((seconds / sags, voltages / sags, sags)).round(6).tolist(),
            "simulated": played[played[:, 1] < self.watch.threshold].round(4).tolist(),
        }

    def _warnings(self) -> Iterator[str]:
        sliding, components = self.sliding, self.system.components
        if not sliding.faults:
            yield "Nothing that is live has short circuits, so there are no sags."
        normal, nodes = self._solver.networks(NORMAL), self.watch.nodes
        watched = dict(zip(nodes, self.watch.meters.node.tolist(), strict=False))
        if dead := [name for name, node in watched.items() if not normal.live[node]]:
            yield Message(
                "Nothing with x_pu feeds {0} in normal operation, so the sliding fault finds no sag.", some_of(dead)
            )
        below = normal.live & (np.abs(normal.prefault) < self.watch.threshold)
        if low := [name for name, node in watched.items() if below[node]]:
            yield Message(
                "{0} are below the threshold before any fault, so every fault counts as a sag there.", some_of(low)
            )
        if sliding.missed.any():
            names = some_of(list(dict.fromkeys(components[n].name for n in self.sites.component[sliding.missed > 0])))
            faults, seconds = sliding.missed.sum(), self.system.scenario.sags.backup_seconds
            yield (
                Message(
                    "For {0:.3g} faults a year on {1}, no relay acts at some device that has to open. They are taken"
                    " to last {2:g} s.",
                    faults,
                    names,
                    seconds,
                )
            )
        if (mapped := len(sliding.by_site)) < len(self.watch.nodes):
            yield Message(
                "The area of vulnerability is given for the first {0} nodes only. Choose nodes to see others.", mapped
            )


def _times(estimate: Estimate, factor: float) -> Any:
    return mapped(estimate, 0, factor) if "mean" in estimate else {"analytical": (estimate["analytical"] or 0) * factor}
