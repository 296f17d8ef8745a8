import json
import sqlite3
import subprocess
from collections import Counter
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import psycopg
import pytest

import gridclock
from store.database import Database
from store.exports import export_table
from store.histories import all_histories, read_history, stored_years
from store.runs import read_run, read_system
from store.saved import read_saved_system
from store.studies import read_study
from tests.stored import COMMAND, execute, only_on


def table(run, name, **options):
    found = gridclock.export(run, name, **options)
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


@pytest.mark.parametrize(
    ("database_url", "case", "years", "options"),
    [
        ("postgresql", "rbts-bus2", 1000, {}),
        ("sqlite", "storm-city", 120, {}),
        ("sqlite", "rbts-bus5", 12_000, {"all_years": True}),
    ],
    indirect=["database_url"],
)
def test_the_stored_interruptions_add_up_to_the_indices(case, years, options):
    result = gridclock.simulate(case, years=years, workers=1)
    customers = {load.id: load.customers for load in read_system(Database(), 1).scenario.loads}
    total, hours, rows = sum(customers.values()), Counter(), table(1, "interruptions", **options)
    for row in rows:
        hours[row["load"]] += row["duration_hours"] / years
    assert hours == pytest.approx(
        {name: estimates["duration_hours"]["mean"] for name, estimates in result["loads"].items()}
    )
    for key, found in (("saifi", rows), ("maifi", table(1, "momentary"))):
        assert sum(customers[row["load"]] for row in found) / total / years == pytest.approx(
            result["system"][key]["mean"]
        )
    assert sum(row["saidi"] for row in table(1, "years")) / years == pytest.approx(result["system"]["saidi"]["mean"])


@pytest.mark.parametrize(
    ("database_url", "case", "years"),
    [("sqlite", "rbts-bus2", 21_000), ("sqlite", "storm-city", 150), ("postgresql", "salvador", 60)],
    indirect=["database_url"],
)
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


@only_on("sqlite")
def test_it_keeps_the_first_thousand_years_and_the_ten_worst():
    result = gridclock.simulate("rbts-bus2", years=30_000, workers=1)
    worst = [row["year"] for row in sorted(table(1, "years"), key=lambda row: -row["saidi"])[:10]]
    assert result["worst_years"] == worst
    assert stored_years(Database(), 1) == sorted({*range(1, 1001), *worst})
    assert "do not average" in gridclock.export(1, "events")["warnings"][0]


def test_a_replay_that_does_not_match_is_refused():
    result = gridclock.simulate("rbts-bus2", years=3000)
    execute("DELETE FROM histories")
    plan = asdict(read_run(Database(), 1).plan) | {"seed": 2}
    execute(f"UPDATE runs SET plan = '{json.dumps(plan)}'")
    with pytest.raises(gridclock.InputError, match="only its stored years"):
        gridclock.export(1, "events", year=result["worst_years"][0])


@only_on("postgresql")
def test_the_stored_shortfalls_add_up_to_the_energy_not_supplied():
    result = gridclock.simulate("ieee-rts-79-generation", years=8, workers=1)
    shed = sum(row["energy_mwh"] for row in table(1, "shortfalls")) / 8
    assert shed == pytest.approx(result["system"]["eens_mwh"]["mean"], rel=1e-4)
    assert shed > 0


def test_deleting_a_run_removes_its_history_and_retires_its_number():
    gridclock.simulate("rbts-bus2", years=10)
    assert gridclock.runs("delete", 1) == {"runs": []}
    assert execute("SELECT count(*) FROM histories UNION ALL SELECT count(*) FROM blocks") == [(0,), (0,)]
    assert gridclock.simulate("rbts-bus2", years=10)["run"] == 2


def test_a_run_that_is_deleted_while_it_is_exported_gives_no_short_table():
    gridclock.simulate("rbts-bus2", years=60)
    rows = iter(export_table(Database(), 1, "events").rows)
    next(rows)
    gridclock.runs("delete", 1)
    with pytest.raises(gridclock.InputError, match="no run 1"):
        list(rows)


@only_on("sqlite")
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


def test_a_database_of_format_4_opens_whole_and_its_runs_go_on(database_url, tmp_path):
    if database_url.startswith("sqlite"):
        with closing(sqlite3.connect(tmp_path / "runs.db")) as connection:
            connection.executescript(Path(__file__).with_name("format-4.sql").read_text())
    else:
        with psycopg.connect(database_url) as connection:
            connection.execute(Path(__file__).with_name("format-4-postgresql.sql").read_text())
    database = Database()
    assert [(run["status"], run["years"]) for run in gridclock.runs()["runs"]] == [("finished", 3), ("queued", 0)]
    assert read_saved_system(database, "saved-1-v1").document == read_system(database, 1).document
    # One line that fails twice a year, for 3 hours or for 6.
    assert gridclock.runs("show", 1)["system"]["saidi"]["analytical"] == pytest.approx(6)
    assert read_study(database, 1).result["points"][1]["analytical"]["saidi"] == pytest.approx(12)
    assert (
        sum(row["kind"] == "fault" for row in table(1, "events")) == sum(row["faults"] for row in table(1, "years")) > 0
    )
    assert gridclock.runs("extend", 1, years=2)["system"] == gridclock.runs("resume", 2)["system"]
    assert gridclock.simulate("ring-bus", years=1)["run"] == 3
