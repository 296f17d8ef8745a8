"""Failure data from outage records."""

from datetime import date
from pathlib import Path
from typing import Any

from gridclock._api import Location


def estimate(
    case: Location,
    log: Location,
    *,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    day_first: bool | None = None,
    time_zone: str | None = None,
    skip_unknown: bool = False,
    output: Location | None = None,
) -> dict[str, Any]:
    """Estimates failure rates, repair times and adverse shares by type from a log of outages.

    `start` and `end` are the first and last year or day that the log covers. `output` writes the scenario with the
    estimates and the recorded years.
    """
    from sim.formats.cases import open_case
    from sim.formats.converting import write_scenario
    from sim.formats.text import noting_files
    from sim.model.problems import Findings
    from sim.studies import records

    since, until = (None if edge is None else str(edge) for edge in (start, end))
    with noting_files() as sources:
        system = open_case(case)
        result, fitted = records.estimate(
            system, Path(log), records.Reading(since, until, day_first, time_zone, skip_unknown)
        )
    findings = Findings(str(output))
    if output is not None:
        write_scenario(fitted.document, output, sources, findings)
    warnings = [*system.warnings, *result["warnings"], *map(str, findings.warnings)]
    return {**result, "output": None if output is None else str(output), "warnings": warnings}
