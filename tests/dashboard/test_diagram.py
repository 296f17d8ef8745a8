import numpy as np
import pytest

from dashboard.figures.diagram import Diagram
from dashboard.figures.snapshot_map import SnapshotMap, changing_places
from dashboard.figures.timeline import timeline
from dashboard.layout.schematic import schematic
from sim.model.validation import validate
from sim.results.timeline.snapshot import snapshot_at
from sim.results.timeline.vehicles import Vehicle
from tests.networks import branch, changed, device, load, scenario, two_feeders
from tests.playing import Scripted
from tests.sim.engine.test_generators import spurs


def surveyed(route=(-52, -28, -51.98, -28, -51.98, -28.02), **more):
    """One line, which runs east and then south."""
    return scenario(
        [branch("L", "S", "A", failures_per_year=1, repair_hours=2, route=list(route))],
        [device("CB", "breaker", "L", "S")],
        [load("A")],
        nodes=[{"id": "S", "lon": -52, "lat": -28}, {"id": "A", "lon": -51.98, "lat": -28.02}],
        **more,
    )


def diagram(document):
    system = validate(document)
    return Diagram(system.scenario, schematic(system))


@pytest.mark.parametrize("route", [(-52, -28, -51.98, -28, -51.98, -28.02), (-51.98, -28.02, -51.98, -28, -52, -28)])
def test_a_line_follows_its_route_from_either_end(route):
    drawn = schematic(validate(surveyed(route)))
    start, end = drawn.nodes["S"], drawn.nodes["A"]
    corners = list(dict.fromkeys((round(x, 6) + 0, round(y, 6)) for x, y in drawn.branches["L"]))
    assert np.array(corners) == pytest.approx(np.array([start, (end[0], start[1]), end]), abs=1e-5)


def test_loads_take_any_value_and_doubts_are_marked():
    doubts = [{"id": "1", "description": "<odd>", "lon": -51.98, "lat": -28.02}, {"id": "2", "description": "No place"}]
    traces = {
        t.name: t
        for t in diagram(surveyed(doubtful_places=doubts)).by_load("DIC", np.array([-3.0]), middle=0, doubts=True).data
    }
    loads, marks = traces["Load"], traces["Doubtful place"]
    assert (loads.marker.cmin, loads.marker.cmax, list(loads.customdata)) == (-3, 3, ["A"])
    assert [*marks.x, *marks.y] == pytest.approx([*loads.x, *loads.y])
    assert "&lt;odd&gt;" in marks.hovertext[0]
    traces = {trace.name: trace for trace in diagram(surveyed()).by_load("DIC", np.array([np.nan])).data}
    assert (len(traces["No value"].x), len(traces["Load"].x)) == (1, 0)


def test_a_sectionaliser_has_its_symbol():
    document = changed(
        changed(two_feeders(), "devices", "SW2", kind="sectionaliser"), "devices", "CBA", kind="recloser"
    )
    [trace] = (trace for trace in diagram(document).lit(set(), set(), set()).data if trace.name == "Sectionaliser")
    assert list(trace.hovertext) == ["Sectionaliser SW2"]


@pytest.mark.parametrize("template", ["tiles.test/{z}/{x}/{y}", "https://{s}.tiles.test/{z}/{x}/{y}", "/tiles/{z}"])
def test_a_faulty_tile_address_is_named_and_not_used(template, monkeypatch):
    monkeypatch.setenv("GRIDCLOCK_TILES", template)
    streets = diagram(surveyed()).lit(set(), set(), set()).layout.meta["streets"]
    assert "GRIDCLOCK_TILES" in streets["note"]
    assert "template" not in streets


def test_vehicles_at_one_depot_stand_apart():
    year = Scripted(spurs())
    vehicles = [Vehicle("crews", f"C{n}", (0, 0), "") for n in range(7)] + [
        Vehicle("mobile_generators", "G", (0, 0), "")
    ]
    drawn = SnapshotMap(year.system.scenario, schematic(year.system))
    traces = drawn.changing(snapshot_at(year.system.scenario, year.history, 0), vehicles, None)
    spots = [spot for t in traces if t.marker.standoff for spot in zip(t.marker.angle, t.marker.standoff, strict=True)]
    assert len(set(spots)) == 8


def test_a_map_that_is_patched_equals_one_drawn_afresh():
    year = Scripted(two_feeders(), ("a2", 10, 5))
    drawn = SnapshotMap(year.system.scenario, schematic(year.system))
    calm, dark = (snapshot_at(year.system.scenario, year.history, hours) for hours in (0, 12))
    patched, changing = list(drawn.whole(calm, (), drawn.changing(calm, [], None)).data), drawn.changing(dark, [], None)
    for place, trace in zip(changing_places(len(patched), len(changing)), changing, strict=True):
        patched[place] = trace
    assert list(map(repr, patched)) == list(map(repr, drawn.whole(dark, (), changing).data))


def test_a_generator_is_shown_driving_home_and_refuelling():
    year = Scripted(spurs({"capacity_kw": 1000, "fuel_hours": 2, "refuel_hours": 3}), ("a", 10, 6))
    bars = {t.name: t.x[0] / 3.6e6 for t in timeline(year.system, year.history, (9, 20), None).data if t.type == "bar"}
    assert [bars[name] for name in ("supplying", "driving home", "refuelling")] == pytest.approx([2, 1, 3])
