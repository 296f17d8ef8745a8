"""SAIFI is FEC only where interruptions count from 3 minutes."""

import pytest

from tests.networks import changed, two_feeders
from tests.playing import formulas, simulated


def remote(**defaults):
    """Of the five loads' 14 interruptions a year, A1 and F are spared 4 by a switch that opens in 1.2 minutes."""
    return changed(two_feeders(defaults=defaults), "devices", "SW2", switching_hours=0.02)


def test_a_warning_gives_both_where_they_differ():
    for result in (formulas(remote()), simulated(remote(), 5)):
        [warning] = result["warnings"]
        assert "SAIFI is 2.8 by formula" in warning
        assert "FEC starts at 3 minutes, and is 2." in warning


def test_there_is_none_where_they_are_the_same():
    result = formulas(remote(sustained_minutes=3))
    assert (result["system"]["saifi"], result["warnings"]) == (pytest.approx(2), [])
    assert formulas(two_feeders())["warnings"] == []
