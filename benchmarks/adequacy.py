"""Generation and composite adequacy."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure, simulation
from sim.formats.cases import open_case


def changes_a_year(case: str) -> float:
    """Each failure and each repair, as the failure data imply."""
    system = open_case(case)
    return sum(2 / (1 / cause.failures_per_year + cause.repair_hours / system.year_hours) for cause in system.causes)


def reliability_test_system(_: Path) -> Iterator[Figure]:
    timeouts, alone, _run = simulation("ieee-rts-79-generation", 5000)
    changes = 5000 * changes_a_year("ieee-rts-79-generation")
    yield Figure("ieee-rts-79-generation: bare timeouts per change of state", timeouts / changes, 10)
    yield Figure("ieee-rts-79-generation: years per second", 5000 / alone)
    _timeouts, composite, _run = simulation("ieee-rts-79", 2000)
    yield Figure("ieee-rts-79: a year over a year of generation alone", (composite / 2000) / (alone / 5000), 15)
    yield Figure("ieee-rts-79: years per second", 2000 / composite)


BENCHMARKS = (reliability_test_system,)
