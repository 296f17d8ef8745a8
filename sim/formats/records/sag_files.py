"""Reads measured yearly counts of sags, and logs of real faults, from a CSV file or a workbook."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from sim.formats.sheets.cells import fold
from sim.formats.sheets.decimals import UnreadableCell
from sim.formats.sheets.table import Table, number, read_table
from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.sag_records import LoggedFault, Measurement
from sim.model.scenario import Scenario
from sim.model.schema.tables import Branch
from sim.model.topology.windings import is_transformer

_NODE = ("bus", "barra", "nó")
_MEASURED = {
    "node": _NODE,
    "year": ("ano",),
    "sags": ("count", "afundamentos"),
    "mean": ("média",),
    "sd": ("standard deviation", "desvio padrão"),
}
_LOGGED = {
    "time": ("date", "data", "data e hora"),
    "branch": ("line", "linha", "ramo"),
    "node": _NODE,
    "position": ("posição",),
    "distance_km": ("km", "distância km"),
    "type": ("fault type", "tipo", "tipo de falta"),
    "ohms": ("fault ohms", "resistência"),
    "x_ohms": ("fault x ohms", "reatância"),
    "seconds": ("duration seconds", "segundos"),
    "out": ("out of service", "fora de serviço"),
}
_TYPE_WORDS = {
    "lg": ("slg", "line to ground", "ft", "fase-terra", "monofásica", "ag", "bg", "cg"),
    "llg": ("dlg", "double line to ground", "fft", "bifásica-terra", "abg", "bcg", "cag"),
    "ll": ("line to line", "ff", "bifásica", "ab", "bc", "ca"),
    "lll": ("three-phase", "3ph", "lllg", "fff", "trifásica", "abc"),
}
_TYPES = {fold(word): kind for kind, words in _TYPE_WORDS.items() for word in (kind, *words)}
_MOST_SAGS = 10**6
_MOST_FAULTS = 20_000


class _Place(NamedTuple):
    branch: str | None
    node: str | None
    position: float | None


def read_measurements(path: Path, scenario: Scenario, findings: Findings) -> list[Measurement]:
    """A row for each node and year, or else a row for each node and a column for each year."""
    table = read_table(path, _MEASURED, findings, ("node",))
    nodes = _names(table, "node", {node.id for node in scenario.nodes})
    columns = {}
    if "sags" in table:
        columns["sags"] = [year.removesuffix(".0") for year in table.texts("year")]
    elif "year" not in table:
        years = {place: heading for place, heading in table.others.items() if any(map(str.isdigit, heading))}
        columns = {f"column {place}": [heading] * len(table) for place, heading in years.items()}
        table.positions |= {f"column {place}": place for place in years}
        table.others = {place: heading for place, heading in table.others.items() if place not in years}
    counts = {column: _amounts(table, column, whole=True) for column in columns}
    found: dict[tuple[str, str], Measurement] = {}
    for row, (node, mean, sd) in enumerate(zip(nodes, _amounts(table, "mean"), _amounts(table, "sd"), strict=True)):
        if not node:
            table.error("node is blank.", row, "node")
        if (mean is None) != (sd is None):
            table.error("mean and sd go together.", row, "sd")
        for column, labels in columns.items():
            sags, year = counts[column][row], labels[row]
            if column == "sags" and not (year and table.cells("sags")[row]):
                table.error("a row needs both year and sags.", row, "sags" if year else "year")
            elif sags is not None and (sags % 1 or sags > _MOST_SAGS):
                table.error(Message("{0:g} is not a count of sags.", sags), row, column)
            elif sags is not None and (node, year) in found:
                table.error(Message("year {0} of node '{1}' is repeated.", year, node), row, column)
            elif sags is not None:
                found[node, year] = Measurement(node, year, int(sags), mean, sd)
    if not found and not findings.errors:
        findings.error("has no counts. It needs the columns node, year and sags, or node and one for each year.")
    _finish(table)
    return list(found.values())


def read_fault_log(path: Path, scenario: Scenario, findings: Findings) -> list[LoggedFault]:
    table = read_table(path, _LOGGED, findings, ("type",))
    if not 0 < len(table) <= _MOST_FAULTS:
        findings.error(Message("has {0:,} faults, but must have from 1 to {1:,}.", len(table), _MOST_FAULTS))
        findings.raise_errors()
    branches = {branch.id: branch for branch in scenario.branches}
    places, kinds = _places(table, branches, {node.id for node in scenario.nodes}), table.read("type", _fault_type)
    ohms, x_ohms, seconds = (_amounts(table, column) for column in ("ohms", "x_ohms", "seconds"))
    found = []
    for row, (time, typed, listed) in enumerate(zip(*map(table.cells, ("time", "type", "out")), strict=True)):
        out = [name.strip() for name in listed.split(";") if name.strip()]
        for name in (name for name in out if name not in branches):
            table.error(Message("out '{0}' is not a branch.{1}", name, findings.suggest(name, branches)), row, "out")
        if places[row].branch in out:
            table.error("the faulted branch cannot be out of service.", row, "out")
        if not typed:
            table.error("type is blank, but must be lg, llg, ll or lll.", row, "type")
        impedance = (ohms[row] or 0.0, x_ohms[row] or 0.0)
        found.append(LoggedFault(str(time), *places[row], kinds[row] or "", *impedance, seconds[row], out))
    _finish(table)
    return found


def _places(table: Table, branches: dict[str, Branch], nodes: Collection[str]) -> list[_Place]:
    decimals = table.decimals(table.cells("position"))
    positions = table.read("position", lambda cell: float(number(cell, decimals, share=True)))
    table.tell_assumed("position", decimals)
    cells = (_names(table, "branch", branches), _names(table, "node", nodes), positions, _amounts(table, "distance_km"))
    found = []
    for row, (name, node, position, km) in enumerate(zip(*cells, strict=True)):
        branch = branches.get(name)
        if bool(name) == bool(node):
            table.error("a fault needs either a branch or a node.", row, "branch")
        elif sum((bool(node), position is not None, km is not None)) > 1:
            table.error("give only one of node, position and distance_km.", row, "position")
        elif branch and km is not None and not km <= (branch.length_km or -1):
            table.error(
                Message("distance_km is {0:g}, but branch '{1}' has no length_km that long.", km, name),
                row,
                "distance_km",
            )
        elif position is not None and not 0 <= position <= 1:
            table.error(
                Message("position is {0:g}, but must be from 0 to 1, or written as 40%.", position), row, "position"
            )
        elif branch:
            position = position if km is None else km / (branch.length_km or 1)
            if is_transformer(branch) and position not in (None, 0, 1):
                table.error("a transformer's fault is at one of its terminals: position 0 or 1.", row, "position")
        found.append(_Place(name or None, node or None, position))
    return found


def _fault_type(cell: str) -> str:
    if (kind := _TYPES.get(fold(cell))) is None:
        raise UnreadableCell(Message("type is '{0}', but must be lg, llg, ll or lll.", cell[:40]))
    return kind


def _names(table: Table, column: str, known: Collection[str]) -> list[str]:
    names = table.texts(column)
    for row, name in enumerate(names):
        if name and name not in known:
            table.error(
                Message("{0} '{1}' is not in the scenario.{2}", column, name, table.findings.suggest(name, known)),
                row,
                column,
            )
    return names


def _amounts(table: Table, column: str, *, whole: bool = False) -> list[float | None]:
    values = table.numbers(column, whole=whole)
    for row, value in enumerate(values):
        if value is not None and not 0 <= value <= 1e12:
            table.error(Message("{0:g} is negative or too large.", value), row, column)
            values[row] = None
    return values


def _finish(table: Table) -> None:
    if table.others:
        table.findings.warn(Message("the columns {0} are not used.", some_of(list(table.others.values()))))
    table.findings.raise_errors()
