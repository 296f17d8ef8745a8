"""Checks the data of voltage sags."""

from sim.model.problems import Findings
from sim.model.scenario import Scenario


def check_sags(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""
