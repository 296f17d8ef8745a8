from collections.abc import Sequence
from typing import Annotated

from sim.studies.declaring import Means, Option, Request, Result, Seed, Subject


class Sweep(Request):
    """Show how the indices change with one number."""

    name = "sweep"
    result = "sim.studies.result_types:SweepResult"
    printer = "studies.print_sweep"
    counts = "years"
    parallel = True

    field: Annotated[str, Option("Such as crews, or mobile_generators.capacity_kw.", "FIELD", positional=True)]
    values: Annotated[Sequence[float], Option("The values to try.", "VALUE...", positional=True)]
    scale: Annotated[bool, Option("The values multiply the field instead of replacing it.")] = False
    years: Annotated[int | None, Option("Also simulate this many years at each value.", least=1)] = None
    seed: Seed = 1

    def check_against(self, subject: Subject) -> None:
        from sim.studies.planning.sweep import varied

        varied(subject.system, self.field, self.values, scale=self.scale)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.planning.sweep import sweep

        return sweep(
            subject.system,
            self.field,
            self.values,
            scale=self.scale,
            years=self.years,
            seed=self.seed,
            workers=means.workers,
            report=means.progress,
        )
