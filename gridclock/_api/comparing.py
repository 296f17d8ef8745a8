"""Comparisons, drills and reports."""

from typing import Any

from gridclock._api import Location


def compare(case: Location) -> dict[str, Any]:
    raise NotImplementedError


def drill(case: Location) -> dict[str, Any]:
    raise NotImplementedError


def report(case: Location) -> dict[str, Any]:
    raise NotImplementedError
