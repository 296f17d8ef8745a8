"""Voltage sags."""

from typing import Any

from gridclock._api import Location


def sags(case: Location) -> dict[str, Any]:
    raise NotImplementedError
