"""The log of what happened to the network, as arrays."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sim.engine.history.log import Action, Log
from sim.engine.network.states import Step
from sim.model.arrays import Floats, Ints
from sim.results.counting.ledger import net_changes


class NetworkLog(NamedTuple):
    hours: Floats
    steps: list[Step]
    components: Ints
    actions: Ints


def network_log(log: Log) -> NetworkLog:
    """A handover becomes part of its step, so that a load that passes from a generator to the network never blinks."""
    steps = log.steps[1::4]
    hours = np.fromiter(log.steps[0::4], np.float64, len(steps))
    components, actions = (np.fromiter(log.steps[column::4], np.int64, len(steps)) for column in (2, 3))
    if (kept := actions != Action.HANDOVER).all():
        return NetworkLog(hours, steps, components, actions)
    for row in np.flatnonzero(~kept).tolist():
        steps[row - 1] = replace(steps[row - 1], changes=net_changes(steps[row - 1].changes, steps[row].changes))
    return NetworkLog(
        hours[kept], [steps[row] for row in np.flatnonzero(kept).tolist()], components[kept], actions[kept]
    )
