"""Buses and circuits."""

from sim.formats.bus_cases import BASE_MVA
from sim.formats.pwf.case import DeckCase, branch_id, buses_of
from sim.formats.pwf.columns import DeckRecord
from sim.formats.pwf.deck import CIRCUITS
from sim.model.messages import Message
from sim.model.problems import some_of

UNLIMITED = 9999
LIMITS = ("v_min_pu", "v_max_pu", "emergency_v_min_pu", "emergency_v_max_pu")
NO_LIMITS = (0.0, 5.0, 0.0, 5.0)
"""What stands for a limit that a scenario does not have."""
UNGROUPED = {"v_min_pu": 0.9, "v_max_pu": 1.1}
_BLANK_LIMITS = {"v_min_pu": 0.8, "v_max_pu": 1.2}


def nominal_kv(group: DeckRecord | None) -> float | None:
    """The national cases mark generator terminals with 990 to 999 kV."""
    kv = group.real("kv") if group else 0
    return kv if kv > 0 and not 990 <= kv < 1000 else None


def voltage_limits(group: DeckRecord) -> dict[str, float]:
    given = _BLANK_LIMITS | {name: group[name] for name in LIMITS if group[name] is not None}
    return {name: given[name] for name, none in zip(LIMITS, NO_LIMITS, strict=True) if given.get(name, none) != none}


def add_buses(case: DeckCase) -> dict[str, float]:
    """Returns the voltage limits of the buses that have none of their own."""
    deck, tables, ungrouped, marked = case.deck, case.tables, [], []
    for bus in deck["DBAR"]:
        base = deck.records["DGBT"].get((bus["base_group"] or "0",))
        group = deck.records["DGLT"].get((bus["limit_group"] or "0",))
        voltage = bus["voltage"]
        if voltage is not None and not 0.3 <= voltage <= 2:
            if voltage and bus.on():
                message = Message(
                    "the voltage '{0}' reads as {1:g} pu. Write 1 pu as 1000.", bus.cell("voltage").strip(), voltage
                )
                tables.error(message, bus.line, "DBAR")
            voltage = None
        node = str(bus["bus"])
        row = tables.add(
            "nodes",
            bus.line,
            node,
            on=bus.on(),
            name=bus["name"],
            area=None if bus["area"] is None else str(bus["area"]),
            kv=nominal_kv(base),
            v_pu=voltage,
            angle_deg=bus["angle"],
            **(voltage_limits(group) if group else {}),
        )
        if group:
            row.lines.update(dict.fromkeys(LIMITS, group.line))
        else:
            ungrouped.append(bus)
        if base and base["kv"] and "kv" not in row:
            marked.append(base)
        tables.add_load(bus.line, f"L{node}", node, bus.real("load_p"), bus.real("load_q"))
        if bus["shunt"]:
            tables.add("shunts", bus.line, f"SH{node}", node=node, reactive_mvar=bus["shunt"])
    case.warn(
        ungrouped, Message("DGLT gives no voltage limits for {0}, so 0.9 to 1.1 pu is assumed.", buses_of(ungrouped))
    )
    case.warn(marked, Message("990 to 999 kV is a placeholder, so {0:,} buses have no nominal voltage.", len(marked)))
    return UNGROUPED if ungrouped else {}


def add_circuits(case: DeckCase) -> None:
    deck, tables, half_open = case.deck, case.tables, []
    for circuit in (record for section in CIRCUITS for record in deck[section]):
        name, ends = branch_id(circuit), (circuit["bus"], circuit["to"])
        missing = [end for end in ends if not deck.bus(end)]
        if circuit.section == "DCSC" and missing:
            case.warn([circuit], Message("the case has no bus {0}, so the series capacitor is left out.", missing[0]))
            continue
        if missing:
            tables.error(
                Message("circuit {0} ends at bus {1}, which is not in DBAR.", name, missing[0]), circuit.line, "DLIN"
            )
        if circuit["x"] is None:
            columns = "27-32" if circuit.section == "DLIN" else "38-43"
            tables.error(
                Message("circuit {0} has no reactance in columns {1}.", name, columns), circuit.line, circuit.section
            )
        opened = [end for end, state in zip(ends, ("from_state", "to_state"), strict=True) if not circuit.on(state)]
        on, per_unit = circuit.on() and len(opened) < 2, BASE_MVA / deck.base_mva / 100
        transformer = bool(circuit["tap"] or circuit["shift"])
        rating, emergency = (
            None if circuit[column] == UNLIMITED else circuit[column] for column in ("rating", "emergency")
        )
        tables.add(
            "branches",
            circuit.line,
            name,
            on=on,
            from_=str(ends[0]),
            to=str(ends[1]),
            kind="transformer" if transformer else "line",
            r_pu=circuit.real("r") * per_unit,
            x_pu=0.0 if circuit["bypass"] == "L" else circuit.real("x") * per_unit,
            b_pu=circuit.real("charging") / BASE_MVA or None,
            tap=(circuit["tap"] or 1.0) if transformer else None,
            shift_deg=-circuit.real("shift") or None,
            rating_mva=rating or None,
            emergency_rating_mva=(circuit["emergency"] if rating else emergency) or None,
        )
        if on and opened:
            half_open.append(circuit)
            at = str(opened[0])
            tables.add("devices", circuit.line, f"{name}@{at}", kind="switch", branch=name, at=at, normally_open=True)
    names = some_of([branch_id(circuit) for circuit in half_open])
    case.warn(
        half_open, Message("{0} are open at one end, so they carry no power but still charge from the other.", names)
    )
