"""The commands `powerflow` and `contingencies`."""

from typing import Annotated

from typer import Option

import gridclock
from gridclock._cli.common import Case, Db, Json, Scheduler, Workers, app, print_result, progress_bar

ReactiveLimits = Annotated[
    str | None, Option(metavar="monitored|enforced", help="Default: as the scenario says, else monitored.")
]


@app.command()
def powerflow(
    case: Case,
    method: Annotated[str, Option(metavar="ac|dc|dc-losses")] = "ac",
    reactive_limits: ReactiveLimits = None,
    iterations: Annotated[bool, Option("--iterations", help="List each iteration's mismatch.")] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Solve the voltages and flows at peak load."""
    result = gridclock.powerflow(case, method=method, reactive_limits=reactive_limits, iterations=iterations)
    print_result(result, "electrical.print_power_flow", as_json)


@app.command()
def contingencies(
    case: Case,
    outages: Annotated[
        str | None, Option(metavar="single|double|listed", help="Default: single, with the case's own list.")
    ] = None,
    outage: Annotated[
        list[str] | None, Option(metavar="ID[+ID]", help="Only this one, such as 1-2 or 1-3+G2. It may be repeated.")
    ] = None,
    limits: Annotated[str, Option(metavar="normal|emergency", help="The limits to judge by.")] = "normal",
    reactive_limits: ReactiveLimits = None,
    remedy: Annotated[
        list[str] | None,
        Option(help="'capacitor NODE MVAR', 'set-point NODE PU' or 'line FROM TO R_PU X_PU'. It may be repeated."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Rank outages by the limits that they break."""
    if outages and outage:
        raise gridclock.InputError("Give either --outages or --outage, not both.")
    with progress_bar("outages") as progress:
        result = gridclock.contingencies(
            case,
            outages=outage or outages or "single",
            limits=limits,
            reactive_limits=reactive_limits,
            remedies=remedy or (),
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, "electrical.print_contingencies", as_json)
