"""Commands: failure data from outage records."""

from typing import Annotated

from typer import Argument, Option

import gridclock
from gridclock._cli.common import Case, Db, Json, app, print_result


@app.command()
def estimate(
    case: Case,
    log: Annotated[
        str,
        Argument(
            metavar="LOG",
            help="A CSV file or workbook with the columns component (or type), start and end, "
            "and optionally customers, weather and planned.",
        ),
    ],
    start: Annotated[str | None, Option(metavar="DATE", help="The first day or year that the log covers.")] = None,
    end: Annotated[str | None, Option(metavar="DATE", help="The last. Default: judged from its outages.")] = None,
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read 01/02/2024, where no date tells.")
    ] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="Such as America/Sao_Paulo, to allow for daylight saving.")
    ] = None,
    skip_unknown: Annotated[
        bool, Option("--skip-unknown", help="Leave out the rows that name nothing in the scenario.")
    ] = False,
    output: Annotated[str | None, Option(metavar="FILE", help="Write the scenario with the estimates.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Estimate failure rates and repair times from a log of outages."""
    result = gridclock.estimate(
        case,
        log,
        start=start,
        end=end,
        day_first=day_first,
        time_zone=time_zone,
        skip_unknown=skip_unknown,
        output=output,
    )
    print_result(result, "records.print_estimates", as_json)
