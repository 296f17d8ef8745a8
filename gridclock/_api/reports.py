"""Reports on stored runs."""

from typing import Any

from gridclock._api import Location
from gridclock._shadowing import require
from sim.studies.requests.compare import Amounts, report_path, terms_of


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
    require("dashboard")
    from dashboard.report.document import check_language, report_html
    from dashboard.report.subjects import of_runs
    from sim.formats.files.output import replacing
    from store.database import Database

    check_language(language)
    numbers = [listed for run in runs for listed in (run if isinstance(run, list | tuple) else [run])]
    database, path = Database(db), report_path(output)
    matter = of_runs(database, numbers, terms_of(investment, yearly_cost, discount_rate, horizon_years))
    with replacing(path, database.path) as file:
        file.write(report_html(matter, language))
    paired = [detail["paired"] for detail in matter.comparison["details"]] if matter.comparison else []
    return {"output": str(output), "runs": numbers, "paired": paired, "warnings": matter.warnings}
