"""MATPOWER cases."""

from typing import Any

from sim.model.problems import Findings


def read_matpower(text: str, findings: Findings) -> Any:
    raise NotImplementedError
