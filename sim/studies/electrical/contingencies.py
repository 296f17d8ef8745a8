"""Which outages break a limit, how badly, and for how many hours a year?"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.limits import SEVERITIES, Kind, OperatingLimits, Readings, readings
from sim.electrical.network import BASE_MVA, electrical_network, node_numbers
from sim.electrical.outages import FlowOutcome, Loss, Outages, after, has_equal_heir
from sim.model.arrays import Flags
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.schema.electrical_fields import LOSABLE, Contingency
from sim.model.system import System
from sim.results.ties import places
from sim.studies.electrical.contingency_lists import OUTAGES, Likelihood, items_of, list_contingencies
from sim.studies.electrical.power_flow import (
    REACTIVE_LIMITS,
    assumptions,
    base_flow,
    check_choice,
    mismatches,
    network_warnings,
    solvable_network,
    solved_state,
)
from sim.studies.electrical.remedies import with_remedies
from sim.studies.running.pool import Report, Workers, map_in_order

LIMITS = ("normal", "emergency")
RANKINGS = (*SEVERITIES, "hours", "load_lost")
MOST_VIOLATIONS = 20
"""Of each kind, that a contingency lists."""
_VALUES_AT_ONCE = 250_000
_NOTICEABLE = 0.05
_BEFORE = ("converged", "severity", "violation_count", "load_lost_mw", "harmful")
Row = dict[str, Any]


class Tolerated(NamedTuple):
    """What is violated with no outage, and so is not blamed on one."""

    passed: dict[Kind, Flags]
    severity: dict[Kind, float]


class NoBaseCase(InputError):
    """The power flow has no solution even without an outage."""


class Screening:
    """Judges contingencies against one base case. Each worker solves that case for itself."""

    def __init__(
        self, system: System, reactive_limits: str | None, emergency: bool, tolerated: Tolerated | None = None
    ) -> None:
        self.system, self._emergency = system, emergency
        scenario = system.scenario
        self.network = solvable_network(system)
        self.limits = OperatingLimits(scenario, self.network)
        self.flow, enforce, self.warnings = base_flow(system, self.network, reactive_limits)
        self.reactive_limits = REACTIVE_LIMITS[enforce]
        if not self.flow.converged:
            worst = some_of([row["node"] for row in mismatches(system, self.flow)], 3)
            raise NoBaseCase(
                Message("The base case has no solution, so no outage can be judged. It is furthest off at {0}.", worst)
            )
        self._outages = Outages(self.flow, enforce=enforce)
        self._numbers: dict[tuple[str, str], list[int]] = {("nodes", k): [n] for k, n in node_numbers(scenario).items()}
        units = scenario.sources + scenario.generators
        for table, rows in (("branches", scenario.branches), ("generators", units), ("loads", scenario.loads)):
            for number, row in enumerate(rows):
                self._numbers.setdefault((table, row.id), []).append(number)
        self._read = readings(self.network, self.flow.voltage, self.flow.output)
        bands = self.limits.emergency if emergency else self.limits.normal
        self.tolerated = tolerated or Tolerated(
            {kind: band.excess(getattr(self._read, kind)) > 0 for kind, band in bands.items()},
            {kind: float(value) for kind, value in self.limits.severities(self._read, emergency=emergency).items()},
        )
        self._output = self.flow.output.real
        self.base = self._judged([FlowOutcome(self.network, self._read)])[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Screening, (self.system, self.reactive_limits, self._emergency, self.tolerated)

    def tolerate_no_more_than(self, plain: Tolerated) -> None:
        """A violation that a remedy brings into the base case must excuse no outage. New lines come last."""
        passed, severity = self.tolerated
        self.tolerated = Tolerated(
            {k: now & np.pad(plain.passed[k], (0, len(now) - len(plain.passed[k]))) for k, now in passed.items()},
            {kind: min(now, plain.severity[kind]) for kind, now in severity.items()},
        )
        self.base = self._judged([FlowOutcome(self.network, self._read)])[0]

    def __call__(self, contingencies: Sequence[Contingency]) -> list[Row]:
        together = self._outages.solve([self._loss(row) for row in contingencies if not row.shunts])
        return self._judged([self.outcome(row) if row.shunts else next(together) for row in contingencies])

    def outcome(self, contingency: Contingency) -> FlowOutcome:
        network, scenario = self.network, self.system.scenario
        if contingency.shunts:
            shunts = tuple(shunt for shunt in scenario.shunts if shunt.id not in contingency.shunts)
            network = electrical_network(System(replace(scenario, shunts=shunts)))
        return self._outages.alone(after(network, self._loss(contingency)))

    def state(self, contingency: Contingency) -> Row:
        """Every voltage and flow after one contingency, as `power_flow` gives them."""
        _, read, flow = self.outcome(contingency)
        assert flow is not None
        if read is None:
            return {"converged": False, "mismatches": mismatches(self.system, flow)}
        return solved_state(self.system, self.limits, flow, emergency=self._emergency)

    def _loss(self, contingency: Contingency) -> Loss:
        tables = ("branches", "generators", "nodes", "loads")
        return Loss(*(tuple(sorted({n for k in getattr(contingency, t) for n in self._numbers[t, k]})) for t in tables))

    def _judged(self, outcomes: Sequence[FlowOutcome]) -> list[Row]:
        solved = [outcome.read for outcome in outcomes if outcome.read is not None] or [self._read]
        read, limits, emergency = Readings(*map(np.array, zip(*solved, strict=True))), self.limits, self._emergency
        severities = limits.severities(read, emergency=emergency)
        count, worse = np.zeros(len(solved), dtype=np.int64), np.zeros(len(solved), dtype=bool)
        for kind, band in (limits.emergency if emergency else limits.normal).items():
            passed = band.excess(getattr(read, kind)) > 0
            count += passed.sum(axis=1)
            worse |= (passed & ~self.tolerated.passed[kind]).any(axis=1)
        for kind, values in severities.items():
            worse |= values > self.tolerated.severity[kind] + _NOTICEABLE
        verdicts = zip(
            zip(*(values.tolist() for values in severities.values()), strict=True),
            count.tolist(),
            limits.violations(read, emergency=emergency, most=MOST_VIOLATIONS),
            worse.tolist(),
            strict=True,
        )
        rows = []
        for outcome in outcomes:
            severity, number, violations, harmful = next(verdicts) if outcome.read else ((None,) * 3, None, [], True)
            cut = self._cut_off(outcome)
            rows.append(
                {
                    "converged": outcome.read is not None,
                    "severity": dict(zip(SEVERITIES, severity, strict=True)),
                    "violation_count": number,
                    "violations": violations,
                    **cut,
                    "harmful": harmful or cut["load_lost_mw"] > 0 or bool(cut["new_references"]),
                    "mismatches": mismatches(self.system, outcome.flow, 3) if outcome.flow and not outcome.read else [],
                }
            )
        return rows

    def _cut_off(self, outcome: FlowOutcome) -> Row:
        base, left, scenario = self.network, outcome.network, self.system.scenario
        dead, units = base.live & ~left.live, scenario.sources + scenario.generators
        # A reference that is left with no load has lost its output as surely as a unit that is out.
        serving = [
            outcome.running & np.isin(outcome.island[outcome.units.node], outcome.island[outcome.load_node])
            for outcome in (base, left)
        ]
        return {
            "islanded": bool(left.island.max() > base.island.max()),
            "dead_nodes": [scenario.nodes[node].id for node in np.flatnonzero(dead).tolist()],
            "load_lost_mw": float(left.loads.real[dead[left.load_node]].sum() * BASE_MVA),
            "generation_lost_mw": float(self._output[serving[0] & ~serving[1]].sum() * BASE_MVA),
            "new_references": [units[n].id for n in np.flatnonzero(left.units.reference > base.units.reference)],
            "reference_tied": has_equal_heir(base, left),
        }


def contingencies(
    system: System,
    outages: str | Sequence[str] = "single",
    limits: str = "normal",
    reactive_limits: str | None = None,
    remedies: Sequence[str] = (),
    workers: Workers = None,
    report: Report | None = None,
) -> dict[str, Any]:
    """In the shape of the command's JSON. With remedies it is the result after them, and each row has its `before`."""
    if isinstance(outages, str):
        check_choice("outages", outages, OUTAGES)
    check_choice("limits", limits, LIMITS)
    screening, plain = base_cases(system, remedies, reactive_limits, limits == "emergency")
    listed = list_contingencies(screening.system.scenario, screening.network, outages)
    warnings, base = screening.warnings + network_warnings(screening.system, screening.network), dict(screening.base)
    rows = _screened(screening, listed, workers, report, (0, 0.5 if plain else 1))
    if remedies:
        before: dict[str, Row] = {}
        if plain is None:
            warnings.append(
                "Without the remedies the base case has no solution, so there is nothing to set beside them."
            )
        else:
            old = {branch.id for branch in system.scenario.branches}
            common = [row for row in listed if old.issuperset(row.branches)]
            before = {row["id"]: row for row in _screened(plain, common, workers, report, (0.5, 1))} | {"": plain.base}
        for row in (*rows, base):
            earlier = before.get(row.get("id", ""))
            row["before"] = earlier and {key: earlier[key] for key in _BEFORE}
    if breaks_base_case(base):
        worst = some_of(list(dict.fromkeys(violation["id"] for violation in base["violations"])))
        warnings.insert(
            0, Message("The remedies break the base case: with no outage, limits are violated at {0}.", worst)
        )
    del base["reference_tied"]
    if tied := [row["id"] for row in rows if row.pop("reference_tied")]:
        warnings.append(
            Message(
                "After {0}, equal generators tie for becoming the reference. The first by id is taken, and"
                " another would give other flows.",
                some_of(tied),
            )
        )
    if empty := [row.id for row in listed if not items_of(row)]:
        warnings.append(Message("The contingencies {0} take out nothing that is in service.", some_of(empty)))
    rows.sort(key=overall_values, reverse=True)
    for row, place in zip(rows, places(list(map(overall_values, rows))), strict=True):
        row["rank"] = place
    notes = ["The references make up for lost generation. No tie closes, and no control or operator acts."]
    if any(row["hours_per_year"] for row in rows):
        notes.append("Hours a year count forced outages but no maintenance, as if the load were always at its peak.")
    return {
        "name": system.scenario.name,
        "limits": limits,
        "reactive_limits": screening.reactive_limits,
        "remedies": list(remedies),
        "base": base,
        "contingencies": rows,
        "rankings": {key: _ranked(rows, key) for key in RANKINGS},
        "assumptions": assumptions(screening.system, screening.network, screening.limits) + notes,
        "warnings": warnings,
    }


def base_cases(
    system: System, remedies: Sequence[str], reactive_limits: str | None, emergency: bool
) -> tuple[Screening, Screening | None]:
    """With the remedies, and without them where there are any and that has a solution."""
    if not remedies:
        return Screening(system, reactive_limits, emergency), None

    def without(limits: str | None) -> Screening | None:
        try:
            return Screening(system, limits, emergency)
        except InputError:
            return None

    try:
        screening = Screening(with_remedies(system, remedies), reactive_limits, emergency)
    except NoBaseCase:
        if without(reactive_limits) is None:
            raise
        message = "The base case has no solution with the remedies, though it has one without. They break it."
        raise InputError(message) from None
    if plain := without(screening.reactive_limits):
        screening.tolerate_no_more_than(plain.tolerated)
    return screening, plain


def _screened(
    screening: Screening, listed: list[Contingency], workers: Workers, report: Report | None, span: tuple[float, float]
) -> list[Row]:
    size = min(max(_VALUES_AT_ONCE // screening.network.size, 1), 500)
    judged: list[Row] = []
    with closing(map_in_order(screening, (listed[n : n + size] for n in range(0, len(listed), size)), workers)) as done:
        for batch in done:
            judged += batch
            if report:
                report(len(judged), span[0] + (span[1] - span[0]) * len(judged) / len(listed))
    likelihood = Likelihood(screening.system)
    return [
        {"id": outage.id, "name": outage.name, **{table: list(getattr(outage, table)) for table in LOSABLE}, **row}
        | dict(zip(("per_year", "hours_per_year"), likelihood(outage), strict=True))
        for outage, row in zip(listed, judged, strict=True)
    ]


def rank_value(row: Row, key: str) -> float:
    """By hours, only the contingencies that do harm count."""
    if key == "load_lost":
        return float(row["load_lost_mw"])
    return float((row["harmful"] and row["hours_per_year"] if key == "hours" else row["severity"][key]) or 0)


def overall_values(row: Row) -> tuple[float, float, float]:
    """What ranks an outage by default: the load that it cuts off, then having no solution, then its severities."""
    return round(row["load_lost_mw"], 9), not row["converged"], sum(filter(None, row["severity"].values()))


def outside_limits(row: Row) -> bool:
    """Whether a state breaks a limit, has lost load or has no solution, whatever the base case is like."""
    return bool(not row["converged"] or row["violation_count"] or row["load_lost_mw"])


def breaks_base_case(base: Row) -> bool:
    """Whether the remedies add or worsen a violation with no outage."""
    before = base.get("before")
    return bool(before and (base["harmful"] or base["violation_count"] > before["violation_count"]))


def _ranked(rows: list[Row], key: str) -> list[str]:
    return [row["id"] for row in sorted(rows, key=lambda row: -rank_value(row, key)) if rank_value(row, key)]
