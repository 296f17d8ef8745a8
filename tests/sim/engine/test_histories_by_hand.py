"""Scripted faults, whose consequences are worked out by hand from the rules in the manual."""

import pytest

from tests.networks import branch, changed, device, load, one_line, parallel, scenario, star, two_feeders
from tests.playing import Scripted

FEEDER_A = ("A1", "A2", "A3", "F")


def test_a_fault_trips_isolates_back_feeds_and_is_repaired():
    year = Scripted(two_feeders(), ("a2", 10, 4))
    assert year.outages == {"A1": [(10, 1)], "F": [(10, 1)], "A2": [(10, 4)], "A3": [(10, 1)]}
    assert [event[:3] for event in year.history.events] == [
        (10, "fault", "a2"),
        (10, "trip", "CBA"),
        (10, "interruption", ""),
        (11, "open", "SW2"),
        (11, "open", "SW3"),
        (11, "close", "CBA"),
        (11, "tie_close", "TIE"),
        (11, "restoration", ""),
        (14, "repair", "a2"),
        (14, "tie_open", "TIE"),
        (14, "close", "SW2"),
        (14, "close", "SW3"),
        (14, "restoration", ""),
    ]
    assert {row.cause for row in year.history.interruptions} == {"a2"}


def test_a_fuse_spares_the_feeder():
    assert Scripted(two_feeders(), ("f", 10, 4)).outages == {"F": [(10, 4)]}


def test_a_repair_that_ends_before_the_switching_restores_everyone():
    year = Scripted(two_feeders(), ("a2", 10, 0.25))
    assert year.outages == {name: [(10, 0.25)] for name in FEEDER_A}
    assert not year.events("open", "tie_close")


def test_a_load_that_is_out_is_not_interrupted_again():
    year = Scripted(two_feeders(), ("f", 10, 4), ("a1", 12, 5))
    assert year.outages["F"] == [(10, 7)]
    assert [row.cause for row in year.history.interruptions if row.load == "F"] == ["f"]


def test_a_component_awaiting_repair_does_not_fail():
    assert Scripted(two_feeders(), ("f", 10, 4), ("f", 12, 50)).outages == {"F": [(10, 4)]}


def test_a_fault_on_a_back_fed_section_trips_the_neighbours_breaker():
    year = Scripted(two_feeders(), ("a2", 10, 20), ("a3", 15, 3))
    assert year.outages["B1"] == [(15, 1)]
    assert year.outages["A3"] == [(10, 1), (15, 3)]
    assert year.outages["A1"] == [(10, 1)]
    assert (15, "trip", "CBB") in year.events("trip")


def test_a_fault_on_the_neighbour_takes_the_back_fed_load_too():
    assert Scripted(two_feeders(), ("a2", 10, 20), ("b1", 15, 3)).outages["A3"] == [(10, 1), (15, 3)]


def test_a_fault_in_an_isolated_zone_trips_nothing_and_keeps_it_isolated():
    document = two_feeders(nodes=[{"id": "A2", "failures_per_year": 1, "repair_hours": 1}])
    year = Scripted(document, ("a2", 10, 4), ("A2", 13.5, 6))
    assert year.outages == {"A1": [(10, 1)], "F": [(10, 1)], "A2": [(10, 9.5)], "A3": [(10, 1)]}


def test_either_repair_restores_a_load_on_two_lines_at_once():
    assert Scripted(parallel(), ("L1", 10, 5.25), ("L2", 15, 9)).outages == {"A": [(15, 0.25)]}


def test_without_protection_the_source_trips():
    document = scenario(
        [branch("L", "S", "A", failures_per_year=1, repair_hours=4)],
        [device("SW", "switch", "L", "S")],
        [load("S"), load("A")],
    )
    year = Scripted(document, ("L", 10, 4))
    assert year.outages == {"S": [(10, 1)], "A": [(10, 4)]}
    assert year.events("trip") == [(10, "trip", "grid S")]


def test_stuck_protection_passes_the_fault_outward_level_by_level():
    document = changed(two_feeders(), "devices", "FU", stuck_probability=1)
    assert Scripted(document, ("f", 10, 4)).outages == {"F": [(10, 4)]} | {
        name: [(10, 1)] for name in ("A1", "A2", "A3")
    }
    year = Scripted(changed(document, "devices", "CBA", stuck_probability=1), ("f", 10, 4))
    assert year.outages["B1"] == [(10, 1)]
    assert [subject for _, _, subject in year.events("failed_to_trip")] == ["CBA", "FU"]


@pytest.mark.parametrize(("selectivity", "interrupted"), [("time_graded", set(FEEDER_A)), ("logical", {"F"})])
def test_logical_selectivity_removes_miscoordination(selectivity, interrupted):
    document = changed(
        two_feeders(defaults={"selectivity": selectivity}), "devices", "FU", miscoordination_probability=1
    )
    assert set(Scripted(document, ("f", 10, 4)).outages) == interrupted


def test_remote_devices_restore_in_stages():
    document = changed(
        changed(two_feeders(), "devices", "SW2", switching_hours=0.1), "devices", "TIE", switching_hours=0.1
    )
    assert Scripted(document, ("a3", 10, 4)).outages == {
        "A1": [(10, 0.1)],
        "F": [(10, 0.1)],
        "A2": [(10, 1)],
        "A3": [(10, 4)],
    }
    assert Scripted(document, ("a1", 10, 4)).outages["A3"] == [(10, 0.1)]
    assert Scripted(document, ("a2", 10, 4)).outages["A3"] == [(10, 1)]  # It waits for SW3, which is manual.


@pytest.mark.parametrize(
    ("fields", "hours"),
    [
        ({"toward": "A3"}, 1),
        ({"toward": "B1"}, 4),
        ({"close_failure_probability": 1}, 4),
        ({"switching_hours": 2.5}, 2.5),
    ],
)
def test_a_tie_helps_only_when_and_where_it_can(fields, hours):
    assert Scripted(changed(two_feeders(), "devices", "TIE", **fields), ("a2", 10, 4)).outages["A3"] == [(10, hours)]


@pytest.mark.parametrize(("kw", "restored"), [(999, set()), (1000, {"A3"}), (2000, {"A2", "A3"})])
def test_a_tie_takes_the_zones_that_fit(kw, restored):
    outages = Scripted(changed(two_feeders(), "devices", "TIE", capacity_kw=kw), ("a1", 10, 4)).outages
    assert {name for name, spans in outages.items() if spans == [(10, 1)]} == restored


def test_a_source_lends_only_what_its_own_load_leaves():
    document = changed(
        two_feeders(sources=["S", {"id": "other", "node": "T", "capacity_kw": 2500}]), "branches", "b1", **{"from": "T"}
    )
    outages = Scripted(changed(document, "devices", "CBB", at="T"), ("a1", 10, 4)).outages
    assert (outages["A3"], outages["A2"]) == ([(10, 1)], [(10, 4)])


def test_what_fits_depends_on_the_hour():
    document = changed(
        two_feeders(curves=[{"id": "day", "hourly": [1] * 12 + [3] * 12}]), "devices", "TIE", capacity_kw=1000
    )
    outages = Scripted(
        changed(document, "loads", "A3", curve="day"), ("a2", 2, 4), ("a2", 38, 4), ("a2", 50, 4)
    ).outages
    assert outages["A3"] == [(2, 1), (38, 4), (50, 1)]


@pytest.mark.parametrize(("chance", "hours"), [(0, 0.25), (1, 4)])
def test_a_standby_generator_takes_over_unless_it_fails_to_start(chance, hours):
    standby = {
        "id": "diesel",
        "node": "A",
        "standby": True,
        "switching_hours": 0.25,
        "start_failure_probability": chance,
    }
    document = one_line(sources=["S", standby])
    document["devices"].append(device("IN", "breaker", "L", "A", switching_hours=0))
    assert Scripted(document, ("L", 10, 4)).outages == {"A": [(10, hours)]}


def test_a_failed_source_is_replaced_through_a_tie_and_is_not_missed_beside_a_twin():
    failing = {"id": "grid", "node": "S", "failures_per_year": 1, "repair_hours": 4}
    document = changed(
        changed(two_feeders(sources=[failing, "T"]), "branches", "b1", **{"from": "T"}), "devices", "CBB", at="T"
    )
    assert Scripted(document, ("grid", 10, 4)).outages == {name: [(10, 1)] for name in FEEDER_A}
    assert Scripted(two_feeders(sources=[failing, "S"]), ("grid", 10, 4)).outages == {}


@pytest.mark.parametrize(("disconnectors", "neighbour"), [(False, 4), (True, 1)])
def test_a_faulted_breaker_takes_out_both_its_sides(disconnectors, neighbour):
    document = changed(
        star(2, 1, 4), "devices", "CB1", failures_per_year=1, repair_hours=4, disconnectors=disconnectors
    )
    assert Scripted(document, ("CB1", 10, 4)).outages == {"N1": [(10, 4)], "N2": [(10, neighbour)]}
    assert Scripted(document, passive=[("CB1", 10, 4)]).outages == {"N1": [(10, 4)]}


def test_a_common_mode_takes_out_both_circuits():
    tower = {"id": "tower", "components": ["L1", "L2"], "failures_per_year": 1, "repair_hours": 4}
    assert Scripted(parallel(common_modes=[tower]), ("tower", 10, 4)).outages == {"A": [(10, 4)]}


def test_essential_loads_and_shedding_schemes():
    document = changed(
        star(3, 1, 4, shedding=[{"id": "s", "component": "L2", "loads": ["N3"]}]), "loads", "N1", essential=True
    )
    assert [set(Scripted(document, (name, 10, 4)).outages) for name in ("L1", "L2", "L3")] == [
        {"N1", "N2", "N3"},
        {"N2", "N3"},
        {"N3"},
    ]


def test_an_interruption_belongs_to_the_year_in_which_it_starts():
    years = Scripted(one_line(), ("L", -5, 10), ("L", 8750, 100), ("L", 17510, 30), years=2)
    assert years.counted.yearly["saidi"].tolist() == [100, 30]
    assert years.histories[1].events[0][:3] == (-10, "fault", "L")


class TestTemporaryFaults:
    def feeder(self, **breaker):
        document = changed(two_feeders(), "devices", "CBA", **breaker)
        for name in ("a2", "f"):
            changed(document, "branches", name, temporary_per_year=1)
        return document

    def test_a_recloser_makes_it_momentary(self):
        year = Scripted(self.feeder(kind="recloser"), temporary=[("a2", 10, 0)])
        assert (year.outages, year.blinked) == ({}, set(FEEDER_A))
        assert (year.counted.yearly["maifi"][0], year.counted.yearly["saifi"][0]) == (pytest.approx(0.8), 0)

    def test_a_breaker_is_reclosed_by_hand(self):
        assert Scripted(self.feeder(reclosing_hours=0.5), temporary=[("a2", 10, 0)]).outages == {
            name: [(10, 0.5)] for name in FEEDER_A
        }

    def test_fuse_blowing(self):
        year = Scripted(self.feeder(kind="recloser"), temporary=[("f", 10, 0)])
        assert (year.outages, year.blinked) == ({"F": [(10, 1)]}, set())

    def test_fuse_saving(self):
        document = self.feeder(kind="recloser", fuse_saving=True)
        saved, blown = Scripted(document, temporary=[("f", 10, 0)]), Scripted(document, ("f", 10, 4))
        assert (saved.outages, saved.blinked) == ({}, set(FEEDER_A))
        assert (blown.outages, blown.blinked) == ({"F": [(10, 4)]}, {"A1", "A2", "A3"})

    def test_it_does_nothing_to_a_dead_line(self):
        assert not Scripted(self.feeder(kind="recloser"), ("a2", 10, 4), temporary=[("a2", 12, 0)]).blinked

    @pytest.mark.parametrize(("switching", "blinked"), [(0.049, {"A1", "A3", "F"}), (0.05, set())])
    def test_only_an_interruption_shorter_than_the_threshold_is_momentary(self, switching, blinked):
        document = two_feeders(defaults={"sustained_minutes": 3, "switching_hours": switching})
        assert Scripted(document, ("a2", 8000.123, 4)).blinked == blinked


class TestWeatherAndCrews:
    STOPS = {"normal_hours": 200, "adverse_hours": 2, "repair_in_adverse": False}  # noqa: RUF012

    def test_a_repair_pauses_in_each_storm_and_resumes(self):
        year = Scripted(one_line(weather=self.STOPS), ("L", 10, 4), ("L", 101, 1), storms=[(11, 2), (15, 3), (100, 5)])
        assert year.outages == {"A": [(10, 9), (101, 5)]}

    def test_first_come_first_served(self):
        year = Scripted(star(3, 1, 4, crews=1), ("L1", 10, 4), ("L2", 11, 2), ("L3", 12, 1))
        assert year.outages == {"N1": [(10, 4)], "N2": [(11, 5)], "N3": [(12, 5)]}
        assert year.counted.yearly["crew_waited_hours"][0] == 3 + 4
        assert year.counted.yearly["crew_utilisation"][0] == pytest.approx(7 / 8760)

    def test_most_customers_first(self):
        document = changed(star(3, 1, 4, crews=1, defaults={"dispatch": "most_customers"}), "loads", "N3", customers=9)
        year = Scripted(document, ("L1", 10, 4), ("L2", 11, 2), ("L3", 12, 1))
        assert year.outages == {"N1": [(10, 4)], "N2": [(11, 6)], "N3": [(12, 3)]}

    def test_a_crew_waits_for_its_shift_and_finishes_the_job_in_hand(self):
        document = star(2, 1, 4) | {"crews": [{"id": "day", "shift_start_hour": 8, "shift_hours": 8}]}
        assert Scripted(document, ("L1", 5, 10), ("L2", 6, 1)).outages == {"N1": [(5, 13)], "N2": [(6, 27)]}

    def test_travel_from_the_depot_then_from_the_last_job_and_slower_in_a_storm(self):
        places = [
            {"id": "S", "x_km": 0, "y_km": 0},
            {"id": "N1", "x_km": 60, "y_km": 0},
            {"id": "N2", "x_km": 0, "y_km": 80},
        ]
        weather = {"normal_hours": 200, "adverse_hours": 2, "travel_factor": 2}
        document = star(2, 1, 4, nodes=places, weather=weather) | {
            "crews": [{"id": "c", "depot": "S", "speed_kmh": 10}]
        }
        year = Scripted(document, ("L1", 10, 1), ("L2", 11, 1), ("L2", 100, 1), storms=[(99, 2)])
        assert year.outages == {"N1": [(10, 3 + 1)], "N2": [(11, 3 + 5 + 1), (100, 8 + 1)]}

    def test_switching_does_not_wait_for_a_crew(self):
        year = Scripted(two_feeders(crews=[{"id": "c"}]), ("f", 9, 10), ("a2", 10, 4))
        assert (year.outages["A3"], year.outages["A2"]) == ([(10, 1)], [(10, 13)])


class TestMaintenance:
    def lines(self, **more):
        return parallel(line={"maintenance_per_year": 1, "maintenance_hours": 8}, **more)

    def test_a_fault_can_overlap_it(self):
        assert Scripted(self.lines(), ("L2", 15, 20), maintenance=[("L1", 10, 8)]).outages == {"A": [(15, 3)]}

    def test_it_waits_until_it_interrupts_nobody(self):
        year = Scripted(self.lines(), ("L2", 5, 20), maintenance=[("L1", 10, 8), ("L2", 26, 8)])
        assert year.outages == {}
        assert year.events("maintenance") == [(25, "maintenance", "L1"), (33, "maintenance", "L2")]

    def test_it_is_never_done_where_it_would_always_interrupt(self):
        document = one_line(line={"maintenance_per_year": 1, "maintenance_hours": 8})
        assert not Scripted(document, maintenance=[("L", 10, 8)]).history.events

    @pytest.mark.parametrize(
        ("policy", "start", "end"), [("continues", 12, 20), ("pauses", 12, 23), ("avoided", 18, 26)]
    )
    def test_it_never_starts_in_a_storm(self, policy, start, end):
        weather = {"normal_hours": 200, "adverse_hours": 2, "maintenance_in_adverse": policy}
        year = Scripted(self.lines(weather=weather), maintenance=[("L1", 10, 8)], storms=[(9, 3), (15, 3)])
        assert [hours for hours, _, _ in year.events("maintenance", "maintenance_end")] == [start, end]
