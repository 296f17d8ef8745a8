"""The formulas, the engine and the Markov chain against a reference that shares no code with them."""

import ast
from pathlib import Path

import pytest

from tests import brute_force
from tests.brute_force import Reference
from tests.mixed_networks import limited_feeder
from tests.playing import Scripted, formulas, markov

INDICES = ("frequency", "duration_hours", "momentary_frequency")


def test_the_reference_imports_only_the_standard_library():
    tree = ast.parse(Path(brute_force.__file__).read_text())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert {getattr(node, "module", None) or node.names[0].name for node in imports} == {
        "math",
        "collections",
        "itertools",
    }


@pytest.mark.parametrize("seed", [*range(120), 1243, 1275, 1427])
def test_the_formulas(seed):
    document = limited_feeder(seed, loops=seed % 4 == 3)
    loads = formulas(document, order=1)["loads"]
    for name, expected in Reference(document).indices().items():
        assert [loads[name][key] for key in INDICES] == pytest.approx(expected), name


@pytest.mark.parametrize("seed", range(200, 320))
def test_the_engine(seed):
    document = limited_feeder(seed, unsure=(1,), loops=seed % 4 == 3)
    reference = Reference(document)
    failing = [
        row["id"] for row in document["devices"] if "stuck_probability" in row or "close_failure_probability" in row
    ]
    lines = [row for row in document["branches"] if "repair_hours" in row]
    faults = [(row["id"], 20 * place, row["repair_hours"]) for place, row in enumerate(lines)]
    for temporary, year in enumerate((Scripted(document, *faults), Scripted(document, temporary=faults))):
        expected = {
            (row["id"], load): hours
            for row in lines
            for load, hours in reference.fault(row, failing, temporary=temporary).items()
        }
        played = {(row.cause, row.load): row.duration_hours for row in year.history.interruptions}
        assert played == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(400, 415))
def test_the_markov_chain(seed):
    """Failures are too rare to overlap. The chain's switching takes a random time, so only the counts compare."""
    document = limited_feeder(seed, size=4, ties=0)
    for row in document["sources"]:
        row.pop("capacity_kw", None)
    for row in document["branches"]:
        row |= {field: row[field] * 1e-4 for field in ("failures_per_year", "temporary_per_year") if field in row}
    loads = markov(document)["loads"]
    for name, (sustained, _, momentary) in Reference(document).indices().items():
        assert [loads[name]["frequency"], loads[name]["momentary_frequency"]] == pytest.approx(
            [sustained, momentary], rel=1e-4, abs=1e-9
        )
