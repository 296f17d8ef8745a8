"""PRODIST's payments against sums by hand, and against a plain loop over drawn months."""

import math
from copy import deepcopy

import numpy as np
import pytest

import gridclock
from sim.model.validation import validate
from sim.results.counting.ledger import Interruptions, Ledger
from sim.results.counting.tally import Tally
from tests.networks import changed, star
from tests.playing import assert_near, formulas, simulated

LIMITS = {"monthly_charge": 50, "dic_limit_hours": 7, "fic_limit": 4, "dmic_limit_hours": 5, "customers": 1}
HOUR = 50 / 730 * 34
DAYS = 24


def regulated(lines=1, per_year=1, hours=1, rules=None, **of_loads):
    document = star(lines, per_year, hours, regulation={"rules": "prodist", "exclusions": False, **(rules or {})})
    for load in document["loads"]:
        load |= LIMITS | of_loads
    return document


def year_of(document, *outages):
    """Each outage is a line's number, its start and its hours."""
    load, start, hours = (np.array(column) for column in zip(*sorted(outages), strict=True))
    found = Interruptions(load, 1.0 * start, 1.0 * hours, load, np.zeros(len(load), bool))
    ledger = Ledger(1, found, np.sort(1.0 * start), np.sort(1.0 * start + hours), np.zeros((0, 8)))
    return {key: values[0] for key, values in Tally(validate(document), 1).count(ledger).yearly.items()}


@pytest.mark.parametrize(
    ("lengths", "paid"),
    [
        ([3.5, 3.5], 0),
        ([3.5, 3.51], 16.32),
        ([5], 0),
        ([6], 6 * HOUR),
        ([6, 3], 9 * HOUR),
        ([0.1] * 4, 0),
        ([0.1] * 5, 5 / 4 * 7 * HOUR),
        ([2] * 5, 10 * HOUR),
        ([0.1] * 4 + [0.049], 0),
        ([0.1] * 4 + [0.05], 5 / 4 * 7 * HOUR),
        ([600], 18 * 50),
    ],
)
def test_a_month_pays_the_largest_of_three(lengths, paid):
    outages = [(0, DAYS * day, hours) for day, hours in enumerate(lengths)]
    assert year_of(regulated(), *outages)["compensation"] == pytest.approx(paid, abs=0.005)


def test_months_are_apart_and_an_interruption_belongs_to_its_start():
    assert year_of(regulated(), (0, 31 * DAYS - 1, 4), (0, 31 * DAYS + 5, 4))["compensation"] == 0
    assert year_of(regulated(), (0, 5, 4), (0, 31 * DAYS - 1, 4))["compensation"] == pytest.approx(8 * HOUR)


@pytest.mark.parametrize(
    ("of_load", "paid"),
    [
        ({"voltage_class": "medium"}, 8 * 50 / 730 * 40),
        ({"voltage_class": "high", "customers": 3}, 3 * 8 * 50 / 730 * 108),
        ({"monthly_charge": 0.001, "customers": 100}, 1),
        ({"monthly_charge": None, "average_kw": 2, "customers": 4}, 4 * 8 * (0.3 * 2 / 4) * 34),
    ],
)
def test_classes_the_floor_and_a_charge_from_energy(of_load, paid):
    document = regulated(rules={"low_tariff_per_kwh": 0.3}, **of_load)
    assert year_of(document, (0, 0, 8))["compensation"] == pytest.approx(paid)


def test_a_critical_day_is_judged_apart_and_counts_in_no_index():
    storm = [(0, 100, 14), (1, 101, 12), (2, 102, 6), (3, 103, 6)]
    year = year_of(regulated(4, rules={"exclusions": True}), *storm, (3, 500, 6))
    assert year["compensation"] == pytest.approx(14 * 50 / 730 * 14 + 6 * HOUR)
    assert (year["regulated_saifi"], year["regulated_saidi"], year["saidi"]) == (1 / 4, 6 / 4, 44 / 4)
    assert year_of(regulated(4), *storm)["compensation"] == pytest.approx(38 * HOUR)


def test_each_group_has_its_own_critical_days():
    document = regulated(4, rules={"exclusions": True})
    document["loads"][3]["group"] = "other"
    year = year_of(document, *((line, 100 + line, 6) for line in range(4)))
    assert year["compensation"] == pytest.approx(6 * HOUR)


@pytest.mark.parametrize(("hours", "rural", "each"), [(1, False, 0), (20, False, 0), (30, False, 30), (30, True, 0)])
def test_an_emergency_pays_by_dise(hours, rural, each):
    """For 100,000 customers it starts at 2,612 × 56.2 = 146,900 customer-hours."""
    year = year_of(regulated(rules={"exclusions": True}, customers=100_000, rural=rural), (0, 0, hours))
    assert year["compensation"] == pytest.approx(100_000 * each * 50 / 730 * 14)
    assert year["regulated_saidi"] == (1 if hours == 1 else 0)


def test_an_outside_cause_counts_in_nothing():
    document = changed(regulated(1, 5, 8, {"exclusions": True}), "branches", "L1", external=True)
    assert year_of(document, (0, 0, 8))["compensation"] == formulas(document)["system"]["compensation"] == 0


def by_plain_loop(per_year, draw, dic=7, fic=4, dmic=5, years=6000):
    random, total = np.random.default_rng(1), 0.0
    for days in [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * years:
        lengths = [hours for hours in draw(random, random.poisson(per_year * days / 365)) if hours >= 0.05]
        paid = [0, sum(lengths) * (sum(lengths) > dic), *(hours for hours in lengths if hours > dmic)]
        total += max(*paid, len(lengths) / fic * dic if len(lengths) > fic else 0)
    return total * HOUR / years


@pytest.mark.parametrize(
    ("per_year", "hours", "limits"),
    [(6, 3, (7, 4, 5)), (40, 0.7, (7, 4, 5)), (30, 2, (21, 9, 3)), (12, 3, (math.inf, math.inf, 2))],
)
def test_the_formula_against_drawn_months(per_year, hours, limits):
    given = {key: None if limit == math.inf else limit for key, limit in zip(list(LIMITS)[1:], limits, strict=False)}
    expected = by_plain_loop(per_year, lambda random, count: random.exponential(hours, count).tolist(), *limits)
    found = formulas(regulated(1, per_year, hours, **given))
    assert found["system"]["compensation"] == pytest.approx(expected, rel=0.025)
    assert found["loads"]["N1"]["compensation"] == found["system"]["compensation"]


@pytest.mark.parametrize(("hours", "least_count"), [(7, 2), (7.01, 1), (3.5, 3)])
def test_the_formula_for_fixed_lengths_by_hand(hours, least_count):
    document = regulated(1, 1.2, hours, dmic_limit_hours=24, fic_limit=99)
    document["defaults"] = {"repair_distribution": "fixed"}
    months = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) * 1.2 / 365
    counts = sum(n * np.exp(-months) * months**n / math.factorial(n) for n in range(least_count, 20)).sum()
    assert formulas(document)["system"]["compensation"] == pytest.approx(counts * hours * HOUR, rel=1e-4)


def test_a_run_gives_payments_limits_and_what_is_unconfirmed():
    document = regulated(2, 6, 3, average_kw=1, group="North")
    document["limits"] = [{"id": "FEC", "index": "regulated_saifi", "limit": 6, "group": "North"}]
    run = simulated(document, 2000)
    assert_near(run["system"]["compensation"], 2 * by_plain_loop(6, lambda r, n: r.exponential(3, n).tolist()))
    assert_near(run["system"]["unbilled_cost"], 2 * 18 * 50 / 730)
    mean = 12 * math.exp(-0.05 / 3)
    assert_near(
        run["limits"]["FEC"]["probability"], 1 - sum(mean**n / math.factorial(n) for n in range(13)) / math.e**mean
    )
    assert run["regulation"]["unconfirmed"] == []
    assert len(formulas(regulated(rules={"exclusions": True}))["regulation"]["unconfirmed"]) == 3


def test_recorded_months():
    months = {"monthly_frequency": [1, 2, 5] + [0] * 9, "monthly_duration_hours": [6, 6, 1] + [0] * 9}
    document = regulated(customers=10) | {"recorded_loads": [{"load": "N1", "year": 2024, **months}]}
    paid = formulas(document)["regulation"]["recorded_compensation"]
    assert paid == {"2024": pytest.approx(10 * (6 + 5 / 4 * 7) * HOUR)}


def test_a_comparison_keeps_two_accounts_apart():
    first = regulated(1, 6, 3, average_kw=1, damage_per_kwh=10) | {"costs": {"other_per_year": 7}}
    result = gridclock.compare(
        first, changed(deepcopy(first), "branches", "L1", failures_per_year=3), years=300, workers=1
    )
    for variant in result["variants"]:
        utility, hours = variant["accounts"]["utility"], variant["system"]["saidi"]["mean"]
        assert variant["accounts"]["customers"]["damage"] == pytest.approx(10 * hours)
        assert utility["total"] == pytest.approx(variant["system"]["compensation"]["mean"] + hours * 50 / 730 + 7)
    assert result["details"][0]["verdicts"]["compensation"] == "lower"


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (regulated(dic_limit_hours=None), "dic_limit_hours is missing, and fic_limit needs it"),
        (star(1, 1, 1, limits=[{"id": "D", "index": "regulated_saidi", "limit": 1}]), "needs the setting regulation"),
        (star(1, 1, 1, regulation={"exclusions": False}), "rules"),
        (star(1, 1, 1, measures=[{"kind": "fuse", "failure_factor": 0.5}]), "no meaning for the kind fuse"),
        (star(1, 1, 1, measures=[{"kind": "fuse", "branches": ["L9"]}]), "'L9' is not one of the branches"),
    ],
)
def test_refusals(document, message):
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.analyze(document)


@pytest.mark.parametrize("law", ["fixed", "exponential"])
def test_the_formula_caps_a_long_interruption(law):
    document = regulated(1, 0.01, 200, voltage_class="high") | {"defaults": {"repair_distribution": law}}
    most = 18 * 730 / 108
    # An exponential length is paid from 5 hours on, up to the cap.
    hours = most if law == "fixed" else 205 * math.exp(-5 / 200) - 200 * math.exp(-most / 200)
    assert formulas(document)["system"]["compensation"] == pytest.approx(0.01 * hours * 50 / 730 * 108, rel=0.002)
