"""What must hold on all pages alike, in a real browser."""

import json
import re

from openpyxl import load_workbook
from playwright.sync_api import expect

import gridclock
from dashboard.app import PAGES
from tests.dashboard.browsing import press, serious_violations, settle
from tests.networks import two_feeders

ODD = '<a href="/x">%{x}</a><img src=x onerror=alert(1)> **b** [c](/x) {name}'


def oddly_named():
    """It has the data for the electrical studies too."""
    document = two_feeders(name=f"={ODD}", description=ODD, costs={"currency": ODD}, defaults={"damage_per_kwh": 1})
    for row in (*document["branches"], *document["sources"]):
        row |= {"r_pu": 0.1, "x_pu": 0.3, "r0_pu": 0.3, "x0_pu": 0.9}
    for row in document["branches"]:
        row |= {"share_lg": 0.9, "share_lll": 0.1}
    document |= {"crews": [{"id": "CREW"}], "limits": [{"id": "LIMIT", "index": "saidi", "limit": 5}]}
    names = r'"(A\d|a\d|F|f|CBA|CREW|LIMIT)"'
    return re.sub(names, lambda name: json.dumps(f"={name[1]}{ODD}"), json.dumps(document))


def test_every_page_is_accessible_fits_a_tablet_and_shows_names_as_text(page, site, tmp_path):
    (file := tmp_path / "odd.json").write_text(oddly_named())
    gridclock.simulate(file, years=20, workers=1)
    page.set_viewport_size({"width": 820, "height": 1100})
    faults = {}
    with site.serving(page, file) as address:
        page.goto(f"{address}/runs")
        page.locator("#pages summary").first.wait_for()
        page.keyboard.press("Tab")
        expect(page.get_by_role("button", name="Skip to the page")).to_be_focused()
        for path in reversed(PAGES):
            page.locator("#pages details", has=page.locator(f"a[href^='/{path}?']")).locator("summary").press("Enter")
            page.locator("#pages").get_by_role("link", name=PAGES[path][0], exact=True).press("Enter")
            expect(page).to_have_title(f"{PAGES[path][0]} · gridclock")
            settle(page)
            names = page.locator("main").inner_text() + "".join(
                field.input_value() for field in page.locator("#edit-name").all()
            )
            faults[path] = [
                *serious_violations(page),
                *["the name is missing"] * (ODD not in names),
                *["a name became markup"] * page.locator("main img, main svg a, main a[href='/x']").count(),
                *["too wide"] * page.evaluate("document.documentElement.scrollWidth > innerWidth"),
                *page.locator("#problem p").all_inner_texts(),
            ]
        for suffix in ("csv", "xlsx"):
            with page.expect_download() as download:
                press(page, f"Download {suffix.upper()}")
            download.value.save_as(tmp_path / f"loads.{suffix}")
    assert {path: found for path, found in faults.items() if found} == {}
    assert "\n\"'=A1<a href" in (tmp_path / "loads.csv").read_text()
    first = load_workbook(tmp_path / "loads.xlsx").active["A2"]
    assert (first.value, first.data_type) == (f"=A1{ODD}", "s")
