"""Luz's five-bus example, the IEEE Reliability Test System and the RBTS."""

import numpy as np
import pytest

from sim.model.validation import validate
from sim.results.counting.tally import Tally
from sim.studies.simulate import engine_of
from tests.networks import bundled
from tests.playing import assert_near, estimated, formulas, simulated


@pytest.fixture(scope="module")
def five_bus():
    return formulas(bundled("five-bus"))


def test_five_bus_gives_luzs_overloads(five_bus):
    table_4_3 = {
        "2": {"3": 69.6, "5": 84.7},
        "5": {"2": 77.1, "3": 77.1},
        "6": {"7": 80.0},
        "1": {"2": 72.6, "3": 72.6},
    }
    for lost, flows in (table_4_3 | {"4": {}}).items():
        found = five_bus["contingencies"][lost]["overloads"]
        assert {branch: flow["flow_mw"] for branch, flow in found.items()} == pytest.approx(flows, abs=0.2)


def test_five_bus_gives_luzs_indices_for_circuit_6(five_bus):
    contingency = five_bus["contingencies"]["6"]
    expected = {"lolf": 0.6709, "lold_hours": 9, "lole_hours": 6.03, "eens_without_transfers_mwh": 42.7}
    assert {key: contingency[key] for key in expected} == pytest.approx(expected, rel=0.002)
    assert contingency["eens_mwh"] == pytest.approx(3.75, rel=0.015)
    assert contingency["loads"]["LP5"]["limit_mw"] == pytest.approx(76)
    # 20 MW over, less 10 MW of redispatch. His rule adds 5% of the overload.
    assert contingency["shed_at_peak_mw"] == pytest.approx({"least_shedding": 10, "influence": 11}, abs=0.06)


def test_five_bus_gives_luzs_influence_coefficients(five_bus):
    found = five_bus["contingencies"]["2"]["influence"]
    # Table 4.5 gives them for power drawn at a bus, and so with the other sign.
    assert found["5"]["branches"] == pytest.approx({"5": -0.529808, "3": -0.470183}, abs=1e-5)
    assert found["5"]["accumulated"] == pytest.approx(-0.506253, abs=2e-4)
    assert found["3"] == {"branches": pytest.approx({"5": 0.327090, "3": -0.327084}, abs=1e-5), "accumulated": None}


def test_the_five_bus_load_matches_luzs_table():
    shape = validate(bundled("five-bus")).demand.shapes[1]
    for level, hours, per_year in (
        (50, 7693, 3435),
        (60, 5679, 2075),
        (70, 4298, 1329),
        (80, 2059, 1090),
        (90, 480, 275),
    ):
        above = 100 * shape / shape.max() > level
        assert above.sum() == hours
        assert (above & ~np.roll(above, 1)).sum() / (~above).mean() == pytest.approx(per_year, rel=0.002)


def test_without_load_levels_five_bus_simulates_to_its_formulas():
    document = bundled("five-bus")
    document["adequacy"] = {"losses": True}
    del document["transfers"]
    for row in document["branches"]:
        row["failures_per_year"] = 4 * float(row["failures_per_year"])
    found = simulated(document, 300)["contingencies"]["6"]
    for key in ("lolf", "lole_hours", "eens_mwh"):
        assert_near(found[key], found[key]["analytical"])


def test_exact_indices_of_generation_alone():
    rts = formulas(bundled("ieee-rts-79-generation"))["system"]
    expected = {"lole_hours": 9.39418, "eens_mwh": 1176.3, "lolf": 2.0197, "lolp": 9.39418 / 8736}
    expected |= {"lold_hours": 9.39418 / 2.0197, "epns_mw": 1176.3 / 8736, "severity_minutes": 60 * 1176.3 / 2850}
    assert {key: rts[key] for key in expected} == pytest.approx(expected, rel=5e-5)

    document = bundled("rbts-6bus")
    for row in (*document["generators"], *document["loads"]):
        row["node"] = 1
    rbts = formulas(document | {"branches": [], "nodes": [{"id": 1}]})["system"]
    assert (rbts["lole_hours"], rbts["eens_mwh"]) == pytest.approx((1.0916, 9.8613), rel=1e-4)


def test_daily_peaks_give_the_published_days():
    document = bundled("ieee-rts-79-generation")
    document["curves"][0]["hourly"] = [1] * 24
    assert formulas(document)["system"]["lole_hours"] / 24 == pytest.approx(1.36886, rel=1e-5)


def test_composite_formulas_agree_with_the_sampled_values():
    rts = formulas(bundled("ieee-rts-79"))
    assert rts["system"]["eens_mwh"] == pytest.approx(1303, abs=6)
    assert rts["system"]["lole_hours"] == pytest.approx(10.5, abs=0.05)
    assert rts["contingencies_examined"] == 38 + 38 * 37 / 2
    rbts = formulas(bundled("rbts-6bus"))
    assert rbts["system"]["eens_mwh"] == pytest.approx(133, abs=1)
    # Bus 6 hangs on line 9, which is out for 10 hours a year, and the load factor is 61.44%.
    assert rbts["loads"]["LP6"]["total_loss_mwh"] == pytest.approx(10 * 20 * 0.6144, rel=0.002)


def test_simulated_generation_comes_near_the_exact_convolution():
    """With 30% more load, shortfalls are common enough for a short run to be sharp. `make test-long` has the rest."""
    document = bundled("ieee-rts-79-generation")
    hourly_mw = 1.3 * validate(document).demand.total_kw() / 1000
    for row in document["loads"]:
        row["peak_mw"] = 1.3 * float(row["peak_mw"])
    # The test system's table of units: their MW, their number and their forced outage rate.
    units = [(12, 5, 0.02), (20, 4, 0.1), (50, 6, 0.01), (76, 4, 0.02), (100, 3, 0.04), (155, 4, 0.04)]
    units += [(197, 3, 0.05), (350, 1, 0.08), (400, 2, 0.12)]
    chance = np.ones(1)
    for mw, count, out in units:
        for _ in range(count):
            chance = np.convolve(chance, [out, *[0] * (mw - 1), 1 - out])
    short = np.ceil(hourly_mw - 1e-6).astype(int).clip(max=len(chance)) - 1
    below, supplied = np.cumsum(chance)[short], np.cumsum(chance * np.arange(len(chance)))[short]
    found = estimated(document, 600)["system"]
    assert_near(found["lole_hours"], below.sum(), sharp=0.015)
    assert_near(found["eens_mwh"], (hourly_mw * below - supplied).sum(), sharp=0.02)


@pytest.mark.parametrize(("case", "years"), [("ieee-rts-79-generation", 100), ("rbts-6bus", 100), ("ieee-rts-79", 200)])
def test_the_parts_of_a_simulation_add_up_to_its_energy(case, years):
    found = estimated(bundled(case), years)
    energy = found["system"]["eens_mwh"]["mean"]
    assert energy > 0
    for level in ("loads", "contingencies"):
        assert sum(estimates["eens_mwh"]["mean"] for estimates in found[level].values()) == pytest.approx(
            energy, rel=0.02
        )
    assert np.sum(found["by_month_and_hour"]["eens_mwh"]) == pytest.approx(energy)
    if case == "ieee-rts-79":
        assert next(iter(found["branches"])) == "L11"  # The one line out of bus 7, which has 300 MW.


def test_the_event_driven_count_equals_a_look_at_every_hour():
    system, years = validate(bundled("ieee-rts-79-generation")), 50
    ledger = engine_of(system).play(1, 0, years, years, 1).ledger
    changes = ledger.shortfalls.plant_changes
    hours = np.unique(np.concatenate((np.arange(years * 8736 + 1), *changes)).clip(0, years * 8736))
    lacking = system.demand.total_kw()[hours[:-1].astype(int) % 8736] / 1000
    for plant, change_hours in zip(system.plants, changes, strict=True):
        lacking -= plant.capacity_mw * (np.searchsorted(change_hours, hours[:-1], side="right") % 2 == 0)
    short, yearly = lacking > 1e-6, Tally(system, 1).count(ledger).yearly
    expected = [np.diff(hours) @ short, (short[1:] & ~short[:-1]).sum(), np.diff(hours) @ (lacking * short)]
    assert expected[1] > 50
    assert [yearly[key].sum() for key in ("lole_hours", "lolf", "eens_mwh")] == pytest.approx(expected, rel=1e-9)
