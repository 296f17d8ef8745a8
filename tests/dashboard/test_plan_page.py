"""The plan on the Planning page, its report, and the money on Risk and Compare."""

import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import gridclock
from dashboard.app import show
from dashboard.language import speaking
from dashboard.library import Library
from dashboard.report.plan import FILES
from dashboard.report.plan.matter import PlanMatter, against_limits, latest_backtest
from sim.model.validation import validate
from sim.results.words.plan_words import KINDS
from store.database import Database
from store.studies import list_studies, read_study
from tests.dashboard.browsing import click_point, follow, press, serious_violations, settle

RECLOSER = {"id": "=1+1 <b>", "kind": "recloser", "investment": 1000, "life_years": 20}


def town(**more):
    """A recloser at the head of `b` spares A that line's 2 faults of 4 hours: SAIDI falls from 12 to 8."""
    return {
        "format": 1,
        "name": "Town",
        "nodes": [{"id": name, "lon": -51 + n / 100, "lat": -30} for n, name in enumerate("SAB")],
        "sources": [{"id": "grid", "node": "S"}],
        "branches": [
            {"id": "a", "from": "S", "to": "A", "failures_per_year": 1, "repair_hours": 4},
            {"id": "b", "from": "A", "to": "B", "failures_per_year": 2, "repair_hours": 4},
        ],
        "devices": [{"id": "CB", "kind": "breaker", "branch": "a", "at": "S"}],
        "loads": [
            {"id": name, "node": name, "customers": 10, "average_kw": 100, "monthly_charge": 50} for name in "AB"
        ],
        "defaults": {"damage_per_kwh": 5},
        "costs": {"currency": "R$"},
        "regulation": {"rules": "prodist", "exclusions": False},
        "measures": [RECLOSER],
    } | more


def saved(folder, document):
    (file := folder / "town.json").write_text(json.dumps(document))
    return file


def planned(document, **options):
    number = gridclock.plan(document, **{"budget": 1000, "years": 5} | options, workers=1, store=True)["study_id"]
    stored, system = read_study(Database(), number), validate(document)
    return PlanMatter(system, stored.result, stored.options, latest_backtest(Database(), system))


def test_a_planner_prices_plans_unticks_and_saves(page, site, tmp_path):
    with site.serving(page, saved(tmp_path, town())) as address:
        page.goto(f"{address}/planning")
        press(page, "Find the plan")
        budget = page.get_by_label("Budget (R$)")
        expect(budget).to_have_attribute("aria-invalid", "true")
        budget.fill("900")
        page.get_by_label("<b>): Investment").fill("800")
        page.get_by_text("Growth, reclosers and years").click()
        page.get_by_label("Years for each check").fill("5")
        page.get_by_role("button", name="Find the plan").dblclick()
        expect(page.locator("h1")).to_contain_text("Investing R$ 800 takes SAIDI")
        expect(page.locator(".plan-steps tbody tr")).to_contain_text(re.compile("b at A800-4.000"))
        settle(page)
        assert (serious_violations(page), len(list_studies(Database()))) == ([], 1)
        with page.expect_download() as download:
            press(page, "Download the report")
        assert "No back-test of this scenario" in download.value.path().read_text()
        with page.expect_download() as download:
            press(page, "GeoJSON for a GIS")
        assert download.value.suggested_filename == "Town-edited-1-steps.geojson"
        expect(page.locator("#plan-remarks")).to_contain_text("only 5 simulated years")

        page.get_by_text("1. Recloser").first.click()
        expect(page.locator(".changed:visible")).to_have_count(1)
        press(page, "Plan again")
        expect(page.locator("h1")).to_have_text("No measure within this budget saves as much as it costs.")
        expect(page.locator(".earlier")).to_have_text("Left out: =1+1 <b>:b:A")
        follow(page, "Runs")
        page.locator(".listing.studies").get_by_role("link", name="Investment plan").last.click()
        press(page, "Save as a scenario")
        expect(page.locator("#in-hand-case")).to_contain_text("Town, edited, as planned")


@pytest.mark.parametrize(
    ("options", "answer"),
    [
        ({"budget": 10}, "A budget of R$ 10 buys nothing. The cheapest measure costs R$ 1,000."),
        ({"max_saidi": 500}, "The limits are already met in 100% of years"),
        ({"max_saidi": 0.001}, "No plan found meets the limits in 90% of years."),
    ],
)
def test_each_outcome_has_a_plain_answer_on_the_page_and_in_the_report(options, answer):
    matter = planned(town(), **options)
    assert answer in str(show(Library(Database()), "planning", "?study=1")[0])
    files = {name: write(matter) for name, write in FILES.items()}
    assert answer in files["report.html"].decode()


@pytest.mark.parametrize("page", ["pt-BR"], indirect=True)
def test_a_planner_moves_the_budget_forces_a_step_and_asks_for_limits(page, site):
    planned(town(), budget=1500)
    with site.serving(page) as address:
        page.goto(f"{address}/planning?study=1")
        settle(page)
        page.get_by_label("Obrigar: 1.").check()
        page.locator("#plan-curve-1").scroll_into_view_if_needed()
        click_point(page, "plan-curve-1", [1000, 8])
        expect(page.get_by_label("Orçamento (R$)")).to_have_value("1000")
        page.get_by_role("group", name="Objetivo").get_by_role("button").click()
        page.get_by_role("option", name="Cumprir limites").click()
        page.get_by_label("Limite de DEC").fill("0,5")
        page.get_by_label("Cumpridos em").fill("80")
        press(page, "Planejar para este orçamento")
        expect(page.locator("#plan-remarks")).to_contain_text("Alivie um limite")
    asked = read_study(Database(), 2).options
    assert [asked[key] for key in ("budget", "max_saidi", "probability", "force")] == [1000, 0.5, 0.8, ["=1+1 <b>:b:A"]]


def test_the_longest_report_is_two_sheets_and_keeps_names_as_text(page, tmp_path):
    long = "<b>Companhia</b> " + "Força e Luz " * 20
    document = town(
        name=long, regulation={"rules": "prodist"}, measures=[RECLOSER | {"id": long.strip(), "life_years": 3}]
    )
    (records := tmp_path / "later.csv").write_text("year,saifi,saidi\n2021,3,12\n")
    gridclock.backtest(document | {"measures": []}, records, workers=1, store=True)
    matter = planned(document, max_saidi=9, probability=0.1, forbid=["a"], force=[f"{long.strip()}:b:A"])
    page.set_viewport_size({"width": 688, "height": 1000})  # What A4 has between the margins.
    page.emulate_media(media="print")
    step = matter.result["steps"][0] | {"chance_it_pays": 0.5, "investment": 12_345_678}
    matter.result["warnings"] = [f"{number} {long * 3}" for number in range(9)]
    for kinds in ([*KINDS, *KINDS][:15], [*KINDS] * 9):
        matter.result["steps"] = [step | {"kind": kind} for kind in kinds]
        for language in ("en", "pt-BR"):
            with speaking(language):
                page.set_content(FILES["report.html"](matter).decode())
            assert "<b>Companhia</b>" in page.locator("h1").inner_text()
            assert "2021" in page.locator("main").inner_text()
            assert page.evaluate("document.documentElement.scrollWidth") == 688
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 2


def test_the_report_sets_the_records_and_only_limits_of_the_whole_network_beside_the_plan():
    limits = [
        {"id": "all", "index": "regulated_saidi", "limit": 1},
        {"id": "A", "index": "saifi", "limit": 2, "load": "A"},
    ]
    years = [{"id": "2022", "saidi": 10}, {"id": "2023", "saidi": 15}]
    matter = planned(town(limits=limits, recorded_years=years))
    rows = against_limits(matter.system, matter.result).rows
    assert [(row[1][0], row[4][0], row[5]) for row in rows] == [
        (12.5, None, ""),
        (None, 1, "✗ above"),
        *[(None, None, "")] * 2,
    ]


def test_python_writes_the_report_with_a_workbook_and_geojson(tmp_path):
    gridclock.plan(town(), budget=1000, years=5, workers=1, report=tmp_path / "plano", language="pt-BR")
    files = {file.name: file.read_bytes() for file in (tmp_path / "plano").iterdir()}
    assert files.keys() == FILES.keys()
    assert "Plano de investimentos: Town" in files["report.html"].decode()
    (feature,) = json.loads(files["steps.geojson"])["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [-50.99, -30]}
    row = openpyxl.load_workbook(io.BytesIO(files["plan.xlsx"])).worksheets[0][2]
    # A is spared 8 hours of 100 kW, at 5 a kWh.
    assert (row[3].value, row[7].value) == (1000, pytest.approx(4000))
    assert (row[13].value, row[13].data_type) == ("=1+1 <b>:b:A", "s")
    with pytest.raises(gridclock.InputError, match="cannot be written"):
        gridclock.plan(town(), budget=1000, report=tmp_path / "plano" / "plan.xlsx")


def test_risk_shows_who_is_paid_and_a_comparison_shows_two_accounts(tmp_path):
    file, library = saved(tmp_path, town()), Library(Database())
    run = gridclock.simulate(file, years=5, workers=1)["run"]
    shown = show(library, "risk", f"?run={run}")[0]
    assert "By PRODIST as of" in str(shown)
    assert list(shown["who-is-paid"].figure.data[-2].customdata) == ["A", "B"]
    dearer, report = town(name="Dearer", costs={"currency": "R$", "other_per_year": 700}), tmp_path / "report.html"
    number = gridclock.compare(file, dearer, years=5, workers=1, store=True, report=report)["study_id"]
    rows = show(library, "compare", f"?comparison={number}")[0][{"part": "grid", "table": "accounts"}].rowData
    assert [(row["c1"], row["c2"]) for row in rows if row["c0"] == "Upkeep"] == [(0, 700)]
    assert "The money, in two accounts" in report.read_text()
