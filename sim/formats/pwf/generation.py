"""Reference buses, generators and static compensators."""

from collections import defaultdict
from typing import NamedTuple

from sim.formats.bus_cases import numbered
from sim.formats.pwf.case import DeckCase, buses_of
from sim.formats.pwf.columns import DeckRecord
from sim.formats.pwf.network import UNLIMITED
from sim.model.messages import Message

NO_CAPACITY = 99999
REFERENCE, HOLDING = "2", ("1", "2")


class _Unit(NamedTuple):
    record: DeckRecord
    on: bool
    capacity: float | None


def add_generators(case: DeckCase) -> None:
    deck = case.deck
    ranges = {record["bus"]: record for record in case.attached("DGER")}
    groups: dict[int, list[DeckRecord]] = defaultdict(list)
    for group in case.attached("DGEI"):
        groups[group["bus"]].append(group)
    _settle_control(case)
    split, whole, uneven = [], [], []
    for bus in deck["DBAR"]:
        number = bus["bus"]
        limits, bus_groups = ranges.get(number), groups.get(number, [])
        capacity = max(limits["p_max"], 0.0) if limits and limits.real("p_max", NO_CAPACITY) < NO_CAPACITY else None
        units = [_Unit(bus, True, capacity)]
        if any(group["automatic"] == "S" for group in bus_groups) or all(group["p"] is None for group in bus_groups):
            whole += bus_groups
        else:
            split += bus_groups
            running = sum(group.operating for group in bus_groups if group.on())
            share = capacity / running if capacity is not None and running else None
            units = [
                _Unit(group, group.on() and group.operating > 0, share if group["p_max"] is None else group["p_max"])
                for group in bus_groups
                for _ in range(max(group.operating, 1))
            ]
            total = sum(unit.record.real("p") for unit in units if unit.on)
            if bus["p"] and bus["type"] != REFERENCE and abs(total - bus["p"]) > 0.005 * abs(bus["p"]) + 0.01:
                uneven.append(bus)
        if bus["type"] in HOLDING or bus_groups or capacity or any(bus[name] for name in ("p", "q", "q_min", "q_max")):
            _add_units(case, bus, units, limits)
    case.warn(split, Message("the units of DGEI stand in for the generation that DBAR gives at {0}.", buses_of(split)))
    case.warn(
        whole,
        Message("DGEI sets no output of its own at {0}, so each of those buses is one generator.", buses_of(whole)),
    )
    case.warn(
        uneven, Message("the output of DGEI's units differs from DBAR's at {0}. DGEI's is used.", buses_of(uneven))
    )
    stepped = [group for group in split if group["transformer"]]
    case.warn(stepped, Message("the units' own transformers at {0} are left out.", buses_of(stepped)))
    if not any(bus["type"] == REFERENCE and bus.on() for bus in deck["DBAR"]):
        case.tables.error("no bus in service is a reference, with type 2 in column 8.", deck["DBAR"][0].line, "DBAR")


def _settle_control(case: DeckCase) -> None:
    """Under the option CREM, a generator holds the bus that it names, at the voltage stored there."""
    deck, idle, lost, rigid = case.deck, [], [], []
    for bus in deck["DBAR"]:
        if bus["type"] in HOLDING:
            number = case.holds[bus["bus"]] = bus["bus"]
            far = deck.bus(wanted := abs(bus["controlled"] or number))
            if wanted != number and not deck.options.get("CREM"):
                idle.append(bus)
            elif wanted != number and (bus["type"] == REFERENCE or not far or not far.on()):
                lost.append(bus)
            else:
                case.holds[number] = wanted
            if bus["type"] != REFERENCE and bus["q_min"] is None and bus["q_max"] is None:
                rigid.append(bus)
    case.warn(
        idle,
        Message("the option CREM is off, so {0} hold their own voltage and not the bus they name.", buses_of(idle)),
    )
    case.warn(
        lost, Message("{0} cannot hold the voltage of the bus they name, so they hold their own.", buses_of(lost))
    )
    case.warn(rigid, Message("the reactive limits of {0} are blank, which means 0 Mvar.", buses_of(rigid)))


def _add_units(case: DeckCase, bus: DeckRecord, units: list[_Unit], limits: DeckRecord | None) -> None:
    number, node = bus["bus"], str(bus["bus"])
    held, running = case.holds.get(number), sum(unit.on for unit in units) or 1
    reference = next((unit for unit in units if unit.on), units[0]) if bus["type"] == REFERENCE else None
    others = [unit.capacity for unit in units if unit.on and unit is not reference]
    for count, unit in enumerate(units, 1):
        record, name, is_source = unit.record, numbered(f"G{node}", count), unit is reference
        stated = record if record["q_min"] is not None or record["q_max"] is not None else bus
        low, high = (stated.real(column) for column in ("q_min", "q_max"))
        blank = stated["q_min"] is None and stated["q_max"] is None
        unlimited = not (low or high) if held is None else blank and bus["type"] == REFERENCE
        share = running if stated is not record else 1
        fields = {
            "node": node,
            "v_pu": None if held is None else case.voltage(held),
            "q_min_mvar": None if unlimited or low <= -UNLIMITED else low / share,
            "q_max_mvar": None if unlimited or high >= UNLIMITED else high / share,
            "capacity_mw": unit.capacity,
        }
        if is_source:
            # A reference makes up whatever is lacking, so a capacity of 0 says nothing.
            fields |= {"angle_deg": bus.real("angle"), "capacity_mw": unit.capacity or None}
        else:
            fields |= {
                "kind": "compensator" if unit.capacity == 0 and not record["p"] else None,
                "output_mw": record.real("p"),
                "output_mvar": record["q"] or None,
                "min_mw": _least(limits.real("p_min"), unit, others) or None if limits and unit.on else None,
                "controlled_node": None if held in (None, number) else str(held),
            }
        table = "sources" if is_source else "generators"
        row = case.tables.add(table, record.line, name, on=unit.on or is_source, **fields)
        if limits:
            row.lines.update(min_kw=limits.line, capacity_kw=limits.line, min_mw=limits.line, capacity_mw=limits.line)


def _least(total: float, unit: _Unit, capacities: list[float | None]) -> float:
    """Several units share their bus's least output by capacity, or else equally."""
    if len(capacities) == 1 and unit.record.section == "DBAR":
        return total
    whole = sum(capacity or 0.0 for capacity in capacities)
    share = total * (unit.capacity or 0.0) / whole if whole and None not in capacities else total / len(capacities)
    return share if unit.capacity is None else min(share, unit.capacity)


def add_compensators(case: DeckCase) -> None:
    """A compensator's limits are susceptances, so they are taken at the stored voltage."""
    records, fixed = list(case.attached("DCER")), []
    for record in records:
        number, units = record["bus"], record["units"] or 1
        far = case.deck.bus(held := abs(record["controlled"] or number))
        runs = record.on() and (case.deck.bus(number) or record).on()
        holds = far is not None and (not runs or (far.on() and case.holds.setdefault(number, held) == held))
        if runs and not holds:
            fixed.append(record)
        scale = units * case.voltage(number) ** 2
        row = case.tables.add(
            "generators",
            record.line,
            numbered(f"SVC{number}", record["group"] or 1),
            on=record.on(),
            node=str(number),
            kind="compensator",
            v_pu=case.voltage(held) if holds else None,
            controlled_node=str(held) if holds and held != number else None,
            q_min_mvar=None if record.real("q_min") <= -UNLIMITED else record.real("q_min") * scale,
            q_max_mvar=None if record.real("q_max") >= UNLIMITED else record.real("q_max") * scale,
            output_mw=0.0,
            output_mvar=record.real("q") * units or None,
        )
        case.note(record, "generators", row)
    case.warn(
        records,
        Message("the static compensators at {0} hold the stored voltage, without their slope.", buses_of(records)),
    )
    case.warn(
        fixed, Message("those at {0} cannot hold the bus they name, so they keep their stored output.", buses_of(fixed))
    )
    several = [record for record in records if (record["units"] or 1) > 1]
    case.warn(
        several, Message("the Mvar of the compensators at {0} are taken as those of each unit.", buses_of(several))
    )
