"""The command `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import gridclock
from gridclock._cli.common import command
from gridclock._cli.declared import typed_option
from sim.studies.requests.compare import Compare

if TYPE_CHECKING:
    from typing import Any as DiscountRate
    from typing import Any as HorizonYears
    from typing import Any as Investment
    from typing import Any as YearlyCost
else:
    _OF_COMPARE = {parameter.name: typed_option(parameter) for parameter in Compare.parameters()}
    Investment, YearlyCost = _OF_COMPARE["investment"], _OF_COMPARE["yearly_cost"]
    DiscountRate, HorizonYears = _OF_COMPARE["discount_rate"], _OF_COMPARE["horizon_years"]


@command("comparing.print_report")
def report(
    runs: Annotated[list[int], Argument(metavar="RUN...", help="A run's number. Later ones are compared with it.")],
    output: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    language: str | None = None,
    investment: Investment = None,
    yearly_cost: YearlyCost = None,
    discount_rate: DiscountRate = None,
    horizon_years: HorizonYears = None,
    db: str | None = None,
) -> dict[str, Any]:
    """Write a report for a manager, as one HTML file."""
    return gridclock.report(
        *runs,
        output=output,
        language=language or "en",
        investment=investment,
        yearly_cost=yearly_cost,
        discount_rate=discount_rate,
        horizon_years=horizon_years,
        db=db,
    )
