"""A sag in the history of a year."""

from typing import NamedTuple


class Sag(NamedTuple):
    """A short circuit that took some monitored node below the threshold."""

    hours: float
    cause: str
    """The name of the component that failed."""
    position: float | None
    """Along a branch, from 0 at its `from` end to 1."""
    fault_type: str
    ohms: float
    seconds: float
    nodes: int
    """How many monitored nodes sagged."""
    voltages: dict[str, float]
    """The lowest voltage of each, in pu, the deepest first. Where very many sagged, only the deepest are kept."""
