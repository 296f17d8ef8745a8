"""The components whose failures are pooled, and which of them a row of a log means."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sim.formats.records.outage_log import LogEntry, OutageLog
from sim.formats.sheets.cells import fold
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, some_of
from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Branch
from sim.model.topology.components import SINGULAR, yearly_rates

_PORTUGUESE = {
    "linha": "line",
    "cabo": "cable",
    "transformador": "transformer",
    "trafo": "transformer",
    "disjuntor": "breaker",
    "religador": "recloser",
    "fusivel": "fuse",
    "chavefusivel": "fuse",
    "chave": "switch",
    "seccionadora": "switch",
    "barra": "node",
    "barramento": "node",
    "bus": "node",
    "busbar": "node",
    "fonte": "source",
    "gerador": "generator",
}
_MOST_SUGGESTIONS = 10


class Member(NamedTuple):
    table: str
    id: str


@dataclass(eq=False)
class Group:
    """The rows of one type, or those of one kind that have no type."""

    name: str
    typed: bool
    rows: dict[Member, Failing] = field(default_factory=dict)

    def exposed(self, failed: set[Member]) -> dict[Member, Failing]:
        """Where others have a rate, a row with none is an ideal link, unless it is known to have failed.

        So is a node that is not a busbar.
        """
        rated = {member for member, row in self.rows.items() if yearly_rates(row)[0]}
        measured = {member for member, row in self.rows.items() if length_km(row)}
        real = {member for member, row in self.rows.items() if self.typed or getattr(row, "busbar", True)}
        chosen = (rated or (measured if self.by_length(measured) else set()) or real) | failed or set(self.rows)
        return {member: row for member, row in self.rows.items() if member in chosen}

    def by_length(self, members: set[Member]) -> bool:
        """Whether their rate is per km: as the scenario has it, and otherwise for lines and cables."""
        rows = [self.rows[member] for member in members]
        if not rows or not all(map(length_km, rows)):
            return False
        if any(yearly_rates(row)[0] for row in rows):
            return any(getattr(row, "failures_per_km_year", 0) for row in rows)
        return all(getattr(row, "kind", "") != "transformer" for row in rows)


class Target(NamedTuple):
    group: Group
    member: Member | None
    """None where the log gives only a type."""


def length_km(row: Failing) -> float:
    return (row.length_km or 0.0) if isinstance(row, Branch) else 0.0


def _kind(table: str, row: Failing) -> str:
    return str(getattr(row, "kind", "")) if table in ("branches", "devices") else SINGULAR.get(table, "generator")


class ComponentGroups:
    def __init__(self, scenario: Scenario) -> None:
        rows = {Member(table, row.id): row for table, row in scenario.failing_rows()}
        rows |= {Member("generators", unit.id): unit for unit in scenario.generators}
        types = {row.type for row in rows.values()}
        self.by_name: dict[str, Group] = {}
        self._components: dict[str, list[Target]] = {}
        self._types: dict[str, dict[Group, None]] = {}
        self._kinds: dict[str, dict[Group, None]] = {}
        for member, row in rows.items():
            kind = _kind(member.table, row)
            name = row.type or (f"other {kind}" if kind in types else kind)
            group = self.by_name.setdefault(name, Group(name, bool(row.type)))
            group.rows[member] = row
            self._kinds.setdefault(fold(kind), {})[group] = None
            if row.type:
                self._types.setdefault(fold(name), {})[group] = None
            table = SINGULAR.get(member.table, "generator")
            spellings = (row.id, f"{table} {row.id}", f"{kind} {row.id}", f"{kind}.{row.id}")
            for spelling in dict.fromkeys(map(str.casefold, spellings)):
                self._components.setdefault(spelling, []).append(Target(group, member))

    def match(self, log: OutageLog, findings: Findings, *, skip_unknown: bool) -> list[tuple[LogEntry, Target]]:
        """A name that the scenario lacks is an error, since it is a misspelling or an outage of another network."""
        by_component = any(entry.component.casefold() in self._components for entry in log.entries)
        if not by_component and "component" in log.table and "type" in log.table:
            findings.warn(
                "no component of the log is in the scenario, so the rows were matched by type. "
                "The rates are right only if the log covers this network and no other."
            )
        found: dict[tuple[str, str], list[Target]] = {}
        matched, unknown = [], []
        for entry in log.entries:
            key = (entry.component if by_component or not entry.type else "", entry.type)
            first = key not in found
            if first:
                found[key] = self._candidates(*key)
            name, column = (key[0], "component") if key[0] else (key[1], "type")
            if len(found[key]) == 1:
                matched.append((entry, found[key][0]))
            elif found[key] and first:
                choices = [f"{SINGULAR.get(m.table, 'generator')} {m.id}" if m else g.name for g, m in found[key]]
                log.table.error(
                    Message("'{0}' could be any of {1}. Write which.", name[:40], some_of(choices)), entry.row, column
                )
            elif not found[key]:
                unknown.append(name[:40])
                if first and not skip_unknown:
                    self._refuse(name[:40], entry, column, log, findings)
        if not matched and len(names_given := list(dict.fromkeys(unknown))) > _MOST_SUGGESTIONS:
            raise InputError(
                Message(
                    "{0}: none of its names, such as {1}, is in the scenario. Check that the log and the scenario"
                    " are of the same network.",
                    findings.file,
                    some_of(names_given),
                )
            )
        if unknown and not skip_unknown:
            findings.error(
                Message("to leave out the rows that are not in the scenario, use {0}.", Term("option", "skip_unknown"))
            )
        elif unknown:
            names = some_of(list(dict.fromkeys(unknown)))
            findings.warn(
                Message("rows that name nothing in the scenario were left out ({0:,}): {1}.", len(unknown), names)
            )
        return matched

    def _refuse(self, name: str, entry: LogEntry, column: str, log: OutageLog, findings: Findings) -> None:
        known = (member.id for group in self.by_name.values() for member in group.rows)
        pool = self.by_name if column == "type" else known
        hint = findings.suggest(name, pool) if len(findings.errors) < _MOST_SUGGESTIONS else ""
        log.table.error(Message("{0} '{1}' is not in the scenario.{2}", column, name, hint), entry.row, column)

    def _candidates(self, component: str, type_name: str) -> list[Target]:
        targets = self._components.get(component.casefold())
        if not targets:
            return [Target(group, None) for group in self._named(component or type_name)]
        # An id in several tables means the row that is spelt so, is of the given type, can fail, or is a branch.
        given = self._named(type_name)
        targets = [t for t in targets if t.member and t.member.id == component] or targets
        targets = [t for t in targets if t.group in given] or targets
        failing = [t for t in targets if t.member and yearly_rates(t.group.rows[t.member])[0]]
        return failing or [t for t in targets if t.member and t.member.table == "branches"] or targets

    def _named(self, name: str) -> list[Group]:
        """A type, or else the groups of a kind, of which those that can fail go first."""
        if name in self.by_name and self.by_name[name].typed:
            return [self.by_name[name]]
        word = _PORTUGUESE.get(fold(name), fold(name))
        groups = list(self._types.get(fold(name)) or self._types.get(word) or self._kinds.get(word, {}))
        groups = groups or ([self.by_name[name]] if name in self.by_name else [])
        return [group for group in groups if any(yearly_rates(row)[0] for row in group.rows.values())] or groups
