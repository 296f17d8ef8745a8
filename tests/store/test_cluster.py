"""A real Dask scheduler and worker processes."""

import socket
import threading

import pytest
from distributed import Client

import gridclock
from sim.studies.running import cluster as cluster_module
from sim.studies.running.cluster import Cluster
from store.database import Database
from store.limits import Limits
from store.queue import serving
from store.running import start_run
from store.runs import read_run
from tests.clusters import cluster
from tests.stored import BLOCK, assert_as_undisturbed, only_on, printed_by, queue_short_blocks, wait_for

pytestmark = only_on("sqlite")


def test_a_cluster_gives_the_local_result_whatever_dies(tmp_path, monkeypatch):
    with cluster(2, tmp_path) as (address, (scheduler, first, second)):
        run = queue_short_blocks(10 * BLOCK + 30)
        gridclock.runs("resume", run, scheduler=address, progress=lambda years, _: years == 2 * BLOCK and first.kill())
        assert first.wait() == -9
        assert_as_undisturbed(run)

        printed = printed_by("simulate", "salvador", "--years", 10, "--scheduler", address)
        assert printed["loads"] == gridclock.simulate("salvador", years=10)["loads"]

        for study, arguments, options in (
            (gridclock.explain, ["meg-example-1"], {"years": 5}),
            (gridclock.sweep, ["meg-example-1", "defaults.switching_hours", [1]], {"years": 5}),
            (gridclock.compare, ["meg-example-1", "meg-example-1"], {"years": 5}),
            (gridclock.sags, ["sag-study"], {"years": 2}),
            (gridclock.contingencies, ["three-bus"], {}),
        ):
            seen = tasks_done(address)
            assert study(*arguments, **options, scheduler=address) == study(*arguments, **options, workers=1)
            assert tasks_done(address) > seen

        database, seen = Database(limits=Limits(workers=Cluster(address))), tasks_done(address)
        with serving(database):
            start_run(database, run := queue_short_blocks(3 * BLOCK))
            wait_for(lambda: not read_run(database, run).active)
        assert tasks_done(address) >= seen + 3
        assert_as_undisturbed(run)

        with monkeypatch.context() as other_version:
            other_version.setattr(cluster_module, "fingerprint", lambda: "another build")
            with pytest.raises(gridclock.InputError, match="this machine has another build"):
                gridclock.simulate("rbts-bus2", years=10, scheduler=address)

        monkeypatch.setattr(cluster_module, "WITHOUT_WORKERS_SECONDS", 2)
        run = queue_short_blocks(10 * BLOCK)
        with pytest.raises(gridclock.InputError, match="has no workers"):
            gridclock.runs("resume", run, scheduler=address, progress=lambda *_: second.kill())

        monkeypatch.setattr(cluster_module, "WITHOUT_WORKERS_SECONDS", 60)
        monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 2)
        threading.Timer(1.5, scheduler.kill).start()
        with pytest.raises(gridclock.InputError, match=r"was lost|cannot be reached"):
            gridclock.runs("resume", run, scheduler=address)
    stopped = read_run(Database(), run)
    assert (stopped.status, stopped.years >= BLOCK) == ("interrupted", True)
    gridclock.runs("resume", run, workers=1)
    assert_as_undisturbed(run)


def tasks_done(address):
    with Client(address, set_as_default=False) as client:
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_scheduler_that_is_not_there_leaves_a_run_to_resume(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(gridclock.InputError, match=r"cannot be reached.*runs resume 1"):
            gridclock.simulate("rbts-bus2", years=10, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert gridclock.runs("resume", 1)["status"] == "finished"
    for address in ("", "127.0.0.1", "http://127.0.0.1:0"):
        with pytest.raises(gridclock.InputError, match="must be a Dask scheduler's address"):
            gridclock.simulate("rbts-bus2", years=10, scheduler=address)
