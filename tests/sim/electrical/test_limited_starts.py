"""Units that start at a reactive limit, and outages that start from the base case's."""

import numpy as np
import pytest

from sim.electrical.ac import ac_flow
from sim.electrical.network import electrical_network
from sim.electrical.outages import Loss, Outages, after
from sim.formats.cases import open_case
from sim.model.validation import validate


@pytest.mark.parametrize(("least", "stated"), [(0, 0), (-50, 5), (-50, -50)])
def test_a_unit_that_cannot_hold_its_set_point_stops_at_its_limit_from_any_start(least, stated):
    most = 5 if least else 0
    unit = {"id": "G", "node": "B", "output_mw": 0, "v_pu": 1.1, "output_mvar": stated}
    network = electrical_network(
        validate(
            {
                "sources": [{"id": "grid", "node": "A"}],
                "generators": [unit | {"q_min_mvar": least, "q_max_mvar": most}],
                "branches": [{"id": "AB", "from": "A", "to": "B", "x_pu": 0.2}],
                "loads": [{"id": "town", "node": "B", "average_mw": 0, "reactive_mvar": 30}],
            }
        )
    )
    flow = ac_flow(network, enforce=True)
    assert abs(flow.voltage[1]) == pytest.approx(0.5 + (0.25 - 0.2 * (0.3 - most / 100)) ** 0.5)
    assert flow.output[1] == pytest.approx(most * 0.01j)


def test_an_outage_ends_where_a_cold_start_does():
    network = electrical_network(open_case("ieee-30"))
    losses = [Loss((branch,)) for branch in range(1, len(network.branches.start), 3)]
    outcomes = Outages(ac_flow(network, enforce=True), enforce=True).solve(losses)
    for loss, outcome in zip(losses, outcomes, strict=True):
        cold = ac_flow(after(network, loss), enforce=True)
        assert np.nan_to_num(outcome.read.voltage) == pytest.approx(np.abs(cold.voltage), abs=1e-7)
