"""A pandapower network's tables as plain rows, from the object or its JSON.

pandapower's own reader imports and calls whatever classes a file names. This one reads them only as data.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

from sim.formats.mappings import read_mapping
from sim.model.messages import Message
from sim.model.problems import Findings, InputError

_MARK = re.compile(r'"_class"\s*:\s*"pandapowerNet"')


def is_network(case: Mapping[str, Any]) -> bool:
    return hasattr(case.get("bus"), "columns") and "ext_grid" in case


def is_network_text(text: str) -> bool:
    return bool(_MARK.search(text))


class FrameRow:
    """One row. Whatever is wrong in it is reported under pandapower's names of table, index and column."""

    def __init__(self, table: str, index: object, cells: Mapping[str, Any], findings: Findings) -> None:
        self.table, self.index, self.cells, self._findings = table, str(index), cells, findings
        self.id = f"{table} {index}"

    def text(self, column: str) -> str:
        return "" if self.cells.get(column) is None else str(self.cells[column])

    def flag(self, column: str, blank: bool = False) -> bool:
        return self.text(column).lower() in ("true", "1") if self.text(column) else blank

    def number(self, column: str, blank: float | None = None) -> float:
        value = self.cells.get(column)
        if isinstance(value, int | float) and abs(value) < 1e100:
            return float(value)
        if blank is not None and (value is None or isinstance(value, float)):
            return blank
        self.error(
            Message("{0} is missing.", column) if value is None else Message("{0} must be a number.", column), column
        )
        return 1.0

    def positive(self, column: str, blank: float | None = None) -> float:
        if (value := self.number(column, blank)) < 1e-30:
            self.error(Message("{0} must be above zero.", column), column)
            return 1.0
        return value

    def error(self, message: str, column: str) -> None:
        self._findings.error_once(message, self.table, self.index, column)


class Frames:
    def __init__(self, network: Mapping[str, Any], findings: Findings) -> None:
        self._network, self._findings = network, findings
        scalars = {key: network.get(key) for key in ("name", "f_hz")}
        self.settings = FrameRow("net", "", read_mapping(scalars), findings)

    @classmethod
    def of_text(cls, text: str, findings: Findings) -> "Frames":
        try:
            network = json.loads(text)["_object"]
            return cls(dict(json.loads(network) if isinstance(network, str) else network), findings)
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                Message("{0}: is not a whole pandapower network, as to_json writes it.", findings.file)
            ) from None

    def rows(self, table: str) -> list[FrameRow]:
        if (frame := self._network.get(table)) is None:
            return []
        try:
            split = frame.to_dict("split") if hasattr(frame, "to_dict") else json.loads(frame["_object"])
            plain = read_mapping(split)
            rows = [
                FrameRow(table, index, dict(zip(plain["columns"], cells, strict=True)), self._findings)
                for index, cells in zip(plain["index"], plain["data"], strict=True)
            ]
        except (ValueError, KeyError, TypeError, RecursionError):
            self._findings.error("this table of the pandapower network cannot be read.", table)
            return []
        return rows
