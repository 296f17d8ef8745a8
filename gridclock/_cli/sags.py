"""Commands: voltage sags."""

from pathlib import Path
from typing import Annotated

from typer import Option

import gridclock
from gridclock._cli.common import (
    Case,
    Db,
    Json,
    Precision,
    Scheduler,
    Seed,
    Tolerance,
    Workers,
    Years,
    app,
    print_result,
    progress_bar,
)
from sim.studies.usual import PRECISION, TOLERANCE


@app.command()
def sags(
    case: Case,
    threshold: Annotated[
        float | None, Option(help="A lower voltage, in pu, is a sag. Default: the scenario's, else 0.9.")
    ] = None,
    voltages: Annotated[
        str | None, Option(help="phase-to-neutral or phase-to-phase. Default: the scenario's, else the first.")
    ] = None,
    node: Annotated[list[str] | None, Option(help="Watch only this node. It may be repeated.")] = None,
    years: Years = None,
    precision: Precision = PRECISION,
    tolerance: Tolerance = TOLERANCE,
    seed: Seed = 1,
    fixed_faults: Annotated[
        bool, Option("--fixed-faults", help="The same number of faults every year. It understates the spread.")
    ] = False,
    measured: Annotated[Path | None, Option(metavar="FILE", help="Yearly counts to judge: node, year, sags.")] = None,
    faults: Annotated[
        Path | None, Option(metavar="FILE", help="A log of real faults: time, branch or node, position, type.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Count voltage sags, by the sliding fault and by simulation."""
    with progress_bar() as progress:
        result = gridclock.sags(
            case,
            threshold=threshold,
            voltages=voltages,
            nodes=node or (),
            years=years,
            precision=precision,
            tolerance=tolerance,
            seed=seed,
            fixed_faults=fixed_faults,
            measured=measured,
            faults=faults,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, "sags.print_sags", as_json)
