"""The public functions. Each imports what it needs when it is called, so that `--help` answers at once."""

from collections.abc import Mapping
from typing import Any

from sim.studies.declaring import Location, Progress

Case = Location | Mapping[str, Any]
"""A bundled scenario's name, a file or folder, a dictionary in the file format, or a pandapower network."""

__all__ = ["Case", "Location", "Progress"]
