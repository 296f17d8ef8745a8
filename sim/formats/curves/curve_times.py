"""Turns readings with dates or times into the hourly values of a day, a week or a year."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from sim.formats.sheets.dates import Spelled
from sim.model.calendar import YEAR_HOURS, YEAR_LENGTHS
from sim.model.messages import Message

LENGTHS = (24, 168, *YEAR_LENGTHS)
LEAP_DAY = slice(59 * 24, 60 * 24)
"""Its hours in a leap year."""
_MOST_FILLED_HOURS = 24


class Irregular(ValueError):
    def __init__(self, message: str, reading: int) -> None:
        super().__init__(message)
        self.reading = reading


class Incomplete(Irregular):
    """Hours are missing, so that taking the rows in their order would shift all that follow."""


def hourly_values(spelled: Sequence[Spelled], values: Sequence[float | None]) -> tuple[list[float], list[str]]:
    """The mean of each hour from midnight, from Monday or from the first of January, and what was assumed."""
    timestamps = _in_likelier_order(spelled)
    earliest = min(timestamps, key=lambda timestamp: timestamp.replace(tzinfo=None))
    if any(bool(timestamp.tzinfo) != bool(earliest.tzinfo) for timestamp in timestamps):
        raise Irregular("some times have an offset from UTC, and others have none.", 0)
    minutes = np.array([round((timestamp - earliest).total_seconds() / 60) for timestamp in timestamps])
    steps = Counter(np.diff(np.unique(minutes)).tolist())
    step = steps.most_common(1)[0][0] if steps else 0
    if not step or (60 % step and (step % 60 or 1440 % step)):
        raise Irregular("the readings must follow at even steps, such as 15 minutes, an hour or a day.", 0)
    start = earliest.replace(tzinfo=None) + timedelta(minutes=int(minutes.min()))
    minutes = _without_clock_changes(minutes - minutes.min(), step)
    if start.hour * 60 + start.minute == step and (minutes.max() + step) % 1440 == 0:
        start -= timedelta(minutes=step)  # Each time marks the end of its step.
    if (span := int(minutes.max()) + step) > (YEAR_LENGTHS[-1] + 24) * 60:
        raise Irregular("the readings cover more than a year. Keep one year of them.", int(minutes.argmax()))
    if (span - step) / 60 in LENGTHS and span / 60 not in LENGTHS:
        span -= step  # The last reading opens the next period.
    if span / 60 not in LENGTHS:
        message = Message("the readings cover {0:,g} hours, but a curve covers a day, a week or a year.", span / 60)
        raise Irregular(message, int(minutes.argmax()))
    notes: list[str] = []
    hourly = _means(minutes, values, step, span // 60, start, notes)
    return _from_the_start(hourly, start, notes), notes


def _in_likelier_order(spelled: Sequence[Spelled]) -> list[datetime]:
    """Of day first and month first, the order under which the readings lie closer together."""
    orders = [[timestamp for timestamp in order if timestamp] for order in zip(*spelled, strict=True)]
    if not (whole := [order for order in orders if len(order) == len(spelled)]):
        worse = spelled[0].day_first is None or len(orders[1]) > len(orders[0])
        reading = next(n for n, found in enumerate(spelled) if found[worse] is None)
        raise Irregular("this date has its day and month in another order than the others.", reading)
    return min(whole, key=lambda order: sum(abs(b.toordinal() - a.toordinal()) for a, b in pairwise(order)))


def _without_clock_changes(minutes: np.ndarray, step: int) -> np.ndarray:
    """Where the clocks skip one hour and repeat another, the readings still follow each other evenly."""
    for direction in (1, -1):
        jumps = np.diff(minutes[::direction]) - step
        if sorted(jumps[jumps != 0].tolist()) == [-60, 60]:
            return (np.arange(len(minutes)) * step)[::direction]
    return minutes


def _means(
    minutes: np.ndarray, values: Sequence[float | None], step: int, hours: int, start: datetime, notes: list[str]
) -> np.ndarray:
    def when(hour: int) -> str:
        return f"{start + timedelta(hours=int(hour)):%Y-%m-%d %H:%M}".removeprefix("1900-01-01 ")

    _, firsts = np.unique(minutes, return_index=True)
    if len(again := np.setdiff1d(np.arange(len(minutes)), firsts)):
        if len(again) * step > 60:
            raise Irregular("this time is given twice.", int(again[0]))
        notes.append(Message("the hour at {0} is given twice, and its mean was taken.", when(minutes[again[0]] // 60)))
    readings = np.array(values, dtype=float)
    kept = ~np.isnan(readings) & (minutes < hours * 60)
    each = max(step // 60, 1)
    hour = (minutes[kept, None] // 60 + np.arange(each)).ravel().clip(max=hours - 1)
    counts = np.bincount(hour, minlength=hours)
    hourly = np.bincount(hour, np.repeat(readings[kept], each), hours) / np.maximum(counts, 1)
    if hours > YEAR_HOURS and start.timetuple()[1:4] == (1, 1, 0) and not counts[LEAP_DAY].any():
        hourly, counts = np.delete(hourly, LEAP_DAY), np.delete(counts, LEAP_DAY)
    if len(empty := np.flatnonzero(counts == 0)):
        if len(empty) > min(_MOST_FILLED_HOURS, hours // 24) or (np.diff(empty) == 1).any():
            first = empty[np.argmax(np.diff(empty, append=0) == 1)]
            after = int(np.abs(minutes - first * 60).argmin())
            raise Incomplete(Message("{0:,} hours have no reading, among them {1}.", len(empty), when(first)), after)
        hourly[empty] = np.interp(empty, np.flatnonzero(counts), hourly[counts > 0])
        notes.append(
            Message(
                "hours without a reading, as when daylight saving starts, took the mean of their neighbours:"
                " {0}, the first at {1}.",
                len(empty),
                when(empty[0]),
            )
        )
    if short := int(((counts > 0) & (counts < 60 // step)).sum()):
        notes.append(Message("hours that lack some of their readings took the mean of the rest: {0:,}.", short))
    return hourly


def _from_the_start(hourly: np.ndarray, start: datetime, notes: list[str]) -> list[float]:
    if len(hourly) <= 168:
        shift = (start.weekday() * 24 + start.hour) % len(hourly)
        if shift:
            notes.append("the readings were put in order from midnight, and for a week from Monday.")
    else:
        shift = -int((datetime(start.year + 1, 1, 1) - start).total_seconds() // 3600)
        if start.timetuple()[1:3] == (1, 1):
            shift = start.hour
        else:
            notes.append(
                Message(
                    "the readings start on {0}, and were put in the order of a year from January.", f"{start:%Y-%m-%d}"
                )
            )
    return [float(value) for value in np.roll(hourly, shift)]
