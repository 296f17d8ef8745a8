"""Commands: comparisons, drills and reports."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import gridclock
from gridclock._cli.common import (
    Case,
    Db,
    Json,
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


def _amount(text: str) -> float | None:
    if text == "default":
        return None
    if re.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+", text):
        raise BadParameter(f"the mark in '{text}' may be decimal or for thousands. Leave out marks for thousands.")
    return float(text)


Investment = Annotated[
    list[float] | None,
    Option(
        metavar="AMOUNT",
        parser=_amount,
        help="Paid once. Give it once for each variant after the first; 'default' takes it from its costs.",
    ),
]
YearlyCost = Annotated[
    list[float] | None,
    Option(metavar="AMOUNT", parser=_amount, help="Likewise, each year, beyond its switches and generators."),
]
DiscountRate = Annotated[float | None, Option(help="A share. Default: from the scenarios' costs, else 0.08.")]
HorizonYears = Annotated[int | None, Option(help="Years of savings. Default: from the scenarios' costs, else 20.")]
Language = Annotated[str, Option(help="Of the report: en or pt-BR.")]


@app.command()
def compare(
    cases: Annotated[list[str], Argument(metavar="CASE CASE...", help="Today's scenario, then its variants.")],
    years: Years = None,
    precision: Annotated[float, Option(help="Without --years, a smaller share runs longer.")] = PRECISION,
    seed: Seed = 1,
    investment: Investment = None,
    yearly_cost: YearlyCost = None,
    discount_rate: DiscountRate = None,
    horizon_years: HorizonYears = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write a report, as HTML.")] = None,
    language: Language = "en",
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Compare variants on the same faults and storms."""
    with progress_bar() as progress:
        result = gridclock.compare(
            *cases,
            years=years,
            precision=precision,
            seed=seed,
            investment=investment,
            yearly_cost=yearly_cost,
            discount_rate=discount_rate,
            horizon_years=horizon_years,
            report=report,
            language=language,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, "comparing.print_comparison", as_json)


@app.command()
def drill(
    case: Case,
    fault: Annotated[
        list[str] | None, Option(metavar="ID@TIME[+HOURS]", help="Such as L1@17:20, or L1@17:20+2.5 with its repair.")
    ] = None,
    temporary: Annotated[list[str] | None, Option(metavar="ID@TIME", help="A fault that needs no repair.")] = None,
    storm: Annotated[list[str] | None, Option(metavar="[KIND@]TIME[+HOURS]", help="Such as 17:00+3.")] = None,
    stuck: Annotated[
        list[str] | None, Option(metavar="ID", help="A device or generator that fails when it is needed.")
    ] = None,
    month: Annotated[int, Option(help="With --day, it sets the load. The year starts on a Monday.")] = 1,
    day: Annotated[int, Option(help="Of the month.")] = 15,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Play one scripted day. Repeat an option for more faults or storms."""
    result = gridclock.drill(
        case, faults=fault or (), temporary=temporary or (), storms=storm or (), stuck=stuck or (), month=month, day=day
    )
    print_result(result, "comparing.print_drill", as_json)


@app.command()
def report(
    runs: Annotated[list[int], Argument(metavar="RUN...", help="A run's number. Later ones are compared with it.")],
    output: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    language: Language = "en",
    investment: Investment = None,
    yearly_cost: YearlyCost = None,
    discount_rate: DiscountRate = None,
    horizon_years: HorizonYears = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Write a report for a manager, as one HTML file."""
    result = gridclock.report(
        *runs,
        output=output,
        language=language,
        investment=investment,
        yearly_cost=yearly_cost,
        discount_rate=discount_rate,
        horizon_years=horizon_years,
        db=database(db),
    )
    print_result(result, "comparing.print_report", as_json)
