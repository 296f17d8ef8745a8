"""Clocks and baselines."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import simpy

import gridclock


class Figure(NamedTuple):
    name: str
    value: float
    goal: float | None = None
    """The most that it may be."""
    least: float | None = None


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def bare_timeout() -> float:
    """Seconds for one timeout of a process that does nothing else."""

    def wait(env: simpy.Environment) -> Iterator[simpy.Event]:
        for _ in range(300_000):
            yield env.timeout(1)

    def once() -> None:
        env = simpy.Environment()
        env.process(wait(env))
        env.run()

    return min(seconds(once) for _ in range(3)) / 300_000


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole command."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, "-m", "gridclock", *map(str, arguments)], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"gridclock {arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def simulation(case: str, years: int) -> tuple[float, float, int]:
    """Bare timeouts for a whole stored run on one worker, its seconds, and its number."""
    gridclock.simulate(case, years=1)  # Imports and migrations are not the run's cost.
    before, result = bare_timeout(), dict[str, Any]()
    elapsed = seconds(lambda: result.update(gridclock.simulate(case, years=years, workers=1)))
    return elapsed / ((before + bare_timeout()) / 2), elapsed, result["run"]
