"""Lays a scenario out as tables of cells, for a workbook or a CSV folder."""

import json
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from sim.formats.plain import plain_document
from sim.formats.sheets.cells import fold, trimmed
from sim.model.messages import Message
from sim.model.problems import InputError

SERIES = "series"
"""The table that holds a column for each list too long for a cell, which then reads `series: ITS HEADING`."""
_LONGEST_LIST = 200
Grid = tuple[list[str], list[list[Any]]]


def lay_out(document: Mapping[str, Any]) -> dict[str, Grid]:
    series: dict[str, list[Any]] = {}

    def cell(value: Any, *label: object) -> Any:
        if not isinstance(value, list | dict):
            return value
        if (
            isinstance(value, dict)
            or len({isinstance(item, str) for item in value}) != 1
            or not all(map(_is_simple, value))
        ):
            return json.dumps(value, ensure_ascii=False)
        if len(value) <= _LONGEST_LIST:
            return "; ".join(value) if isinstance(value[0], str) else " ".join(map(_unmistakable, value))
        heading = " ".join(re.findall(r"\w+", trimmed(" ".join(map(str, label)))))[:150].strip()
        heading += f" number {len(series) + 1}" * (fold(heading) in map(fold, series))
        series[heading] = value
        return f"{SERIES}: {heading}"

    settings: list[list[Any]] = []
    tables: dict[str, Grid] = {"settings": (["key", "value"], settings)}
    for key, value in plain_document(document).items():
        if isinstance(value, dict):
            settings += [[f"{key}.{name}", cell(item, key, name)] for name, item in value.items()]
        elif not isinstance(value, list):
            settings.append([key, value])
        elif not re.fullmatch(r"\w+", key) or not all(isinstance(row, dict) for row in value):
            raise InputError(Message("'{0}' is not a table.", key))
        elif value:
            names = list(dict.fromkeys(["id", *(name for row in value for name in row)]))
            tables[key] = names, [[cell(row.get(name), key, row.get("id"), name) for name in names] for row in value]
    if series:
        tables[SERIES] = list(series), [list(row) for row in zip_longest(*series.values())]
    return tables


def _unmistakable(number: object) -> str:
    """A fourth decimal shows that the point does not mark thousands."""
    return re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", str(number))


def _is_simple(item: object) -> bool:
    if isinstance(item, str):
        return not re.search(rf"[;\n]|^\[|^{SERIES}:", item, re.IGNORECASE)
    return isinstance(item, int | float)
