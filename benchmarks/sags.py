"""The sliding fault against OpenDSS."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Figure
from sim.formats.cases import open_case
from sim.model.schema.sag_fields import FAULT_TYPES
from sim.studies.voltage_sags.sags import SagStudy

_LINES_IN_OPENDSS = 15


def sliding_fault(_: Path) -> Iterator[Figure]:
    """Ours is the whole study, from the validated scenario to the result, with durations, trips and areas.

    OpenDSS only moves the fault, solves and hands over its voltages. Building its circuit is not counted.
    """
    from benchmarks.opendss_faults import Circuit

    ours, theirs = [], []
    for number in range(_LINES_IN_OPENDSS):
        system, start = open_case("sag-study"), time.process_time()
        study = SagStudy(system)
        study.by_formula()
        ours.append((time.process_time() - start) / study.sliding.solved)
        line = [row for row in system.scenario.branches if row.kind == "line"][number]
        circuit, start = Circuit(system.scenario, line.id), time.process_time()
        for kind in FAULT_TYPES:
            circuit.strike(kind)
            for step in range(100):
                circuit.move((step + 0.5) / 100)
                circuit.solve()
        theirs.append((time.process_time() - start) / (100 * len(FAULT_TYPES)))
    yield Figure(f"sag-study: microseconds for each of {study.sliding.solved:,} sliding faults", median(ours) * 1e6)
    yield Figure("sag-study: microseconds for each fault in OpenDSS", median(theirs) * 1e6)
    yield Figure("sag-study: times faster than OpenDSS", median(theirs) / median(ours), least=50)


BENCHMARKS = (sliding_fault,)
