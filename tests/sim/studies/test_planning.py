"""Optimisation against published optima and brute force, and sweeps."""

import random
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gridclock
from sim.analytic import placement
from sim.model.validation import validate
from sim.studies.planning.optimize import Goal, optimize
from sim.studies.planning.sweep import sweep
from tests.networks import bundled, changed, device, one_line, random_network, star
from tests.playing import assert_near, formulas


@pytest.mark.parametrize(
    ("options", "switches", "saidi", "cost"),
    [
        ({}, 13, 5.5959, 182_763.96),
        ({"switches": 7}, 7, 6.7026, 192_687.56),
        ({"budget": 19_000}, 7, 6.7026, 192_687.56),
        ({"from_ends_only": True}, 10, 6.1291, 189_432.29),
    ],
)
def test_the_optima_of_pea_51(options, switches, saidi, cost, tmp_path):
    result = gridclock.optimize("pea-51", output=tmp_path / "best.yaml", **options)
    assert (len(result["switches"]), round(result["after"]["saidi"], 4), round(result["total_cost"], 2)) == (
        switches,
        saidi,
        cost,
    )
    assert (result["proven_optimal"], result["gap"]) == (True, 0)
    assert round(gridclock.analyze(tmp_path / "best.yaml")["system"]["total_cost"], 2) == cost


def priced(seed):
    draw, document = random.Random(seed), random_network(seed, size=4, ties=seed % 2)
    document["costs"] = {"switch_per_year": draw.choice((100, 500, 2000))}
    for row in document["loads"]:
        row["damage_per_kwh"] = draw.uniform(0.2, 3)
    for row in document["devices"]:
        row["stuck_probability"] = draw.choice((0, 0.3)) * (row["kind"] != "switch")
    return document


def every_design(document):
    kept = [row for row in document["devices"] if row["kind"] != "switch" or row.get("normally_open")]
    ends = [(row["id"], row[end]) for row in document["branches"] for end in ("from", "to")]
    ends = [end for end in ends if end not in {(row["branch"], row["at"]) for row in kept}]
    for chosen in (chosen for size in range(len(ends) + 1) for chosen in combinations(ends, size)):
        yield formulas(
            document | {"devices": kept + [device(f"new{n}", "switch", *end) for n, end in enumerate(chosen)]}
        )["system"]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
@example(33)  # Its tie joins a feeder to itself, and is bypassed until there is a switch.
def test_it_matches_brute_force(seed):
    document = priced(seed)
    designs = list(every_design(document))
    ceiling = sorted(design["saidi"] for design in designs)[len(designs) // 10] * (1 + 1e-6)
    designs.append(today := formulas(document)["system"])
    for goal, allowed in (
        (Goal(), designs),
        (Goal(max_saidi=ceiling), [design for design in designs if design["saidi"] <= ceiling]),
    ):
        result, best = optimize(validate(document), goal)[0], min(design["total_cost"] for design in allowed)
        assert result["total_cost"] == pytest.approx(best)
        # Only a tie can make the bound too low, and today's own switches have none.
        assert result["proven_optimal"] or seed % 2 or best == today["total_cost"]


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_with_a_generator_it_matches_brute_force_but_claims_no_proof(seed):
    plain = priced(seed)
    document = plain | {
        "mobile_generators": [{"id": "G", "capacity_kw": 900, "setup_hours": 0.5, "cost_per_year": 600}]
    }
    result = optimize(validate(document), Goal())[0]
    assert result["total_cost"] == pytest.approx(
        min(design["total_cost"] for d in (plain, document) for design in every_design(d))
    )
    assert (result["proven_optimal"], result["gap"]) == (False, None)


def test_a_model_too_large_to_be_whole_gives_a_true_gap(monkeypatch):
    monkeypatch.setattr(placement, "_MOST_VARIABLES", 1)
    result = gridclock.optimize("pea-51", time_limit=3)
    assert result["total_cost"] * (1 - result["gap"]) <= 182_763.97 <= result["total_cost"] + 0.01


def test_a_limit_just_below_the_optimums_saidi_is_met_at_the_least_cost(capfd):
    """With HiGHS's usual tolerance, the optimum itself would pass for a design within the limit."""
    document = priced(20)
    designs = sorted(every_design(document), key=lambda design: design["total_cost"])
    ceiling = designs[0]["saidi"] - 3e-8
    result = optimize(validate(document), Goal(max_saidi=ceiling))[0]
    assert result["total_cost"] == pytest.approx(
        next(design for design in designs if design["saidi"] < ceiling)["total_cost"]
    )
    assert result["proven_optimal"]
    assert not capfd.readouterr().out


def test_existing_switches_can_be_kept():
    existing = [
        {"branch": row["branch"], "at": row["at"]} for row in bundled("pea-51")["devices"] if row["id"].startswith("SW")
    ]
    result = gridclock.optimize("pea-51", keep_existing=True)
    assert all(switch in result["switches"] for switch in existing)
    assert 182_763.96 < result["total_cost"] < 216_711


def test_a_search_without_time_is_no_worse_than_today():
    result = gridclock.optimize("meg-example-1", time_limit=0)
    assert result["total_cost"] <= 69_169.5


@pytest.mark.parametrize(
    ("hours", "keep_existing", "warned"), [(0.1, False, True), (0.1, True, False), (None, False, False)]
)
def test_it_warns_where_a_switch_loses_its_own_data(hours, keep_existing, warned):
    system = validate(changed(bundled("pea-51"), "devices", "SW14", switching_hours=hours))
    warnings = optimize(system, Goal(keep_existing=keep_existing))[0]["warnings"]
    assert any("'SW14' have data of their own" in text for text in warnings) == warned


def test_the_curve_and_the_check():
    result = gridclock.optimize("meg-example-2", curve=True, check=True)
    assert min(point["total_cost"] for point in result["curve"]) == result["total_cost"] < 52_438
    assert result["check"]["system"]["total_cost"]["analytical"] == pytest.approx(result["total_cost"])


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        ("pea-51", {"max_saidi": 2}, "cannot be reached.*at least"),
        ("pea-51", {"switches": 7, "budget": 5000}, "budget cannot be met"),
        ("pea-51", {"switches": 3, "keep_existing": True}, "cannot be placed"),
        ("pea-51", {"budget": -1}, "from 0 up"),
        ("pea-51", {"output": "best.txt"}, "yaml or .json"),
        ("rbts-bus2", {}, "no cost to lower"),
        ("ring-bus", {}, "radially operated"),
    ],
)
def test_it_says_plainly_what_cannot_be_done(case, options, message):
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.optimize(case, **options)


@pytest.mark.parametrize(
    ("field", "values", "scale", "saidi"),
    [
        ("types.service-transformer.repair_hours", [200, 10], False, [3.61259, 0.765575]),
        ("branches.length_km", [1, 2], True, [3.61259, 2 * 3.61259 - 3 * 1906 / 1908]),
        ("branches.T-LP1.failures_per_year", [0], False, [3.61259 - 3 * 210 / 1908]),
    ],
)
def test_sweeps_by_formula(field, values, scale, saidi):
    points = gridclock.sweep("rbts-bus2", field, values, scale=scale)["points"]
    assert [point["analytical"]["saidi"] for point in points] == pytest.approx(saidi, abs=2e-5)


def test_a_sweep_where_load_is_shed_gives_lole():
    """The IEEE Reliability Test System's published 9.39418 hours."""
    lighter, usual = gridclock.sweep("ieee-rts-79-generation", "loads.peak_kw", [0.9, 1], scale=True)["points"]
    assert lighter["analytical"]["lole_hours"] < usual["analytical"]["lole_hours"] == pytest.approx(9.39418, rel=1e-5)


def test_a_sweep_of_crews_by_simulation():
    """Two lines, of which each is down with odds x: with one crew the states weigh 1, 2x and 2x²."""
    x, points = 6 * 250 / 8760, sweep(validate(star(2, 6, 250)), "crews", [1, 2], years=3000, workers=1)["points"]
    assert_near(points[0]["simulated"]["saidi"], 8760 * (x + 2 * x**2) / (1 + 2 * x + 2 * x**2))
    assert_near(points[1]["simulated"]["saidi"], 8760 * x / (1 + x))


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("crews", 0, "Sweep from 1"),
        ("crews", 1.5, "whole numbers"),
        ("branches.repair_hour", 1, "Did you mean 'repair_hours'"),
        ("branches.X.repair_hours", 1, "matches no row"),
        ("lines.x", 1, "not a field"),
        ("branches.repair_hours", -1, "at -1"),
    ],
)
def test_bad_sweeps(field, value, message):
    with pytest.raises(gridclock.InputError, match=message):
        sweep(validate(one_line()), field, [value])
