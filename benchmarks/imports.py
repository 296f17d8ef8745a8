"""A large feeder against OpenDSS."""

from collections.abc import Iterator
from pathlib import Path

import gridclock
from benchmarks.measuring import Figure, processor_seconds
from sim.formats.cases import open_case

_FEEDER = Path(__file__).parents[2] / "shared/formats/opendss/IEEETestCases/8500-Node"


def opendss(_: Path) -> Iterator[Figure]:
    """OpenDSS's own test feeder is not ours to ship, so this needs it in a folder `shared` beside the repository."""
    if not _FEEDER.exists():
        return
    import opendssdirect

    def solve() -> None:
        opendssdirect.Text.Commands([f'Redirect "{_FEEDER / "Master.dss"}"', "Set MaxIterations=20", "Solve"])
        if not opendssdirect.Solution.Converged():
            raise RuntimeError("OpenDSS did not solve the feeder")

    script = _FEEDER / "Run_RecloserSiting.DSS"
    gridclock.simulate("rbts-bus2", years=1)  # Imports and migrations are not the run's cost.
    baseline = min(processor_seconds(solve) for _ in range(3))
    reading = processor_seconds(lambda: open_case(script))
    # A simulation reads the script and works out the formulas itself, for its verdicts.
    whole = processor_seconds(lambda: gridclock.simulate(script, years=1000, workers=1))
    yield Figure("8500-node feeder: milliseconds for OpenDSS to load and solve it", 1000 * baseline)
    yield Figure("our import, over that", reading / baseline)
    yield Figure("import, analysis and 1,000 stored years, over that", whole / baseline, 30)


BENCHMARKS = (opendss,)
