"""Which loads limited ties bring back, by hand."""

from pathlib import Path
from unittest import mock

import pytest
import yaml

from sim.model.validation import validate
from sim.restoration import search
from sim.studies.planning.optimize import Goal, optimize
from tests.mixed_networks import limited_feeder
from tests.networks import branch, changed, device, load, scenario
from tests.playing import Scripted, formulas

FAULTS = Path(__file__).parents[2] / "faults"
REPAIR = 5


def two_ties(small="A-small"):
    return yaml.safe_load((FAULTS / "two-ties.yaml").read_text().replace("A-small", small))


def hours_out(document, line="head"):
    """By load, from the formulas, which the engine must match."""
    by_formula = {
        name: row["mean_duration_hours"] for name, row in formulas(document)["loads"].items() if row["frequency"]
    }
    played = Scripted(document, (line, 100, REPAIR)).outages
    assert played == {name: [(100, pytest.approx(hours))] for name, hours in by_formula.items()}
    return by_formula


def back(document):
    return {name for name, hours in hours_out(document).items() if hours < REPAIR}


def comb(loads, ties, **more):
    """A trunk with a switch before each node N0, N1 and so on, and at each node a fused lateral with one load."""
    trunk = [f"N{number}" for number in range(len(loads))]
    branches = [branch("head", "S", "N0", failures_per_year=1, repair_hours=REPAIR)]
    devices = [device("CB", "breaker", "head", "S"), device("SW", "switch", "head", "N0")]
    for number, node in enumerate(trunk):
        branches.append(branch(f"lateral {number}", node, f"L{number}"))
        devices.append(device(f"F{number}", "fuse", f"lateral {number}", node))
        if number:
            branches.append(branch(f"trunk {number}", trunk[number - 1], node))
            devices.append(device(f"SW{number}", "switch", f"trunk {number}", node))
    for number, (node, fields) in enumerate(ties):
        branches.append(branch(f"tie {number}", "T", node))
        devices.append(device(f"NO{number}", "switch", f"tie {number}", node, normally_open=True, **fields))
    rows = [load(f"L{n}", **(row if isinstance(row, dict) else {"average_kw": row})) for n, row in enumerate(loads)]
    return scenario(branches, devices, rows, ("S", "T"), **more)


@pytest.mark.parametrize("small", ["A-small", "Z-small"])
def test_the_name_of_a_tie_does_not_decide(small):
    """The large tie carries all 1,100 kW, so each load is out for one hour a year."""
    assert formulas(two_ties(small))["system"]["eens_mwh"] == pytest.approx(1.1)
    assert hours_out(two_ties(small), "L1") == {"homes": 1, "shops": 1, "mill": 1}
    assert Scripted(two_ties(small), ("L1", 0, REPAIR)).events("tie_close") == [(1, "tie_close", "B-large")]


@pytest.mark.parametrize("small", ["A-small", "Z-small"])
def test_nor_does_it_decide_where_switches_go(small):
    """One switch behind the faulted line is enough: 1,100 kWh at 10, and 100 for the switch."""
    document = two_ties(small) | {
        "costs": {"switch_per_year": 100},
        "defaults": {"switching_hours": 1, "damage_per_kwh": 10},
    }
    assert optimize(validate(document), Goal(time_limit=5))[0]["total_cost"] == pytest.approx(11_100)


def test_the_most_load_goes_before_the_nearest():
    assert back(comb([500, 500, 600], [("N2", {"capacity_kw": 1000})])) == {"L0", "L1"}


def test_damage_goes_before_load():
    loads = [{"average_kw": 900, "damage_per_kwh": 1}, {"average_kw": 200, "damage_per_kwh": 5}]
    assert back(comb(loads, [("N0", {"capacity_kw": 1000})])) == {"L1"}


def test_a_cost_by_duration_counts_with_the_part_that_switching_saves():
    """From the first hour to the fifth, a kW of the mill costs 1 more, and one of the dairy 8."""
    sectors = [
        {"id": "mill", "damage_hours": [1, 5], "damage_per_kw": [50, 51]},
        {"id": "dairy", "damage_hours": [1, 5], "damage_per_kw": [1, 9]},
    ]
    loads = [{"average_kw": 600, "sector": "mill"}, {"average_kw": 600, "sector": "dairy"}]
    assert back(comb(loads, [("N0", {"capacity_kw": 1000})], sectors=sectors)) == {"L1"}


@pytest.mark.parametrize(("customers", "expected"), [(3, {"L2"}), (1, {"L0", "L1"})])
def test_customers_decide_between_equal_loads(customers, expected):
    loads = [{"average_kw": 100.1}, {"average_kw": 200.2}, {"average_kw": 300.3, "customers": customers}]
    assert back(comb(loads, [("N1", {"capacity_kw": 310})])) == expected


def test_operations_decide_between_equal_loads_and_customers():
    """Leaving the far end dark opens one switch, and leaving the middle and the start dark opens two."""
    loads = [{"average_kw": 100}, {"average_kw": 100}, {"average_kw": 200, "customers": 2}]
    assert back(comb(loads, [("N0", {"capacity_kw": 200})])) == {"L0", "L1"}


def test_a_slow_tie_takes_over_from_a_quick_one():
    """The quick tie brings back the homes and the shops. The mill lies behind them, and needs the slow one."""
    document = changed(changed(two_ties(), "devices", "B-large", switching_hours=3), "loads", "mill", average_kw=1150)
    assert hours_out(document, "L1") == {"homes": 1, "shops": 1, "mill": 3}
    assert Scripted(document, ("L1", 0, REPAIR)).events("tie_close", "tie_open")[:3] == [
        (1, "tie_close", "A-small"),
        (3, "tie_open", "A-small"),
        (3, "tie_close", "B-large"),
    ]


def test_a_load_that_is_back_is_not_dropped_for_a_larger_one():
    document = comb([100, 900], [("N0", {"capacity_kw": 100}), ("N0", {"capacity_kw": 900, "switching_hours": 2})])
    assert hours_out(document) == {"L0": 1, "L1": REPAIR}


def test_two_ties_share_what_their_source_can_give():
    document = comb([400, 500, 300], [("N0", {"capacity_kw": 500}), ("N2", {"capacity_kw": 500})])
    assert back(document) == {"L0", "L1"}
    assert back(changed(document, "sources", "grid T", capacity_kw=850)) == {"L1", "L2"}


def test_a_long_feeder_is_divided_between_its_ties():
    """Forty loads are beyond the full search. The first twenty draw 2,190 kW, and the rest 2,590."""
    loads = [100 + number for number in range(40)]
    assert len(back(comb(loads, [("N0", {"capacity_kw": 2190}), ("N39", {"capacity_kw": 2590})]))) == 40


@pytest.mark.parametrize("seed", range(30))
def test_the_heuristic_is_no_worse_than_the_best_single_tie(seed):
    def harm(document):
        indices = formulas(document, order=1)["system"]
        return indices["interruption_cost"] or indices["eens_mwh"]

    document = limited_feeder(seed, size=10, unsure=())
    for row in document["devices"]:
        row |= {"switching_hours": 1}
    ties = [row for row in document["devices"] if row.get("normally_open")]
    alone = [
        document
        | {
            "devices": [
                row | {"close_failure_probability": 1} if row in ties and row is not tie else row
                for row in document["devices"]
            ]
        }
        for tie in ties
    ]
    best_single = min(map(harm, alone))
    with mock.patch.object(search, "is_small", return_value=False):
        assert harm(document) <= best_single + 1e-9
