"""A deck on its way to a scenario."""

from collections import defaultdict
from collections.abc import Iterator

from sim.formats.bus_cases import Tables, numbered
from sim.formats.pwf.columns import DeckRecord
from sim.formats.pwf.deck import Deck, circuit_key
from sim.model.messages import Message
from sim.model.problems import Placed, some_of


def branch_id(circuit: DeckRecord) -> str:
    return numbered(f"{circuit['bus']}-{circuit['to']}", circuit["circuit"] or 1)


def buses_of(records: list[DeckRecord]) -> str:
    return some_of(list(dict.fromkeys(str(record["bus"]) for record in records)))


class DeckCase:
    def __init__(self, deck: Deck, tables: Tables) -> None:
        self.deck, self.tables = deck, tables
        self.made: dict[DeckRecord, list[tuple[str, str]]] = defaultdict(list)
        """The tables and ids of the rows that a record gave. A writer keeps the record while those stand."""
        self.holds: dict[int, int] = {}
        """The bus whose voltage is held from each bus."""

    def note(self, record: DeckRecord, table: str, row: Placed | None) -> None:
        if row is not None:
            self.made[record].append((table, row["id"]))

    def attached(self, section: str) -> Iterator[DeckRecord]:
        """The records whose bus, or circuit, is in the case."""
        loose = []
        for record in self.deck[section]:
            if self.deck.bus(record["bus"]) and (not record["to"] or self.circuit_of(record)):
                yield record
            else:
                loose.append(record)
        if loose:
            names = some_of([branch_id(record) if record["to"] else str(record["bus"]) for record in loose])
            message = Message("the case has no bus or circuit {0}, so those records are left out.", names)
            self.tables.warn(message, loose[0].line, section)

    def circuit_of(self, record: DeckRecord) -> DeckRecord | None:
        return self.deck.circuit(circuit_key(record["bus"] or 0, record["to"] or 0, record["circuit"]))

    def voltage(self, number: int) -> float:
        bus = self.deck.bus(number)
        return (bus and bus["voltage"]) or 1.0

    def warn(self, records: list[DeckRecord], message: str) -> None:
        """One warning for all these records, if there are any, at the line of the first."""
        if records:
            self.tables.warn(message, records[0].line, records[0].section)
