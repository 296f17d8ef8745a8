"""Runs numbered blocks, here, in worker processes or on a cluster, and hands their results back in order."""

import re
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextvars import ContextVar
from functools import partial
from importlib.util import find_spec
from itertools import chain, islice
from typing import Any

from sim.model.allocation import collector_paused
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.studies.running.cluster import Cluster, map_on_cluster
from sim.studies.running.workers import Result, Task, WorkerDied, WorkersLost, worker_pool

# Starting workers takes about this long, so a run that names no number of them begins without.
_WORTH_A_POOL_SECONDS = 1.0
_MOST_WORKERS = 1024
_SCHEDULER = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{1,5}")


Workers = int | Cluster | None
"""Where blocks are played."""
usual_workers: ContextVar[Workers] = ContextVar("usual_workers", default=None)
"""What stands for None. A server sets it for the work that it takes on."""
Report = Callable[[int, float], None]
"""Is told the years done, and their share of the whole."""


def choose_workers(workers: int | None, scheduler: str | None) -> Workers:
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError(Message("workers is {0}, but must be a whole number from 1 to {1}.", workers, _MOST_WORKERS))
    if scheduler is None:
        return workers
    if not (isinstance(scheduler, str) and _SCHEDULER.fullmatch(scheduler)):
        raise InputError(
            Message("scheduler is '{0}', but must be a Dask scheduler's address, as in tcp://host:8786.", scheduler)
        )
    if find_spec("distributed") is None:
        raise InputError("A cluster needs the package Dask. Install it with: pip install 'dask[distributed]'")
    return Cluster(scheduler, workers)


def map_in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], workers: Workers
) -> Generator[Result, None, None]:
    """`work` is sent to each worker once. Closing the generator stops the workers."""
    workers = workers or usual_workers.get()
    if isinstance(workers, Cluster):
        return map_on_cluster(work, tasks, workers)
    return _map_here(work, tasks, workers)


def _map_here(
    work: Callable[[Task], Result], tasks: Iterable[Task], workers: int | None
) -> Generator[Result, None, None]:
    from loky import cpu_count

    here = partial(_do, work)
    remaining, started = iter(tasks), time.monotonic()
    count = workers or cpu_count()
    if workers is None or count == 1:
        for task in remaining:
            yield here(task)
            if count > 1 and time.monotonic() - started > _WORTH_A_POOL_SECONDS:
                break
    first = list(islice(remaining, count))
    if len(first) < 2:
        yield from map(here, first)
        return
    try:
        with worker_pool(here, len(first)) as submit:
            under_way: deque[Any] = deque()
            for task in chain(first, remaining):
                under_way.append(submit(task))
                if len(under_way) > len(first) + 1:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
    except WorkerDied:
        raise WorkersLost(
            "A worker process died, perhaps for lack of memory. The years finished so far are kept."
        ) from None


@collector_paused()
def _do(work: Callable[[Task], Result], task: Task) -> Result:
    return work(task)
