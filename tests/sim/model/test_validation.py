import pytest

from sim.model.problems import InputError
from sim.model.validation import validate
from tests.networks import branch, changed, device, load, two_feeders

WEATHER = {"normal_hours": 200, "adverse_hours": 2}


def edited(table, name=None, **fields):
    return changed(two_feeders(), table, name, **fields)


def plus(table, row):
    document = two_feeders()
    document[table].append(row)
    return document


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (two_feeders(brnches=[]), "unknown table or setting 'brnches'. Did you mean 'branches'"),
        (two_feeders(format=2), "reads format 1"),
        (
            two_feeders(defaults={"switching_hour": 1}),
            "defaults: unknown field 'switching_hour'. Did you mean 'switching_hours'",
        ),
        (plus("branches", branch("a1", "S", "X")), "branches, row 'a1': the id is repeated"),
        (plus("branches", {"from": "S", "to": "X"}), "row '#7': id is missing"),
        (edited("branches", "a1", to="S"), "both ends are 'S'"),
        (edited("branches", "a1", type="lin"), "type 'lin' is not in types"),
        (edited("branches", "a1", repair_hours=None), "repair_hours is missing"),
        (edited("branches", "a1", failures_per_km_year=1), "length_km is missing"),
        (edited("branches", "a1", repair_distribution="gamma"), "repair_sd_hours is missing"),
        (edited("branches", "a1", repair_distribution="lognorm"), "Did you mean 'lognormal'"),
        (edited("branches", "a1", share_lg=0.7, share_ll=0.2), "add up to 0.9"),
        (edited("branches", "a1", adverse_fraction=50), "must be at most 1"),
        (edited("branches", "a1", maintenance_per_year=1), "maintenance_hours is missing"),
        (edited("branches", "a1", weibull_shape=2, weibull_scale_years=30), "ageing.horizon_years"),
        (edited("devices", "FU", branch="ff"), "branch 'ff' is not in branches. Did you mean 'f'"),
        (edited("devices", "FU", at="A3"), "at 'A3' is not an end of branch 'f', which joins 'A1' and 'F'"),
        (edited("devices", "FU", capacity_kw=5), "only to a normally open device"),
        (edited("devices", "CBA", fuse_saving=True), "needs automatic reclosing"),
        (
            edited("devices", "SW3", normally_open=True),
            "loads, row 'A3': no source can reach node 'A3' while the normally open",
        ),
        (edited("loads", "F", average_mw=1), "both in kW and in MW"),
        (edited("loads", "F", average_kw=None, peak_kw=5), "average_kw is missing"),
        (edited("loads", "F", curve="c"), "curve 'c' is not in curves"),
        (edited("loads", "F", customers=1.5), "whole number"),
        (plus("loads", load("nowhere")), "node 'nowhere' is not in any branch"),
        (two_feeders(sources=[]), "no sources"),
        (two_feeders(types=[{"id": "t", "repair_hours": -1}]), "types, row 't': repair_hours is '-1'"),
        (two_feeders(curves=[{"id": "c", "hourly": [1] * 25}]), "25 values"),
        (
            two_feeders(curves=[{"id": "c", "weekly": [1] * 52}, {"id": "d", "hourly": [1] * 8760}]),
            "same length of year",
        ),
        (two_feeders(crews=[{"id": "c", "depot": "S", "speed_kmh": 30}]), "need the positions of"),
        (two_feeders(storms=[{"id": "s", "per_year": 1, "mean_hours": 5}]), "need the weather settings"),
        (two_feeders(weather=WEATHER | {"monthly_factors": [1]}), "12 values"),
        (
            two_feeders(limits=[{"id": "l", "index": "saidi", "limit": 1, "feeder": "a2"}]),
            "feeder 'a2' is not one of 'a1', 'b1'",
        ),
        (two_feeders(common_modes=[{"id": "c", "components": ["a1", "zz"]}]), "components 'zz' is not a branch"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(document, message):
    with pytest.raises(InputError, match=message):
        validate(document)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (edited("branches", "a1", adverse_fraction=0.5), "no effect without weather"),
        (edited("branches", "a1", repair_sd_hours=1), "no effect on exponential"),
        (edited("branches", "a1", maintenance_per_year=1, maintenance_hours=8), "never done"),
        (edited("devices", "SW2", stuck_probability=0.1), "a switch never trips"),
        (edited("loads", "F", damage_per_kwh=2), "have no damage cost"),
        (edited("loads", "F", customers=None), "1 is assumed"),
        (two_feeders() | {"defaults": {}}, "1 hour is assumed"),
        (two_feeders(weather=WEATHER), "storms raise no failure rate"),
        (two_feeders(curves=[{"id": "c", "hourly": [1] * 24}]), "no load or sector uses 'c'"),
        (plus("branches", branch("stray", "X", "Y")), "no source can reach 'stray'"),
        (plus("branches", branch("loop", "A3", "a 1")), "lead nowhere: 'a 1 ≠ A1'"),
        (edited("loads", "F", customers="2.000"), "customers '2.000' is read as 2."),
        (plus("branches", branch("bypass", "A1", "A2")), "bypasses 'SW2'"),
        (edited("sources", "grid S", capacity_kw=100), "never shed for overload"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_nothing_is_ignored_in_silence(document, message):
    assert message in " ".join(validate(document).warnings)


def test_one_mistake_is_reported_once():
    with pytest.raises(InputError) as raised:
        validate(edited("branches", "a1", repair_hours="soon"))
    assert str(raised.value) == "branches, row 'a1': repair_hours is 'soon', but must be a number."


def test_a_row_takes_from_its_type_only_what_it_leaves_blank_and_rates_add():
    document = edited("branches", "a1", type="t", length_km=3, failures_per_year=0.5, repair_hours=None)
    document["types"] = [{"id": "t", "failures_per_km_year": 0.1, "failures_per_year": 9, "repair_hours": 7}]
    component = validate(document).components[0]
    assert (component.failures_per_year, component.repair_hours) == (pytest.approx(0.8), 7)


def test_components_of_different_tables_may_share_an_id():
    document = plus("devices", device("a1", "switch", "a1", "A1", failures_per_year=1, repair_hours=1))
    assert {"branch a1", "device a1"} <= {component.name for component in validate(document).components}


def test_a_tie_whose_end_is_mistyped_is_pointed_out():
    document = plus("branches", branch("new", "A3", "B9"))
    assert not any("B9" in warning for warning in validate(document).warnings)
    document["devices"].append(device("T", "switch", "new", "A3", normally_open=True))
    assert "far end of these ties: 'new → B9'" in " ".join(validate(document).warnings)


@pytest.mark.parametrize("cell", [{"kind": "fuse"}, {"customers": 3}, {"repair_hours": "soon"}])
def test_a_type_that_does_not_suit_its_rows_is_reported_once(cell):
    document = two_feeders(types=[{"id": "t", **cell}])
    document["branches"] = [row | {"type": "t"} for row in document["branches"]]
    with pytest.raises(InputError) as raised:
        validate(document)
    assert [(problem.table, problem.row, problem.field) for problem in raised.value.problems] == [("types", "t", *cell)]
