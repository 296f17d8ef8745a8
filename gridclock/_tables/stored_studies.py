"""The list of stored studies, and one of them."""

import sys
from pkgutil import resolve_name

from dashboard.language import _, translate, warning_line
from gridclock._tables import STATUSES, Result, print_table, say
from sim.studies.requests import STUDIES


def print_studies(result: Result) -> None:
    if not result["studies"]:
        say(_("There are no stored studies. `gridclock analyze rbts-bus2 --store` makes one."))
        return
    rows = (
        (str(s["id"]), s["study"], s["name"], _(STATUSES[s["status"]]), s["created"] or "") for s in result["studies"]
    )
    print_table(
        _("Studies"), (_("Study"), _("Kind"), _("Scenario"), _("Status"), _("Started")), rows, (1, 2, 3, 4), None
    )


def print_study(stored: Result) -> None:
    study = STUDIES[stored["study"]]
    say(
        _("Study {id}, {kind} of {name}: {status}.").format(
            id=stored["id"], kind=study.name, name=stored["name"], status=_(STATUSES[stored["status"]])
        ),
        style="bold",
    )
    defaults = {parameter.name: parameter.default for parameter in study.parameters()}
    given = [f"{name} = {value}" for name, value in stored["options"].items() if value not in (defaults[name], [])]
    say(*filter(None, (", ".join(given), translate(stored["message"]))))
    if (result := stored["result"]) is not None:
        for warning in result.get("warnings", ()):
            print(warning_line(warning), file=sys.stderr)
        resolve_name(f"gridclock._tables.{study.printer or 'plain.print_tables'}")(result)
