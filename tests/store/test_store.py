import signal
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import gridclock
from store import tables
from store.database import Database
from store.histories import all_histories, read_history, stored_years
from store.runs import read_run, read_system

COMMAND = [sys.executable, "-m", "gridclock"]


def table(run, name, **options):
    found = gridclock.export(run, name, **options)
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


def execute(statement):
    with closing(sqlite3.connect(Database().path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_the_migrations_build_todays_tables():
    with Database().reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


@pytest.mark.parametrize(
    ("case", "years", "options"),
    [("rbts-bus2", 1000, {}), ("storm-city", 120, {}), ("rbts-bus5", 12_000, {"all_years": True})],
)
def test_the_stored_interruptions_add_up_to_the_indices(case, years, options):
    result = gridclock.simulate(case, years=years, workers=1)
    customers = {load.id: load.customers for load in read_system(Database(), 1).scenario.loads}
    total, hours, rows = sum(customers.values()), Counter(), table(1, "interruptions", **options)
    for row in rows:
        hours[row["load"]] += row["duration_hours"] / years
    assert hours == pytest.approx({name: own["duration_hours"]["mean"] for name, own in result["loads"].items()})
    for key, found in (("saifi", rows), ("maifi", table(1, "momentary"))):
        assert sum(customers[row["load"]] for row in found) / total / years == pytest.approx(
            result["system"][key]["mean"]
        )
    assert sum(row["saidi"] for row in table(1, "years")) / years == pytest.approx(result["system"]["saidi"]["mean"])


@pytest.mark.parametrize(("case", "years"), [("rbts-bus2", 21_000), ("storm-city", 150), ("salvador", 60)])
def test_a_replayed_year_equals_the_stored_one(case, years):
    gridclock.simulate(case, years=years, workers=1)
    database = Database()
    run, system = read_run(database, 1), read_system(database, 1)
    chosen = [1, 7, years // 100 + 1, *run.worst_years[:3]]
    stored = [read_history(database, run, system, year) for year in chosen]
    assert set(chosen) <= set(stored_years(database, 1))
    assert stored[-1].events
    execute("DELETE FROM histories")
    assert [read_history(database, run, system, year) for year in chosen] == stored
    assert next(all_histories(database, run, system)) == stored[0]


def test_it_keeps_the_first_thousand_years_and_the_ten_worst():
    result = gridclock.simulate("rbts-bus2", years=30_000, workers=1)
    worst = [row["year"] for row in sorted(table(1, "years"), key=lambda row: -row["saidi"])[:10]]
    assert result["worst_years"] == worst
    assert stored_years(Database(), 1) == sorted({*range(1, 1001), *worst})
    assert "do not average" in gridclock.export(1, "events")["warnings"][0]


def test_a_replay_that_does_not_match_is_refused():
    result = gridclock.simulate("rbts-bus2", years=3000)
    execute("DELETE FROM histories")
    execute("UPDATE runs SET plan = json_set(plan, '$.seed', 2)")
    with pytest.raises(gridclock.InputError, match="only its stored years"):
        gridclock.export(1, "events", year=result["worst_years"][0])


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


@pytest.mark.parametrize(
    ("how", "status"), [("kill", "interrupted"), ("ctrl-c", "interrupted"), ("cancel", "cancelled")]
)
def test_a_stopped_run_resumes_to_the_result_of_an_undisturbed_one(how, status):
    process = psutil.Popen(
        [*COMMAND, "simulate", "rbts-bus2", "--years", "150000", "--workers", "2"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it ignored.
    )
    wait_for(lambda: any(run["years"] for run in gridclock.runs()["runs"]))
    with pytest.raises(gridclock.InputError, match="still running"):
        gridclock.runs("resume", 1)
    workers = process.children(recursive=True)
    {
        "kill": process.kill,
        "ctrl-c": lambda: process.send_signal(signal.SIGINT),
        "cancel": lambda: gridclock.runs("cancel", 1),
    }[how]()
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    wait_for(lambda: not any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers))
    stopped = gridclock.runs("show", 1)
    assert (stopped["status"], stopped["stopped_by"]) == (status, None)
    assert 0 < stopped["years"] < 150_000
    resumed, undisturbed = gridclock.runs("resume", 1), gridclock.simulate("rbts-bus2", years=150_000)
    assert resumed | {"run": 2, "created": ""} == undisturbed | {"created": ""}
    assert stored_years(Database(), 1) == stored_years(Database(), 2)


def test_deleting_a_run_removes_its_history_and_retires_its_number():
    gridclock.simulate("rbts-bus2", years=10)
    assert gridclock.runs("delete", 1) == {"runs": []}
    assert execute("SELECT count(*) FROM histories UNION ALL SELECT count(*) FROM blocks") == [(0,), (0,)]
    assert gridclock.simulate("rbts-bus2", years=10)["run"] == 2


def test_several_processes_may_create_the_database_at_once():
    processes = [
        subprocess.Popen([*COMMAND, "simulate", "rbts-bus2", "--years", "10"], stdout=subprocess.DEVNULL)
        for _ in range(3)
    ]
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert [run["status"] for run in gridclock.runs()["runs"]] == ["finished"] * 3


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE alembic_version SET version_num = 'gridclock_99'", "newer version"),
        ("DROP TABLE alembic_version", "another program"),
    ],
)
def test_a_foreign_database_is_refused_untouched(statement, message):
    path = Database().path
    execute(statement)
    before = path.read_bytes()
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.runs()
    assert path.read_bytes() == before


def test_unusable_databases_get_a_clear_error(tmp_path):
    (tmp_path / "notes.txt").write_text("These are not runs. " * 20)
    for db, message in (
        (tmp_path / "notes.txt", "not a database"),
        (tmp_path, "cannot be used"),
        ("sqlite://", "must be a file"),
        ("mysql://me:secret@/runs", "SQLite only"),
    ):
        with pytest.raises(gridclock.InputError, match=message) as raised:
            gridclock.runs(db=db)
        assert "secret" not in str(raised.value)


def test_a_database_of_format_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "runs.db")) as connection:
        connection.executescript(Path(__file__).with_name("format-1.sql").read_text())
    run = gridclock.runs("show", 1)
    assert (run["status"], run["years"], run["seed"]) == ("finished", 3, 5)
    assert run["system"]["saidi"]["analytical"] == pytest.approx(0.090233, abs=1e-6)
    assert (
        sum(row["kind"] == "fault" for row in table(1, "events")) == sum(row["faults"] for row in table(1, "years")) > 0
    )
    assert (
        "Two lines"
        in subprocess.run([*COMMAND, "runs", "show", "1"], capture_output=True, text=True, check=True).stdout
    )
