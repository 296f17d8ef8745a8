from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.model.topology.areas import heaviest_area
from sim.model.validation import validate
from tests.networks import bundled, changed, random_network
from tests.playing import formulas

TABLE_3_17 = {
    (1, 2, 3, 5, 7, 8, 9, 11): ([12, 13], 750),
    (15, 17, 19, 21): ([18], 310),
    (22, 31, 32): ([33, 34, 35], 360),
    (23, 25, 26, 28, 30): ([24], 610),
    (36, 38, 43, 45, 47, 49): ([39, 41, 42], 760),
    (33, 35): ([34], 50),
    (39, 41): ([40], 450),
}


def pea_with(capacity_kw, setup_hours=0.6):
    return formulas(
        bundled("pea-51") | {"mobile_generators": [{"id": "G", "capacity_kw": capacity_kw, "setup_hours": setup_hours}]}
    )


@pytest.mark.parametrize(("case", "parking"), [("meg-example-1", [1.7143, 0.5714]), ("meg-example-2", [2, 0.4])])
def test_parking_places_are_rodriguess(case, parking):
    assert formulas(bundled(case))["mobile_generators"]["MEG1"]["parking_km"] == pytest.approx(parking, abs=5e-5)


def test_pea_51_gives_the_areas_of_table_3_17():
    found = {
        fault: (call["loads"], call["kw"])
        for fault, call in pea_with(1000)["mobile_generators"]["G"]["call_outs"].items()
    }
    assert found == {
        f"S{fault}": ([f"LP{n}" for n in nodes], kw) for faults, (nodes, kw) in TABLE_3_17.items() for fault in faults
    }


@pytest.mark.parametrize(("kw", "saidi"), [(600, 7.04), (1000, 7.00), (1200, 6.91), (1400, 6.79), (1800, 6.66)])
def test_pea_51_by_capacity(kw, saidi):
    assert round(pea_with(kw)["system"]["saidi"], 2) == saidi


def test_a_generator_that_comes_after_the_repair_changes_nothing():
    assert pea_with(1000, 2.5)["system"]["saidi"] == pytest.approx(7.53649, abs=5e-6)


def test_a_second_generator_takes_what_the_first_leaves_from_its_own_depot():
    document = changed(bundled("meg-example-1"), "mobile_generators", "MEG1", depot="N3")
    document["mobile_generators"].append(
        {"id": "small", "capacity_kw": 250, "speed_kmh": 2, "setup_hours": 0, "depot": "N1"}
    )
    call = formulas(document)["mobile_generators"]["small"]["call_outs"]["S2"]
    assert (call["node"], call["hours"]) == ("N4", pytest.approx(5**0.5 / 2))


@given(st.integers(0, 10**6), st.lists(st.integers(0, 9), min_size=9, max_size=9), st.integers(1, 30))
def test_the_chosen_area_is_the_heaviest_connected_one(seed, loads, capacity):
    network = validate(random_network(seed, ties=0)).network
    kw = dict(zip(list(network.depth)[2:], loads, strict=False))

    def connected(zones):
        return sum(other in zones for zone in zones for _, other in network.closed[zone]) == 2 * (len(zones) - 1)

    sets = (zone_set for size in range(1, len(kw) + 1) for zone_set in combinations(kw, size) if connected(zone_set))
    best = max((total for zone_set in sets if (total := sum(kw[zone] for zone in zone_set)) <= capacity), default=0)
    area = heaviest_area(network, kw, capacity)
    assert sum(kw[zone] for zone in area) == best
    assert not area or connected(area)
