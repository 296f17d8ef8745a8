"""Commands: scenario files in other formats."""

from typing import Annotated

from typer import Argument

import gridclock
from gridclock._cli.common import Db, Json, app, print_result


@app.command()
def convert(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A bundled scenario's name, a file or a folder, or the word 'template'.")
    ],
    target: Annotated[
        str, Argument(metavar="TARGET", help="A .yaml, .json, .xlsx, .zip or .pwf file, or a folder for CSV files.")
    ],
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Write a scenario in another format. `convert template my.xlsx` gives a workbook to fill in."""
    print_result(gridclock.convert(source, target), "converting.print_conversion", as_json)
