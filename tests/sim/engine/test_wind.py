"""Wind against sums by hand over made-up records."""

from calendar import monthrange

import numpy as np
import pytest
from scipy import stats

import gridclock
from sim.analytic.formulas import by_formula
from sim.engine.block import Engine
from sim.model.validation import validate
from sim.studies.explain import variants
from tests.networks import bundled, changed, one_line, star
from tests.playing import assert_near, formulas, simulated

CURVE = {"id": "wire", "gust_kmh": [50, 100], "failures_per_km_hour": [0, 0.1]}


def record(storms, years=(2021,)):
    """Calm but for the storms, each a year, a month, its first hour and its gusts."""
    months = {(y, m): np.full(24 * monthrange(y, m)[1], 10.0) for y in years for m in range(1, 13)}
    for year, month, hour, gusts in storms:
        months[year, month][hour : hour + len(gusts)] = gusts
    return [{"id": f"{y}-{m:02}", "gust_kmh": gusts.tolist()} for (y, m), gusts in months.items()]


def windy(count=5, storms=((2021, 3, 100, [75, 120, 75]),), years=(2021,), hours=0.001, **more):
    """Lines of 4 km. The storm brings (0.05 + 0.1 + 0.05) faults for each km."""
    document = star(count, 0, hours, fragility=[CURVE], wind_months=record(storms, years), **more)
    for row in document["branches"]:
        row |= {"length_km": 4, "fragility": "wire"}
    return document


def test_faults_come_in_the_storm_at_the_curves_rate_and_add_to_the_others():
    document = changed(windy(), "branches", "L1", failures_per_year=1, wind_exposure=2)
    assert [row["frequency"] for row in formulas(document)["loads"].values()] == pytest.approx(
        [2.6, 0.8, 0.8, 0.8, 0.8]
    )
    assert_near(simulated(document, 2000)["system"]["saifi"], (2.6 + 3.2) / 5)
    hours = Engine(validate(windy())).play(1, 0, 100, 100, 1).ledger.failed % 8760 - (31 + 28) * 24
    assert set(hours.astype(int)) == {100, 101, 102}
    assert np.mean(hours.astype(int) == 101) == pytest.approx(0.5, abs=0.08)


def test_a_windier_climate_multiplies_the_gusts():
    assert formulas(windy(wind={"factor": 1.2}))["system"]["saifi"] == pytest.approx(4 * (0.08 + 0.1 + 0.08))


def test_a_storm_across_two_months_stays_whole_and_the_mean_stays_right():
    document = windy(storms=[(2021, 1, 742, [100, 100]), (2021, 2, 0, [100, 100])], years=(2021, 2022))
    played = Engine(validate(document)).play(1, 0, 100, 100, 1)
    assert set((played.storms.gales.ends - played.storms.gales.starts).tolist()) == {4}
    assert formulas(document)["system"]["saifi"] == pytest.approx(0.8)
    assert_near(simulated(document, 2000)["system"]["saifi"], 0.8)


def test_a_tail_goes_beyond_the_worst_gust_and_the_formulas_follow():
    """The ten highest peaks pass the eleventh by 11 km/h on average, and half of the years go beyond the worst."""
    storms = [(2021, month, 100, [56 + 2 * month]) for month in range(1, 13)]
    document = windy(storms=storms, wind={"tail": True})
    document["fragility"] = [{"id": "wire", "gust_kmh": [0, 80, 280], "failures_per_km_hour": [0, 0, 10]}]
    assert formulas(document)["system"]["saifi"] == pytest.approx(4 * 0.05 * 11 / 2, rel=0.01)
    result = simulated(document, 3000)
    assert_near(result["system"]["saifi"], 4 * 0.05 * 11 / 2)
    for period in (10, 50):
        level = result["return_periods"][str(period)]["worst_gust_kmh"]
        assert level["low"] < 80 + 11 * np.log(period / 2) < level["high"] < 1.1 * level["low"]


def test_the_storm_of_one_year_in_ten_has_the_poisson_quantile_of_faults():
    level = simulated(windy(25), 1000)["return_periods"]["10"]["worst_storm_faults"]
    assert level["low"] <= stats.poisson.ppf(0.9, 20) <= level["high"] <= level["low"] + 2


def test_a_footprint_moves_and_gathers_the_faults_but_keeps_their_number():
    document = windy(40, wind={"footprint_km": 10, "footprint_speed_kmh": 20})
    document["nodes"] = [{"id": f"N{n}", "x_km": 4 * n, "y_km": 0} for n in range(1, 41)] + [
        {"id": "S", "x_km": 0, "y_km": 0}
    ]
    result = simulated(document, 1000)
    assert_near(result["system"]["saifi"], 0.8)
    assert result["return_periods"]["50"]["worst_storm_faults"]["mean"] > 2 * stats.poisson.ppf(0.98, 32)
    hours = Engine(validate(document)).play(1, 0, 100, 100, 1).ledger.failed % 8760 - (31 + 28) * 24
    assert 100 <= hours.min() < 105 < hours.max() <= 103 + 78 / 20


def test_repairs_pause_above_the_stated_gust_and_roads_slow():
    document = one_line(1, 2, wind={"no_work_kmh": 70, "travel_factor": 3}, crews=[{"id": "c", "travel_hours": 0.5}])
    name = document["branches"][0]["id"]
    for gust, hours in (("50", 2.5), ("65", 3.5), ("90", 6)):
        result = gridclock.drill(document, faults=[f"{name}@10:00"], gusts=[f"{gust}@9:00+5"])
        assert result["interruptions"][0]["duration_hours"] == hours


def test_explain_blames_the_wind_for_the_queue_that_it_makes():
    steps = gridclock.explain(windy(40, hours=1, crews=1), years=60, workers=1)["steps"]
    changes = {step["assumption"]: step["change"]["mean"] for step in steps}
    assert max(changes, key=changes.get) == "wind"


def test_a_sturdier_line_meets_a_share_of_the_same_faults():
    sturdier = windy()
    sturdier["fragility"] = [CURVE | {"failures_per_km_hour": [0, 0.09]}]
    result = gridclock.compare(windy(), sturdier, years=1000, workers=1)
    change, alone = result["differences"][0]["saifi"], result["variants"][0]["system"]["saifi"]
    assert_near(change, -0.08)
    assert change["high"] - change["low"] < 0.4 * (alone["high"] - alone["low"])


def test_wind_adds_to_the_two_state_weather():
    document = windy(weather={"normal_hours": 200, "adverse_hours": 2})
    for row in document["branches"]:
        row |= {"failures_per_year": 1, "adverse_fraction": 0.5}
    assert_near(simulated(document, 500)["system"]["saifi"], 1.8)


def test_the_winds_faults_do_not_crowd_into_the_two_state_weather():
    """Two parallel lines with 0.8 faults a year each, all from wind, overlap at 0.8² × 2 × 10 h / 8760 h.

    The textbook's formula for weather is within a tenth of that. Half of the faults in storms would give five times it.
    """
    document = bundled("two-lines-weather") | {"fragility": [CURVE], "wind_months": windy()["wind_months"]}
    document["weather"]["repair_in_adverse"] = True
    document["types"][0]["failures_per_year"] = 0
    for row in document["branches"]:
        row |= {"length_km": 4, "fragility": "wire"}
    steps = dict(variants(validate(document)))
    for system in (steps["wind"], steps["weather"]):
        assert by_formula(system).system["saifi"] == pytest.approx(0.8**2 * 20 / 8760, rel=0.1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fragility": [CURVE | {"gust_kmh": [50, 50]}]}, "must rise"),
        ({"fragility": [CURVE | {"gust_kmh": [50]}]}, "as many values"),
        ({"fragility": [CURVE | {"id": "wires"}]}, "Did you mean 'wires'"),
        ({"wind_months": [{"id": "2021-02", "gust_kmh": [1, 2]}]}, "672 hours"),
        ({"wind": {"footprint_km": 5}}, "needs the positions"),
    ],
)
def test_bad_wind_data_are_refused(change, words):
    with pytest.raises(gridclock.InputError, match=words):
        validate(windy() | change)


@pytest.mark.parametrize(("gusts", "hours"), [([], 1.5), (["90@09:00+5"], 2.5)])
def test_a_gale_slows_a_generator_on_its_way(gusts, hours):
    """It drives 40 km at 40 km/h, or at half that speed, and takes half an hour to set up."""
    document = one_line(
        1, 20, wind={"travel_factor": 2}, nodes=[{"id": n, "x_km": x, "y_km": 0} for n, x in (("S", 0), ("A", 40))]
    )
    document["devices"].append({"id": "SW", "kind": "switch", "branch": "L", "at": "A", "switching_hours": 0.1})
    document["mobile_generators"] = [
        {"id": "G", "capacity_kw": 2000, "setup_hours": 0.5, "speed_kmh": 40, "depot": "S"}
    ]
    assert gridclock.drill(document, faults=["L@10:00+20"], gusts=gusts)["customer_hours"] == pytest.approx(hours)
