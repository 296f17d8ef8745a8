"""Verdicts where there is nothing to judge, and what would settle an undecided one."""

import pytest

from sim.results.statistics.verdicts import what_would_settle
from sim.results.words import verdict_words
from tests.networks import bundled, one_line, star
from tests.playing import estimated


def test_a_scenario_without_failure_data_has_no_verdict():
    result = estimated(one_line(0, 1, costs={"switch_per_year": 5}, defaults={"damage_per_kwh": 1}), 100)
    for estimates in (result["system"], *result["feeders"].values(), *result["loads"].values()):
        assert {estimate["verdict"] for estimate in estimates.values()} == {None}
    assert "nothing to check" in verdict_words.of_run(result["system"], result["without_data"], 0.05, str)
    assert "nothing to check" in verdict_words.of_index(result["system"]["asai"], None, 0.05, str, share=True)


def test_a_wait_too_rare_to_be_seen_does_not_differ():
    wait = estimated(star(6, 1, 4, crews=3), 500)["system"]["crew_wait_hours"]
    assert wait["mean"] == 0 < wait["analytical"] < 1e-6 < wait["high"]
    assert wait["verdict"] == "undecided"
    assert estimated(star(3, 1, 4, crews=3), 500)["system"]["crew_wait_hours"]["verdict"] is None


@pytest.mark.parametrize("years", [100, 1000, 5000])
def test_the_years_to_settle_do_not_swing_as_the_run_grows(years):
    """A Poisson count of 0.1 a year is known within 5% after (1.96 / 0.05)² / 0.1 = 15,366 years."""
    result = estimated(one_line(0.1, 1), years)
    assert result["years_to_settle"]["saifi"] == {"reason": "more_years", "fewest_years": 16_000, "most_years": 62_000}
    assert result["years_needed"]["saifi"] == 62_000


def test_a_gap_at_the_edge_of_the_band_gets_no_number():
    estimate = {"mean": 0.951, "low": 0.94, "high": 0.962, "analytical": 1, "verdict": "undecided"}
    assert what_would_settle(estimate, 10_000, 0.05, 0.3, 30, 10**8)["reason"] == "near_edge"
    result = estimated(bundled("pea-51"), 3000)  # Its exponential repairs put SAIDI 4.9% below the formula.
    assert result["years_to_settle"]["saidi"] == {"reason": "near_edge", "fewest_years": None, "most_years": None}
    assert "saidi" not in result["years_needed"]


def test_no_more_years_are_advised_than_a_run_can_have():
    result = estimated(bundled("ring-bus"), 2000)
    assert max(result["years_needed"].values()) <= 100_000_000
    undecided = {key for key, estimate in result["system"].items() if estimate["verdict"] == "undecided"}
    assert undecided == result["years_to_settle"].keys()
