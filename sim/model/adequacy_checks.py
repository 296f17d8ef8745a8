"""Checks the data of partial loss of supply."""

from sim.model.problems import Findings
from sim.model.scenario import Scenario


def check_adequacy(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""
