"""Runs of an earlier engine go on where their years are still the same, and damaged ones are named."""

import json
from pathlib import Path

import pytest
import sqlalchemy as sa

import gridclock
from sim.engine import streams
from sim.results.counting.power_sums import pack_arrays, unpack_arrays
from store import tables
from store.continuing import queue_more_years
from store.database import Database
from store.runs import cancel_run, read_run
from tests.commands import command
from tests.stored import BLOCK, assert_as_undisturbed, everything_of, execute, only_on, queue_short_blocks

pytestmark = only_on("sqlite")
TWO_TIES = Path(__file__).parents[1] / "faults" / "two-ties.yaml"


def as_first_release(run):
    plan = json.loads(execute(f"SELECT plan FROM runs WHERE id = {run}")[0][0])
    del plan["engine_revision"], plan["extending"]
    execute(f"UPDATE runs SET plan = '{json.dumps(plan)}', version = '0.0.1' WHERE id = {run}")


def rewrite(column, change, where=True):
    with Database().writing() as connection:
        for (packed,) in connection.execute(sa.select(column).where(where, column.is_not(None))).all():
            changed = pack_arrays(change(unpack_arrays(packed)))
            connection.execute(sa.update(column.table).where(column == packed).values({column.name: changed}))


def finished(years=2 * BLOCK + 50):
    run = queue_short_blocks(years)
    gridclock.runs("resume", run, workers=1)
    return run


def test_a_run_of_the_first_engine_is_extended_where_its_years_are_the_same():
    as_first_release(run := finished())
    shown = gridclock.runs("show", run)
    assert (shown["engine_revision"], shown["warnings"]) == (1, [])
    extended = gridclock.runs("extend", run, years=BLOCK, workers=1)
    assert extended["engine_revision"] > 1
    assert extended["system"] == gridclock.runs("show", finished(3 * BLOCK + 50))["system"]


@pytest.mark.parametrize("block", [0, 1, 2])
def test_it_stays_as_it_was_if_any_year_differs(block):
    as_first_release(run := finished())
    rewrite(
        tables.blocks.c.yearly, lambda yearly: yearly | {"saidi": yearly["saidi"] * 2}, tables.blocks.c.number == block
    )
    before = everything_of(run)
    with pytest.raises(gridclock.InputError, match="engine revision 1, and this engine plays other years"):
        gridclock.runs("extend", run, years=BLOCK, workers=1)
    assert everything_of(run) == before


def test_a_corrected_result_is_named():
    gridclock.simulate(TWO_TIES, years=20)
    as_first_release(1)
    rewrite(tables.blocks.c.yearly, lambda yearly: yearly | {"eens_mwh": yearly["eens_mwh"] * 4.3 / 1.1})
    assert "which loads a tie of limited capacity brings back" in gridclock.runs("show", 1)["warnings"][0]
    assert "tie of limited capacity" in command("runs", "extend", 1, "--years", 5, code=2).stderr
    in_portuguese = command("runs", "extend", 1, "--years", 5, "--language", "pt", code=2).stderr
    assert "limitada restabelece; a escolha entre interligações" in in_portuguese


def test_a_changed_stream_is_noticed_even_without_a_new_revision(monkeypatch):
    run = finished()
    monkeypatch.setattr(streams, "_GOLDEN_GAMMA", streams._GOLDEN_GAMMA + 2)
    with pytest.raises(gridclock.InputError, match="random numbers or its rules differ"):
        gridclock.runs("extend", run, years=BLOCK, workers=1)


def test_a_run_gains_an_index_that_it_lacks():
    run = finished()
    for column in (tables.blocks.c.yearly, tables.runs.c.totals, tables.runs.c.whole_totals):
        rewrite(column, lambda arrays: {key: values for key, values in arrays.items() if "celid" not in key})
    gridclock.runs("extend", run, years=BLOCK, workers=1)
    assert_as_undisturbed(run)


def test_a_cancelled_extension_leaves_the_run_finished():
    run, database = finished(), Database()
    before = everything_of(run)
    queue_more_years(database, run, BLOCK)
    cancel_run(database, run)
    assert everything_of(run) == before

    def cancel(years, _share):
        if years == 4 * BLOCK:
            cancel_run(database, run)

    with pytest.raises(gridclock.InputError, match="cancelled"):
        gridclock.runs("extend", run, years=9 * BLOCK, workers=1, progress=cancel)
    assert read_run(database, run).years == 4 * BLOCK
    assert_as_undisturbed(run)


@pytest.mark.parametrize("value", ["'{\"a\": '", "'[1]'", "'{}'", "x'00ff10'"])
@pytest.mark.parametrize(
    ("table", "column", "arguments"),
    [
        ("runs", "plan", "runs list"),
        ("runs", "created", "runs list"),
        ("runs", "years", "runs show 1"),
        ("runs", "summary", "runs show 1"),
        ("runs", "totals", "runs extend 1 --years 5"),
        ("run_scenarios", "scenario", "export 1 loads"),
        ("blocks", "yearly", "export 1 years"),
        ("blocks", "yearly", "runs extend 1 --years 5"),
        ("histories", "data", "export 1 events"),
    ],
)
def test_a_damaged_value_gets_a_message_and_its_run_can_be_deleted(table, column, arguments, value):
    gridclock.simulate(TWO_TIES, years=2)
    execute(f"UPDATE {table} SET {column} = {value}")
    assert "damaged" in command(*arguments.split(), code=2).stderr
    assert gridclock.runs("delete", 1) == {"runs": []}


@pytest.mark.parametrize(("column", "value"), [("result", "[3]"), ("result", "{"), ("request", "7"), ("scenario", "7")])
def test_a_damaged_study_gets_a_message_and_can_be_deleted(column, value):
    gridclock.analyze(TWO_TIES, store=True)
    execute(f"UPDATE studies SET {column} = '{value}'")
    with pytest.raises(gridclock.InputError, match=r"Study 1 in the database .* is damaged"):
        gridclock.studies("show", 1)
    assert gridclock.studies("delete", 1) == {"studies": []}
