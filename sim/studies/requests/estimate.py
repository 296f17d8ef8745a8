from datetime import date
from typing import TYPE_CHECKING, Annotated

from sim.model.problems import Findings
from sim.studies.declaring import FileToRead, Location, Means, Option, Request, Result, Subject, opened_file

if TYPE_CHECKING:
    from sim.studies.records import Reading

Day = str | int | date | None
Start = Annotated[Day, Option("The first day or year that the log covers.", "DATE")]
End = Annotated[Day, Option("The last. Default: judged from its outages.", "DATE")]
DayFirst = Annotated[
    bool | None, Option("How to read 01/02/2024, where no date tells.", flag="--day-first/--month-first")
]
TimeZone = Annotated[str | None, Option("Such as America/Sao_Paulo, to allow for daylight saving.", "ZONE")]
SkipUnknown = Annotated[bool, Option("Leave out the rows that name nothing in the scenario.")]


def reading_of(start: Day, end: Day, day_first: bool | None, time_zone: str | None, skip_unknown: bool) -> "Reading":
    from sim.studies.records import Reading

    since, until = (None if edge is None else str(edge) for edge in (start, end))
    return Reading(since, until, day_first, time_zone, skip_unknown)


class EstimateStudy(Request):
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
    start: Start = None
    end: End = None
    day_first: DayFirst = None
    time_zone: TimeZone = None
    skip_unknown: SkipUnknown = False
    output: Annotated[Location | None, Option("Write the scenario with the estimates.")] = None

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.converting import write_scenario
        from sim.formats.files.text import noting_files
        from sim.studies import records

        reading = reading_of(self.start, self.end, self.day_first, self.time_zone, self.skip_unknown)
        with noting_files() as read, opened_file(self.log) as (path, of_log):
            result, fitted = records.estimate(subject.system, path, reading, of_log.file)
        findings = Findings(str(self.output))
        if self.output is not None:
            write_scenario(fitted.document, self.output, {*subject.files, *read}, findings)
        warnings = [*subject.system.warnings, *result["warnings"], *map(str, findings.warnings)]
        return {**result, "output": None if self.output is None else str(self.output), "warnings": warnings}
