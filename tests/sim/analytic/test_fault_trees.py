import csv
import math
import random
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gridclock
from sim.model.fault_tree import FaultTree, TreeGate
from sim.model.validation import validate
from sim.studies.fault_trees import solve_tree, tree_of
from tests.networks import YEAR, branch, bridge, bundled, changed, device, parallel

SHARED = Path(__file__).parents[4] / "shared" / "formats" / "openpsa"
EXPECTED = list(csv.DictReader((SHARED / "expected.csv").read_text().splitlines())) if SHARED.is_dir() else []


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_published_trees(row, tmp_path):
    for path in (SHARED / row["file"], tmp_path / "again.xml"):
        result = gridclock.fault_tree(path, output=None if path.parent == tmp_path else tmp_path / "again.xml")
        assert result["top"] == row["top_gate"]
        assert result["probability"] == pytest.approx(float(row["probability"]), rel=1e-8, abs=0)
        assert result["minimal_cut_sets"] == int(row["minimal_cut_sets"])


def happens(tree, name, events):
    if name not in tree.gates:
        return name in events
    gate = tree.gates[name]
    count = sum(happens(tree, child, events) for child in gate.inputs)
    return {
        "and": count == len(gate.inputs),
        "or": count > 0,
        "atleast": count >= gate.least,
        "not": not count,
        "xor": count % 2 == 1,
    }[gate.operator]


@given(st.integers(0, 10**6))
def test_random_trees_match_their_truth_tables(seed):
    draw = random.Random(seed)
    chances = {name: draw.uniform(0.01, 0.6) for name in "abcdef"}
    tree = FaultTree("g6", probabilities=chances)
    for number in range(7):
        operator = draw.choice(["and", "or", "or", "atleast", "not", "xor"])
        tree.gates[f"g{number}"] = TreeGate(
            operator, tuple(draw.sample([*chances, *tree.gates], 1 if operator == "not" else 3)), 2
        )
    states = [frozenset(name for name, on in zip(chances, row, strict=True) if on) for row in product((0, 1), repeat=6)]
    failing = [state for state in states if happens(tree, tree.top, state)]

    def probability(chance_by_event):
        return sum(math.prod(p if name in state else 1 - p for name, p in chance_by_event.items()) for state in failing)

    minimal = sorted(
        (math.prod(chances[name] for name in cut) for cut in failing if not any(other < cut for other in failing)),
        reverse=True,
    )
    result, _ = solve_tree(tree)
    assert result["probability"] == pytest.approx(probability(chances))
    assert result["minimal_cut_sets"] == len(minimal)
    assert result["rare_event_probability"] == pytest.approx(sum(minimal))
    assert [cut["probability"] for cut in result["most_likely"]] == pytest.approx(minimal)
    for name, importance in result["importance"].items():
        without = probability(chances | {name: 0})
        assert importance["birnbaum"] == pytest.approx(probability(chances | {name: 1}) - without)
        assert importance["fussell_vesely"] * result["probability"] == pytest.approx(result["probability"] - without)


def test_the_tree_of_a_bridge():
    down = 1200 / (YEAR + 1200)
    result, _ = solve_tree(tree_of(validate(bridge(3, 400)), "A"))
    assert result["probability"] == pytest.approx(2 * down**2 + 2 * down**3 - 5 * down**4 + 2 * down**5)
    assert result["minimal_cut_sets"] == 4


def test_a_small_networks_tree_has_cut_sets_of_every_order():
    result, _ = solve_tree(tree_of(validate(parallel(5, 3, 400)), None))
    assert (result["probability"], result["minimal_cut_sets"]) == (pytest.approx((1200 / (YEAR + 1200)) ** 5), 1)


def test_the_tree_of_a_radial_load_gives_its_published_unavailability():
    assert gridclock.fault_tree("rbts-bus2", load="LP1")["probability"] * YEAR == pytest.approx(3.57525, rel=1e-3)


def test_the_tree_of_a_substation_gives_its_total_loss_and_survives_a_file(tmp_path):
    result = gridclock.fault_tree("substation-c", output=tmp_path / "c.xml")
    assert result["probability"] == pytest.approx(0.00086, abs=5e-6)
    again = gridclock.fault_tree(tmp_path / "c.xml")
    assert (again["probability"], again["minimal_cut_sets"]) == (
        pytest.approx(result["probability"]),
        result["minimal_cut_sets"],
    )


def test_failures_in_one_zone_share_a_gate():
    document = parallel(2, 3, 400)
    document["devices"] = [row for row in document["devices"] if row["at"] == "S"]
    for name in ("1", "2"):
        changed(document, "branches", f"L{name}", to=f"M{name}")
        document["branches"].append(branch(f"K{name}", f"M{name}", "A", failures_per_year=3, repair_hours=400))
        document["devices"].append(device(f"B{name}", "breaker", f"K{name}", "A"))
    result, _ = solve_tree(tree_of(validate(document), "A"))
    assert (result["probability"], result["minimal_cut_sets"]) == (
        pytest.approx((1 - (YEAR / (YEAR + 1200)) ** 2) ** 2),
        4,
    )
    assert len(tree_of(validate(bundled("storm-city")), None).gates) < 3000


def test_it_says_that_it_leaves_out_the_weather():
    assert "leaves out weather" in gridclock.fault_tree("two-lines-weather")["assumptions"][0]
