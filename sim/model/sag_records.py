"""What was seen on the real network, to be set against a study of sags."""

from collections.abc import Sequence
from typing import NamedTuple


class Measurement(NamedTuple):
    node: str
    year: str
    sags: int
    mean: float | None = None
    """From another study, to be used with its `sd` in place of the simulation's."""
    sd: float | None = None


class LoggedFault(NamedTuple):
    time: str
    """A label."""
    branch: str | None
    node: str | None
    position: float | None
    """None where it is not known."""
    type: str
    ohms: float = 0.0
    x_ohms: float = 0.0
    seconds: float | None = None
    """As recorded. Without it, the protection gives it."""
    out: Sequence[str] = ()
    """The branches that were out of service."""
