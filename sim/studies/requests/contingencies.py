from collections.abc import Sequence
from typing import Annotated, Literal

from sim.studies.declaring import Means, Option, Request, Result, Subject
from sim.studies.requests.powerflow import ReactiveLimits

_NAMED = Option("Only these outages, such as 1-2 or 1-3+G2.", "ID[+ID]", "--outage")


class Contingencies(Request):
    """Rank outages by the limits that they break."""

    name = "contingencies"
    result = "sim.studies.result_types:ContingenciesResult"
    printer = "electrical.print_contingencies"
    counts = "outages"
    parallel = True

    outages: Annotated[
        Literal["single", "double", "listed"] | Sequence[str],
        Option("Default: single, with the case's own list.", one_by_one=_NAMED),
    ] = "single"
    limits: Annotated[Literal["normal", "emergency"], Option("The limits to judge by.")] = "normal"
    reactive_limits: ReactiveLimits = None
    remedies: Annotated[
        Sequence[str],
        Option(
            "Changes to try: 'capacitor NODE MVAR', 'set-point NODE PU' or 'line FROM TO R_PU X_PU'.",
            "WORDS",
            "--remedy",
        ),
    ] = ()

    def check_against(self, subject: Subject) -> None:
        from sim.studies.electrical.power_flow import solvable_network
        from sim.studies.electrical.remedies import with_remedies

        solvable_network(with_remedies(subject.system, self.remedies))

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.electrical.contingencies import contingencies

        return contingencies(
            subject.system,
            self.outages,
            self.limits,
            self.reactive_limits,
            self.remedies,
            means.workers,
            means.progress,
        )
