"""Worker processes on this machine, each with a pipe of its own.

Only the worker holds the far end, so its death ends the pipe. The executors of loky and of the standard library hold
both ends of theirs, and wait for ever on a worker that dies halfway through a message.
"""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, TypeVar

from sim.model.problems import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONFAULTHANDLER": "1"}


class WorkersLost(InputError):
    """The work stopped through no fault of its own, and can go on later."""


class WorkerDied(Exception):
    pass


@contextmanager
def worker_pool(work: Callable[[Any], Any], count: int) -> Iterator[Callable[[Any], Future[Any]]]:
    """Gives the function that hands a task to the first free worker. At the end, the workers are killed."""
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def ask(task: Any) -> Any:
        worker = idle.get()
        try:
            return worker.ask(task)
        finally:
            idle.put(worker)

    # Undone from the inside out: killing the workers frees the threads, and then no thread uses a pipe.
    with ExitStack() as pipes, ThreadPoolExecutor(count) as threads, ExitStack() as processes:
        packed = pickle.dumps(work)
        for _ in range(count):
            worker = _Worker(packed)
            pipes.enter_context(worker.pipe)
            processes.callback(worker.kill)
            idle.put(worker)
        del packed
        yield lambda task: threads.submit(ask, task)


class _Worker:
    def __init__(self, packed_work: bytes) -> None:
        # Unlike the standard library, loky does not run the user's script again in each process.
        from loky.backend import get_context

        context = get_context("loky")
        self.pipe, far_end = context.Pipe()
        self._unsent = [packed_work]
        self._process = context.Process(target=_serve, args=(far_end, os.getpid()), env=_ENVIRONMENT, daemon=True)
        with far_end, _deaf_from_birth():
            self._process.start()

    def ask(self, task: Any) -> Any:
        self._unsent.append(pickle.dumps(task))
        try:
            while self._unsent:
                self.pipe.send_bytes(self._unsent.pop(0))
            answer = self.pipe.recv_bytes()
        except (EOFError, OSError):
            raise WorkerDied from None
        value, trace = pickle.loads(answer)
        if trace:
            raise value from RuntimeError(trace)  # Pickling drops a traceback.
        return value

    def kill(self) -> None:
        import psutil

        if self._process.is_alive():  # loky's processes have no `kill`.
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self._process.pid).kill()
        self._process.join()


@contextmanager
def _deaf_from_birth() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. One that is still starting inherits it blocked, and stays quiet."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing.resource_tracker import ensure_running

    ensure_running()  # Starting this helper unblocks the signal, so it must not be left to loky.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C stops.
    die_with(parent)
    with suppress(EOFError, OSError):  # The parent is gone.
        work = pipe.recv()
        while True:
            pipe.send_bytes(_answer(work, pipe.recv()))


def _answer(work: Callable[[Any], Any], task: Any) -> bytes:
    try:
        return pickle.dumps((work(task), ""))
    except Exception as error:
        return pickle.dumps((error, traceback.format_exc()))


def die_with(parent: int) -> None:
    """Ends this process when that one is gone, however it went."""
    threading.Thread(target=_outlast_briefly, args=(parent,), daemon=True).start()


def _outlast_briefly(parent: int) -> None:
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
