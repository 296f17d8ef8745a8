"""OpenDSS feeders."""

from pathlib import Path
from typing import Any

from sim.model.problems import Findings


def read_opendss(path: Path, findings: Findings, within: Path | None = None) -> Any:
    """With `within`, no file outside that folder is read."""
    raise NotImplementedError
