"""Scenario files in other formats."""

from typing import Any

from gridclock._api import Location


def convert(source: Location, target: Location) -> dict[str, Any]:
    """Writes a scenario in the format of the target's extension, or without one as a folder of CSV files.

    The source `template` gives a small example with every table and column explained, to start from.
    """
    from sim.formats.converting import convert

    return convert(source, target)
