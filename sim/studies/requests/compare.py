from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.studies.declaring import (
    CaseArgument,
    Location,
    Means,
    Option,
    Precision,
    Request,
    Result,
    Seed,
    Subject,
    Years,
)
from sim.studies.defaults import PRECISION

if TYPE_CHECKING:
    from sim.results.comparing.economics import Terms

Amounts = float | Sequence[float | None] | None
INVESTMENT = Option("Paid once: an amount for each variant after the first. Default: from its costs.", money=True)
YEARLY_COST = Option("Likewise, each year, beyond its switches and generators.", money=True)
DISCOUNT_RATE = Option("A share. Default: from the scenarios' costs, else 0.08.")
HORIZON_YEARS = Option("Years of savings. Default: from the scenarios' costs, else 20.")
LANGUAGE = Option("The language of the report.", reach="this_machine")


class Compare(Request):
    """Compare variants on the same faults and storms.

    It gives each later scenario minus the first. An amount of None, or 'default' in the terminal, leaves that
    variant's own costs in force.
    """

    name = "compare"
    result = "sim.studies.result_types:CompareResult"
    printer = "comparing.print_comparison"
    case = CaseArgument("Today's scenario, then its variants.", "CASE CASE...", several=True)
    counts = "years"
    parallel = True

    years: Years = None
    precision: Precision = PRECISION
    seed: Seed = 1
    investment: Annotated[Amounts, INVESTMENT] = None
    yearly_cost: Annotated[Amounts, YEARLY_COST] = None
    discount_rate: Annotated[float | None, DISCOUNT_RATE] = None
    horizon_years: Annotated[int | None, HORIZON_YEARS] = None
    report: Annotated[Location | None, Option("Also write a report, as HTML.")] = None
    language: Annotated[Literal["en", "pt-BR"], LANGUAGE] = "en"

    def _terms(self) -> "Terms":
        return terms_of(self.investment, self.yearly_cost, self.discount_rate, self.horizon_years)

    def check_against(self, subject: Subject) -> None:
        from sim.studies.what_if.compare import check_request, shared_plan

        check_request(subject.systems, self._terms())
        shared_plan(subject.systems, self.years, self.precision, self.seed)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.files.output import replacing

        if self.report is None:
            return self._compared(subject, means)
        assert means.comparison_html is not None
        with replacing(report_path(self.report), *subject.files) as file:
            compared = self._compared(subject, means)
            file.write(means.comparison_html(subject, compared, self.language))
        return compared

    def _compared(self, subject: Subject, means: Means) -> Result:
        from sim.studies.what_if.compare import compare

        return compare(
            subject.systems,
            subject.labels,
            self._terms(),
            years=self.years,
            precision=self.precision,
            seed=self.seed,
            workers=means.workers,
            report=means.progress,
        )

    @classmethod
    def shown(cls, result: Result) -> Result:
        return dict(result["comparison"])

    @classmethod
    def upgraded(cls, options: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in (options | options.get("terms", {})).items() if name != "terms"}


def terms_of(
    investment: Amounts, yearly_cost: Amounts, discount_rate: float | None, horizon_years: int | None
) -> "Terms":
    from sim.results.comparing.economics import Terms

    def listed(amounts: Amounts) -> list[float | None]:
        return [] if amounts is None else list(amounts) if isinstance(amounts, Sequence) else [amounts]

    return Terms(listed(investment), listed(yearly_cost), discount_rate, horizon_years)


def report_path(output: Location) -> Path:
    """The suffix also keeps a slip of the hand from overwriting a scenario."""
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm", ""):
        raise InputError(Message("{0}: a report is an .html file. For a PDF, open it in a browser and print it.", path))
    return path
