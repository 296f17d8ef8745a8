"""Generation and composite adequacy."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import gridclock
from benchmarks.measuring import Figure, bare_timeout
from sim.formats.cases import open_case


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def seconds_a_year(case: str, years: int) -> float:
    """Of a whole stored run on one worker, with its histories."""
    gridclock.simulate(case, years=1)  # Imports, migrations and the formulas are not the run's cost.
    return cpu_seconds(lambda: gridclock.simulate(case, years=years, workers=1)) / years


def changes_a_year(case: str) -> float:
    """Each failure and each repair, as the failure data imply."""
    system = open_case(case)
    return sum(2 / (1 / cause.failures_per_year + cause.repair_hours / system.year_hours) for cause in system.causes)


def reliability_test_system(_: Path) -> Iterator[Figure]:
    before = bare_timeout()
    alone = seconds_a_year("ieee-rts-79-generation", 5000)
    timeouts = alone / changes_a_year("ieee-rts-79-generation") / ((before + bare_timeout()) / 2)
    yield Figure("ieee-rts-79-generation: bare timeouts per change of state", timeouts, 10)
    yield Figure("ieee-rts-79-generation: years per second", 1 / alone)
    composite = seconds_a_year("ieee-rts-79", 2000)
    yield Figure("ieee-rts-79: a year over a year of generation alone", composite / alone, 15)
    yield Figure("ieee-rts-79: years per second", 1 / composite)


BENCHMARKS = (reliability_test_system,)
