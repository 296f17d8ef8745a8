"""The hours of a simulated year as dates."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from dashboard.language import _
from sim.model.arrays import Floats
from sim.model.calendar import YEAR_HOURS
from sim.results.indices import N_

HOUR_MS = 3_600_000
MONTHS = (
    N_("Jan"),
    N_("Feb"),
    N_("Mar"),
    N_("Apr"),
    N_("May"),
    N_("Jun"),
    N_("Jul"),
    N_("Aug"),
    N_("Sep"),
    N_("Oct"),
    N_("Nov"),
    N_("Dec"),
)


class Clock:
    """Hours of the year as dates of a real year that starts on a Monday, which is what a date axis needs."""

    def __init__(self, year_hours: int) -> None:
        self._year_hours = year_hours
        self._start = datetime(2024 if year_hours > YEAR_HOURS else 2001, 1, 1)
        self._start_ms = (self._start - datetime(1970, 1, 1)) / timedelta(milliseconds=1)

    def axis(self, hours: float | Sequence[float] | Floats) -> Any:
        return (self._start_ms + np.asarray(hours, dtype=np.float64) * HOUR_MS).round().tolist()

    def words(self, hours: float) -> str:
        if hours < 0:
            return _("the year before")
        if hours > self._year_hours + 1e-4:
            return _("the year after")
        timestamp = self._start + timedelta(hours=hours, seconds=0.1)  # Stored hours are rounded.
        return f"{timestamp.day} {_(MONTHS[timestamp.month - 1])} {timestamp:%H:%M}"
