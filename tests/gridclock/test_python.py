"""Dictionaries, tables, figures, the notebook, and a user's files that hide ours."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import gridclock
from dashboard.library import Library
from store.database import Database

ROOT = Path(__file__).parents[2]


def line(repair_hours=3):
    return {
        "name": "One line",
        "sources": [{"id": "S", "node": "A"}],
        "branches": [{"id": "L", "from": "A", "to": "B", "failures_per_year": 2, "repair_hours": repair_hours}],
        "loads": [{"id": "mean", "node": "B", "customers": 10, "average_kw": 100}],
    }


def test_a_loaded_scenario_is_a_copy_whose_changes_count():
    case = gridclock.load(line())
    gridclock.load(case)["branches"][0]["repair_hours"] = 100
    assert gridclock.analyze(case)["system"]["saidi"] == pytest.approx(6)
    case["branches"][0]["repair_hours"] = -1
    with pytest.raises(gridclock.InputError, match="branches, row 'L'"):
        gridclock.analyze(case)


def test_a_dictionary_is_a_case_wherever_a_file_is_written_or_served(tmp_path):
    gridclock.fault_tree(line(), output=tmp_path / "tree.xml")
    assert gridclock.fault_tree(tmp_path / "tree.xml", store=True)["minimal_cut_sets"] == 1
    assert gridclock.studies("show", 1)["name"] == "tree.xml"
    best = gridclock.optimize(gridclock.load("pea-51"), output=tmp_path / "best.yaml")
    assert gridclock.analyze(tmp_path / "best.yaml")["system"]["total_cost"] == pytest.approx(best["total_cost"])
    gridclock.compare(line(), line(6), years=5, report=tmp_path / "report.html")
    assert "CASE2" in (tmp_path / "report.html").read_text(encoding="utf-8")
    gridclock.convert(line(), tmp_path / "line.yaml")
    assert gridclock.analyze(tmp_path / "line.yaml")["system"]["saidi"] == pytest.approx(6)
    library = Library(Database(), [line(), line(6)])
    assert library.study(library.default).analysis.system["saidi"] == pytest.approx(6)
    assert library.origins["given-1"] != library.origins["given-2"]


def test_tables_are_indexed_by_id():
    tables = gridclock.tables(gridclock.analyze(line(), events=True))
    assert tables["loads"].loc["mean", "duration_hours"] == pytest.approx(6)
    assert tables["system"].loc["saifi", "value"] == pytest.approx(2)
    assert tables["events"].loc["mean", "components"] == ["L"]
    run = gridclock.simulate(line(), years=50)
    tables = gridclock.tables(run)
    row = tables["loads"].loc["mean"]
    assert row["frequency_low"] < row["frequency"] == run["loads"]["mean"]["frequency"]["mean"] < row["frequency_high"]
    assert row["frequency_analytical"] == tables["system"].loc["saifi", "analytical"] == pytest.approx(2)
    years = gridclock.tables(gridclock.export(run["run"], "years"))["years"]
    assert (list(years.index), years["saifi"].mean()) == (list(range(1, 51)), pytest.approx(row["frequency"]))
    points = gridclock.tables(gridclock.sweep(line(), "branches.repair_hours", [1, 4]))["points"]
    assert list(points["analytical_saidi"]) == pytest.approx([2, 8])
    comparison = gridclock.compare(line(), line(6) | {"name": "Slow"}, years=200)
    compared, change = gridclock.tables(comparison), comparison["differences"][0]["saidi"]
    assert compared["differences"].loc["Slow", "saidi_low"] == change["low"]
    assert compared["details_loads"].loc["Slow", "id"] == "mean"


def test_figures_show_the_result_or_say_what_they_lack():
    [curve] = gridclock.figures(gridclock.sweep(line(), "branches.repair_hours", [1, 4]))["saidi"].data
    assert list(curve.y) == pytest.approx([2, 8])
    with pytest.raises(gridclock.InputError, match="Give the case"):
        gridclock.figures(gridclock.powerflow("ieee-14"), case="three-bus")
    with pytest.raises(gridclock.InputError, match="no figure"):
        gridclock.figures(gridclock.fault_tree(line()))
    with pytest.raises(gridclock.InputError, match="this is a str"):
        gridclock.tables("rbts-bus2")


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs" / "planning.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        exec("".join(cell["source"]), names)
    assert names["tables"]["system"].loc["saidi", "value"] == pytest.approx(3.61, abs=0.005)  # Allan and others, 1991.
    assert names["saidi"].is_monotonic_increasing


def run_beside(folder, code):
    (folder / "script.py").write_text(f"import gridclock\n{code}")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "script.py"], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("package", ["sim", "store", "scenarios", "dashboard"])
@pytest.mark.parametrize("file", ["{}.py", "{}/__init__.py"])
def test_a_file_that_hides_a_package_is_named(package, file, tmp_path):
    (path := tmp_path / file.format(package)).parent.mkdir(exist_ok=True)
    path.write_text("raise SystemExit('It must not be run.')")
    last = run_beside(tmp_path, "gridclock.figures({})").stderr.splitlines()[-1]
    assert last.startswith(f"ImportError: {tmp_path / package}")
    assert f"Rename it, for example to my_{package}" in last


def test_plain_folders_hide_nothing_and_a_dashboard_script_can_still_analyze(tmp_path):
    for name in ("sim", "store", "scenarios"):
        (tmp_path / name).mkdir()
    (tmp_path / "dashboard.py").touch()
    (tmp_path / "scenarios" / "mine.yaml").write_text(json.dumps(line()))
    done = run_beside(
        tmp_path, "for case in 'scenarios/mine.yaml', 'rbts-bus2': print(gridclock.analyze(case)['name'])"
    )
    assert done.stdout.splitlines() == ["One line", "RBTS Bus 2"]
    assert "dashboard.py hides" in done.stderr
