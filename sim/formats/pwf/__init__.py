"""ANAREDE cases."""

from collections.abc import Mapping
from typing import Any

from sim.model.problems import Findings


def read_pwf(text: str, findings: Findings) -> Any:
    raise NotImplementedError


def pwf_text(document: Mapping[str, Any], findings: Findings) -> str:
    raise NotImplementedError
