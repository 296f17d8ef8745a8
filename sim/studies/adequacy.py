"""Which contingencies put supply at risk, what do they overload, and what must be shed?"""

from typing import Any

import numpy as np

from sim.analytic.adequacy.assessment import Assessment, indices
from sim.analytic.adequacy.disconnection import ENERGY, ENERGY_UNAIDED, HOURS
from sim.analytic.adequacy.selection import Outages
from sim.electrical.shedding.influence import coefficients
from sim.model.system import System
from sim.results.counting.shortfalls import contingency_name
from sim.results.indices import SCALED, in_order, scale_factors

_MOST_LISTED = 50
_MOST_NODES_LISTED = 30
RULES = ("least_shedding", "influence")


def contingency_report(system: System, assessment: Assessment) -> dict[str, Any]:
    """In the shape of the command's JSON. It lists the worst by energy, and the worst singles that overload."""
    selection, amounts = assessment.selection, assessment.by_contingency
    singles = [number for number in selection.ranked if (number,) in amounts]
    overloading = [(number,) for number in singles if selection.overloads((number,))]
    worst = sorted(amounts, key=lambda outages: -amounts[outages][ENERGY_UNAIDED, 0])
    listed = {outages for outages in worst[:_MOST_LISTED] if amounts[outages][HOURS, 0]}
    listed.update(overloading[:_MOST_LISTED])
    return {
        "contingencies": {
            contingency_name(system, outages): _described(system, assessment, outages)
            for outages in sorted(listed, key=lambda outages: (-amounts[outages][ENERGY, 0], outages))
        },
        "ranking": [
            {
                "branch": system.components[number].row.id,
                "severity": float(selection.severity[number]),
                "overloads": (number,) in overloading if (number,) in selection.examined else None,
            }
            for number in selection.ranked
            if system.components[number].table == "branches"
        ],
        "contingencies_examined": len(selection.examined) - 1,
        "probability_left_out": assessment.left_out,
    }


def _described(system: System, assessment: Assessment, outages: Outages) -> dict[str, Any]:
    scenario, selection, dispatcher = system.scenario, assessment.selection, assessment.dispatcher
    amounts, layout = assessment.by_contingency[outages], selection.layout(outages)
    table, overloads = indices(amounts, system.year_hours), selection.overloads(outages)
    first_values = {key: float(values[0]) for key, values in table.items()}
    first_values |= {
        key: first_values[of] * float(scale_factors(system, "system")[key][0]) for key, of in SCALED.items()
    }
    demand, supply = dispatcher.peak_demand(layout)[None], dispatcher.supply(layout, dispatcher.usual_mw)[None]
    shed = {
        rule: dispatcher.claims.by_load(dispatcher.dispatch(layout, demand, supply, rule).shed[0]) for rule in RULES
    }
    limits = assessment.model.limits(shed[scenario.adequacy.rule], scenario.adequacy.load_levels)
    limits[list(layout.loads)] = 0
    kind = ("none", "single", "double", "triple")[len(outages)]
    return {
        "components": [system.components[number].name for number in outages],
        "kind": "double_circuit" if outages in selection.double_circuits else kind,
        "probability": selection.probability(outages),
        **{key: first_values[key] for key in in_order(first_values)},
        "eens_without_transfers_mwh": float(amounts[ENERGY_UNAIDED, 0]),
        "overloads": {
            scenario.branches[branch].id: {"flow_mw": flow, "rating_mw": rating}
            for branch, (flow, rating) in overloads.items()
        },
        "influence": _influence(system, assessment, outages, list(overloads)),
        "shed_at_peak_mw": {rule: float(values.sum()) for rule, values in shed.items()},
        "loads": {
            scenario.loads[load].id: {"limit_mw": float(limits[load])}
            | {k: float(v[1 + load]) for k, v in table.items()}
            for load in np.flatnonzero(limits < assessment.model.peak_mw).tolist()
        },
    }


def _influence(system: System, assessment: Assessment, outages: Outages, branches: list[int]) -> dict[str, Any]:
    """By node, the strongest first. The accumulated coefficient is None where the node's are mixed."""
    if not branches:
        return {}
    scenario, dispatcher, layout = system.scenario, assessment.dispatcher, assessment.selection.layout(outages)
    flows = dispatcher.flows(layout)
    found = coefficients(flows, flows.of(dispatcher.scheduled(layout)), np.searchsorted(flows.branches, branches))
    names, influence = [scenario.branches[branch].id for branch in branches], found.by_unit.round(9) + 0.0
    return {
        scenario.nodes[node].id: {
            "branches": dict(zip(names, influence[:, node].tolist(), strict=True)),
            "accumulated": None if found.mixed[node] else round(float(found.accumulated[node]), 9) + 0.0,
        }
        for node in np.argsort(-np.abs(influence).max(axis=0), kind="stable")[:_MOST_NODES_LISTED].tolist()
    }
