"""Starts, watches and stops the process that carries out one job for a server."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

import psutil

from sim.model.messages import Message
from sim.studies.running.cluster import Cluster
from store.database import DiskFull, Locked, Unavailable
from store.jobs import Job
from store.owners import Ticket
from store.urls import in_full

EXIT_STATUSES: dict[type[Locked | DiskFull], int] = {Locked: 75, DiskFull: 74}
"""How a job's process tells its server of what it could not write to the database."""
GRACE_SECONDS = 3.0
_LOOK_SECONDS = 1.0
_SHORT_JOB_CPU_SECONDS = 8.0


def carry_out_apart(job: Job, ticket: Ticket, stop: threading.Event) -> str:
    """Returns when the process has ended, with the cause to give if the job has not recorded its own end."""
    try:
        process = _launch(job)
    except OSError as error:
        return _logged(job, Message("Its process could not be started: {0}.", error.strerror))
    _watch(process, job, ticket, stop)
    for kind, status in EXIT_STATUSES.items():
        if process.returncode == status:
            return _logged(job, str(kind(job.database.name)))
    return "" if stop.is_set() else "Its process ended before it was done. What was finished is kept."


def _logged(job: Job, cause: str) -> str:
    logging.getLogger("gridclock").error("Number %d of the %s stopped. %s", job.number, job.table.name, cause)
    return cause


def _launch(job: Job) -> "subprocess.Popen[bytes]":
    """`-P` keeps the working folder's files from shadowing our packages. No password is on the command line."""
    limits = job.database.limits
    cluster = limits.workers if isinstance(limits.workers, Cluster) else None
    order = {
        "table": job.table.name,
        "number": job.number,
        "owner": job.owner,
        "parent": os.getpid(),
        "years": limits.years,
        "workers": cluster.most_blocks if cluster else limits.workers,
        "scheduler": cluster and cluster.address,
    }
    # In a group of its own, Ctrl-C reaches it only through the server, which by then starts nothing new.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "store.worker", json.dumps(order)],
        env={**os.environ, "GRIDCLOCK_DB": in_full(job.database.url)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        **apart,
    )


def _watch(process: "subprocess.Popen[bytes]", job: Job, ticket: Ticket, stop: threading.Event) -> None:
    """Returns when the process has ended. One whose job was cancelled is stopped, even in the middle of a step."""
    long = False
    while not _ends_within(process, _LOOK_SECONDS) and not stop.is_set():
        long = long or _give_way_if_long(process.pid)
        ticket.renew()
        with suppress(Unavailable):
            if not job.goes_on():
                _ends_within(process, _LOOK_SECONDS)
                break
    if process.returncode == -signal.SIGTERM:
        stop.wait(GRACE_SECONDS)  # A service manager may be ending the server too. The next job must then stay queued.
    # The database undoes half a commit. An exception raised on an arbitrary line would be no cleaner, and can be lost.
    process.kill()
    process.wait()


def _give_way_if_long(pid: int) -> bool:
    """Somebody is waiting for a page or a short study, so those come before a job that has proved long."""
    with suppress(psutil.Error):
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
        if sum(process.cpu_times().user for process in family) > _SHORT_JOB_CPU_SECONDS:
            for member in family:
                # Only Windows has classes. Elsewhere, a server may have been started lower still.
                member.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or max(member.nice(), 5))
            return True
    return False


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None
