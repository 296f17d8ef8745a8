import json
import re
import time
from itertools import combinations
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

import gridclock
from dashboard.controls import following
from sim.formats.cases import open_case
from sim.studies.declaring import Subject
from sim.studies.requests.sweep import Sweep
from store.database import Database
from store.limits import Limits
from store.studies import read_study, start_study
from tests.dashboard.browsing import click_chart, follow, press, settle
from tests.networks import one_line
from tests.serving import server
from tests.stored import COMMAND, ENDLESS


@pytest.fixture
def first_screen(site, page):
    with site.serving(page) as found:
        yield found


def test_a_newcomer_runs_rbts_bus_2_and_replays_its_worst_year(page, first_screen):
    page.goto(first_screen)
    expect(page.locator(".context")).to_contain_text("Vale Verde (invented)")
    expect(page.locator(".options input").first).to_have_value("100")
    follow(page, "RBTS Bus 2")
    expect(page.locator("h1")).to_contain_text("0.248 times a year, for 3.61 hours")
    press(page, "Run the simulation")
    expect(page.locator("h1")).to_contain_text("The formulas hold here")
    expect(page.locator(".tile .verdict.agrees")).to_have_count(5)
    expect(page.locator("#parity .point")).to_have_count(22)
    expect(page.locator("#convergence .js-line").last).to_be_attached()

    follow(page, "Replay the worst year")
    year = gridclock.runs("show", 1)["worst_years"][0]
    expect(page.locator("h1")).to_contain_text(f"In year {year:,}, the worst of")
    expect(page.locator("#moment-text")).to_contain_text(re.compile(r"T-LP\d+ fails. Customers without supply: [1-9]"))
    expect(page.locator("#map .legendtext", has_text="Failed")).to_be_visible()
    press(page, "This event")
    expect(page).to_have_url(re.compile("hours="))
    settle(page)
    press(page, "Next")
    expect(page.locator("#moment-text")).not_to_contain_text("fails")
    page.locator(".table:has(#log-row) .ag-row", has_text="is repaired").first.click()
    expect(page.locator("#moment-text")).to_contain_text("is repaired")
    expect(page).to_have_url(re.compile("at="))
    shown = page.locator("#moment-text").inner_text()
    page.reload()
    expect(page.locator("#moment-text")).to_have_text(shown)

    page.locator("#any-year").fill("4321")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("In year 4,321 of")


def test_the_chart_the_log_and_the_network_are_linked(page, address):
    gridclock.simulate("pea-51", years=5)
    events = [row for row in gridclock.export(1, "events", year=1)["rows"] if row[2] == "fault"]
    page.goto(f"{address}/timeline?run=1&year=1")
    settle(page)
    press(page, "Whole year")
    faults = page.locator("#timeline .subplot.xy3 .barlayer .trace").last.locator(".point")
    expect(faults).to_have_count(len(events))
    settle(page)
    box = faults.last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    click_chart(page, x, y)
    expect(page.locator("#map .labels text", has_text=events[-1][3])).to_be_visible()
    settle(page)
    page.mouse.move(x - 19, y)
    page.mouse.down()
    page.mouse.move(x + 40, y, steps=5)
    page.mouse.up()
    expect(page).to_have_url(re.compile("hours=[1-9]"))
    start = float(re.search(r"hours=([\d.]+)", page.url)[1])
    assert events[0][1] < start < events[-1][1]
    settle(page)
    with page.expect_download() as download:
        page.locator(".table:has(#log-row)").get_by_text("Download CSV").click()
    assert download.value.path().read_text().count(" fails") == len(events)


def test_a_run_is_cancelled_survives_a_restart_and_is_deleted(page, site):
    with site.serving(page) as address:
        page.goto(f"{address}/?case=rbts-bus5")
        page.get_by_text("Options").click()
        page.get_by_label("Years").fill("many")
        press(page, "Run the simulation")
        expect(page.get_by_role("alert")).to_contain_text("must be one whole number")
        page.get_by_label("Years").fill("9000000")
        press(page, "Run the simulation")
        expect(page.locator(".tile").first).to_be_visible()
        expect(page.locator("#run-done")).to_contain_text(re.compile(r"[1-9][\d,]* years so far"))
        press(page, "Cancel")
        expect(page.get_by_role("button", name="Resume the run")).to_be_visible()
        expect(page.locator("#parity .point")).to_have_count(26)
    with site.serving(page) as address:
        page.goto(f"{address}/runs")
        expect(page.locator(".runs tbody tr")).to_contain_text(["cancelled"])
        page.once("dialog", lambda dialog: dialog.accept())
        press(page, "Delete")
        expect(page.locator("h1")).to_have_text("Nothing has been simulated yet.")


def test_weak_points_light_up_and_labels_never_overlap(page, address):
    page.goto(f"{address}/weak-points?case=substation-d")
    expect(page.locator("#cut-set .legendtext").first).to_be_visible()
    page.locator(".choosing .ag-row", has_text="T-1").first.click()
    expect(page).to_have_url(re.compile(r"cut=[1-9]"))
    expect(page.locator(".ag-row[aria-selected=true]").first).to_contain_text("T-1")
    expect(page.locator("#cut-set .legendtext", has_text="Supplied")).to_be_visible()
    page.locator(".choosing .ag-header-cell").first.click()
    expect(page.locator(".choosing .ag-header-cell").first).to_have_attribute("aria-sort", "ascending")
    names = [page.locator(f".choosing .ag-row[row-index='{row}'] .ag-cell").first for row in (0, 1)]
    settle(page)
    names[0].click()
    expect(page.locator("#cut-name")).to_have_text(names[0].inner_text())
    page.keyboard.press("ArrowDown")
    expect(names[1]).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#cut-name")).to_have_text(names[1].inner_text())
    gate = page.locator(".tree details details").first
    gate.locator("summary").click()
    expect(gate.locator(".basic-event").last).to_contain_text("does not trip")

    page.goto(address)
    labels = page.locator("#network .labels text")
    settle(page)
    page.locator("#network").hover()
    page.locator('#network .modebar-btn[data-val="in"]').click()
    expect(labels.nth(12)).to_be_attached()
    boxes = labels.evaluate_all("all => all.map(label => label.getBoundingClientRect().toJSON())")
    assert len(boxes) > 12
    for one, other in combinations(boxes, 2):
        assert (
            min(one["right"], other["right"]) <= max(one["left"], other["left"])
            or min(one["bottom"], other["bottom"]) <= max(one["top"], other["top"]) + 1
        )
    page.evaluate("{ const save = Plotly.downloadImage; Plotly.downloadImage = (a, b) => save(window.saved = a, b) } 0")
    page.locator("#network").hover()
    with page.expect_download() as download:
        page.locator("#network .modebar-btn").last.click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    assert page.evaluate("saved.data.at(-1).text") == labels.all_text_contents()


def test_a_page_says_so_when_the_server_is_gone(page, address):
    page.goto(f"{address}/runs")
    settle(page)
    expect(page.locator("#unreachable p")).to_be_hidden()
    page.context.set_offline(True)
    try:
        follow(page, "Risk")
        expect(page.locator("#unreachable p")).to_contain_text("may be out of date")
        expect(page.locator("#unreachable p")).to_be_visible()
    finally:
        page.context.set_offline(False)
    page.problems[:] = [text for text in page.problems if "ERR_INTERNET_DISCONNECTED" not in text]


def test_a_study_is_cancelled_and_a_slow_server_is_asked_once_at_a_time(page, address, monkeypatch):
    asked = []

    def slowly(database, number):
        if (stored := read_study(database, number)).status == "cancelled":
            asked.append(number)
            time.sleep(2.5)  # More than three ticks.
        return stored

    monkeypatch.setattr(following, "read_study", slowly)
    sweep = {"field": "crews", "values": [1, 2], "scale": False, "years": ENDLESS}
    number = start_study(Database(limits=Limits(workers=1)), Sweep(**sweep), Subject([open_case("ring-bus")]))
    page.goto(f"{address}/planning?case=ring-bus&sweep={number}")
    press(page, "Cancel")
    expect(page.locator("main .problem")).to_contain_text("stopped before it finished")
    assert asked == [number]


def test_a_planner_optimises_sweeps_and_checks_the_result(page, address):
    page.goto(f"{address}/planning?case=pea-51")
    page.get_by_label("Highest SAIDI").fill("1")
    press(page, "Optimise")
    expect(page.locator("main .problem")).to_contain_text("cannot be reached")
    page.get_by_label("Highest SAIDI").fill("")
    press(page, "Optimise")
    expect(page.locator("h1")).to_have_text("By the formulas, this saves 33,947 per year. It is proven optimal.")
    page.get_by_label("Years to simulate").fill("50")
    press(page, "Sweep")
    expect(page.locator("#sweep-saidi .point")).to_have_count(6)
    press(page, "Check by simulation")
    expect(page.locator(".context")).to_contain_text("as planned, run 1")


def test_the_command_offers_a_file_and_refuses_other_host_names(tmp_path):
    (file := tmp_path / "mine.json").write_text(json.dumps(one_line(name="My feeder")))
    with server(*COMMAND, "serve", file) as address:
        assert b"My feeder" in urlopen(f"{address}/api/scenarios").read()
        with pytest.raises(HTTPError, match="400"):
            urlopen(Request(address, headers={"Host": "elsewhere.example"}))
