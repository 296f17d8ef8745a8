"""The time that a log covers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from sim.formats.sheets.dates import spell
from sim.formats.sheets.decimals import UnreadableCell
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError

_PLAUSIBLE_GAPS = 5
"""A calm of five mean gaps between outages comes by chance less than once in a hundred."""
_SUSPECT_GAPS = 20
_SUSPECT_DAYS = 90


def local(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)


def hours_between(start: datetime, end: datetime) -> float:
    return (end - start).total_seconds() / 3600


@dataclass(frozen=True)
class Period:
    """In the log's local time. The end is the first moment after it."""

    start: datetime
    end: datetime

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= local(moment) < self.end

    @property
    def hours(self) -> float:
        return hours_between(self.start, self.end)

    @property
    def days(self) -> tuple[str, str]:
        """The first and the last."""
        return f"{self.start:%Y-%m-%d}", f"{self.end - timedelta(seconds=1):%Y-%m-%d}"

    @property
    def whole_years(self) -> range:
        return range(self.start.year + (self.start > datetime(self.start.year, 1, 1)), self.end.year)


def observed_period(
    starts: Sequence[datetime], start: str | None, end: str | None, day_first: bool | None, findings: Findings
) -> Period:
    """An end that is not given is that of the year, the month or the day, whichever the outages plausibly fill."""
    moments = sorted(map(local, starts))
    first, last = moments[0], moments[-1]
    calm = _PLAUSIBLE_GAPS * (last - first) / (len(moments) - 1) if len(moments) > 2 else timedelta(days=366)
    before, after = (_spans(first)[n].start for n in range(3)), (_spans(last)[n].end for n in range(3))
    period = Period(
        given_span(start, "start", day_first).start if start else _plausible(list(before), first, calm),
        given_span(end, "end", day_first).end if end else _plausible(list(after), last, calm),
    )
    since, until = period.days
    if period.hours <= 0:
        raise InputError(
            Message("The period observed would run from {0} to {1}. Its end must follow its start.", since, until)
        )
    if not start or not end:
        findings.warn(
            Message(
                "the log is taken to cover {0} to {1}. Every rate depends on that, so give its start and end"
                " ({2}, {3}) if it does not.",
                since,
                until,
                Term("option", "start"),
                Term("option", "end"),
            )
        )
    inside = [period.start, *(moment for moment in moments if moment in period), period.end]
    one, other = max(pairwise(inside), key=lambda pair: pair[1] - pair[0])
    if other - one > max(_SUSPECT_GAPS * (period.end - period.start) / len(inside), timedelta(days=_SUSPECT_DAYS)):
        findings.warn(
            Message(
                "there is no outage from {0} to {1}. If rows are missing, the rates are too low.",
                f"{one:%Y-%m-%d}",
                f"{other:%Y-%m-%d}",
            )
        )
    return period


def _plausible(edges: list[datetime], outage: datetime, calm: timedelta) -> datetime:
    return next((edge for edge in edges if abs(edge - outage) <= max(calm, timedelta(days=7))), edges[-1])


def _spans(moment: datetime) -> tuple[Period, Period, Period]:
    """The year, the month and the day around a moment."""
    day = datetime(moment.year, moment.month, moment.day)
    month = day.replace(day=1)
    return (
        Period(datetime(day.year, 1, 1), datetime(day.year + 1, 1, 1)),
        Period(month, (month + timedelta(days=31)).replace(day=1)),
        Period(day, day + timedelta(days=1)),
    )


def given_span(text: str, name: str, day_first: bool | None) -> Period:
    """A year, a month or a day is meant whole, and a time of day exactly."""
    text = text.strip()
    if found := re.fullmatch(r"((?:19|20|21)[0-9]{2})(?:-(0?[1-9]|1[0-2]))?", text):
        return _spans(datetime(int(found[1]), int(found[2] or 1), 1))[bool(found[2])]
    try:
        readings = [moment for moment in dict.fromkeys(spell(text)) if moment]
    except UnreadableCell:
        raise InputError(
            Message("The {0} is '{1}', but must be a year or a date such as 2024-02-01.", name, text[:40])
        ) from None
    if len(readings) > 1 and day_first is None:
        raise InputError(
            Message("The {0}, '{1}', may have the day or the month first. Write it as 2024-02-01.", name, text)
        )
    moment = local(readings[0 if day_first else -1])
    day = _spans(moment)[2]
    return day if moment == day.start and ":" not in text else Period(moment, moment)
