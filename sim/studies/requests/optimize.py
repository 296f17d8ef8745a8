from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from sim.studies.declaring import Location, Means, Option, Request, Result, Seed, Subject
from sim.studies.defaults import PRECISION, TOLERANCE

if TYPE_CHECKING:
    from sim.studies.planning.optimize import Goal


class Optimize(Request):
    """Place switches and mobile generators for the lowest total cost."""

    name = "optimize"
    result = "sim.studies.result_types:OptimizeResult"
    printer = "studies.print_optimum"
    counts = "years"

    switches: Annotated[int | None, Option("Exactly this many closed switches.", least=0)] = None
    budget: Annotated[float | None, Option("The most that switches and generators may cost a year.", least=0)] = None
    max_saidi: Annotated[float | None, Option("A ceiling on SAIDI, in hours.", least=0)] = None
    from_ends_only: Annotated[bool, Option("Only at the 'from' ends of branches.")] = False
    keep_existing: Annotated[bool, Option("Only add to the switches there are.")] = False
    time_limit: Annotated[float, Option("Seconds, after which the best so far is given with its gap.", least=0)] = 60
    seed: Seed = 1
    curve: Annotated[bool, Option("Also give cost against SAIDI, by number of switches.")] = False
    check: Annotated[bool, Option("Also simulate the result, and store that run.")] = False
    output: Annotated[Location | None, Option("Write the result as a scenario.")] = None

    def _goal(self) -> "Goal":
        from sim.studies.planning.optimize import Goal

        return Goal(**{field.name: getattr(self, field.name) for field in fields(Goal)})

    def check_against(self, subject: Subject) -> None:
        from sim.studies.planning.optimize import check_placeable

        check_placeable(subject.system)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.files.output import replacing
        from sim.formats.scenario_file import check_suffix, scenario_text
        from sim.model.validation import validate
        from sim.studies.planning.optimize import optimize

        if self.output is not None:
            check_suffix(Path(self.output))
        # The search counts no years, which are what a caller who waits is told.
        progress = means.progress if means.stored and not self.check else None
        result, document = optimize(subject.system, self._goal(), curve=self.curve, report=progress)
        if self.output is not None:
            with replacing(Path(self.output), *subject.files) as file:
                file.write(scenario_text(document, Path(self.output).suffix))
        if self.check:
            assert means.stored_run is not None
            run = means.stored_run(validate(document), "", None, PRECISION, TOLERANCE, self.seed)
            result["check"] = {"run": run["run"], "system": {key: run["system"][key] for key in result["after"]}}
        return result | {"scenario": document}

    @classmethod
    def shown(cls, result: Result) -> Result:
        return {key: value for key, value in result.items() if key != "scenario"}

    @classmethod
    def upgraded(cls, options: dict[str, Any]) -> dict[str, Any]:
        return {"curve": True} | options  # The first release always drew it.
