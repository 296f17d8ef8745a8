"""A scenario on its way to an ANAREDE case, and what the case cannot hold of it."""

import math
from collections import defaultdict
from typing import Any

from sim.formats.pwf.columns import LAYOUTS, DeckRecord, new_record
from sim.formats.pwf.deck import Deck, Key, key_of
from sim.formats.pwf.network import LIMITS
from sim.formats.pwf.sections import plain
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of
from sim.model.scenario import Scenario
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES

_REACTIVE = ("v_pu", "q_min_kvar", "q_max_kvar", "capacity_kw")
# fmt: off
WRITTEN = {
    table: ("id", "in_service", *fields)
    for table, fields in {
        "nodes": ("name", "area", "kv", "v_pu", "angle_deg", *LIMITS),
        "sources": ("node", "angle_deg", "standby", *_REACTIVE),
        "generators": ("node", "kind", "min_kw", "output_kw", "output_kvar", "controlled_node", *_REACTIVE),
        "loads": ("node", "average_kw", "reactive_kvar"),
        "branches": (
            "from_node", "to_node", "kind", "r_pu", "x_pu", "b_pu", "tap", "shift_deg", "rating_kva",
            "emergency_rating_kva",
        ),
        "devices": ("branch", "at", "normally_open", "kind"),
        "shunts": ("node", "branch", "reactive_kvar", "loss_kw"),
        "injections": ("node", "output_kw", "output_kvar"),
        "contingencies": ("name", "branches", "generators", "nodes", "loads", "shunts"),
    }.items()
}
# fmt: on
MOST_GROUPS = 99


def written_values(scenario: Scenario) -> dict[tuple[str, str], tuple[Any, ...]]:
    """By table and id, all of each row that a case holds."""
    return {
        (table, row.id): tuple(getattr(row, field, None) for field in fields)
        for table, fields in WRITTEN.items()
        for row in getattr(scenario, table)
        if table != "devices" or row.normally_open
    }


class DeckDraft:
    def __init__(self, scenario: Scenario, deck: Deck, findings: Findings) -> None:
        self.scenario, self.deck, self.findings = scenario, deck, findings
        self.number: dict[str, int] = {}
        """Of each node's bus."""
        self.circuits: dict[str, DeckRecord] = {}
        """Of each branch."""
        self.done: set[tuple[str, str]] = set()
        """The rows that the deck already gives."""
        self.dropped: dict[tuple[str, Key], DeckRecord] = {}
        self._rounded: dict[tuple[str, str], dict[str, tuple[float, float]]] = defaultdict(dict)
        self._renamed: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._lost: dict[tuple[str, str], list[str]] = defaultdict(list)

    def rows(self, table: str) -> list[Any]:
        return [row for row in getattr(self.scenario, table) if (table, row.id) not in self.done]

    def bus(self, node: str) -> DeckRecord:
        return self.deck.records["DBAR"][self.number[node],]

    def record(self, section: str, **values: Any) -> DeckRecord:
        """The one with these keys. If it is new, or was dropped, it joins the deck."""
        new = new_record(section, **values)
        key = key_of(new)
        return self.deck.records[section].get(key) or self.deck.add(self.dropped.pop((section, key), new))

    def free_group(self, section: str, bus: int, wanted: int = 1) -> int:
        for group in (wanted, *range(1, MOST_GROUPS + 1)):
            if 0 < group <= MOST_GROUPS and (bus, group) not in self.deck.records[section]:
                return group
        raise InputError(
            Message("Bus {0} needs more than {1} records of {2}, which a case cannot hold.", bus, MOST_GROUPS, section)
        )

    def put(self, record: DeckRecord, name: str, value: float | None, place: tuple[str, str, str]) -> None:
        """`place` is the table, the id and the field that the value comes from."""
        if value == 0 and name not in ("x", "q_min", "q_max", "p_max", "angle") and record[name] is None:
            return
        record.put(name, value)
        if value is not None and not math.isclose(record[name], value, rel_tol=1e-10):
            self._rounded[place[0], place[2]][place[1]] = (value, record[name])

    def put_state(self, record: DeckRecord, on: bool, name: str = "state") -> None:
        if record.on(name) != on:
            record.put(name, "L" if on else "D")

    def put_name(self, record: DeckRecord, name: str | None, table: str, row: str) -> None:
        fitted = " ".join(plain(name or "").replace("|", "/").split("\n")).replace("\t", " ")
        record.put("name", fitted[: LAYOUTS[record.section]["name"].width].strip() or None)
        if name and record["name"] != name:
            self._lost["name", table].append(row)

    def rename(self, table: str, old: str, new: str) -> None:
        if old != new:
            self._renamed[table].append((old, new))

    def lose(self, table: str, row: str, field: str = "") -> None:
        self._lost[field and f"field {field}", table].append(row)

    def report(self, given: Scenario) -> None:
        warn = self.findings.warn
        for (table, field), rows in self._rounded.items():
            worst = max(rows.values(), key=lambda pair: abs(pair[1] / pair[0] - 1))
            warn(
                Message(
                    "{0} of {1} is rounded to fit its columns. In the file's units, the worst is {2:.7g}, written as"
                    " {3:.7g}.",
                    field,
                    some_of(list(rows)),
                    worst[0],
                    worst[1],
                ),
                table,
            )
        for table, pairs in self._renamed.items():
            names = some_of([f"{old} → {new}" for old, new in pairs])
            warn(Message("a case names everything by bus numbers, so these ids change: {0}.", names), table)
        for (what, table), names_lost in self._lost.items():
            names, field = some_of(names_lost), what.removeprefix("field ")
            if what == "name":
                warn(Message("the names of {0} are cut short, or lose letters that a case cannot hold.", names), table)
            elif what:
                warn(Message("a case cannot hold the {0} of {1}.", field, names), table)
            else:
                warn(Message("a case cannot hold {0}, so they are left out.", names), table)
        if rest := ", ".join(_unwritten(given)):
            warn(Message("an ANAREDE case has no place for these data, which are left out: {0}.", rest))


def _unwritten(scenario: Scenario) -> list[str]:
    found = ["description"] * bool(scenario.description)
    found += [
        key for key in SETTINGS if key != "power_flow" and getattr(getattr(scenario, key), "model_fields_set", False)
    ]
    found += [
        f"power_flow.{setting}"
        for setting in sorted(scenario.power_flow.model_fields_set - {"reactive_limits", *LIMITS})
    ]
    for table in TABLES:
        rows = getattr(scenario, table)
        if table == "devices":
            found += [table] * any(not row.normally_open or row.model_fields_set - set(WRITTEN[table]) for row in rows)
        elif table in WRITTEN:
            fields = {field for row in rows for field in row.model_fields_set} - set(WRITTEN[table])
            found += [f"{table}.{field}" for field in sorted(fields - {"peak_kw", "power_factor"})]
        elif rows and table != "anarede":
            found.append(table)
    return found
