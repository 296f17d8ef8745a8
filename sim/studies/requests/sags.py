from collections.abc import Sequence
from typing import Annotated, Any

from sim.studies.declaring import (
    FileToRead,
    Means,
    Option,
    Precision,
    Request,
    Result,
    Seed,
    Subject,
    Tolerance,
    Years,
    opened_file,
)
from sim.studies.defaults import PRECISION, TOLERANCE

_Rows = Annotated[Sequence[Any], Option("The rows of an uploaded file.", reach="dashboard")]


class _AtNodes(Request):
    threshold: Annotated[
        float | None, Option("A lower voltage, in pu, is a sag. Default: the scenario's, else 0.9.")
    ] = None
    voltages: Annotated[
        str | None, Option("phase-to-neutral or phase-to-phase. Default: the scenario's, else the first.")
    ] = None
    nodes: Annotated[Sequence[str | int], Option("Watch only these nodes.", "ID", "--node")] = ()
    warnings: Annotated[Sequence[str], Option("Those of an uploaded file.", reach="dashboard")] = ()

    def check_against(self, subject: Subject) -> None:
        from sim.electrical.faults.watch import with_settings

        with_settings(subject.system, self.threshold, self.voltages)


class SagsRequest(_AtNodes):
    """Count voltage sags, by the sliding fault and by simulation."""

    name = "sags"
    result = "sim.studies.result_types:SagsResult"
    printer = "sags.print_sags"
    counts = "years"
    parallel = True

    years: Years = None
    precision: Precision = PRECISION
    tolerance: Tolerance = TOLERANCE
    seed: Seed = 1
    fixed_faults: Annotated[bool, Option("The same number of faults every year. It understates the spread.")] = False
    measured: Annotated[FileToRead | None, Option("Yearly counts to judge: node, year, sags.")] = None
    faults: Annotated[FileToRead | None, Option("A log of real faults: time, branch or node, position, type.")] = None
    measured_rows: _Rows = ()

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.electrical.faults.watch import with_settings
        from sim.formats.records.sag_files import read_fault_log, read_measurements
        from sim.model.sag_records import Measurement
        from sim.studies.voltage_sags import sags
        from sim.studies.voltage_sags.sag_log import judge_log

        system = with_settings(subject.system, self.threshold, self.voltages)
        counts, log, of_files = [Measurement(*row) for row in self.measured_rows], None, []
        if self.measured is not None:
            with opened_file(self.measured) as (path, findings):
                counts = read_measurements(path, system.scenario, findings)
            of_files += findings.warnings
        if self.faults is not None:
            with opened_file(self.faults) as (path, findings):
                log = read_fault_log(path, system.scenario, findings)
            of_files += findings.warnings
        study = sags.SagStudy(system, [str(node) for node in self.nodes], counts, charts=means.stored)
        judged = {"warnings": []} if log is None else judge_log(system, study.watch, log)
        years = sags.Years(self.years, self.precision, self.tolerance, self.seed, self.fixed_faults)
        result = study.simulated(years, means.workers, means.progress)
        warnings = [*result["warnings"], *map(str, of_files), *judged.pop("warnings")]
        return result | {"log": judged or None, "warnings": list(dict.fromkeys(warnings))}

    @classmethod
    def shown(cls, result: Result) -> Result:
        nodes = {name: {key: node[key] for key in node if key != "points"} for name, node in result["nodes"].items()}
        return {**result, "nodes": nodes, "log": result.get("log")}

    @classmethod
    def upgraded(cls, options: dict[str, Any]) -> dict[str, Any]:
        rows = options.get("measured")
        return options | {"measured": None, "measured_rows": rows} if isinstance(rows, list) else options


class SagLog(_AtNodes):
    """Judge a log of real faults that was uploaded to the Sags page."""

    name = "sag_log"
    result = "sim.studies.result_types:JudgedLog"
    public = False

    faults: _Rows

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.electrical.faults.watch import Watch, with_settings
        from sim.model.sag_records import LoggedFault
        from sim.studies.voltage_sags.sag_log import judge_log

        system = with_settings(subject.system, self.threshold, self.voltages)
        watch = Watch(system.scenario, [str(node) for node in self.nodes])
        return judge_log(system, watch, [LoggedFault(*row) for row in self.faults], means.progress)
