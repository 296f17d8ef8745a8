"""Jobs wait in the database, and start in turn."""

from contextlib import suppress
from dataclasses import replace

import psutil
import pytest

import gridclock
from sim.formats.cases import open_case
from sim.studies.declaring import Subject
from sim.studies.requests.sweep import Sweep
from store import processes, queue
from store.continuing import queue_again, queue_more_years
from store.database import Database
from store.explanations import start_explanation
from store.limits import Limits, QueueFull
from store.running import start_new_run, start_run
from store.runs import cancel_run, list_runs, read_run
from store.studies import read_study, start_study
from tests.postgres import PASSWORD
from tests.stored import ENDLESS, assert_as_undisturbed, gone, only_on, queue_short_blocks, shorten, wait_for

SWEEP = Sweep(field="defaults.switching_hours", values=[1, 2], years=5)


def job_processes():
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.NoSuchProcess):  # It can end at any moment.
            if "store.worker" in child.cmdline():
                found.append(child)
    return found


@only_on("postgresql")
def test_jobs_start_in_turn_as_others_die_or_finish():
    database, others = Database(limits=Limits(jobs=1, workers=1)), job_processes()
    with queue.serving(database):
        start_run(database, first := queue_short_blocks(ENDLESS))
        study = start_study(database, SWEEP, Subject([open_case("rbts-bus2")]))
        start_run(database, last := queue_short_blocks(ENDLESS))

        def statuses():
            return [
                job.status for job in (read_run(database, first), read_study(database, study), read_run(database, last))
            ]

        wait_for(lambda: read_run(database, first).years)
        assert statuses() == ["running", "queued", "queued"]
        [process] = set(job_processes()) - set(others)
        assert PASSWORD[:4] not in " ".join(process.cmdline())
        process.kill()
        wait_for(lambda: read_run(database, last).status == "running")
        assert statuses() == ["interrupted", "finished", "running"]
        assert "process ended" in read_run(database, first).message
        [process] = wait_for(lambda: set(job_processes()) - set(others))
        cancel_run(database, last)
        wait_for(lambda: gone(process))
    assert statuses() == ["interrupted", "finished", "cancelled"]


@only_on("sqlite")
@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="Only Linux can limit another process's files.")
def test_a_server_tells_of_a_full_disk_and_leaves_its_runs_to_resume_when_it_stops(caplog):
    database, others = Database(limits=Limits(jobs=1, workers=1)), job_processes()
    before = psutil.Process().rlimit(psutil.RLIMIT_FSIZE)
    with queue.serving(database):
        start_run(database, run := queue_short_blocks(ENDLESS))
        wait_for(lambda: read_run(database, run).years)
        [process] = set(job_processes()) - set(others)
        try:
            # Between two commits. One cut short could not be undone under this limit, and would stop readers too.
            with database.writing():
                for member in (psutil.Process(), process):
                    member.rlimit(psutil.RLIMIT_FSIZE, (0, before[1]))
            wait_for(lambda: "disk is full" in caplog.text)
            wait_for(lambda: not read_run(database, run).active)
        finally:
            psutil.Process().rlimit(psutil.RLIMIT_FSIZE, before)
        assert "disk is full" in wait_for(lambda: read_run(database, run).message)
        queue_again(database, run)
        start_run(database, run)
        start_run(database, queue_short_blocks(10))
        [process] = wait_for(lambda: set(job_processes()) - set(others))
    wait_for(lambda: gone(process))
    assert [(listed.status, listed.message) for listed in list_runs(database)] == [("interrupted", ""), ("queued", "")]


@only_on("sqlite")
def test_a_service_manager_that_ends_a_job_just_before_its_server_leaves_the_next_job_queued(monkeypatch):
    monkeypatch.setattr(processes, "GRACE_SECONDS", 120)  # However slow this machine is.
    database, others = Database(limits=Limits(jobs=1, workers=2)), job_processes()
    with queue.serving(database):
        start_run(database, run := queue_short_blocks(ENDLESS))
        start_run(database, queue_short_blocks(10))
        wait_for(lambda: read_run(database, run).years)
        [process] = set(job_processes()) - set(others)
        workers = process.children()
        process.terminate()
        wait_for(lambda: not process.is_running() and all(map(gone, workers)))
    wait_for(lambda: not read_run(database, run).active)
    assert [(listed.status, listed.message) for listed in list_runs(database)] == [("interrupted", ""), ("queued", "")]
    shorten(run)
    gridclock.runs("resume", run, workers=1)
    assert_as_undisturbed(run)


def test_every_way_into_the_queue_is_capped():
    system, database = open_case("rbts-bus2"), Database(limits=Limits(jobs=0, queued=2, years=500))
    finished, stopped = gridclock.simulate("rbts-bus2", years=5)["run"], queue_short_blocks(10)
    cancel_run(database, stopped)
    for too_long in (
        lambda: start_new_run(database, system, "", 501),
        lambda: start_study(database, replace(SWEEP, years=501), Subject([system])),
        lambda: queue_more_years(database, finished, 496),
    ):
        with pytest.raises(gridclock.InputError, match="501 years, but at most 500"):
            too_long()
    until_precise = start_new_run(database, system, "")
    assert read_run(database, until_precise).plan.years == 500
    start_study(database, SWEEP, Subject([system]))
    before = gridclock.runs()
    for one_more in (
        lambda: start_new_run(database, system, "", 5),
        lambda: start_study(database, SWEEP, Subject([system])),
        lambda: start_explanation(database, finished),
        lambda: queue_again(database, stopped),
        lambda: queue_more_years(database, finished, 5),
    ):
        with pytest.raises(QueueFull, match="lets 2 runs and studies wait"):
            one_more()
    assert gridclock.runs() == before
    # With no server to take it, a waiting run can be finished from the terminal, and that makes room.
    assert gridclock.runs("resume", until_precise)["stopped_by"] == "cap"
    assert queue_again(database, stopped)
