"""A small scenario as tables of cells, and writers that share no code with the product's."""

import csv
import io
import zipfile

import openpyxl

from sim.formats.uploads import read_upload
from sim.model.problems import Findings
from sim.model.validation import validate

DOCUMENT = {
    "name": "São João",
    "defaults": {"switching_hours": 0.5},
    "types": [{"id": "aérea", "failures_per_km_year": 0.065, "repair_hours": 4.5}],
    "sources": [{"id": "grid", "node": "S"}, {"id": "other", "node": "T"}],
    "branches": [
        {"id": "L1", "from": "S", "to": "Praça", "type": "aérea", "length_km": 3.25},
        {"id": "1-2", "from": "Praça", "to": "010", "type": "aérea", "length_km": 1.125},
        {"id": "L3", "from": "010", "to": "T"},
    ],
    "devices": [
        {"id": "CB", "kind": "breaker", "branch": "L1", "at": "S", "normally_open": False},
        {"id": "1E3", "kind": "switch", "branch": "1-2", "at": "Praça"},
        {"id": "NO", "kind": "switch", "branch": "L3", "at": "010", "normally_open": True},
    ],
    "loads": [
        {"id": "homes", "node": "Praça", "customers": 1300, "average_kw": 1500.5},
        {"id": "mall", "node": "010", "customers": 20, "average_kw": 12500},
    ],
}
CLEAN = validate(DOCUMENT).scenario


def tables():
    found = {"settings": [["key", "value"], ["name", "São João"], ["defaults.switching_hours", 0.5]]}
    for table, rows in DOCUMENT.items():
        if isinstance(rows, list):
            header = list(dict.fromkeys(key for row in rows for key in row))
            found[table] = [header, *([row.get(key) for key in header] for row in rows)]
    return found


def csv_bytes(rows, separator=",", encoding="utf-8", number=str):
    cells = [[number(cell) if type(cell) in (int, float) else cell for cell in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(cells)
    return text.getvalue().encode(encoding)


def as_csv(found=None, **style):
    return {f"{name}.csv": csv_bytes(rows, **style) for name, rows in (found or tables()).items()}


def as_xlsx(found=None, change=lambda book: None):
    book = openpyxl.Workbook()
    for name, rows in (found or tables()).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def upload(files):
    findings = Findings("upload")
    return validate(read_upload(files, findings), findings)
