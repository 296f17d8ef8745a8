"""Line shunts, banks, individual loads and equivalent injections."""

from typing import Any

from sim.formats.pwf.case import DeckCase, branch_id, buses_of
from sim.formats.pwf.columns import DeckRecord
from sim.model.messages import Message

_SHARES = ("p_current", "p_impedance", "q_current", "q_impedance")


def add_line_shunts(case: DeckCase) -> None:
    for record in case.attached("DSHL"):
        branch = branch_id(case.circuit_of(record) or record)
        for side, bus in (("from", record["bus"]), ("to", record["to"])):
            if mvar := record[f"{side}_q"]:
                fields = {"node": str(bus), "branch": branch, "reactive_mvar": mvar}
                row = case.tables.add(
                    "shunts", record.line, f"SH{branch}@{bus}", on=record.on(f"{side}_state"), **fields
                )
                case.note(record, "shunts", row)


def clear_bus_shunts(case: DeckCase) -> None:
    """A bank may take the place of its bus's own shunt."""
    for bank in case.deck["DBSH"]:
        if bank["clears"] == "S" and not bank["to"] and (bus := case.deck.bus(bank["bus"])):
            bus.put("shunt", None)
            bank.put("clears", None)


def add_banks(case: DeckCase) -> None:
    switched: list[DeckRecord] = []
    stated: list[DeckRecord] = []
    summed: list[DeckRecord] = []
    for bank in case.attached("DBSH"):
        circuit = case.circuit_of(bank) if bank["to"] else None
        bus, branch = (bank["end"] or bank["bus"], branch_id(circuit)) if circuit else (bank["bus"], None)
        if bus not in (bank["bus"], bank["to"]):
            case.tables.error(
                Message("the bank sits at bus {0}, which is no end of circuit {1}.", bus, branch), bank.line, "DBSH"
            )
        live, dead = (sum(g.operating * g.real("q") for g in bank.parts if g.on() == on) for on in (True, False))
        initial = bank.real("initial")
        if bank.parts and bank["initial"] is not None and abs(initial - live) > 0.002 * abs(live) + 0.051:
            # Only a stepped bank has to stand at whole units. Other programs export the true value as the initial one.
            between = bool(initial and live) and bank["mode"] != "D"
            (stated if between else summed).append(bank)
            live = initial if between else live
        elif not bank.parts:
            live = initial
        if bank["mode"] != "F":
            switched.append(bank)
        if live or dead:
            name = f"BANK{branch}@{bus}" if branch else f"BANK{bus}"
            fields = {"node": str(bus), "branch": branch, "reactive_mvar": live or dead}
            case.note(bank, "shunts", case.tables.add("shunts", bank.line, name, on=bool(live), **fields))
    case.warn(switched, Message("the switched banks at {0} stay at their stored steps.", buses_of(switched)))
    case.warn(
        stated,
        Message("at {0} the initial Mvar is used, though the units in operation give another.", buses_of(stated)),
    )
    case.warn(
        summed, Message("at {0} the units in operation are used, though the initial Mvar is another.", buses_of(summed))
    )


def add_individual_loads(case: DeckCase) -> None:
    """They add to the load of DBAR. One that is all impedance is a shunt."""
    varying: list[DeckRecord] = []
    for record in case.attached("DCAI"):
        node, count = str(record["bus"]), record.operating
        name, on = f"L{node}-{record['group'] or 1}", record.on() and count > 0
        mw, mvar = (record.real(column) * max(count, 1) for column in ("p", "q"))
        if record["p_impedance"] == 100 and (record["q_impedance"] == 100 or not mvar):
            squared = (record["load_voltage"] or 1.0) ** 2
            fields = {"node": node, "loss_mw": mw / squared, "reactive_mvar": -mvar / squared or None}
            case.note(record, "shunts", case.tables.add("shunts", record.line, name, on=on, **fields))
            continue
        if any(record[share] for share in _SHARES):
            varying.append(record)
        row = case.tables.add_load(record.line, name, node, mw, mvar, on=on)
        case.note(record, "injections" if mw < 0 else "loads", row)
    case.warn(
        varying, Message("the loads at {0} vary with voltage, but are taken as constant power.", buses_of(varying))
    )


def add_equivalents(case: DeckCase) -> None:
    records = list(case.attached("DINJ"))
    for record in records:
        node = str(record["bus"])
        if record["p"] or record["q"]:
            fields: dict[str, Any] = {"node": node, "output_mw": record.real("p"), "output_mvar": record["q"] or None}
            case.note(record, "injections", case.tables.add("injections", record.line, f"EQ{node}", **fields))
        if record["shunt"]:
            row = case.tables.add("shunts", record.line, f"EQ{node}", node=node, reactive_mvar=record["shunt"])
            case.note(record, "shunts", row)
    case.warn(
        records, Message("the equivalents at {0} are fixed injections, positive into the network.", buses_of(records))
    )
