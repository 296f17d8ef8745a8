"""Any result, for a study that has no printer of its own."""

from dashboard.language import _
from gridclock._tables import Result, print_table
from sim.results.frames import frames
from sim.results.numbers import figure


def print_tables(result: Result) -> None:
    single = [(key, _text(value)) for key, value in result.items() if not isinstance(value, dict | list)]
    if single:
        print_table(_("Result"), ("", _("Value")), single)
    for name, table in frames(result).items():
        rows = [[_text(cell) for cell in row] for row in table.itertuples()]
        if rows:
            print_table(name, ("", *map(str, table.columns)), rows)


def _text(value: object) -> str:
    return "" if value is None or value != value else figure(value) if isinstance(value, float) else str(value)
