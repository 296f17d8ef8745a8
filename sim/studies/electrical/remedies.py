"""Changes to try against violations, each written as a few words."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from sim.model.messages import Message
from sim.model.problems import InputError, some_of, suggestion
from sim.model.scenario import Scenario
from sim.model.schema.electrical_fields import Shunt
from sim.model.schema.tables import Branch
from sim.model.system import System

FORMS = {"capacitor": "capacitor NODE MVAR", "set-point": "set-point NODE PU", "line": "line FROM TO R_PU X_PU"}


def with_remedies(system: System, remedies: Sequence[str]) -> System:
    scenario = system.scenario
    for remedy in remedies:
        try:
            scenario = _applied(scenario, shlex.split(remedy))
        except ValidationError as error:
            raise InputError(Message("Remedy '{0}': a number is out of range.", remedy)) from error
        except ValueError as error:
            raise InputError(Message("Remedy '{0}': {1}", remedy, error)) from None
    remedied = System(scenario)
    remedied.electrical_warnings = system.electrical_warnings
    return remedied


def _applied(scenario: Scenario, words: list[str]) -> Scenario:
    kind = words[0].lower() if words else ""
    if kind not in FORMS or len(words) != len(FORMS[kind].split()):
        raise InputError(Message("write it as {0}.", FORMS.get(kind) or ", or ".join(FORMS.values())))
    count, known = 1 + (kind == "line"), [node.id for node in scenario.nodes]
    nodes, numbers = words[1 : 1 + count], [_number(word) for word in words[1 + count :]]
    for node in nodes:
        if node not in known:
            raise InputError(Message("there is no node '{0}'.{1}", node, suggestion(node, known)))
    if kind == "capacitor":
        bank = Shunt(id=_unused(f"new {nodes[0]}", scenario.shunts), node=nodes[0], reactive_kvar=1000 * numbers[0])
        return replace(scenario, shunts=(*scenario.shunts, bank))
    if kind == "set-point":
        return _with_set_point(scenario, nodes[0], numbers[0])
    if nodes[0] == nodes[1] or numbers[0] < 0 or not any(numbers):
        raise InputError("a line needs two different ends, and an impedance whose resistance is not negative.")
    cells = {"id": _unused("-".join(nodes), scenario.branches), "from": nodes[0], "to": nodes[1]}
    line = Branch.model_validate(cells | {"r_pu": numbers[0], "x_pu": numbers[1]})
    return replace(scenario, branches=(*scenario.branches, line))


def _with_set_point(scenario: Scenario, node: str, v_pu: float) -> Scenario:
    units = scenario.sources + scenario.generators
    holds = {id(row): getattr(row, "controlled_node", None) or row.node for row in units if row.v_pu is not None}
    remote = sorted({holds[id(row)] for row in units if id(row) in holds and row.node == node})
    if node not in holds.values() and not remote:
        raise InputError(Message("no source or generator holds the voltage of node '{0}'.", node))
    if node not in holds.values() and len(remote) > 1:
        raise InputError(
            Message("the units at '{0}' hold the voltages of {1}. Name one of those nodes.", node, some_of(remote))
        )
    held = node if node in holds.values() else remote[0]

    def changed(rows: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(
            row.model_validate(row.model_dump(exclude_unset=True) | {"v_pu": v_pu})
            if holds.get(id(row)) == held
            else row
            for row in rows
        )

    return replace(scenario, sources=changed(scenario.sources), generators=changed(scenario.generators))


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(Message("'{0}' is not a number. Write decimals with a point.", word)) from None


def _unused(name: str, rows: Sequence[Any]) -> str:
    taken = {row.id for row in rows}
    return next(
        candidate for candidate in (name, *(f"{name}-{n}" for n in range(2, len(taken) + 3))) if candidate not in taken
    )
