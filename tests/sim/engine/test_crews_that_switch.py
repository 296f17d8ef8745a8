"""Days worked by hand: patrols, manual switching, fuses, priorities, rest, and crews from elsewhere."""

import pytest

import gridclock
from sim.model.validation import validate
from tests.networks import branch, changed, device, load, random_network, scenario, star
from tests.playing import Scripted, assert_near, formulas, simulated


def feeder(crew=(), **defaults):
    """S -a- A -b- B -c- C -tie- D, each line 2 km, with a fused lateral f from A to F. Only b fails, for 4 hours."""
    branches = [
        branch(name, *ends, length_km=2) for name, ends in zip("abcfd", ("SA", "AB", "BC", "AF", "SD"), strict=True)
    ]
    branches[1] |= {"failures_per_year": 1, "repair_hours": 4}
    devices = [device("CB", "breaker", "a", "S"), device("CD", "breaker", "d", "S")]
    devices += [
        device("sb", "switch", "b", "A"),
        device("sc", "switch", "c", "B"),
        device("fuse", "fuse", "f", "A", reclosing_hours=0.4),
    ]
    devices.append(device("tie", "switch", "t", "C", normally_open=True))
    settings = {"switching_by": "crew", "switching_hours": 0.25, "repair_distribution": "fixed", **defaults}
    crews = [{"id": "crew", "travel_hours": 0.5, **dict(crew)}]
    loads = [load(node, customers=10) for node in "ABCDF"]
    return scenario([*branches, branch("t", "C", "D")], devices, loads, defaults=settings, crews=crews)


def hours_by_both(document, fault="b"):
    """The engine's, which the formulas must match where one fault comes a year."""
    played = {name: rows[0][1] for name, rows in Scripted(document, (fault, 100, 4)).outages.items()}
    by_formula = {name: row["duration_hours"] for name, row in formulas(document)["loads"].items()}
    assert {name: hours for name, hours in by_formula.items() if hours} == pytest.approx(played)
    return played


def test_the_crew_operates_one_device_after_another_and_then_repairs():
    assert hours_by_both(feeder()) == {"A": 0.75, "F": 0.75, "C": 1.25, "B": 5.25}


def test_it_first_patrols_the_line_in_doubt_which_an_indicator_shortens():
    assert hours_by_both(feeder({"patrol_kmh": 6})) == {"A": 1.75, "F": 1.75, "C": 2.25, "B": 6.25}
    document = changed(feeder({"patrol_kmh": 8}), "devices", "sb", fault_indicator=True)
    assert hours_by_both(document) == {"A": 1.25, "F": 1.25, "C": 1.75, "B": 5.75}


def test_remote_devices_need_no_crew():
    document = changed(feeder({"patrol_kmh": 8}), "devices", "sb", remote=True, switching_hours=0.1)
    changed(document, "devices", "tie", remote=True, switching_hours=0.1)
    assert hours_by_both(document) == {"A": 0.1, "F": 0.1, "C": 1.25, "B": 5.25}


def test_it_drives_between_devices_and_back():
    """From S it is 3 km to the fault, then 1 to sb, 2 to sc, 2 to the tie and 3 back, at 10 km/h."""
    document = feeder({"travel_hours": 0, "depot": "S", "speed_kmh": 10})
    document["nodes"] = [
        {"id": node, "x_km": x, "y_km": 0} for node, x in zip("SABCDF", (0, 2, 4, 6, 6, 2), strict=True)
    ]
    assert hours_by_both(document) == pytest.approx({"A": 0.65, "F": 0.65, "C": 1.55, "B": 5.85})


def test_supply_returns_through_a_blown_fuse_only_once_it_is_changed():
    document = feeder()
    document["branches"] += [branch("g", "F", "G", failures_per_year=1, repair_hours=4)]
    changed(document, "branches", "b", failures_per_year=0)
    document["devices"].append(device("sg", "switch", "g", "F", remote=True, switching_hours=0.1))
    document["loads"].append(load("G"))
    assert hours_by_both(document, "g") == {"F": 0.9, "G": 4.9}


def test_a_fuse_that_a_temporary_fault_blew_waits_for_the_busy_crew():
    document = changed(feeder(), "branches", "f", temporary_per_year=1)
    assert Scripted(document, temporary=[("f", 50, 0)]).outages == {"F": [(50, 0.9)]}
    assert formulas(document)["loads"]["F"]["duration_hours"] == pytest.approx(0.75 + 0.9)
    assert Scripted(document, ("b", 100, 4), temporary=[("f", 102, 0)]).outages["F"][1] == (102, pytest.approx(4.15))


@pytest.mark.parametrize(("switching_first", "hours"), [(False, {"D": 7.5, "B": 5.25}), (True, {"D": 3.5, "B": 8.5})])
def test_a_crew_may_leave_the_repair_for_more_customers(switching_first, hours):
    """Line d fails an hour after b. Its tie to C is of no use, and its repair takes two hours."""
    document = changed(feeder(switching_first=switching_first), "branches", "d", failures_per_year=1, repair_hours=2)
    changed(document, "loads", "D", customers=500)
    changed(document, "devices", "tie", toward="C")
    outages = Scripted(document, ("b", 100, 4), ("d", 101.1, 2)).outages
    # The tie cannot close at 101.25, since D is dark. The crew reaches d at 105.75, or else at 101.75.
    assert outages["D"] == [(101.1, pytest.approx(hours["D"] - 0.85))]
    assert outages["B"] == [(100, pytest.approx(hours["B"] - 0.25 * switching_first))]


def test_a_repair_that_was_left_goes_before_a_smaller_fault_that_nobody_has_visited():
    document = star(3, 1, 2, defaults={"switching_by": "crew", "switching_first": True, "dispatch": "most_customers"})
    document["crews"] = [{"id": "C", "travel_hours": 1}]
    for row, customers in zip(document["loads"], (40, 50, 2), strict=True):
        row["customers"] = customers
    repairs = Scripted(document, ("L1", 10, 2), ("L2", 10.5, 2), ("L3", 10.6, 2)).history.repairs
    assert [(job.component, job.finished) for job in repairs] == [("L1", 11), ("L2", 14), ("L1", 17), ("L3", 20)]


@pytest.mark.parametrize(
    ("rule", "order"),
    [("first_come", "234"), ("most_customers", "324"), ("most_per_hour", "243"), ("critical_first", "432")],
)
def test_priorities(rule, order):
    document = star(4, 1, 4, crews=1, defaults={"dispatch": rule})
    for name, customers, hours in (("2", 20, 1), ("3", 30, 10), ("4", 10, 2)):
        changed(changed(document, "loads", f"N{name}", customers=customers), "branches", f"L{name}", repair_hours=hours)
    changed(document, "loads", "N4", critical=True)
    repairs = Scripted(document, *((f"L{n}", n / 10, 4) for n in range(1, 5))).history.repairs
    assert "".join(job.component[1] for job in repairs[1:]) == order


def test_a_long_shift_ends_in_rest():
    document = changed(
        star(3, 1, 4, crews=1), "crews", star(3, 1, 4, crews=1)["crews"][0]["id"], work_limit_hours=7, rest_hours=11
    )
    outages = Scripted(document, ("L1", 0, 4), ("L2", 0.5, 4), ("L3", 1, 4)).outages
    assert outages == {"N1": [(0, 4)], "N2": [(0.5, 7.5)], "N3": [(1, 22)]}


def test_a_crew_from_elsewhere_comes_for_a_queue_and_is_paid_until_it_leaves():
    document = star(3, 1, 4, crews=1)
    outside = {"id": "aid", "called_at_queue": 2, "call_delay_hours": 1.5, "call_cost": 1000, "cost_per_hour": 100}
    document["crews"].append(outside)
    assert Scripted(document, ("L1", 0, 10), ("L2", 1, 4)).counted.yearly["outside_crew_calls"] == [0]
    played = Scripted(document, ("L1", 0, 10), ("L2", 1, 4), ("L3", 2, 1))
    assert played.outages == {"N1": [(0, 10)], "N2": [(1, 6.5)], "N3": [(2, 6.5)]}
    assert played.counted.yearly["outside_crew_cost"] == [1000 + 5 * 100]
    assert played.counted.yearly["crew_utilisation"] == pytest.approx([10 / 8760])


def test_a_generator_serves_only_the_feeders_that_share_it():
    document = feeder(switching_by="clock") | {"crews": []}
    document["devices"] = [row for row in document["devices"] if row["id"] != "tie"]
    document["branches"].pop()
    for feeders, hours in (("a; d", 1), ("d", 4)):
        document["mobile_generators"] = [{"id": "G", "capacity_kw": 1e4, "setup_hours": 1, "feeders": feeders}]
        assert hours_by_both(document)["C"] == hours


@pytest.mark.parametrize("seed", range(25))
def test_engine_and_formulas_agree_on_each_single_fault_of_a_random_network(seed):
    document = random_network(seed, size=12, ties=1)
    document["defaults"]["switching_by"], document["crews"] = (
        "crew",
        [{"id": "c", "travel_hours": 0.7, "patrol_kmh": 5}],
    )
    for number, row in enumerate(document["devices"]):
        row |= {
            "remote": number % 4 == 0,
            "switching_hours": 0.1 if number % 4 == 0 else 0.3,
            "fault_indicator": number % 3 == 0,
        }
    for row in document["branches"]:
        row["length_km"] = 1
    system = validate(document)
    played = Scripted(system, *((c.name, 100 * n, c.repair_hours) for n, c in enumerate(system.components)))
    rates, hours = (
        {c.name: c.failures_per_year for c in system.components},
        dict.fromkeys((row["id"] for row in document["loads"]), 0),
    )
    for row in played.history.interruptions:
        hours[row.load] += rates[row.cause] * row.duration_hours
    assert {name: row["duration_hours"] for name, row in formulas(document)["loads"].items()} == pytest.approx(hours)


def test_one_crew_queues_as_pollaczek_and_khinchine_say():
    """Each job is half an hour of travel and 2 hours of repair, so the wait is rho S / 2 (1 - rho)."""
    document = star(400, 2, 2, crews=1, defaults={"switching_by": "crew", "repair_distribution": "fixed"})
    document["crews"][0]["travel_hours"] = 0.5
    busy = 400 * 2 * 2.5 / 8760
    system = simulated(document, 20)["system"]
    assert_near(system["crew_utilisation"], busy)
    assert_near(system["crew_wait_hours"], busy * 2.5 / 2 / (1 - busy))


@pytest.mark.parametrize(
    ("change", "words"),
    [({"crews": []}, "there are no crews"), ({"crews": [{"id": "aid", "called_at_queue": 2}]}, "wait for ever")],
)
def test_switching_needs_a_crew_of_ones_own(change, words):
    with pytest.raises(gridclock.InputError, match=words):
        validate(feeder() | change)
