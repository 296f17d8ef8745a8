"""An engineer picks an outage, sees its violations, and cures them."""

from playwright.sync_api import expect

from tests.dashboard.browsing import follow


def test_an_outage_is_shown_and_remedied(page, address, monkeypatch):
    monkeypatch.setattr("dashboard.pages.contingencies._MOST_ROWS", 20)
    page.goto(f"{address}/contingencies?case=ieee-30&rank=reactive")
    page.get_by_role("gridcell", name="2-5", exact=True).first.click()
    detail = page.locator("#outage-detail")
    expect(detail).to_contain_text("Without 2-5")
    expect(detail).to_contain_text("76.2")  # Santos, Daher and Nazari (2013), figure 22.
    expect(page.locator("#outage-diagram")).to_contain_text("Generator violation")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    assert len(download.value.path().read_text().splitlines()) > 1 + 41  # The headings, and the case's branches.
    page.reload()
    expect(detail).to_contain_text("Without 2-5")

    page.get_by_label("Node", exact=True).first.fill("5")
    page.get_by_label("Size (Mvar)").fill("40,0")
    page.get_by_role("button", name="Add a capacitor bank").click()
    expect(page.locator("h1")).to_contain_text("With the remedies")
    expect(page.get_by_role("listitem").filter(has_text="Mvar at node 5")).to_be_visible()

    follow(page, "Power flow")
    expect(page.locator("h1")).to_contain_text("17.6 MW")
