"""What a planner waits for: variants of a dictionary, and real utilities from their raw files."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gridclock
from benchmarks.measuring import Figure, command, processor_seconds
from benchmarks.networks import one_feeder

_BDGD = Path(__file__).parents[2] / "shared/formats/bdgd"


def switched_feeder(sections: int) -> dict[str, Any]:
    """A load at each node, a fuse or a switch on every tenth branch, and a tie at the far end."""
    document, draw = one_feeder(sections), random.Random(1)
    document["devices"] += [
        {"id": f"D{row['id']}", "kind": draw.choice(("fuse", "switch")), "branch": row["id"], "at": row["from"]}
        for row in document["branches"][9::10]
    ]
    document["sources"].append({"id": "neighbour", "node": "T"})
    document["branches"].append({"id": "link", "from": f"N{sections}", "to": "T"})
    document["devices"].append({"id": "tie", "kind": "switch", "branch": "link", "at": "T", "normally_open": True})
    return document


def variants(_: Path) -> Iterator[Figure]:
    document: Any = switched_feeder(2000)

    def study() -> None:
        for row in document["branches"][:20]:
            row["failures_per_year"] *= 2
            gridclock.analyze(document)

    gridclock.analyze("rbts-bus2")  # Imports are not the variants' cost.
    yield Figure("twenty variants of a 2,000-branch feeder by formula: seconds", processor_seconds(study), 5)


def bdgd(folder: Path) -> Iterator[Figure]:
    """The utilities' files are not ours to ship, so this needs them in a folder `shared` beside the repository."""
    for path in sorted(_BDGD.glob("*.zip")):
        name = path.name.partition("_")[0]
        yield Figure(f"{name}: seconds to convert", command("convert", path, folder / f"{name}.json")[0], 10)
        yield Figure("and to analyze", command("analyze", path)[0], 30)
        yield Figure("and to simulate 1,000 years", command("simulate", path, "--years", 1000, "--workers", 1)[0], 60)


BENCHMARKS = (variants, bdgd)
