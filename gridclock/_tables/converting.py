"""What was converted."""

from dashboard.language import _
from gridclock._tables import Result, print_table, say
from sim.results.number_marks import formatted


def print_conversion(result: Result) -> None:
    say(_("Wrote {name} to {output}.").format(name=result["name"], output=result["output"]))
    print_table(
        _("Tables"),
        (_("Table"), _("Rows")),
        ((table, formatted(rows, ",")) for table, rows in result["tables"].items()),
        most=None,
    )


def print_parts(result: Result) -> None:
    say(_("Give a target to convert it all, and --substation, --group or --feeder to choose a part by id or name."))
    for kind, title in (("substations", _("Substations")), ("groups", _("Groups")), ("feeders", _("Feeders"))):
        rows = (
            (row["id"], row["name"], formatted(len(row["feeders"]), ","), formatted(row["transformers"], ","))
            for row in result[kind]
        )
        print_table(title, ("Id", _("Name"), _("Feeders"), _("Transformers")), rows, (0, 1), None)
