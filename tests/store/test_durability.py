"""Runs that are killed, locked out, short of disk or extended end as undisturbed ones do."""

import resource
import signal
import subprocess
from contextlib import ExitStack, contextmanager

import psutil
import pytest
import sqlalchemy as sa

import gridclock
from store import database as database_module
from store import owners, tables
from store.continuing import queue_again, queue_more_years
from store.database import Database
from store.jobs import Job, Withdrawn
from store.runs import cancel_run, read_run
from tests.stored import (
    BLOCK,
    COMMAND,
    ENDLESS,
    assert_as_undisturbed,
    everything_of,
    execute,
    gone,
    only_on,
    printed_by,
    queue_short_blocks,
    shorten,
    wait_for,
)


@contextmanager
def running(run, workers):
    process = psutil.Popen(
        [*COMMAND, "runs", "resume", str(run), "--workers", str(workers)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it ignored.
    )
    try:
        database = Database()
        wait_for(lambda: read_run(database, run).years)
        yield process
    finally:
        if process.poll() is None:
            process.kill()
            process.communicate()


def kill_a_worker(process):
    next(child for child in process.children() if "popen_loky" in " ".join(child.cmdline())).kill()


STOPS = {
    "kill": psutil.Popen.kill,
    "ctrl-c": lambda process: process.send_signal(signal.SIGINT),
    "dead worker": kill_a_worker,
}


@pytest.mark.parametrize(
    ("database_url", "how", "workers", "said"),
    [
        ("sqlite", "kill", 2, ""),
        ("sqlite", "ctrl-c", 1, "`gridclock runs resume 1` finishes it"),
        ("sqlite", "dead worker", 2, "A worker process died"),
        ("postgresql", "kill", 1, ""),
    ],
    indirect=["database_url"],
)
def test_a_stopped_run_resumes_to_the_result_of_an_undisturbed_one(how, workers, said):
    with running(queue_short_blocks(ENDLESS), workers) as process:
        with pytest.raises(gridclock.InputError, match="still running"):
            gridclock.runs("resume", 1)
        children, seen = process.children(recursive=True), read_run(Database(), 1).years
        STOPS[how](process)
        told = process.communicate(timeout=120)[1]
    assert said in told
    assert "Traceback" not in told
    wait_for(lambda: all(map(gone, children)))
    stopped = gridclock.runs("show", 1)
    assert (stopped["status"], stopped["stopped_by"]) == ("interrupted", None)
    assert stopped["years"] >= seen
    shorten(1)
    gridclock.runs("resume", 1, workers=1)
    assert_as_undisturbed(1)


def after_two_blocks(action):
    return lambda years, _share: years == 2 * BLOCK and action()


def assert_whole_and_resumable(run, status="interrupted"):
    stopped = read_run(Database(), run)
    assert (stopped.status, stopped.years) == (status, 2 * BLOCK)
    assert execute("SELECT count(*) FROM blocks") == [(2,)]
    gridclock.runs("resume", run, workers=1)
    assert_as_undisturbed(run)


def test_a_cancelled_run_stops_and_keeps_its_years():
    run = queue_short_blocks(4 * BLOCK)
    with pytest.raises(gridclock.InputError, match="was cancelled"):
        gridclock.runs("resume", run, workers=1, progress=after_two_blocks(lambda: gridclock.runs("cancel", run)))
    assert_whole_and_resumable(run, "cancelled")


def test_a_locked_database_gives_a_clear_error_and_stays_whole(monkeypatch):
    monkeypatch.setattr(database_module, "LOCK_SECONDS", 0.2)
    run = queue_short_blocks(4 * BLOCK)
    with ExitStack() as other_program:
        lock = after_two_blocks(lambda: other_program.enter_context(Database().writing()))
        with pytest.raises(gridclock.InputError, match=r"is locked by another program.*runs resume 1"):
            gridclock.runs("resume", run, workers=1, progress=lock)
    assert_whole_and_resumable(run)


@only_on("sqlite")
def test_a_full_disk_gives_a_clear_error_and_leaves_the_file_whole():
    run, path, before = queue_short_blocks(4 * BLOCK), Database().path, resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill():
        with Database().own_connection() as connection:
            connection.exec_driver_sql("VACUUM")  # No free page is left inside the file.
        resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size, before[1]))

    try:
        with pytest.raises(gridclock.InputError, match="disk is full"):
            gridclock.runs("resume", run, workers=1, progress=after_two_blocks(fill))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert execute("PRAGMA integrity_check") == [("ok",)]
    assert_whole_and_resumable(run)


@only_on("sqlite")
def test_a_disk_that_fails_halfway_through_a_write_stops_readers_too_and_loses_nothing():
    """A reader must first undo the half that was written, and that is a write."""
    run, database, before = queue_short_blocks(4 * BLOCK), Database(), resource.getrlimit(resource.RLIMIT_FSIZE)

    def write_half():
        with database.writing() as connection:
            connection.exec_driver_sql("PRAGMA cache_size = 1")  # Pages reach the file before the commit.
            connection.execute(sa.update(tables.runs).values(years=1, message="half" * 50_000))
            resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))

    try:
        with pytest.raises(gridclock.InputError, match="disk is full or failing"):
            gridclock.runs("resume", run, workers=1, progress=after_two_blocks(write_half))
        with pytest.raises(gridclock.InputError, match="disk is full or failing"):
            gridclock.runs()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert execute("PRAGMA integrity_check") == [("ok",)]
    assert_whole_and_resumable(run)


@only_on("postgresql")
def test_a_full_disk_under_postgresql_gives_a_clear_error_and_loses_no_block(postgres):
    run = queue_short_blocks(4 * BLOCK)
    with ExitStack() as disk:
        fill = after_two_blocks(lambda: disk.enter_context(postgres.disk_full(Database().url.database)))
        with pytest.raises(gridclock.InputError, match=r"disk is full.*runs resume 1"):
            gridclock.runs("resume", run, workers=1, progress=fill)
    assert "No space left on device" in (postgres.folder / "log").read_text()
    assert_whole_and_resumable(run)


@only_on("postgresql")
def test_a_crash_of_postgresql_loses_no_block(postgres):
    run = queue_short_blocks(4 * BLOCK)
    try:
        with pytest.raises(gridclock.InputError, match=r"cannot be used.*runs resume 1"):
            gridclock.runs("resume", run, workers=1, progress=after_two_blocks(lambda: postgres.control("stop")))
    finally:
        postgres.control("start")
    assert_whole_and_resumable(run)


@only_on("postgresql")
def test_a_run_outlives_a_quick_restart_of_postgresql(postgres, monkeypatch):
    run, seen = queue_short_blocks(4 * BLOCK), []

    def look(years, _share):
        if years == BLOCK:
            postgres.control("restart")
        with monkeypatch.context() as as_another_process:
            as_another_process.setattr(owners, "_held", set())
            seen.append(read_run(Database(), run).status)

    gridclock.runs("resume", run, workers=1, progress=look)
    assert seen == ["interrupted", "running", "running", "running"]
    assert_as_undisturbed(run)


@only_on("postgresql")
def test_an_owner_on_another_machine_is_there_exactly_as_long_as_its_connection():
    database = Database()
    run = queue_short_blocks(BLOCK)
    with database.own_connection() as other_machine:
        other_machine.exec_driver_sql("SELECT pg_advisory_lock(77)")
        execute("UPDATE runs SET status = 'running', owner = '4000000 1.00 another-machine 77'")
        with pytest.raises(gridclock.InputError, match="still running"):
            gridclock.runs("resume", run)
    wait_for(lambda: read_run(database, run).status == "interrupted")
    assert gridclock.runs("resume", run)["status"] == "finished"


@only_on("sqlite")
def test_a_file_copied_from_another_machine_in_mid_run_resumes():
    run = queue_short_blocks(BLOCK)
    execute("UPDATE runs SET status = 'running', owner = '4000000 1.00 another-machine'")
    assert gridclock.runs("resume", run)["status"] == "finished"


@only_on("sqlite")
def test_after_a_restart_of_the_machine_a_process_with_the_same_number_and_start_is_not_the_owner(monkeypatch):
    run = queue_short_blocks(BLOCK)
    execute("UPDATE runs SET status = 'running'")
    assert read_run(Database(), run).status == "running"
    monkeypatch.setattr(owners, "_boot", lambda: "boot:the-next-one")
    assert read_run(Database(), run).status == "interrupted"


def test_an_owner_that_was_replaced_can_write_no_more():
    database, run = Database(), queue_short_blocks(BLOCK)
    with (first := Job(database, tables.runs, run)).claimed():
        cancel_run(database, run)
        queue_again(database, run)
        with (second := Job(database, tables.runs, run)).claimed():
            second.report(0, 0.25)
            with pytest.raises(Withdrawn):
                first.report(0, 0.75)
    assert read_run(database, run).share_done == 0.25


@pytest.mark.parametrize("steps", [(2 * BLOCK, BLOCK), (20, 25, 2 * BLOCK, 5)])
def test_an_extended_run_equals_one_that_had_all_its_years_from_the_start(steps):
    run = queue_short_blocks(steps[0])
    gridclock.runs("resume", run, workers=1)
    for years in steps[1:]:
        extended = gridclock.runs("extend", run, years=years, workers=1)
    assert extended["years"] == sum(steps)
    assert_as_undisturbed(run)


@only_on("sqlite")
def test_extending_replays_only_the_last_block_unless_the_run_is_of_an_older_format():
    for older, expected in ((False, [3 * BLOCK]), (True, [BLOCK, 2 * BLOCK, 3 * BLOCK])):
        run, played = queue_short_blocks(2 * BLOCK + 70), []
        gridclock.runs("resume", run, workers=1)
        if older:
            execute("UPDATE runs SET whole_totals = NULL")
        gridclock.runs(
            "extend", run, years=BLOCK - 70, workers=1, progress=lambda years, _, to=played: to.append(years)
        )
        assert played == expected
        assert_as_undisturbed(run)


@only_on("sqlite")
def test_a_cancelled_extension_keeps_every_year():
    run = queue_short_blocks(BLOCK + 70)
    gridclock.runs("resume", run, workers=1)
    _, *tables_before = everything_of(run)
    replayed = gridclock.export(run, "interruptions", all_years=True)
    queue_more_years(Database(), run, 500)
    gridclock.runs("cancel", run)
    shown, *tables_after = everything_of(run)
    assert (shown["years"], shown["stopped_by"], tables_after) == (BLOCK + 70, "years", tables_before)
    assert f"extension to {BLOCK + 570:,} years was cancelled" in read_run(Database(), run).message
    assert gridclock.export(run, "interruptions", all_years=True) == replayed


@only_on("sqlite")
def test_the_command_extends_a_run_that_stopped_by_precision_and_drops_its_explanation(tmp_path):
    (case := tmp_path / "line.yaml").write_text(
        "sources: [{id: S, node: A}]\n"
        "branches: [{id: L, from: A, to: B, failures_per_year: 0.2, repair_hours: 3}]\n"
        "loads: [{id: P, node: B, customers: 1, average_kw: 1}]"
    )
    done = gridclock.simulate(case, precision=0.9, workers=1)
    execute("INSERT INTO explanations (id, status, owner, message, share_done) VALUES (1, 'finished', '', '', 1)")
    extended = printed_by("runs", "extend", 1, "--years", 7)
    assert (done["stopped_by"], extended["stopped_by"], extended["years"]) == ("precision", "years", done["years"] + 7)
    assert extended["system"] == gridclock.simulate(case, years=extended["years"], workers=1)["system"]
    assert execute("SELECT * FROM explanations") == []


def test_what_cannot_be_extended_is_refused():
    run = queue_short_blocks(10)
    with pytest.raises(gridclock.InputError, match="not finished"):
        gridclock.runs("extend", run, years=5)
    gridclock.runs("resume", run)
    for years, message in ((None, "years to add"), (0, "years to add"), (10**8, "at most 100,000,000")):
        with pytest.raises(gridclock.InputError, match=message):
            gridclock.runs("extend", run, years=years)
    assert read_run(Database(), run).status == "finished"
