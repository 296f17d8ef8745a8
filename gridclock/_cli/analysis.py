"""The command `analyze`."""

from typing import Annotated

from typer import Option

import gridclock
from gridclock._cli.common import Case, Db, Json, app, print_result


@app.command()
def analyze(
    case: Case,
    method: Annotated[
        str, Option(metavar="formulas|markov", help="Markov is exact, for small scenarios.")
    ] = "formulas",
    order: Annotated[int | None, Option(help="The largest cut set: 1, 2 or 3. Default: 2.")] = None,
    events: Annotated[bool, Option("--events", help="List each load's failure events, the worst first.")] = False,
    protection: Annotated[
        bool, Option("--protection", help="List each failure's primary and backup protection.")
    ] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Work out the indices by formula or by Markov chain."""
    print_result(
        gridclock.analyze(case, method=method, order=order, events=events, protection=protection),
        "indices.print_analysis",
        as_json,
    )
