"""A plan in the terminal."""

from dashboard.language import _
from gridclock._tables import Result, all_rows, print_notes, print_table, say
from sim.results.words import money_words
from sim.results.words import plan_words as words


def print_plan(result: Result) -> None:
    say(*words.plan_findings(result, _), style="bold")
    say(*words.plan_remarks(result, _))
    if result["steps"]:
        title = " ".join(filter(None, (result["name"], result["currency"] and f"({result['currency']})")))
        print_table(title, *words.step_table(result, _), left=(0, 1), most=None)
        if all_rows.get():
            rows = ((str(number), step["id"]) for number, step in enumerate(result["steps"], 1))
            print_table(_("Names for --force and --forbid"), (_("Step"), _("Name")), rows, left=(0, 1))
    print_table(_("Before and after"), *words.index_table(result, _), most=None)
    sides = list(result["accounts"].values())
    table = money_words.accounts_table([_("Today"), _("Planned")], sides, result["currency"], _)
    if result["steps"]:
        print_table(_("Two accounts, by simulation"), *table, most=None)
    if (ties := words.tie_table(result, _))[1]:
        print_table(_("Ties that run out of capacity"), *ties, left=(0, 1))
    print_notes(result, _("The plan assumes:"))
    written = result["output"]
    say("", _("Wrote {output}.").format(output=written) if written else _("--output FILE writes the planned scenario."))
