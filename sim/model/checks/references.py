"""Checks that every name in a scenario refers to something, and that every load can be supplied."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario

Broken = Mapping[str, list[Mapping[str, Any]]]
EQUIPMENT = ("branches", "nodes", "devices", "sources")


def check_references(scenario: Scenario, broken: Broken, findings: Findings) -> None:
    """Rows with errors of their own still count as present, so that one mistake is reported once."""

    def ids(table: str) -> set[str]:
        return {row.id for row in getattr(scenario, table)} | _named(broken, table, "id")

    def refer(table: str, row: str, field: str, names: Iterable[str | None], known: Collection[str], what: str) -> None:
        for name in names:
            if name is not None and name not in known:
                findings.error(
                    Message("{0} '{1}' is not {2}.{3}", field, name, what, findings.suggest(name, known)),
                    table,
                    row,
                    field,
                )

    branches = {branch.id: branch for branch in scenario.branches}
    ends = {end for branch in scenario.branches for end in (branch.from_node, branch.to_node)}
    ends |= _named(broken, "branches", "from") | _named(broken, "branches", "to")
    nodes, branch_ids, curves, loads = ends | ids("nodes"), ids("branches"), ids("curves"), ids("loads")
    if not branch_ids:
        nodes |= {source.node for source in scenario.sources} | {unit.node for unit in scenario.generators}

    if not (ids("sources") or scenario.power_units or "sources" in broken or "generators" in broken):
        findings.error("the scenario has no sources.")
    if not ids("loads") and "loads" not in broken:
        findings.error("the scenario has no loads.")
    for table in ("sources", "loads", "generators", "batteries"):
        for row in getattr(scenario, table):
            refer(table, row.id, "node", [row.node], nodes, "in any branch or in nodes")
    for branch in scenario.branches:
        if branch.from_node == branch.to_node:
            findings.error(Message("both ends are '{0}'.", branch.to_node), "branches", branch.id, "to")
    for device in scenario.devices:
        refer("devices", device.id, "branch", [device.branch], branch_ids, "in branches")
        if host := branches.get(device.branch):
            both = (host.from_node, host.to_node)
            for field in ("at", "toward"):
                what = Message("an end of branch '{0}', which joins '{1}' and '{2}'", host.id, both[0], both[1])
                refer("devices", device.id, field, [getattr(device, field)], both, what)
    for table in ("loads", "sectors", "generators"):
        for row in getattr(scenario, table):
            refer(table, row.id, "curve", [row.curve], curves, "in curves")
    if sectors := ids("sectors"):
        for load in scenario.loads:
            refer("loads", load.id, "sector", [load.sector], sectors, "in sectors")
    places = nodes | ids("junctions")
    for table in ("crews", "mobile_generators"):
        for row in getattr(scenario, table):
            refer(table, row.id, "depot", [row.depot], places, "a node or a junction")
    for road in scenario.roads:
        refer("roads", road.id, "from", [road.from_place], places, "a node or a junction")
        refer("roads", road.id, "to", [road.to_place], places, "a node or a junction")
    for name in sorted(nodes & ids("junctions")):
        findings.error("a node has this id too. Roads can use the node itself.", "junctions", name)
    for transfer in scenario.transfers:
        refer("transfers", transfer.id, "load", [transfer.load], loads, "in loads")
    for limit in scenario.limits:
        refer("limits", limit.id, "load", [limit.load], loads, "in loads")

    equipment = [nodes if table == "nodes" else ids(table) for table in EQUIPMENT]
    everything = set().union(*equipment)
    members = [("common_modes", group.id, "components", group.components) for group in scenario.common_modes]
    members += [("shedding", scheme.id, "component", (scheme.component,)) for scheme in scenario.shedding]
    for table, row_id, field, names in members:
        refer(table, row_id, field, names, everything, "a branch, node, device or source")
        if not names:
            findings.error(Message("{0} is empty.", field), table, row_id, field)
        for name in names:
            if sum(name in known for known in equipment) > 1:
                findings.error(Message("'{0}' is an id in several tables. Rename one.", name), table, row_id, field)
    for scheme in scenario.shedding:
        refer("shedding", scheme.id, "loads", scheme.loads, loads, "in loads")
    _check_supply(scenario, broken, nodes, findings)
    _check_dead_ends(scenario, nodes, findings)


def _named(broken: Broken, table: str, field: str) -> set[str]:
    return {str(raw[field]).strip() for raw in broken.get(table, []) if raw.get(field) is not None}


def _check_supply(scenario: Scenario, broken: Broken, nodes: Collection[str], findings: Findings) -> None:
    joins = [(branch.id, branch.from_node, branch.to_node) for branch in scenario.branches]
    joins += [("", str(raw.get("from")).strip(), str(raw.get("to")).strip()) for raw in broken.get("branches", [])]
    ties = {device.branch for device in scenario.devices if device.normally_open}
    unsure = _named(broken, "sources", "node") | _named(broken, "generators", "node")
    unsure |= {unit.node for unit in scenario.power_units}
    all_sources = {source.node for source in scenario.sources} | unsure
    if not all_sources or not all_sources <= set(nodes) or any("None" in join for join in joins if not join[0]):
        return  # Already reported, and every load would follow.
    supplied = _reach(
        {s.node for s in scenario.sources if not s.standby} | unsure, [j for j in joins if j[0] not in ties]
    )
    joined = _reach(all_sources, joins)
    for load in scenario.loads:
        if load.node in nodes and load.node not in supplied:
            how = " while the normally open paths are open" if load.node in joined else ""
            findings.error(Message("no source can reach node '{0}'{1}.", load.node, how), "loads", load.id, "node")
    if loose := [branch.id for branch in scenario.branches if branch.from_node not in joined]:
        findings.warn(Message("no source can reach {0}. Check the names of their ends.", some_of(loose)), "branches")
    if idle := [node.id for node in scenario.nodes if node.id not in joined and node.failures_per_year]:
        findings.warn(Message("no source can reach {0}, so their failures interrupt nobody.", some_of(idle)), "nodes")


def _check_dead_ends(scenario: Scenario, nodes: Collection[str], findings: Findings) -> None:
    """Branches imply their nodes, so a slip in the name of an end makes a new node, and a tie that restores nobody."""
    uses = Counter(end for branch in scenario.branches for end in (branch.from_node, branch.to_node))
    attached = ("sources", "loads", "generators", "batteries", "shunts", "injections")
    uses.update(row.node for table in attached for row in getattr(scenario, table))
    ends = [(row, end) for row in scenario.branches for end in (row.from_node, row.to_node) if uses[end] == 1]
    if not ends:
        return
    alike: dict[str, list[str]] = {}
    for node in sorted(nodes):
        alike.setdefault(_loosely(node), []).append(node)
    ties = {device.branch for device in scenario.devices if device.normally_open}
    slips, idle = [], []
    for branch, end in ends:
        if others := [node for node in alike[_loosely(end)][:3] if node not in (branch.from_node, branch.to_node)]:
            slips.append(f"{end} ≠ {others[0]}")
        elif branch.id in ties:
            idle.append(f"{branch.id} → {end}")
    if slips:
        findings.warn(
            Message("branches end at nodes that only look like others, and lead nowhere: {0}.", some_of(slips)),
            "branches",
        )
    if idle:
        findings.warn(
            Message("nothing is connected at the far end of these ties: {0}. Check its name.", some_of(idle)),
            "branches",
        )


def _loosely(name: str) -> str:
    """Without what people and spreadsheets change unawares: letter case, accents, spaces, and zeros of a number."""
    plain = re.sub(r"[\s_\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    return re.sub(r"^0*([0-9]+)(?:[.,]0+)?$", r"\1", plain) if len(plain) < 30 else plain


def _reach(start: set[str], joins: Iterable[tuple[str, str, str]]) -> set[str]:
    neighbours: dict[str, list[str]] = {}
    for _, one, other in joins:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    reached, stack = set(start), list(start)
    while stack:
        for node in neighbours.get(stack.pop(), ()):
            if node not in reached:
                reached.add(node)
                stack.append(node)
    return reached
