from datetime import date
from typing import Annotated

from sim.model.problems import Findings
from sim.studies.declaring import FileToRead, Location, Means, Option, Request, Result, Subject, opened_file


class Estimate(Request):
    """Estimate failure rates and repair times from a log of outages."""

    name = "estimate"
    result = "sim.studies.result_types:EstimateResult"
    printer = "records.print_estimates"

    log: Annotated[
        FileToRead,
        Option(
            "A CSV file or workbook: component (or type), start, end, and optionally customers, weather and planned.",
            "LOG",
            positional=True,
        ),
    ]
    start: Annotated[str | int | date | None, Option("The first day or year that the log covers.", "DATE")] = None
    end: Annotated[str | int | date | None, Option("The last. Default: judged from its outages.", "DATE")] = None
    day_first: Annotated[
        bool | None, Option("How to read 01/02/2024, where no date tells.", flag="--day-first/--month-first")
    ] = None
    time_zone: Annotated[str | None, Option("Such as America/Sao_Paulo, to allow for daylight saving.", "ZONE")] = None
    skip_unknown: Annotated[bool, Option("Leave out the rows that name nothing in the scenario.")] = False
    output: Annotated[Location | None, Option("Write the scenario with the estimates.")] = None

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.converting import write_scenario
        from sim.formats.text import noting_files
        from sim.studies import records

        since, until = (None if edge is None else str(edge) for edge in (self.start, self.end))
        reading = records.Reading(since, until, self.day_first, self.time_zone, self.skip_unknown)
        with noting_files() as read, opened_file(self.log) as (path, of_log):
            result, fitted = records.estimate(subject.system, path, reading, of_log.file)
        findings = Findings(str(self.output))
        if self.output is not None:
            write_scenario(fitted.document, self.output, {*subject.files, *read}, findings)
        warnings = [*subject.system.warnings, *result["warnings"], *map(str, findings.warnings)]
        return {**result, "output": None if self.output is None else str(self.output), "warnings": warnings}
