"""Reads dates and times in their usual English and Portuguese spellings."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sim.formats.sheets.cells import Timed
from sim.formats.sheets.decimals import UnreadableCell
from sim.formats.sheets.table import Table
from sim.model.messages import Message
from sim.model.problems import InputError

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    name[:length]: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), 1)
    for length in (3, 4, 9)
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z-]*\.?,? *")
_TIME = re.compile(
    r"(?:^|(?<=\d)t|[ ,_]+(?:as |at |- )?)(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?:min|(?::|m|min)(?P<second>\d\d(?:[.,]\d+)?)s?)?h?|h|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|brs?t|utc|gmt)?"
    r"(?: ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?)?")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "brt": -3, "brst": -2}
_SERIAL_DAYS = (20_000, 80_000)
"""The numbers that are taken for a spreadsheet's dates: 1954 to 2119."""


class Spelled(NamedTuple):
    """A date and time under each order of day and month, or None where that order gives no date."""

    day_first: datetime | None
    month_first: datetime | None


def read_times(
    table: Table,
    columns: Sequence[str],
    *,
    times: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    zone: str | None = None,
    advice: str = "Write the dates as 2024-02-01.",
) -> list[list[datetime | None]]:
    """One list for each column. `times` names, for a column of dates, the column that holds their time of day.

    All the columns share one order of day and month, which any day above 12 settles. Where nothing does, the first
    doubtful cell is reported with `advice`. With a `zone` such as America/Sao_Paulo, or offsets in the cells, every
    moment has a fixed offset, so that a difference is the time that passed, across daylight saving too.
    """
    spelled = [spell_column(table, column, (times or {}).get(column)) for column in columns]
    cells = [
        (row, column, found)
        for column, values in zip(columns, spelled, strict=True)
        for row, found in enumerate(values)
        if found and found.day_first != found.month_first
    ]
    if day_first is None:
        proof = next((found for _, _, found in cells if None in found), None)
        day_first = proof is None or proof.month_first is None
        if cells and proof is None:
            row, column, _ = cells[0]
            text = table.cell(row, column)
            table.error(
                Message("'{0}' is ambiguous: the day or the month may come first. {1}", text, advice), row, column
            )
    for row, column, found in cells:
        if found[not day_first] is None:
            text = table.cell(row, column)
            if day_first:
                table.error(
                    Message("'{0}' is no date with the day first, as the other dates have it.", text), row, column
                )
            else:
                table.error(
                    Message("'{0}' is no date with the month first, as the other dates have it.", text), row, column
                )
    timestamps = [[found and found[not day_first] for found in values] for values in spelled]
    if zone is not None:
        local = _zone(zone)
        return [[timestamp and _fixed(timestamp, local) for timestamp in values] for values in timestamps]
    if any(timestamp and timestamp.tzinfo for values in timestamps for timestamp in values):
        for column, values in zip(columns, timestamps, strict=True):
            for row, timestamp in enumerate(values):
                if timestamp and not timestamp.tzinfo:
                    table.error("this time has no offset from UTC, while others have one.", row, column)
                    values[row] = None
    return timestamps


def in_zone(timestamp: datetime, zone: str) -> datetime:
    """With the offset that the zone has at that moment."""
    return _fixed(timestamp, _zone(zone))


def repeated(timestamp: datetime, zone: str) -> datetime | None:
    """The second time that the clocks show this, where they are put back over it."""
    first, second = (timestamp.replace(tzinfo=_zone(zone), fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return timestamp.replace(tzinfo=timezone(second)) if second < first else None


def spell_column(table: Table, column: str, time_column: str | None = None) -> list[Spelled | None]:
    days = table.read(column, spell)
    if time_column is None or time_column not in table:
        return days
    joined: list[Spelled | None] = []
    cells = table.cells(time_column)
    for row, (day, time) in enumerate(zip(days, table.read(time_column, time_of_day), strict=True)):
        if day and not cells[row]:
            table.error("the time of day is missing.", row, time_column)
        if day is None or time is None:
            joined.append(None)
        else:
            joined.append(Spelled(*(d and d.replace(hour=0, minute=0, second=0) + time for d in day)))
    return joined


def spell(cell: str) -> Spelled:
    """Raises `UnreadableCell` for what is no date under either order."""
    try:
        found = _spell(cell) if len(cell) < 80 else None
    except (ValueError, OverflowError):
        found = None
    if found is None or not any(found):
        raise UnreadableCell(Message("'{0}' is not a date, such as 2024-02-01 14:30.", cell[:40]))
    return found


def time_of_day(cell: str) -> timedelta:
    """As 14:30, 2:30 PM or 14h30, a whole hour, or a spreadsheet's fraction of a day."""
    if re.fullmatch(r"[0-9]{1,2}", cell) and int(cell) <= 24:
        return timedelta(hours=int(cell))
    if re.fullmatch(r"0[.,][0-9]+", cell):
        return timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    try:
        if (found := _TIME.match(cell.lower())) and not (found["zone"] or found["sign"]):
            return _clock(found)
    except ValueError:
        pass
    raise UnreadableCell(Message("'{0}' is not a time of day, such as 14:30.", cell[:40]))


def _spell(cell: str) -> Spelled | None:
    if isinstance(cell, Timed):
        hours, minutes, seconds = map(int, cell.split(":"))
        cell = repr((hours + minutes / 60 + seconds / 3600) / 24)
    text = (
        cell.lower()
        if cell.isascii()
        else unicodedata.normalize("NFKD", cell).encode("ascii", "ignore").decode().lower()
    )
    text = " ".join(text.split())
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, offset = compact.groups("")
        text = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{offset}"
    elif re.fullmatch(r"\d+([.,]\d+)?", text):
        return _counted(float(text.replace(",", ".")))
    time, zone = timedelta(), None
    if found := _TIME.search(text):
        text, time = text[: found.start()], _clock(found)
        if found["zone"] or found["sign"]:
            shift = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
            zone = timezone(timedelta(hours=_ZONES.get(found["zone"], 0)) + (-shift if found["sign"] == "-" else shift))
    return Spelled(*(day and (day + time).replace(tzinfo=zone) for day in _days(text)))


def _counted(number: float) -> Spelled | None:
    """A spreadsheet's count of days, or Unix time in seconds or milliseconds."""
    if _SERIAL_DAYS[0] <= number <= _SERIAL_DAYS[1]:
        timestamp = datetime(1899, 12, 30) + timedelta(seconds=round(number * 86400))
    elif 5e8 <= (seconds := number / 1000 if number > 1e11 else number) <= 4e9:
        timestamp = datetime.fromtimestamp(seconds, UTC)
    else:
        return None
    return Spelled(timestamp, timestamp)


def _clock(found: re.Match[str]) -> timedelta:
    hour, minute, second = (
        int(found["hour"]),
        int(found["minute"] or 0),
        float((found["second"] or "0").replace(",", ".")),
    )
    if found["half"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (found["half"] == "p")
    if minute > 59 or second > 60 or hour * 3600 + minute * 60 + second > 86400:
        raise ValueError(hour)
    return timedelta(hours=hour, minutes=minute, seconds=second)


@lru_cache(maxsize=4096)
def _days(text: str) -> Spelled:
    text = re.sub(r"\b(de|of)\b|(?<=\d)(st|nd|rd|th|o)\b", " ", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[a-z]+", text)
    if len(parts) != 3 or re.search(r"[^\w ,./-]", text):
        return Spelled(None, None)
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        day = _day(first, second, third)
    elif first.isalpha():
        day = _day(third, first, second)
    elif second.isalpha():
        day = _day(third, second, first)
    elif "." not in text or not (day := _day(third, second, first)):  # With points, the day comes first by custom.
        return Spelled(_day(third, second, first), _day(third, first, second))
    return Spelled(day, day)


def _day(year: str, month: str, day: str) -> datetime | None:
    try:
        full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
        return datetime(full_year, _MONTHS.get(month) or int(month), int(day)) if 1900 <= full_year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(Message("'{0}' is not a time zone, such as America/Sao_Paulo.", name)) from None


def _fixed(timestamp: datetime, zone: tzinfo) -> datetime:
    """A time that the clocks skipped or repeated takes the offset from before the change."""
    return (
        timestamp if timestamp.tzinfo else timestamp.replace(tzinfo=timezone(zone.utcoffset(timestamp) or timedelta()))
    )
