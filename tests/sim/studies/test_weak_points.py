import pytest

from dashboard.pages.weak_points import _sentence
from sim.analytic.formulas import failure_events
from sim.model.validation import validate
from sim.studies.weak_points import weak_points
from tests.networks import bundled, changed, one_line, star
from tests.playing import formulas


def points_of(document, load=None):
    system = validate(document)
    return weak_points(system, failure_events(system), load)


@pytest.mark.parametrize("load", [None, 0])
def test_a_reclosed_fault_is_momentary_and_not_sustained(load):
    document = changed(one_line(2, 4, {"temporary_per_year": 5}), "devices", "CB", kind="recloser")
    counts = [(p["sustained_frequency"], p["momentary_frequency"], p["frequency"]) for p in points_of(document, load)]
    assert counts == [(2, 0, 2), (0, 5, 5)]


def test_the_columns_add_up_to_the_indices():
    document = bundled("storm-city")
    points, indices = points_of(document), formulas(document)["system"]
    for column, key in {
        "sustained_frequency": "saifi",
        "momentary_frequency": "maifi",
        "duration_hours": "saidi",
    }.items():
        assert sum(point[column] for point in points) == pytest.approx(indices[key])


def test_equals_are_named_as_a_tie():
    assert _sentence(points_of(star(2, 1, 4)), None) == "2 failures tie for the worst, each with 50% of SAIDI: L1, L2."
    unequal = changed(star(2, 1, 4), "branches", "L2", repair_hours=12)
    assert _sentence(points_of(unequal), None) == "The worst failure is L2: it causes 75% of SAIDI."
