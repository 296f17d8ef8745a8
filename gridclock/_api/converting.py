"""Scenario files in other formats."""

from typing import Any

from gridclock._api import Location


def convert(case: Location) -> dict[str, Any]:
    raise NotImplementedError
