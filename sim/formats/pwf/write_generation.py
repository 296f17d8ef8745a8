"""Sources and generators as records."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from sim.formats.bus_cases import numbered
from sim.formats.pwf.columns import DeckRecord, new_record
from sim.formats.pwf.draft import DeckDraft
from sim.formats.pwf.generation import HOLDING, REFERENCE
from sim.formats.pwf.network import UNLIMITED
from sim.model.scenario import Scenario, natural_order
from sim.model.schema.tables import Generator, Source

Unit = Source | Generator
_STATIC = re.compile("SVC[0-9]+(?:-([1-9][0-9]?))?")
_NO_MOST_MVAR = 99999


def _is_static(unit: Unit) -> bool:
    reactive_only = isinstance(unit, Generator) and unit.kind == "compensator" and not unit.output_kw
    return reactive_only and unit.v_pu is not None and bool(_STATIC.fullmatch(unit.id))


def _table(unit: Unit) -> str:
    return "sources" if isinstance(unit, Source) else "generators"


def _held(unit: Unit) -> str:
    return getattr(unit, "controlled_node", None) or unit.node


def set_points(scenario: Scenario) -> dict[str, float]:
    """By node. Where several units hold one, a source has the say, then a unit at the node."""
    units: list[Unit] = [*(source for source in scenario.sources if not source.standby), *scenario.generators]
    running = {_held(unit) for unit in units if unit.in_service and unit.v_pu is not None}
    stored = {node.id for node in scenario.nodes if node.v_pu is not None}
    found: dict[str, float] = {}
    for unit in sorted(units, key=lambda unit: (not unit.in_service, _held(unit) != unit.node)):
        if unit.v_pu is not None and (unit.in_service or _held(unit) not in running | stored):
            found.setdefault(_held(unit), unit.v_pu)
    return found


def write_units(draft: DeckDraft, unchanged: set[str]) -> None:
    """At the `unchanged` nodes, the deck's generation stands as it is."""
    deck = draft.deck
    at_node: dict[str, list[Unit]] = defaultdict(list)
    units: list[Unit] = [*draft.rows("sources"), *draft.rows("generators")]
    for unit in units:
        if isinstance(unit, Source) and unit.standby:
            draft.lose("sources", unit.id)
        elif isinstance(unit, Generator) and _is_static(unit):
            _write_compensator(draft, unit)
        else:
            at_node[unit.node].append(unit)
    remote = any(_held(unit) != unit.node for units_here in at_node.values() for unit in units_here)
    if remote and not deck.options.get("CREM"):
        deck.options["CREM"] = True
        for bus in deck["DBAR"]:
            if bus["type"] in HOLDING:
                bus.put("controlled", None)
    changed = {draft.number[node]: node for node in draft.number.keys() - unchanged}
    deck.records["DGEI"] = {key: group for key, group in deck.records["DGEI"].items() if key[0] not in changed}
    for number in sorted(changed):
        _write_bus(draft, draft.bus(changed[number]), _ordered(at_node[changed[number]]))


def _ordered(units: list[Unit]) -> list[Unit]:
    """The first unit in service at a reference bus is its source."""
    units = sorted(units, key=lambda unit: natural_order(unit.id))
    running = [unit for unit in units if unit.in_service]
    source = next((unit for unit in running if isinstance(unit, Source)), None)
    return (
        units if source is None or source is running[0] else [source, *(unit for unit in units if unit is not source)]
    )


def _total(values: Iterable[float | None]) -> float | None:
    listed = list(values)
    return None if None in listed else sum(value or 0.0 for value in listed) / 1000


def _capacity(unit: Unit) -> float | None:
    return 0.0 if getattr(unit, "kind", "") == "compensator" else unit.capacity_kw


def _write_bus(draft: DeckDraft, bus: DeckRecord, units: list[Unit]) -> None:
    running = [unit for unit in units if unit.in_service]
    source = next((unit for unit in running if isinstance(unit, Source)), None)
    holder = source or next((unit for unit in running or units if unit.v_pu is not None), None)
    bus.put("type", REFERENCE if source else "1" if holder else None if bus["type"] in HOLDING else bus["type"])
    if holder or not units:
        bus.put("controlled", draft.number[_held(holder)] if holder and _held(holder) != holder.node else None)
    if not units:
        draft.deck.records["DGER"].pop((bus["bus"],), None)
        for name in ("p", "q", "q_min", "q_max"):
            bus.put(name, None)
        return
    if source:
        draft.put(bus, "angle", source.angle_deg, ("sources", source.id, "angle_deg"))
    for count, unit in enumerate(units, 1):
        draft.rename(_table(unit), unit.id, numbered(f"G{bus['bus']}", count))
        if getattr(unit, "kind", "") in ("wind", "solar"):
            draft.lose("generators", unit.id, "kind")
    if len(units) == len(running) == 1:
        _write_output(draft, bus, units[0], holding=holder is not None)
    else:
        _write_groups(draft, bus, units, holding=holder is not None)
    least = [getattr(unit, "min_kw", 0.0) for unit in running if unit is not source]
    most, place = _total(map(_capacity, running)) if running else None, (_table(units[0]), units[0].id)
    if most is not None or any(least) or (bus["bus"],) in draft.deck.records["DGER"]:
        limits = draft.record("DGER", bus=bus["bus"])
        draft.put(limits, "p_max", most, (*place, "capacity_kw"))
        if least:
            draft.put(limits, "p_min", sum(least) / 1000, (*place, "min_kw"))
    sizes = [_capacity(unit) for unit in running if unit is not source]
    if len({round(kw / (size or 1), 9) for kw, size in zip(least, sizes, strict=True) if kw or size != 0}) > 1:
        draft.lose(*place, "min_kw")


def _write_groups(draft: DeckDraft, bus: DeckRecord, units: list[Unit], *, holding: bool) -> None:
    """Each unit is a group of DGEI, and the bus shows their total."""
    alike = len(set(map(_capacity, units))) == 1 and units[0].in_service
    groups = []
    for unit in units:
        number = draft.free_group("DGEI", bus["bus"])
        group = draft.deck.add(new_record("DGEI", bus=bus["bus"], automatic="N", group=number, units=1, operating=1))
        group.put("p", 0.0)
        draft.put_state(group, unit.in_service)
        _write_output(draft, group, unit, holding=holding)
        if not alike:
            draft.put(group, "p_max", _total([_capacity(unit)]), (_table(unit), unit.id, "capacity_kw"))
        groups += [group] * unit.in_service
    for name in ("p", "q", "q_min", "q_max"):
        total = min(max(sum(group.real(name) for group in groups), -UNLIMITED), _NO_MOST_MVAR)
        bus.put(name, total if total or holding else None)


def _write_output(draft: DeckDraft, record: DeckRecord, unit: Unit, *, holding: bool) -> None:
    def put(name: str, field: str, blank: float | None = 0.0) -> None:
        value = getattr(unit, field)
        draft.put(record, name, blank if value is None else value / 1000, (_table(unit), unit.id, field))

    if isinstance(unit, Generator):
        put("p", "output_kw")
        put("q", "output_kvar")
    if holding and unit.v_pu is None:
        put("q_min", "output_kvar")
        put("q_max", "output_kvar")
        draft.lose("generators", unit.id, "v_pu")
    else:
        spelled = holding or record.section == "DGEI" or (unit.q_min_kvar, unit.q_max_kvar) != (None, None)
        put("q_min", "q_min_kvar", -UNLIMITED if spelled else None)
        put("q_max", "q_max_kvar", _NO_MOST_MVAR if spelled else None)


def _write_compensator(draft: DeckDraft, unit: Generator) -> None:
    number, form = draft.number[unit.node], _STATIC.fullmatch(unit.id)
    group = draft.free_group("DCER", number, int(form[1] or 1) if form else 1)
    record = draft.record("DCER", bus=number, group=group)
    draft.rename("generators", unit.id, numbered(f"SVC{number}", group))
    draft.put_state(record, unit.in_service)
    record.put("units", 1)
    record.put("controlled", draft.number[_held(unit)])
    record.put("slope", record.real("slope", 0.01))
    squared = (draft.bus(unit.node)["voltage"] or 1.0) ** 2
    cells: tuple[tuple[str, str, float, Any], ...] = (
        ("q", "output_kvar", 1.0, 0.0),
        ("q_min", "q_min_kvar", squared, -UNLIMITED),
        ("q_max", "q_max_kvar", squared, _NO_MOST_MVAR),
    )
    for name, field, scale, blank in cells:
        kvar = getattr(unit, field)
        draft.put(record, name, blank if kvar is None else kvar / 1000 / scale, ("generators", unit.id, field))
