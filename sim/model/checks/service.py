"""Leaves out the rows that are not in service."""

from dataclasses import replace
from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario
from sim.model.schema.electrical_fields import LOSABLE

_AT_NODES = ("sources", "loads", "generators", "shunts", "injections", "batteries", "equipment")


def in_service(scenario: Scenario, findings: Findings | None = None) -> Scenario:
    """A node takes its branches and all that is connected to it along, and a branch its devices and shunts.

    A contingency no longer names what is out anyway, and a generator holds no voltage at a node that is out.
    """
    nodes = {node.id for node in scenario.nodes if not node.in_service}
    branches = {b.id for b in scenario.branches if not b.in_service or b.from_node in nodes or b.to_node in nodes}

    def stays(row: Any) -> bool:
        cells = vars(row)  # Pydantic is slow to say that a row lacks a field.
        return cells.get("in_service", True) and row.node not in nodes and cells.get("branch") not in branches

    tables: dict[str, Any] = {table: tuple(filter(stays, getattr(scenario, table))) for table in _AT_NODES}
    devices = {device.id for device in scenario.devices if device.branch in branches}
    left = replace(
        scenario,
        nodes=tuple(node for node in scenario.nodes if node.id not in nodes),
        branches=tuple(branch for branch in scenario.branches if branch.id not in branches),
        devices=tuple(device for device in scenario.devices if device.id not in devices),
        relays=tuple(relay for relay in scenario.relays if getattr(relay, "device", None) not in devices),
        **tables,
    )
    gone = {table: _ids(scenario, table) - _ids(left, table) for table in LOSABLE}
    contingencies = tuple(
        row.model_copy(update={table: tuple(n for n in getattr(row, table) if n not in gone[table]) for table in gone})
        for row in scenario.contingencies
    )
    if findings and (idle := [unit.id for unit in left.generators if unit.controlled_node in nodes]):
        findings.warn(
            Message(
                "{0} hold no voltage, since their controlled_node is out of service. Their output is fixed.",
                some_of(idle),
            ),
            "generators",
        )
    local = {"controlled_node": None, "v_pu": None}
    generators = tuple(g.model_copy(update=local) if g.controlled_node in nodes else g for g in left.generators)
    transfers = tuple(row for row in scenario.transfers if row.load not in gone["loads"])
    return replace(left, transfers=transfers, contingencies=contingencies, generators=generators)


def _ids(scenario: Scenario, table: str) -> set[str]:
    return {row.id for row in getattr(scenario, table) + (scenario.sources if table == "generators" else ())}
