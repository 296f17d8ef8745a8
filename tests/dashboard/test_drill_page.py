import json
import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from dashboard.app import show
from dashboard.controls import long_lists
from dashboard.controls.long_lists import offered
from dashboard.layout.schematic import schematic
from dashboard.library import Library
from dashboard.pages import drills
from sim.model.validation import validate
from store.database import Database
from tests.dashboard.browsing import click_point, press, settle
from tests.networks import two_feeders


def test_a_drill_is_scripted_in_the_browser_and_survives_a_reload(page, site, tmp_path):
    (file := tmp_path / "town.json").write_text(json.dumps(two_feeders(name="Town")))
    with site.serving(page, file) as address:
        page.goto(f"{address}/drills")
        page.get_by_label("Repair (h)").fill("2,5")
        press(page, "Add the fault")
        # The first section of the feeder: A1 and F wait for the repair, A2 and A3 for the tie.
        finding = "Customers who lose supply: 4, for 7.00 customer-hours in all. The last is back at 19:50."
        expect(page.locator("h1")).to_have_text(finding)
        page.get_by_label("At", exact=True).first.fill("teatime")
        press(page, "Add the fault")
        expect(page.locator("#problem")).to_contain_text("Write the time as 17:20")
        expect(page.get_by_label("At", exact=True).first).to_have_attribute("aria-invalid", "true")
        page.reload()
        expect(page.locator("h1")).to_have_text(finding)
        expect(page.locator("#moment-text")).to_contain_text("15 Jan 17:20: a1 fails. Customers without supply: 4.")
        press(page, "Remove: 17:20: a1 fails, and takes 2.5 h to repair")
        expect(page.locator("h1")).to_contain_text("Script a day")


def test_a_lane_in_which_nothing_happens_is_drawn_with_the_times_below_it():
    page = show(
        Library(Database()), "drills", "?" + urlencode({"case": "storm-city", "script": '{"faults":["BE-1S1@17:20"]}'})
    )[0]
    chart = page["timeline"].figure
    assert "Generator West" in chart.layout[chart.layout.xaxis.anchor.replace("y", "yaxis")].ticktext
    assert chart.layout.xaxis.anchor in {trace.yaxis for trace in chart.data}


def test_a_long_list_keeps_the_chosen_name_and_the_one_typed_in_full_and_counts_the_rest():
    names = [*(f"L1-{number}" for number in range(1500)), "L1", "Rua Açaí 7"]
    *listed, line = offered(names, "L1-1400", "L1")
    assert [option["value"] for option in listed] == [*names[:1000], "L1-1400", "L1"]
    assert (line["label"], line["disabled"]) == ("Search to find 499 more", True)
    assert [option["value"] for option in offered(names, "L1", "7 AÇA")] == ["L1", "Rua Açaí 7"]


def test_the_end_of_a_long_list_is_reached_by_searching_and_by_clicking(page, site, tmp_path, monkeypatch):
    monkeypatch.setattr(long_lists, "MOST_LISTED", 2)
    monkeypatch.setattr(drills, "MOST_LISTED", 2)
    (file := tmp_path / "town.json").write_text(json.dumps(two_feeders(name="Town")))
    with site.serving(page, file) as address:
        page.goto(f"{address}/drills")
        settle(page)
        page.locator("#drill-network .js-plotly-plot").scroll_into_view_if_needed()
        click_point(page, "drill-network", schematic(validate(two_feeders())).middles["a3"])
        control = page.get_by_role("group", name="Fault on").get_by_role("button")
        expect(control).to_have_text("a3")
        settle(page)
        control.click()
        expect(page.get_by_text(re.compile(r"Search to find \d+ more"))).to_be_visible()
        page.get_by_placeholder("Search").fill("b1")
        page.get_by_role("option", name="b1", exact=True).click()
        settle(page)
        press(page, "Add the fault")
        expect(page.locator(".script")).to_contain_text("17:20: b1 fails")


def test_gusts_in_a_drill_hold_the_repair_back(page, site, tmp_path):
    (file := tmp_path / "town.json").write_text(json.dumps(two_feeders(name="Town", wind={"no_work_kmh": 70})))
    with site.serving(page, file) as address:
        page.goto(f"{address}/drills?" + urlencode({"script": '{"faults":["a1@17:20+2"]}'}))
        press(page, "Add the gusts")
        # They blow from 17:00 to 20:00, and then the two hours of work begin.
        expect(page.locator("h1")).to_contain_text("The last is back at 22:00.")
        expect(page.locator(".script")).to_contain_text("17:00: gusts of 90 km/h, for 3 h")
