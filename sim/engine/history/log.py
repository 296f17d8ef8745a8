"""The one log of a block. Everyone appends to it, and nobody edits it."""

from enum import IntEnum
from itertools import count
from typing import Any

from sim.results.counting.ledger import CrewJob, Duty


class Action(IntEnum):
    FAULT = 0
    SWITCHING = 1
    REPAIR = 2
    TEMPORARY_FAULT = 3
    MANUAL_RECLOSING = 4
    AUTOMATIC_RECLOSING = 5
    FUSE_SAVING_ATTEMPT = 6
    MAINTENANCE = 7
    RETURN_TO_SERVICE = 8
    GENERATOR = 9
    HANDOVER = 10
    """The loads that generators cease or begin to carry because of the step before, and in the same instant."""


STARTS = (Action.FAULT, Action.TEMPORARY_FAULT, Action.MAINTENANCE)
ENDS = (Action.REPAIR, Action.MANUAL_RECLOSING, Action.RETURN_TO_SERVICE)
"""The actions that begin and end an outage."""


class Log:
    def __init__(self) -> None:
        self.steps: list[Any] = []
        """Hour, step, component and action, over and over. A flat list is the cheapest to extend."""
        self.jobs: list[CrewJob] = []
        self.outside_calls: list[float] = []
        self.outside_costs: list[tuple[float, float]] = []
        """The hour and the amount of each payment for a crew from elsewhere."""
        self.duties: list[tuple[int, Duty]] = []
        """Each is logged once it is over, with the ticket that it drew when it began."""
        self.tickets = count()
        self.call_outs: list[float] = []
        self.connections: list[tuple[float, float]] = []
        """The hour of each fault that got a generator, and the hour at which it supplied."""
        self.missed_calls: list[float] = []
        self.plant_changes: list[list[float]] = []
        """For each of the plants' outages, the hours at which it starts and ends in turn."""
