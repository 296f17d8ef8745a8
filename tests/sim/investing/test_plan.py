"""Plans against brute force over scenarios that are written here, and against sums by hand."""

import random
from copy import deepcopy
from itertools import combinations, product

import numpy as np
import pytest

import gridclock
from sim.analytic.formulas import by_formula
from sim.analytic.screening.feeder import KEYS
from sim.analytic.screening.tree import SupplyTree
from sim.model.validation import validate
from sim.results.words.plan_words import plan_remarks
from sim.studies.investing import search
from sim.studies.investing.goal import Goal, offer
from sim.studies.investing.purchases import variant, with_purchases
from sim.studies.investing.screen import Screen
from tests.networks import branch, device, load, scenario, star
from tests.playing import formulas

PRICES = {"recloser": 30_000, "switch": 10_000}
MEASURES = [{"kind": kind, "investment": price, "life_years": 10} for kind, price in PRICES.items()]
A_YEAR = 0.08 / (1 - 1.08**-10)


def planned(document, **options):
    return gridclock.plan(document, **{"years": 20, "workers": 1} | options)


def two_feeders(seed, size=2, devices=0):
    """Random trees, with a tie between their last nodes."""
    draw, lines, gear, loads, nodes = random.Random(seed), [], [], [], [{"id": "S", "x_km": 0, "y_km": 0}]
    for side, north in (("A", 0.3), ("B", -0.3)):
        for n in range(size):
            name, start = f"{side}{n}", f"{side}{draw.randrange(max(n - 2, 0), n)}" if n else "S"
            rates = {"failures_per_km_year": draw.uniform(0.1, 1), "temporary_per_km_year": draw.uniform(0, 1)}
            lines.append(branch(f"L{name}", start, name, length_km=2, repair_hours=draw.choice([0.7, 4, 8]), **rates))
            loads.append(load(name, customers=draw.randint(1, 99), average_kw=draw.uniform(20, 300)))
            nodes.append({"id": name, "x_km": n + 1, "y_km": north})
            if not n:
                gear.append(device(f"CB{side}", "breaker", f"L{name}", "S", automatic_reclosing=side == "A"))
            elif draw.random() < devices:
                kind = draw.choice(["switch", "switch", "fuse", "recloser"])
                hours = draw.choice([0.02, 1, 2])
                gear.append(device(f"D{name}", kind, f"L{name}", draw.choice([start, name]), switching_hours=hours))
    lines.append(branch("T", f"A{size - 1}", f"B{size - 1}"))
    gear.append(device("NO", "switch", "T", f"A{size - 1}", normally_open=True))
    defaults = {"damage_per_kwh": 10, "sustained_minutes": 3 * (seed % 2)}
    return scenario(lines, gear, loads, nodes=nodes, defaults=defaults)


def by_brute_force(document, budget, key):
    taken = {(row["branch"], row["at"]) for row in document["devices"]}
    places = [(row["id"], row[end]) for row in document["branches"] for end in ("from", "to")]
    options = [(kind, place) for place in places if place not in taken for kind in PRICES]
    values = []
    for chosen in (c for count in range(budget // 10_000 + 1) for c in combinations(options, count)):
        price = sum(PRICES[kind] for kind, _ in chosen)
        if price <= budget and len({place for _, place in chosen}) == len(chosen):
            new = [device(f"new {n}", kind, *place) for n, (kind, place) in enumerate(chosen)]
            indices = formulas(document | {"devices": document["devices"] + new})["system"]
            values.append(indices[key] + price * A_YEAR * (key == "total_cost"))
    return min(values)


@pytest.mark.parametrize(("seed", "key"), [(0, "total_cost"), (1, "saidi"), (2, "saifi"), (3, "compensation")])
def test_small_plans_match_brute_force(seed, key, monkeypatch):
    document = two_feeders(seed) | {"measures": MEASURES, "regulation": {"rules": "prodist", "low_tariff_per_kwh": 0.3}}
    best = by_brute_force(document, 40_000, key)
    for most_tried, gap in ((search.MOST_TRIED_IN_FULL, 0), (1, None)):
        monkeypatch.setattr(search, "MOST_TRIED_IN_FULL", most_tried)
        result = planned(document, budget=40_000, objective=key)
        assert result["after"][key] + result["investment"] * A_YEAR * (key == "total_cost") == pytest.approx(best)
        assert (result["gap"], result["investment"] <= 40_000) == (gap, True)


@pytest.mark.parametrize("seed", range(12))
def test_the_quick_formulas_give_the_full_ones_for_every_kind_of_change(seed):
    system, draw = validate(two_feeders(seed, 7, 0.6)), random.Random(seed)
    tree = SupplyTree(system)
    candidates = [p for p in offer(tree, Goal()).candidates if p.measure.kind != "mobile_generator"]
    screen, basket = Screen(tree, pays=False), set()
    for kind in sorted({p.measure.kind for p in candidates}):
        free = [
            p for p in candidates if p.needs in {None, *basket} and all(p.slots.isdisjoint(o.slots) for o in basket)
        ]
        basket.update(draw.sample(of_kind := [p for p in free if p.measure.kind == kind], min(len(of_kind), 1)))
    full = formulas(with_purchases(system, basket))["system"]
    edits = [edit for p in sorted(basket, key=lambda p: p.needs is not None) for edit in p.edits]
    assert by_formula(variant(system, edits)).system["saidi"] == pytest.approx(full["saidi"], rel=1e-12)
    assert screen.of(basket).indices[:3] == pytest.approx([full[key] for key in KEYS[:3]], rel=1e-9)


def chain(**more):
    """Three lines in a row, each with a fault a year of 5 hours, and 100 kW at its end."""
    lines = [
        branch(f"L{n}", f"N{n - 1}" if n > 1 else "S", f"N{n}", failures_per_year=1, repair_hours=5) for n in (1, 2, 3)
    ]
    loads = [load(f"N{n}", average_kw=100) for n in (1, 2, 3)]
    settings = {"defaults": {"damage_per_kwh": 10}, "measures": MEASURES[:1]}
    return scenario(lines, [device("CB", "breaker", "L1", "S")], loads, **settings | more)


def test_a_step_by_hand_and_the_written_scenario(tmp_path):
    document = chain(measures=[MEASURES[0] | {"yearly_cost": 500}])
    result = planned(document, budget=30_000, years=2000, output=tmp_path / "planned.yaml")
    (step,) = result["steps"]
    # At the start of L2 it spares N1 two faults, and at the start of L3 it spares N1 and N2 one.
    assert (step["saving_per_year"], step["payback_years"]) == pytest.approx((9500, 30_000 / 9500))
    assert step["simulated_saving"]["low"] < 9500 < step["simulated_saving"]["high"] < 10_500
    written = gridclock.load(tmp_path / "planned.yaml")
    assert formulas(written)["system"]["saidi"] == pytest.approx(35 / 3) == result["after"]["saidi"]
    assert written["costs"] == {"investment": 30_000, "other_per_year": 500}


def test_a_recloser_replaces_a_switch_and_its_yearly_cost():
    document = chain(costs={"switch_per_year": 700})
    document["devices"].append(device("SW", "switch", "L3", "N2"))
    result = planned(document, budget=30_000, objective="saifi", force=["recloser:L3:N2"])
    assert result["steps"][0]["saving_per_year"] == pytest.approx(2 * 100 * 10 + 700)


def test_forbidding_and_reclosers_in_series():
    def places(**options):
        return {step["branch"] for step in planned(chain(), budget=1e6, objective="saifi", **options)["steps"]}

    assert (places(), places(forbid=["L2", "L1"]), places(forbid=["recloser"])) == ({"L2", "L3"}, {"L3"}, set())
    assert len(places(reclosers_in_series=1)) == 1


def test_a_tie_and_a_switch_that_gain_only_together(monkeypatch):
    monkeypatch.setattr(search, "MOST_TRIED_IN_FULL", 1)
    document = star(2, 1, 9, defaults={"damage_per_kwh": 10})
    document["nodes"] = [{"id": name, "x_km": x, "y_km": 0} for name, x in (("S", 5), ("N1", 0), ("N2", 0.5))]
    document["measures"] = [MEASURES[1], {"kind": "tie", "investment_per_km": 20_000}]
    result = planned(document, budget=30_000)
    assert sorted(step["id"] for step in result["steps"]) == ["switch:L1:N1", "switch:L2:N2", "tie:N1:N2"]
    assert (result["investment"], result["after"]["saidi"]) == (30_000, pytest.approx(1))


def test_a_tie_runs_out_as_loads_grow():
    document = star(2, 1, 9, defaults={"damage_per_kwh": 10}, measures=MEASURES[1:])
    document["branches"].append(branch("T", "N1", "N2"))
    document["devices"].append(device("NO", "switch", "T", "N1", normally_open=True, capacity_kw=1200))
    soon = planned(document, budget=20_000, load_growth=0.05, years_ahead=3)
    assert {tie["runs_out_in_years"] for tie in soon["ties"]} == {4}  # 1.05³ < 1.2 < 1.05⁴
    assert len(soon["steps"]) == 2
    assert planned(document, budget=20_000, load_growth=0.05)["outcome"] == "nothing_helps"


@pytest.mark.parametrize(("yearly_cost", "bought"), [(1000, 1), (1e8, 0)])
def test_a_crew_is_judged_by_the_queue_that_it_shortens(yearly_cost, bought):
    measures = [{"kind": "crew", "investment": 1000, "yearly_cost": yearly_cost, "max_count": 1}]
    result = planned(star(10, 20, 20, 1, defaults={"damage_per_kwh": 1}, measures=measures), budget=1000)
    assert len(result["steps"]) == bought
    assert (result["simulated"]["after"]["saidi"] < 0.8 * result["simulated"]["before"]["saidi"]) == bool(bought)


def test_the_cheapest_way_to_meet_a_limit():
    """SAIFI is a sum of Poisson counts. It is within 4 in 81.5% of years today, and in 94% with two reclosers."""
    draws = np.random.default_rng(1).poisson(1, (3, 200_000))
    with_two = np.mean(np.array([1, 2 / 3, 1 / 3]) @ draws <= 4)
    found = {p: planned(chain(), max_saifi=4, probability=p, years=5000) for p in (0.7, 0.92, 0.999)}
    assert [result["outcome"] for result in found.values()] == ["limits_met_already", "planned", "limits_out_of_reach"]
    assert found[0.92]["investment"] == 60_000
    assert found[0.92]["limits"]["chance_after"] == pytest.approx(with_two, abs=0.02)


def test_the_chance_that_a_step_pays_follows_the_gamma_law():
    """With a cv of 1 the rate is exponential, so a mean saving of 10,000 passes 4,471 with a chance of e^-0.447."""
    document = chain(types=[{"id": "line", "rate_cv": 1}])
    for row in document["branches"]:
        row["type"] = "line"
    (step,) = planned(document, budget=30_000, years=300)["steps"]
    assert step["chance_it_pays"] == pytest.approx(np.exp(-30_000 * A_YEAR / 10_000), abs=0.02)


def test_plain_answers():
    poor = planned(chain(measures=[MEASURES[0], {"kind": "fuse"}]), budget=100)
    assert (poor["outcome"], poor["cheapest"], poor["steps"], poor["after"]) == (
        "budget_too_small",
        30_000,
        [],
        poor["before"],
    )
    assert any("'fuse' have no price" in warning for warning in poor["warnings"])
    assert planned(chain(defaults={"damage_per_kwh": 0.01}), budget=1e6)["outcome"] == "nothing_helps"


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {}, "needs budget"),
        ({}, {"budget": 1, "objective": "compensation"}, "Nobody is paid"),
        ({"defaults": {}}, {"budget": 1, "objective": "total_cost"}, "no cost to lower"),
        ({"measures": [{"kind": "fuse"}]}, {"budget": 1}, "No measure has a price"),
        ({}, {"budget": 1, "force": ["recloser:L2:N1"]}, "more than the budget"),
        ({}, {"budget": 1e6, "force": ["recloser:L2:N9"]}, "is no step"),
        ({}, {"budget": 1e6, "force": ["recloser:L2:N1"], "reclosers_in_series": 0}, "cannot be forced"),
    ],
)
def test_refusals(changes, options, message):
    with pytest.raises(gridclock.InputError, match=message):
        planned(deepcopy(chain() | changes), **options)


def test_optimize_keeps_quick_switches_that_no_plain_one_can_match():
    document = chain(costs={"switch_per_year": 1})
    document["devices"] += [device(f"SW{n}", "switch", f"L{n}", f"N{n - 1}", switching_hours=0.1) for n in (2, 3)]
    result = gridclock.optimize(document)
    assert result["after"]["saidi"] == pytest.approx((15 + 10.1 + 5.2) / 3)
    assert (result["saving_per_year"], len(result["switches"])) == (0, 2)


def test_an_open_loop_without_any_switch_is_a_tie_for_new_ones():
    document = chain(measures=MEASURES)
    document["branches"].append(branch("T", "S", "N3"))
    document["devices"] = [device("NO", "switch", "T", "N3", normally_open=True)]
    result = planned(document, budget=20_000, objective="saidi")
    assert result["after"]["saidi"] == pytest.approx(by_brute_force(document, 20_000, "saidi"))
    assert result["after"]["saidi"] < 10


def test_a_free_measure_goes_only_where_it_helps():
    result = planned(chain(measures=[{"kind": "switch", "investment": 0}]), budget=0)
    assert {step["id"] for step in result["steps"]} == {"switch:L2:N1", "switch:L3:N2"}


def test_a_blank_effect_is_the_catalogues_and_is_said():
    result = planned(chain(measures=[{"kind": "trimming", "investment": 1}]), budget=1, objective="saifi")
    assert result["after"]["saifi"] == pytest.approx(0.8 * 3)
    assert "The measure 'trimming' has no failure_factor, so 0.8 is assumed." in result["warnings"]


def test_limits_out_of_reach_give_the_nearest_plan():
    document = chain()
    document["branches"][0]["failures_per_year"] = 20
    result = planned(document, max_saidi=1)
    assert (result["outcome"], result["limits"]["chance_after"]) == ("limits_out_of_reach", 0)
    assert result["after"]["saidi"] == pytest.approx(20 * 5 + (0 + 5 + 10) / 3)


def test_the_cheapest_measure_is_one_that_can_be_bought_alone():
    document = chain(measures=[MEASURES[0], {"kind": "fuse_saving", "investment": 10}])
    result = planned(document, budget=100)
    assert (result["outcome"], result["cheapest"]) == ("budget_too_small", 30_000)


def test_a_tie_feeds_toward_nodes():
    document = two_feeders(0) | {"measures": MEASURES[1:]}
    document["devices"][-1]["capacity_kw"] = 5000
    result = planned(document, budget=10_000)
    assert {tie["toward"] for tie in result["ties"]} == {"A1", "B1"}


def test_a_step_that_only_prepares_is_named():
    steps = [{"forced": forced, "change": {"saidi": -1}} for forced in (False, True, False, False)]
    curve = [{"net_per_year": net} for net in (0, 5, 4, 3, 9)]
    result = {"objective": "total_cost", "gap": 0, "candidates": 9, "saving_of": None, "steps": steps, "curve": curve}
    assert plan_remarks(result, str)[1] == "These steps are worth taking only together with later ones: 3."


@pytest.mark.parametrize(("price", "peak"), [(100_000, None), (10_000_000, 20_000)])
def test_money_stops_paying_unless_something_dearer_pays(price, peak):
    # Two switches leave 33,000 a year of damage, of which new conductors on L1 alone would spare 15,000.
    dear = {"kind": "reconductor", "investment": price, "failure_factor": 0, "life_years": 30}
    assert planned(chain(measures=[MEASURES[1], dear]), budget=20_000)["stops_paying_at"] == peak


def test_two_limits_are_met_as_cheaply_as_by_trying_every_plan():
    document = chain(measures=MEASURES)
    options = {"max_saidi": 18, "max_saifi": 4, "years": 200}
    places, chances = ("L2:N1", "L3:N2"), {}
    for kinds in product((None, *PRICES), repeat=2):
        force = [f"{kind}:{place}" for kind, place in zip(kinds, places, strict=True) if kind]
        price = sum(PRICES.get(kind, 0) for kind in kinds)
        chance = planned(document, force=force, budget=price, probability=0.01, **options)["limits"]["chance_after"]
        chances[price] = max(chance, chances.get(price, 0))
    for probability in (chances[10_000], chances[20_000]):
        cheapest = min(price for price, chance in chances.items() if chance >= probability)
        assert planned(document, probability=probability, **options)["investment"] == cheapest


def test_the_chance_of_passing_a_limit_on_one_load_before_and_after():
    document = chain(limits=[{"id": "N1", "index": "saifi", "limit": 1, "load": "N1"}])
    passed = planned(document, budget=60_000, objective="saifi", years=2000)["simulated"]["limits_passed"]["N1"]
    assert passed == pytest.approx({"before": 1 - 4 * np.exp(-3), "after": 1 - 2 * np.exp(-1)}, abs=0.03)


def test_a_small_fuse_goes_on_no_way_to_a_tie():
    document = chain(measures=[{"kind": "fuse", "investment": 1, "max_kw": 500}])
    document["branches"].append(branch("T", "S", "N2"))
    document["devices"].append(device("NO", "switch", "T", "S", normally_open=True))
    assert {step["branch"] for step in planned(document, budget=9, objective="saifi")["steps"]} == {"L3"}


def test_money_does_not_stop_paying_before_a_tie_and_its_switch():
    lines = [branch("A", "S", "A1", failures_per_year=1, repair_hours=11), branch("B", "S", "B1")]
    nodes = [{"id": name, "x_km": x, "y_km": y} for name, x, y in (("S", 0, 0), ("A1", 5, 0), ("B1", 5, 0.5))]
    gear = [device(f"CB{name}", "breaker", name, "S") for name in "AB"]
    measures = [MEASURES[1], {"kind": "tie", "investment": 10_000}]
    loads = [load(name, average_kw=100) for name in ("A1", "B1")]
    document = scenario(lines, gear, loads, nodes=nodes, defaults={"damage_per_kwh": 10}, measures=measures)
    # Together they spare 10 hours of 100 kW, or 10,000 a year. Either alone spares nothing.
    assert [planned(document, budget=budget)["stops_paying_at"] for budget in (10_000, 20_000)] == [None, 20_000]


def test_a_further_crew_costs_what_the_accounts_count_for_it():
    measures = [{"kind": "crew", "investment": 0, "yearly_cost": 10, "max_count": 1}]
    document = star(2, 1, 1, 1, costs={"crew_per_year": 500}, measures=measures)
    result = planned(document, budget=0, force=["crew:1"])
    assert (result["yearly_cost"], result["accounts"]["after"]["utility"]["crews"]) == (500, 1000)
