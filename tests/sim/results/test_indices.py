"""Energy, cost and risk, on histories worked out by hand."""

import math
import statistics

import numpy as np
import pytest

from sim.results.counting.power_sums import TOTAL
from sim.results.numbers import figure, with_interval
from sim.results.timeline.series import spans, supply_series
from tests.networks import changed, one_line, star, two_feeders
from tests.playing import Scripted, assert_near, formulas, simulated

DAY = {"id": "day", "hourly": [1] * 12 + [3] * 12}


def with_curve(curve, **load):
    return changed(one_line(curves=[curve]), "loads", "A", curve=curve["id"], **load)


def test_energy_is_the_integral_of_the_curve():
    assert Scripted(with_curve(DAY), ("L", 10.5, 3)).counted.yearly["eens_mwh"][0] == pytest.approx(
        1.5 * 0.5 + 1.5 * 1.5
    )


def test_energy_runs_on_into_the_next_year():
    assert Scripted(with_curve(DAY), ("L", 8759, 3)).counted.yearly["eens_mwh"][0] == pytest.approx(1.5 + 2 * 0.5)


def test_weekly_daily_and_hourly_factors_multiply_and_scale_to_the_peak():
    curve = DAY | {"daily": [10, 5, 5, 5, 5, 5, 5], "weekly": [2, 1] + [1] * 50}
    year = Scripted(with_curve(curve, average_kw=None, peak_kw=6000), ("L", 168 + 24, 1))
    assert year.system.year_hours == 8736
    assert year.counted.yearly["eens_mwh"][0] == pytest.approx(6 * (1 / 3) * (5 / 10) * (1 / 2))


def test_a_night_shift_repairs_when_the_load_is_low():
    document = with_curve(DAY) | {
        "crews": [{"id": "night", "shift_hours": 1}],
        "defaults": {"repair_distribution": "fixed"},
    }
    changed(document, "branches", "L", repair_hours=1e-3, failures_per_year=0.5)
    # A fault in hour h of the day, from 1 on, loses the curve from h to midnight.
    exact = (11 * (18 + 0.5 * 5.5) + 12 * (1.5 * 6)) / 24 * 0.5
    assert_near(simulated(document, 40_000)["system"]["eens_mwh"], exact, sharp=0.01)


@pytest.mark.parametrize(("hours", "per_kw"), [(0.5, 1), (2.5, 5), (6, 12)])
def test_cost_by_sector_and_duration(hours, per_kw):
    sectors = [{"id": "shops", "damage_hours": [1, 4], "damage_per_kw": [2, 8]}]
    document = changed(
        one_line(1, hours, sectors=sectors, defaults={"damage_per_kwh": 99}), "loads", "A", sector="shops"
    )
    assert Scripted(document, ("L", 10, hours)).counted.yearly["interruption_cost"][0] == pytest.approx(1000 * per_kw)
    assert formulas(document)["system"]["interruption_cost"] == pytest.approx(1000 * per_kw)


def town(**more):
    return changed(star(2, 1, 4, **more), "loads", "N2", customers=3)


FAULTS = (("L1", 10, 2), ("L1", 100, 5), ("L1", 1000, 4), ("L2", 2000, 4))


def test_cemi_celid_and_dmic():
    counted = Scripted(town(risk={"cemi_n": 3, "celid_hours": 4}), *FAULTS).counted
    assert (counted.yearly["cemi_n"][0], counted.yearly["celid"][0]) == (0.25, 0.25)
    assert counted.totals["loads/longest_hours"][TOTAL].tolist() == [5, 4]
    assert counted.yearly["longest_hours"][0] == 5


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"index": "saidi", "limit": 5, "penalty": 100, "payment_per_excess": 2}, (1, 1, 100 + 0.75 * 2 * 4)),
        ({"index": "saifi", "limit": 1.5, "penalty": 100}, (0, 0, 0)),
        ({"index": "saifi", "limit": 1.5, "penalty": 100, "feeder": "L1"}, (1, 1, 100)),
        (
            {"index": "duration_hours", "limit": 3, "period": "month", "payment_per_excess": 10},
            (1, 1, (4 + 1 + 3 * 1) * 10),
        ),
        ({"index": "frequency", "limit": 1, "period": "quarter", "penalty": 7}, (1, 0.25, 7)),
        ({"index": "longest_hours", "limit": 4, "period": "month", "penalty": 7}, (1, 0.25, 7)),
    ],
)
def test_limits(limit, expected):
    totals = Scripted(town(limits=[{"id": "x", **limit}]), *FAULTS).counted.totals
    assert [
        totals[f"limits/{key}"][TOTAL][0] for key in ("probability", "customers_share", "payment")
    ] == pytest.approx(expected)


def test_the_chance_of_passing_a_limit_and_the_percentiles_are_poissons():
    result = simulated(one_line(2, 0.001, limits=[{"id": "FEC", "index": "saifi", "limit": 3, "penalty": 10}]), 20_000)
    chance = 1 - math.exp(-2) * (1 + 2 + 2 + 8 / 6)
    assert_near(result["limits"]["FEC"]["probability"], chance)
    assert_near(result["limits"]["FEC"]["payment"], 10 * chance)
    assert_near(result["system"]["cemi_n"], 1 - math.exp(-2) * 5)
    assert result["percentiles"]["saifi"] == {"5": 0, "25": 1, "50": 2, "75": 3, "90": 4, "95": 5, "99": 6}


def test_major_event_days_follow_ieee_1366():
    days = [0.1, 0.2] * 15 + [20]
    yearly = Scripted(one_line(), *(("L", 24 * day + 1, hours) for day, hours in enumerate(days))).counted.yearly
    logs = [math.log(hours) for hours in days]
    assert 0.2 < math.exp(statistics.mean(logs) + 2.5 * statistics.stdev(logs)) < 20
    found = [yearly[key][0] for key in ("major_event_days", "saidi_without_major_events", "saifi_without_major_events")]
    assert found == pytest.approx([1, 4.5, 30])


def test_the_time_series_and_the_spans_of_a_year():
    year = Scripted(two_feeders(), ("a2", 10, 4))
    supply = supply_series(year.system, year.history)
    assert np.array([supply.hours, supply.customers_out, supply.served_kw / 1000]).T.tolist() == [
        [0, 0, 5],
        [10, 4, 1],
        [11, 1, 4],
        [14, 0, 5],
        [8760, 0, 5],
    ]
    assert [span[:4] for span in spans(year.history, 8760)] == [("switching", "a2", 10, 11), ("repair", "a2", 11, 14)]


def test_numbers_have_no_more_digits_than_their_intervals_support():
    def shown(mean, reach, key=""):
        return with_interval({"mean": mean, "low": mean - reach, "high": mean + reach, "analytical": None}, key)[0]

    assert [shown(3.61259, 0.07), shown(186_643.2, 3000), shown(0.9995876, 8e-6, "asai")] == [
        "3.61",
        "186,600",
        "99.9588",
    ]
    assert [figure(0.99999898, "asai", 3), figure(0), figure(2.07e-9, digits=3)] == ["99.999898", "0", "2.07e-09"]


def test_an_interval_of_rounding_errors_earns_no_digits():
    estimate = {"mean": -1.5, "low": -1.5000000015, "high": -1.4999999993, "analytical": None}
    assert with_interval(estimate)[:3] == ("-1.500",) * 3
