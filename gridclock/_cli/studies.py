"""The commands that study a scenario's formulas and design."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import gridclock
from gridclock._cli.common import (
    Case,
    Db,
    Json,
    Precision,
    Scheduler,
    Seed,
    Workers,
    Years,
    app,
    database,
    print_result,
    progress_bar,
)
from sim.studies.usual import PRECISION


@app.command()
def scenarios(as_json: Json = False, db: Db = None) -> None:
    """List the bundled scenarios."""
    print_result(gridclock.scenarios(), "studies.print_scenarios", as_json)


@app.command()
def explain(
    case: Case,
    index: Annotated[str, Option(help="saifi, saidi, caidi, asai, maifi, eens_mwh or a cost.")] = "saidi",
    years: Years = None,
    precision: Precision = PRECISION,
    seed: Seed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Say which assumption makes the formula wrong, and by how much."""
    with progress_bar() as progress:
        result = gridclock.explain(
            case,
            index=index,
            years=years,
            precision=precision,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, "studies.print_explanation", as_json)


@app.command()
def fault_tree(
    case: Annotated[str, Argument(metavar="CASE_OR_XML", help="A scenario, or an Open-PSA file.")],
    load: Annotated[str | None, Option(help="For a scenario: the load that is lost. Default: all at once.")] = None,
    top: Annotated[str | None, Option(help="For a file with several top gates: the one to solve.")] = None,
    mission_hours: Annotated[float | None, Option(help="For a file: its mission time. Default: 8760.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Also write the tree as Open-PSA XML.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Solve a fault tree exactly."""
    print_result(
        gridclock.fault_tree(case, load=load, top=top, mission_hours=mission_hours, output=output),
        "studies.print_tree",
        as_json,
    )


@app.command()
def optimize(
    case: Case,
    switches: Annotated[int | None, Option(help="Exactly this many closed switches.")] = None,
    budget: Annotated[float | None, Option(help="The most that switches and generators may cost a year.")] = None,
    max_saidi: Annotated[float | None, Option(help="A ceiling on SAIDI, in hours.")] = None,
    from_ends_only: Annotated[bool, Option("--from-ends-only", help="Only at the 'from' ends of branches.")] = False,
    keep_existing: Annotated[bool, Option("--keep-existing", help="Only add to the switches there are.")] = False,
    time_limit: Annotated[float, Option(help="Seconds, after which the best so far is given with its gap.")] = 60,
    seed: Seed = 1,
    curve: Annotated[bool, Option("--curve", help="Also give cost against SAIDI, by number of switches.")] = False,
    check: Annotated[bool, Option("--check", help="Also simulate the result, and store that run.")] = False,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write the result as a scenario.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Place switches and mobile generators for the lowest total cost."""
    with progress_bar() as progress:
        result = gridclock.optimize(
            case,
            switches=switches,
            budget=budget,
            max_saidi=max_saidi,
            from_ends_only=from_ends_only,
            keep_existing=keep_existing,
            time_limit=time_limit,
            seed=seed,
            curve=curve,
            check=check,
            output=output,
            db=database(db),
            progress=progress,
        )
    print_result(result, "studies.print_optimum", as_json)


@app.command()
def sweep(
    case: Case,
    field: Annotated[str, Argument(metavar="FIELD", help="Such as crews, or mobile_generators.capacity_kw.")],
    values: Annotated[list[float], Argument(metavar="VALUE...")],
    scale: Annotated[bool, Option("--scale", help="The values multiply the field instead of replacing it.")] = False,
    years: Annotated[int | None, Option(help="Also simulate this many years at each value.")] = None,
    seed: Seed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Show how the indices change with one number."""
    with progress_bar() as progress:
        result = gridclock.sweep(
            case,
            field,
            values,
            scale=scale,
            years=years,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, "studies.print_sweep", as_json)
