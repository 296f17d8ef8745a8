import copy
import json

import numpy as np
import pytest
from scipy import stats

import gridclock
from sim.engine.hazards import hazards_of
from sim.engine.hazards.arrivals import Arrivals
from sim.engine.hazards.thinning import Thinning
from sim.engine.streams import Streams
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.comparing.changes import data_changes
from sim.results.comparing.economics import Terms
from sim.results.statistics.pairing import Sample, differences, paired_totals
from sim.results.words import findings
from sim.studies.what_if.compare import bad_years, compare, shared_plan
from tests.networks import DIESEL, YEAR, bundled, changed, device, one_line, parallel, star, two_feeders
from tests.playing import assert_near, simulated

ZERO = {"mean": 0, "low": 0, "high": 0}
PRICED = {"damage_per_kwh": 2}


def compared(*documents, years, terms=None, **options):
    systems = [validate(document) for document in documents]
    return compare(systems, ["a"] * len(systems), terms or Terms(), years=years, **{"workers": 1} | options)


def result_of(*documents, **options):
    return compared(*documents, **options)["comparison"]


def width(estimate):
    return estimate["high"] - estimate["low"]


def without_fuse(**more):
    document = two_feeders(**more)
    document["devices"] = [row for row in document["devices"] if row["id"] != "FU"]
    return document


def stormy(normal=200, adverse=2, rate=2, share=0.6, **more):
    return one_line(
        rate, 3, {"adverse_fraction": share}, weather={"normal_hours": normal, "adverse_hours": adverse}, **more
    )


@pytest.mark.parametrize("case", ["meg-example-1", "two-lines-weather", "ring-bus", "five-bus"])
def test_a_scenario_against_itself_is_exactly_zero_in_every_index(case):
    shuffled = bundled(case) | {"name": "Copy"}
    shuffled["branches"].reverse()
    result = result_of(bundled(case), shuffled, years=3)
    assert result["differences"] == [dict.fromkeys(result["variants"][0]["system"], ZERO)]
    contrast = result["details"][0]
    assert contrast["changes"] == []
    assert all(change == ZERO | {"verdict": "same"} for load in contrast["loads"].values() for change in load.values())


def test_an_added_fuse_is_known_three_times_better_than_by_separate_runs():
    fused = bundled("rbts-bus2")
    bare = copy.deepcopy(fused)
    bare["devices"].remove(next(row for row in bare["devices"] if row["kind"] == "fuse"))
    result = result_of(bare, fused, years=2000)
    separate = [simulated(document, 2000, seed)["system"] for seed, document in ((2, bare), (3, fused))]
    for key in ("saifi", "saidi", "eens_mwh"):
        assert 3 * width(result["differences"][0][key]) < np.hypot(*(width(alone[key]) for alone in separate))
        assert result["details"][0]["verdicts"][key] == "lower"


def test_the_differences_of_a_fuse_match_a_count_by_hand():
    """Without it, the lateral's yearly fault also takes out A1 until the repair, and A2 and A3 until the switching."""
    result = result_of(without_fuse(), two_feeders(), years=3000)
    switched = 4 * (1 - np.exp(-1 / 4))  # The earlier of one hour and an exponential repair of four.
    assert_near(result["differences"][0]["saifi"], -3 / 5)
    assert_near(result["differences"][0]["saidi"], -(4 + 2 * switched) / 5)
    loads = result["details"][0]["loads"]
    assert_near(loads["A1"]["duration_hours"], -4)
    assert [loads[name]["frequency"]["verdict"] for name in ("A1", "A2", "B1")] == ["lower", "lower", "too_few"]
    customers = dict.fromkeys(loads, 1)
    assert findings.gains(result["details"][0], "frequency", customers, str).startswith(
        "Of 5 customers, 3 clearly gain and 0 clearly lose."
    )


@pytest.mark.parametrize(
    ("first", "change", "years"),
    [
        (
            two_feeders(crews=[{"id": "one"}], defaults=PRICED),
            lambda variant: variant["crews"].append({"id": "two"}),
            300,
        ),
        (bundled("five-bus"), lambda variant: variant["loads"][0].update(customers=7, peak_mw=None, peak_kw=30000), 20),
        (bundled("ring-bus"), lambda variant: variant.update(defaults={"switching_hours": 3}), 300),
    ],
)
def test_every_index_of_a_run_has_the_difference_of_its_two_means(first, change, years):
    other = copy.deepcopy(first)
    change(other)
    result = result_of(first, other, years=years)
    old, new = (variant["system"] for variant in result["variants"])
    assert result["differences"][0].keys() == old.keys()
    assert any(change["mean"] for change in result["differences"][0].values())
    for key, found in result["differences"][0].items():
        assert found["mean"] == pytest.approx(new[key]["mean"] - old[key]["mean"], abs=1e-9 * max(old[key]["mean"], 1))
        assert found["low"] <= found["mean"] <= found["high"]


def test_the_first_scenario_plays_what_simulate_plays():
    documents = star(3, 2, 2), star(3, 2.2, 2)
    result = result_of(*documents, years=250)
    assert result["variants"][0]["system"] == simulated(documents[0], 250)["system"]


def test_variants_whose_own_blocks_differ_still_meet_the_same_faults():
    small, large = star(2, 2, 3), changed(star(3, 2, 3), "branches", "L3", failures_per_year=60, repair_hours=1000)
    plans = [shared_plan([validate(document)], 300, 0.01, 1) for document in (small, large)]
    assert plans[0].block_years != plans[1].block_years
    assert plans[0].margin_years != plans[1].margin_years
    result = result_of(small, large, years=300)
    assert [load["duration_hours"]["mean"] for load in result["details"][0]["loads"].values()] == [0, 0]
    assert "only one scenario has the loads 'N3'" in result["warnings"][0]


def test_a_generator_that_is_too_small_is_judged_by_energy():
    """It keeps the town connected, so SAIDI vanishes. It saves its own 50 kW for the 10 hours a year without a line."""
    today = parallel(1, 2, 5)
    result = result_of(today, today | {"generators": [DIESEL]}, years=500)
    assert_near(result["differences"][0]["eens_mwh"], -0.5)
    assert "MWh less go unsupplied" in findings.headline(result, 1, str)
    assert "MWh were not supplied" in findings.bad_year_finding(result, 1, str)
    assert findings.load_key(result) == "eens_mwh"
    assert any("miss what it sheds" in warning for warning in result["warnings"])


def faults(hazards, system, years):
    arrivals = Arrivals(system, hazards)
    agenda = arrivals.agenda(Streams(1, 0), 0, years * system.year_hours)
    storms, [of_line] = agenda.storms, arrivals.by_component(agenda, "failure").values()
    hours, work = np.array([arrival[:2] for arrival in of_line]).T
    year, hour = np.divmod(hours, system.year_hours)
    return storms, hours, set(zip(year.tolist(), hour.round(4).tolist(), work.tolist(), strict=True))


WEEKS = {"curves": [{"id": "weeks", "weekly": [1] * 52}]}


@pytest.mark.parametrize(
    ("other", "rate", "share", "storms_a_year", "shared"),
    [
        (stormy(rate=3), 3, 0.6, YEAR / 202, 2),
        (stormy(rate=1), 1, 0.6, YEAR / 202, 1),
        (stormy(share=0.2), 2, 0.2, YEAR / 202, 0.8 + 0.4),
        # All the first's storms are kept, with its faults spread over about twice as many.
        (stormy(normal=100), 2, 0.6, YEAR / 102, 0.8 + 1.2 * 102 / 202),
        (stormy(adverse=4), 2, 0.6, YEAR / 204, 0.8 + 1.2 * 204 / 404),
        (changed(stormy(**WEEKS), "loads", "A", curve="weeks"), 2, 0.6, 8736 / 202, 2),
        (one_line(2, 3), 2, 0, 0, 0.8),
    ],
)
def test_a_variant_keeps_its_own_rates_and_shares_all_the_faults_that_it_can(other, rate, share, storms_a_year, shared):
    years, first, system = 2000, validate(stormy()), validate(other)
    storms, hours, thinned = faults([Thinning(system, first)], system, years)

    def assert_count(found, yearly):
        """Faults cluster in storms, which adds under a tenth to a Poisson count's spread."""
        assert abs(found - yearly * years) <= 3.5 * 1.1 * np.sqrt(yearly * years)

    assert_count(len(hours), rate)
    assert_count((storms.states(hours) > 0).sum(), rate * share)
    assert_count(len(storms.starts), storms_a_year)
    assert_count(len(thinned & faults(hazards_of(first), first, years)[2]), shared)
    assert stats.kstest([work for _, _, work in thinned], "expon", args=(0, 3)).pvalue > 0.001


def test_a_changed_rate_gives_a_narrow_interval_around_the_exact_difference():
    result = result_of(one_line(2, 3), one_line(2.1, 3), years=5000)
    exact = 2.1 / (1 + 2.1 * 3 / YEAR) - 2 / (1 + 2 * 3 / YEAR)
    assert_near(result["differences"][0]["saifi"], exact)
    assert 4 * width(result["differences"][0]["saifi"]) < width(result["variants"][0]["system"]["saifi"])


@pytest.mark.parametrize("extra", [0.01, 0.05, 1.0])
def test_intervals_of_sums_and_ratios_cover_the_truth(extra):
    """A thousand entities at once: one interruption a year of 2 h, and `extra` more of 6 h in the variant."""
    draw, entities, years = np.random.default_rng(1), 1000, 200
    counts, more = draw.poisson(1, entities * years), draw.poisson(extra, entities * years)
    hours, longer = draw.gamma(counts, 2), draw.gamma(more, 6)
    cells = np.divmod(np.arange(entities * years), years)
    first = Sample(*cells, {"saifi": counts * 1.0, "saidi": hours})
    other = Sample(*cells, {"saifi": counts + more * 1.0, "saidi": hours + longer})
    totals = paired_totals(first, other, entities, years, 1)
    for key, truth in (("saifi", extra), ("saidi", 6 * extra), ("caidi", (2 + 6 * extra) / (1 + extra) - 2)):
        found = differences(key, totals[key], years, 1)
        covered = ((found.low <= truth) & (truth <= found.high)).mean()
        # Sparse, skewed differences are covered less often, which is why they get no verdict.
        assert covered >= (0.95 - 3.5 * np.sqrt(0.95 * 0.05 / entities) if extra == 1 else 0.85), key
        assert extra < 1 or covered < 0.98


def test_too_few_differing_years_give_no_verdict_and_no_zero_width():
    def rare(rate, **more):
        return changed(two_feeders(defaults=PRICED, **more), "devices", "FU", stuck_probability=rate)

    for rate in (1e-9, 0.05):
        result = result_of(rare(0), rare(rate, costs={"investment": 10}), years=100)
        assert set(result["details"][0]["verdicts"].values()) == {"too_few"}
        assert result["differences"][0]["saidi"]["high"] > result["differences"][0]["saidi"]["mean"] >= 0
        assert result["details"][0]["economics"]["verdict"] == "undecided"
        assert "too few years differ" in findings.headline(result, 1, str)


def test_a_rare_long_outage_that_was_not_met_widens_the_interval():
    """The variant saves 1 h a year on one line, and loses 2 h a year on another that fails once in 2,000 years."""
    first = star(2, 2, 3, defaults={"repair_distribution": "fixed"})
    changed(first, "branches", "L2", failures_per_year=0)
    other = changed(copy.deepcopy(first), "branches", "L1", repair_hours=2.5)
    result = result_of(first, changed(other, "branches", "L2", failures_per_year=0.0005, repair_hours=4000), years=100)
    change = result["differences"][0]["saidi"]
    assert change["mean"] < 0 < (2 - 1) / 2 < change["high"]
    assert [result["details"][0]["verdicts"][key] for key in ("saidi", "caidi", "asai")] == ["noise"] * 3


def test_saving_payback_and_present_value():
    """Halving a fixed repair of 4 h, twice a year, saves 4 h of 1,000 kW at 2 a kWh."""

    def line(hours, **costs):
        return one_line(2, hours, defaults=PRICED | {"repair_distribution": "fixed"}, costs=costs)

    dear = line(2, investment=60_000, other_per_year=1000)
    cheap = line(2, investment=20_000, other_per_year=1000, discount_rate=0.1, horizon_years=10)
    result = result_of(line(4), dear, cheap, years=4000)
    poor, good = (contrast["economics"] for contrast in result["details"])
    assert_near(good["saving_per_year"], 7000)
    assert_near(good["net_present_value"], 7000 * 6.144567 - 20_000)  # The annuity tables, 10 years at 10%.
    assert good["payback_years"]["low"] == 20_000 / good["saving_per_year"]["high"]
    assert (poor["verdict"], good["verdict"]) == ("does_not_pay", "pays")
    assert (result["ranking"]["best"], result["ranking"]["lead"]["mean"]) == (2, pytest.approx(40_000))
    never = result_of(line(4), line(2), years=100, terms=Terms([5], [1e6], 0, 3))["details"][0]["economics"]
    assert never["payback_years"] == {"mean": None, "low": None, "high": None}
    assert never["net_present_value"]["mean"] == pytest.approx(3 * never["saving_per_year"]["mean"] - 5)


def test_money_in_two_currencies_is_not_subtracted():
    result = result_of(*(one_line(defaults=PRICED, costs={"currency": name}) for name in ("R$", "US$")), years=5)
    assert "interruption_cost" not in result["differences"][0]
    assert result["details"][0]["economics"] is None
    assert "currency" in result["warnings"][0]


def test_without_years_it_stops_when_the_differences_are_precise():
    result = result_of(star(3, 20, 2), star(3, 20, 1), years=None)
    change = result["differences"][0]["saidi"]
    assert result["stopped_by"] == "precision"
    assert width(change) / 2 / 1.96 < 0.05 * abs(change["mean"])


def test_the_bad_year_has_the_same_faults_in_both():
    found = compared(without_fuse(), two_feeders(), years=50)
    old, new = bad_years(found)
    assert [e for e in old.events if e.kind == "fault"] == [e for e in new.events if e.kind == "fault"]
    for history, indices in zip((old, new), found["comparison"]["bad_year"]["system"], strict=True):
        hours = sum(row.duration_hours for row in history.interruptions if row.start_hours >= 0)
        assert hours / 5 == pytest.approx(indices["saidi"])


def test_changes_in_the_data_are_listed_and_grouped():
    old, new = (star(6, 1, 4, crews=count) for count in (1, 2))
    for number, (before, after) in enumerate(zip(old["branches"], new["branches"], strict=True), 1):
        before["failures_per_year"], after["failures_per_year"] = number, 1.5 * number
    new["devices"].append(device("SW", "switch", "L1", "N1"))
    new["defaults"]["switching_hours"] = 0.5
    changes = data_changes(validate(old).scenario, validate(new).scenario)
    assert [findings.change_texts(change, str, str, lambda _, field: field) for change in changes] == [
        ("defaults", "", "switching_hours: from 1 to 0.5"),
        ("branches", "L1, L2, L3, L4 and 2 more", "failures_per_year: multiplied by 1.5"),
        ("devices", "SW", "Added (kind: switch; branch: L1; at: N1)"),
        ("crews", "crew 1", "Added"),
    ]


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (1, {}, "from 2 to 12 scenarios"),
        (2, {"years": 0}, "years is 0"),
        (3, {"investment": 5}, "one amount for each scenario after the first, so 2"),
        (2, {"investment": float("nan")}, "must be an amount of money"),
        (2, {"discount_rate": 8}, "such as 0.08"),
        (2, {"horizon_years": 0}, "horizon_years is 0"),
        (2, {"report": "today.yaml"}, "a report is an .html file"),
    ],
)
def test_bad_requests_are_refused(count, options, message):
    with pytest.raises(InputError, match=message):
        gridclock.compare(*["two-lines-weather"] * count, **options)


def test_the_result_is_plain_json():
    result = gridclock.compare("rbts-bus2", "single-bus", years=2, workers=1)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert any("meets other faults" in text for text in result["warnings"])
