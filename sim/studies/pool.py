"""Runs numbered blocks, here or in worker processes, and hands their results back in order."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

from sim.model.problems import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Starting workers takes about this long, so a run that names no number of them begins without.
_WORTH_A_POOL_SECONDS = 1.0
_MOST_WORKERS = 1024
Workers = int | None
"""Where blocks are played."""
Report = Callable[[int, float], None]
"""Is told the years done, and their share of the whole."""
_work: Callable[[Any], Any]


def check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= _MOST_WORKERS):
        raise InputError(f"workers is {workers}, but must be a whole number from 1 to {_MOST_WORKERS}.")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A block keeps almost all that it makes until it ends, so looking for garbage meanwhile only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def map_in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], workers: int | None
) -> Generator[Result, None, None]:
    """`work` is sent to each worker once. Closing the generator stops the workers."""
    from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

    here = _collector_paused()(work)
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
    # Unlike the standard pool, loky does not run the user's script again in each worker.
    pool = ProcessPoolExecutor(
        len(first), initializer=_start_worker, initargs=(work, os.getpid()), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        under_way: deque[Any] = deque()
        for task in chain(first, remaining):
            under_way.append(pool.submit(_do, task))
            if len(under_way) > len(first) + 1:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()
    except BrokenProcessPool:
        raise InputError(
            "A worker process died, perhaps for lack of memory. The years finished so far are kept."
        ) from None
    finally:
        pool.shutdown(wait=True, kill_workers=True)


def _start_worker(work: Callable[[Any], Any], parent: int) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C stops.
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)


@_collector_paused()
def _do(task: Any) -> Any:
    return _work(task)
