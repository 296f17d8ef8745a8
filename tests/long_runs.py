"""Published results that only long runs can check. `make test-long` runs these; `make test` does not collect them."""

import pytest

from tests.networks import bundled
from tests.playing import assert_near, simulated


@pytest.mark.parametrize(
    ("case", "years", "expected"),
    [
        ("ieee-rts-79-generation", 40_000, {"lole_hours": 9.39418, "eens_mwh": 1176.3, "lolf": 2.0197}),
        ("rbts-6bus", 20_000, {"eens_mwh": 133}),
        ("ieee-rts-79", 30_000, {"lole_hours": 10.5, "eens_mwh": 1303}),
    ],
)
def test_simulation_comes_near_the_references(case, years, expected):
    """The standard error must be at most 1.5%, so nothing that is off by more than 5.3% passes."""
    found = simulated(bundled(case), years, workers=None)
    for key, value in expected.items():
        assert_near(found["system"][key], value, sharp=0.015)
