"""Momentary rows, steps of restoration, the repeated hour, and logs that name the device that opened."""

from pathlib import Path

import pytest

import gridclock

FAULTS = Path(__file__).parents[2] / "formats" / "faults"
NET = (FAULTS / "net.yaml").read_text()
"""1,000 customers behind the breaker CB, on a line L1 that fails once a year."""


@pytest.fixture
def estimate(tmp_path):
    def estimated(rows, minutes=0, net=NET, **options):
        (tmp_path / "net.yaml").write_text(f"{net}defaults: {{sustained_minutes: {minutes}}}\n")
        (tmp_path / "log.csv").write_text("\n".join(["component,start,end,customers,temporary", *rows]))
        return gridclock.estimate(tmp_path / "net.yaml", tmp_path / "log.csv", start=2023, end=2023, **options)

    return estimated


def row(start, end, customers=1000, temporary="no", name="L1", day="02-14"):
    return f"{name},2023-{day} {start},2023-{day} {end},{customers},{temporary}"


def test_momentary_rows_are_no_part_of_saifi():
    result = gridclock.estimate(FAULTS / "net.yaml", FAULTS / "momentary.csv", start=2023, end=2023)
    assert result["recorded_years"] == {"2023": {"saifi": 1, "saidi": 2}}
    assert not any("FEC" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("rows", "saifi", "saidi"),
    [
        ([row("10:00", "10:02", 800), row("10:00", "12:00", 200)], 0.2, 0.4),
        ([row("10:00", "10:02"), row("10:02", "12:00", 200)], 0.2, 0.4),
        ([row("10:00", "10:03", 800), row("10:00", "12:00", 200)], 1, 0.44),
        ([row("10:00", "12:00", 200), row("11:00", "11:01", 800)], 0.2, 0.4),
        ([row("10:00", "12:00", 200), row("15:00", "16:00", 100, "yes")], 0.3, 0.5),
    ],
)
def test_each_step_counts_by_its_own_length(estimate, rows, saifi, saidi):
    assert estimate(rows, minutes=3)["recorded_years"]["2023"] == pytest.approx({"saifi": saifi, "saidi": saidi})


@pytest.mark.parametrize(("minutes", "saifi"), [(0, 2), (3, 1)])
def test_a_saifi_that_is_not_fec_is_pointed_out(estimate, minutes, saifi):
    result = estimate([row("10:00", "12:00"), row("15:00", "15:01")], minutes)
    warned = "is 2, but Brazil's FEC" in result["warnings"][0]
    assert (result["recorded_years"]["2023"]["saifi"], warned) == (saifi, not minutes)


def test_an_outage_across_the_repeated_hour(estimate):
    result = gridclock.estimate(
        FAULTS / "net.yaml", FAULTS / "dst2.csv", time_zone="America/New_York", start=2023, end=2023
    )
    assert result["recorded_years"]["2023"]["saidi"] == 3 + 0.5
    doubtful = estimate([row("00:10", "01:10", day="11-05")], time_zone="America/New_York")
    assert doubtful["recorded_years"]["2023"]["saidi"] == 1
    assert any("showed this time twice" in warning for warning in doubtful["warnings"])
    with pytest.raises(gridclock.InputError, match="before the start"):
        estimate([row("01:40-04:00", "01:10-04:00", day="11-05")], time_zone="America/New_York")


def test_customers_with_an_exponent_have_no_thousands(estimate):
    assert estimate([row("10:00", "12:00", "1.000e+03")])["recorded_years"]["2023"]["saifi"] == 1


RATED = NET.replace("at: S}", "at: S, failures_per_year: 0.01, repair_hours: 2}")


@pytest.mark.parametrize(
    ("net", "breaker", "line", "fitted"),
    [(NET, 6, 0, 1), (RATED, 6, 0, 1.01), (NET, 2, 4, 1), (NET, 1, 11, 11), (RATED, 1, 11, 12)],
    ids=["only devices", "a device that can fail", "mixed", "a stray device", "a device that failed"],
)
def test_no_failure_counts_twice(estimate, tmp_path, net, breaker, line, fitted):
    names = ["CB"] * breaker + ["L1"] * line
    rows = [row("10:00", "10:30", name=name, day=f"{month:02}-14") for month, name in enumerate(names, 1)]
    result = estimate(rows, net=net, output=tmp_path / "fitted.yaml")
    assert result["recorded_years"]["2023"]["saifi"] == len(names)
    assert gridclock.analyze(tmp_path / "fitted.yaml")["system"]["saifi"] == pytest.approx(fitted, rel=2e-3)
    assert any("device that opened" in warning for warning in result["warnings"]) == (fitted != len(names))
