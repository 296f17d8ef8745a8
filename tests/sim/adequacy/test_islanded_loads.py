"""A load that is cut off from the network, and that its island cannot carry, is interrupted."""

from pathlib import Path

import pytest
import yaml

from sim.analytic.formulas import failure_events
from sim.model.validation import validate
from sim.studies.weak_points import weak_points
from tests.networks import branch, changed, device, load, scenario
from tests.playing import Scripted, assert_near, formulas, simulated

TINY = Path(__file__).parents[2] / "faults" / "tiny-battery.yaml"


def town(**battery):
    """100 customers and 100 kW behind one line, which fails once a year for 5 hours."""
    return changed(yaml.safe_load(TINY.read_text()), "batteries", "B", **battery)


def test_a_tiny_battery_changes_neither_saidi_nor_the_payments():
    without = town() | {"batteries": []}
    before, after = simulated(without, 10), simulated(town(), 10)  # One block, and so the same faults.
    for key in ("saifi", "saidi", "longest_hours"):
        assert after["system"][key]["mean"] == pytest.approx(before["system"][key]["mean"]) != 0
    assert after["limits"]["dic"]["payment"]["mean"] == pytest.approx(before["limits"]["dic"]["payment"]["mean"]) != 0
    assert [after["system"][key]["analytical"] for key in ("saifi", "saidi")] == pytest.approx([1, 5])
    assert after["components"]["L1"]["eens_mwh"]["mean"] == pytest.approx(after["system"]["eens_mwh"]["mean"])


@pytest.mark.parametrize(("kwh", "outages"), [(200, {"A": [(102, 3)]}), (500, {})])
def test_it_starts_when_the_battery_is_empty(kwh, outages):
    year = Scripted(town(capacity_kw=100, energy_kwh=kwh), ("L1", 100, 5))
    assert year.outages == outages
    assert {row.cause for row in year.history.interruptions} <= {"L1"}


def test_it_belongs_wholly_to_the_year_in_which_it_starts():
    year = Scripted(town(), ("L1", 8758, 5))
    assert (year.counted.yearly["saidi"].tolist(), year.counted.yearly["lole_hours"].tolist()) == ([5], [2])


def test_only_the_loads_that_the_island_sheds():
    document = town() | {"batteries": [], "generators": [{"id": "G", "node": "A", "capacity_kw": 50}]}
    document["loads"].append(load("A", id="clinic", average_kw=50, priority=2))
    assert Scripted(document, ("L1", 100, 5)).outages == {"A": [(100, 5)]}
    assert {name: row["duration_hours"] for name, row in formulas(document)["loads"].items()} == pytest.approx(
        {"A": 5, "clinic": 0}
    )


def test_shedding_within_the_network_stays_out_of_saidi():
    document = changed(town(), "sources", "grid", capacity_kw=60)
    year = Scripted(document)
    assert (year.counted.yearly["saidi"].tolist(), year.counted.yearly["lole_hours"].tolist()) == ([0], [8760])


def feeder(**more):
    """A fault on the spur trips the feeder until its switch opens, and a temporary one until it is reclosed."""
    fails = {"failures_per_year": 1, "repair_hours": 6, "temporary_per_year": 2, "repair_distribution": "fixed"}
    return scenario(
        [branch("main", "S", "M", **fails), branch("spur", "M", "X", **fails), branch("drop", "M", "A")],
        [
            device("CB", "breaker", "main", "S", reclosing_hours=0.5),
            device("SW", "switch", "spur", "M"),
            device("own", "breaker", "drop", "A", reclosing_hours=0.5),
        ],
        [load("A")],
        **more,
    )


def test_the_time_before_switching_and_reclosing_counts_too():
    """Six interruptions a year: 6 hours, 1 hour, and four times half an hour. The island lacks 999 kW."""
    result = simulated(feeder(generators=[{"id": "G", "node": "A", "capacity_kw": 1}]), 600)["system"]
    for key, expected in (("saifi", 6), ("saidi", 9), ("lolf", 6), ("lole_hours", 9), ("eens_mwh", 9 * 0.999)):
        assert result[key]["analytical"] == pytest.approx(expected, rel=2e-3 if key[0] != "s" else 1e-6)
        assert_near(result[key], expected)


def test_an_island_that_is_short_only_by_day():
    curves = [{"id": "day", "hourly": [1] * 12 + [3] * 12}]  # 500 kW by night, and 1,500 by day.
    document = changed(
        feeder(generators=[{"id": "G", "node": "A", "capacity_kw": 600}], curves=curves), "loads", "A", curve="day"
    )
    result = simulated(document, 600)["system"]
    # Half of the outages start by day, and daybreak falls into 9 hours of them in every 24.
    for key, expected in (("saifi", 3 + 9 / 24), ("saidi", 4.5)):
        assert result[key]["analytical"] == pytest.approx(expected)
        assert_near(result[key], expected)


def restarting():
    """The generator trips with the feeder, and runs again once a switch has freed it, an hour after a fault."""
    return changed(feeder(generators=[{"id": "G", "node": "A", "capacity_kw": 400}]), "devices", "own", kind="switch")


def test_temporary_faults_take_nothing_from_what_is_shed_during_a_repair():
    """Dark for 1 + 1 + 4 x 0.5 hours, and then 600 kW short for the last 5 hours of the main line's repair."""
    result = formulas(restarting())["system"]
    assert [result[key] for key in ("lole_hours", "eens_mwh")] == pytest.approx([9, 4 + 5 * 0.6], rel=2e-3)


@pytest.mark.parametrize("load", [None, 0])
@pytest.mark.parametrize(
    ("document", "dark_mwh"),
    [(feeder(generators=[{"id": "G", "node": "A", "capacity_kw": 400}]), 0), (restarting(), 0.4)],
)
def test_weak_points_list_what_an_island_cannot_carry(document, dark_mwh, load):
    system = validate(document)
    found = {
        (*point["components"], *point["modes"], point["restoration"]): [
            point[key] for key in ("sustained_frequency", "duration_hours", "eens_mwh")
        ]
        for point in weak_points(system, failure_events(system, 1), load)
    }
    assert found == {
        ("main", "permanent", "repair"): pytest.approx([1, 6, 3.6 + dark_mwh]),
        ("spur", "permanent", "switching"): pytest.approx([1, 1, 0.6 + dark_mwh]),
        ("main", "temporary", "reclosing"): pytest.approx([2, 1, 0.6 + dark_mwh]),
        ("spur", "temporary", "reclosing"): pytest.approx([2, 1, 0.6 + dark_mwh]),
    }


def test_a_battery_that_the_formulas_ignore_makes_them_differ():
    """They expect 60 interruptions of 5 hours, and none comes. More years would show nothing else."""
    result = simulated(town(capacity_kw=100, energy_kwh=600), 60)
    verdicts = [result["system"][key]["verdict"] for key in ("saifi", "saidi", "lolf", "lole_hours", "eens_mwh")]
    assert (result["system"]["saidi"]["mean"], verdicts) == (0, ["differs"] * 5)
    assert result["loads"]["A"]["frequency"]["verdict"] == "differs"
    assert simulated(town(capacity_kw=100, energy_kwh=600), 10)["system"]["saidi"]["verdict"] == "undecided"


@pytest.mark.parametrize(("kind", "expected"), [("recloser", [0, 0, 2]), ("breaker", [2, 1, 0])])
def test_a_generator_does_not_delay_reclosing(kind, expected):
    """Two temporary faults a year are momentary behind a recloser, and last half an hour behind a breaker."""
    document = scenario(
        [branch("L", "S", "A", temporary_per_year=2)],
        [device("CB", kind, "L", "S", reclosing_hours=0.5)],
        [load("A")],
        generators=[{"id": "G", "node": "A", "capacity_kw": 400}],
    )
    result = simulated(document, 200)["system"]
    for key, value in zip(("saifi", "saidi", "maifi"), expected, strict=True):
        assert result[key]["analytical"] == pytest.approx(value)
        if value:
            assert_near(result[key], value)
        else:
            assert result[key]["mean"] == 0
