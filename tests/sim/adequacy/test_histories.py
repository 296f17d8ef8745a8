"""Histories that are worked out by hand."""

import numpy as np
import pytest

from sim.model.validation import validate
from sim.results.timeline.episodes import episodes
from sim.results.timeline.history import History
from sim.results.timeline.series import capacity_series, supply_series
from tests.networks import branch, device
from tests.playing import Scripted
from tests.supplying import busbar, demand, evening, fails, twin_lines, unit


def totals(played, *keys):
    return [float(played.counted.yearly[key][0]) for key in keys or ("lolf", "lole_hours", "eens_mwh")]


def test_a_battery_discharges_runs_out_and_recharges():
    """Two 10 MW units serve 12 MW, and 18 MW from 18:00 to 21:00. One is out from 15:30 for 7 hours.

    The battery (5 MW, 12 MWh) gives 2 MW until 18:00, which leaves 7 MWh. It then gives 5 of the 8 MW lacking, and is
    empty at 19:24. From 22:30 it draws 4 MW and stores 80% of it, so it is full 3.75 hours later.
    """
    battery = {"id": "B", "node": "A", "capacity_mw": 5, "energy_mwh": 12, "charge_mw": 4, "efficiency": 0.8}
    units = [unit("G1", 10, **fails(1, 1)), unit("G2", 10)]
    document = busbar(units, [demand("town", 18, curve="day")], curves=evening(12, 18), batteries=[battery])
    played = Scripted(document, ("G1", 15.5, 7))
    history = played.history
    assert history.charge == [[0, 12], [15.5, 12], [18, 7], [19.4, 0], [22.5, 0], [26.25, 12], [8760, 12]]
    assert history.unserved == [(18, 3), (19.4, 8), (21, 2), (22.5, 0)]
    assert totals(played) == pytest.approx([1, 4.5, 3 * 1.4 + 8 * 1.6 + 2 * 1.5])
    assert history.shortfalls == [("town", 18, 4.5, 20)]
    assert [event[:2] for event in played.events("fault", "repair", "shedding", "shedding_end")] == [
        (15.5, "fault"),
        (18, "shedding"),
        (22.5, "repair"),
        (22.5, "shedding_end"),
    ]
    assert History.unpack(1, history.pack()) == history
    assert [series.tolist() for series in capacity_series(played.system, history)] == [
        [0, 15.5, 22.5, 8760],
        [20, 10, 20, 20],
    ]
    supply = supply_series(played.system, history)
    assert supply.served_kw[supply.hours == 20] == pytest.approx(10_000)
    worst = episodes(played.system, history)[0]
    assert (worst.start, worst.end) == (18, 22.5)


def test_a_battery_charges_only_through_what_the_lines_can_spare():
    battery = {"id": "B", "node": "A", "capacity_mw": 10, "energy_mwh": 30}
    document = twin_lines(10, [demand("town", 16, curve="day")], curves=evening(9, 16), batteries=[battery])
    history = Scripted(document, ("L1", 0.5, 47.5)).history
    # It gives 18 MWh each evening, and 1 MW is to spare at other times.
    assert history.charge[:6] == [[0, 30], [18, 30], [21, 12], [39, 30], [42, 30], [45, 12]]
    assert not history.unserved


def test_solar_and_a_battery_carry_a_night():
    sun = [{"id": "sun", "hourly": [0] * 6 + [1] * 12 + [0] * 6}]
    battery = {"id": "B", "node": "A", "capacity_mw": 2, "energy_mwh": 10}
    document = busbar([unit("pv", 3, kind="solar", curve="sun")], [demand("farm", 1)], curves=sun, batteries=[battery])
    # It is empty from 04:00 until the sun rises at 06:00.
    assert totals(Scripted(document)) == pytest.approx([365, 730, 730])


@pytest.mark.parametrize(
    ("restoration", "expected"),
    [("as_demand_falls", [2, 6, 6 * 6]), ("after_repair", [1, 30, 6 * 6 + 24 * 8 * 6 / 16])],
)
def test_shed_load_comes_back_as_demand_falls_or_after_the_repair(restoration, expected):
    document = twin_lines(
        10, [demand("town", 16, curve="day")], curves=evening(8, 16), adequacy={"restoration": restoration}
    )
    played = Scripted(document, ("L1", 10, 38))
    assert totals(played) == pytest.approx(expected)
    assert played.counted.totals["branches/binding_hours"][0].tolist() == [0, 6]
    assert totals(played, "saifi") == [0]


def test_emergency_ratings_hold_only_while_a_branch_is_out():
    line = fails(1, 1) | {"emergency_rating_mva": 13}
    assert totals(Scripted(twin_lines(10, [demand("town", 15)], line), ("L1", 10, 4))) == pytest.approx([1, 4, 8])
    normal = twin_lines(10, [demand("town", 15)], line, adequacy={"ratings": "normal"})
    assert totals(Scripted(normal, ("L1", 10, 4))) == pytest.approx([1, 4, 20])
    assert totals(Scripted(twin_lines(10, [demand("town", 21)], line))) == pytest.approx([0, 8760, 8760])


def test_total_and_partial_loss_join_without_counting_twice():
    played = Scripted(twin_lines(10, [demand("a", 12), demand("b", 4)]), ("L1", 10, 10), ("L2", 14, 2))
    assert totals(played) == pytest.approx([1, 10, 8 * 6 + 2 * 16])
    assert totals(played, "total_loss_mwh", "partial_loss_mwh", "saidi") == pytest.approx([32, 48, 2])
    assert played.counted.totals["loads/eens_mwh"][0] == pytest.approx([60, 20])
    assert played.counted.totals["contingencies/eens_mwh"][0] == pytest.approx([0, 48, 0, 32, 0])
    assert not played.events("trip", "close")  # Its breakers are only implied.


def test_transfers_relieve_partial_and_total_loss_in_stages():
    stages = [
        {"id": 1, "load": "town", "capacity_mw": 2, "hours": 0.5},
        {"id": 2, "load": "town", "capacity_mw": 8, "hours": 1},
    ]
    document = twin_lines(10, [demand("town", 16, damage_per_kwh=2)], transfers=stages)
    played = Scripted(document, ("L1", 10, 10), ("L2", 14, 2))
    assert played.history.unserved == [(10, 6), (10.5, 4), (11.5, 0), (14, 6), (16, 0)]
    assert totals(played, "lole_hours", "eens_mwh", "interruption_cost") == pytest.approx([10, 19, 38_000])


def test_derating_failure_and_maintenance_overlap_and_the_worst_counts():
    derating = {"derated_mw": [8, 5], "deratings_per_year": [1, 1], "derated_hours": [1, 1], **fails(1, 1)}
    derating |= {
        "maintenance_start_week": 52.5,
        "maintenance_weeks": 1,
        "maintenance_per_year": 1,
        "maintenance_hours": 1,
    }
    document = busbar([unit("G", 10, **derating)], [demand("town", 9)])
    faults = ("G at 8 MW", 100, 20), ("G at 5 MW", 105, 10), ("G", 108, 2)
    played = Scripted(document, *faults, maintenance=[("G", 200, 10), ("G", 205, 10)])
    assert played.history.unserved == [
        *((0, 9), (60, 0), (100, 1), (105, 4), (108, 9), (110, 4), (115, 1), (120, 0)),
        *((200, 9), (220, 0), (8652, 9), (8760, 0)),
    ]
    hours, mw = capacity_series(played.system, played.history)
    assert mw[np.searchsorted(hours, [30, 102, 106, 109, 112, 150, 215], side="right") - 1].tolist() == [
        0,
        8,
        5,
        0,
        5,
        10,
        0,
    ]


def test_an_island_lives_on_its_own_generator_but_not_on_solar():
    for fields, expected in (
        ({}, [1, 12]),
        ({"kind": "solar"}, [1, 20]),
        ({"kind": "solar", "islanding": True}, [1, 12]),
    ):
        document = {
            "sources": [{"id": "grid", "node": "S"}],
            "branches": [branch("L", "S", "A", **fails(1, 1))],
            "generators": [unit("G", 2, **fields)],
            "loads": [demand("town", 5)],
        }
        assert totals(Scripted(document, ("L", 10, 4)), "saifi", "eens_mwh") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("islanding", "unserved", "charge"),
    [
        (False, [(12, 5), (15, 0)], [[0, 20], [10, 20], [12, 18], [15, 18], [20, 13], [23.5, 20]]),
        (True, [(12, 1), (15, 0)], [[0, 20], [10, 20], [12, 18], [15, 12], [20, 7], [26.5, 20]]),
    ],
)
def test_wind_and_a_battery_stop_with_the_last_generator_that_holds_their_island(islanding, unserved, charge):
    """The line is out from 10 to 20, and the diesel from 12 to 15. Its later failure, on the grid, stops nothing."""
    document = {
        "sources": [{"id": "grid", "node": "S"}],
        "branches": [branch("L", "S", "A", rating_mva=5, **fails(1, 1))],
        "generators": [unit("diesel", 2, **fails(1, 1)), unit("W", 2, kind="wind")],
        "batteries": [{"id": "B", "node": "A", "capacity_mw": 2, "energy_mwh": 20, "islanding": islanding}],
        "loads": [demand("town", 5)],
    }
    history = Scripted(document, ("L", 10, 10), ("diesel", 12, 3), ("diesel", 21, 9)).history
    assert history.unserved == unserved
    assert history.charge[:-1] == charge


def test_load_that_a_tie_picks_up_is_shed_where_the_generator_cannot_carry_it():
    document = {
        "defaults": {"switching_hours": 1},
        "sources": [{"id": "grid", "node": "S"}],
        "generators": [unit("G", 7, "B")],
        "branches": [branch("L", "S", "A", **fails(1, 4)), branch("T", "A", "B")],
        "devices": [
            device("CB", "breaker", "L", "S"),
            device("SW", "switch", "L", "A"),
            device("tie", "switch", "T", "A", normally_open=True),
        ],
        "loads": [demand("a", 5), demand("b", 5, "B")],
    }
    played = Scripted(validate(document), ("L", 10, 4))
    assert played.history.unserved == [(10, 5), (11, 3), (14, 0)]
    assert played.counted.totals["loads/lolf"][0].tolist() == [1, 1]
