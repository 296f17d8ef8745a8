"""What are the indices by formula, or by Markov chain?"""

from collections.abc import Iterable
from typing import Any

from sim.analytic.cut_sets.protection_table import protection_table
from sim.analytic.formulas import analyse, assess, failure_events
from sim.analytic.mobile import FleetByFormula, connection_hours
from sim.analytic.uncertainty import Uncertainty, is_uncertain
from sim.model.messages import Message
from sim.model.problems import some_of
from sim.model.scenario import natural_order
from sim.model.system import System
from sim.results.analysis import Analysis, Table
from sim.results.indices import in_order, without_data
from sim.results.regulation import regulation_note
from sim.studies.weak_points import weak_points_by_load


def analyze(system: System, method: str, order: int | None, *, events: bool, protection: bool) -> dict[str, Any]:
    """In the shape of the command's JSON."""
    more: dict[str, Any]
    if method == "markov":
        from sim.analytic.chains.markov import solve_markov

        solution = solve_markov(system)
        analysis = solution.analysis
        more = {key: getattr(solution, key) for key in ("states", "most_outages", "probability_left_out")}
    else:
        found = failure_events(system, order or 2)
        analysis = analyse(system, found)
        more = {"components": _rows((component.name for component in system.components), analysis.components)}
        if system.sheds_load:
            from sim.studies.adequacy import contingency_report

            more |= contingency_report(system, assess(system, found))
        if found.fleet:
            more["mobile_generators"] = _generators(system, found.fleet)
        if events:
            more["events"] = weak_points_by_load(system, found)
    if is_uncertain(system):
        doubt = Uncertainty(system, (failure_events(system) if method == "markov" else found).events)
        more |= {"data_ranges": doubt.ranges(analysis.system), "worth_measuring": doubt.worth_measuring()}
    if system.compensation and "compensation" in analysis.system:
        more["regulation"] = regulation_note(system, system.compensation)
    elif system.compensation:
        analysis.warnings.append("The Markov chain gives no compensation. The formulas and the simulation do.")
    if protection:
        more["protection"] = protection_table(system)
    return {
        "name": system.scenario.name,
        "method": method,
        "system": {key: analysis.system[key] for key in in_order(analysis.system)},
        "feeders": _rows(system.feeders, analysis.feeders),
        "loads": _rows((load.id for load in system.scenario.loads), analysis.loads),
        **more,
        "currency": system.scenario.costs.currency,
        "without_data": without_data(system),
        "assumptions": analysis.assumptions,
        "warnings": system.warnings + analysis.warnings + _zero_warnings(system, analysis),
    }


def _generators(system: System, fleet: FleetByFormula) -> dict[str, Any]:
    """Each generator's parking place in km, and what it supplies for each fault."""
    described = {}
    for row in system.scenario.mobile_generators:
        parking = fleet.parking[row.id]
        call_outs = {
            fault: {
                "node": call.node,
                "loads": [system.scenario.loads[load].id for load in call.loads],
                "kw": call.kw,
                "hours": connection_hours(system, row, parking, call.node),
            }
            for fault, calls in sorted(fleet.call_outs.items(), key=lambda item: natural_order(item[0]))
            for call in calls
            if call.generator is row
        }
        described[row.id] = {"parking_km": parking and list(parking), "call_outs": call_outs}
    return described


def _rows(names: Iterable[str], table: Table) -> dict[str, dict[str, float]]:
    keys = in_order(table)
    columns = (table[key].tolist() for key in keys)
    return {name: dict(zip(keys, row, strict=True)) for name, *row in zip(names, *columns, strict=True)}


def _zero_warnings(system: System, analysis: Analysis) -> list[str]:
    """A zero from a truncated sum is not a known zero."""
    frequencies = analysis.loads["frequency"] + analysis.loads["momentary_frequency"]
    if system.sheds_load:
        frequencies = frequencies + analysis.loads["lole_hours"] + (not system.causes)
    safe = [load.id for load, frequency in zip(system.scenario.loads, frequencies, strict=True) if not frequency]
    warnings = ["Nothing has a failure rate, so only the intact network counts."] * (
        system.sheds_load and not system.causes
    )
    if analysis.system.get("p_total_loss") == 0 and system.components and not system.sheds_load:
        warnings.append(
            "The failures counted here never interrupt every load at once. More may: that chance is small, not zero."
        )
    if safe and system.meshed:
        warnings.append(
            Message(
                "The failures counted here never interrupt {0}. More may: the indices are small, not zero.",
                some_of(safe),
            )
        )
    return warnings
