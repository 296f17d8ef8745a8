"""What is typed is kept: by a fast typist, on a slow computer, with a slow server."""

import re
import time

import pytest
from playwright.sync_api import expect

from dashboard.pages.editor import actions
from store.database import Database
from store.runs import list_runs, read_system
from store.saved import list_saved
from tests.dashboard.browsing import answered, cell, follow, press, settle


@pytest.fixture
def slow(page, monkeypatch):
    def slow_down():
        act = actions.act
        monkeypatch.setattr(actions, "act", lambda *given: time.sleep(0.5) or act(*given))
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})

    return slow_down


def type_across(page, *texts, delay):
    for text in texts:
        page.keyboard.press("Tab")
        page.keyboard.type(text, delay=delay)


def test_no_key_is_lost_and_a_double_click_saves_and_runs_the_open_cell_once(page, address, slow):
    page.goto(f"{address}/edit?case=storm-city&table=loads")
    settle(page)
    slow()
    press(page, "Add a row")
    page.keyboard.type("Mill", delay=90)
    type_across(page, "NOWHERE", "12", "1.25", delay=90)
    press(page, "Undo")
    press(page, "Add a row")  # While the undo is unanswered, so that the browser cannot know the new row's place.
    page.keyboard.type("Pier")
    type_across(page, "NOWHERE", "1,200", "3.75", delay=0)
    page.keyboard.press("Enter")
    answered(page)
    last = page.evaluate("dash_ag_grid.getApi('edit-grid').getDisplayedRowCount()") - 1
    expect(cell(page, last, "average_kw")).to_have_text("3.75")
    expect(cell(page, last - 1, "average_kw")).to_have_text("")
    node = cell(page, last - 2, "node").inner_text()
    cell(page, last - 1, "node").click()
    page.keyboard.type(f"{node}\n{node}\n")
    cell(page, last - 1, "average_kw").click()
    page.keyboard.type("1.25", delay=90)
    page.get_by_role("button", name="Save and run").dblclick()
    expect(page).to_have_url(re.compile("run=1"))
    assert len(list_runs(Database())) == len(list_saved(Database())) == 1
    typed = [(row.id, row.node, row.customers, row.average_kw) for row in read_system(Database(), 1).scenario.loads]
    assert typed[-2:] == [("Mill", node, 12, 1.25), ("Pier", node, 1200, 3.75)]


def test_a_plan_is_saved_once_and_stays_in_hand_and_a_half_typed_form_outlives_it(page, address):
    page.goto(f"{address}/planning?case=meg-example-1")
    page.get_by_label("Number of switches").fill("1.5")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Number of switches")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Values, with spaces between").fill("4 5 6")
    page.get_by_label("Number of switches").fill("2")
    page.keyboard.press("Enter")
    check = page.get_by_role("button", name="Check by simulation")
    expect(check).to_be_visible()
    expect(page.get_by_label("Values, with spaces between")).to_have_value("4 5 6")
    settle(page)
    check.evaluate("async (button) => { button.click(); await new Promise(requestAnimationFrame); button.click(); }")
    expect(page).to_have_url(re.compile("run=1"))
    expect(page.locator("#in-hand-case")).to_contain_text("as planned")
    follow(page, "Compare")
    expect(page.locator("#compare-first")).to_contain_text("Mobile generator example 1, as planned")
    assert len(list_runs(Database())) == len(list_saved(Database())) == 1
