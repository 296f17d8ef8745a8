"""What the readers of bus-and-branch files share: rows that know their line, their ids, and islands without supply."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings, Placed, Problem, some_of

BASE_MVA = 100.0
_ORDER = ("nodes", "sources", "generators", "loads", "branches", "devices", "shunts", "injections", "contingencies")


def numbered(name: str, number: int) -> str:
    """The first of its kind has the plain name."""
    return name if number == 1 else f"{name}-{number}"


def islands(nodes: Iterable[str], joins: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each node, the first node of its island."""
    neighbours: dict[str, list[str]] = {node: [] for node in nodes}
    for one, other in joins:
        if one in neighbours and other in neighbours:
            neighbours[one].append(other)
            neighbours[other].append(one)
    island: dict[str, str] = {}
    for first in neighbours:
        stack = [first]
        while stack:
            if (node := stack.pop()) not in island:
                island[node] = first
                stack += neighbours[node]
    return island


class Tables:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.rows: dict[str, list[Placed]] = defaultdict(list)

    def add(self, table: str, line: int, name: str, /, *, on: bool = True, **fields: Any) -> Placed:
        """Blank fields are dropped, and so are the last digits that a change of units leaves behind."""
        row = Placed(line)
        row["id"] = name
        for field, value in fields.items():
            if value is not None:
                row[field.removesuffix("_")] = float(f"{value:.13g}") + 0.0 if isinstance(value, float) else value
        if not on:
            row["in_service"] = False
        self.rows[table].append(row)
        return row

    def add_load(self, line: int, name: str, node: str, mw: float, mvar: float, *, on: bool = True) -> Placed | None:
        """A negative load gives power, and has no customers to interrupt."""
        if mw < 0:
            return self.add("injections", line, name, on=on, node=node, output_mw=mw * -1.0, output_mvar=-mvar or None)
        if mw or mvar:
            return self.add("loads", line, name, on=on, node=node, average_mw=mw, reactive_mvar=mvar or None)
        return None

    def error(self, message: str, line: int | None = None, section: str = "") -> None:
        self.findings.errors.append(Problem(message, self.findings.file, line, section))

    def warn(self, message: str, line: int | None = None, section: str = "") -> None:
        self.findings.warnings.append(Problem(message, self.findings.file, line, section))

    def document(self, **settings: Any) -> dict[str, Any]:
        self.findings.raise_errors()
        self._settle_islands()
        given = {key: value for key, value in settings.items() if value}
        return {"format": 1, **given, **{table: self.rows[table] for table in _ORDER if self.rows[table]}}

    def _live(self, table: str, nodes: Collection[str] | None = None) -> list[Placed]:
        return [r for r in self.rows[table] if r.get("in_service", True) and (nodes is None or r["node"] in nodes)]

    def _settle_islands(self) -> None:
        """Load that nothing can supply is no part of the case, as if its buses were switched off."""
        nodes, opened = self._live("nodes"), {device["branch"] for device in self.rows["devices"]}
        joins = ((row["from"], row["to"]) for row in self._live("branches") if row["id"] not in opened)
        island = islands((node["id"] for node in nodes), joins)
        held = {island[row["node"]] for row in self._live("sources", island)}
        adrift = {island[row["node"]] for row in self._live("loads", island)} - held
        powered = {island[row["node"]] for row in self._live("generators", island) if row.get("kind") != "compensator"}
        unpowered, unheld = adrift - powered, adrift & powered
        if dead := [node for node in nodes if island[node["id"]] in unpowered]:
            names = [node["id"] for node in dead]
            mw = sum(load["average_mw"] for load in self._live("loads", set(names)))
            self.warn(
                Message(
                    "nothing supplies the buses {0}, so they are out of service, with {1:,.6g} MW of load.",
                    some_of(names),
                    mw,
                ),
                dead[0].line,
            )
            for node in dead:
                node["in_service"] = False
        if alone := [node for node in nodes if island[node["id"]] in unheld]:
            names = [node["id"] for node in alone]
            self.warn(
                Message(
                    "no reference bus reaches {0}, so the largest generator of each island serves as one.",
                    some_of(names),
                ),
                alone[0].line,
            )
