"""An HVDC link as a pair of fixed injections."""

import math
from collections import defaultdict

import numpy as np

from sim.formats.pwf.case import DeckCase, branch_id
from sim.formats.pwf.columns import DeckRecord
from sim.formats.pwf.deck import Deck
from sim.model.messages import Message
from sim.model.problems import some_of

_SECTIONS = ("DELO", "DCBA", "DCLI", "DCNV", "DCCV")


def links(deck: Deck) -> dict[int, list[DeckRecord]]:
    """The records of each link. Those that belong to none are under 0."""
    of_bus = {bus["number"]: bus["link"] or 1 for bus in deck["DCBA"]}
    of_converter = {converter["number"]: of_bus.get(converter["pole"], 0) for converter in deck["DCNV"]}
    found: dict[int, list[DeckRecord]] = defaultdict(list)
    for section in _SECTIONS:
        owners = of_converter if section in ("DCNV", "DCCV") else of_bus
        for record in deck[section]:
            found[record["number"] if section == "DELO" else owners.get(record["number"], 0)].append(record)
    return found


def add_links(case: DeckCase) -> None:
    fixed: list[tuple[str, DeckRecord]] = []
    unknown: list[tuple[str, DeckRecord]] = []
    pairs = set()
    for number, records in links(case.deck).items():
        if not number and not any(record.section == "DCNV" for record in records):
            continue
        try:
            ends = _ends(case, records)
        except (ArithmeticError, ValueError):
            ends = []
        (fixed if ends else unknown).append((str(number), records[0]))
        on = all(record.on() for record in records)
        on &= all(bus.on() for converter, _ in ends if (bus := case.deck.bus(converter["bus"])))
        if on:
            pairs.add(frozenset(converter["bus"] for converter, _ in ends))
        for converter, power in ends:
            fields = {"output_mw": round(power.real, 1), "output_mvar": round(power.imag, 1)}
            name, node = f"DC{converter['number']}", str(converter["bus"])
            row = case.tables.add("injections", converter.line, name, on=on, node=node, **fields)
            case.note(records[0], "injections", row)
    case.warn(
        [record for _, record in fixed],
        Message(
            "the HVDC links {0} (DELO, DCBA, DCLI, DCNV, DCCV) are pairs of fixed injections, which do not"
            " answer to voltage or to contingencies.",
            some_of([name for name, _ in fixed]),
        ),
    )
    beside = [line for line in case.deck["DLIN"] if line.on() and frozenset((line["bus"], line["to"])) in pairs]
    case.warn(
        beside,
        Message(
            "the circuits {0} join the ends of an HVDC link, and both are in service. If they stand in for"
            " the link, switch one or the other off.",
            some_of([branch_id(line) for line in beside]),
        ),
    )
    case.warn(
        [record for _, record in unknown],
        Message(
            "the HVDC links {0} (DELO, DCBA, DCLI, DCNV, DCCV) are left out. Each needs one rectifier, one"
            " inverter, a line between them, a voltage and an order that it can carry.",
            some_of([name for name, _ in unknown]),
        ),
    )


def _ends(case: DeckCase, records: list[DeckRecord]) -> list[tuple[DeckRecord, complex]]:
    """The converter that is not the slack sets the current, and the reference DC bus the voltage."""
    by_section = {section: {r["number"]: r for r in records if r.section == section} for section in _SECTIONS}
    buses, controls = by_section["DCBA"], by_section["DCCV"]
    converters = sorted(by_section["DCNV"].values(), key=lambda converter: converter["mode"] != "R")
    if [converter["mode"] for converter in converters] != ["R", "I"]:
        return []
    if not all(converter["number"] in controls and case.deck.bus(converter["bus"]) for converter in converters):
        return []
    orders, poles = (
        [controls[converter["number"]] for converter in converters],
        [buses[converter["pole"]] for converter in converters],
    )
    ordering, held = int(orders[0]["slack"] == "F"), int(poles[1]["type"] == "1" and poles[0]["type"] != "1")
    kv = abs(poles[held].real("kv")) or sum(link.real("kv") for link in by_section["DELO"].values())
    ohms = _line_ohms([record for record in records if record.section == "DCLI"], *poles)
    ohms += sum(
        converter.real("ohms") + buses.get(converter["neutral"], DeckRecord("DCBA")).real("earth")
        for converter in converters
    )
    target = abs(orders[ordering].real("target"))
    # The voltage at the ordering end is kv + rise × current.
    rise = (held - ordering) * ohms
    ka = (
        target / 1000
        if orders[ordering]["control"] == "C"
        else 2 * target / (kv + math.sqrt(kv**2 + 4 * rise * target))
    )
    voltages = (kv + held * ohms * ka, kv - (1 - held) * ohms * ka)
    if min(voltages) <= 0:
        return []
    return [
        (
            converter,
            complex(
                sign * converter_voltage * ka,
                -_reactive_draw(converter, order, converter_voltage, ka, case.voltage(converter["bus"])),
            ),
        )
        for converter, order, converter_voltage, sign in zip(converters, orders, voltages, (-1, 1), strict=True)
    ]


def _line_ohms(lines: list[DeckRecord], one: DeckRecord, other: DeckRecord) -> float:
    """The resistance between two DC buses."""
    if one is other:
        return 0.0
    ends = {end for line in lines for end in (line["number"], line["far"] or 0)} | {one["number"], other["number"]}
    place = {bus: at for at, bus in enumerate(sorted(ends))}
    conductance, current = np.zeros((len(place),) * 2), np.zeros(len(place))
    for line in lines:
        pair = [place[line["number"]], place[line["far"] or 0]]
        conductance[np.ix_(pair, pair)] += np.array([[1, -1], [-1, 1]]) / max(line.real("ohms"), 1e-6)
    current[[place[one["number"]], place[other["number"]]]] = 1, -1
    voltage = np.linalg.lstsq(conductance, current)[0]
    if not np.allclose(conductance @ voltage, current, atol=1e-5):
        raise ValueError("No line joins the converters.")
    return float(voltage @ current)


def _reactive_draw(converter: DeckRecord, order: DeckRecord, kv: float, ka: float, ac_pu: float) -> float:
    """In Mvar, from the equations of a six-pulse bridge with overlap.

    The tap holds the firing or extinction angle at its stated value. Where it runs out of range, the angle gives way.
    """
    if not ka:
        return 0.0
    bridges = converter["bridges"] or 1
    ohms = converter.real("x") / 100 * converter.real("kv") ** 2 / converter.real("mva") if converter["x"] else 0.0
    loaded = kv + bridges * 3 / math.pi * ohms * ka
    ideal = loaded / math.cos(math.radians(order.real("angle")))
    if order["tap_max"]:
        ideal = max(ideal, bridges * 3 * math.sqrt(2) / math.pi * converter.real("kv") * ac_pu / order["tap_max"])
    start, end = math.acos(min(loaded / ideal, 1)), math.acos(min((2 * kv - loaded) / ideal, 1))
    tangent = math.tan(start)
    if (overlap := end - start) > 1e-6:
        tangent = (2 * overlap + math.sin(2 * start) - math.sin(2 * end)) / (math.cos(2 * start) - math.cos(2 * end))
    return kv * ka * tangent - bridges * _capacitor_mvar(converter, ka)


def _capacitor_mvar(converter: DeckRecord, ka: float) -> float:
    """What a bridge's commutation capacitors give back, at the fundamental of its current."""
    if not converter["microfarads"]:
        return 0.0
    ohms = 1e6 / (2 * math.pi * (converter["hertz"] or 60) * converter.real("microfarads"))
    return 3 * (math.sqrt(6) / math.pi * ka) ** 2 * ohms
