"""Checks the data of the power flow and of contingencies."""

from collections.abc import Collection

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario
from sim.model.schema.electrical_fields import LOSABLE, VoltageLimits


def has_impedances(scenario: Scenario) -> bool:
    return any(branch.r_pu or branch.x_pu for branch in scenario.branches)


def limits_backfeed(scenario: Scenario) -> bool:
    """Whether a power flow has to approve the closing of a tie or the start of a standby source."""
    if not scenario.power_flow.check_backfeed:
        return False
    if not any(d.normally_open for d in scenario.devices) and not any(s.standby for s in scenario.sources):
        return False
    rated = any(branch.rating_kva or branch.emergency_rating_kva for branch in scenario.branches)
    bounded = any(getattr(row, f) for row in (scenario.power_flow, *scenario.nodes) for f in VoltageLimits.model_fields)
    return rated or (bounded and has_impedances(scenario))


def check_electrical(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""
    _check_references(scenario, findings)
    _check_voltage_control(scenario, findings)
    pairs = {
        "nodes": (("v_min_pu", "v_max_pu"), ("emergency_v_min_pu", "emergency_v_max_pu")),
        "sources": (("q_min_kvar", "q_max_kvar"),),
        "generators": (("q_min_kvar", "q_max_kvar"), ("min_kw", "capacity_kw")),
    }
    rows = [(table, row.id, row, pair) for table, pair in pairs.items() for row in getattr(scenario, table)]
    for table, name, row, limit_pairs in (("power_flow", "", scenario.power_flow, pairs["nodes"]), *rows):
        for least, most in limit_pairs:
            if None not in (ends := (getattr(row, least), getattr(row, most))) and ends[0] > ends[1]:
                findings.error(Message("{0} is above {1}.", least, most), table, name, least)
    for load in scenario.loads:
        if load.reactive_kvar is not None and load.power_factor is not None:
            findings.error("give either reactive_kvar or power_factor, not both.", "loads", load.id, "power_factor")
    if lower := [
        b.id for b in scenario.branches if b.emergency_rating_kva and b.emergency_rating_kva < (b.rating_kva or 0)
    ]:
        findings.warn(Message("the emergency rating of {0} is below the normal one.", some_of(lower)), "branches")


def _check_references(scenario: Scenario, findings: Findings) -> None:
    def refer(table: str, row: str, field: str, name: str | None, known: Collection[str], where: str) -> None:
        if name is not None and name not in known:
            findings.error(
                Message("{0} '{1}' is not in {2}.{3}", field, name, where, findings.suggest(name, known)),
                table,
                row,
                field,
            )

    nodes, branches = {node.id for node in scenario.nodes}, {branch.id: branch for branch in scenario.branches}
    for table in ("shunts", "injections"):
        for row in getattr(scenario, table):
            refer(table, row.id, "node", row.node, nodes, "nodes")
    for generator in scenario.generators:
        refer("generators", generator.id, "controlled_node", generator.controlled_node, nodes, "nodes")
    for shunt in scenario.shunts:
        refer("shunts", shunt.id, "branch", shunt.branch, branches, "branches")
        if (host := branches.get(shunt.branch or "")) and shunt.node not in (host.from_node, host.to_node):
            findings.error(
                Message("node '{0}' is not an end of branch '{1}'.", shunt.node, host.id), "shunts", shunt.id, "node"
            )
    known = {table: {row.id for row in getattr(scenario, table)} for table in LOSABLE} if scenario.contingencies else {}
    for contingency in scenario.contingencies:
        known["generators"] |= {source.id for source in scenario.sources}
        for table in LOSABLE:
            for name in getattr(contingency, table):
                refer("contingencies", contingency.id, table, name, known[table], table)


def _check_voltage_control(scenario: Scenario, findings: Findings) -> None:
    set_points: dict[str, float] = {}
    holds = {source.node: source.node for source in scenario.sources if not source.standby}
    for source in scenario.sources:
        if not source.standby:
            set_points.setdefault(source.node, source.v_pu)
    overruled = [s.id for s in scenario.sources if not s.standby and s.v_pu != set_points[s.node]]
    for row in sorted(scenario.generators, key=lambda row: row.controlled_node not in (None, row.node)):
        held = row.controlled_node or row.node
        if row.v_pu is None:
            if row.controlled_node:
                findings.error("controlled_node needs the voltage v_pu.", "generators", row.id, "controlled_node")
        elif holds.setdefault(row.node, held) != held:
            message = Message(
                "another unit at its node holds the voltage of '{0}'. They must hold the same one.", holds[row.node]
            )
            findings.error(message, "generators", row.id, "controlled_node")
        elif abs(set_points.setdefault(held, row.v_pu) - row.v_pu) > 1e-9:
            overruled.append(row.id)
    if overruled:
        findings.warn(
            Message("another unit holds the same node, so the v_pu of {0} has no effect.", some_of(overruled)),
            "generators",
        )
