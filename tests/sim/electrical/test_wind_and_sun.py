"""Wind and sun give no more in a power flow than their curves allow."""

import pytest

import gridclock

FEEDER = """
defaults: {switching_hours: 1}
power_flow: {v_min_pu: 0.95}
sources: [{id: s, node: A}, {id: t, node: Z}]
branches:
  - {id: a, from: A, to: B, r_pu: 0.01, x_pu: 0, failures_per_year: 2, repair_hours: 10}
  - {id: b, from: B, to: C, r_pu: 0.01, x_pu: 0}
  - {id: tie, from: C, to: Z, r_pu: 1, x_pu: 0}
devices:
  - {id: cb, kind: breaker, branch: a, at: A}
  - {id: s1, kind: switch, branch: a, at: B}
  - {id: s2, kind: switch, branch: b, at: B}
  - {id: open, kind: switch, branch: tie, at: C, normally_open: true}
loads: [{id: LB, node: B, average_mw: 3}, {id: LC, node: C, average_mw: 3}]
generators: [{id: panels, node: B, kind: solar, capacity_mw: 3, curve: sun}]
curves: [{id: sun, hourly: %s}]
"""


@pytest.mark.parametrize(("sun", "mw", "hours"), [([0] * 23 + [1], 0, 20), ([0.8] * 24, 2.4, 2)])
def test_only_sun_that_shines_relieves_a_back_feed(sun, mw, hours, tmp_path):
    """The tie keeps 0.95 pu up to 0.95 * 0.05 pu, or 4.75 MW. Without the panels, LB waits for the repair."""
    (path := tmp_path / "feeder.yaml").write_text(FEEDER % sun)
    assert gridclock.powerflow(path)["generators"]["panels"]["p_mw"] == pytest.approx(mw)
    assert gridclock.analyze(path)["loads"]["LB"]["duration_hours"] == pytest.approx(hours)
