"""Remedies that do harm, and the order of outages."""

import pickle
from pathlib import Path

import pytest

import gridclock
from sim.model.validation import validate
from sim.studies.electrical import contingency_words as words
from sim.studies.electrical.contingencies import base_cases, contingencies

BARRAS = Path(__file__).parents[4] / "shared/formats/pwf/pyana/33barras.pwf"


def twin_lines(mw=20, **more):
    """Two lines of 0.2 pu to a town, and a spur to a mill."""
    lines = [{"id": name, "from": "A", "to": "B", "x_pu": 0.2} for name in ("north", "south")]
    return {
        "sources": [{"id": "grid", "node": "A"}],
        "branches": [*lines, {"id": "spur", "from": "A", "to": "C", "x_pu": 0.01}],
        "loads": [{"id": "town", "node": "B", "average_mw": mw}, {"id": "mill", "node": "C", "average_mw": 9}],
        "power_flow": {"v_min_pu": 0.95, "v_max_pu": 1.05},
    } | more


def test_a_remedy_that_breaks_the_base_case_excuses_no_outage():
    """100 Mvar behind 0.1 pu lifts the town to 1 / (1 - 0.1) pu, with or without the idle fourth line."""
    document = twin_lines()
    document["branches"] += [{"id": f"idle {n}", "from": "A", "to": "D", "x_pu": 0.1} for n in (1, 2)]
    system, remedies = validate(document), ["capacitor B 100", "line A D 0 0.1"]
    result = contingencies(system, ["idle 1", "north"], remedies=remedies, workers=1)
    assert result["base"]["violations"][0]["value"] == pytest.approx(1 / 0.9, abs=1e-3)
    assert result["base"]["harmful"]
    assert result["warnings"][0].startswith("The remedies break the base case")
    assert [(row["harmful"], row["before"]["harmful"]) for row in result["contingencies"]] == [(True, False)] * 2
    assert "(1 with them, 0 without)" in words.broken_base(result, str)
    assert words.with_and_without(result, str).startswith("With the remedies, 2 of 2 ")
    in_a_worker = pickle.loads(pickle.dumps(base_cases(system, remedies, None, False)[0]))
    assert in_a_worker.base["harmful"]


def test_a_remedy_that_leaves_no_solution_is_blamed():
    with pytest.raises(gridclock.InputError, match="though it has one without"):
        contingencies(validate(twin_lines(200)), remedies=["set-point A 0.6"], workers=1)


def test_lost_load_ranks_first_and_equals_share_a_rank():
    result = contingencies(validate(twin_lines(180)), ["north", "spur", "south"], workers=1)
    assert [(row["id"], row["rank"]) for row in result["contingencies"]] == [("spur", 1), ("north", 2), ("south", 2)]
    assert result["rankings"]["load_lost"] == ["spur"]
    assert words.worst(result, "all", str) == "The worst is spur."
    assert words.worst(result, "voltage", str) == "2 tie for the worst: north, south."


@pytest.mark.parametrize("names", ["PQ", "QP"])
def test_a_name_does_not_choose_the_new_reference_in_silence(names):
    def without_the_grid(*outputs):
        units = zip(names, "BC", outputs, strict=True)
        rows = [{"id": name, "node": node, "capacity_mw": 50, "output_mw": mw} for name, node, mw in units]
        return contingencies(validate(twin_lines(generators=rows)), ["grid"], workers=1)

    assert without_the_grid(5, 10)["contingencies"][0]["new_references"] == [names[1]]
    assert not any("tie for" in text for text in without_the_grid(5, 10)["warnings"])
    assert any("tie for" in text for text in without_the_grid(5, 5)["warnings"])


@pytest.mark.skipif(not BARRAS.exists(), reason="The file is not part of the project.")
def test_200_mvar_at_node_1210_is_no_cure():
    result = gridclock.contingencies(BARRAS, remedies=["capacitor 1210 200"], workers=1)
    assert result["warnings"][0].startswith("The remedies break the base case")
    assert all(row["harmful"] for row in result["contingencies"])
    assert result["contingencies"][0]["load_lost_mw"] >= 90
