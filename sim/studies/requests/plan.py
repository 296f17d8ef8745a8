from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError
from sim.studies.declaring import Location, Means, Option, Request, Result, Seed, Subject
from sim.studies.requests.compare import LANGUAGE

if TYPE_CHECKING:
    from sim.studies.investing.goal import Goal

PLANNED = "planned_scenario"
"""The key under which a stored result keeps the planned scenario's data."""


class PlanStudy(Request):
    """Choose what to buy with a budget, and where.

    It chooses from the scenario's `measures`, or else from a catalogue with assumed prices.
    """

    name = "plan"
    result = "sim.studies.result_types:PlanResult"
    printer = "plan.print_plan"
    counts = "years"
    parallel = True

    budget: Annotated[float | None, Option("The most to invest.", least=0, money=True)] = None
    objective: Annotated[
        Literal["total_cost", "compensation", "saidi", "saifi"] | None,
        Option("What to lower. Default: the first of these that the scenario has data for."),
    ] = None
    max_saidi: Annotated[float | None, Option("Find the cheapest way to keep a year's DEC within this.", least=0)] = (
        None
    )
    max_saifi: Annotated[float | None, Option("Likewise for FEC.", least=0)] = None
    probability: Annotated[float, Option("The share of years that must meet those limits.", share=True)] = 0.9
    force: Annotated[Sequence[str], Option("A step to take in any case, such as recloser:L3:N2.", "STEP")] = ()
    forbid: Annotated[Sequence[str], Option("A step, a measure, a kind or a branch to leave alone.", "NAME")] = ()
    reclosers_in_series: Annotated[int, Option("The most on any way from a source to a load.", least=0)] = 3
    load_growth: Annotated[float, Option("Of all loads in a year, such as 0.03.", least=0)] = 0
    years_ahead: Annotated[int, Option("With load growth, plan for the loads of so many years from now.", least=0)] = 5
    years: Annotated[
        int | None, Option("Years to simulate for each check. Default: by the network's size.", least=2)
    ] = None
    seed: Seed = 1
    output: Annotated[Location | None, Option("Write the planned scenario.")] = None
    report: Annotated[
        Location | None, Option("Write the director's report, its appendix, a workbook and GeoJSON there.", "FOLDER")
    ] = None
    language: Annotated[Literal["en", "pt-BR"], LANGUAGE] = "en"

    def __post_init__(self) -> None:
        super().__post_init__()
        budget, saidi, saifi, objective = (Term("option", n) for n in ("budget", "max_saidi", "max_saifi", "objective"))
        has_limits = self.max_saidi is not None or self.max_saifi is not None
        if self.budget is None and not has_limits:
            raise InputError(Message("A plan needs {0}, or limits to meet: {1} or {2}.", budget, saidi, saifi))
        if has_limits and self.objective:
            raise InputError(
                Message("{0} has no meaning with limits, which are met for the least investment.", objective)
            )
        if not has_limits and self.probability != PlanStudy.probability:
            raise InputError(
                Message("{0} has no meaning without {1} or {2}.", Term("option", "probability"), saidi, saifi)
            )
        if self.load_growth > 0.5 or self.years_ahead > 50:
            words = "{0} is a share of at most 0.5, such as 0.03 for 3%, and {1} is at most 50."
            raise InputError(Message(words, Term("option", "load_growth"), Term("option", "years_ahead")))

    def _goal(self) -> "Goal":
        from sim.studies.investing.goal import Goal

        return Goal(**{field.name: getattr(self, field.name) for field in fields(Goal)})

    def check_against(self, subject: Subject) -> None:
        from sim.studies.investing.goal import objective_of

        objective_of(subject.system, self._goal())

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.converting import write_scenario
        from sim.formats.plain import plain_document
        from sim.studies.investing import plan

        if self.report is not None:  # Before the long search.
            _write(Path(self.report), {})
        result, document = plan(subject.system, self._goal(), means.workers, means.progress if means.stored else None)
        findings = Findings(str(self.output))
        if self.output is not None:
            write_scenario(document, self.output, subject.files, findings)
        if self.report is not None:
            assert means.plan_files is not None
            _write(Path(self.report), means.plan_files(subject, result, self.to_json()), subject.files)
        return {
            **result,
            "output": None if self.output is None else str(self.output),
            "warnings": [*result["warnings"], *map(str, findings.warnings)],
            **({PLANNED: plain_document(document)} if means.stored else {}),
        }

    @classmethod
    def shown(cls, result: Result) -> Result:
        return {key: value for key, value in result.items() if key != PLANNED}


def _write(folder: Path, files: dict[str, bytes], sources: Sequence[Path] = ()) -> None:
    from sim.formats.files.output import replacing

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("{0}: cannot be written: {1}.", folder, error.strerror or error)) from None
    for name, content in files.items():
        with replacing(folder / name, *sources) as file:
            file.buffer.write(content)
