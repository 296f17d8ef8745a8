"""What a branch's windings do: the phase shift that they give, and the path that they leave to zero sequence."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from sim.model.arrays import Ints
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.scenario import Scenario
from sim.model.schema.sag_fields import vector_group
from sim.model.schema.tables import Branch
from sim.model.topology.network import label_parts


def is_transformer(branch: Branch) -> bool:
    return branch.kind == "transformer" or branch.tap not in (None, 1) or bool(branch.shift_deg)


def clock(branch: Branch) -> int:
    """By how many times 30 degrees its windings make the `to` side lag. A phase shifter's angle is not part of it."""
    group = vector_group(branch.connection or "")
    if group and group.clock is not None:
        return group.clock
    hours = branch.shift_deg / 30
    if group:
        return (2 * round((hours - group.odd) / 2) + group.odd) % 12
    return round(hours) % 12 if abs(hours - round(hours)) < 1e-6 else 0


def zero_paths(branch: Branch) -> tuple[bool, bool, bool]:
    """Whether zero sequence passes through, and whether it is led to ground at the `from` and at the `to` end."""
    if (group := vector_group(branch.connection or "")) is None:
        return True, False, False
    one, other = group.windings
    return (
        one == other == "yn",
        one == "zn" or (one, other) == ("yn", "d"),
        other == "zn" or (one, other) == ("d", "yn"),
    )


def node_clocks(scenario: Scenario, clocks: Sequence[int]) -> Ints:
    """By how many times 30 degrees each node lags the first infeed of its island, given each branch's lag."""
    number = {node.id: n for n, node in enumerate(scenario.nodes)}
    ties = {device.branch for device in scenario.devices if device.normally_open}
    neighbours: list[list[tuple[int, int, str]]] = [[] for _ in number]
    for branch, lag in zip(scenario.branches, clocks, strict=True):
        if branch.id not in ties:
            neighbours[number[branch.from_node]].append((number[branch.to_node], lag, branch.id))
            neighbours[number[branch.to_node]].append((number[branch.from_node], -lag, branch.id))
    found: dict[int, int] = {}
    for root in (*(number[source.node] for source in scenario.sources), *number.values()):
        queue = deque([] if root in found else [root])
        found.setdefault(root, 0)
        while queue:
            node = queue.popleft()
            for other, lag, name in neighbours[node]:
                if other not in found:
                    found[other] = (found[node] + lag) % 12
                    queue.append(other)
                elif found[other] != (found[node] + lag) % 12:
                    shifting = some_of([row.id for row, clock in zip(scenario.branches, clocks, strict=True) if clock])
                    raise InputError(
                        Message(
                            "The phase shifts around the loop through branch '{0}' do not cancel. Check the"
                            " connection of the transformers {1}.",
                            name,
                            shifting,
                        )
                    )
    return np.array([found[node] for node in number.values()], dtype=np.int64)


def node_kv(scenario: Scenario) -> dict[str, float]:
    """The nominal voltages that are given, or that follow from those along lines and cables."""
    number = {node.id: n for n, node in enumerate(scenario.nodes)}
    lines = ((number[row.from_node], number[row.to_node]) for row in scenario.branches if not is_transformer(row))
    levels = label_parts(len(number), lines)
    given: dict[int, set[float]] = {}
    for node, level in zip(scenario.nodes, levels, strict=True):
        given.setdefault(level, set()).update([node.kv] if node.kv else [])
    return {
        node.id: node.kv or min(given[level])
        for node, level in zip(scenario.nodes, levels, strict=True)
        if node.kv or len(given[level]) == 1
    }
