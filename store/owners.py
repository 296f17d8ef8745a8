"""Which process works on a job, and whether it is still there."""

import os
import socket
import sys
from typing import Literal

import psutil

Status = Literal["queued", "running", "finished", "cancelled", "interrupted", "failed"]
ACTIVE = ("queued", "running")


def owner_name(pid: int | None = None) -> str:
    """The start time tells a process from a later one with the same number."""
    process = psutil.Process(pid or os.getpid())
    # Linux counts it from the boot, so that setting the clock must not make a live process look like another.
    started = process.create_time() - (psutil.boot_time() if sys.platform == "linux" else 0)
    return f"{process.pid} {started:.2f} {socket.gethostname()}"


def true_status(status: Status, owner: str) -> Status:
    """A job whose process is gone was interrupted, whatever its row says."""
    if status not in ACTIVE:
        return status
    pid, started, host = owner.split(" ", 2)
    if host != socket.gethostname():
        return status
    try:
        same = abs(float(owner_name(int(pid)).split()[1]) - float(started)) < 2
        return status if same and psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE else "interrupted"
    except psutil.NoSuchProcess:
        return "interrupted"
    except psutil.AccessDenied:
        return status
