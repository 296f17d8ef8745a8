"""Three people, each from a question to its answer, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

import gridclock
from dashboard.language import _, speaking
from tests.dashboard.browsing import cell, click_branch, follow, press, serious_violations, settle, type_in


def test_an_operator_adds_a_recloser_compares_and_downloads_the_report(page, address, tmp_path):
    page.goto(address)
    follow(page, "Change this network")
    settle(page)
    click_branch(page, "HA-6")
    expect(page.locator("#edit-devices h3")).to_have_text("HA-6, from HA5 to HA6")
    press(page, "Add a recloser")
    expect(page.locator("h1")).to_contain_text("this cuts the time without supply")
    expect(page.locator("#edit-diagram .legendtext", has_text="Added")).to_be_visible()
    page.locator("#edit-name").fill("A recloser at the harbour")
    press(page, "Save and compare")

    page.get_by_label("Investment").fill("$20,000")
    page.get_by_label("Years to simulate").fill("20")
    press(page, "Compare")
    expect(page.locator("#comparison-result")).to_be_attached()
    expect(page.locator("h1")).to_contain_text("A recloser at the harbour")
    expect(page.locator("main")).to_contain_text("R-HA-6")
    settle(page)
    assert serious_violations(page) == []
    with page.expect_download() as download:
        press(page, "Download the report")
    download.value.save_as(tmp_path / "report.html")

    report, asked = page.context.new_page(), []
    report.on("request", lambda request: request.url.startswith("data:") or asked.append(request.url))
    report.goto((tmp_path / "report.html").as_uri())
    for text in ("A recloser at the harbour", "R-HA-6", "20,000"):
        expect(report.locator("body")).to_contain_text(text)
    assert asked == [report.url]
    assert serious_violations(report) == []


def test_an_engineer_finds_why_the_formula_is_off_and_sees_the_risk(page, address):
    gridclock.simulate("storm-city", years=100, workers=1)
    page.goto(f"{address}/validation?run=1")
    expect(page.locator("h1")).to_contain_text("The formulas do not hold here")
    press(page, "Explain the gap")
    expect(page.locator("#explanation .finding")).to_contain_text(
        re.compile(r"The formula is \d+% too low; waiting for a crew accounts for")
    )
    expect(page.locator("#waterfall .barlayer .point")).to_have_count(8)
    follow(page, "Timeline")
    for text in ("Gale", "Demand", "on site", "West day", "waiting for a crew", "Generator West"):
        expect(page.locator("#timeline text", has_text=text).first).to_be_visible()
    follow(page, "Risk")
    expect(page.locator("#distribution .legendtext", has_text="Limit DEC")).to_be_visible()


@pytest.mark.parametrize("page", ["pt-BR"], indirect=True)
def test_a_portuguese_speaker_uploads_a_faulty_scenario_fixes_it_and_runs_it(page, address):
    def said(text):
        with speaking("pt-BR"):
            assert _(text) != text
            return _(text)

    files = {
        "sources.csv": "id;node\nSubestação;S\n",
        "branches.csv": "id;from;to;failures_per_year;repair_hours\nTronco;S;A;0,5;4\nRamal;A;B;1,5;-2,5\n",
        "devices.csv": "id;kind;branch;at\nDisjuntor;breaker;Tronco;S\nFusível;fuse;Ramal;A\n",
        "loads.csv": "id;node;customers;average_kw\nPraça;A;100;50\nSítio;B;100;20\n",
    }
    page.goto(address)
    expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
    with page.expect_file_chooser() as chooser:
        press(page, said("Upload a scenario"))
    chooser.value.set_files(
        [{"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1252")} for name, text in files.items()]
    )
    expect(page.locator("h1")).to_have_text(said("One problem to fix."))
    faulty = cell(page, 1, "repair_hours")
    expect(faulty).to_have_class(re.compile("mistaken"))
    expect(faulty).to_have_text("-2,5")
    expect(faulty).to_be_in_viewport()
    expect(page.locator("#edit-problems")).to_contain_text(re.compile(f"Ramal.*{re.escape(said('Repair time (h)'))}"))
    expect(page.locator("#edit-problems")).not_to_contain_text("must be")
    assert serious_violations(page) == []

    type_in(page, faulty, "2,5")
    # Everybody is out for 0.5 × 4 h, and half of them for 1.5 × 2.5 h more.
    expect(page.locator("#edit-indices")).to_contain_text(re.compile(r"FEC1,250.*DEC3,875"))
    press(page, said("Save and run"))
    expect(page.get_by_role("link", name=said("Replay the worst year"))).to_be_visible()
    expect(page.locator(".tile", has_text="DEC").first).to_contain_text(re.compile(f"3,875.*{said('agrees')}"))
