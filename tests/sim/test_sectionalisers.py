import random

import pytest

from tests.brute_force import Reference
from tests.mixed_networks import limited_feeder
from tests.networks import branch, device, load, scenario
from tests.playing import Scripted, formulas, markov

INDICES = ("frequency", "duration_hours", "momentary_frequency")


def feeder(head, **fields):
    rates = {"failures_per_year": 2, "temporary_per_year": 5, "repair_hours": 4}
    return scenario(
        [branch("trunk", "S", "A"), branch("lateral", "A", "B", **rates)],
        [device("R", head, "trunk", "S", **fields), device("X", "sectionaliser", "lateral", "A")],
        [load("A"), load("B")],
        defaults={"switching_hours": 1, "repair_distribution": "fixed"},
    )


@pytest.mark.parametrize(
    ("document", "before", "behind"),
    [
        (feeder("recloser"), [0, 0, 7], [2, 8, 5]),
        (feeder("breaker"), [7, 7, 0], [7, 13, 0]),
        (feeder("recloser", stuck_probability=1), [7, 7, 0], [7, 13, 0]),
    ],
)
def test_it_opens_only_with_a_recloser(document, before, behind):
    loads = formulas(document, order=1)["loads"]
    assert [[row[key] for key in INDICES] for row in loads.values()] == [before, behind]


def with_sectionalisers(seed, **options):
    document, draw = limited_feeder(seed, **options), random.Random(seed)
    for row in document["devices"][2:]:
        if row["kind"] in ("switch", "fuse") and not row.get("normally_open") and draw.random() < 0.5:
            row["kind"] = "sectionaliser"
            row.pop("fuse_saving", None)
    return document


@pytest.mark.parametrize("seed", range(60))
def test_the_formulas_against_brute_force(seed):
    document = with_sectionalisers(seed, ties=2, loops=seed % 4 == 3)
    loads = formulas(document, order=1)["loads"]
    for name, expected in Reference(document).indices().items():
        assert [loads[name][key] for key in INDICES] == pytest.approx(expected), name


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_engine_against_brute_force(seed):
    document = with_sectionalisers(seed, ties=2, unsure=(1,), loops=seed % 4 == 3)
    reference = Reference(document)
    failing = [row["id"] for row in document["devices"] if {"stuck_probability", "close_failure_probability"} & {*row}]
    lines = [row for row in document["branches"] if "repair_hours" in row]
    faults = [(row["id"], 20 * place, row["repair_hours"]) for place, row in enumerate(lines)]
    for temporary, year in enumerate((Scripted(document, *faults), Scripted(document, temporary=faults))):
        expected = {
            (row["id"], name): hours
            for row in lines
            for name, hours in reference.fault(row, failing, temporary=temporary).items()
        }
        assert {(row.cause, row.load): row.duration_hours for row in year.history.interruptions} == pytest.approx(
            expected
        )


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_chain_against_brute_force(seed):
    document = with_sectionalisers(seed, size=4, ties=0)
    for row in document["sources"]:
        row.pop("capacity_kw", None)
    for row in document["branches"]:
        row |= {field: row[field] * 1e-4 for field in ("failures_per_year", "temporary_per_year") if field in row}
    loads = markov(document)["loads"]
    for name, (sustained, _, momentary) in Reference(document).indices().items():
        found = [loads[name]["frequency"], loads[name]["momentary_frequency"]]
        assert found == pytest.approx([sustained, momentary], rel=1e-4, abs=1e-9)
