import csv
import json
import subprocess
import sys

import pytest

import gridclock
from tests.commands import command
from tests.networks import changed, one_line

ESTIMATE = {"mean", "low", "high", "analytical", "verdict"}


def as_json(*arguments):
    return json.loads(command(*arguments, "--json").stdout)


def test_help_imports_nothing_heavy():
    script = "import sys, gridclock._cli; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert not loaded & {"numpy", "pydantic", "sqlalchemy", "dash", "simpy"}
    assert "simulate" in command("--help").stdout


def test_the_json_of_each_command():
    assert {"id": "rbts-bus2", "name": "RBTS Bus 2"}.items() <= next(
        s for s in as_json("scenarios")["scenarios"] if s["id"] == "rbts-bus2"
    ).items()
    assert as_json("analyze", "rbts-bus2") == gridclock.analyze("rbts-bus2")
    run = as_json("simulate", "rbts-bus2", "--years", 50, "--seed", 7)
    assert (run["run"], run["years"], run["seed"]) == (1, 50, 7)
    assert all(set(estimate) == ESTIMATE for estimate in (*run["system"].values(), *run["loads"]["LP1"].values()))
    assert run["loads"]["LP1"]["longest_hours"]["verdict"] is None
    assert as_json("runs", "show", 1) == as_json("runs", "resume", 1) == run
    assert {"run": 1, "status": "finished", "years": 50}.items() <= as_json("runs", "list")["runs"][0].items()
    explanation = as_json("explain", "pea-51", "--years", 50, "--index", "eens_mwh")
    assert explanation["analytical"] == pytest.approx(106.816, abs=1e-3)
    assert set(explanation["steps"][0]["change"]) == {"mean", "low", "high"}
    assert as_json("fault-tree", "two-lines-weather")["minimal_cut_sets"] == 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("scenarios", "RBTS Bus 2"),
        ("analyze rbts-bus2", "3.61259"),
        ("analyze substation-b --events --protection", "D-2, D-16"),
        ("analyze two-lines-weather --method markov", "0.0920380"),
        ("simulate storm-city --years 20", "20 years simulated with seed"),
        ("simulate ring-bus --years 1", "do not yet decide"),
        ("explain pea-51 --years 1000", "the spread of repair times accounts for"),
        ("fault-tree ring-bus --load load-1", "Fussell-Vesely"),
        ("analyze meg-example-1", "1.714"),
        ("optimize pea-51 --curve", "182,76"),
        ("sweep pea-51 defaults.damage_per_kwh 1 2", "7.536"),
        ("runs list", "There are no runs"),
    ],
)
def test_tables(arguments, expected):
    assert expected in command(*arguments.split()).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate rbts-bus3", "Did you mean 'rbts-bus"),
        ("simulate rbts-bus2 --years -1", "years is -1"),
        ("simulate rbts-bus2 --workers 0", "workers is 0"),
        ("simulate rbts-bus2 --tolerance 5", "0.05 for 5%"),
        ("analyze rbts-bus2 --method markof", "Did you mean 'markov'"),
        ("analyze rbts-bus2 --order 4", "1, 2 or 3"),
        ("explain rbts-bus2 --index interruption_cost", "no data for interruption_cost"),
        ("fault-tree rbts-bus2 --load LP99", "no load 'LP99'"),
        ("runs show 99999999999999999999", "no run"),
        ("export 1 evnts", "Did you mean 'events'"),
        ("serve --host 0.0.0.0", "this computer only"),
    ],
)
def test_bad_input_exits_with_2(arguments, message):
    done = command(*arguments.split(), code=2)
    assert message in done.stderr
    assert not done.stdout
    assert gridclock.runs() == {"runs": []}


def test_a_real_process_exits_with_2_and_no_traceback():
    done = subprocess.run([sys.executable, "-m", "gridclock", "analyze", "nothing"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr[:16]) == (2, "", "Error: 'nothing'")


def test_exports_keep_names_as_text(tmp_path):
    name = '=HYPERLINK("x"), [bold]é'
    (tmp_path / "case.json").write_text(json.dumps(changed(one_line(), "loads", "A", id=name)))
    assert name in command("analyze", tmp_path / "case.json").stdout
    command("simulate", tmp_path / "case.json", "--years", 20, "--db", tmp_path / "other.db")
    printed = command("--db", tmp_path / "other.db", "export", 1, "interruptions").stdout
    rows = list(csv.reader(printed.splitlines()))
    assert rows[0] == ["year", "load", "start_hours", "duration_hours", "cause"]
    assert {(row[1], row[4]) for row in rows[1:]} == {(f"'{name}", "L")}
    command("export", 1, "interruptions", "--output", tmp_path / "out.csv", "--db", tmp_path / "other.db")
    assert (tmp_path / "out.csv").read_text() == printed


def test_a_failed_export_loses_nothing(tmp_path):
    gridclock.simulate("rbts-bus2", years=5)
    (tmp_path / "out.csv").write_text("precious")
    command("export", 1, "events", "--year", 6, "--output", tmp_path / "out.csv", code=2)
    assert "own source" in command("export", 1, "events", "--output", tmp_path / "runs.db", code=2).stderr
    assert "cannot be written" in command("export", 1, "loads", "--output", tmp_path / "no" / "out.csv", code=2).stderr
    assert (tmp_path / "out.csv").read_text() == "precious"


def test_a_script_needs_no_main_guard_for_workers(tmp_path):
    (tmp_path / "study.py").write_text(
        "import gridclock\nprint(gridclock.simulate('rbts-bus2', years=20000, workers=2)['run'])"
    )
    assert (
        subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True, check=True).stdout
        == "1\n"
    )
