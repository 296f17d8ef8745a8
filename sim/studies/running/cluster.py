"""Runs numbered blocks on a Dask cluster. Nothing else imports Dask."""

import hashlib
import logging
import pickle
import sys
import threading
import time
import warnings
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from sim.model.allocation import collector_paused
from sim.model.messages import Message
from sim.studies.running.workers import Result, Task, WorkersLost

CONNECT_SECONDS = 10.0
WITHOUT_WORKERS_SECONDS = 60.0
_LOOK_SECONDS = 1.0
_of_thread = threading.local()


@dataclass(frozen=True)
class Cluster:
    address: str
    """Of a Dask scheduler."""
    most_blocks: int | None = None
    """How many may be under way at once. By default, enough to keep every worker busy."""


def map_on_cluster(
    work: Callable[[Task], Result], tasks: Iterable[Task], cluster: Cluster
) -> Generator[Result, None, None]:
    """Dask plays again the blocks of a worker that dies. Closing the generator withdraws those under way."""
    from distributed import Client, KilledWorker

    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)  # What matters to the user is raised below.
    try:
        client = Client(cluster.address, timeout=CONNECT_SECONDS, set_as_default=False, name="gridclock")
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise WorkersLost(
            Message("The Dask scheduler at {0} cannot be reached ({1}).", cluster.address, error)
        ) from None
    try:
        yield from _in_order(client, work, tasks, cluster)
    except KilledWorker:
        raise WorkersLost("One block ended several of the cluster's workers, perhaps for lack of memory.") from None
    except ImportError as error:
        raise WorkersLost(Message("A worker of the cluster lacks gridclock or what it needs ({0}).", error)) from None
    except (OSError, CancelledError):
        raise WorkersLost(Message("The Dask scheduler at {0} was lost.", cluster.address)) from None
    except Exception:
        if client.status == "running":
            raise
        raise WorkersLost(Message("The Dask scheduler at {0} was lost.", cluster.address)) from None
    finally:
        client.close()


def _in_order(
    client: Any, work: Callable[[Task], Result], tasks: Iterable[Task], cluster: Cluster
) -> Generator[Result, None, None]:
    def play(*arguments: Any) -> Any:
        """A nested function travels whole, so the scheduler needs no gridclock."""
        from sim.studies.running.cluster import play_task

        return play_task(*arguments)

    name = f"gridclock-{uuid4().hex}"
    with warnings.catch_warnings(action="ignore"):  # Dask would rather have large data scattered.
        # Scattered data dies with its worker. A task's result is made again.
        packed = client.submit(bytes, zlib.compress(pickle.dumps(work), 1), key=name)
    numbered, under_way = enumerate(tasks), deque[Any]()
    threads, looked, had_workers = 0, -_LOOK_SECONDS, time.monotonic()
    while True:
        if (now := time.monotonic()) - looked >= _LOOK_SECONDS:
            threads, looked = sum(client.nthreads().values()), now
            had_workers = now if threads else had_workers
            if now - had_workers > WITHOUT_WORKERS_SECONDS:
                raise WorkersLost(Message("The Dask scheduler at {0} has no workers.", cluster.address))
        for number, task in islice(numbered, max((cluster.most_blocks or 2 * threads or 1) - len(under_way), 0)):
            arguments = (name, fingerprint(), packed, pickle.dumps(task))
            under_way.append(client.submit(play, *arguments, key=f"{name}-{number}", priority=-number))
        if not under_way:
            return
        try:
            # The limit covers fetching a result too, and that waits for ever where its worker has just died.
            result = under_way[0].result(timeout=WITHOUT_WORKERS_SECONDS if under_way[0].done() else _LOOK_SECONDS)
        except TimeoutError:
            continue
        under_way.popleft()
        yield pickle.loads(result)


@collector_paused()
def play_task(name: str, expected: str, packed: bytes, task: bytes) -> bytes:
    """On a worker. Each thread keeps an engine of its own from block to block."""
    if fingerprint() != expected:
        raise WorkersLost(
            Message(
                "A worker of the cluster has {0}, but this machine has {1}. Their years could differ. Install"
                " the same versions everywhere.",
                fingerprint(),
                expected,
            )
        )
    if getattr(_of_thread, "name", None) != name:
        _of_thread.work, _of_thread.name = pickle.loads(zlib.decompress(packed)), name
    return pickle.dumps(_of_thread.work(pickle.loads(task)))


@cache
def fingerprint() -> str:
    """Of all that decides what a seed plays. Feature releases of Python and NumPy may round sums differently."""
    import numpy as np
    import simpy

    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for path in sorted(root.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    python, numpy = (".".join(version.split(".")[:2]) for version in (sys.version, np.__version__))
    return Message(
        "gridclock build {0}, Python {1}, NumPy {2} and SimPy {3}",
        digest.hexdigest()[:8],
        python,
        numpy,
        simpy.__version__,
    )
