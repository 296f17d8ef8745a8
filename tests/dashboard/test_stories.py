"""Three people, each from a question to its answer, in a real browser."""

import re

from playwright.sync_api import expect

import gridclock
from tests.dashboard.browsing import click_branch, follow, press, serious_violations, settle


def test_an_operator_adds_a_recloser_compares_and_downloads_the_report(page, address, tmp_path):
    page.goto(address)
    follow(page, "Change this network")
    settle(page)
    click_branch(page, "HA-7")
    expect(page.locator("#edit-devices h3")).to_have_text("HA-7, from HA6 to HA7")
    press(page, "Add a recloser")
    expect(page.locator("h1")).to_contain_text("this cuts the time without supply")
    expect(page.locator("#edit-diagram .legendtext", has_text="Added")).to_be_visible()
    page.get_by_label("Scenario", exact=True).fill("A recloser at the harbour")
    press(page, "Save and compare")

    page.get_by_label("Investment").fill("20000")
    page.get_by_label("Years to simulate").fill("200")
    press(page, "Compare")
    expect(page.locator("#comparison-result")).to_be_attached()
    expect(page.locator("h1")).to_contain_text("A recloser at the harbour")
    expect(page.locator("main")).to_contain_text("R-HA-7")
    settle(page)
    assert serious_violations(page) == []
    with page.expect_download() as download:
        press(page, "Download the report")
    download.value.save_as(tmp_path / "report.html")

    report, asked = page.context.new_page(), []
    report.on("request", lambda request: request.url.startswith("data:") or asked.append(request.url))
    report.goto((tmp_path / "report.html").as_uri())
    for text in ("A recloser at the harbour", "R-HA-7", "20,000"):
        expect(report.locator("body")).to_contain_text(text)
    assert asked == [report.url]
    assert serious_violations(report) == []


def test_an_engineer_finds_why_the_formula_is_off_and_sees_the_risk(page, address):
    gridclock.simulate("storm-city", years=300)
    page.goto(f"{address}/validation?run=1")
    expect(page.locator("h1")).to_contain_text("The formulas do not hold here")
    press(page, "Explain the gap")
    expect(page.locator("#explanation .finding")).to_contain_text(
        re.compile(r"The formula is \d+% too low; waiting for a crew accounts for")
    )
    expect(page.locator("#waterfall .barlayer .point")).to_have_count(8)
    follow(page, "Timeline")
    for text in ("Storm", "Demand", "On site", "West day", "Queue", "Generator West"):
        expect(page.locator("#timeline text", has_text=text).first).to_be_visible()
    expect(page.locator("#map .legendtext", has_text="Road")).to_be_attached()
    start = page.locator("#map-time").inner_text()
    press(page, "Play or pause")
    expect(page.locator("#map-time")).not_to_have_text(start)
    press(page, "Play or pause")
    follow(page, "Risk")
    expect(page.locator("#distribution .legendtext", has_text="Limit DEC")).to_be_visible()
