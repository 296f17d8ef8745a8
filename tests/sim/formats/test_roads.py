import json

import pytest

import gridclock
from sim.formats.cases import open_case
from sim.model.validation import validate
from tests.networks import bundled, changed, one_line

KM = 1 / 111.195


def line(*points, **tags):
    return {
        "type": "Feature",
        "properties": tags,
        "geometry": {"type": "LineString", "coordinates": [[x * KM, y * KM] for x, y in points]},
    }


@pytest.fixture
def town(tmp_path):
    def opened(*features):
        nodes = [{"id": "S", "lon": 0, "lat": 0}, {"id": "A", "lon": 6 * KM, "lat": 0}]
        crews = [{"id": "c", "depot": "S", "speed_kmh": 100}]
        (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        (tmp_path / "town.json").write_text(
            json.dumps(one_line(nodes=nodes, crews=crews, road_map={"file": "map.geojson", "speed_kmh": 10}))
        )
        return open_case(tmp_path / "town.json")

    return opened


def test_an_openstreetmap_export(town):
    system = town(
        line((6, 0), (3, 0), (0, 0), oneway="-1", maxspeed="30 mph"),
        line((0, 0), (3, 4), (6, 0), maxspeed="BR:urban"),
        line((0, 0), (6, 0), highway="footway"),
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [0, 0]}},
    )
    for opened in (system, validate(json.loads(json.dumps(system.document)))):
        there, back = (opened.roads.hours(opened.positions[a], opened.positions[b], 100, 0) for a, b in ("SA", "AS"))
        assert (there, back) == pytest.approx((6 / 48.28, 10 / 10), rel=1e-3)
    assert "2 features" in system.warnings[0]


@pytest.mark.parametrize("tags", [{"highway": "motorway"}, {"junction": "roundabout", "oneway": None, "traffic": None}])
def test_some_roads_are_one_way_without_saying_so(town, tags):
    system = town(line((0, 0), (6, 0), **tags), line((0, 0), (3, 4), (6, 0)))
    there, back = (system.roads.hours(system.positions[a], system.positions[b], 100, 0) for a, b in ("SA", "AS"))
    assert (there, back) == pytest.approx((0.6, 1), rel=1e-3)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([line((0, 0), (6, 0), oneway="yes")], "'A' are unreachable: no road leads there from 'S' and back"),
        ([line((0, 9), (6, 0))], "'S' is off the roads: 6.0 km"),
        ([line((0, 0), (2, 0))], "'A' lie more than"),
        ([line((0, 0), (500_000, 0))], "feature 1.*not longitude and latitude"),
        ([{"geometry": {"type": "LineString", "coordinates": [1, 2]}}], "feature 1"),
        ([], "holds no lines"),
    ],
)
def test_bad_maps_get_a_clear_message(town, features, message):
    with pytest.raises(gridclock.InputError, match=message):
        town(*features)


def test_missing_coordinates_are_named():
    with pytest.raises(gridclock.InputError, match="generators that drive need the positions of 'N7'"):
        validate(changed(bundled("meg-example-1"), "nodes", "N7", x_km=None, y_km=None))
