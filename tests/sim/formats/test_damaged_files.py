"""Whatever the damage, a reader gives a result or a clear error."""

import json
import random
import re

import pytest

from sim.formats.curves.curve_file import open_curves
from sim.formats.fault_trees.openpsa import read_openpsa
from sim.formats.geojson import read_roads
from sim.formats.sheets.dates import read_times
from sim.formats.sheets.table import read_table
from sim.formats.writing import csv_files, scenario_bytes
from sim.model.problems import Findings, InputError
from tests.spreadsheets import DOCUMENT, as_xlsx, parts_of, tables, upload, zipped

ROUNDS = 80
JUNK = [
    *"\"',;\t\n\r\0[]{}<>&*:-#=%./\\ é²٣",
    "",
    "1e999",
    "9" * 5000,
    "-1",
    "0",
    "nan",
    "1.234",
    "1,5",
    "null",
    "true",
]
JUNK += [
    "series: a",
    "[[1]]",
    "[]",
    "{}",
    "\\ud800",
    "\\u0000",
    "31/02/2024",
    "25:61",
    "id",
    "Total",
    "tipo",
    "1e9",
    "5%",
]
RICH = DOCUMENT | {
    "curves": [{"id": "c", "daily": [1, 1, 1, 1, 1, 0.5, 0.25]}],
    "common_modes": [{"id": "m", "components": ["L1", "L3"]}],
    "crews": [{"id": "day", "shift_hours": 8}],
}
TREE = b"""<?xml version="1.0" encoding="UTF-8"?><opsa-mef><define-fault-tree name="t"><define-gate name="top">
<label>Top</label><atleast min="2"><basic-event name="a"/><event name="b"/><not><event name="a"/></not></atleast>
</define-gate></define-fault-tree><model-data><define-parameter name="p"><float value="1e-4"/></define-parameter>
<define-basic-event name="a"><exponential><parameter name="p"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="b"><pow><float value="0.5"/><float value="1.5"/></pow></define-basic-event>
</model-data></opsa-mef>"""
ROADS = b"""{"features": [{"properties": {"highway": "primary", "maxspeed": "50", "oneway": "yes"},
"geometry": {"type": "LineString", "coordinates": [[-38.5, -12.9], [-38.4, -12.8]]}}]}"""
CURVE = "Data;Hora;kW\n" + "".join(f"25/03/2024;{n // 2}:{n % 2 * 3}0;{n},5\n" for n in range(48))
LOG = b"start,end,count\n25/03/2024 14:30,2024-03-25T15:00,1.5\n3 Jan 2024 2:30 PM,45376.5,7\n"


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start, end = draw.choice([found.span() for found in re.finditer(rb"[\w.]+", data)] or [(0, 0)])
        junk = draw.choice(JUNK).encode()
        data = draw.choice(
            (
                *[data[:start] + junk + data[end:]] * 4,
                data[:end] + junk + data[end:],
                data[:start] + draw.randbytes(end - start) + data[end:],
                data[:start] + data[end + draw.randrange(30) :],
                data[:end] + data[draw.randrange(end + 1) :],
                data[:end],
            )
        )
    return data


def one_damaged(files, draw):
    name = draw.choice(sorted(name for name in files if not re.search("theme|docProps|Content", name)))
    return files | {name: damaged(files[name], draw)}


def survives(read):
    refused = 0
    for seed in range(ROUNDS):
        try:
            read(random.Random(seed))
        except InputError as error:
            refused += 1
            message = str(error)
        else:
            continue
        assert re.search(r"upload|\ba\.\w+|\.csv", message), seed
        assert "gridclock-" not in message
    assert refused


@pytest.mark.parametrize("suffix", [".yaml", ".json", ".xlsx", ".zip"])
def test_damaged_bytes(suffix):
    data = scenario_bytes(RICH, suffix)
    survives(lambda draw: json.dumps(upload({f"a{suffix}": damaged(data, draw)}).document))


def test_damaged_tables_in_a_folder():
    files = csv_files(RICH)
    survives(lambda draw: json.dumps(upload(one_damaged(files, draw)).document))


def test_damaged_parts_of_a_workbook():
    parts = parts_of(as_xlsx(tables()))
    survives(lambda draw: json.dumps(upload({"a.xlsx": zipped(one_damaged(parts, draw))}).document))


def read_log(path):
    table = read_table(path, {"start": [], "end": [], "count": []}, findings := Findings(path.name), ["start"])
    table.numbers("count", hours=True), read_times(table, ["start", "end"])
    findings.raise_errors()


@pytest.mark.parametrize(
    ("name", "data", "read"),
    [
        ("a.xml", TREE, lambda path: read_openpsa(path, None, 8760)),
        ("a.geojson", ROADS, read_roads),
        ("a.csv", CURVE.encode(), lambda path: open_curves(path).values("kW", "c", [].append)),
        ("log.csv", LOG, read_log),
    ],
    ids=["fault tree", "roads", "curve", "log"],
)
def test_other_damaged_files(tmp_path, name, data, read):
    def attempt(draw):
        (tmp_path / name).write_bytes(damaged(data, draw))
        read(tmp_path / name)

    survives(attempt)
