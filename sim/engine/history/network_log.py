"""The log of what happened to the network, as arrays."""

from typing import NamedTuple

from sim.engine.network.grid import Action
from sim.engine.network.states import Step
from sim.model.arrays import Floats, Ints

STARTS = (Action.FAULT, Action.TEMPORARY_FAULT, Action.MAINTENANCE)
ENDS = (Action.REPAIR, Action.MANUAL_RECLOSING, Action.RETURN_TO_SERVICE)
"""The actions that begin and end an outage."""


class NetworkLog(NamedTuple):
    hours: Floats
    steps: list[Step]
    components: Ints
    actions: Ints
