"""Power flow and contingencies."""

from typing import Any

from gridclock._api import Location


def powerflow(case: Location) -> dict[str, Any]:
    raise NotImplementedError


def contingencies(case: Location) -> dict[str, Any]:
    raise NotImplementedError
