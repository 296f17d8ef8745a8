"""Prints each figure beside its goal, and fails if one is missed. Names on the command line choose among them."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks import (
    adequacy,
    calibrating,
    editing,
    electrical,
    imports,
    investing,
    planning,
    reading,
    reliability,
    sags,
    serving,
    storms,
)
from benchmarks.measuring import bare_timeout


def main() -> int:
    missed = False
    modules = (
        reliability,
        storms,
        electrical,
        adequacy,
        sags,
        imports,
        calibrating,
        planning,
        investing,
        reading,
        editing,
        serving,
    )
    benchmarks = {benchmark.__name__: benchmark for module in modules for benchmark in module.BENCHMARKS}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GRIDCLOCK_DB"] = str(Path(folder) / "runs.db")
        print(f"{'one bare SimPy timeout, in microseconds':<70}{bare_timeout() * 1e6:>10,.2f}")
        for name in sys.argv[1:] or benchmarks:
            for figure in benchmarks[name](Path(folder)):
                over = figure.goal is not None and figure.value > figure.goal
                under = figure.least is not None and figure.value < figure.least
                goal = "" if figure.goal is None else f"  at most {figure.goal:g}"
                goal += "" if figure.least is None else f"  at least {figure.least:g}"
                print(f"{figure.name:<70}{figure.value:>10,.2f}{goal}{': MISSED' * (over or under)}", flush=True)
                missed |= over or under
    return missed


if __name__ == "__main__":
    sys.exit(main())
