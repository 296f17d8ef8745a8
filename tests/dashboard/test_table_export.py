from dashboard.controls.downloads import as_download, file_name
from dashboard.controls.table_export import exported
from dashboard.language import _, speaking


def test_dates_stay_dates_numbers_keep_their_digits_and_an_interval_takes_two_columns():
    rows = [
        [("1 to 2", None), (6487.018164, "28 Sep 07:01"), (1234.56, "1,230"), ("-1,100.5 to 1,400", None)],
        [("3 to 4", None), (-3, "the year before"), (None, "–"), ("4.0 to never", None)],
    ]
    assert exported(["Branch", "Time", "Cost (R$)", "95% interval"], rows) == (
        ["Branch", "Time", "Cost (R$)", "Cost (R$): 95% interval, low", "Cost (R$): 95% interval, high"],
        [["1 to 2", "28 Sep 07:01", 1234.56, -1100.5, 1400], ["3 to 4", "the year before", None, 4, "never"]],
    )


def test_an_interval_is_read_in_the_pages_language():
    with speaking("pt-BR"):
        rows = exported(["DEC", _("95% interval")], [[(1050, "1.050"), ("1.000 a 1.100,5", None)]])[1]
    assert rows == [[1050, 1000, 1100.5]]


def test_a_long_name_keeps_the_run_and_the_year():
    name = as_download(file_name("../Town " * 40 + ", run 12, year 4321", "log"), "csv", b"")["filename"]
    assert name.startswith("Town-")
    assert name.endswith("-run-12-year-4321-log.csv")
