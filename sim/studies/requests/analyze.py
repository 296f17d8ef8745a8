from typing import Annotated, Literal

from sim.model.problems import InputError
from sim.studies.declaring import Means, Option, Request, Result, Subject


class Analyze(Request):
    """Work out the indices by formula or by Markov chain."""

    name = "analyze"
    result = "sim.studies.result_types:AnalyzeResult"
    printer = "indices.print_analysis"

    method: Annotated[Literal["formulas", "markov"], Option("Markov is exact, for small scenarios.")] = "formulas"
    order: Annotated[Literal[1, 2, 3] | None, Option("The largest cut set. Default: 2.")] = None
    events: Annotated[bool, Option("List each load's failure events, the worst first.")] = False
    protection: Annotated[bool, Option("List each failure's primary and backup protection.")] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method == "markov" and (self.order is not None or self.events):
            raise InputError("Cut sets and their order belong to the formulas, not to the Markov chain.")

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.analyze import analyze

        return analyze(subject.system, self.method, self.order, events=self.events, protection=self.protection)
