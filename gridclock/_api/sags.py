"""Voltage sags."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridclock._api import Location, Progress
from sim.studies.usual import PRECISION, TOLERANCE


def sags(
    case: Location,
    *,
    threshold: float | None = None,
    voltages: str | None = None,
    nodes: Sequence[str] = (),
    years: int | None = None,
    precision: float = PRECISION,
    tolerance: float = TOLERANCE,
    seed: int = 1,
    fixed_faults: bool = False,
    measured: Location | None = None,
    faults: Location | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Sags a year at each monitored node, or at `nodes`, by simulation and by the sliding fault.

    `threshold` and `voltages` default to the scenario's settings, and those to 0.9 and phase-to-neutral. `measured` is
    a file of yearly counts to judge, and `faults` a log of real faults whose sags are wanted.
    """
    from sim.electrical.faults.watch import with_settings
    from sim.formats.cases import open_case
    from sim.formats.sag_files import read_fault_log, read_measurements
    from sim.model.problems import Findings
    from sim.studies.pool import choose_workers
    from sim.studies.sag_log import judge_log
    from sim.studies.sags import SagStudy, Years

    chosen = choose_workers(workers, scheduler)
    system = with_settings(open_case(case), threshold, voltages)
    of_counts, of_log = Findings(str(measured)), Findings(str(faults))
    counts = [] if measured is None else read_measurements(Path(measured), system.scenario, of_counts)
    log = None if faults is None else read_fault_log(Path(faults), system.scenario, of_log)
    study = SagStudy(system, [nodes] if isinstance(nodes, str) else [str(node) for node in nodes], counts)
    judged = {"warnings": []} if log is None else judge_log(system, study.watch, log)
    result = study.simulated(Years(years, precision, tolerance, seed, fixed_faults), chosen, progress)
    warnings = [*result["warnings"], *map(str, of_counts.warnings + of_log.warnings), *judged.pop("warnings")]
    return result | {"log": judged or None, "warnings": list(dict.fromkeys(warnings))}
