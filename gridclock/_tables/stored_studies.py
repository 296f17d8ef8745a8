"""The list of stored studies, and one of them."""

import sys
from pkgutil import resolve_name

from gridclock._tables import Result, print_table, printable, say
from sim.studies.requests import STUDIES


def print_studies(result: Result) -> None:
    if not result["studies"]:
        say("There are no stored studies. `gridclock analyze rbts-bus2 --store` makes one.")
        return
    rows = ((str(s["id"]), s["study"], s["name"], s["status"], s["created"] or "") for s in result["studies"])
    print_table("Studies", ("Study", "Kind", "Scenario", "Status", "Started"), rows, (1, 2, 3, 4), None)


def print_study(stored: Result) -> None:
    study = STUDIES[stored["study"]]
    say(f"Study {stored['id']}, {study.name} of {stored['name']}: {stored['status']}.", style="bold")
    defaults = {parameter.name: parameter.default for parameter in study.parameters()}
    given = [f"{name} = {value}" for name, value in stored["options"].items() if value not in (defaults[name], [])]
    say(*filter(None, (", ".join(given), stored["message"])))
    if (result := stored["result"]) is not None:
        for warning in result.get("warnings", ()):
            print(f"Warning: {printable(warning)}", file=sys.stderr)
        resolve_name(f"gridclock._tables.{study.printer or 'plain.print_tables'}")(result)
