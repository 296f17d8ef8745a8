"""What uncertain data do to the results, against the gamma distribution itself."""

import numpy as np
import pytest
from scipy import stats

import gridclock
from tests.networks import one_line, parallel, star


def ends(found):
    return found["low"], found["high"]


def gamma_ends(mean, cv):
    return pytest.approx(tuple(mean * stats.gamma.ppf((0.025, 0.975), cv**-2, scale=cv**2)), rel=0.04)


def test_exact_data_give_no_ranges():
    assert "data_ranges" not in gridclock.analyze(one_line())


@pytest.mark.parametrize("method", ["formulas", "markov"])
def test_a_repair_time_moves_the_hours_alone(method):
    ranges = gridclock.analyze(one_line(rate=2, hours=3, line={"repair_cv": 0.4}), method=method)["data_ranges"]
    assert (ends(ranges["saifi"]), ends(ranges["saidi"])) == (pytest.approx((2, 2), rel=0.001), gamma_ends(6, 0.4))


def test_a_types_rows_are_off_together_and_other_rows_each_by_itself():
    alone, together = star(9, 2, 1), star(9, 2, 1, types=[{"id": "line", "rate_cv": 0.6}])
    for untyped, typed in zip(alone["branches"], together["branches"], strict=True):
        untyped["rate_cv"], typed["type"] = 0.6, "line"
    assert ends(gridclock.analyze(together)["data_ranges"]["saifi"]) == gamma_ends(2, 0.6)
    assert ends(gridclock.analyze(alone)["data_ranges"]["saifi"]) == gamma_ends(2, 0.2)
    run = gridclock.simulate(together, years=50, workers=1)
    assert ends(run["data_ranges"]["saifi"]) == gamma_ends(run["system"]["saifi"]["mean"], 0.6)


def test_two_lines_of_one_type_fail_together_by_the_square():
    result = gridclock.analyze(parallel(hours=10, line={"type": "line"}, types=[{"id": "line", "rate_cv": 0.5}]))
    squares = stats.gamma.ppf((0.025, 0.975), 4, scale=0.25) ** 2
    assert np.array(ends(result["data_ranges"]["saifi"])) / result["system"]["saifi"] == pytest.approx(
        squares, rel=0.01
    )


def test_the_datum_worth_measuring_has_the_most_variance():
    document = star(2, 1, 1)
    document["branches"][0]["rate_cv"], document["branches"][1]["repair_cv"] = 0.3, 0.4
    listed = [
        (row["id"], row["datum"], row["variance_share"]["saidi"])
        for row in gridclock.analyze(document)["worth_measuring"]
    ]
    assert listed == [("L2", "repair", pytest.approx(0.64)), ("L1", "rate", pytest.approx(0.36))]


def test_the_chance_that_a_variant_pays():
    """Halving 20 repairs of 2 hours saves 20,000 a year times the rate's factor, and costs 16,000."""
    today, faster = (one_line(20, hours, line={"rate_cv": 0.5}, defaults={"damage_per_kwh": 1}) for hours in (2, 1))
    result = gridclock.compare(today, faster, years=1000, yearly_cost=16_000, workers=1)
    assert result["details"][0]["economics"]["chance_it_pays"] == pytest.approx(
        stats.gamma.sf(0.8, 4, scale=0.25), abs=0.025
    )


def test_estimates_carry_the_doubt_of_their_count(tmp_path):
    rows = [
        f"L{1 + n % 3},{day} 10:00,{day} 1{1 + n % 5}:00"
        for n, day in enumerate(f"2020-{month:02}-0{day}" for month in range(1, 13) for day in (1, 2, 3))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["component,start,end", *rows]))
    gridclock.estimate(star(3, 1, 1), tmp_path / "log.csv", start=2020, end=2020, output=tmp_path / "fitted.yaml")
    assert ends(gridclock.analyze(tmp_path / "fitted.yaml")["data_ranges"]["saifi"]) == gamma_ends(12, 36**-0.5)
