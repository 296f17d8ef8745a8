"""The Adequacy page, and shortfalls on the Timeline."""

import json

from playwright.sync_api import expect

import gridclock
from dashboard.figures.timeline import timeline
from tests.playing import Scripted
from tests.supplying import busbar, demand, unit


def test_an_engineer_sees_when_and_where_five_bus_is_short(page, address):
    page.goto(f"{address}/adequacy?case=five-bus")
    expect(page.locator("h1")).to_contain_text("By the formulas, supply falls short")
    expect(page.locator(".ag-row", has_text="7: 80.0 of 60.0")).to_contain_text("42.7")

    run = gridclock.simulate("five-bus", years=30, workers=1)
    page.reload()
    expect(page.locator("h1")).to_contain_text("Supply falls short")
    expect(page.locator("#binding .ytick", has_text="7 (5 to 4)")).to_be_visible()
    expect(page.locator("#risk-by-load .ytick")).to_have_text(["LP2", "LP5"])
    expect(page.locator("#risk-by-hour .hm image")).to_be_attached()
    drawn = page.evaluate("JSON.stringify(document.querySelector('#risk-by-hour .js-plotly-plot').data[0].z)")
    assert json.loads(drawn) == run["by_month_and_hour"]["eens_mwh"]


def test_the_timeline_draws_capacity_shortfalls_and_charge():
    battery = {"id": "store", "node": "A", "capacity_mw": 1, "energy_mwh": 2}
    curves = [{"id": "year", "monthly": [1] * 11 + [2]}]
    played = Scripted(busbar([unit("G", 10)], [demand("town", 13, curve="year")], curves=curves, batteries=[battery]))
    traces = {trace.name: trace for trace in timeline(played.system, played.history, (0, 8760), None).data}
    peaks = [round(max(traces[name].y), 6) for name in ("Demand", "Available capacity", "Shortfall", "store")]
    assert peaks == [13, 10, 3, 2]
