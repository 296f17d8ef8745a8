"""Reads hourly gusts: INMET's files, as published or as a spreadsheet resaved them, and plain tables."""

import re
from calendar import monthrange
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from sim.formats.files.text import read_text
from sim.formats.sheets import xlsx_file
from sim.formats.sheets.cells import Sheet, fold
from sim.formats.sheets.csv_file import read_csv
from sim.formats.sheets.dates import read_times
from sim.formats.sheets.table import Table, find_header
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH

KMH_PER_UNIT = {"kmh": 1.0, "ms": 3.6, "knots": 1.852, "mph": 1.609344}
_UNIT_ENDINGS = {
    "kmh": ("kmh", "kph"),
    "mph": ("mph",),
    "ms": ("ms", "mps"),
    "knots": ("knots", "knot", "kt", "kts", "kn", "nos"),
}
_GUST = re.compile(r"(wind|vento|max|maximum|peak)*(gust|rajada)")
_TIME_HEADINGS = ("time", "timestamp", "datetime", "date", "data", "datahora", "dataehora", "instante", "horario")
_INMET_ROW = re.compile(
    r'"?(?:(\d{4})[-/](\d\d)[-/](\d\d)|(\d\d)/(\d\d)/(\d{4}))"?;"?(\d\d?):?(\d\d)(?::00)?(?: UTC)?"?;'
)
_MISSING = -999
_BRASILIA_HOURS = -3
_LONGEST_GAP_BRIDGED = 3

Gusts = dict[datetime, float]
"""In km/h, by the local hour that each is the highest of."""


def read_wind_months(paths: Sequence[Path], settings: Mapping[str, Any], findings: Findings) -> list[dict[str, Any]]:
    """The rows of `wind_months`. `settings` are the scenario's for the wind, as written."""
    unit, offset = fold(str(settings.get("unit") or "")), settings.get("utc_offset_hours")
    try:
        shift = timedelta(hours=_BRASILIA_HOURS if offset in (None, "") else min(max(float(str(offset)), -12), 14))
    except ValueError:
        shift = timedelta()  # Validation says what is wrong with it.
    gusts: Gusts = {}
    for path in paths:
        found = _read(path, unit, shift, findings)
        if clashes := [hour for hour in found.keys() & gusts.keys() if found[hour] != gusts[hour]]:
            words = "{0}: gives other gusts than an earlier file, first for {1}. Give the files of one station."
            raise InputError(Message(words, path, f"{min(clashes):%Y-%m-%d %H:%M}"))
        gusts |= found
    return _months(gusts, findings)


def gust_table(path: Path, columns: Mapping[str, Sequence[str]], unit: str, findings: Findings) -> tuple[Table, float]:
    """A table with a column `gust`, and its factor to km/h. `columns` has the other names of any further columns."""
    names = {fold(name): column for column, others in columns.items() for name in (column, *others)}
    names = dict.fromkeys((*_TIME_HEADINGS, *(f"{name}utc" for name in _TIME_HEADINGS)), "time") | names

    def column_of(heading: str) -> str | None:
        return "gust" if _GUST.match(fold(heading)) else names.get(fold(heading))

    if path.suffix.lower() in xlsx_file.SUFFIXES:
        sheets: list[Sheet] = [sheet for sheet in xlsx_file.read_xlsx(path) if sheet.rows]
    else:
        sheets = [read_csv(path, lambda heading: column_of(heading) is not None, findings)]
    if not sheets or not sheets[0].rows:
        raise InputError(Message("{0}: is empty.", path))
    table = Table(max(sheets, key=lambda sheet: find_header(sheet, column_of)[1]), column_of, findings)
    if "gust" not in table:
        raise InputError(
            Message("{0}: has no column of gusts, such as gust_kmh. It has {1}.", path, some_of(table.header))
        )
    heading = fold(table.header[table.positions["gust"]])
    unit = next((known for known, endings in _UNIT_ENDINGS.items() if heading.endswith(endings)), unit)
    if unit not in KMH_PER_UNIT:
        words = "{0}: the heading of the gusts names no unit. Write gust_kmh, gust_ms, gust_knots or gust_mph."
        raise InputError(Message(words, path))
    return table, KMH_PER_UNIT[unit]


def local_times(table: Table, clock: str | None, shift: timedelta | None) -> list[datetime | None]:
    """Of its column `time`, whose time of day may stand in `clock`. `shift` leads from UTC, by default to Brasília."""
    [times] = read_times(table, ["time"], times={"time": clock} if clock else None)
    in_utc = any("utc" in fold(table.header[table.positions[name]]) for name in ("time", clock) if name)
    for row in (row for row, time in enumerate(times) if time is None and not table.cell(row, "time")):
        table.error("the time is missing.", row, "time")
    shift = timedelta(hours=_BRASILIA_HOURS) if shift is None else shift

    def local(time: datetime) -> datetime:
        is_utc = time.utcoffset() == timedelta() or (in_utc and time.tzinfo is None)
        return time.replace(tzinfo=None) + shift * is_utc

    return [time and local(time) for time in times]


def impossible_gust(kmh: float) -> str:
    """Why no wind blows so, or nothing."""
    words = "a gust of {0:,.0f} km/h is impossible. Gusts lie between 0 and {1} km/h: check the unit."
    return "" if 0 <= kmh <= HIGHEST_GUST_KMH else Message(words, kmh, HIGHEST_GUST_KMH)


def _read(path: Path, unit: str, shift: timedelta, findings: Findings) -> Gusts:
    lines = [] if path.suffix.lower() in xlsx_file.SUFFIXES else read_text(path).splitlines()
    header = next((number for number, line in enumerate(lines[:20]) if _is_inmet_header(line)), None)
    readings = _plain(path, unit, shift, findings) if header is None else _inmet(path, lines, header, shift)
    gusts: Gusts = {}
    for time, kmh in readings:
        hour = time.replace(minute=0, second=0, microsecond=0)
        gusts[hour] = max(kmh, gusts.get(hour, 0))
    if not gusts:
        raise InputError(Message("{0}: has no gust.", path))
    return gusts


def _is_inmet_header(line: str) -> bool:
    cells = [fold(cell) for cell in line.split(";")]
    return len(cells) > 2 and cells[1].startswith("horautc") and any("rajada" in cell for cell in cells)


def _inmet(path: Path, lines: list[str], header: int, shift: timedelta) -> Iterator[tuple[datetime, float]]:
    """A row's time is in UTC, and ends the hour that its gust is of. A spreadsheet leaves stray commas at line ends."""
    column = next(number for number, cell in enumerate(lines[header].split(";")) if "rajada" in fold(cell))
    for number, line in enumerate(lines[header + 1 :], header + 2):
        if not line.strip(' ,;"'):
            continue
        cells, found = line.split(";"), _INMET_ROW.match(line)
        try:
            if found is None or len(cells) <= column:
                raise ValueError
            day = found.group(1, 2, 3) if found[1] else found.group(6, 5, 4)
            time = datetime(int(day[0]), int(day[1]), int(day[2]), int(found[7]), int(found[8]))
            text = cells[column].strip(' "').rstrip(",").replace(",", ".")
            kmh = float(text if text not in ("", "null") else _MISSING) * KMH_PER_UNIT["ms"]
        except ValueError:
            raise InputError(
                Message("{0}, line {1}: has no date, hour and gust as INMET writes them.", path, number)
            ) from None
        if kmh <= _MISSING:
            continue
        if cause := impossible_gust(kmh):
            raise InputError(Message("{0}, line {1}: {2}", path, number, cause))
        yield time + shift - timedelta(hours=1), kmh


def _plain(path: Path, unit: str, shift: timedelta, findings: Findings) -> Iterator[tuple[datetime, float]]:
    """A time is local unless it, or its heading, says otherwise. It starts the period that its gust is of."""
    table, factor = gust_table(path, {"clock": ("hora", "hour", "horautc")}, unit, findings)
    if "time" not in table:
        raise InputError(Message("{0}: has no column of times, such as time. It has {1}.", path, some_of(table.header)))
    times = local_times(table, "clock" if "clock" in table else None, shift)
    for row, (time, gust) in enumerate(zip(times, table.numbers("gust"), strict=True)):
        if gust is None or gust <= _MISSING:
            continue
        if cause := impossible_gust(gust * factor):
            table.error(cause, row, "gust")
        elif time:
            yield time, gust * factor


def _months(gusts: Gusts, findings: Findings) -> list[dict[str, Any]]:
    by_month: dict[tuple[int, int], dict[int, float]] = {}
    for time, kmh in gusts.items():
        by_month.setdefault((time.year, time.month), {})[24 * (time.day - 1) + time.hour] = kmh
    rows, dropped, filled = [], [], 0
    for (year, month), readings in sorted(by_month.items()):
        hours, known = np.arange(24 * monthrange(year, month)[1]), np.array(sorted(readings))
        values = np.array([readings[hour] for hour in known.tolist()])
        if len(known) < len(hours) / 2:
            dropped += [f"{year}-{month:02}"] * (len(known) > 24 or len(by_month) == 1)
            continue
        edges = np.concatenate(([-1], known, [len(hours)]))
        in_long_gap = (np.diff(edges) - 1 > _LONGEST_GAP_BRIDGED)[np.searchsorted(known, hours)] & ~np.isin(
            hours, known
        )
        hourly = np.where(in_long_gap, np.median(values), np.interp(hours, known, values))
        filled += len(hours) - len(known)
        rows.append({"id": f"{year}-{month:02}", "gust_kmh": hourly.round(2).tolist()})
    if not rows:
        raise InputError("the wind's files have no month with gusts for half of its hours. They must be hourly.")
    if dropped:
        findings.warn(
            Message("the months {0} lack more than half of their gusts, and were left out.", some_of(dropped)), "wind"
        )
    if filled:
        words = (
            "{0:,} hours have no gust. Gaps of up to {1} hours were bridged, and longer ones take their month's median,"
            " so a storm in them is missed."
        )
        findings.warn(Message(words, filled, _LONGEST_GAP_BRIDGED), "wind")
    return rows
