"""A log is drawn here, without the engine, from a curve that is known."""

from calendar import monthrange
from datetime import datetime, timedelta

import numpy as np
import pytest

import gridclock
from sim.studies.calibration.gust_counts import fit_curves
from tests.networks import star

LINES, KM, CALM_PER_KM_YEAR = 10, 5, 4.0


def gusts_of_a_year(seed, scale=22):
    random = np.random.default_rng(seed)
    return np.round(np.repeat(scale * random.weibull(1.6, 365 * 4), 6) + random.uniform(0, 5, 8760), 1)


def true_curve(gusts, level=0.004):
    return level * (gusts / 60) ** 6 * (gusts > 30)


def months(year, gusts):
    edges = np.cumsum([0, *(24 * monthrange(year, month)[1] for month in range(1, 13))])
    return [{"id": f"{year}-{m + 1:02}", "gust_kmh": gusts[edges[m] : edges[m + 1]].tolist()} for m in range(12)]


def calibrated(tmp_path, level, record):
    gusts, random = gusts_of_a_year(1), np.random.default_rng(2)
    counts = random.poisson(LINES * KM * (CALM_PER_KM_YEAR / 8760 + true_curve(gusts, level)))
    rows = ["component,start,end"]
    for hour in np.flatnonzero(counts).tolist():
        for number in range(counts[hour]):
            start = datetime(2021, 1, 1) + timedelta(hours=hour, minutes=5 * (number // LINES) + 1)
            rows.append(f"L{(hour + number) % LINES + 1},{start},{start + timedelta(minutes=4)}")
    (tmp_path / "log.csv").write_text("\n".join(rows))
    document = star(LINES, 0, 0.1, wind_months=record)
    for row in document["branches"]:
        row |= {"length_km": KM, "fragility": "bare", "failures_per_km_year": 1}
    fitted = tmp_path / "fitted.yaml"
    result = gridclock.calibrate(document, log=[tmp_path / "log.csv"], start=2021, end=2021, output=fitted)
    return result, gridclock.load(fitted), counts.sum() / LINES


def test_a_known_curve_comes_back_and_the_yearly_total_is_the_logs(tmp_path):
    gusts = gusts_of_a_year(1)
    result, fitted, saifi = calibrated(tmp_path, 0.004, months(2021, gusts))
    from_wind = true_curve(gusts).sum()
    for found, true in (("exponent", 6), ("share_of_faults", from_wind / (from_wind + CALM_PER_KM_YEAR))):
        assert result["wind"][found]["low"] < true < result["wind"][found]["high"] < 1.5 * true
    (curve,) = fitted["fragility"]
    assert np.interp(70, curve["gust_kmh"], curve["failures_per_km_hour"]) == pytest.approx(true_curve(70), rel=0.2)
    assert gridclock.analyze(fitted)["system"]["saifi"] == pytest.approx(saifi, rel=0.03)


def test_a_windier_year_in_the_record_raises_the_long_run_and_not_the_curve(tmp_path):
    logged, windier = gusts_of_a_year(1), gusts_of_a_year(3, 25)
    result, fitted, _ = calibrated(tmp_path, 0.004, months(2021, logged) + months(2022, windier))
    true = KM * (CALM_PER_KM_YEAR + (true_curve(logged).sum() + true_curve(windier).sum()) / 2)
    assert gridclock.analyze(fitted)["system"]["saifi"] == pytest.approx(true, rel=0.12)
    assert any("whole record" in warning for warning in result["warnings"])


def test_a_log_that_ignores_the_wind_gives_no_curve(tmp_path):
    result, fitted, saifi = calibrated(tmp_path, 0, months(2021, gusts_of_a_year(1)))
    assert (result["wind"]["exponent"], max(fitted["fragility"][0]["failures_per_km_hour"])) == (None, 0)
    assert gridclock.analyze(fitted)["system"]["saifi"] == pytest.approx(saifi, rel=0.03)


def test_a_log_of_another_year_leaves_the_curves_and_says_so(tmp_path):
    result, fitted, _ = calibrated(tmp_path, 0.004, months(2019, gusts_of_a_year(1)))
    assert "wind" not in result
    assert "fragility" not in fitted
    assert any("no fragility curve is fitted" in warning for warning in result["warnings"])


def test_the_exponents_interval_holds_the_true_one_in_most_logs():
    held = 0
    for seed in range(20):
        gusts = gusts_of_a_year(seed)
        faults = np.random.default_rng(seed).poisson(0.02 + 50 * true_curve(gusts))
        low, high = np.percentile(fit_curves(gusts, faults, seed).exponent[1:], (2.5, 97.5))
        held += low <= 6 <= high
    assert held >= 17
