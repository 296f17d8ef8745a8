from sim.studies.declaring import Means, Precision, Request, Result, Seed, Subject, Tolerance, Years
from sim.studies.defaults import PRECISION, TOLERANCE


class Simulate(Request):
    """Simulate a scenario, store the run, and judge the formulas."""

    name = "simulate"
    result = "sim.studies.result_types:SimulateResult"
    printer = "indices.print_run"
    counts = "years"
    parallel = True
    always_stored = True

    years: Years = None
    precision: Precision = PRECISION
    tolerance: Tolerance = TOLERANCE
    seed: Seed = 1

    def run(self, subject: Subject, means: Means) -> Result:
        assert means.stored_run is not None
        return means.stored_run(subject.system, subject.origin, self.years, self.precision, self.tolerance, self.seed)
