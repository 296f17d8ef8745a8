"""Episodes and waits, against days that are worked out by hand."""

from itertools import pairwise

import pytest

from sim.engine.history.narration import Narrator
from sim.results.timeline.episodes import episodes, hours_by_reason
from sim.results.timeline.waits import Waits
from tests.networks import bundled, changed, star, two_feeders
from tests.playing import Scripted, engine_of
from tests.sim.adequacy.test_islanded_loads import town
from tests.sim.engine.test_generators import spurs

WEATHER = {"normal_hours": 200, "adverse_hours": 2}


def waits_of(year, load):
    row = next(row for row in year.history.interruptions if row.load == load)
    return [wait[:4] for wait in Waits(year.system.scenario, year.history).of(row)]


def test_a_storm_of_small_faults_outranks_the_one_largest_fault():
    faults = [("f", 100, 9), ("b1", 501, 5), ("f", 510, 6), ("b1", 900, 2), ("f", 901, 2)]
    year = Scripted(two_feeders(weather=WEATHER), *faults, storms=[(500, 12), (2000, 5)])
    found = episodes(year.system, year.history)
    assert [(e.start, e.end, e.customer_hours, e.peak_customers, e.faults, e.storms) for e in found] == [
        (500, 516, 11, 1, ["b1", "f"], [""]),
        (100, 109, 9, 1, ["f"], []),
        (900, 903, 4, 2, ["b1", "f"], []),
    ]
    assert found[2].peak_hours == 901


def test_a_load_waits_for_switching_or_for_a_crew_its_drive_and_the_repair():
    year = Scripted(two_feeders(crews=[{"id": "C", "travel_hours": 0.5}]), ("b1", 10, 3), ("f", 11, 2), ("a3", 50, 4))
    assert waits_of(year, "F") == [(11, 13.5, "crew", "f"), (13.5, 14, "travel", "f"), (14, 16, "repair", "f")]
    assert waits_of(year, "A2") == [(50, 51, "switching", "a3")]
    waits = Waits(year.system.scenario, year.history)
    assert {row.load: (row.since, row.wait.reason) for row in waits.at(12)} == {"B1": (10, "repair"), "F": (11, "crew")}
    assert [row.load for row in waits.at(13.5)] == ["F"]
    first = next(episode for episode in episodes(year.system, year.history) if episode.start == 10)
    assert hours_by_reason(year.system, waits, first) == [("repair", 5), ("crew", 2.5), ("travel", 1)]


@pytest.mark.parametrize(
    ("repairs", "expected"),
    [(False, [(10, 14, "storm", "f"), (14, 16, "repair", "f")]), (True, [(10, 12, "repair", "f")])],
)
def test_only_a_storm_that_stops_repairs_is_waited_for(repairs, expected):
    year = Scripted(two_feeders(weather=WEATHER | {"repair_in_adverse": repairs}), ("f", 10, 2), storms=[(9, 5)])
    assert waits_of(year, "F") == expected


def test_a_repair_that_a_crew_has_left_waits_for_a_crew_again():
    """The crew reaches L1 at 11, leaves it for the 50 customers of L2, and is free again at 15."""
    document = star(2, 1, 3, defaults={"switching_by": "crew", "switching_first": True})
    document = changed(document, "loads", "N2", customers=50) | {"crews": [{"id": "C", "travel_hours": 1}]}
    assert waits_of(Scripted(document, ("L1", 10, 2), ("L2", 10.5, 3)), "N1") == [
        (10, 11, "travel", "L1"),
        (11, 15, "crew", "L1"),
        (15, 16, "travel", "L1"),
        (16, 18, "repair", "L1"),
    ]


def test_a_later_fault_takes_over_the_wait():
    year = Scripted(two_feeders(), ("f", 10, 2), ("a1", 11, 4))
    assert waits_of(year, "F") == [(10, 11, "repair", "f"), (11, 15, "repair", "a1")]


def test_a_load_waits_for_a_generator_or_in_an_island():
    assert waits_of(Scripted(spurs({"preparation_hours": 0.25}), ("a", 10, 10)), "A") == [(10, 11.75, "generator", "a")]
    year = Scripted(town(capacity_kw=100, energy_kwh=200), ("L1", 100, 5))
    assert waits_of(year, "A") == [(102, 105, "island", "L1")]
    [episode] = episodes(year.system, year.history)
    assert (episode.customer_hours, episode.unserved_mwh) == pytest.approx((300, 0.3))


def test_in_storm_city_the_episodes_and_their_waits_add_up_to_each_years_interruptions():
    system, reasons = Scripted(bundled("storm-city")).system, set()
    customers = {load.id: load.customers for load in system.scenario.loads}
    for history in Narrator(system, engine_of(system).play(1, 0, 8, 8, 1)).histories(range(8), 1):
        rows = [row for row in history.interruptions if row.start_hours >= 0 and not row.momentary]
        waits, found = Waits(system.scenario, history), episodes(system, history)
        shares = [share for episode in found for share in hours_by_reason(system, waits, episode)]
        expected = sum(row.duration_hours * customers[row.load] for row in rows)
        assert sum(episode.customer_hours for episode in found) == pytest.approx(expected)
        assert sum(hours for _reason, hours in shares) == pytest.approx(expected)
        assert all(one.end < other.start for one, other in pairwise(sorted(found, key=lambda e: e.start)))
        reasons |= {reason for reason, _hours in shares}
    assert reasons >= {"storm", "crew", "travel", "repair", "switching", "generator"}  # Only its gales stop repairs.
