from typing import Annotated

from sim.studies.declaring import Means, Option, Precision, Request, Result, Seed, Subject, Years
from sim.studies.defaults import PRECISION, TOLERANCE


class Explain(Request):
    """Say which assumption makes the formula wrong, and by how much."""

    name = "explain"
    result = "sim.studies.result_types:ExplainResult"
    printer = "studies.print_explanation"
    counts = "years"
    parallel = True

    index: Annotated[str, Option("One of saifi, saidi, caidi, asai, maifi and eens_mwh, or a cost.")] = "saidi"
    years: Years = None
    precision: Precision = PRECISION
    seed: Seed = 1

    def check_against(self, subject: Subject) -> None:
        from sim.studies.explain import check_index

        check_index(self.index, subject.system)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.explain import explain
        from sim.studies.simulate import new_simulation

        self.check_against(subject)
        system = subject.system
        plan = new_simulation(system, self.years, self.precision, TOLERANCE, self.seed).plan
        return {**explain(system, plan, means.workers, means.progress)[self.index], "warnings": system.warnings}
