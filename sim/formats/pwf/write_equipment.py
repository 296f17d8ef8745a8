"""Loads, shunts, injections and contingencies as records."""

import re
from itertools import count

from sim.formats.pwf.case import branch_id
from sim.formats.pwf.columns import DeckRecord, new_record
from sim.formats.pwf.draft import DeckDraft
from sim.model.schema.electrical_fields import Shunt

_INDIVIDUAL = re.compile("L[0-9]+-([1-9][0-9]?)")
_NEGATIVE_LOAD = re.compile("L[0-9]+(-[0-9]+)?")
_LAST_CONTINGENCY = 9999


def write_loads(draft: DeckDraft) -> None:
    """A node's first load goes to its bus, and further ones to DCAI."""
    for bus in draft.deck["DBAR"]:
        for name in ("load_p", "load_q"):
            bus.put(name, None if bus[name] else bus[name])
    for load in draft.rows("loads"):
        power = {"average_kw": load.average_kw, "reactive_kvar": load.reactive_kvar or 0.0}
        if any(power.values()):
            _write_load(draft, ("loads", load.id), load.node, power, on=load.in_service)
        else:
            draft.lose("loads", load.id)
    for row in draft.rows("injections"):
        if row.output_kw > 0 and _NEGATIVE_LOAD.fullmatch(row.id):
            power = {"output_kw": -row.output_kw, "output_kvar": -row.output_kvar}
            _write_load(draft, ("injections", row.id), row.node, power, on=row.in_service)
        elif row.in_service:
            record = draft.record("DINJ", bus=draft.number[row.node])
            draft.rename("injections", row.id, f"EQ{record['bus']}")
            for name, field in (("p", "output_kw"), ("q", "output_kvar")):
                draft.put(record, name, record.real(name) + getattr(row, field) / 1000, ("injections", row.id, field))
        else:
            draft.lose("injections", row.id)


def _write_load(
    draft: DeckDraft, place: tuple[str, str], node: str, kw: dict[str, float], *, on: bool, alone: bool = False
) -> DeckRecord:
    record, cells, form = draft.bus(node), ("load_p", "load_q"), _INDIVIDUAL.fullmatch(place[1])
    name = f"L{record['bus']}"
    if alone or form or not on or record["load_p"] or record["load_q"]:
        group = draft.free_group("DCAI", record["bus"], int(form[1]) if form else 1)
        record = draft.deck.add(new_record("DCAI", bus=record["bus"], group=group, units=1, operating=1))
        draft.put_state(record, on)
        name, cells = f"{name}-{group}", ("p", "q")
    draft.rename(*place, name)
    for cell, (field, value) in zip(cells, kw.items(), strict=True):
        draft.put(record, cell, value / 1000, (*place, field))
    return record


def write_shunts(draft: DeckDraft) -> None:
    """A shunt takes its bus's or its line's own columns if they are free, and else joins a bank."""
    for bus in draft.deck["DBAR"]:
        bus.put("shunt", None if bus["shunt"] else bus["shunt"])
    for shunt in sorted(draft.rows("shunts"), key=lambda shunt: not shunt.id.startswith("SH")):
        number, circuit = draft.number[shunt.node], draft.circuits.get(shunt.branch or "")
        if shunt.loss_kw:
            _write_impedance(draft, shunt)
        elif not shunt.reactive_kvar or (shunt.branch and not circuit):
            draft.lose("shunts", shunt.id)
        elif shunt.id.startswith("BANK") or not _write_fixed(draft, shunt, number, circuit):
            _write_bank(draft, shunt, number, circuit)


def _write_impedance(draft: DeckDraft, shunt: Shunt) -> None:
    """No shunt of a case draws active power, but a load that is all impedance does."""
    power = {"loss_kw": shunt.loss_kw, "reactive_kvar": -shunt.reactive_kvar}
    record = _write_load(draft, ("shunts", shunt.id), shunt.node, power, on=shunt.in_service, alone=True)
    for name in ("p_impedance", "q_impedance"):
        record.put(name, 100.0)
    if shunt.branch:
        draft.lose("shunts", shunt.id, "branch")


def _write_fixed(draft: DeckDraft, shunt: Shunt, number: int, circuit: DeckRecord | None) -> bool:
    if circuit:
        record = draft.record("DSHL", bus=circuit["bus"], to=circuit["to"], circuit=circuit["circuit"])
        side = "from" if record["bus"] == number else "to"
        cell, name = f"{side}_q", f"SH{branch_id(circuit)}@{number}"
        if not record[cell]:
            record.put(f"{side}_state", "L" if shunt.in_service else "D")
    elif not shunt.in_service:
        return False
    elif shunt.id == f"EQ{number}":
        record, cell, name = draft.record("DINJ", bus=number), "shunt", shunt.id
    else:
        record, cell, name = draft.bus(shunt.node), "shunt", f"SH{number}"
    if record[cell]:
        return False
    draft.put(record, cell, shunt.reactive_kvar / 1000, ("shunts", shunt.id, "reactive_kvar"))
    draft.rename("shunts", shunt.id, name)
    return True


def _write_bank(draft: DeckDraft, shunt: Shunt, number: int, circuit: DeckRecord | None) -> None:
    ends = {"bus": circuit["bus"], "to": circuit["to"], "circuit": circuit["circuit"], "end": number} if circuit else {}
    bank = draft.record("DBSH", **(ends or {"bus": number}), mode="F")
    taken = {group["group"] for group in bank.parts}
    group = new_record("FBAN", group=next(n for n in count(1) if n not in taken), units=1, operating=1)
    draft.put_state(group, shunt.in_service)
    draft.put(group, "q", shunt.reactive_kvar / 1000, ("shunts", shunt.id, "reactive_kvar"))
    before = bank["initial"] or sum(part.operating * part.real("q") for part in bank.parts if part.on())
    bank.put("initial", before + group.real("q") * shunt.in_service)
    bank.parts.append(group)
    draft.rename("shunts", shunt.id, f"BANK{branch_id(circuit)}@{number}" if circuit else f"BANK{number}")


def write_contingencies(draft: DeckDraft) -> None:
    """Only outages of circuits and buses, since how ANAREDE spells the others is not confirmed."""
    deck, rows = draft.deck, draft.rows("contingencies")
    numbers = {row.id: int(row.id) for row in rows if re.fullmatch("[1-9][0-9]{0,3}", row.id)}
    numbers = {name: number for name, number in numbers.items() if (number,) not in deck.records["DCTG"]}
    taken = {*numbers.values(), *(record["number"] for record in deck["DCTG"])}
    free = (number for number in range(1, _LAST_CONTINGENCY + 1) if number not in taken)
    for row in rows:
        number = numbers.get(row.id) or next(free, None)
        if row.generators or row.loads or row.shunts or not (row.branches or row.nodes) or number is None:
            draft.lose("contingencies", row.id)
            continue
        record = deck.add(new_record("DCTG", number=number, priority="1"))
        draft.rename("contingencies", row.id, str(number))
        draft.put_name(record, row.name or (None if row.id == str(number) else row.id), "contingencies", row.id)
        for line in (draft.circuits[name] for name in row.branches):
            record.parts.append(
                new_record("FCAS", kind="CIRC", bus=line["bus"], to=line["to"], circuit=line["circuit"])
            )
        record.parts += [new_record("FCAS", kind="BARR", bus=draft.number[name]) for name in row.nodes]
