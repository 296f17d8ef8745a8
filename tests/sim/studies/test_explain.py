import math

import pytest

from sim.model.validation import validate
from sim.results.words.sentences import explained
from sim.studies.explain import EXPLAINED, explain
from sim.studies.simulate import new_simulation
from tests.networks import bundled, one_line, star
from tests.playing import assert_near, simulated


def explanations(document, years=None):
    system = validate(document)
    return explain(system, new_simulation(system, years, 0.01, 0.05, 1).plan, 1)


def changes(explanation):
    return {step["assumption"]: step["change"] for step in explanation["steps"]}


def main_cause(explanation):
    return max(explanation["steps"], key=lambda step: abs(step["change"]["mean"]))["assumption"]


@pytest.mark.parametrize("crews", [1, 2, 3])
def test_it_names_the_crews_where_lines_queue(crews):
    explanation = explanations(star(20, 4, 80 * crews, crews), 1000)["saidi"]
    assert main_cause(explanation) == "crews"
    assert "too low; waiting for a crew accounts for" in explained(explanation, str)


def test_it_names_the_repair_distribution_on_pea_51():
    explanation = explanations(bundled("pea-51"))["saidi"]
    assert main_cause(explanation) == "repair distribution"
    assert_near(changes(explanation)["repair distribution"], -0.049 * 7.53649, sharp=0.15)


def test_the_weather_step_is_the_time_that_storms_stop_the_work():
    document = one_line(
        1, 10, {"adverse_fraction": 0.4}, weather={"normal_hours": 50, "adverse_hours": 5, "repair_in_adverse": False}
    )
    assert_near(changes(explanations(document, 20_000)["caidi"])["weather"], 10 * 5 / 50 + 0.4 * 5)


def test_the_steps_lead_from_the_formula_to_the_simulation_for_every_index():
    found, run = explanations(bundled("storm-city"), 150), simulated(bundled("storm-city"), 150)["system"]
    for key in EXPLAINED:
        explanation = found[key]
        assert list(changes(explanation)) == [
            "overlapping faults",
            "repair distribution",
            "weather",
            "crews",
            "load curves",
            "mobile generators",
        ]
        assert (explanation["analytical"], explanation["simulated"]) == (run[key]["analytical"], run[key]["mean"])
        total = math.fsum(change["mean"] for change in changes(explanation).values())
        assert explanation["analytical"] + total == pytest.approx(explanation["simulated"], rel=1e-9)


def test_noise_is_not_given_a_cause():
    assert "own noise" in explained(explanations(one_line(1, 1), 500)["saidi"], str)
