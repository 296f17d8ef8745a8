"""Mobile generators, on histories worked out by hand and amid random storms."""

import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.analytic.formulas import failure_events
from sim.engine.history.narration import Narrator
from sim.engine.response.islands import IslandChooser
from sim.model.validation import validate
from sim.results.timeline.history import History
from sim.results.timeline.snapshot import snapshot_at
from sim.results.timeline.vehicles import vehicles_at
from sim.studies.explain import explain
from sim.studies.simulate import engine_of, new_simulation
from tests.networks import branch, bundled, changed, device, load, random_network, scenario
from tests.playing import Scripted


def spurs(generator=None, **more):
    """From S, lines a and b each lead to a dead end behind a fuse: A at 30 km east, and B at 60 km west."""
    fails = {"failures_per_year": 1, "repair_hours": 10}
    places = {"S": 0, "a0": 1, "A": 30, "b0": -1, "B": -60}
    row = {"id": "G", "capacity_kw": 3000, "speed_kmh": 30, "setup_hours": 0.5, "depot": "S"} | (generator or {})
    return scenario(
        [
            line
            for n in "ab"
            for line in (branch(n, "S", f"{n}0", **fails), branch(f"{n}1", f"{n}0", n.upper(), **fails))
        ],
        [
            protection
            for n in "ab"
            for protection in (device(f"CB{n}", "breaker", n, "S"), device(f"F{n}", "fuse", f"{n}1", n.upper()))
        ],
        [load("A"), load("B", average_kw=2000)],
        nodes=[{"id": name, "x_km": x, "y_km": 0} for name, x in places.items()],
        mobile_generators=[row],
        **more,
    )


def story(year):
    return [
        (event.hours, event.kind.removeprefix("generator_"))
        for event in year.history.events
        if event.table == "mobile_generators"
    ]


def test_called_prepared_driven_connected_released_and_home():
    year = Scripted(spurs({"preparation_hours": 0.25}), ("a", 10, 10))
    assert year.outages == {"A": [(10, 0.25 + 1 + 0.5)]}
    assert story(year) == [
        (10, "called"),
        (10.25, "travelling"),
        (11.25, "connecting"),
        (11.75, "supplying"),
        (20, "released"),
        (20, "returning"),
    ]
    yearly = year.counted.yearly
    assert [yearly[f"generator_{key}"][0] for key in ("call_outs", "waited_hours", "energy_mwh", "missed_calls")] == [
        1,
        1.75,
        8.25,
        0,
    ]
    assert vehicles_at(year.system, year.history, 10.75, {"G": (0, 0)})[0].place == (15, 0)
    assert History.unpack(1, year.history.pack()) == year.history


def test_it_is_recalled_when_the_repair_ends_first_and_sets_out_again_from_where_it_is():
    year = Scripted(spurs(), ("a", 10, 0.5), ("b", 10.75, 10))
    assert (10.5, "recalled") in story(year)
    assert year.outages == {"A": [(10, 0.5)], "B": [(10.75, (7.5 + 60) / 30 + 0.5)]}


def test_a_busy_generator_serves_the_next_fault_late_or_misses_it():
    assert Scripted(spurs(), ("a", 10, 5), ("b", 11, 20)).outages["B"] == [(11, 4 + 3 + 0.5)]
    year = Scripted(spurs(), ("a", 10, 5), ("b", 11, 2))
    assert (year.outages["B"], year.counted.yearly["generator_missed_calls"][0]) == ([(11, 2)], 1)


def test_under_most_load_it_is_redirected():
    year = Scripted(spurs(defaults={"generator_dispatch": "most_load"}), ("a", 10, 5), ("b", 10.5, 20))
    assert (10.5, "redirected") in story(year)
    assert year.outages == {"A": [(10, 5)], "B": [(10.5, 75 / 30 + 0.5)]}


def test_it_may_fail_to_start():
    year = Scripted(spurs({"start_failure_probability": 1}), ("a", 10, 10))
    assert (year.outages, story(year).count((11.5, "failed_to_start"))) == ({"A": [(10, 10)]}, 1)


def test_it_runs_out_of_fuel_refuels_and_comes_back():
    """An hour at full load is three at a third."""
    year = Scripted(spurs({"fuel_hours": 1, "refuel_hours": 0.25}), ("a", 10, 10))
    assert year.outages == {"A": [(10, 1.5), (14.5, 1 + 0.25 + 1 + 0.5)]}


def test_it_drops_a_load_that_outgrows_it():
    document = changed(
        spurs({"capacity_kw": 1000}, curves=[{"id": "day", "hourly": [1] * 12 + [3] * 12}]), "loads", "A", curve="day"
    )
    assert Scripted(document, ("a", 2, 14)).outages == {"A": [(2, 1.5), (12, 4)]}
    assert Scripted(document, ("a", 13, 5)).outages == {"A": [(13, 5)]}


def test_the_same_fault_is_judged_by_the_load_of_its_own_hour():
    """A draws 500 kW before noon and 1,500 kW after. The other curve is alike at 2:00 and 14:00, and unlike at 3:00."""
    curves = [{"id": "other", "hourly": [1, 1, 1, 2] * 6}, {"id": "day", "hourly": [1] * 12 + [3] * 12}]
    document = changed(spurs({"capacity_kw": 1000}, curves=curves), "loads", "A", curve="day")
    faults = [("a", hour, 4) for hour in (2, 14, 26, 51, 63)]
    assert Scripted(document, *faults).outages == {"A": [(2, 1.5), (14, 4), (26, 1.5), (51, 1.5), (63, 4)]}
    islands = IslandChooser(system := validate(document))
    zone = system.network.load_zone[0]
    found = [islands.heaviest([zone], hour, 1000) for hour in (2, 14, 8760 + 2, -1, 12 - 1e-9)]
    assert found == [([zone], 500), ([], 0), ([zone], 500), ([], 0), ([], 0)]
    assert islands.heaviest([zone], 14, 1500) == ([zone], 1500)


def test_a_fault_in_its_island_drops_it():
    document = changed(spurs(), "nodes", "A", failures_per_year=1, repair_hours=1)
    assert Scripted(document, ("a", 10, 10), ("A", 15, 20)).outages == {"A": [(10, 1.5), (15, 20)]}


def with_roads(**coast):
    """To A along the coast, 30 km, or by the hill, 45 km."""
    roads = [
        {"id": "coast", "from": "S", "to": "A", **coast},
        {"id": "up", "from": "S", "to": "hill", "length_km": 20},
        {"id": "down", "from": "hill", "to": "A", "length_km": 25},
        {"id": "west", "from": "S", "to": "B"},
    ]
    return spurs(
        roads=roads,
        junctions=[{"id": "hill", "x_km": 15, "y_km": 10}],
        weather={"normal_hours": 200, "adverse_hours": 2},
    )


def test_the_route_changes_with_rush_hour():
    year = Scripted(with_roads(traffic=[1] * 17 + [3] * 2 + [1] * 5), ("a", 10, 4), ("a", 41, 4))
    assert year.outages == {"A": [(10, 1.5), (41, 2)]}
    assert vehicles_at(year.system, year.history, 41 + 20 / 30, {})[0].place == pytest.approx((15, 10))


def test_the_route_avoids_a_closed_road_and_waits_where_there_is_no_other():
    document = changed(with_roads(closed_in_storm=True), "roads", "west", closed_in_storm=True)
    year = Scripted(document, ("a", 10, 4), ("a", 100, 4), ("b", 200, 20), storms=[(99, 2), (199, 4)])
    assert year.outages == {"A": [(10, 1.5), (100, 2)], "B": [(200, 3 + 2 + 0.5)]}


def test_a_one_way_street_is_taken_one_way():
    year = Scripted(with_roads(one_way=True), ("a", 10, 4))
    assert [duty.end - duty.start for duty in year.history.duties if duty.way] == [1, 1.5]


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_engine_and_formulas_agree_on_each_single_fault(seed):
    rows = [{"id": f"G{n}", "capacity_kw": kw, "setup_hours": 0.4 + n} for n, kw in enumerate((1200, 700))]
    system = validate(random_network(seed, ties=1, times=(1,)) | {"mobile_generators": rows})
    year = Scripted(system, *((c.name, 10 + 20 * c.number, c.repair_hours) for c in system.components))
    by_formula = {
        (system.components[event.components[0]].name, system.scenario.loads[load_id].id): event.hours
        for event in failure_events(system).events
        for load_id in event.loads
    }
    assert {(row.cause, row.load): row.duration_hours for row in year.history.interruptions} == pytest.approx(
        by_formula, abs=2e-6
    )


def test_amid_storms_a_generator_is_never_in_two_places_nor_above_its_capacity():
    system = validate(bundled("storm-city"))
    played, numbers = (
        engine_of(system).play(1, 0, 100, 100, 1),
        {row.id: n for n, row in enumerate(system.scenario.loads)},
    )
    assert {duty.outcome for duty in played.ledger.fleet.duties} >= {
        "recalled",
        "redirected",
        "failed_to_start",
        "out_of_fuel",
    }
    for number, row in enumerate(system.scenario.mobile_generators):
        duties = [duty for duty in played.ledger.fleet.duties if duty.generator == number and duty.phase]
        assert all(earlier.end <= later.start + 1e-9 for earlier, later in pairwise(duties))
        for earlier, later in pairwise(duty for duty in duties if duty.way):
            assert math.dist(earlier.place(system.roads, row.speed_kmh, earlier.end), later.way[:2]) < 1e-6
    capacities = {row.id: row.capacity_kw for row in system.scenario.mobile_generators}
    for history in Narrator(system, played).histories(range(12), 1):
        for duty in (duty for duty in history.duties if duty.loads and 0 <= duty.start < duty.end - 1e-3):
            middle = (duty.start + duty.end) / 2
            snapshot = snapshot_at(system.scenario, history, middle)
            supplied = {name for vehicle in vehicles_at(system, history, middle, {}) for name in vehicle.loads}
            dead = {load_row.id for load_row in system.scenario.loads if ("nodes", load_row.node) not in snapshot.live}
            assert snapshot.loads_out == dead - supplied
            assert (
                system.demand.kw_at(middle)[[numbers[name] for name in duty.loads]].sum()
                <= capacities[duty.generator] + 1e-6
            )


def test_explain_says_that_the_formula_overstates_the_benefit_in_storms():
    document = spurs(
        defaults={"repair_distribution": "fixed"},
        weather={"normal_hours": 4000, "adverse_hours": 10, "travel_factor": 4},
    )
    for row in document["branches"]:
        row["adverse_fraction"] = 0.9
    system = validate(document)
    steps = explain(system, new_simulation(system, 3000, 0.01, 0.05, 1).plan, 1)["saidi"]["steps"]
    assert max(steps, key=lambda step: step["change"]["low"])["assumption"] == "mobile generators"
    assert steps[-1]["change"]["low"] > 0
