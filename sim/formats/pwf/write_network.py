"""Nodes and branches as records."""

import re
from collections.abc import Callable, Iterable
from itertools import count, product
from string import ascii_uppercase, digits
from typing import Any

from sim.formats.bus_cases import BASE_MVA
from sim.formats.pwf.case import branch_id
from sim.formats.pwf.columns import DeckRecord, new_record
from sim.formats.pwf.deck import CIRCUITS, circuit_key, key_of
from sim.formats.pwf.draft import MOST_GROUPS, DeckDraft
from sim.formats.pwf.network import LIMITS, NO_LIMITS, UNGROUPED, UNLIMITED, nominal_kv, voltage_limits
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.schema.electrical_fields import PowerFlow
from sim.model.schema.tables import Branch, Node

_LAST_BUS, _LAST_AREA = 99998, 999
_SIGNS = digits[1:] + ascii_uppercase
_GROUPS = [*_SIGNS, *map("".join, product(_SIGNS, repeat=2))]


def _numbers(names: Iterable[str], last: int, used: Iterable[int], what: str) -> dict[str, int]:
    """A name that is such a number keeps it. The others take numbers that nothing has had."""
    given = dict.fromkeys(names)
    kept = {name: int(name) for name in given if re.fullmatch("[1-9][0-9]{0,4}", name) and int(name) <= last}
    taken = {*kept.values(), *used}
    free = (number for number in count(1) if number not in taken)
    numbers = {name: kept.get(name) or next(free) for name in given}
    if max(numbers.values(), default=0) > last:
        raise InputError(Message("An ANAREDE case holds at most {0:,} values of {1}.", last, what))
    return numbers


class _Groups:
    """Gives each bus a group that means what its node needs, and defines the groups that are lacking."""

    def __init__(self, draft: DeckDraft, section: str, cell: str, meaning: Callable[[DeckRecord | None], Any]) -> None:
        self._draft, self._section, self._cell = draft, section, cell
        self._meaning = {key[0]: meaning(group) for key, group in draft.deck.records[section].items()}
        self._undefined = meaning(None)
        named = {bus[cell] for bus in draft.deck["DBAR"]} | self._meaning.keys()
        self._free = (name for name in _GROUPS if name not in named)
        self._name = {value: name for name, value in reversed(self._meaning.items())}
        if "0" not in self._meaning:
            self._name[self._undefined] = None

    def allows_none(self, bus: DeckRecord) -> bool:
        return "0" not in self._meaning or (bus[self._cell] or "0") not in self._meaning

    def assign(self, bus: DeckRecord, wanted: Any, cells: dict[str, float | None], node: str) -> None:
        if self._meaning.get(bus[self._cell] or "0", self._undefined) == wanted:
            return
        if wanted not in self._name:
            if (name := next(self._free, None)) is None:
                raise InputError(
                    Message("An ANAREDE case holds at most {0:,} groups in {1}.", len(_GROUPS), self._section)
                )
            self._name[wanted], self._meaning[name] = name, wanted
            group = self._draft.record(self._section, group=name)
            for field, value in cells.items():
                group.put(field, None if value is None else 0.0)
                self._draft.put(group, field, value, ("nodes", node, field))
        bus.put(self._cell, self._name[wanted])


def _limits(node: Node, settings: PowerFlow) -> dict[str, float]:
    """The settings' limits serve where a node has none, and their emergency limits only widen its own."""
    node_limits = {field: getattr(node, field) for field in LIMITS}
    for field, wider in (("v_min_pu", min), ("v_max_pu", max)):
        if node_limits[field] is None:
            node_limits[field] = getattr(settings, field)
        if (
            node_limits[f"emergency_{field}"] is None
            and (general := getattr(settings, f"emergency_{field}")) is not None
        ):
            node_limits[f"emergency_{field}"] = (
                general if node_limits[field] is None else wider(general, node_limits[field])
            )
    return {field: value for field, value in node_limits.items() if value is not None}


def write_buses(draft: DeckDraft, set_points: dict[str, float]) -> None:
    """A held bus stores its set point, whatever voltage its node stores."""
    deck, nodes = draft.deck, draft.scenario.nodes
    draft.number = _numbers((node.id for node in nodes), _LAST_BUS, (bus["bus"] for bus in deck["DBAR"]), "nodes.id")
    areas = _numbers((node.area for node in nodes if node.area and node.area != "0"), _LAST_AREA, (), "nodes.area")
    present = set(draft.number.values())
    for bus in deck["DBAR"]:
        if bus["bus"] not in present:
            deck.remove(bus)
    bases = _Groups(draft, "DGBT", "base_group", nominal_kv)
    bands = _Groups(draft, "DGLT", "limit_group", lambda group: group and tuple(voltage_limits(group).items()))
    for node in nodes:
        number = draft.number[node.id]
        bus, limits = draft.record("DBAR", bus=number), _limits(node, draft.scenario.power_flow)
        draft.rename("nodes", node.id, str(number))
        draft.put_state(bus, node.in_service)
        draft.put_name(bus, node.name or (None if node.id == str(number) else node.id), "nodes", node.id)
        bus.put("area", areas.get(node.area, 0) if node.area else None)
        draft.put(bus, "voltage", set_points.get(node.id, node.v_pu), ("nodes", node.id, "v_pu"))
        draft.put(bus, "angle", node.angle_deg, ("nodes", node.id, "angle_deg"))
        bases.assign(bus, node.kv, {"kv": node.kv}, node.id)
        cells: dict[str, float | None] = {**dict(zip(LIMITS[:2], NO_LIMITS, strict=False)), **limits}
        ungrouped = limits == UNGROUPED and node.v_min_pu is None and bands.allows_none(bus)
        bands.assign(bus, None if ungrouped else tuple(limits.items()), cells, node.id)
    for area, number in areas.items():
        draft.rename("nodes.area", area, str(number))


def write_circuits(draft: DeckDraft) -> None:
    deck, branches, numbers = draft.deck, draft.scenario.branches, _circuit_numbers(draft)
    opened = {(device.branch, device.at) for device in draft.scenario.devices if device.normally_open}
    wanted = {(draft.number[b.from_node], draft.number[b.to_node], numbers[b.id]): b for b in branches}
    for record in (record for section in CIRCUITS for record in deck[section]):
        branch = wanted.get((record["bus"], record["to"], record["circuit"]))
        if branch is None:
            deck.remove(record)
        elif record.section == "DCSC" and not _is_a_capacitor(branch, opened):
            del deck.records["DCSC"][key_of(record)]
    for (one, other, number), branch in wanted.items():
        kept = deck.circuit(circuit_key(one, other, number))
        record = draft.circuits[branch.id] = kept or deck.add(new_record("DLIN", bus=one, to=other, circuit=number))
        draft.rename("branches", branch.id, branch_id(record))
        _fill(draft, record, branch, [(branch.id, end) in opened for end in (branch.from_node, branch.to_node)])


def _is_a_capacitor(branch: Branch, opened: set[tuple[str, str]]) -> bool:
    ends = {(branch.id, branch.from_node), (branch.id, branch.to_node)}
    return branch.kind == "line" and not (branch.r_pu or branch.b_pu or branch.tap or branch.shift_deg or ends & opened)


def _circuit_numbers(draft: DeckDraft) -> dict[str, int]:
    """An id of the form FROM-TO or FROM-TO-N keeps its number, unless another has it."""
    numbers: dict[str, int] = {}
    taken = set()
    for branch in draft.scenario.branches:
        form = re.fullmatch(r"(.*?)(?:-([1-9][0-9]?))?", branch.id.removeprefix(f"{branch.from_node}-{branch.to_node}"))
        if form and not form[1]:
            key = circuit_key(draft.number[branch.from_node], draft.number[branch.to_node], int(form[2] or 1))
            if key not in taken:
                taken.add(key)
                numbers[branch.id] = key[2]
    for branch in draft.scenario.branches:
        if branch.id not in numbers:
            ends = (draft.number[branch.from_node], draft.number[branch.to_node])
            key = next(key for number in count(1) if (key := circuit_key(*ends, number)) not in taken)
            if key[2] > MOST_GROUPS:
                raise InputError(
                    Message(
                        "More than {0} branches join '{1}' and '{2}'.", MOST_GROUPS, branch.from_node, branch.to_node
                    )
                )
            taken.add(key)
            numbers[branch.id] = key[2]
    return numbers


def _fill(draft: DeckDraft, record: DeckRecord, branch: Branch, opened: list[bool]) -> None:
    def put(name: str, value: float | None, field: str) -> None:
        draft.put(record, name, value, ("branches", branch.id, field))

    percent = 100 * draft.deck.base_mva / BASE_MVA
    for name, field in (("rating", "rating_kva"), ("emergency", "emergency_rating_kva")):
        if kva := getattr(branch, field):
            put(name, kva / 1000, field)
        elif record[name] != UNLIMITED or (name == "emergency" and branch.rating_kva):
            record.put(name, None)
    if record.section == "DCSC":
        draft.put_state(record, branch.in_service)
        if (branch.x_pu or record["bypass"] != "L") and not _same(record, (branch.x_pu or 0) * percent):
            record.put("bypass", None)
            for name in ("x", "x_min", "x_max", *["target"] * (record["mode"] == "X")):
                put(name, (branch.x_pu or 0) * percent, "x_pu")
        return
    if branch.in_service or (record.on() and (record.on("from_state") or record.on("to_state"))):
        draft.put_state(record, branch.in_service)
        draft.put_state(record, not opened[0], "from_state")
        draft.put_state(record, not opened[1], "to_state")
    put("r", (branch.r_pu or 0) * percent, "r_pu")
    put("x", (branch.x_pu or 0) * percent, "x_pu")
    put("charging", (branch.b_pu or 0) * BASE_MVA, "b_pu")
    put("tap", branch.tap or (1.0 if branch.kind == "transformer" else None), "tap")
    put("shift", -branch.shift_deg or 0.0, "shift_deg")
    if branch.kind != ("transformer" if record["tap"] or record["shift"] else "line"):
        draft.lose("branches", branch.id, "kind")


def _same(capacitor: DeckRecord, x: float) -> bool:
    return capacitor["bypass"] != "L" and abs(capacitor.real("x") - x) <= 1e-10 * abs(x)
