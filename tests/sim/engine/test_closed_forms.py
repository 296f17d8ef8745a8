"""The simulation against exact results."""

import math

import numpy as np
import pytest
from scipy import stats

from sim.engine.block import Engine
from sim.engine.hazards.durations import durations
from sim.engine.streams import Streams, name_keys, uniform
from sim.model.calendar import month_edges
from sim.model.validation import validate
from tests.networks import (
    YEAR,
    branch,
    bridge,
    bundled,
    changed,
    device,
    load,
    one_line,
    parallel,
    scenario,
    star,
    two_feeders,
)
from tests.playing import assert_near, estimated, formulas, markov


def unavailability(rate, hours):
    return rate * hours / (YEAR + rate * hours)


@pytest.mark.parametrize("distribution", ["exponential", "fixed", "lognormal", "weibull", "gamma"])
def test_one_line(distribution):
    spread = {"repair_sd_hours": 600} if distribution not in ("exponential", "fixed") else {}
    result = estimated(one_line(4, 400, {"repair_distribution": distribution, **spread}), 10_000)["system"]
    down = unavailability(4, 400)
    assert_near(result["saifi"], 4 * (1 - down), sharp=0.01)
    assert_near(result["saidi"], YEAR * down, sharp=0.01)
    assert_near(result["caidi"], 400, sharp=0.01) if distribution != "fixed" else None
    assert result["saidi"]["verdict"] == "differs"  # The formula ignores that a failed line cannot fail.


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("exponential", stats.expon(scale=5)),
        ("lognormal", stats.lognorm(0.5, scale=3)),
        ("weibull", stats.weibull_min(0.7, scale=4)),
        ("weibull", stats.weibull_min(3, scale=4)),
        ("gamma", stats.gamma(2.5, scale=2)),
    ],
)
def test_repair_times_have_the_stated_distribution(name, reference):
    shares = np.linspace(0.001, 0.999, 50)
    assert durations(name, np.full(50, reference.mean()), np.full(50, reference.std()), shares) == pytest.approx(
        reference.ppf(shares)
    )


def test_streams_are_uniform_and_unrelated():
    names = name_keys([("branches", f"L{number}") for number in range(3)])
    keys = np.concatenate([Streams(seed, block).keys(names, "x") for seed, block in ((1, 0), (1, 1), (2, 0))])
    draws = uniform(keys[:, None], np.arange(50_000))
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 1e-3
    series = np.vstack((draws[:, 1:], draws[:, :-1]))
    assert np.abs(np.corrcoef(series) - np.eye(len(series))).max() < 4.5 / math.sqrt(50_000)


def test_two_lines_in_parallel():
    result, down = estimated(parallel(2, 4, 300), 10_000)["system"], unavailability(4, 300)
    assert_near(result["saidi"], YEAR * down**2, sharp=0.02)
    assert_near(result["saifi"], YEAR * down**2 * 2 / 300, sharp=0.02)
    assert_near(result["p_total_loss"], down**2, sharp=0.02)
    assert_near(result["p_all_in_service"], (1 - down) ** 2, sharp=0.01)


def test_lines_in_series_fail_while_dead_and_interrupt_once():
    lines = [branch(f"L{n}", f"N{n}", f"N{n + 1}", failures_per_year=3, repair_hours=500) for n in range(3)]
    result = estimated(scenario(lines, [device("CB", "breaker", "L0", "N0")], [load("N3")], ["N0"]), 10_000)["system"]
    up = (1 - unavailability(3, 500)) ** 3
    assert_near(result["saidi"], YEAR * (1 - up), sharp=0.01)
    assert_near(result["saifi"], 9 * up, sharp=0.01)


def test_a_bridge_of_five_lines():
    down = unavailability(3, 400)
    exact = 2 * down**2 + 2 * down**3 - 5 * down**4 + 2 * down**5
    assert markov(bridge(3, 400))["system"]["saidi"] == pytest.approx(YEAR * exact, rel=1e-9)
    assert_near(estimated(bridge(3, 400), 5000)["system"]["saidi"], YEAR * exact, sharp=0.03)


def test_a_load_is_back_at_the_earlier_of_switching_and_repair():
    document = two_feeders(defaults={"switching_hours": 3})
    for name in ("a1", "a3", "f", "b1"):
        changed(document, "branches", name, failures_per_year=0)
    assert_near(
        estimated(document, 30_000)["loads"]["A1"]["mean_duration_hours"], 4 * (1 - math.exp(-3 / 4)), sharp=0.005
    )


def test_the_first_year_of_a_block_is_like_any_other():
    system = validate(one_line(1, 3 * YEAR))
    engine, starts = Engine(system), []
    for block in range(600):
        ledger = engine.play(1, block, 1, 1, 100).ledger
        starts.append(np.sum(ledger.failed < 0) - np.sum(ledger.repaired < 0))
    assert np.mean(starts) == pytest.approx(0.75, abs=3.5 * math.sqrt(0.75 * 0.25 / 600))


def test_very_long_repairs_get_a_long_warm_up():
    assert_near(estimated(one_line(1, 3 * YEAR), 20_000)["system"]["saidi"], 0.75 * YEAR, sharp=0.02)


@pytest.mark.parametrize("crews", [1, 2, 3])
def test_identical_lines_that_share_crews_are_a_finite_source_queue(crews):
    lines, rate, hours = 6, 6, 250
    odds = rate * hours / YEAR
    weights = [
        math.perm(lines, n) * odds**n / math.prod(min(k, crews) for k in range(1, n + 1)) for n in range(lines + 1)
    ]
    down = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    calls = rate * (lines - down)
    exact = {
        "saidi": YEAR * down / lines,
        "saifi": calls / lines,
        "crew_wait_hours": YEAR * down / calls - hours,
        "crew_utilisation": calls * hours / YEAR / crews,
    }
    document = star(lines, rate, hours, crews)
    result, chain = estimated(document, 3000)["system"], markov(document)["system"]
    for key, value in exact.items():
        assert_near(result[key], value)
        assert chain[key] == pytest.approx(value, rel=1e-8)
    assert result["crew_wait_hours"]["analytical"] == pytest.approx(exact["crew_wait_hours"])
    assert result["crew_utilisation"]["analytical"] == pytest.approx(exact["crew_utilisation"])


def test_repairs_that_stop_in_storms_take_longer_by_the_storms_they_meet():
    document = one_line(
        1, 10, {"adverse_fraction": 0.4}, weather={"normal_hours": 50, "adverse_hours": 5, "repair_in_adverse": False}
    )
    assert_near(estimated(document, 20_000)["system"]["caidi"], 10 * (1 + 5 / 50) + 0.4 * 5, sharp=0.01)


def test_seasonal_and_major_storms_keep_the_yearly_rate_and_the_adverse_share():
    weather = {"normal_hours": 100, "adverse_hours": 10, "monthly_factors": [5] * 3 + [0] * 9}
    storms = [{"id": "major", "per_year": 4, "mean_hours": 20, "severity": 10, "monthly_factors": [1] * 12}]
    system = validate(one_line(20, 0.01, {"adverse_fraction": 0.7}, weather=weather, storms=storms))
    played = Engine(system).play(1, 0, 4000, 4000, 1)
    faults, found = played.ledger.failed[played.ledger.failed >= 0], played.storms
    storm = np.searchsorted(found.starts, faults) - 1
    kinds = np.where(faults < found.ends[storm], found.kinds[storm], -1)
    assert len(faults) / 4000 == pytest.approx(20, rel=0.03)
    assert np.mean(kinds >= 0) == pytest.approx(0.7, abs=0.01)
    lengths = [(found.ends - found.starts)[found.kinds == kind].sum() for kind in (0, 1)]
    assert (np.sum(kinds == 1) / lengths[1]) / (np.sum(kinds == 0) / lengths[0]) == pytest.approx(10, rel=0.04)
    assert (found.starts[found.kinds == 0] % YEAR).max() < month_edges(YEAR)[3]
    assert (found.starts[1:] >= found.ends[:-1]).all()


@pytest.mark.parametrize(
    "addition",
    [
        {
            "curves": [{"id": "flat", "hourly": [7] * 24}],
            "sectors": [
                {"id": name, "curve": "flat"} for name in ("residential", "government", "commercial", "industrial")
            ],
        },
        {"weather": {"normal_hours": 200, "adverse_hours": 20}},
        {"crews": [{"id": f"crew {number}"} for number in range(56)]},
    ],
    ids=["flat curve", "idle weather", "plenty of crews"],
)
def test_a_feature_that_changes_nothing_leaves_the_indices(addition):
    plain, extended = (estimated(bundled("rbts-bus2") | more, 2000)["system"] for more in ({}, addition))
    for key in ("saifi", "saidi", "eens_mwh"):
        assert extended[key]["mean"] == pytest.approx(plain[key]["mean"], rel=1e-6)


def test_storms_whose_share_of_faults_is_their_share_of_time_change_nothing():
    document = parallel(2, 4, 300, {"adverse_fraction": 0.2}, weather={"normal_hours": 400, "adverse_hours": 100})
    assert_near(estimated(document, 10_000)["system"]["saidi"], YEAR * unavailability(4, 300) ** 2, sharp=0.02)


def test_stuck_breakers_and_passive_failures_act_at_their_rates():
    document = changed(star(2, 0, 0.01), "branches", "L1", failures_per_year=5, passive_fraction=0.2)
    changed(document, "devices", "CB1", stuck_probability=0.25, miscoordination_probability=0.2)
    exact = 5 * 0.8 * (1 - 0.75 * 0.8)
    assert formulas(document)["loads"]["N2"]["frequency"] == pytest.approx(exact)
    assert_near(estimated(document, 4000)["loads"]["N2"]["frequency"], exact, sharp=0.02)


class TestAgeing:
    def line(self, shape, scale, age, after, horizon):
        fields = {"weibull_shape": shape, "weibull_scale_years": scale, "age_years": age, "after_wear_out": after}
        return one_line(0, 0.01, fields, ageing={"horizon_years": horizon})

    def check(self, document, exact):
        estimate = estimated(document, 60_000)["system"]["saifi"]
        assert_near(estimate, exact, sharp=0.02)
        assert estimate["analytical"] == pytest.approx(exact, rel=1e-3)

    def test_minimal_repair_follows_the_cumulative_hazard(self):
        self.check(self.line(3, 20, 25, "as_old", 10), ((35 / 20) ** 3 - (25 / 20) ** 3) / 10)

    def test_a_shape_of_one_is_a_constant_rate(self):
        self.check(self.line(1, 4, 30, "as_new", 15), 1 / 4)

    def test_renewal_approaches_its_asymptote(self):
        mean, variance = stats.weibull_min(3, scale=2).stats()
        self.check(self.line(3, 2, 0, "as_new", 30), (30 / mean + (variance - mean**2) / (2 * mean**2)) / 30)

    def test_each_year_of_the_horizon_has_its_own_rate(self):
        years = estimated(self.line(3, 20, 25, "as_old", 10), 60_000)["horizon"]["saifi"]
        assert len(years) == 10
        for age, estimate in enumerate(years, 25):
            assert_near(estimate, ((age + 1) / 20) ** 3 - (age / 20) ** 3)

    def test_years_are_whole_horizons(self):
        assert estimated(self.line(3, 20, 25, "as_old", 30), 100)["years"] == 120
