"""Back-feed within voltage and flow limits, in the engine and in the formulas."""

import math
from unittest import mock

import pytest

from gridclock import InputError
from sim.electrical import approval
from tests.networks import branch, device, load, scenario
from tests.playing import Scripted, assert_near, formulas, simulated

REPAIR, SWITCHING = 10, 1


def voltage(mw):
    """At the end of a reactance of 5 pu that carries active power alone."""
    return math.sqrt(0.5 + math.sqrt(0.25 - (5 * mw / 100) ** 2))


def feeder(tie=(), curve=None, **more):
    """A, B and C take 2 MW each. When the head fails, a long tie feeds them from C's end."""
    head = branch("head", "S", "A", x_pu=0.01, failures_per_year=2, repair_hours=REPAIR, repair_distribution="fixed")
    branches = [head, branch("AB", "A", "B"), branch("BC", "B", "C"), branch("tie", "T", "C", x_pu=5, **dict(tie))]
    devices = [
        device("CB", "breaker", "head", "S"),
        *(device(f"S{at}", "switch", on, at) for on, at in (("head", "A"), ("AB", "B"), ("BC", "C"))),
        device("NO", "switch", "tie", "C", normally_open=True),
    ]
    loads = [load(node, average_kw=2000, curve=curve) for node in "ABC"]
    return scenario(branches, devices, loads, ("S", "T"), **more)


@pytest.mark.parametrize(
    ("document", "restored"),
    [
        (feeder(), "ABC"),
        (feeder(power_flow={"v_min_pu": voltage(6) - 0.001}), "ABC"),
        (feeder(power_flow={"v_min_pu": voltage(6) + 0.001}), "BC"),
        (feeder(power_flow={"v_min_pu": voltage(4) + 0.001}), "C"),
        (feeder(power_flow={"v_min_pu": voltage(2) + 0.001}), ""),
        (feeder(power_flow={"v_min_pu": 0.999, "emergency_v_min_pu": voltage(4) - 0.001}), "BC"),
        (feeder(nodes=[{"id": "B", "v_min_pu": voltage(4) + 0.001}]), "C"),
        (feeder({"rating_mva": 4.05}), "C"),  # 4 MW at 0.979 pu are 4.086 MVA at the sending end.
        (feeder({"rating_mva": 3, "emergency_rating_mva": 4.1}), "BC"),
    ],
)
def test_a_tie_takes_what_the_limits_allow(document, restored):
    hours = {node: SWITCHING if node in restored else REPAIR for node in "ABC"}
    assert Scripted(document, ("head", 100, REPAIR)).outages == {
        node: [(100, expected_hours)] for node, expected_hours in hours.items()
    }
    by_formula = {node: indices["mean_duration_hours"] for node, indices in formulas(document)["loads"].items()}
    assert by_formula == pytest.approx(hours)


def test_a_load_too_large_is_passed_over_for_its_sibling():
    document = feeder(power_flow={"v_min_pu": voltage(4) - 0.001})
    document["loads"][1]["average_kw"] = 30_000  # So large that the flow has no solution.
    document["branches"].append(branch("CD", "C", "D"))
    document["devices"].append(device("SD", "switch", "CD", "C"))
    document["loads"].append(load("D", average_kw=2000))
    expected = {"A": REPAIR, "B": REPAIR, "C": SWITCHING, "D": SWITCHING}
    assert {node: spans[0][1] for node, spans in Scripted(document, ("head", 0, REPAIR)).outages.items()} == expected
    assert {node: indices["mean_duration_hours"] for node, indices in formulas(document)["loads"].items()} == expected


def test_a_standby_source_is_checked_too():
    document = feeder({"rating_mva": 4.05})
    document["devices"].pop()
    document["sources"][1]["standby"] = True
    assert [indices["mean_duration_hours"] for indices in formulas(document)["loads"].values()] == [
        REPAIR,
        REPAIR,
        SWITCHING,
    ]
    assert [Scripted(document, ("head", 0, REPAIR)).outages[node][0][1] for node in "ABC"] == [
        REPAIR,
        REPAIR,
        SWITCHING,
    ]


def test_a_limit_that_is_passed_anyway_refuses_nothing():
    document = feeder(power_flow={"v_min_pu": voltage(6) - 0.001})
    document["branches"].append(branch("weak", "T", "W", x_pu=5))
    document["loads"].append(load("W", average_kw=9000))
    assert formulas(document)["loads"]["A"]["mean_duration_hours"] == SWITCHING


def test_the_hour_decides_and_each_state_is_solved_once():
    curves = [{"id": "day", "hourly": [1] * 12 + [3] * 12}]  # 1 MW each by night, and 3 MW by day.
    document = feeder(curve="day", curves=curves, power_flow={"v_min_pu": voltage(4)})
    expected = 2 * (SWITCHING + REPAIR) / 2
    assert formulas(document)["loads"]["B"]["duration_hours"] == pytest.approx(expected)
    with mock.patch.object(approval, "ac_flow", wraps=approval.ac_flow) as solved:
        loads = simulated(document, 1500)["loads"]
    assert_near(loads["B"]["duration_hours"], expected)
    assert_near(loads["C"]["duration_hours"], 2 * SWITCHING)
    assert solved.call_count < 30


def test_a_network_that_cannot_carry_its_own_load_is_refused():
    document = feeder({"rating_mva": 5})
    document["branches"][0]["x_pu"] = 50
    with pytest.raises(InputError, match="normal operation has no solution"):
        formulas(document)
