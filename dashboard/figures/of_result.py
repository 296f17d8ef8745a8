"""The pages' figures for a study's result, which is known by its keys."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures import (
    adequacy,
    calibration,
    comparison,
    forecast,
    plan,
    planning,
    records,
    risk,
    sags,
    validation,
)
from dashboard.figures.electrical import FlowDiagram
from dashboard.figures.style import literal
from dashboard.layout.schematic import schematic
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.words.calibration_words import LOAD_INDEX_NAMES

Drawn = Iterator[tuple[str, go.Figure]]


def figures_of(result: Mapping[str, Any], system: System | None) -> dict[str, go.Figure]:
    if "converged" in result:
        return {"diagram": _flow(result, system)}
    if "staffing" in result:
        return dict(_forecast(result, system))
    if "stops_paying_at" in result:
        return plan.budget_curves(result) | ({"steps": _plan_map(result, system)} if system else {})
    for key, draw in _DRAWERS.items():
        if key in result:
            data = result.get("worth_measuring")
            return dict(draw(result)) | ({"worth_measuring": calibration.worth_measuring(data)} if data else {})
    raise InputError("The dashboard has no figure that can be drawn from this result alone.")


def _flow(result: Any, system: System | None) -> go.Figure:
    if system is None or (result["converged"] and result["nodes"].keys() != {n.id for n in system.scenario.nodes}):
        raise InputError("A power flow is drawn on its network. Give the case that it was solved for.")
    return FlowDiagram(system.scenario, schematic(system)).solved(result, voltages=result["method"] == "ac")


def _plan_map(result: Any, system: System) -> go.Figure:
    drawing = schematic(system)
    for step in result["steps"]:
        nodes = {step["at"], step["to"]} - {None}
        if not (nodes <= drawing.nodes.keys() if nodes else set(step["branches"]) <= drawing.branches.keys()):
            raise InputError("A plan is drawn on its network. Give the case that it was made for.")
    return plan.PlanMap(system.scenario, drawing).steps(result)


def _forecast(result: Any, system: System | None) -> Drawn:
    """The maps need the case."""
    yield "customers_out", forecast.fan(result)
    yield "staffing", forecast.staffing(result)
    if system is not None:
        if result["loads"].keys() != {load.id for load in system.scenario.loads}:
            raise InputError("A forecast is drawn on its network. Give the case that it was played for.")
        drawing = forecast.ForecastMap(system.scenario, schematic(system))
        yield "probability_out", drawing.outlook(result, "chance")
        yield "back_hours", drawing.outlook(result, "back")


def _keys(result: Any, indices: Mapping[str, Any]) -> list[str]:
    return [key for key in indices if key not in result["without_data"]]


def _keys_of_rows(result: Any, table: str) -> list[str]:
    return _keys(result, next(iter(result.get(table, {}).values()), {}))


def _run(result: Any) -> Drawn:
    currency, tolerance = result["currency"], result["tolerance"]
    if any(estimate["analytical"] for estimate in result["system"].values()):
        yield "deviations", validation.deviations(result["system"], {}, tolerance)
    for key in _keys_of_rows(result, "loads"):
        if any(load[key]["analytical"] is not None for load in result["loads"].values()):
            yield f"loads_{key}", validation.parity(result["loads"], key, tolerance, currency)
    for key in _keys_of_rows(result, "components"):
        yield f"components_{key}", validation.weakest(result["components"], key, currency)
    if result["limits"]:
        yield "limits", risk.limit_chances(result["limits"])
    for key in _keys(result, result["horizon"]):
        yield f"horizon_{key}", risk.ageing(result["horizon"][key], key, currency)
    for key, cells in result.get("by_month_and_hour", {}).items():
        yield f"by_month_and_hour_{key}", adequacy.heat_map(cells, key, simulated=True)


def _analysis(result: Any) -> Drawn:
    for table in ("loads", "components"):
        for key in _keys_of_rows(result, table):
            values = {name: row[key] for name, row in result[table].items()}
            if key != "interruption_cost" and any(values.values()):  # That figure names no currency.
                yield f"{table}_{key}", adequacy.carriers({}, values, key)


def _explanation(result: Any) -> Drawn:
    yield "waterfall", validation.waterfall(result)


def _comparison(result: Any) -> Drawn:
    yield "changes", comparison.relative_changes(result)
    for place, details in enumerate(result["details"], 1):
        if details["economics"]:
            yield f"present_value_{place}", comparison.present_value(details["economics"], result["currency"])


def _optimum(result: Any) -> Drawn:
    if "curve" not in result:
        raise InputError("The figure of an optimum is its cost against SAIDI. Ask optimize for the curve.")
    yield "cost_curve", planning.cost_curve(result)


def _sweep(result: Any) -> Drawn:
    for key in _keys(result, result["points"][0]["analytical"]):
        yield key, planning.swept(result, key, literal(result["field"]))


def _sags(result: Any) -> Drawn:
    for name, node in result["nodes"].items():
        yield f"thresholds_{name}", sags.below_thresholds(node)
        yield f"years_{name}", sags.yearly_spread(node, [row for row in result["measurements"] if row["node"] == name])


def _estimates(result: Any) -> Drawn:
    for name, field in (("failure_rates", ""), ("repair_hours", "repair_hours")):
        if (drawn := records.against_scenario(result["types"], field)) is not None:
            yield name, drawn


def _records(result: Any) -> Drawn:
    for key, row in result["system"].items():
        if "predicted" in row:
            yield key, calibration.predicted_range(row, key)
    for key in LOAD_INDEX_NAMES:
        if np.isfinite((values := calibration.by_load_of(result, key)).recorded).any():
            yield f"loads_{key}", calibration.recorded_against_modelled(values, key)


_DRAWERS = {
    "by_load": _records,
    "worse_zones": _records,
    "percentiles": _run,
    "differences": _comparison,
    "simulated": _explanation,
    "proven_optimal": _optimum,
    "points": _sweep,
    "faults_per_year": _sags,
    "period": _estimates,
    "method": _analysis,
}
