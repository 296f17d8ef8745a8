"""The script of a drill: what fails when, on one day."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.model.calendar import month_edges
from sim.model.messages import Message
from sim.model.problems import InputError

_TIME = re.compile(r"(\d{1,3})(?:[:h](\d\d)?)?", re.ASCII)
_LENGTH = re.compile(r"\d+([.,]\d+)?", re.ASCII)
_LATEST_HOUR = 168
_MOST_ENTRIES = 500


class DrillEntry(NamedTuple):
    name: str
    hour: float
    """From midnight of the drill's day."""
    hours: float | None
    """The length of the repair or the storm. None takes the scenario's mean."""


@dataclass(frozen=True)
class DrillScript:
    """Each entry reads `NAME@17:20`, or `NAME@17:20+2.5` with a length in hours. An ordinary storm needs no name."""

    faults: tuple[str, ...] = ()
    temporary: tuple[str, ...] = ()
    storms: tuple[str, ...] = ()
    stuck: tuple[str, ...] = ()
    """The devices, standby sources and mobile generators that fail when they are needed."""
    month: int = 1
    day: int = 15
    gusts: tuple[str, ...] = ()
    """Each reads `90@17:00+3`, in km/h."""

    def check(self) -> None:
        entries = (*self.faults, *self.temporary, *self.storms, *self.stuck, *self.gusts)
        if not all(isinstance(entry, str) for entry in entries) or len(entries) > _MOST_ENTRIES:
            raise InputError(Message("A drill takes up to {0} entries, each a text such as L1@17:20.", _MOST_ENTRIES))

    def midnight(self, year_hours: int) -> float:
        """The hour of the year at which the day starts."""
        edges = month_edges(year_hours)
        if not (isinstance(self.month, int) and 1 <= self.month <= 12):
            raise InputError(Message("month is {0}, but must be a whole number from 1 to 12.", self.month))
        days = int(np.diff(edges)[self.month - 1]) // 24
        if not (isinstance(self.day, int) and 1 <= self.day <= days):
            raise InputError(
                Message("day is {0}, but must be a whole number from 1 to {1} in that month.", self.day, days)
            )
        return float(edges[self.month - 1]) + 24 * (self.day - 1)


def read_entry(text: str) -> DrillEntry:
    name, _, rest = text.rpartition("@")
    time, plus, length = (part.strip() for part in rest.partition("+"))
    found = _TIME.fullmatch(time)
    if found is None or int(found[2] or 0) > 59 or int(found[1]) >= _LATEST_HOUR:
        raise InputError(
            Message("'{0}' needs a time of day, as in L1@17:20. Write 26:00 for 02:00 on the next day.", text)
        )
    hours = float(length.replace(",", ".")) if _LENGTH.fullmatch(length) else None
    if plus and not (hours and hours <= 8760):
        raise InputError(Message("'{0}' needs a length in hours, above 0 and up to a year, as in L1@17:20+2.5.", text))
    return DrillEntry(name.strip(), int(found[1]) + int(found[2] or 0) / 60, hours)


def clock_time(hour: float) -> str:
    """As a script writes it."""
    return "{:02}:{:02}".format(*divmod(round(hour * 60), 60))
