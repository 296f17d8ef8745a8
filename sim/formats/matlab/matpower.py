"""MATPOWER cases of version 1 and 2, with the meaning that its power flow gives them."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from sim.formats.bus_cases import BASE_MVA, Tables, numbered
from sim.formats.matlab.matlab_script import MatlabScript
from sim.formats.matlab.matlab_statements import UnreadableError
from sim.formats.matlab.matlab_values import Matrix, Value
from sim.model.messages import Message
from sim.model.problems import Findings, some_of

_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1",
}
_BUS_NUMBERS = ("BUS_I", "GEN_BUS", "F_BUS", "T_BUS")
_MAY_BE_ENDLESS = ("VMAX", "VMIN", "QMAX", "QMIN", "PMAX", "PMIN", "RATE_A", "RATE_B", "RATE_C", "QMINF", "QMAXF")
_UNUSED = ("ZONE", "MBASE", "VF", "VT", "QMINT", "QMAXT")
_HARMLESS = ("version", "baseMVA", "bus_name", "gencost", "dclinecost", "areas", "gentype", "genfuel", "gen_name")
_PQ, _PV, _REFERENCE, _ISOLATED = 1, 2, 3, 4


class _Row(NamedTuple):
    line: int
    cells: dict[str, float]

    def bus(self, column: str) -> str:
        return f"{self.cells[column]:.0f}"

    def limit(self, column: str) -> float | None:
        return self.cells[column] if math.isfinite(self.cells[column]) else None


def read_matpower(text: str, findings: Findings) -> dict[str, Any]:
    tables = Tables(findings)
    try:
        case = _Case(MatlabScript(text), tables)
    except UnreadableError as error:
        tables.error(error.message, error.line)
    findings.raise_errors()
    case.add_buses()
    case.add_generators()
    case.add_branches()
    case.add_links()
    return tables.document(name=case.script.name)


class _Case:
    def __init__(self, script: MatlabScript, tables: Tables) -> None:
        self.script, self.tables = script, tables
        owners = [name.removesuffix("bus") for name in script.variables if name.endswith(".bus")]
        self._prefix = f"{script.results[0]}." if len(script.results) == 1 else "".join(owners[:1])
        if len(script.results) > 1:
            self._prefix = ""
        base = self._value("baseMVA")
        if not isinstance(base, Matrix) or base.cells.size != 1 or not 1e-6 <= base.cells.item() <= 1e9:
            raise UnreadableError("baseMVA must be one number above 0.", script.lines.get(f"{self._prefix}baseMVA"))
        self._base_mva: float = base.cells.item()
        self._rows = {name: self._table(name) for name in _COLUMNS}
        self._buses: dict[str, _Row] = {}
        for row in self._rows["bus"]:
            if (first := self._buses.setdefault(row.bus("BUS_I"), row)) is not row:
                tables.error(
                    Message("bus {0} already stands on line {1}.", row.bus("BUS_I"), first.line), row.line, "bus"
                )
            if row.cells["BUS_TYPE"] not in (_PQ, _PV, _REFERENCE, _ISOLATED):
                tables.error(
                    Message("BUS_TYPE is {0:g}, but must be 1, 2, 3 or 4.", row.cells["BUS_TYPE"]), row.line, "bus"
                )
        for name, rows in self._rows.items():
            for row in rows:
                for column in _BUS_NUMBERS[1:]:
                    if column in row.cells and row.bus(column) not in self._buses:
                        tables.error(
                            Message("{0} is {1}, which is not a bus.", column, row.bus(column)), row.line, name
                        )
        fields = [name.removeprefix(self._prefix) for name in script.variables if name.startswith(self._prefix)]
        if self._prefix and (unread := [name for name in fields if name not in (*_COLUMNS, *_HARMLESS)]):
            line = script.lines.get(self._prefix + unread[0])
            tables.warn(Message("the fields {0} are not read, so they change no result.", some_of(unread)), line)

    def _value(self, name: str) -> Value:
        variables = self.script.variables
        for value in (variables.get(self._prefix.removesuffix(".")), variables.get(self._prefix + name)):
            if isinstance(value, UnreadableError):
                raise value
        if value is None:
            raise UnreadableError(
                Message("this is not a whole MATPOWER case, since it never sets {0}{1}.", self._prefix, name)
            )
        return value

    def _table(self, name: str) -> list[_Row]:
        if name == "dcline" and self._prefix + name not in self.script.variables:
            return []
        value, columns, line = self._value(name), _COLUMNS[name].split(), self.script.lines.get(self._prefix + name, 0)
        if not isinstance(value, Matrix) or (value.cells.size and value.cells.shape[1] < len(columns)):
            raise UnreadableError(Message("{0} must be a matrix of at least {1} columns.", name, len(columns)), line)
        lines = value.lines or [line] * len(value.cells)
        cells = value.cells[:, : len(columns)].tolist()
        rows = [
            _Row(at, dict(zip(columns, row_cells, strict=True))) for at, row_cells in zip(lines, cells, strict=True)
        ]
        for row in rows:
            for column, cell in row.cells.items():
                if column in _BUS_NUMBERS:
                    sound = cell >= 0 and cell.is_integer()
                else:
                    sound = math.isfinite(cell) or column in _UNUSED or (column in _MAY_BE_ENDLESS and math.isinf(cell))
                if not sound:
                    self.tables.error(Message("{0} cannot be {1:g}.", column, cell), row.line, name)
        return rows

    def add_buses(self) -> None:
        tables, names = self.tables, self.script.variables.get(f"{self._prefix}bus_name")
        if names is not None and not (isinstance(names, list) and len(names) == len(self._buses)):
            line = self.script.lines.get(f"{self._prefix}bus_name")
            tables.warn("bus_name is not one text for each bus, so the buses have no names.", line)
            names = None
        for number, (node, row) in enumerate(self._buses.items()):
            cells = row.cells
            tables.add(
                "nodes",
                row.line,
                node,
                on=cells["BUS_TYPE"] != _ISOLATED,
                name=(" ".join(names[number].split()) or None) if isinstance(names, list) else None,
                area=f"{cells['BUS_AREA']:.15g}",
                kv=cells["BASE_KV"] or None,
                v_pu=cells["VM"] if 0.3 <= cells["VM"] <= 2 else None,
                angle_deg=cells["VA"],
                v_min_pu=cells["VMIN"] if cells["VMIN"] > 0 else None,
                v_max_pu=cells["VMAX"] if 0 < cells["VMAX"] < 5 else None,
            )
            tables.add_load(row.line, f"L{node}", node, cells["PD"], cells["QD"])
            if cells["GS"] or cells["BS"]:
                tables.add(
                    "shunts", row.line, f"SH{node}", node=node, reactive_mvar=cells["BS"], loss_mw=cells["GS"] or None
                )

    def add_generators(self) -> None:
        """The first running generator at a reference bus is its source, and the last at any bus sets the voltage."""
        running: dict[str, list[_Row]] = defaultdict(list)
        for row in self._rows["gen"]:
            if row.cells["GEN_STATUS"] > 0:
                running[row.bus("GEN_BUS")].append(row)
        types = {node: row.cells["BUS_TYPE"] for node, row in self._buses.items()}
        references = self._references(types, set(running))
        count: Counter[str] = Counter()
        overruled = []
        for row in self._rows["gen"]:
            node, cells = row.bus("GEN_BUS"), row.cells
            count[node] += 1
            name, others, most = numbered(f"G{node}", count[node]), running.get(node, [row]), row.limit("PMAX")
            set_point = None if types[node] == _PQ else others[-1].cells["VG"]
            if cells["GEN_STATUS"] > 0 and set_point not in (None, cells["VG"]):
                overruled.append((name, row.line))
            fields: dict[str, Any] = {
                "v_pu": set_point,
                "q_min_mvar": row.limit("QMIN"),
                "q_max_mvar": row.limit("QMAX"),
            }
            if node in references and row is others[0]:
                # A reference makes up whatever is lacking, so a capacity of 0 says nothing.
                fields |= {"angle_deg": self._buses[node].cells["VA"], "capacity_mw": max(most or 0.0, 0.0) or None}
                self.tables.add("sources", row.line, name, node=node, **fields)
                continue
            if cells["GEN_STATUS"] <= 0 and not 0.3 <= (set_point or 0) <= 2:
                fields["v_pu"] = None
            self.tables.add(
                "generators",
                row.line,
                name,
                on=cells["GEN_STATUS"] > 0,
                node=node,
                kind=None if cells["PG"] or cells["PMAX"] or cells["PMIN"] else "compensator",
                **fields,
                capacity_mw=None if most is None else max(most, 0.0),
                min_mw=row.limit("PMIN") or None,
                output_mw=cells["PG"],
                output_mvar=cells["QG"] or None,
            )
        if overruled:
            names = some_of([name for name, _ in overruled])
            self.tables.warn(
                Message("a later generator at the same bus overrules the VG of {0}.", names), overruled[0][1], "gen"
            )

    def _references(self, types: dict[str, float], running: set[str]) -> set[str]:
        stated = [node for node, kind in types.items() if kind == _REFERENCE]
        references = [node for node in stated if node in running]
        if idle := [node for node in stated if node not in running]:
            message = Message("no generator runs at the reference buses {0}, so they are load buses.", some_of(idle))
            self.tables.warn(message, self._buses[idle[0]].line, "bus")
        if references:
            return set(references)
        first = next((node for node, kind in types.items() if kind == _PV and node in running), None)
        if first is None:
            line = self.script.lines.get(f"{self._prefix}bus")
            self.tables.error("no generator runs at a bus of type 2 or 3, so the case has no reference.", line, "bus")
            return set()
        message = Message("the case has no reference, so its first PV bus, {0}, is one.", first)
        self.tables.warn(message, self._buses[first].line, "bus")
        return {first}

    def add_branches(self) -> None:
        count: Counter[frozenset[str]] = Counter()
        scale = BASE_MVA / self._base_mva
        for row in self._rows["branch"]:
            ends, cells = (row.bus("F_BUS"), row.bus("T_BUS")), row.cells
            count[frozenset(ends)] += 1
            levels = {self._buses[end].cells["BASE_KV"] for end in ends} - {0}
            self.tables.add(
                "branches",
                row.line,
                numbered("-".join(ends), count[frozenset(ends)]),
                on=cells["BR_STATUS"] != 0,
                from_=ends[0],
                to=ends[1],
                kind="transformer" if cells["TAP"] or cells["SHIFT"] or len(levels) > 1 else "line",
                r_pu=cells["BR_R"] * scale,
                x_pu=cells["BR_X"] * scale,
                b_pu=cells["BR_B"] / scale or None,
                tap=cells["TAP"] or None,
                shift_deg=cells["SHIFT"] or None,
                rating_mva=row.limit("RATE_A") or None,
                emergency_rating_mva=row.limit("RATE_C") or row.limit("RATE_B") or None,
            )

    def add_links(self) -> None:
        for number, row in enumerate(self._rows["dcline"], 1):
            cells, ends = row.cells, (row.bus("F_BUS"), row.bus("T_BUS"))
            on = cells["BR_STATUS"] > 0 and all(self._buses[end].cells["BUS_TYPE"] != _ISOLATED for end in ends)
            received = cells["PF"] - cells["LOSS0"] - cells["LOSS1"] * cells["PF"]
            for node, mw, mvar in ((ends[0], -cells["PF"], cells["QF"]), (ends[1], received, cells["QT"])):
                self.tables.add(
                    "injections", row.line, f"DC{number}@{node}", on=on, node=node, output_mw=mw, output_mvar=mvar
                )
        if links := self._rows["dcline"]:
            self.tables.warn("each link is a pair of fixed injections, which hold no voltage.", links[0].line, "dcline")
