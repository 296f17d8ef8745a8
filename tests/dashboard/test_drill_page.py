import json

from playwright.sync_api import expect

from tests.dashboard.browsing import press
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
        page.reload()
        expect(page.locator("h1")).to_have_text(finding)
        expect(page.locator("#moment-text")).to_contain_text("15 Jan 17:20: a1 fails. Customers without supply: 4.")
        press(page, "Remove: 17:20: a1 fails, and takes 2.5 h to repair")
        expect(page.locator("h1")).to_contain_text("Script a day")
