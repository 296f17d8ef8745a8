"""What are the voltages and flows at peak load, and which limits do they pass?"""

from typing import Any, NamedTuple

import numpy as np

from sim.electrical.ac import AcFlow, ac_flow, recovered
from sim.electrical.dc import dc_flow
from sim.electrical.limits import OperatingLimits, Readings, readings
from sim.electrical.network import BASE_MVA, ElectricalNetwork, electrical_network, node_numbers, unstated_clocks
from sim.model.arrays import Floats, Phasors
from sim.model.checks.electrical_checks import has_impedances
from sim.model.messages import Message, Term
from sim.model.problems import InputError, some_of, suggestion
from sim.model.system import System
from sim.model.topology.windings import node_clocks

METHODS = ("ac", "dc", "dc-losses")
REACTIVE_LIMITS = ("monitored", "enforced")
_MOST_MISMATCHES = 10
_COLLAPSED_PU = 0.6
_FAR_DEGREES = 10


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(
            Message(
                "{0} is '{1}', but must be one of {2}.{3}",
                name,
                value,
                Term("verbatim", ", ".join(choices)),
                suggestion(str(value), choices),
            )
        )


class BaseFlow(NamedTuple):
    flow: AcFlow
    enforces_limits: bool
    warnings: list[str]


def base_flow(system: System, network: ElectricalNetwork, reactive_limits: str | None) -> BaseFlow:
    """The flow without an outage, and a warning if no solution keeps within the reactive limits.

    Where only the scenario asks for those limits, the solution that passes them is then given, since its violations
    show which units fall short.
    """
    asked = reactive_limits or system.scenario.power_flow.reactive_limits
    check_choice("reactive-limits", asked, REACTIVE_LIMITS)
    flow = ac_flow(network, enforce=asked == "enforced")
    if flow.converged or asked == "monitored" or not (unlimited := ac_flow(network)).converged:
        return BaseFlow(flow, asked == "enforced", _stuck_warning(system, flow))
    if reactive_limits:
        warning = "No solution keeps within the reactive limits. There is one if they are only monitored."
        return BaseFlow(flow, True, [warning])
    warning = (
        "No solution keeps within the reactive limits, which the scenario asks to enforce."
        " They are only monitored here, and the violations show which units fall short."
    )
    return BaseFlow(unlimited, False, [warning])


def _stuck_warning(system: System, flow: AcFlow) -> list[str]:
    """Behind a negative reactance, more reactive power lowers the voltage, and a unit swings to and from its limit."""
    stuck = flow.equations.nodes[recovered(flow.equations, flow.point, flow.at_limit) > 0] if flow.converged else ()
    if not (names := some_of([system.scenario.nodes[node].id for node in stuck])):
        return []
    return [
        Message(
            "The units that hold {0} do not settle, so they stay at a reactive limit although past the set point.",
            names,
        )
    ]


def solvable_network(system: System) -> ElectricalNetwork:
    if system.scenario.branches and not has_impedances(system.scenario):
        raise InputError(
            Message("{0} has no impedances. A power flow needs r_pu and x_pu on its branches.", system.scenario.name)
        )
    return electrical_network(system)


def power_flow(
    system: System, method: str = "ac", reactive_limits: str | None = None, *, iterations: bool = False
) -> dict[str, Any]:
    """In the shape of the command's JSON. Without a solution it holds no voltage or flow, only the mismatches."""
    check_choice("method", method, METHODS)
    if method != "ac" and (reactive_limits or iterations):
        raise InputError("Reactive limits and iterations belong to the AC power flow, not to the DC one.")
    network = solvable_network(system)
    limits = OperatingLimits(system.scenario, network)
    result: dict[str, Any] = {"name": system.scenario.name, "method": method, "converged": False, "losses_mw": None}
    result |= {"nodes": {}, "branches": {}, "sources": {}, "generators": {}, "violations": [], "mismatches": []}
    warnings = network_warnings(system, network)
    if method == "ac":
        flow, enforce, first = base_flow(system, network, reactive_limits)
        warnings[:0] = first
        result |= {"reactive_limits": REACTIVE_LIMITS[enforce], "iteration_count": flow.steps}
        if iterations:
            result["iterations"] = _iterations(system, flow)
        if flow.converged:
            result |= solved_state(system, limits, flow)
            warnings += _collapse_warning(system, np.where(network.live, np.abs(flow.voltage), 1))
            warnings += _departure_warning(system, network, flow.voltage)
        else:
            result["mismatches"] = mismatches(system, flow)
    elif (linear := dc_flow(network, losses=method == "dc-losses")).converged:
        start, end = linear.flow + linear.losses / 2, linear.losses / 2 - linear.flow
        active = np.where(network.running & network.units.reference, linear.output, np.nan)
        read = Readings(active * np.nan, linear.angle * np.nan, np.maximum(np.abs(start), np.abs(end)), active)
        state = (network.live * 1.0, linear.angle, start + 0j, end + 0j, linear.output + 0j)
        result |= _solved(system, network, limits, read, *state)
    return result | {"assumptions": assumptions(system, network, limits, method), "warnings": warnings}


def solved_state(system: System, limits: OperatingLimits, flow: AcFlow, *, emergency: bool = False) -> dict[str, Any]:
    network, voltage, output = flow.equations.network, flow.voltage, flow.output
    angle = np.zeros(network.size)
    angle[flow.equations.nodes] = flow.point.angle
    state = (np.abs(voltage), angle, *network.branches.flows(voltage), output)
    return _solved(system, network, limits, readings(network, voltage, output), *state, emergency=emergency)


def _solved(
    system: System,
    network: ElectricalNetwork,
    limits: OperatingLimits,
    read: Readings,
    magnitude: Floats,
    angle: Floats,
    start: Phasors,
    end: Phasors,
    output: Phasors,
    *,
    emergency: bool = False,
) -> dict[str, Any]:
    scenario, rating = system.scenario, (limits.emergency if emergency else limits.normal)["flow"].high
    loading = [
        None if limit == np.inf else 100 * flow / limit
        for flow, limit in zip(read.flow.tolist(), rating.tolist(), strict=True)
    ]
    start, end, output = start * BASE_MVA, end * BASE_MVA, output * BASE_MVA
    units = _rows(
        range(len(output)), p_mw=output.real, q_mvar=output.imag, reference=network.running & network.units.reference
    )
    return {
        "converged": True,
        "losses_mw": float((start + end).real.sum()),
        "load_mw": float(network.demand.real[network.live].sum() * BASE_MVA),
        "nodes": _rows([n.id for n in scenario.nodes], v_pu=magnitude, angle_deg=np.degrees(angle), live=network.live),
        "branches": _rows(
            [branch.id for branch in scenario.branches],
            p_from_mw=start.real,
            q_from_mvar=start.imag,
            p_to_mw=end.real,
            q_to_mvar=end.imag,
            losses_mw=(start + end).real,
            flow_mva=read.flow * BASE_MVA,
            loading_percent=np.array(loading, dtype=object),
        ),
        "sources": {row.id: units[number] for number, row in enumerate(scenario.sources)},
        "generators": {row.id: units[n] for n, row in enumerate(scenario.generators, len(scenario.sources))},
        "violations": limits.violations(Readings(*(values[None] for values in read)), emergency=emergency)[0],
    }


def _rows(names: Any, **columns: Any) -> dict[Any, dict[str, Any]]:
    cells = zip(names, *(values.tolist() for values in columns.values()), strict=True)
    return {name: dict(zip(columns, row, strict=True)) for name, *row in cells}


def mismatches(system: System, flow: AcFlow, most: int = _MOST_MISMATCHES) -> list[dict[str, Any]]:
    """The nodes whose balance is furthest off, with the power that is lacking there."""
    size = np.abs(flow.mismatch)
    worst = [node for node in np.argsort(-size, kind="stable")[:most].tolist() if size[node] > 1e-3 * size.max()]
    lacking = (flow.mismatch * BASE_MVA).tolist()
    return [{"node": system.scenario.nodes[n].id, "p_mw": lacking[n].real, "q_mvar": lacking[n].imag} for n in worst]


def _iterations(system: System, flow: AcFlow) -> list[dict[str, Any]]:
    nodes = system.scenario.nodes
    return [
        {"p_mw": p * BASE_MVA, "p_node": nodes[p_node].id, "q_mvar": q * BASE_MVA, "q_node": nodes[q_node].id}
        for p, p_node, q, q_node in flow.iterations
    ]


def _collapse_warning(system: System, magnitude: Floats) -> list[str]:
    if not (low := [system.scenario.nodes[n].id for n in np.flatnonzero(magnitude < _COLLAPSED_PU).tolist()]):
        return []
    return [
        Message(
            "The voltage at {0} is below 0.6 pu. The equations hold, but no network runs in such a state.", some_of(low)
        )
    ]


def _departure_warning(system: System, network: ElectricalNetwork, voltage: Phasors) -> list[str]:
    """Stored angles that are not flat come from an earlier solution, of data that may since have changed."""
    known = network.live & ~np.isnan(network.stored)
    apart = np.degrees(np.abs(np.angle(voltage * network.stored_or_flat.conj()))) * known
    if np.count_nonzero(np.angle(network.stored[known])) <= known.sum() / 2 or apart.max() <= _FAR_DEGREES:
        return []
    node = system.scenario.nodes[int(apart.argmax())].id
    return [
        Message(
            "The solution is up to {0:.0f}° from the stored angles, at '{1}'. They are of another state.",
            apart.max(),
            node,
        )
    ]


def network_warnings(system: System, network: ElectricalNetwork) -> list[str]:
    scenario, warnings = system.scenario, list(system.electrical_warnings)
    if ideal := [branch.id for branch in scenario.branches if branch.r_pu is None and branch.x_pu is None]:
        warnings.append(Message("{0} have no impedance, so they count as ideal connections.", some_of(ideal)))
    if dark := [load.id for load, on in zip(scenario.loads, network.live[network.load_node], strict=True) if not on]:
        warnings.append(
            Message("No source or conventional generator sets the voltage for {0}, so they are dead.", some_of(dark))
        )
    live = dict(zip(node_numbers(scenario), network.live.tolist(), strict=True))
    infeeds: tuple[Any, ...] = (*scenario.generators, *scenario.injections)
    if cut := [row.id for row in infeeds if not live[row.node]]:
        warnings.append(Message("{0} are in a part without a reference, so their power is left out.", some_of(cut)))
    if local := _not_remote(system, network):
        warnings.append(
            Message("{0} cannot hold their controlled_node, so they hold their own node instead.", some_of(local))
        )
    try:
        node_clocks(scenario, unstated_clocks(scenario))
    except InputError:
        warnings.append(
            Message(
                "The phase shifts of the connections of {0} are left out, but do not cancel around a loop. The"
                " flows there are wrong until shift_deg states them.",
                some_of(_unshifted(system)),
            )
        )
    if idle := [g.id for g in scenario.generators if g.kind != "compensator" and g.output_kw is g.capacity_kw is None]:
        warnings.append(
            Message("{0} have neither output_kw nor capacity_kw, so they give no active power.", some_of(idle))
        )
    if scenario.batteries:
        warnings.append("Batteries are idle in the power flow.")
    return warnings


def _not_remote(system: System, network: ElectricalNetwork) -> list[str]:
    """The generators that name a node in another island, or stand at a reference."""
    scenario, units, number = system.scenario, network.units, node_numbers(system.scenario)
    references = set(units.node[network.running & units.reference].tolist())
    places = ((row.id, number[row.node], number[row.controlled_node or row.node]) for row in scenario.generators)
    return [
        name
        for name, near, far in places
        if near != far and network.live[near] and (near in references or network.island[near] != network.island[far])
    ]


def _unshifted(system: System) -> list[str]:
    scenario = system.scenario
    return [row.id for row, hours in zip(scenario.branches, unstated_clocks(scenario), strict=True) if hours]


def assumptions(system: System, network: ElectricalNetwork, limits: OperatingLimits, method: str = "ac") -> list[str]:
    scenario, first = system.scenario, len(system.scenario.sources)
    chosen = [
        row.id for row, is_one in zip(scenario.generators, network.units.reference[first:], strict=True) if is_one
    ]
    active_only = [load.id for load in scenario.loads if load.reactive_kvar is None and load.power_factor is None]
    resistive = [row.id for row in scenario.branches if abs(row.r_pu or 0) > abs(row.x_pu or 0)]
    unshifted = _unshifted(system)
    said = (
        (True, "Every load is at its peak, and draws the same power at any voltage."),
        (method != "ac", "Voltages are 1 pu, and reactive power is left out."),
        (
            method != "ac" and resistive,
            Message(
                "Resistance is taken as small beside reactance, which is far from true of {0}.", some_of(resistive)
            ),
        ),
        (unshifted, Message("Angles leave out the phase shift of {0}, which have no shift_deg.", some_of(unshifted))),
        (
            method == "ac" and active_only,
            Message("{0} draw no reactive power, since none is given.", some_of(active_only)),
        ),
        (chosen, Message("With no source in their island, these generators are references: {0}.", some_of(chosen))),
        (method == "ac" and not limits.stated("voltage"), "No voltage limits are given, so none can be violated."),
        (not limits.stated("flow"), "No ratings are given, so no branch can be overloaded."),
    )
    return [text for applies, text in said if applies]
