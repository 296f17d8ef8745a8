"""Comparisons, drills and reports."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridclock._api import Location, Progress
from sim.model.problems import InputError
from sim.studies.usual import PRECISION

Amounts = float | Sequence[float | None] | None


def compare(
    *cases: Location,
    years: int | None = None,
    precision: float = PRECISION,
    seed: int = 1,
    investment: Amounts = None,
    yearly_cost: Amounts = None,
    discount_rate: float | None = None,
    horizon_years: int | None = None,
    report: Location | None = None,
    language: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Simulates two or more scenarios on the same faults and storms, and gives each later one minus the first.

    `investment` and `yearly_cost` have one amount for each later scenario. They and the terms of discounting stand in
    for the scenarios' `costs`, which an amount of None leaves in force. `report`
    is an HTML file to write, in `language`.
    """
    from sim.formats.cases import open_case
    from sim.formats.output import replacing
    from sim.results.economics import Terms
    from sim.studies.compare import compare
    from sim.studies.pool import choose_workers

    chosen = choose_workers(workers, scheduler)
    paths = [own for case in cases for own in (case if isinstance(case, list | tuple) else [case])]
    systems, labels = [open_case(case) for case in paths], [Path(case).name for case in paths]
    terms = Terms(_listed(investment), _listed(yearly_cost), discount_rate, horizon_years)
    options: dict[str, Any] = {"years": years, "precision": precision, "seed": seed, "workers": chosen}
    if report is None:
        return {**compare(systems, labels, terms, **options, report=progress)["comparison"]}

    from dashboard.report.document import check_language, report_html
    from dashboard.report.subjects import of_comparison

    check_language(language)
    with replacing(_report_path(report), *map(Path, paths)) as file:
        compared = compare(systems, labels, terms, **options, report=progress)
        file.write(report_html(of_comparison(systems, labels, compared), language))
    return {**compared["comparison"]}


def drill(
    case: Location,
    *,
    faults: Sequence[str] = (),
    temporary: Sequence[str] = (),
    storms: Sequence[str] = (),
    stuck: Sequence[str] = (),
    month: int = 1,
    day: int = 15,
) -> dict[str, Any]:
    """Plays one scripted day, and gives what the protection, the crews and the generators did.

    A fault reads `L1@17:20`, or `L1@17:20+2.5` with its hours of repair. A storm reads `17:00+3` or `Gale@17:00+3`.
    `stuck` names the devices and generators that fail when they are needed.
    """
    from sim.formats.cases import open_case
    from sim.studies.drill import drill
    from sim.studies.drill_script import Script

    first, second, third, fourth = (
        (own,) if isinstance(own, str) else tuple(own) for own in (faults, temporary, storms, stuck)
    )
    return drill(open_case(case), Script(first, second, third, fourth, month, day)).result()


def report(
    *runs: int,
    output: Location,
    language: str = "en",
    investment: Amounts = None,
    yearly_cost: Amounts = None,
    discount_rate: float | None = None,
    horizon_years: int | None = None,
    db: Location | None = None,
) -> dict[str, Any]:
    """Writes one HTML file about a run, in `en` or `pt-BR`. Later runs are compared with the first, as in `compare`."""
    from dashboard.report.document import check_language, report_html
    from dashboard.report.subjects import of_runs
    from sim.formats.output import replacing
    from sim.results.economics import Terms
    from store.database import Database

    check_language(language)
    numbers = [own for run in runs for own in (run if isinstance(run, list | tuple) else [run])]
    database, path = Database(db), _report_path(output)
    matter = of_runs(database, numbers, Terms(_listed(investment), _listed(yearly_cost), discount_rate, horizon_years))
    with replacing(path, database.path) as file:
        file.write(report_html(matter, language))
    paired = [own["paired"] for own in matter.comparison["details"]] if matter.comparison else []
    return {"output": str(output), "runs": numbers, "paired": paired, "warnings": matter.warnings}


def _listed(amounts: Amounts) -> list[float | None]:
    return [] if amounts is None else list(amounts) if isinstance(amounts, Sequence) else [amounts]


def _report_path(output: Location) -> Path:
    """The suffix also keeps a slip of the hand from overwriting a scenario."""
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm", ""):
        raise InputError(f"{path}: a report is an .html file. For a PDF, open it in a browser and print it.")
    return path
