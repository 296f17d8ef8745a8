"""The data that short circuits need and a scenario lacks. Nothing is guessed without a word."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.scenario import Scenario
from sim.model.topology.network import label_parts
from sim.model.topology.windings import clock, is_transformer, node_kv, zero_paths

_MOST_NAMED = 40


class Lack(NamedTuple):
    message: str
    table: str
    fields: tuple[str, ...]


class MissingData(InputError):
    def __init__(self, lacks: Sequence[Lack]) -> None:
        super().__init__("\n".join(lack.message for lack in lacks))
        self.lacks = lacks

    def __reduce__(self) -> tuple[Any, ...]:
        return MissingData, (self.lacks,)


class Demands(NamedTuple):
    """What the faults to be solved ask of the data."""

    grounded: Collection[str]
    """The nodes at or next to which a fault touches ground."""
    unbalanced: bool
    in_ohms: Collection[str]
    """The nodes at or next to which a fault has an impedance."""


def check_data(scenario: Scenario, demands: Demands) -> list[str]:
    """Raises `MissingData`, or gives the warnings about what is assumed."""
    reached = _zero_sequence_reach(scenario, demands.grounded)
    branches = [
        row
        for row in scenario.branches
        if any(
            (zero_paths(row)[0] or shunt) and end in reached
            for shunt, end in zip(zero_paths(row)[1:], (row.from_node, row.to_node), strict=True)
        )
    ]
    generators = [row for row in scenario.generators if row.x_pu is not None]
    zero: dict[str, Sequence[Any]] = {
        "branches": branches,
        "sources": [row for row in scenario.sources if row.grounded and row.node in reached],
        "generators": [row for row in generators if row.grounded and row.node in reached],
    }
    if lacks := list(_lacks(scenario, demands, zero)):
        raise MissingData(lacks)
    warnings: list[str] = []
    if names := some_of([row.id for row in scenario.generators if row.x_pu is None]):
        warnings.append(Message("The generators {0} have no x_pu, so they feed no fault current.", names))
    plain = [row.id for row in scenario.branches if is_transformer(row) and not row.connection and not clock(row) % 2]
    if demands.unbalanced and (names := some_of(plain)):
        warnings.append(
            Message("The transformers {0} have no connection, so they are taken as grounded wye on both sides.", names)
        )
    if names := some_of([row.id for rows in zero.values() for row in rows if row.r_pu and row.r0_pu is None]):
        warnings.append(Message("{0} have r_pu but no r0_pu, so their zero-sequence resistance is taken as 0.", names))
    return warnings


def _lacks(scenario: Scenario, demands: Demands, zero: dict[str, Sequence[Any]]) -> Iterator[Lack]:
    def blank(rows: Sequence[Any], field: str) -> str:
        return some_of([row.id for row in rows if getattr(row, field) is None], _MOST_NAMED)

    if names := blank(scenario.branches, "x_pu"):
        yield Lack(
            Message("Short circuits need r_pu and x_pu of the branches {0}.", names), "branches", ("r_pu", "x_pu")
        )
    if names := blank(scenario.sources, "x_pu"):
        message = Message("Short circuits need r_pu and x_pu of the sources {0}. An infinite bus has 0.", names)
        yield Lack(message, "sources", ("r_pu", "x_pu"))
    if not scenario.sources and all(row.x_pu is None for row in scenario.generators):
        names = blank(scenario.generators, "x_pu")
        yield Lack(
            Message("Short circuits need r_pu and x_pu of the generators {0}.", names), "generators", ("r_pu", "x_pu")
        )
    if names := blank(zero["branches"], "x0_pu"):
        message = Message("Faults to ground need the zero-sequence r0_pu and x0_pu of the branches {0}.", names)
        yield Lack(message, "branches", ("r0_pu", "x0_pu"))
    if names := blank(zero["sources"], "x0_pu"):
        message = Message(
            "Faults to ground need the zero-sequence r0_pu and x0_pu of the sources {0}, or grounded: false.", names
        )
        yield Lack(message, "sources", ("r0_pu", "x0_pu", "grounded"))
    if names := blank(zero["generators"], "x0_pu"):
        message = Message(
            "Faults to ground need the zero-sequence r0_pu and x0_pu of the generators {0}, or grounded: false.", names
        )
        yield Lack(message, "generators", ("r0_pu", "x0_pu", "grounded"))
    if names := blank([row for row in zero["branches"] if clock(row) % 2], "connection"):
        message = Message("Faults to ground need the connection of the transformers {0}, such as Dyn1.", names)
        yield Lack(message, "branches", ("connection",))
    known, at = node_kv(scenario), {device.id: device.at for device in scenario.devices}
    scaled = {*demands.in_ohms, *(at[relay.device] for relay in scenario.relays if relay.pickup_amps)}
    if names := some_of([node.id for node in scenario.nodes if node.id in scaled and node.id not in known]):
        yield Lack(
            Message("Fault impedances in ohms and relay currents need kv of the nodes {0}.", names), "nodes", ("kv",)
        )


def _zero_sequence_reach(scenario: Scenario, faulted: Collection[str]) -> set[str]:
    """The nodes that zero sequence can reach from these, with every tie closed."""
    number = {node.id: n for n, node in enumerate(scenario.nodes)}
    joins = ((number[row.from_node], number[row.to_node]) for row in scenario.branches if zero_paths(row)[0])
    parts = label_parts(len(number), joins)
    struck = {parts[number[node]] for node in faulted}
    return {node for node, part in zip(number, parts, strict=True) if part in struck}
