"""A scenario as an ANAREDE case.

A scenario that came from a case still has that case's text. Its rows are then written over those records, so that what
no study here reads, such as tap ranges, the steps of banks and the converters of HVDC links, comes back as it was.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sim.formats.bus_cases import islands
from sim.formats.pwf.case import DeckCase
from sim.formats.pwf.deck import Deck, key_of
from sim.formats.pwf.draft import DeckDraft, written_values
from sim.formats.pwf.hvdc import links
from sim.formats.pwf.reading import kept_text, read_case
from sim.formats.pwf.sections import plain
from sim.formats.pwf.write_equipment import write_contingencies, write_loads, write_shunts
from sim.formats.pwf.write_generation import set_points, write_units
from sim.formats.pwf.write_network import write_buses, write_circuits
from sim.model.checks.parsing import parse
from sim.model.checks.service import in_service
from sim.model.demand import Demand, curve_factors
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of
from sim.model.scenario import Scenario, natural_order
from sim.model.schema.tables import Node, Source

_Values = dict[tuple[str, str], tuple[Any, ...]]
_REPLACED_WHOLE = ("DCER", "DCAI", "DSHL", "DBSH", "DINJ", "DCTG")


def pwf_text(document: Mapping[str, Any], findings: Findings) -> str:
    """Of a valid scenario, in the current layout. Warns of all that is rounded, renamed or left out."""
    given = _scenario(document, findings.file)
    scenario = _with_references(_at_peak(_with_all_nodes(given), findings), findings)
    case, before = _origin(given, findings)
    draft = DeckDraft(scenario, case.deck if case else Deck(), findings)
    deck, now, then = draft.deck, written_values(scenario), written_values(before)
    if now != then or scenario.power_flow != before.power_flow:
        if case:
            same = {place for place, values in then.items() if now.get(place) == values}
            _keep_what_stands(draft, case, same - _on_moved_branches(scenario, before))
        write_buses(draft, set_points(scenario))
        write_circuits(draft)
        units, earlier = _units_by_node(scenario, now), _units_by_node(before, then)
        write_units(draft, {node.id for node in before.nodes if units[node.id] == earlier[node.id]})
        write_loads(draft)
        write_shunts(draft)
        write_contingencies(draft)
        if (enforced := scenario.power_flow.reactive_limits == "enforced") or "QLIM" in deck.options:
            deck.options["QLIM"] = enforced
    if not case:
        deck.options["NEWT"], deck.constants["BASE"] = True, "100."
    name = str(document.get("name") or "").strip()
    deck.title = " ".join(plain(name).split("\n")).expandtabs(1)[:80].strip()
    if deck.title != name:
        findings.warn(Message("the name is written as '{0}'.", deck.title))
    if scenario.branches and not any(branch.r_pu or branch.x_pu for branch in scenario.branches):
        findings.warn("no branch has an impedance, so every circuit is written with a reactance of 0.", "branches")
    draft.report(given)
    return "\n".join(deck.lines(rulers=True)) + "\n"


def _scenario(document: Mapping[str, Any], file: str) -> Scenario:
    findings = Findings(file)
    scenario, _ = parse(document, "", findings)
    findings.raise_errors()
    return scenario


def _origin(scenario: Scenario, findings: Findings) -> tuple[DeckCase | None, Scenario]:
    """The case that the scenario came from, and the scenario that it gave."""
    if scenario.anarede:
        try:
            case, document = read_case(kept_text(row.text for row in scenario.anarede), Findings(""))
            return case, _scenario(document, "")
        except InputError:
            findings.warn("its text is no longer a whole case, so its control data are left out.", "anarede")
    return None, Scenario("")


def _on_moved_branches(scenario: Scenario, before: Scenario) -> set[tuple[str, str]]:
    """Records name a circuit by its ends, so these rows need new ones although they have not changed."""
    ends = {row.id: (row.from_node, row.to_node) for row in before.branches}
    moved = {row.id for row in scenario.branches if ends.get(row.id) != (row.from_node, row.to_node)}
    shunts = {("shunts", row.id) for row in scenario.shunts if row.branch in moved}
    return shunts | {("contingencies", row.id) for row in scenario.contingencies if moved.intersection(row.branches)}


def _keep_what_stands(draft: DeckDraft, case: DeckCase, same: set[tuple[str, str]]) -> None:
    """Drops the records whose rows have changed, and those that had no bus or circuit."""
    deck = draft.deck
    for section in (*_REPLACED_WHOLE, "DGER", "DGEI"):
        attached = set(deck[section] if section == "DCTG" else case.attached(section))
        for record in deck[section]:
            if record in attached and same.issuperset(case.made[record]):
                draft.done.update(case.made[record])
                continue
            del deck.records[section][key_of(record)]
            if section == "DCER":
                draft.dropped[section, key_of(record)] = record
            elif section == "DBSH" and record["mode"] != "F" and case.made[record]:
                draft.findings.warn("it has changed, so it is written as a fixed bank.", *case.made[record][0])
    for records in links(deck).values():
        if same.issuperset(made := case.made[records[0]]):
            draft.done.update(made)
            continue
        names = some_of([name for _, name in made])
        draft.findings.warn(
            Message("{0} have changed, so their HVDC link is written as fixed injections.", names), "injections"
        )
        for record in records:
            del deck.records[record.section][key_of(record)]


def _units_by_node(scenario: Scenario, values: _Values) -> dict[str, list[tuple[Any, ...]]]:
    units: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for table in ("sources", "generators"):
        for unit in getattr(scenario, table):
            units[unit.node].append(values[table, unit.id])
    return units


def _with_all_nodes(scenario: Scenario) -> Scenario:
    tables = ("sources", "generators", "loads", "shunts", "injections")
    names = {row.node for table in tables for row in getattr(scenario, table)}
    names |= {unit.controlled_node or unit.node for unit in scenario.generators}
    names |= {end for branch in scenario.branches for end in (branch.from_node, branch.to_node)}
    nodes = [*scenario.nodes, *(Node(id=name) for name in names - {node.id for node in scenario.nodes})]
    return replace(scenario, nodes=tuple(sorted(nodes, key=lambda node: natural_order(node.id))))


def _islands(live: Scenario) -> dict[str, str]:
    opened = {device.branch for device in live.devices if device.normally_open}
    joins = ((branch.from_node, branch.to_node) for branch in live.branches if branch.id not in opened)
    return islands((node.id for node in live.nodes), joins)


def _at_peak(scenario: Scenario, findings: Findings) -> Scenario:
    """The state that the power flow solves: loads at their peak, and an output for every generator."""
    live = in_service(scenario)
    demand = Demand(live)
    peaks = dict(zip((load.id for load in live.loads), demand.peak_kw.tolist(), strict=True))
    loads = []
    for load in scenario.loads:
        kw = peaks.get(load.id, load.peak_kw or load.average_kw or 0.0)
        kvar = kw * math.tan(math.acos(load.power_factor)) if load.power_factor else load.reactive_kvar
        same = (kw, kvar) == (load.average_kw, load.reactive_kvar)
        loads.append(load if same else load.model_copy(update={"average_kw": kw, "reactive_kvar": kvar}))
    if raised := [new.id for old, new in zip(scenario.loads, loads, strict=True) if old.average_kw != new.average_kw]:
        findings.warn(Message("{0} are written at their peak.", some_of(raised)), "loads")
    sharing = {unit.id: unit for unit in live.power_units if unit.output_kw is None and unit.capacity_kw}
    island = _islands(live) if sharing else {}
    curves, total = {curve.id: curve for curve in live.curves}, demand.total_kw()
    available = {name: unit.capacity_kw or 0.0 for name, unit in sharing.items()}
    for name, unit in sharing.items():
        if unit.curve:
            shares = curve_factors(curves[unit.curve], demand.year_hours)
            available[name] *= float(shares[total >= total.max() * (1 - 1e-9)].min())
    lacking: dict[str, float] = defaultdict(float)
    capacity: dict[str, float] = defaultdict(float)
    if sharing:
        findings.warn(Message("{0} are written with their share of the load.", some_of(list(sharing))), "generators")
        for load in live.loads:
            lacking[island[load.node]] += peaks[load.id]
        for unit in live.generators:
            lacking[island[unit.node]] -= unit.output_kw or 0.0
        for injection in live.injections:
            lacking[island[injection.node]] -= injection.output_kw
        for unit in sharing.values():
            capacity[island[unit.node]] += available[unit.id]
    outputs = {
        name: available[name] * min(max(lacking[island[unit.node]] / (capacity[island[unit.node]] or 1), 0), 1)
        for name, unit in sharing.items()
    }
    generators = (
        g.model_copy(update={"output_kw": outputs[g.id]}) if g.id in outputs else g for g in scenario.generators
    )
    return replace(scenario, loads=tuple(loads), generators=tuple(generators))


def _with_references(scenario: Scenario, findings: Findings) -> Scenario:
    """A case needs a reference bus. Without a source, it has the power flow's: one in each island that has load."""
    live = in_service(scenario)
    if any(not source.standby for source in live.sources):
        return scenario
    island = _islands(live)
    loaded = {island[load.node] for load in live.loads}
    units = [unit for unit in live.power_units if island[unit.node] in loaded] or list(live.power_units)
    units.sort(key=lambda g: (g.kind != "conventional", g.islanding is False, -(g.capacity_kw or g.output_kw or 0)))
    chosen = {unit.id: unit for unit in {island[unit.node]: unit for unit in reversed(units)}.values()}
    findings.warn(
        Message("{0} are written as references, since a case needs one.", some_of(list(chosen))), "generators"
    )
    voltage = {node.id: node.v_pu for node in live.nodes}
    voltage |= {g.node: g.v_pu for g in reversed(live.generators) if g.v_pu and g.controlled_node in (None, g.node)}
    angle = {node.id: node.angle_deg for node in live.nodes if node.v_pu}
    shared = ("id", "node", "capacity_kw", "q_min_kvar", "q_max_kvar")
    sources = [
        Source(
            **{field: getattr(g, field) for field in shared},
            v_pu=voltage[g.node] or 1.0,
            angle_deg=angle.get(g.node) or 0.0,
        )
        for g in chosen.values()
    ]
    generators = tuple(unit for unit in scenario.generators if unit.id not in chosen)
    return replace(scenario, sources=(*scenario.sources, *sources), generators=generators)
