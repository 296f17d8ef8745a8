"""Curve files with blank rows, counted hours, remarks and errors."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

import gridclock
from sim.formats.cases import open_case
from sim.formats.curves.curve_file import open_curves
from sim.model.problems import InputError

FAULTS = Path(__file__).with_name("faults")


@pytest.fixture
def curve(tmp_path):
    def read(rows):
        shutil.copy(FAULTS / "withcurve.yaml", tmp_path)
        (tmp_path / "curve.csv").write_text("\n".join(map(str, rows)) + "\n")
        return list(open_case(tmp_path / "withcurve.yaml").scenario.curves[0].hourly)

    return read


def lines(name):
    return (FAULTS / name).read_text().splitlines()


@pytest.mark.parametrize("name", ["curve-hour-kw.csv", "curve-remarks.csv"])
def test_hours_and_remarks_stand_beside_the_values(curve, name):
    assert curve(lines(name)) == [float(line.split(",")[1]) for line in lines(name)[1:]]


@pytest.mark.parametrize(
    ("header", "row", "count"),
    [
        ("hora;kw", lambda n: f"{n + 1};{n + 7}", 24),
        ("hour,kw\n(h),(kW)", lambda n: f"{n},{n + 7}", 24),
        ("hour,kw", lambda n: f"{n},{n + 7}", 168),
        ("hour,kw", lambda n: f"{n + 1},{n + 7}", 8760),
        ("day,hour,kw,note", lambda n: f"{n // 24 + 1},{n % 24},{n + 7},{'ok' if n else 5}", 168),
    ],
)
def test_hours_that_are_counted(curve, header, row, count):
    assert curve([header, *map(row, range(count))]) == list(range(7, count + 7))


def test_hours_are_never_taken_for_the_values(curve):
    with pytest.raises(InputError, match="no values beside them"):
        curve(["hour,kw", *(f"{n}," for n in range(24))])


def test_counted_hours_are_put_in_order(curve):
    assert curve(["hour,kw", *(f"{n % 24},{n % 24 + 7}" for n in range(6, 30))]) == list(range(7, 31))


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (lines("curve-first-value.csv"), "B2"),
        (["time,kw", "00:00,broken", *(f"{n}:00,5" for n in range(1, 24))], "B2"),
        (["kw", "#N/A", *range(1, 24)], "A2"),
    ],
)
def test_a_bad_first_value_is_named(curve, rows, cell):
    with pytest.raises(InputError, match=f"cell {cell},.* is not a number"):
        curve(rows)


@pytest.mark.parametrize(("start", "count", "hours"), [(2400, 24, 8760), (0, 24, 8760), (8736, 24, 8760), (5, 2, 24)])
def test_blank_hours_are_refused(curve, start, count, hours):
    rows = ["kw", *("" if start <= hour < start + count else 5 for hour in range(hours))]
    with pytest.raises(InputError, match=f"missing in A{start + 2}:A{start + count + 1}"):
        curve(rows)


def test_a_day_that_is_missing_among_dates_is_refused(curve):
    hours = (hour for hour in range(8760) if hour // 24 != 100)
    with pytest.raises(InputError, match="24 hours have no reading"):
        curve(["time,kw", *(f"{datetime(2023, 1, 1) + timedelta(hours=hour)},5" for hour in hours)])


def test_blank_rows_between_complete_values_are_spacing(curve):
    assert curve(["kw", "", *range(1, 13), "", "# noon", *range(13, 25), "", ""]) == list(range(1, 25))


@pytest.mark.parametrize(("values", "total"), [(8736, False), (8736, True), (24, False)])
def test_a_blank_last_day_in_a_workbook_is_refused(tmp_path, values, total):
    book = Workbook()
    for value in ["kw", *[5] * values]:
        book.active.append([value])
    if total:
        book.active["A8762"] = "Total"
    else:
        book.active["A8761"].number_format = "0.0"
    book.save(tmp_path / "curve.xlsx")
    curves = open_curves(tmp_path / "curve.xlsx")
    if values == 24:
        assert curves.values(None, "shop", print) == [5] * 24
    else:
        with pytest.raises(InputError, match="A8738:A8761"):
            curves.values(None, "shop", print)


def test_blank_hours_in_workbooks_are_refused(curve, tmp_path):
    book = Workbook()
    for value in ["kw", *[5] * 100, *[None] * 24, *[5] * 8636]:
        book.active.append([value])
    book.save(tmp_path / "curve.xlsx")
    with pytest.raises(InputError, match="A102:A125"):
        open_curves(tmp_path / "curve.xlsx").values(None, "shop", print)

    curve(["kw", *[5] * 8760])
    gridclock.convert(tmp_path / "withcurve.yaml", tmp_path / "all.xlsx")
    book = load_workbook(tmp_path / "all.xlsx")
    for row in range(102, 126):
        book["series"].cell(row, 1).value = None
    book.save(tmp_path / "all.xlsx")
    with pytest.raises(InputError, match="A102:A125"):
        open_case(tmp_path / "all.xlsx")
