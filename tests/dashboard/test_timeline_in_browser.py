"""The Timeline, the diagram and Drills, with a mouse and a slow computer."""

import csv
import json
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

import gridclock
from tests.dashboard.browsing import press, serious_violations, settle
from tests.dashboard.test_diagram import surveyed
from tests.networks import two_feeders


def slowed(page):
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 3})


def downloaded(page, card):
    with page.expect_download() as download:
        page.locator(".card", has_text=card).get_by_role("button", name="Download CSV").click()
    rows = list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    return download.value.suggested_filename, rows


def test_in_a_gale_every_panel_follows_one_clock(page, address):
    gridclock.simulate("storm-city", years=10, workers=1)
    page.goto(f"{address}/timeline?run=1")
    expect(page.locator("#episode-story")).to_contain_text(re.compile(r"Gale, from .* faults\. .* waiting for"))
    settle(page)
    assert serious_violations(page) == []
    expect(page.locator('.table:has(#log-row) .ag-row[aria-selected="true"]')).to_have_count(1)
    slowed(page)
    time, sentence = page.locator("#clock-time"), page.locator("#moment-text")

    bar = page.locator("#timeline .subplot.xy4 .barlayer .trace").last.locator(".point").first.bounding_box()
    x, y = bar["x"] + 2, bar["y"] + bar["height"] / 2
    page.mouse.move(x, y)
    name = page.locator("#timeline .hovertext tspan").first.text_content()
    page.mouse.click(x, y)
    expect(sentence).to_contain_text(f"{name} fails")
    expect(page.locator("#timeline .textpoint", has_text=name).first).to_be_visible()
    expect(page.locator("#map .labels text", has_text=name)).to_be_visible()
    expect(page.locator('.choosing .ag-row[aria-selected="true"]', has_text=f"{name} fails")).to_contain_text(
        time.inner_text()
    )
    assert abs(page.locator("#timeline .cursor").bounding_box()["x"] - bar["x"]) < 3

    before = time.inner_text()
    press(page, "Play")
    expect(time).not_to_have_text(before)
    press(page, "Pause")
    settle(page)
    shown = sentence.inner_text()
    assert shown.startswith(time.inner_text())
    dark = downloaded(page, "Who is without supply")[1]
    assert shown.endswith(f" {sum(int(row[-1]) for row in dark[1:]):,}.")
    page.reload()
    expect(sentence).to_have_text(shown)
    settle(page)

    ranking = page.locator(".card", has_text="the worst first")
    ranking.locator('.ag-row[row-id="1"]').first.click()
    begins = ranking.locator('.ag-row[row-id="1"] [col-id="c2"]').inner_text()
    expect(page.locator("#episode-story")).to_contain_text(begins)
    expect(page.locator("#episode")).to_contain_text(begins)
    ranking.get_by_text("Customer-hours").click()
    expect(ranking.locator('[aria-sort="ascending"]')).to_be_visible()
    file, rows = downloaded(page, "the worst first")
    assert re.fullmatch(r"Storm-City-invented-run-1-year-\d+-events\.csv", file)
    assert (rows[-2][0], rows[-2][2]) == ("2", begins)

    page.locator("#any-year").fill("1.5")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("years 1 to 10")
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("document.querySelector('main').scrollWidth <= innerWidth")


def test_the_whole_network_names_its_feeders_and_a_search_finds_the_rest(page, address):
    page.goto(f"{address}/drills?case=storm-city")
    settle(page)
    labels, search = page.locator("#drill-network .labels text"), page.get_by_label("Find a node, device or load")
    feeders = {"Hill", "Centre", "Harbour", "Market", "Forest", "Beach"}
    assert set(labels.all_text_contents()) == {"West substation", "East substation", *feeders}
    search.fill("nowhere")
    search.press("Enter")
    expect(page.locator(".diagram-search")).to_contain_text("Nothing found")
    search.fill("hi7n2")
    search.press("Enter")
    expect(labels.first).to_have_text("HI7N2")
    expect(labels.nth(12)).to_be_attached()
    expect(page.locator("#drill-network .found")).to_be_attached()


def test_a_drill_keeps_its_date_and_takes_a_double_click_once(page, site, tmp_path):
    (file := tmp_path / "town.json").write_text(json.dumps(two_feeders(name="Town")))
    with site.serving(page, file) as address:
        page.goto(f"{address}/drills")
        settle(page)
        slowed(page)
        page.get_by_label("Day", exact=True).fill("3")
        page.get_by_label("Month").fill("7")
        page.get_by_label("Lasts (h)").first.fill("6")
        expect(page.locator("#drill-other-date")).to_be_visible()
        page.get_by_role("button", name="Add the fault").dblclick()
        expect(page.locator("#moment-text")).to_contain_text("3 Jul 17:20: a1 fails")
        settle(page)
        press(page, "Add the fault")
        settle(page)
        expect(page.locator(".script li")).to_have_count(1)
        expect(page.locator("#drill-other-date")).to_be_hidden()
        page.get_by_label("Lasts (h)").first.press("Enter")
        expect(page.locator(".script")).to_contain_text("lasts 6 h")
        settle(page)
        press(page, "Next")
        expect(page.locator("#clock-time")).to_have_text("3 Jul 18:20")
        page.reload()
        expect(page.locator("#clock-time")).to_have_text("3 Jul 18:20")


@pytest.fixture
def tile_server():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_street_tiles_lie_under_the_places_that_they_show(page, site, tmp_path, monkeypatch, tile_server):
    monkeypatch.setenv("GRIDCLOCK_TILES", tile_server + "/{z}/{x}/{y}")
    monkeypatch.setenv("GRIDCLOCK_TILES_CREDIT", "<b>Our streets</b>")
    (file := tmp_path / "town.json").write_text(json.dumps(surveyed()))
    with site.serving(page, file) as address:
        page.goto(f"{address}/drills")
        settle(page)
        expect(page.locator(".streets-note")).to_have_text("<b>Our streets</b>")
        zoom = int(page.locator(".streets image").first.get_attribute("data-tile").split("/")[0])
        # Web Mercator, for the load at 28.02 S, 51.98 W.
        x = (180 - 51.98) / 360 * 2**zoom
        y = (1 - math.log(math.tan(math.pi / 4 + math.radians(-28.02) / 2)) / math.pi) / 2 * 2**zoom
        tile = page.locator(f'.streets image[href="{tile_server}/{zoom}/{int(x)}/{int(y)}"]').bounding_box()
        load = page.locator("#drill-network .scatterlayer .trace").last.locator(".point").bounding_box()
        for start, size, share in (("x", "width", x % 1), ("y", "height", y % 1)):
            assert load[start] + load[size] / 2 == pytest.approx(tile[start] + share * tile[size], abs=1.5)
    page.problems[:] = [problem for problem in page.problems if not problem.startswith(tile_server)]
