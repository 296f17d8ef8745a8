"""Commands: scenario files in other formats."""

from typing import Annotated, Any

from typer import Argument, Option

import gridclock
from gridclock._cli.common import command


@command(lambda result: "converting.print_conversion" if "output" in result else "converting.print_parts")
def convert(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A bundled scenario's name, a file or a folder, or the word 'template'.")
    ],
    target: Annotated[
        str | None,
        Argument(
            metavar="TARGET",
            help="A .yaml, .json, .xlsx, .zip or .pwf file, or a folder for CSV files. "
            "Without it, a BDGD's parts are listed.",
        ),
    ] = None,
    feeder: Annotated[list[str] | None, Option(help="Only this feeder of a BDGD. May be repeated.")] = None,
    substation: Annotated[list[str] | None, Option(help="Only this substation's feeders. May be repeated.")] = None,
    group: Annotated[list[str] | None, Option(help="Only the feeders of this group of customers (conjunto).")] = None,
    transformer_fuses: Annotated[
        bool, Option("--transformer-fuses", help="OpenDSS: give each distribution transformer a fuse.")
    ] = False,
    transformer_loads: Annotated[
        bool, Option("--transformer-loads", help="OpenDSS: make one load of those behind each such transformer.")
    ] = False,
) -> dict[str, Any]:
    """Write a scenario in another format. `convert template my.xlsx` gives a workbook to fill in."""
    return gridclock.convert(
        source,
        target,
        feeder=feeder or (),
        substation=substation or (),
        group=group or (),
        transformer_fuses=transformer_fuses,
        transformer_loads=transformer_loads,
    )
