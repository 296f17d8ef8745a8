"""Crews that cannot catch up, and components that wear out without end."""

import math
from dataclasses import replace

import pytest

from sim.analytic.wear_out import wear_outs_per_year
from sim.model.checks.workload import crew_hours
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.comparing.economics import Terms
from sim.studies.planning.sweep import sweep
from sim.studies.simulate import Player, new_simulation
from sim.studies.what_if.compare import compare
from tests.networks import YEAR, one_line, star
from tests.playing import estimated, formulas


def worn(scale, shape=4, age=30, after="as_old", horizon=30):
    line = {"weibull_shape": shape, "weibull_scale_years": scale, "age_years": age, "after_wear_out": after}
    return one_line(0.1, 4, line, ageing={"horizon_years": horizon})


def overloaded(document):
    return any("can never catch up" in text for text in validate(document).warnings)


def test_crews_that_cannot_catch_up_are_named_before_the_run(caplog):
    system = validate(star(50, 50, 20, crews=1))
    assert "bring 50,000 hours of work a year, and they can do 8,760" in system.warnings[0]
    new_simulation(system, 1, 0.01, 0.05, 1)
    assert "can never catch up" in caplog.text
    assert overloaded(star(50, 50, 20, crews=5))
    assert not overloaded(star(50, 50, 20, crews=6))


def test_travel_and_shifts_count_in_the_work():
    assert not overloaded(star(10, 100, 5, crews=1))
    assert overloaded(star(10, 100, 5) | {"crews": [{"id": "far", "travel_hours": 4}]})
    by_day = star(30, 100, 5) | {"crews": [{"id": "day", "shift_hours": 8}]}
    daily = 8 + 5 * (1 - math.exp(-16 / 5))  # The job under way as the shift ends, unless it lasts to the next.
    assert crew_hours(validate(by_day))[1] == pytest.approx(365 * daily)
    assert estimated(by_day, 30)["system"]["crew_utilisation"]["mean"] == pytest.approx(daily / 8, rel=0.02)


@pytest.mark.parametrize("years", [1, 3, 20])
@pytest.mark.parametrize("document", [star(20, 50, 20, crews=1), one_line(50, 20_000), star(3, 9, 4000, crews=1)])
def test_no_interval_passes_what_is_possible(document, years):
    result = estimated(document | {"defaults": {"damage_per_kwh": 2}}, years)
    for level in ({"": result["system"]}, result["feeders"], result["loads"]):
        for estimates in level.values():
            mwh = YEAR * len(document["loads"]) / len(level)
            most = {"saidi": YEAR, "duration_hours": YEAR, "asai": 1, "crew_utilisation": 1, "eens_mwh": mwh}
            most |= {"saidi_without_major_events": YEAR, "interruption_cost": 2000 * mwh}
            for key, found in estimates.items():
                assert 0 <= found["low"] <= found["mean"] <= found["high"] <= most.get(key, math.inf), key


def test_no_difference_passes_what_is_possible():
    systems = [validate(one_line(0.01, 1)), validate(one_line(50, 20_000))]
    change = compare(systems, "ab", Terms(), years=3, workers=1)["comparison"]["differences"][0]
    assert YEAR == change["saidi"]["high"] >= change["saidi"]["low"] >= -YEAR
    assert change["asai"]["low"] >= -1


def test_a_scale_of_4_for_40_is_refused_by_every_simulation_and_answered_by_formula():
    system, sound = validate(worn(4)), validate(worn(40))
    per_year = (15**4 - 7.5**4) / 30
    assert f"wears out about {per_year:,.0f} times a year" in system.warnings[0]
    assert formulas(worn(4))["system"]["saifi"] == pytest.approx(per_year + 0.1)
    plan = new_simulation(sound, 30, 0.01, 0.05, 1).plan
    assert (plan.block_years, sound.warnings) == (9990, [])
    for study in (
        lambda: new_simulation(system, 30, 0.01, 0.05, 1),
        lambda: new_simulation(validate(worn(0.01, 20, 500)), None, 0.01, 0.05, 1),
        lambda: new_simulation(validate(worn(6)), None, 0.01, 0.05, 1),
        lambda: Player(system, replace(plan, block_years=30)),
        lambda: compare([sound, system], "ab", Terms(), years=30),
        lambda: sweep(sound, "branches.weibull_scale_years", [40, 4], years=30),
    ):
        with pytest.raises(InputError, match="wears out too often to simulate: 'L'"):
            study()


@pytest.mark.parametrize("shape", [0.5, 1, 20])
def test_very_short_lives_renew_once_in_their_mean(shape):
    scenario = validate(worn(0.01, shape, 0, "as_new", 200)).scenario
    expected = 1 / (0.01 * math.gamma(1 + 1 / shape))
    assert wear_outs_per_year(scenario.branches[0], scenario.ageing) == pytest.approx(expected, rel=1e-3)
