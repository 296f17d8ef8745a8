"""The honesty of intervals and verdicts."""

import math

import numpy as np
import pytest

from sim.results.statistics.intervals import Intervals
from sim.results.statistics.verdicts import judge
from tests.networks import YEAR, bundled, changed, one_line, parallel, star
from tests.playing import estimated


@pytest.mark.parametrize(("rate", "hours", "years"), [(2, 5, 200), (0.15, 200, 300), (3, 4000, 400)])
def test_about_95_percent_of_intervals_hold_the_exact_value(rate, hours, years):
    """Each line of a star is an independent case: common short faults, rare long ones, and repairs that span years."""
    cases, down = 600, rate * hours / (YEAR + rate * hours)
    loads = estimated(star(cases, rate, hours), years)["loads"].values()
    for key, exact in (
        ("frequency", rate * (1 - down)),
        ("duration_hours", YEAR * down),
        ("mean_duration_hours", hours),
    ):
        held = np.mean([load[key]["low"] <= exact <= load[key]["high"] for load in loads])
        assert held == pytest.approx(0.95, abs=3.5 * math.sqrt(0.95 * 0.05 / cases)), key


def test_system_intervals_hold_over_independent_seeds():
    down = 2 * 300 / (YEAR + 2 * 300)
    estimates = [estimated(parallel(2, 2, 300), 200, seed)["system"]["saidi"] for seed in range(150)]
    held = np.mean([estimate["low"] <= YEAR * down**2 <= estimate["high"] for estimate in estimates])
    assert held == pytest.approx(0.95, abs=3.5 * math.sqrt(0.95 * 0.05 / 150))


@pytest.mark.parametrize(
    ("low", "high", "trusted", "verdict"),
    [
        (96, 104, True, "agrees"),
        (101, 104, True, "agrees"),
        (104, 106, True, "undecided"),
        (90, 110, True, "undecided"),
        (106, 120, True, "differs"),
        (80, 94, True, "differs"),
        (99, 101, False, "undecided"),
    ],
)
def test_verdicts(low, high, trusted, verdict):
    found = Intervals(*(np.array([value]) for value in ((low + high) / 2, low, high, (high - low) / 4, trusted)))
    assert judge(found, np.array([100.0]), 0.05)[0]["verdict"] == verdict
    assert [judge(found, None, 0.05)[0][key] for key in ("analytical", "verdict")] == [None, None]


def test_a_run_that_has_not_met_its_rare_long_outage_does_not_blame_the_formula():
    document = one_line(5, 1, nodes=[{"id": "A", "failures_per_year": 0.001, "repair_hours": 2000}])
    estimates = [estimated(document, 300, seed)["system"] for seed in range(20)]
    assert sum(estimate["saidi"]["high"] < 0.95 * 7 for estimate in estimates) > 5
    assert {estimate[key]["verdict"] for estimate in estimates for key in ("saidi", "caidi")} == {"undecided"}


def test_nothing_seen_is_an_upper_bound_and_says_how_long_to_run():
    result = estimated(parallel(2, 0.05, 5), 1000)
    saifi = result["system"]["saifi"]
    assert (saifi["mean"], saifi["low"], saifi["verdict"]) == (0, 0, "undecided")
    assert math.exp(-saifi["high"] * 1000) == pytest.approx(0.025, rel=1e-3)
    assert result["system"]["saidi"]["high"] > 0
    # Within 5% of the formula takes at least (1.96 / 0.05)² interruptions, which no run of 100 million years has.
    assert 1536 / saifi["analytical"] > 1e8
    assert result["years_to_settle"]["saifi"]["reason"] == "out_of_reach"
    assert "saifi" not in result["years_needed"]


@pytest.mark.parametrize("years", [1, 2, 5])
def test_a_very_short_run_decides_nothing(years):
    for estimate in (
        estimate for key, estimate in estimated(bundled("pea-51"), years)["system"].items() if key != "maifi"
    ):
        assert estimate["verdict"] in ("undecided", None)
        assert estimate["low"] <= estimate["mean"] <= estimate["high"] > estimate["low"]


def test_an_availability_is_judged_by_what_it_falls_short_by():
    result = estimated(changed(star(4, 6, 250, crews=1), "loads", "N1", customers=2), 500)["system"]
    assert result["asai"]["verdict"] == result["saidi"]["verdict"] == "differs"
