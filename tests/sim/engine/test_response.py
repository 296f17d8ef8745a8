"""Devices that are operated by name, a program's own dispatch rule, and generators beside other needs."""

import pytest
import simpy

import gridclock
from sim.engine.history.log import Log
from sim.engine.network.consequences import Consequences
from sim.engine.network.grid import Grid
from sim.engine.network.states import Devices
from sim.engine.streams import Streams
from sim.model.validation import validate
from tests.networks import branch, changed, device, load, scenario, star
from tests.playing import Scripted, formulas


def line_of_three(**more):
    """S - a - A - b - B - c - C, with a breaker and two switches. Only a fails. D has a feeder of its own."""
    branches = [branch("a", "S", "A", failures_per_year=1, repair_hours=10), branch("b", "A", "B")]
    branches += [branch("c", "B", "C"), branch("d", "S", "D")]
    devices = [device("CB", "breaker", "a", "S"), device("CD", "breaker", "d", "S")]
    devices += [
        device("sb", "switch", "b", "A", switching_hours=1),
        device("sc", "switch", "c", "B", switching_hours=1),
    ]
    loads = [load(node, average_kw=kw) for node, kw in zip("ABCD", (100, 300, 100, 100), strict=True)]
    return scenario(branches, devices, loads, **more)


@pytest.mark.parametrize("capacity", [{}, {"capacity_kw": 1000}])
def test_only_the_devices_that_are_named_move(capacity):
    document = line_of_three()
    document["branches"].append(branch("t", "C", "D"))
    document["devices"].append(device("tie", "switch", "t", "C", normally_open=True, switching_hours=1, **capacity))
    system = validate(document)
    consequences, gates, [line] = (
        Consequences(system),
        {gate.name: gate for gate in system.network.gates},
        system.components,
    )
    grid = Grid(simpy.Environment(), consequences, Streams(1, 0), Log())
    fault, out = grid.fail(line, consequences.site_number(line.active), system.circuit_of(line), 0, 0), []
    for name in ("sc", "tie", "sb"):
        grid.operate(fault, Devices(frozenset([gates[name]])))
        out.append("".join("ABCD"[number] for number in sorted(consequences.loads_out(grid.state_around(fault).dark))))
    assert out == ["ABC", "AB", "A"]


@pytest.mark.parametrize(
    ("essential", "shed", "capacity_kw", "hours"),
    [
        ("C", "", 100, {"A": 10, "B": 10, "C": 2, "D": 2}),
        ("C", "", 300, {"A": 10, "B": 10, "C": 2, "D": 2}),  # B is the heavier, but useless without C.
        ("C", "", 400, {"A": 10, "B": 2, "C": 2, "D": 2}),
        ("A", "", 400, {"A": 10, "B": 10, "C": 10, "D": 10}),
        ("", "CD", 400, {"A": 10, "B": 2, "C": 2, "D": 10}),
    ],
)
def test_generators_with_essential_loads_and_shedding(essential, shed, capacity_kw, hours):
    document = line_of_three(mobile_generators=[{"id": "G", "capacity_kw": capacity_kw, "setup_hours": 2}])
    for name in essential:
        changed(document, "loads", name, essential=True)
    document["shedding"] = [{"id": "s", "component": "b", "loads": list(shed)}] * bool(shed)
    assert Scripted(document, ("a", 5, 10)).outages == {name: [(5, length)] for name, length in hours.items()}
    assert {name: row["duration_hours"] for name, row in formulas(document)["loads"].items()} == pytest.approx(hours)


def test_a_generator_that_may_not_start_helps_the_others_as_often():
    generator = {"id": "G", "capacity_kw": 100, "setup_hours": 2, "start_failure_probability": 0.25}
    document = changed(line_of_three(mobile_generators=[generator]), "loads", "C", essential=True)
    assert formulas(document)["loads"]["D"]["duration_hours"] == pytest.approx(0.75 * 2 + 0.25 * 10)


def newest(faults, crews):
    return min(faults, key=lambda fault: fault.waited_hours), crews[0]


def test_a_programs_rule_chooses_the_next_fault():
    system = validate(star(3, 1, 4, crews=1)).with_dispatch_rule("newest", newest)
    outages = Scripted(system, ("L1", 0, 4), ("L2", 1, 4), ("L3", 2, 4)).outages
    assert outages == {"N1": [(0, 4)], "N3": [(2, 6)], "N2": [(1, 11)]}


def test_rules_are_compared_on_the_same_faults_also_in_workers():
    document = changed(star(6, 100, 10, crews=1), "loads", "N1", customers=1000)
    rules = {
        "again": lambda faults, crews: (faults[0], crews[0]),
        "largest": lambda faults, crews: (max(faults, key=lambda fault: fault.customers_out), crews[0]),
    }
    ours = gridclock.compare_dispatch(document, rules, years=20, workers=2)["differences"]
    built_in = document | {"defaults": {**document.get("defaults", {}), "dispatch": "most_customers"}}
    expected = gridclock.compare(document, built_in, years=20, workers=1)["differences"][0]["saidi"]["mean"]
    assert expected < 0
    assert [row["saidi"]["mean"] for row in ours] == [0, pytest.approx(expected)]


@pytest.mark.parametrize(
    ("crews", "rules", "words"),
    [
        (1, {"none": lambda faults, crews: None}, "must return a pair"),
        (1, newest, "a dictionary of names and functions"),
        (0, {"newest": newest}, "has no crews"),
    ],
)
def test_a_rule_that_cannot_serve_is_refused(crews, rules, words):
    with pytest.raises(gridclock.InputError, match=words):
        gridclock.compare_dispatch(star(2, 1, 4, crews=crews), rules, years=5, workers=1)
