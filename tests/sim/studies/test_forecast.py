"""Forecasts against closed forms."""

import json
import math

import pytest
from scipy import stats

import gridclock
from scenarios import bundled
from sim.results.words.forecast_words import forecast_finding
from tests.commands import command
from tests.networks import changed, star
from tools import vale_verde

CURVE = {"id": "wire", "gust_kmh": [50, 100], "failures_per_km_hour": [0, 0.1]}


def lines(count=40, crews=0, **more):
    """Each is 2 km long, has 10 customers, and takes 10 hours to repair. Half lie in the east."""
    document = star(count, 0, 10, crews=crews, fragility=[CURVE], defaults={"repair_distribution": "fixed"}, **more)
    for row, load in zip(document["branches"], document["loads"], strict=True):
        row |= {"length_km": 2, "fragility": "wire"}
        load["customers"] = 10
    ends = [{"id": f"N{n}", "x_km": 20 if n % 2 else -20, "y_km": n / 10} for n in range(1, count + 1)]
    return document | {"nodes": [{"id": "S", "x_km": 0, "y_km": 0}, *ends]}


@pytest.fixture
def forecast(tmp_path):
    def run(document, text, **options):
        (tmp_path / "wind.csv").write_text(text)
        return gridclock.forecast(document, tmp_path / "wind.csv", **{"samples": 300, "workers": 1} | options)

    return run


@pytest.mark.parametrize(
    "text", ["hours,gust_kmh\n0,75\n2,100", "Data;Rajada (m/s)\n31/12/2026 23:00;20,8333\n01/01/2027 01:00;27,7778"]
)
def test_each_line_fails_with_the_chance_that_its_gusts_give(text, forecast):
    """Two hours at 0.05 and one at 0.1, for each km."""
    result, chance = forecast(lines(), text), 1 - math.exp(-0.4)
    error = math.sqrt(40 * chance * (1 - chance) / 300)
    assert result["faults"]["mean"] == pytest.approx(40 * chance, abs=3.5 * error)
    assert result["faults"]["p90"] == pytest.approx(stats.binom.ppf(0.9, 40, chance), abs=1)
    assert result["customer_hours"]["mean"] == pytest.approx(100 * result["faults"]["mean"])
    assert result["peak_customers_out"]["mean"] == pytest.approx(10 * result["faults"]["mean"])
    assert max(result["customers_out"]["p50"]) == result["peak_customers_out"]["p50"]
    assert 12.5 < result["hours_to_restore"]["p10"] <= result["hours_to_restore"]["p90"] <= 13
    assert result["loads"]["N1"]["probability_out"] == pytest.approx(chance, abs=0.1)
    assert result["loads"]["N1"]["hours_out"] == pytest.approx(10)


def test_a_component_takes_the_nearest_point_and_samples_take_the_members_in_turn(forecast):
    rows = "".join(
        f"0,{gust},{x},0,{member}\n" for member, x, gust in (("a", 15, 100), ("a", -15, 0), ("b", 15, 0), ("b", -15, 0))
    )
    result = forecast(lines(), "hours,gust_kmh,x_km,y_km,member\n" + rows)
    chances = [row["probability_out"] for row in result["loads"].values()]
    assert sum(chances[0::2]) / 20 == pytest.approx((1 - math.exp(-0.2)) / 2, rel=0.15)
    assert not any(chances[1::2])
    assert all(int(place["node"][1:] or 1) % 2 for place in result["staging"]["crews"])


def test_the_terminal_takes_numbers_of_crews_and_their_cost(tmp_path):
    """Two repairs of 10 hours, for 10 customers each."""
    (case := tmp_path / "lines.json").write_text(json.dumps(lines(2, crews=1)))
    (wind := tmp_path / "wind.csv").write_text("hours,gust_kmh\n0,10")
    options = "--fault L1 --fault L2 --crews 1 --crews 2 --crew-cost 500 --samples 2 --workers 1 --json"
    rows = json.loads(command("forecast", case, wind, *options.split()).stdout)["staffing"]
    assert [(row["crews"], row["customer_hours"], row["crew_cost"]) for row in rows] == [(1, 300, 0), (2, 200, 500)]


def test_known_faults_give_times_of_restoration_and_what_a_crew_buys(forecast):
    """Four repairs of 10 hours cannot start before the wind drops at hour 3. The last is known to need only 2."""
    document = lines(4, crews=1, wind={"no_work_kmh": 40})
    known = ["L1", "L2", "L3", "L4@0:30+2"]
    result = forecast(document, "hours,gust_kmh\n0,45\n3,10", faults=known, samples=3, crews=[1, 2, 4], crew_cost=1)
    assert [row["back_hours"] for row in result["loads"].values()] == [13, 23, 33, 35]
    assert [row["hours_to_restore"] for row in result["staffing"]] == pytest.approx([35, 23, 13])
    assert [row["customer_hours"] for row in result["staffing"]] == pytest.approx([1035, 635, 435])
    assert result["staffing"][2]["each_further_crew"]["customer_hours"]["mean"] == pytest.approx(100)
    assert result["recommendation"] == {"crews": 4, "to_call": 3, "by": "hours", "is_largest_tried": True}
    for load in document["loads"]:
        load |= {"average_kw": 10, "damage_per_kwh": 1}
    priced = forecast(document, "hours,gust_kmh\n0,45\n3,10", faults=known, samples=3, crews=[1, 2, 4], crew_cost=150)
    assert (priced["recommendation"]["crews"], priced["recommendation"]["by"]) == (2, "cost")


def test_a_crew_that_waits_near_the_storm_saves_its_drive(forecast):
    document = lines(2)
    document["crews"] = [{"id": "c", "depot": "N2", "speed_kmh": 10}]
    staging = forecast(document, "hours,gust_kmh\n0,0", faults=["L1"], samples=2)["staging"]
    assert staging["customer_hours_saved"]["mean"] == pytest.approx(10 * 2, rel=0.01)


def test_workers_change_nothing_in_a_storm_on_the_example(forecast):
    one, two = (forecast("vale-verde", "hours,gust_kmh\n0,85", samples=6, crews=[3, 4], workers=n) for n in (1, 2))
    assert one == two
    assert one["faults"]["mean"] > 5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,gust_kmh\n0,900", "cell B2: a gust of 900 km/h is impossible"),
        ("hours,gust_kmh\n0,-5", "is impossible"),
        ("hours,gust_kmh\n0,", "cell B2: this cell is blank"),
        ("hours,gust_kmh\n0,60\n0,70", "another gust for this time"),
        ("hours,gust_kmh,x_km,y_km\n0,90,510,0", "misses the network: its nearest point is 500 km away"),
        ("hours,gust_kmh,lat,lon\n0,90,-30,-51", "as the network's nodes have theirs"),
        ("hours,gust_kmh,x_km\n0,90,1", "either x_km and y_km"),
        ("gust_kmh\n90", "needs a column hours or time"),
        ("hours,gust_kmh\n", "has no gust"),
    ],
)
def test_a_forecast_that_cannot_serve_is_refused(text, words, forecast):
    with pytest.raises(gridclock.InputError, match=words):
        forecast(lines(), text)


def test_lines_without_a_curve_take_the_starting_one_and_say_so(forecast):
    document = changed(lines(1), "branches", "L1", fragility=None)
    assert any(
        "starting curve 'bare'" in text for text in forecast(document, "hours,gust_kmh\n0,90", samples=1)["warnings"]
    )


def test_the_command_leads_with_the_finding_in_portuguese(tmp_path):
    (tmp_path / "w.csv").write_text("hours,gust_kmh\n0,120")
    printed = command("forecast", "storm-city", tmp_path / "w.csv", "--samples", 3, "--language", "pt-BR").stdout
    assert printed.startswith("Espere cerca de")


def test_the_example_is_what_its_script_makes():
    assert vale_verde.text() == bundled()["vale-verde"].read_text(encoding="utf-8")


def test_more_crews_are_tried_until_one_more_is_of_no_use(forecast):
    """Eight repairs of an hour: with eight crews none waits, and a ninth only costs."""
    document = lines(8, crews=1) | {"defaults": {"repair_distribution": "fixed", "damage_per_kwh": 10}}
    faults = [f"{row['id']}@00:00+1" for row in document["branches"]]
    for row in document["branches"]:
        row["repair_hours"] = 1
    result = forecast(document, "hours,gust_kmh\n0,0", faults=faults, crew_cost=1, samples=2)
    assert [row["crews"] for row in result["staffing"]] == [1, 2, 3, 6, 12, 24]
    assert (result["recommendation"]["crews"], result["recommendation"]["is_largest_tried"]) == (12, False)


def test_in_a_year_with_a_leap_day_the_storm_keeps_its_date(forecast):
    document = lines(2, curves=[{"id": "flat", "hourly": [1] * 8784}])
    document["loads"][0]["curve"] = "flat"
    result = forecast(document, "time,gust_kmh\n2026-03-01 00:00,0", samples=1)
    assert result["start_hour_of_year"] == (31 + 29) * 24


def test_a_further_crew_works_although_the_crew_that_it_copies_is_off_shift(forecast):
    document = lines(2) | {"crews": [{"id": "day", "shift_start_hour": 8, "shift_hours": 8}]}
    result = forecast(document, "hours,gust_kmh\n0,0", faults=["L1"], crews=[1, 2], samples=2)
    assert [row["hours_to_restore"] for row in result["staffing"]] == pytest.approx([18, 10])


def test_a_mild_storm_is_told_by_its_chance_and_by_the_times_that_it_strikes(forecast):
    result = forecast(lines(2), "hours,gust_kmh\n0,0\n48,100")
    assert result["chance_of_outage"] == pytest.approx(1 - math.exp(-0.4), abs=0.08)
    assert any(f"all back {hours} hours" in forecast_finding(result, str) for hours in (58, 59))
