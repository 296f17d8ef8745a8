"""Reads a forecast of gusts from a CSV file or a workbook."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sim.formats.records.wind_files import gust_table, impossible_gust, local_times
from sim.formats.sheets.table import Table
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of
from sim.model.scenario import Scenario, natural_order
from sim.model.surroundings.forecast import GustsAt, WindForecast
from sim.model.surroundings.geography import Point, projection

_COLUMNS = {
    "hours": ("hour", "horas", "hora", "h"),
    "x_km": ("x",),
    "y_km": ("y",),
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "member": ("membro", "ensemble"),
}
_LONGEST_HOURS = 31 * 24
_SUSPECT_KMH = 200


def read_forecast(path: Path, scenario: Scenario, findings: Findings) -> WindForecast:
    table, factor = gust_table(path, _COLUMNS, "", findings)
    if not len(table):
        raise InputError(Message("{0}: has no gust.", path))
    if table.others:
        findings.warn(Message("the columns {0} were not read.", some_of(list(table.others.values()))))
    (start, hours), places, gusts = _hours(table, path), _places(table, path, scenario), _filled(table, "gust")
    members = table.texts("member") if "member" in table else [""] * len(table)
    series: dict[str, dict[Point | None, dict[float, float]]] = {}
    for row, (member, place, hour, gust) in enumerate(zip(members, places, hours, gusts, strict=True)):
        if cause := impossible_gust(gust * factor):
            table.error(cause, row, "gust")
        elif not 0 <= hour <= _LONGEST_HOURS:
            table.error(
                Message("a forecast covers the hours from 0 to {0}, but this is {1:g}.", _LONGEST_HOURS, hour), row
            )
        else:
            first = series.setdefault(member, {}).setdefault(place, {}).setdefault(hour, gust * factor)
            if first != gust * factor and not findings.errors:
                table.error("an earlier row gives another gust for this time and place.", row, "gust")
    findings.raise_errors()
    if (highest := max(gusts) * factor) > _SUSPECT_KMH:
        findings.warn(Message("its highest gust is {0:,.0f} km/h. Check the unit.", highest))
    in_order = (series[member] for member in sorted(series, key=natural_order))
    return WindForecast(
        [[_gusts_at(*pair) for pair in sorted(points.items(), key=_by_place)] for points in in_order], start
    )


def _by_place(pair: tuple[Point | None, object]) -> Point:
    return pair[0] or (0, 0)


def _gusts_at(place: Point | None, by_hour: dict[float, float]) -> GustsAt:
    hours = sorted(by_hour)
    return GustsAt(place, np.array([*hours, hours[-1] + 1.0]), np.array([by_hour[hour] for hour in hours]))


def _filled(table: Table, column: str, *, hours: bool = False) -> list[float]:
    """A blank is an error, and reads as 0 while the other problems are gathered."""
    values = table.numbers(column, hours=hours)
    for row in (row for row, value in enumerate(values) if value is None and not table.cell(row, column)):
        table.error("this cell is blank.", row, column)
    return [value or 0.0 for value in values]


def _hours(table: Table, path: Path) -> tuple[datetime | None, list[float]]:
    if "time" not in table:
        if "hours" not in table:
            raise InputError(Message("{0}: needs a column hours or time. It has {1}.", path, some_of(table.header)))
        return None, _filled(table, "hours", hours=True)
    times = local_times(table, "hours" if "hours" in table else None, None)
    table.findings.raise_errors()
    start = min(filter(None, times))
    return start, [((time or start) - start) / timedelta(hours=1) for time in times]


def _places(table: Table, path: Path, scenario: Scenario) -> Sequence[Point | None]:
    given = [pair for pair in (("x_km", "y_km"), ("lon", "lat")) if any(column in table for column in pair)]
    if not given:
        return [None] * len(table)
    if len(given) > 1 or not all(column in table for column in given[0]):
        raise InputError(Message("{0}: a position needs either x_km and y_km, or lat and lon.", path))
    places, project = list(zip(*(_filled(table, column) for column in given[0]), strict=True)), projection(scenario)
    if (project is None) == (given[0][0] == "lon"):
        words = "{0}: give its positions as the network's nodes have theirs: as lat and lon, or as x_km and y_km."
        raise InputError(Message(words, path))
    return [project(*place) for place in places] if project else places
