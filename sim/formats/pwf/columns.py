"""The columns of ANAREDE's records, and numbers as they stand in them."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple


class DeckColumn(NamedTuple):
    """Columns count from 1, and include the last."""

    first: int
    last: int
    kind: Literal["whole", "real", "text", "flag"]
    decimals: int = 0
    """Implied in a number that has no point."""
    choices: str = ""

    @property
    def width(self) -> int:
        return self.last - self.first + 1


def _whole(first: int, last: int) -> DeckColumn:
    return DeckColumn(first, last, "whole")


def _real(first: int, last: int, decimals: int = 0) -> DeckColumn:
    return DeckColumn(first, last, "real", decimals)


def _text(first: int, last: int) -> DeckColumn:
    return DeckColumn(first, last, "text")


def _flag(at: int, choices: str = "LD", width: int = 1) -> DeckColumn:
    return DeckColumn(at, at + width - 1, "flag", choices=choices)


def _operation(at: int) -> DeckColumn:
    return _flag(at, "AEM012")


Layout = dict[str, DeckColumn]
_AT_BUS = {"bus": _whole(1, 5), "operation": _operation(7)}
_NUMBERED = {"number": _whole(1, 4), "operation": _operation(6)}
# fmt: off
LAYOUTS: dict[str, Layout] = {
    "DBAR": {
        "bus": _whole(1, 5), "operation": _operation(6), "state": _flag(7), "type": _flag(8, "0123"),
        "base_group": _text(9, 10), "name": _text(11, 22), "limit_group": _text(23, 24), "voltage": _real(25, 28, 3),
        "angle": _real(29, 32), "p": _real(33, 37), "q": _real(38, 42), "q_min": _real(43, 47), "q_max": _real(48, 52),
        "controlled": _whole(53, 58), "load_p": _real(59, 63), "load_q": _real(64, 68), "shunt": _real(69, 73),
        "area": _whole(74, 76), "load_voltage": _text(77, 80),
    },
    "DLIN": {
        "bus": _whole(1, 5), "from_state": _flag(6), "operation": _operation(8), "to_state": _flag(10),
        "to": _whole(11, 15), "circuit": _whole(16, 17), "state": _flag(18), "owner": _flag(19, "FT"),
        "r": _real(21, 26, 2), "x": _real(27, 32, 2), "charging": _real(33, 38, 3), "tap": _real(39, 43, 3),
        "tap_min": _real(44, 48, 3), "tap_max": _real(49, 53, 3), "shift": _real(54, 58, 2),
        "controlled": _whole(59, 64), "rating": _real(65, 68), "emergency": _real(69, 72), "steps": _text(73, 74),
    },
    "DCSC": {
        **_AT_BUS, "to": _whole(10, 14), "circuit": _whole(15, 16), "state": _flag(17), "bypass": _flag(19),
        "x_min": _real(26, 31), "x_max": _real(32, 37), "x": _real(38, 43), "mode": _flag(44, "XPI"),
        "target": _real(46, 51), "rating": _real(61, 64), "emergency": _real(65, 68),
    },
    "DGBT": {"group": _text(1, 2), "kv": _real(4, 8)},
    "DGLT": {
        "group": _text(1, 2), "v_min_pu": _real(4, 8), "v_max_pu": _real(10, 14),
        "emergency_v_min_pu": _real(16, 20), "emergency_v_max_pu": _real(22, 26),
    },
    "DGER": {**_AT_BUS, "p_min": _real(9, 14), "p_max": _real(16, 21)},
    "DGEI": {
        **_AT_BUS, "automatic": _flag(8, "SN"), "group": _whole(10, 11), "state": _flag(13), "units": _whole(14, 16),
        "operating": _whole(17, 19), "p": _real(23, 27), "q": _real(28, 32), "q_min": _real(33, 37),
        "q_max": _real(38, 42), "transformer": _real(43, 48), "p_max": _real(75, 79, 2),
    },
    "DCER": {
        **_AT_BUS, "group": _whole(9, 10), "units": _whole(12, 13), "controlled": _whole(15, 19),
        "slope": _real(21, 26), "q": _real(28, 32), "q_min": _real(33, 37), "q_max": _real(38, 42), "state": _flag(46),
    },
    "DCAI": {
        **_AT_BUS, "group": _whole(10, 11), "state": _flag(13), "units": _whole(15, 17), "operating": _whole(19, 21),
        "p": _real(23, 27), "q": _real(29, 33), "p_current": _real(35, 37), "p_impedance": _real(39, 41),
        "q_current": _real(43, 45), "q_impedance": _real(47, 49), "load_voltage": _real(57, 60, 3),
    },
    "DINJ": {**_AT_BUS, "p": _real(9, 15), "q": _real(16, 22), "shunt": _real(23, 29)},
    "DSHL": {
        **_AT_BUS, "to": _whole(10, 14), "circuit": _whole(15, 16), "from_q": _real(18, 23), "to_q": _real(24, 29),
        "from_state": _flag(31, width=2), "to_state": _flag(34, width=2),
    },
    "DBSH": {
        **_AT_BUS, "to": _whole(9, 13), "circuit": _whole(15, 16), "mode": _flag(18, "CDF"), "initial": _real(36, 41),
        "clears": _flag(45, "SN"), "end": _whole(47, 51),
    },
    "FBAN": {
        "group": _whole(1, 2), "operation": _operation(5), "state": _flag(7), "units": _whole(9, 11),
        "operating": _whole(13, 15), "q": _real(17, 22),
    },
    "DCTR": {**_AT_BUS, "to": _whole(9, 13), "circuit": _whole(15, 16)},
    "DELO": {**_NUMBERED, "kv": _real(8, 12), "mode": _flag(41, "NH"), "state": _flag(43)},
    "DCBA": {**_NUMBERED, "type": _flag(8, "01"), "kv": _real(24, 28), "earth": _real(67, 71), "link": _whole(72, 75)},
    "DCLI": {**_NUMBERED, "far": _whole(9, 12), "circuit": _whole(13, 14), "ohms": _real(18, 23)},
    "DCNV": {
        **_NUMBERED, "bus": _whole(8, 12), "pole": _whole(14, 17), "neutral": _whole(19, 22), "mode": _flag(24, "RI"),
        "bridges": _whole(26, 26), "x": _real(34, 38), "kv": _real(40, 44), "mva": _real(46, 50),
        "ohms": _real(52, 56), "microfarads": _real(64, 68), "hertz": _real(70, 71),
    },
    "DCCV": {
        **_NUMBERED, "slack": _flag(8, "FN"), "control": _flag(10, "PC"), "target": _real(12, 16),
        "angle": _real(30, 34), "angle_min": _real(36, 40), "tap_min": _real(48, 52), "tap_max": _real(54, 58),
    },
    "DCTG": {**_NUMBERED, "priority": _text(8, 9), "name": _text(11, 56)},
    "FCAS": {
        "kind": _text(1, 4), "bus": _whole(6, 10), "to": _whole(12, 16), "circuit": _whole(18, 19),
        "changes": _text(27, 74),
    },
}
OLD_PLACES = {
    "DBAR": {
        "bus": (1, 4), "operation": (6, 6), "state": (7, 7), "type": (8, 8), "base_group": (9, 9), "name": (10, 21),
        "limit_group": (22, 22), "voltage": (23, 26), "angle": (27, 30), "p": (31, 35), "q": (36, 40),
        "q_min": (41, 45), "q_max": (46, 50), "controlled": (51, 55), "load_p": (56, 60), "load_q": (61, 65),
        "shunt": (66, 70), "area": (71, 72), "load_voltage": (73, 76),
    },
    "DLIN": {
        "bus": (1, 4), "operation": (6, 6), "to": (9, 12), "circuit": (13, 14), "state": (15, 15), "owner": (16, 16),
        "r": (18, 23), "x": (24, 29), "charging": (30, 35), "tap": (36, 40), "tap_min": (41, 45), "tap_max": (46, 50),
        "shift": (51, 55), "controlled": (56, 60), "rating": (61, 64), "emergency": (65, 68), "steps": (69, 70),
    },
}
"""The layout of four-digit bus numbers."""
# fmt: on
PARTS = {"DBSH": "FBAN", "DCTG": "FCAS"}
"""Sections whose records have records of their own, and the word that closes those."""
_REAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([EeDd][+-]?[0-9]{1,2})?")
_WHOLE = re.compile(r"[+-]?[0-9]+\.?")


@lru_cache(maxsize=1 << 16)
def value_of(cell: str, column: DeckColumn) -> Any:
    """Of a cell that is neither blank nor padded. None if it is not what the column holds."""
    if column.kind == "real":
        if not _REAL.fullmatch(cell):
            return None
        number = float(cell.upper().replace("D", "E"))
        return number if "." in cell else number / 10**column.decimals
    if column.kind == "whole":
        return int(cell.rstrip(".")) if _WHOLE.fullmatch(cell) else None
    if column.kind == "flag":
        return cell.upper() if len(cell) == 1 and cell.upper() in column.choices else None
    return cell


def nearest_cell(value: float, column: DeckColumn) -> str:
    """The text that fits the column and reads nearest to the value."""
    width, whole = column.width, f"{value * 10**column.decimals:.0f}"
    # ANAREDE writes a voltage without its point. Elsewhere implied decimals come last, as they are easily misread.
    cells = [whole] if (column.decimals, width) == (3, 4) else []
    cells += [re.sub(r"^(-?)0(?=\.[0-9])", r"\1", f"{value:#.{places}f}") for places in range(width)]
    cells.append(whole)
    for digits in range(1, width - 2):
        mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
        cells.append(f"{'-' * (value < 0)}.{mantissa.replace('.', '')}E{int(exponent) + 1}")
    fitting = [cell for cell in cells if len(cell) <= width and value_of(cell, column) is not None]
    least = 1e-11 * abs(value)
    return min(fitting, key=lambda cell: max(abs(value_of(cell, column) - value), least), default="0.")


@dataclass(slots=True, eq=False)
class DeckRecord:
    """One line, in the current layout. Columns that no layout here names stay in its text."""

    section: str
    line: int = 0
    text: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    """Of the cells that are not blank."""
    parts: list["DeckRecord"] = field(default_factory=list)

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def real(self, name: str, blank: float = 0.0) -> float:
        return float(self.values.get(name, blank))

    def on(self, name: str = "state") -> bool:
        return self.values.get(name) != "D"

    @property
    def operating(self) -> int:
        """How many units of a group run."""
        return int(self.values.get("operating", self.values.get("units", 1)))

    def put(self, name: str, value: Any) -> None:
        """A number is rounded to fit. A cell that already reads so is left as it stands."""
        column, before = LAYOUTS[self.section][name], self.values.get(name)
        if column.kind == "real" and value is not None:
            if before is None or not math.isclose(before, value, rel_tol=1e-11):
                self.put_cell(name, nearest_cell(value, column))
        elif before != value:
            cell = "" if value is None else str(value)[: column.width]
            self.put_cell(name, cell.ljust(column.width) if name in ("name", "kind") else cell)

    def put_cell(self, name: str, cell: str) -> None:
        column = LAYOUTS[self.section][name]
        start = self.text[: column.first - 1].ljust(column.first - 1)
        self.text = (start + cell.rjust(column.width) + self.text[column.last :]).rstrip()
        self.values.pop(name, None)
        if cell.strip():
            self.values[name] = value_of(cell.strip(), column)

    def cell(self, name: str) -> str:
        column = LAYOUTS[self.section][name]
        return self.text[column.first - 1 : column.last]


def new_record(section: str, **values: Any) -> DeckRecord:
    record = DeckRecord(section)
    for name, value in values.items():
        record.put(name, value)
    return record
