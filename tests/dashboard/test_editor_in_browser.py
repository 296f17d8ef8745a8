import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from sim.model.validation import validate
from store.database import Database
from store.saved import list_saved, read_saved_system, save_scenario
from tests.dashboard.browsing import answered, cell, follow, press, settle, type_in
from tests.networks import one_line


def paste(page, text):
    answered(page)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def open_table(page, name):
    page.locator("#edit-tables").get_by_role("button", name=re.compile(f"^{name}")).click()
    expect(page.locator("#edit-table-name")).to_have_text(name)


def test_a_network_is_built_from_nothing_and_no_save_is_overwritten(page, address, tmp_path):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    sentence = page.locator("h1")
    page.goto(f"{address}/edit?new=1")
    expect(sentence).to_contain_text("Start with a source")
    answered(page)
    press(page, "Add a row")
    expect(cell(page, 0, "node")).to_have_class(re.compile("mistaken"))
    type_in(page, cell(page, 0, "node"), "S")

    open_table(page, "Branches")
    paste(page, "Name\tFrom node\tTo node\tFailures per year\tRepair time (h)\nL1\tS\tA\t0,5\t4\nL2\tA\tB\t1\t4\n")
    expect(cell(page, 0, "failures_per_year")).to_have_text("0.5")
    open_table(page, "Loads")
    press(page, "Add a row")
    settle(page)
    paste(page, "=A\tA\t10\t100\nB\tB\t10\t100")
    expect(sentence).to_contain_text("for 6.00 hours")  # Both loads wait 4 h for each of 1.5 failures.

    type_in(page, cell(page, 1, "customers"), "-3")
    expect(cell(page, 1, "customers")).to_have_class(re.compile("mistaken"))
    expect(page.locator("#edit-problems")).to_contain_text("“Customers” is '-3', but must be at least 0.")
    press(page, "Save")
    expect(page.locator("#problem")).to_contain_text("First fix the problems")
    page.keyboard.press("Control+Z")
    expect(cell(page, 1, "customers")).to_have_text("10")
    page.keyboard.press("Control+Y")
    expect(cell(page, 1, "customers")).to_have_text("-3")
    press(page, "Undo")
    expect(page.locator(".mistaken")).to_have_count(0)

    settle(page)
    page.locator("#edit-branch").click()
    page.get_by_role("option", name="L2").click()
    press(page, "Add a fuse")
    expect(sentence).to_contain_text("for 4.00 hours")  # A is spared the 4 h of L2.
    page.get_by_label("Repair times", exact=True).fill("-50")
    page.keyboard.press("Enter")
    expect(sentence).to_contain_text("for 2.00 hours")
    page.reload()
    expect(sentence).to_contain_text("for 2.00 hours")
    expect(cell(page, 0, "id")).to_have_text("=A")
    with page.expect_download() as download:
        press(page, "Download XLSX")
    download.value.save_as(tmp_path / "loads.xlsx")
    first = load_workbook(tmp_path / "loads.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in first[:3]] == [("=A", "s"), ("A", "s"), (10, "n")]

    page.locator("#edit-name").fill("Mine")
    press(page, "Save")
    expect(page.locator("#edit-status")).to_have_text("Saved as version 1")
    database = Database()
    save_scenario(database, validate(one_line(name="From another tab")), "saved-1-v1")
    cell(page, 1, "id").locator("xpath=..").locator("input[type=checkbox]").check()
    press(page, "Delete rows")
    expect(sentence).to_have_text("By the formulas, this cuts the time without supply by 50%.")
    press(page, "Save")
    expect(page.locator("#edit-notice")).to_contain_text("Version 2 was saved after the one that you are editing")
    assert len(list_saved(database)) == 2
    page.locator("#edit-notice").get_by_role("button", name="Save as a new scenario").click()
    expect(page).to_have_url(re.compile("saved-2-v1"))
    loads = {entry.key: len(read_saved_system(database, entry.key).scenario.loads) for entry in list_saved(database)}
    assert loads == {"saved-2-v1": 1, "saved-1-v2": 1, "saved-1-v1": 2}
    expect(page.locator("#edit-notice")).to_be_empty()
    expect(cell(page, 0, "id")).to_have_text("=A")
    settle(page)
    follow(page, "Scenarios")
    expect(page.locator(".library a.current")).to_have_text("Mine")
