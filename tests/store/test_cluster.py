"""A real Dask scheduler and worker processes."""

import json
import socket
import subprocess

import psutil
import pytest

import gridclock
from sim.formats.cases import open_case
from sim.studies import cluster as cluster_module
from sim.studies.pool import Cluster
from store.database import Database
from store.limits import Limits
from store.queue import serving
from store.running import start_new_run
from store.runs import read_run
from tests.clusters import cluster
from tests.stored import BLOCK, COMMAND, assert_as_undisturbed, only_on, queue_short_blocks, wait_for

pytestmark = only_on("sqlite")


def test_a_cluster_gives_the_local_result_whatever_dies(tmp_path, monkeypatch):
    with cluster(2, tmp_path) as (address, (scheduler, first, second)):
        run = queue_short_blocks(10 * BLOCK + 30)
        gridclock.runs("resume", run, scheduler=address, progress=lambda years, _: years == 2 * BLOCK and first.kill())
        assert first.wait() == -9
        assert_as_undisturbed(run)

        command = [*COMMAND, "simulate", "storm-city", "--years", "10", "--scheduler", address, "--json"]
        printed = subprocess.run(command, capture_output=True, check=True).stdout
        assert json.loads(printed)["loads"] == gridclock.simulate("storm-city", years=10)["loads"]

        with monkeypatch.context() as other_version:
            other_version.setattr(cluster_module, "fingerprint", lambda: "another build")
            with pytest.raises(gridclock.InputError, match="this machine has another build"):
                gridclock.simulate("rbts-bus2", years=10, scheduler=address)

        monkeypatch.setattr(cluster_module, "WITHOUT_WORKERS_SECONDS", 0.5)
        run = queue_short_blocks(10 * BLOCK)
        with pytest.raises(gridclock.InputError, match="has no workers"):
            gridclock.runs("resume", run, scheduler=address, progress=lambda *_: second.kill())
        stopped = read_run(Database(), run)
        assert (stopped.status, stopped.years >= BLOCK) == ("interrupted", True)

        # A server's job goes to the cluster too: with no worker there, it plays nothing, and ends with the scheduler.
        database = Database(limits=Limits(workers=Cluster(address)))
        with serving(database):
            run = start_new_run(database, open_case("rbts-bus2"), "rbts-bus2", 10)
            wait_for(lambda: clients_of(scheduler))
            scheduler.kill()
            wait_for(lambda: not read_run(database, run).active)
        stopped = read_run(database, run)
        assert (stopped.status, stopped.years) == ("interrupted", 0)
        assert f"scheduler at {address}" in stopped.message


def clients_of(scheduler):
    return [own for own in psutil.Process(scheduler.pid).net_connections() if own.status == "ESTABLISHED"]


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
