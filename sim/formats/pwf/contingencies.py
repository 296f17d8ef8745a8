"""The file's own list of contingencies."""

from collections import defaultdict

from sim.formats.pwf.case import DeckCase, branch_id
from sim.formats.pwf.columns import DeckRecord
from sim.model.messages import Message
from sim.model.problems import some_of

_AT_A_BUS = {"GERA": "generators", "CARG": "loads", "SHUN": "shunts"}


def add_contingencies(case: DeckCase) -> None:
    """One with an event that is not understood is left out whole, since its other events make another contingency."""
    if not case.deck["DCTG"]:
        return
    at_bus: dict[tuple[str, str], list[str]] = defaultdict(list)
    for table in ("sources", *_AT_A_BUS.values()):
        for row in case.tables.rows[table]:
            if "branch" not in row and not row["id"].startswith("SVC"):
                at_bus["generators" if table == "sources" else table, row["node"]].append(row["id"])
    loose, partial, widened = [], [], []
    for record in case.deck["DCTG"]:
        events = [_event(case, event, at_bus) for event in record.parts]
        kinds = {str(event["kind"]).upper() for event in record.parts}
        if not events or not all(table for table, _ in events):
            partial.append(record)
        elif not all(names for _, names in events):
            loose.append(record)
        else:
            lost: dict[str, list[str]] = {}
            for table, names in events:
                lost[table] = list(dict.fromkeys(lost.get(table, []) + names))
            row = case.tables.add("contingencies", record.line, str(record["number"]), name=record["name"])
            row.update(lost)
            case.note(record, "contingencies", row)
            if kinds - {"CIRC", "BARR"}:
                widened.append(record)
    case.warn(
        loose, Message("the contingencies {0} name what the case does not have, so they are left out.", _numbers(loose))
    )
    case.warn(partial, Message("the contingencies {0} are not plain outages, so they are left out.", _numbers(partial)))
    case.warn(
        widened,
        Message(
            "in the contingencies {0}, CIRD and CIRP open the whole circuit, and GERA, CARG and SHUN remove"
            " all of their kind at the bus.",
            _numbers(widened),
        ),
    )


def _event(case: DeckCase, event: DeckRecord, at_bus: dict[tuple[str, str], list[str]]) -> tuple[str, list[str]]:
    """The table and the ids of what is lost."""
    kind, node = str(event["kind"]).upper(), str(event["bus"])
    if kind in ("CIRC", "CIRD", "CIRP"):
        circuit = case.circuit_of(event)
        whole = circuit and case.deck.bus(circuit["bus"]) and case.deck.bus(circuit["to"])
        return "branches", [branch_id(circuit)] if circuit and whole else []
    if kind == "BARR":
        return "nodes", [node] if case.deck.bus(event["bus"]) else []
    if kind in _AT_A_BUS and not event["changes"]:
        return _AT_A_BUS[kind], at_bus[_AT_A_BUS[kind], node]
    return "", []


def _numbers(records: list[DeckRecord]) -> str:
    return some_of([str(record["number"]) for record in records])
