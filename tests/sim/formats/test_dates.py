from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sim.formats.curves.curve_file import open_curves
from sim.formats.sheets.dates import read_times
from sim.formats.sheets.table import read_table
from sim.model.problems import Findings, InputError
from tests.spreadsheets import as_csv, as_xlsx, csv_bytes, tables, upload

MOMENT = datetime(2024, 3, 25, 14, 30)


@pytest.fixture
def log(tmp_path):
    def timestamps(*rows, name="log.csv", **options):
        rows = [["Outages"], ["Início", "END", "Hora"], *rows]
        (tmp_path / name).write_bytes(as_xlsx({"a": rows}) if name.endswith("xlsx") else csv_bytes(rows, ";"))
        table = read_table(tmp_path / name, {"start": ["inicio"], "end": [], "hour": ["hora"]}, found := Findings(name))
        read = read_times(table, ["start", "end"], **options)
        found.raise_errors()
        return [column[0] for column in read]

    return timestamps


@pytest.fixture
def curve(tmp_path):
    def values(rows, header=("time", "kW"), name="c.csv"):
        rows = [header, *rows]
        (tmp_path / name).write_bytes(as_xlsx({"a": rows}) if name.endswith("xlsx") else csv_bytes(rows, ";"))
        notes = []
        return open_curves(tmp_path / name).values(None, "homes", notes.append), " ".join(notes)

    return values


def stamps(start, count, minutes=60):
    return [start + timedelta(minutes=minutes * n) for n in range(count)]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-25 14:30", "2024-03-25T14:30:00.000", "2024/3/25 14:30:00", "202403251430", "20240325T143000"),
        *("25/03/2024 14:30", "3/25/24 2:30 PM", "25.03.2024, 14:30", "25-03-24 14h30", "45376,6041666667"),
        *("25-Mar-2024 14:30", "Monday, March 25th, 2024 at 2:30 p.m.", "seg., 25 de março de 2024 às 14h30min"),
    ],
)
def test_the_usual_spellings(log, text):
    assert log([text]) == [MOMENT, None]


def test_dates_of_a_workbook_and_times_in_a_column_of_their_own(log):
    assert log([MOMENT, MOMENT.date()], name="log.xlsx") == [MOMENT, datetime(2024, 3, 25)]
    assert log([MOMENT.date(), None, MOMENT.time()], name="log.xlsx", times={"start": "hour"})[0] == MOMENT
    assert log(["28/02/2024 24:00"])[0] == datetime(2024, 2, 29)


def test_day_and_month_are_settled_by_any_cell_or_named_as_ambiguous(log):
    assert log(["01/02/2024", "01/02/2024"], ["", "13/02/2024"])[0] == datetime(2024, 2, 1)
    assert log(["01/02/2024", "01/13/2024"])[0] == log(["01/02/2024"], day_first=False)[0] == datetime(2024, 1, 2)
    for rows, message in (
        (["01/02/2024"], "cell A3: '01/02/2024' is ambiguous"),
        (["13/02/2024", "02/13/2024"], "cell B3.*no date with the day first"),
        (["29/02/2023"], "cell A3: '29/02/2023' is not a date"),
        (["2024-01-01 10:00Z", "2024-01-01 11:00"], "cell B3: this time has no offset"),
    ):
        with pytest.raises(InputError, match=message):
            log(rows)


def test_time_passes_truly_across_daylight_saving(log):
    """São Paulo's clocks went from 00:00 to 01:00 on 4 November 2018."""
    start, end = log(["2018-11-03 23:30", "2018-11-04 01:30"], zone="America/Sao_Paulo")
    assert end - start == timedelta(hours=1)
    assert log(["2018-11-03T23:30-03:00", "2018-11-04 01:30 -0200"]) == [start, end]


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"])
def test_quarter_hours_are_averaged_and_a_week_starts_on_monday(curve, spelling):
    wednesday = datetime(2024, 1, 3)
    rows = [(f"{at:{spelling}}", at.weekday() * 24 + at.hour + at.minute) for at in stamps(wednesday, 672, 15)]
    values, notes = curve(rows)
    assert values == [hour + 22.5 for hour in range(168)]
    assert "from Monday" in notes


def test_times_that_end_their_step_in_two_columns_or_none(curve):
    day = [hour + 1.5 for hour in range(24)]
    assert curve([("05/03/2024", n + 1, n + 1.5) for n in range(24)], ("Data", "Hora", "kW"))[0] == day
    assert curve([(f"{at:%H:%M}", n // 4 + 1.5) for n, at in enumerate(stamps(datetime.min, 97, 15)[1:])])[0] == day
    readings = list(zip(stamps(datetime(2024, 1, 1), 25), [*day, 0], strict=True))
    assert curve(readings[::-1], name="c.xlsx")[0] == day


def test_a_year_from_july_is_turned_to_january(curve):
    values, notes = curve([(at.date(), at.month) for at in stamps(datetime(2022, 7, 1), 365, 1440)])
    assert (len(values), values[0], values[31 * 24], values[-1]) == (8760, 1, 2, 12)
    assert "start on 2022-07-01" in notes


def test_daylight_saving_in_a_year_of_readings(curve):
    zone = ZoneInfo("America/Sao_Paulo")
    local = [at.astimezone(zone) for at in stamps(datetime(2017, 1, 1, 2, tzinfo=UTC), 8760)]
    rising = list(range(8760))
    assert curve([(at.replace(tzinfo=None), n) for n, at in enumerate(local)]) == (rising, "")
    clock = [(at, n) for n, at in enumerate(stamps(datetime(2017, 1, 1), 8760)) if at != datetime(2017, 10, 15)]
    values, notes = curve(clock)
    assert values == rising
    assert "the first at 2017-10-15 00:00" in notes


def test_a_leap_year_keeps_its_day_unless_another_curve_lacks_it(curve):
    days = [(at.date(), at.day) for at in stamps(datetime(2024, 1, 1), 366, 1440)]
    assert len(curve(days)[0]) == 8784
    assert len(curve(days[:59] + days[60:])[0]) == 8760
    rows = [["id", "file", "hourly"], ["leap", "y.csv", None], ["plain", None, "1 " * 8760]]
    system = upload(as_csv(tables() | {"curves": rows, "y": [["day", "kW"], *days]}))
    assert system.scenario.curves[0].hourly[59 * 24 - 1 : 59 * 24 + 1] == (28, 1)
    assert any("29 February was left out" in warning for warning in system.warnings)


def test_quarter_hours_without_dates_and_a_row_of_totals(curve):
    assert curve([(n % 4,) for n in range(35040)], ("kW",))[0] == [1.5] * 8760
    assert curve([*((f"{hour}:00", 2) for hour in range(24)), ("Total", 48)])[0] == [2] * 24


def test_a_title_with_a_number_and_an_hour_given_twice(curve):
    day = [(f"{hour}:00", 2) for hour in range(24)]
    values, notes = curve([("time", "kW"), *day[:2], ("1:00", 4), *day[2:]], ("Year", 2024))
    assert (values, "given twice" in notes) == ([2, 3] + [2] * 22, True)


def test_irregular_readings_are_named(curve):
    week = [(at, 1) for at in stamps(datetime(2024, 1, 1), 168)]
    for rows, message in (
        (week[:50] + week[55:], "5 hours have no reading, among them 2024-01-03 02:00"),
        ([*week, week[3], week[4]], "line 170, cell A170: this time is given twice"),
        (week[:100], "cover 100 hours"),
        ([*week, ("soon", 1)], "cell A170: 'soon' is not a date"),
    ):
        with pytest.raises(InputError, match=message):
            curve(rows)
    assert "in the order of their rows" in curve([*week[:-1], ("soon", 1)])[1]
