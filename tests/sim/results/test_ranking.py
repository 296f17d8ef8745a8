"""Steps between variants, and costs that are missing."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from dashboard.report.subjects import of_comparison
from gridclock._cli import app
from sim.model.validation import validate
from sim.results.comparing.economics import Terms
from sim.results.words import findings
from sim.studies.what_if.compare import compare
from tests.networks import one_line, star
from tests.playing import assert_near

DEFAULTS = {"damage_per_kwh": 2, "repair_distribution": "fixed"}
TEN_YEARS = {"discount_rate": 0, "horizon_years": 10}


def line(name, hours, **costs):
    """Each hour of repair costs 2 faults * 1,000 kW * 2 = 4,000 a year."""
    return one_line(2, hours, name=name, defaults=DEFAULTS, costs=costs)


def compared(*documents, years=2000, **terms):
    systems = list(map(validate, documents))
    return compare(systems, "a" * len(systems), Terms(**TEN_YEARS | terms), years=years, workers=1)


def test_a_step_that_lowers_the_net_present_value_is_not_called_worth_it():
    """The values are 80,000 - 20,000, 100,000 - 70,000 and 120,000 - 75,000."""
    variants = (line("now", 4), line("most", 1), line("some", 2), line("more", 1.5))
    result = compared(*variants, investment=[75_000, 20_000, 70_000])["comparison"]
    most, some, more = (contrast["economics"] for contrast in result["details"])
    assert [found["over_next_cheaper"]["over"] for found in (some, more, most)] == [0, 2, 3]
    assert_near(more["over_next_cheaper"]["gain"], -30_000)
    assert_near(most["over_next_cheaper"]["gain"], 15_000)
    assert_near(most["over_best_cheaper"]["gain"], -15_000)
    assert more["over_next_cheaper"]["extra_cost"] == 50_000
    said = [" ".join(findings.money_findings(result, place, str)) for place in (1, 2, 3)]
    assert ["is worth its investment" in text for text in said] == [False, True, False]
    assert ["from the cheaper some is not worth it" in text for text in said] == [True, False, True]
    assert [row[:2] for row in findings.step_rows(result)] == [("some", "now"), ("more", "some"), ("most", "more")]


@pytest.mark.parametrize(
    ("terms", "costs", "missing"),
    [
        ({}, {}, ["crews"]),
        ({"investment": [0, None, None]}, {}, ["crews"]),
        ({"yearly_cost": [0, None, None]}, {}, []),
        ({}, {"crew_per_year": 10}, []),
    ],
)
def test_a_crew_with_no_cost_is_not_ranked(terms, costs, missing):
    def crews(name, count, hours=200, **more):
        return star(6, 6, hours, crews=count, name=name, defaults=DEFAULTS, costs=costs | more)

    variants = (crews("crew", 2), crews("a", 1, 199, investment=10), crews("b", 1, 198, investment=20))
    result = compared(crews("now", 1), *variants, years=100, **terms)["comparison"]
    assert result["details"][0]["economics"]["missing_costs"] == missing
    assert result["ranking"]["best"] == findings.featured(result) == (3 if missing else 1)
    assert ("Not ranked, because a cost is missing: crew." in findings.ranking_finding(result, str)) == bool(missing)


def test_a_change_with_no_cost_at_all_is_not_ranked_and_equals_tie():
    variants = (line("free", 1), line("a", 2, investment=5), line("b", 2, investment=5))
    result = compared(line("now", 4), *variants, years=100)["comparison"]
    assert result["details"][0]["economics"]["missing_costs"] == ["change"]
    assert findings.ranking_finding(result, str).startswith("These tie for the highest net present value: a, b.")


def test_the_reports_command_repeats_the_comparison_with_its_blanks(tmp_path):
    documents = (line("now", 4), line("a", 1), line("b", 2, other_per_year=100, investment=7))
    paths = [tmp_path / f"{document['name']}.json" for document in documents]
    for path, document in zip(paths, documents, strict=True):
        path.write_text(json.dumps(document))
    found = compared(*documents, years=50, yearly_cost=[9000, None], investment=[123.456, None])
    [command] = of_comparison(list(map(validate, documents)), list(map(str, paths)), found).commands
    again = json.loads(CliRunner().invoke(app, [*shlex.split(command)[1:], "--workers", "1", "--json"]).stdout)
    assert again["details"] == found["comparison"]["details"]
    assert again["ranking"]["best"] == 2
