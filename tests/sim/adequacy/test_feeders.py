"""Generators on feeders that have ties and standby sources."""

import pytest

from tests.networks import branch, device
from tests.playing import Scripted, formulas
from tests.supplying import demand, evening, fails, out_share, unit


def tied_feeder(tie_mva, *units):
    """Two loads of 3 MW lose their line twice a year, for 10 hours. Switching takes 1."""
    line = {"r_pu": 0.01, "x_pu": 0.1, "rating_mva": 10}
    return {
        "defaults": {"switching_hours": 1},
        "sources": [{"id": "s", "node": "A"}, {"id": "t", "node": "Z"}],
        "branches": [
            branch("L", "A", "B", **line, **fails(2, 10)),
            branch("M", "B", "C", **line),
            branch("T", "C", "Z", **line | {"rating_mva": tie_mva}),
        ],
        "devices": [
            device("CB", "breaker", "L", "A"),
            device("S1", "switch", "L", "B"),
            device("S2", "switch", "M", "B"),
            device("tie", "switch", "T", "C", normally_open=True),
        ],
        "loads": [demand("b", 3, "B"), demand("c", 3, "C")],
        "generators": list(units),
    }


def one_fault(document, name="L"):
    return Scripted(document, (name, 100, 10)).counted.yearly["eens_mwh"][0]


def test_a_small_generator_does_not_keep_the_tie_from_closing():
    document = tied_feeder(40, unit("G", 1, "B"))
    assert one_fault(document) == pytest.approx(6)
    found = formulas(document)
    assert found["system"]["eens_mwh"] == pytest.approx(2 * 6)
    assert any("trips with its network" in text for text in found["warnings"])


def test_it_restarts_for_what_the_tie_cannot_take():
    restart = 1 + 1 / 60
    document = tied_feeder(4, unit("G", 1, "B"))
    assert one_fault(document) == pytest.approx(3 * 1 + 3 * restart + 2 * (10 - restart))
    found = formulas(document)["loads"]
    assert found["c"]["eens_mwh"] == pytest.approx(2 * 3)
    assert found["b"]["total_loss_mwh"] == pytest.approx(2 * 3 * restart)
    assert found["b"]["partial_loss_mwh"] == pytest.approx(8760 * out_share(2, 10) * 2 * (1 - restart / 10))


def test_what_is_left_to_the_generator_depends_on_the_load_when_the_tie_closes():
    """For 18 hours of the day each load draws 1.5 MW, and the tie takes both. For 6 it is 3 MW, and it takes one.

    With both, it and the generator lack 1 MW at the peak. Alone, the generator lacks 0.5 MW or 2 MW.
    """
    document = tied_feeder(4, unit("G", 1, "B")) | {"curves": evening(1, 2, 16, 22)}
    document["loads"] = [demand(name, 3, name.upper(), curve="day") for name in "bc"]
    document["branches"][0] |= fails(0.1, 2000)
    mw = 3 / 4 * (1 / 4 * 1) + 1 / 4 * (3 / 4 * 0.5 + 1 / 4 * 2)
    # The hour before the tie closes is 0.05% of the repair.
    assert formulas(document)["system"]["partial_loss_mwh"] == pytest.approx(8760 * out_share(0.1, 2000) * mw, 1e-3)


def test_a_small_generator_does_not_keep_a_standby_source_from_starting():
    document = {
        "defaults": {"switching_hours": 1},
        "sources": [{"id": "s", "node": "A", **fails(2, 10)}, {"id": "t", "node": "B", "standby": True}],
        "generators": [unit("G", 1, "B")],
        "branches": [branch("L", "A", "B")],
        "loads": [demand("b", 5, "B")],
    }
    assert one_fault(document, "s") == pytest.approx(5)
    assert formulas(document)["system"]["eens_mwh"] == pytest.approx(2 * 5)


def test_a_generator_that_can_carry_the_feeder_stays_on_and_says_so():
    document = tied_feeder(40, unit("G", 6, "B"))
    document["devices"][1]["kind"] = "breaker"
    assert one_fault(document) == 0
    assert any("no tie or standby source closes" in text for text in formulas(document)["warnings"])


def test_a_load_that_the_tie_leaves_out_does_not_shed_the_one_it_takes():
    document = tied_feeder(4, unit("pv", 0.001, "B", kind="solar"))
    assert one_fault(document) == pytest.approx(3 * 1 + 3 * 10)
    assert formulas(document)["system"]["eens_mwh"] == pytest.approx(2 * 33)
