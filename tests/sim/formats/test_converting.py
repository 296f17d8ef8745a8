import csv
import io
import json

import openpyxl
import pytest
import yaml
from typer.testing import CliRunner

import gridclock
from gridclock._cli import app
from scenarios import bundled
from sim.formats.cases import open_case
from sim.formats.columns import table_columns, table_names
from sim.formats.files.xlsx_table import table_xlsx
from sim.formats.writing import csv_files, scenario_bytes
from sim.model.validation import validate
from tests.spreadsheets import DOCUMENT, upload

SUFFIXES = (".yaml", ".json", ".xlsx", ".zip")
IDS = ["1-2", "010", "1E3", "=x", "'=x", "NO", "null", "1.10", "1,5", "-", "a;b", 'say "a" ,b', "#1", "_x0041_", "[a]"]
IDS += ["2024-01-02", "@a", "two\nlines", "series: a", "Total", "true", "~", "水", "sep=;"]


@pytest.mark.parametrize("case", bundled())
def test_every_bundled_scenario_survives_every_format(case):
    """Indices are a function of the scenario, which must come back equal in every field."""
    system = original = open_case(case)
    for suffix in SUFFIXES:
        system = upload({f"a{suffix}": scenario_bytes(system.document, suffix)})
        assert system.scenario == original.scenario
        assert len(system.warnings) <= len(original.warnings)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_ids_numbers_and_long_lists_survive(suffix):
    year = [hour / 7 for hour in range(8736)]
    document = {
        "name": "=1+1",
        "description": 'Two\nlines; "quoted", and more',
        "sources": [{"id": "g", "node": "S"}],
        "branches": [{"id": name, "from": "S", "to": f"{name}.", "length_km": 0.1 + 0.2} for name in IDS],
        "nodes": [{"id": "S", "x_km": -1.125, "y_km": 1e-9}],
        "loads": [{"id": name, "node": f"{name}.", "average_mw": "1.234", "curve": "a"} for name in IDS],
        "curves": [{"id": "a", "hourly": year}, {"id": "A", "hourly": year[::-1], "daily": "1.125 1 1 1 1 1 1"}],
        "common_modes": [{"id": name, "components": [name, "S"]} for name in IDS],
        "crews": [{"id": name} for name in IDS],
    }
    assert upload({f"a{suffix}": scenario_bytes(document, suffix)}).scenario == validate(document).scenario


def test_indices_are_identical_after_a_chain_of_conversions(tmp_path):
    source = "rbts-bus2"
    for name in ("a.xlsx", "new/folder", "a.json", "a.zip", "a.yml"):
        assert gridclock.convert(source, tmp_path / name)["tables"]["loads"] == 22
        source = tmp_path / name
    assert gridclock.analyze(source) == gridclock.analyze("rbts-bus2")


def test_other_programs_read_what_is_written():
    text = json.loads(json.dumps(DOCUMENT), parse_float=str, parse_int=str)
    assert yaml.safe_load(scenario_bytes(text, ".yaml")) == json.loads(scenario_bytes(text, ".json")) == DOCUMENT
    book = openpyxl.load_workbook(io.BytesIO(scenario_bytes(text, ".xlsx")))
    assert list(book["loads"].values)[2] == ("mall", "010", 20, 12500)
    settings = csv.DictReader(io.StringIO(csv_files(text)["settings.csv"].decode("utf-8-sig")))
    assert list(settings)[1] == {"key": "defaults.switching_hours", "value": "0.5"}


def test_text_never_becomes_a_formula():
    cells = ["=1+1", "#N/A", "010", 0.1 + 0.2, True, None, 7]
    row = openpyxl.load_workbook(io.BytesIO(table_xlsx(list("abcdefg"), [cells], "a/b"))).active[2]
    assert ([cell.value for cell in row], [cell.data_type for cell in row[:3]]) == (cells, ["s"] * 3)
    assert b"name,'=1+1" in csv_files({"name": "=1+1"})["settings.csv"]


@pytest.mark.parametrize("name", ["t.xlsx", "t", "t.yaml"])
def test_the_template_is_a_working_example(tmp_path, name):
    gridclock.convert("template", tmp_path / name)
    result = gridclock.analyze(tmp_path / name)
    assert (result["system"]["saifi"], result["warnings"]) == (pytest.approx(0.3 + 0.2 * 100 / 400), [])
    with pytest.raises(gridclock.InputError, match="exists already"):
        gridclock.convert("template", tmp_path / name)
    if name.endswith("xlsx"):
        book = openpyxl.load_workbook(tmp_path / name)
        for table in table_names():
            explained = {cell.value for cell in book[table][1] if len(cell.comment.text) > 15}
            assert explained == {field for field, column in table_columns(table).items() if not column.mega}


def test_convert_loses_nothing(tmp_path):
    folder, file = tmp_path / "case", tmp_path / "a.yaml"
    gridclock.convert("single-bus", folder)
    (folder / "Equipes.csv").write_text("id\nA\n")
    file.write_text("loads: 3")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for source, target, message in (
        ("ring-bus", folder, "holds 'Equipes.csv', which would be read"),
        (file, folder, "must be a list"),
        ("ring-bus", tmp_path / "a.csv", "without an extension as a folder"),
        ("ring-bus", file / "inner", "cannot be written"),
        ("ring-bus", tmp_path / "no" / "a.xlsx", "cannot be written"),
    ):
        with pytest.raises(gridclock.InputError, match=message):
            gridclock.convert(source, target)
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    (folder / "Equipes.csv").unlink()
    with pytest.raises(gridclock.InputError, match="overwrite its own source"):
        gridclock.convert(folder, folder)


def test_the_command(tmp_path):
    done = CliRunner().invoke(app, ["convert", "two-lines-weather", str(tmp_path / "a.XLSX"), "--json"])
    assert (json.loads(done.stdout)["format"], json.loads(done.stdout)["tables"]["devices"]) == ("xlsx", 4)
    done = CliRunner().invoke(app, ["convert", str(tmp_path / "a.XLSX"), str(tmp_path / "v1.2") + "/"])
    assert "Wrote Two lines in stormy weather" in done.stdout
    assert (tmp_path / "v1.2" / "branches.csv").read_text().startswith("id,from,to,type\nL1,A,B,line\n")
