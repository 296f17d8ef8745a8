import pytest

from sim.analytic.chains import markov as solver
from sim.model.problems import InputError
from sim.model.validation import validate
from tests.networks import YEAR, bridge, bundled, changed, one_line, parallel, star, two_feeders
from tests.playing import markov


def test_one_line():
    result, down = markov(one_line(4, 400)), 1600 / (YEAR + 1600)
    assert (result["system"]["saifi"], result["system"]["saidi"]) == pytest.approx((4 * (1 - down), YEAR * down))
    assert (result["states"], result["most_outages"], result["probability_left_out"], result["assumptions"]) == (
        2,
        None,
        0,
        [],
    )


def test_tiny_probabilities_keep_their_digits():
    down = 0.01 / (YEAR + 0.01)
    assert markov(parallel(4, 0.01, 1))["system"]["p_total_loss"] == pytest.approx(down**4, rel=1e-9, abs=0)


def test_iteration_equals_the_direct_solution(monkeypatch):
    document = bridge(3, 40) | {
        "crews": [{"id": "c"}],
        "weather": {"normal_hours": 200, "adverse_hours": 2, "repair_in_adverse": False},
    }
    direct = markov(document)["system"]
    monkeypatch.setattr(solver, "_MOST_SOLVED_DIRECTLY", 1)
    assert markov(document)["system"] == pytest.approx(direct, rel=1e-8)


def test_fixed_times_are_taken_as_exponential_and_it_says_so():
    document = two_feeders(defaults={"repair_distribution": "fixed"})
    for row in document["branches"]:
        row["failures_per_year"] = 1 if row["id"] == "a2" else 0
    result = markov(document)
    assert result["loads"]["A3"]["mean_duration_hours"] == pytest.approx(1 / (1 / 1 + 1 / 4))
    assert "switching times are taken as exponential" in result["assumptions"][0]
    assert "repair times are taken as exponential" in result["assumptions"][1]


def test_reclosing_and_fuse_saving():
    document = changed(
        changed(two_feeders(), "devices", "CBA", kind="recloser", fuse_saving=True),
        "branches",
        "f",
        temporary_per_year=3,
    )
    assert markov(document)["loads"]["A1"]["momentary_frequency"] == pytest.approx(3 + 1, rel=0.005)


def test_a_large_chain_is_truncated_and_reports_what_it_leaves_out():
    from scipy.stats import binom

    solution = solver.solve_markov(validate(star(30, 1, 20)), 1000)
    assert solution.most_outages == 2
    assert solution.probability_left_out == pytest.approx(binom.sf(2, 30, 20 / (YEAR + 20)), rel=0.05)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (star(300, 1, 20), "too large"),
        (star(40, 5, 200), "leave out about"),
        (bundled("storm-city"), "seasonal storms, crew shifts"),
    ],
)
def test_refusals_say_why(document, cause):
    with pytest.raises(InputError, match=cause):
        solver.solve_markov(validate(document), 3000)
