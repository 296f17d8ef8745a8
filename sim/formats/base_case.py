"""A scenario that builds on another file."""

from collections.abc import Callable
from typing import Any

from sim.model.problems import Findings


def on_its_base(document: Any, read: Callable[[str], Any], findings: Findings) -> Any:
    """`read` gives the data of a file named in the scenario."""
    return document
