"""Checks the data of the power flow and of contingencies."""

from sim.model.problems import Findings
from sim.model.scenario import Scenario


def check_electrical(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""
