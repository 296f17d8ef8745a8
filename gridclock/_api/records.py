"""Failure data from outage records."""

from typing import Any

from gridclock._api import Location


def estimate(case: Location) -> dict[str, Any]:
    raise NotImplementedError
