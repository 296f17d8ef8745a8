"""Reading a scenario with as many branches as the limit allows."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure
from sim.formats.cases import read_document
from sim.formats.files.limits import MOST_BRANCHES
from sim.formats.writing import scenario_bytes
from sim.model.problems import Findings
from sim.model.validation import validate


def largest_file(folder: Path) -> Iterator[Figure]:
    """The baseline is the checking of the same data, which every format is followed by."""
    document = {
        "types": [{"id": "line", "failures_per_km_year": 0.1, "repair_hours": 4}],
        "sources": [{"id": "grid", "node": "n0"}],
        "branches": [
            {"id": f"b{n}", "from": f"n{n // 2}", "to": f"n{n + 1}", "type": "line", "length_km": (n % 997 + 1) / 1000}
            for n in range(MOST_BRANCHES)
        ],
        "loads": [{"id": f"l{n}", "node": f"n{n}", "average_kw": 5} for n in range(1, MOST_BRANCHES, 10)],
    }
    start = time.process_time()
    validate(document)
    checking = time.process_time() - start
    yield Figure(f"{MOST_BRANCHES:,} branches: seconds to check them", checking)
    for suffix in (".yaml", ".json", ".zip", ".xlsx"):
        (path := folder / f"largest{suffix}").write_bytes(scenario_bytes(document, suffix))
        start = time.process_time()
        read_document(path, Findings(path.name))
        yield Figure(f"reading them from {suffix}, over that", (time.process_time() - start) / checking, 1)


BENCHMARKS = (largest_file,)
