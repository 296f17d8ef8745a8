"""The formulas and the simulation against Markov chains and sums that are solved here."""

import json
from itertools import product

import numpy as np
import pytest

import gridclock
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.simulate import Player, new_simulation
from tests.networks import branch, device
from tests.playing import assert_near, formulas, markov, simulated
from tests.supplying import busbar, demand, evening, fails, out_share, twin_lines, unit

KEYS = ("lole_hours", "lolf", "eens_mwh")


def mixed_plant():
    units = [
        unit("G1", 10, **fails(20, 40), derated_mw=6.5, deratings_per_year=30, derated_hours=20),
        unit("G2", 7.3, **fails(10, 50), maintenance_start_week=10, maintenance_weeks=4),
        unit("G3", 4, maintenance_per_year=6, maintenance_hours=100),
        unit("W", 6, kind="wind", curve="wind", **fails(40, 30)),
    ]
    loads = [demand("a", 10, curve="day", priority=0, sheddable_share=0.3), demand("b", 6)]
    return busbar(units, loads, curves=[*evening(6, 10), {"id": "wind", "hourly": [0.2] * 2 + [0.9] * 10 + [0.2] * 12}])


def test_the_capacity_table_equals_a_sum_over_every_state_and_hour():
    hours = np.arange(8760)
    a, wind = np.where((hours % 24 >= 18) & (hours % 24 < 21), 10.0, 6.0), np.where((hours - 2) % 24 < 10, 5.4, 1.2)
    running = (hours < 9 * 168) | (hours >= 13 * 168)
    shares = [out_share(20, 40), out_share(30, 20), out_share(10, 50), 600 / 8760, out_share(40, 30)]
    rates = np.array([20, 30, 10, 6, 40]) / 8760

    def shed(out):
        capacity = (0 if out[0] else 6.5 if out[1] else 10) + 7.3 * running * (1 - out[2]) + 4 * (1 - out[3])
        lacking = np.maximum(a + 6 - capacity - wind * (1 - out[4]), 0).round(9)
        of_b = np.clip(lacking - 0.3 * a, 0, 6).round(9)
        return np.array([lacking, lacking - of_b, of_b])

    expected = np.zeros((3, 3))
    for out in product((0, 1), repeat=5):
        short = shed(out) > 0
        begins = 1.0 * (short & ~np.roll(short, 1, axis=1))
        for cause in np.flatnonzero(np.logical_not(out)):
            begins += rates[cause] * ((shed([is_out or n == cause for n, is_out in enumerate(out)]) > 0) & ~short)
        chance = np.where(out, shares, np.subtract(1, shares)).prod()
        expected += chance * np.array([short, begins, shed(out)]).sum(axis=2).T
    found = formulas(mixed_plant())
    for indices, values in zip((found["system"], *found["loads"].values()), expected, strict=True):
        assert [indices[key] for key in KEYS] == pytest.approx(values, rel=1e-9)

    by_simulation = simulated(mixed_plant(), 200)
    for indices, values in zip((by_simulation["system"], *by_simulation["loads"].values()), expected, strict=True):
        for key, value in zip(KEYS, values, strict=True):
            assert_near(indices[key], value)


@pytest.mark.parametrize("weeks", [0, 13])
def test_an_islands_wind_stops_with_its_diesel(weeks):
    """While the line is out, the diesel can carry the 5 MW load. So could the wind, for 21 hours of the day."""
    planned = {"maintenance_start_week": 2, "maintenance_weeks": weeks} if weeks else {}
    document = {
        "sources": [{"id": "grid", "node": "S"}],
        "branches": [branch("L", "S", "A", **fails(20, 10))],
        "generators": [
            unit("diesel", 5, **fails(30, 60), **planned),
            unit("W", 8, kind="wind", curve="day", **fails(10, 100)),
        ],
        "loads": [demand("town", 5)],
        "curves": evening(1, 0.25),
    }
    line, failed, running = out_share(20, 10), out_share(30, 60), 1 - weeks * 168 / 8760
    stopped = 1 - running * (1 - failed)
    episodes = 20 * (1 - line) * stopped + line * (1 - failed) * (30 * running + bool(weeks))
    expected = [8760 * line * stopped, episodes, 5 * 8760 * line * stopped]
    found = simulated(document, 150)
    for key, value in zip(KEYS, expected, strict=True):
        assert_near(found["system"][key], value)
        assert found["system"][key]["analytical"] == pytest.approx(value, rel=1e-9)
        assert found["loads"]["town"][key]["analytical"] == pytest.approx(value, rel=1e-9)


def test_with_no_source_all_supply_counts_and_the_result_says_so():
    found = formulas(busbar([unit("G", 5, **fails(30, 60)), unit("W", 2, kind="wind")], [demand("a", 5)]))
    assert found["system"]["epns_mw"] == pytest.approx(3 * out_share(30, 60))
    assert any("With no source" in text for text in found["assumptions"])


def test_capacities_with_no_common_step_are_rounded_and_say_so():
    sizes = (100.000001, 70.00003, 33.3333)
    found = formulas(busbar([unit(f"G{mw}", mw, **fails(10, 100)) for mw in sizes], [demand("a", 150)]))
    q = out_share(10, 100)
    expected = sum(
        q ** sum(out) * (1 - q) ** (3 - sum(out)) * max(150 - sum(sizes) + np.dot(out, sizes), 0)
        for out in product((0, 1), repeat=3)
    )
    assert found["system"]["epns_mw"] == pytest.approx(expected, rel=1e-6)
    assert any("rounds" in text for text in found["assumptions"])


def test_load_is_lost_only_when_capacity_is_strictly_below_it():
    document = busbar([unit("G1", 10, **fails(10, 100)), unit("G2", 10)], [demand("a", 10)])
    assert formulas(document)["system"]["lole_hours"] == simulated(document, 5)["system"]["lole_hours"]["mean"] == 0


@pytest.mark.parametrize("restoration", ["as_demand_falls", "after_repair"])
def test_one_line_out_gives_the_solution_of_luzs_three_state_chain(restoration):
    document = twin_lines(
        10, [demand("a", 16, curve="day")], curves=evening(8, 16), adequacy={"restoration": restoration}
    )
    document["branches"][1]["failures_per_year"] = 0
    fail, repair, rise, fall = 2 / 8760, 1 / 10, 1 / 21, (restoration == "as_demand_falls") / 3
    rates = np.array([[0, fail / 8, fail * 7 / 8], [repair, 0, fall], [repair, rise, 0]])
    chances = np.linalg.lstsq(np.vstack(((rates - np.diag(rates.sum(axis=1))).T, np.ones(3))), [0, 0, 0, 1])[0]
    expected = 8760 * chances[1] * np.array([1, repair + fall, 6])
    assert [formulas(document)["system"][key] for key in KEYS] == pytest.approx(expected, rel=1e-9)


def test_twin_lines_join_partial_and_total_loss_once():
    document = twin_lines(10, [demand("a", 16, damage_per_kwh=3)], fails(20, 10))
    q = out_share(20, 10)
    exact = {"lole_hours": 8760 * (1 - (1 - q) ** 2), "lolf": 40 * (1 - q) ** 2}
    exact |= {"partial_loss_mwh": 8760 * 2 * q * (1 - q) * 6, "total_loss_mwh": 8760 * q * q * 16}
    exact |= {"eens_mwh": exact["partial_loss_mwh"] + exact["total_loss_mwh"]}
    exact |= {"interruption_cost": 3000 * exact["eens_mwh"]}
    found = simulated(document, 200)["system"]
    for key, value in exact.items():
        assert_near(found[key], value, sharp=0.15)
        # The classical formula for an overlap is 4.6% high at these rates.
        assert found[key]["analytical"] == pytest.approx(value, rel=0.05 if key == "total_loss_mwh" else 0.005)
    assert found["lole_hours"]["verdict"] == found["severity_minutes"]["verdict"] == "agrees"


def test_transfers_by_formula_follow_the_stages_chain():
    document = twin_lines(10, [demand("a", 16)], transfers=[{"id": "t", "load": "a", "capacity_mw": 4, "hours": 2}])
    document["branches"][1]["failures_per_year"] = 0
    # Of a repair of 10 hours, 1/6 passes before a transfer that takes 2.
    assert formulas(document)["system"]["eens_mwh"] == pytest.approx(8760 * out_share(2, 10) * (6 / 6 + 2 * 5 / 6))
    del document["branches"][1]
    document["branches"][0]["rating_mva"] = 20
    assert formulas(document)["system"]["total_loss_mwh"] == pytest.approx(20 * (16 / 6 + 12 * 5 / 6))


def test_many_outages_at_once_do_not_hide_each_ones_shedding():
    """With 30 such pairs the network is whole for only a quarter of the time."""
    document = twin_lines(10, [])
    document["branches"] = [
        branch(f"L{n}{side}", "S", f"N{n}", x_pu=0.1, rating_mva=10, **fails(20, 10))
        for n in range(30)
        for side in "ab"
    ]
    document["loads"] = [demand(f"D{n}", 16, f"N{n}") for n in range(30)]
    found, q = formulas(document | {"adequacy": {"stop_after": 1}}), out_share(20, 10)
    assert found["probability_left_out"] > 0.1
    assert found["loads"]["D7"]["partial_loss_mwh"] == pytest.approx(8760 * 2 * q * (1 - q) * 6, rel=1e-6)


def test_the_first_years_of_a_block_do_not_depend_on_its_length():
    document = mixed_plant() | {"batteries": [{"id": "B", "node": "A", "capacity_mw": 1, "energy_mwh": 1}]}
    document["loads"][1]["average_mw"] = 1
    system = validate(document)
    player = Player(system, new_simulation(system, 3, 0.01, 0.05, 1).plan)
    longer, shorter = (player.tally.count(player.play(0, years).ledger).yearly for years in (2, 1))
    assert shorter["eens_mwh"][0] > 0
    assert all(longer[key][0] == shorter[key][0] for key in KEYS)


def test_explain_puts_the_gap_down_to_the_battery(tmp_path):
    battery = {"id": "B", "node": "A", "capacity_mw": 10, "energy_mwh": 1000}
    document = busbar([unit("G1", 10, **fails(3, 10)), unit("G2", 10)], [demand("a", 12)], batteries=[battery])
    (tmp_path / "case.json").write_text(json.dumps(document))
    found = gridclock.explain(tmp_path / "case.json", index="lole_hours", years=40, workers=1)
    assert found["simulated"] == 0
    assert min(found["steps"], key=lambda step: step["change"]["mean"])["assumption"] == "batteries"


def test_the_model_is_on_only_where_the_scenario_asks_for_it():
    radial = twin_lines(10, [demand("a", 16)], devices=[device("CB", "breaker", "L1", "S")])
    del radial["branches"][1]
    assert "lole_hours" not in formulas(radial)["system"]
    assert formulas(radial | {"adequacy": {"enabled": True}})["system"]["partial_loss_mwh"] == pytest.approx(
        6 * 8740, rel=1e-4
    )
    meshed = twin_lines(10, [demand("a", 16)])
    assert "lole_hours" in formulas(meshed)["system"]
    off = formulas(mixed_plant() | {"adequacy": {"enabled": False}})
    assert "lole_hours" not in off["system"]
    assert any("no load is shed" in text for text in off["warnings"])
    with pytest.raises(InputError, match="shedding"):
        markov(meshed)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"derated_mw": 5}, "go together"),
        ({"derated_mw": 10, "deratings_per_year": 1, "derated_hours": 1}, "below capacity_kw"),
        ({"derated_mw": 5, "deratings_per_year": 1, "derated_hours": 0}, "derated_hours must be above 0"),
        ({"maintenance_weeks": 3}, "go together"),
        ({"maintenance_start_week": 60, "maintenance_weeks": 3}, "from 1 to 53"),
        ({"maintenance_per_year": 10, "maintenance_hours": 900}, "whole year"),
        ({"failures_per_year": 1}, "repair_hours is missing"),
        ({"temporary_per_year": 1}, "no temporary faults"),
        ({"curve": "dya"}, "Did you mean 'day'"),
        ({"curve": "day"}, "reaches 16, but must hold shares"),
    ],
)
def test_bad_generators_are_refused(fields, expected):
    with pytest.raises(InputError, match=f"generators, row 'G'.*{expected}"):
        validate(busbar([unit("G", 10, **fields)], [demand("a", 5)], curves=evening(8, 16)))


def test_a_transfer_needs_its_load():
    with pytest.raises(InputError, match="transfers, row 't': load 'b' is not in loads"):
        validate(twin_lines(10, [demand("a", 5)], transfers=[{"id": "t", "load": "b", "capacity_mw": 1, "hours": 1}]))


def test_an_intact_network_that_sheds_is_pointed_out():
    [ratings] = formulas(twin_lines(10, [demand("a", 21)]))["warnings"]
    assert "the ratings of 'L1', 'L2' shed 1.000 MW" in ratings
    [units] = simulated(busbar([unit("G", 10, **fails(1, 1))], [demand("a", 12)]), 1)["warnings"]
    assert "lack 2.000 MW" in units
