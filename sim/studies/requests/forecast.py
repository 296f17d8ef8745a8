from base64 import b64encode
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from sim.studies.declaring import FileToRead, Means, Option, Request, Result, Seed, Subject, opened_file

if TYPE_CHECKING:
    from sim.studies.forecast.storm import StormOnNetwork

HISTORIES = "histories"
"""The key under which a stored result keeps the history of each of its `outcomes`, packed, in Base64."""


class Forecast(Request):
    """Play one coming storm many times.

    It gives how many customers go dark and for how long, how many crews to call, and where they should wait.
    """

    name = "forecast"
    result = "sim.studies.result_types:ForecastResult"
    printer = "forecast.print_forecast"
    counts = "samples"
    parallel = True

    wind: Annotated[
        FileToRead,
        Option("A table of hours or time, gust_kmh, and perhaps a position and a member.", "WIND", positional=True),
    ]
    samples: Annotated[int, Option("How often the storm is played.", least=1)] = 200
    crews: Annotated[
        Sequence[int], Option("Crews on hand. Further numbers are tried beside the first. Default: the scenario's.")
    ] = ()
    faults: Annotated[
        Sequence[str], Option("One that is already known, such as L1, or L1@17:20+2.5.", "ID[@TIME[+HOURS]]", "--fault")
    ] = ()
    crew_cost: Annotated[
        float | None,
        Option("Of one further crew, for the whole storm. Default: from the scenario's crews.", least=0, money=True),
    ] = None
    seed: Seed = 1

    def _storm(self, subject: Subject) -> tuple["StormOnNetwork", list[str]]:
        from sim.formats.records.forecast_file import read_forecast
        from sim.studies.forecast.storm import storm_on

        with opened_file(self.wind) as (path, findings):
            gusts = read_forecast(path, subject.system.scenario, findings)
        return storm_on(subject.system, gusts, self.faults), list(map(str, findings.warnings))

    def check_against(self, subject: Subject) -> None:
        self._storm(subject)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.forecast import Sampling, forecast

        storm, of_reading = self._storm(subject)
        sampling = Sampling(self.samples, self.seed, means.workers, means.progress)
        result, histories = forecast(storm, self.crews, self.crew_cost, sampling)
        packed = {name: b64encode(history.pack()).decode() for name, history in histories} if means.stored else {}
        warnings = [*subject.system.warnings, *of_reading, *result["warnings"]]
        return {**result, "warnings": warnings, **({HISTORIES: packed} if means.stored else {})}

    @classmethod
    def shown(cls, result: Result) -> Result:
        return {key: value for key, value in result.items() if key != HISTORIES}
