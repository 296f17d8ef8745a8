from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError
from sim.studies.declaring import FileToRead, Location, Means, Option, Request, Result, Seed, Subject, opened_file
from sim.studies.requests.estimate import DayFirst, End, SkipUnknown, Start, TimeZone, reading_of

if TYPE_CHECKING:
    from sim.model.system import System
    from sim.studies.calibration.later_records import LaterRecords

FITTED = "fitted_scenario"
"""The key under which a stored result keeps the calibrated scenario's data."""


class Calibrate(Request):
    """Fit failure rates and times to a utility's records.

    It takes whatever is at hand: SAIFI and SAIDI, the scenario's `recorded_years` and `recorded_loads`, or logs.
    """

    name = "calibrate"
    result = "sim.studies.result_types:CalibrateResult"
    printer = "calibration.print_calibration"
    counts = "years"
    parallel = True

    log: Annotated[Sequence[FileToRead], Option("A log of outages, or ANEEL's of interruptions or call-outs.")] = ()
    saifi: Annotated[float | None, Option("The recorded interruptions per customer and year (FEC).", least=0)] = None
    saidi: Annotated[float | None, Option("The recorded hours per customer and year (DEC).", least=0)] = None
    output: Annotated[Location | None, Option("Write the calibrated scenario.")] = None
    distributor: Annotated[str | None, Option("Whose rows to take from ANEEL's logs: a name or a CNPJ.", "NAME")] = None
    with_planned: Annotated[bool, Option("Count the planned interruptions of ANEEL's log too.")] = False
    with_excluded: Annotated[bool, Option("Count those that the regulator excludes, such as critical days.")] = False
    start: Start = None
    end: End = None
    day_first: DayFirst = None
    time_zone: TimeZone = None
    skip_unknown: SkipUnknown = False
    seed: Seed = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        of_logs = ("start", "end", "day_first", "time_zone", "skip_unknown")
        for parameter in self.parameters():
            if parameter.name in of_logs and getattr(self, parameter.name) is not parameter.default and not self.log:
                raise InputError(Message("{0} has no meaning without a log.", Term("option", parameter.name)))

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.converting import write_scenario
        from sim.formats.files.text import noting_files
        from sim.formats.plain import plain_document
        from sim.studies.calibration import Records, calibrate
        from sim.studies.calibration.regulator_logs import Counting

        reading = reading_of(self.start, self.end, self.day_first, self.time_zone, self.skip_unknown)
        counting = Counting(self.distributor, self.with_planned, self.with_excluded)
        with noting_files() as read, ExitStack() as files:
            opened = [files.enter_context(opened_file(log)) for log in self.log]
            records = Records(self.saifi, self.saidi, {path: of_log.file for path, of_log in opened}, reading, counting)
            result, fitted = calibrate(subject.system, records, self.seed, means.workers, means.progress)
        findings = Findings(str(self.output))
        if self.output is not None:
            write_scenario(
                fitted, self.output, {*subject.files, *read, *(path.resolve() for path in records.logs)}, findings
            )
        return {
            **result,
            "output": None if self.output is None else str(self.output),
            "warnings": [*subject.system.warnings, *result["warnings"], *map(str, findings.warnings)],
            **({FITTED: plain_document(fitted)} if means.stored else {}),
        }

    @classmethod
    def shown(cls, result: Result) -> Result:
        return {key: value for key, value in result.items() if key != FITTED}


class BacktestStudy(Request):
    """Set a scenario against records that it has not seen."""

    name = "backtest"
    result = "sim.studies.result_types:BacktestResult"
    printer = "calibration.print_backtest"
    counts = "years"
    parallel = True

    records: Annotated[
        FileToRead,
        Option(
            "A later BDGD, a scenario with records, or a table of them in CSV or a workbook.",
            "RECORDS",
            positional=True,
        ),
    ]
    seed: Seed = 1

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.calibration.backtest import backtest

        records, warnings = self._later_records(subject.system)
        result = backtest(subject.system, records, self.seed, means.workers, means.progress)
        return {**result, "warnings": [*subject.system.warnings, *warnings, *result["warnings"]]}

    def _later_records(self, system: "System") -> tuple["LaterRecords", list[str]]:
        """The records are checked as a part of the scenario, so that their mistakes are told in the same words."""
        from sim.formats.records.later_records import read_records
        from sim.model.validation import validate
        from sim.studies.calibration.later_records import LaterRecords

        with opened_file(self.records, unzip=False) as (path, findings):
            tables, feeder_of = read_records(path, findings)
            of_reading = [str(found) for found in findings.warnings if path.suffix.lower() in (".csv", ".xlsx")]
            later = validate({**system.document, **tables}, findings).scenario
            return LaterRecords(later.recorded_years, later.recorded_loads, feeder_of), of_reading
