"""Comparisons, drills and reports in the terminal."""

from dashboard.language import _
from gridclock._tables import (
    Result,
    name_and_unit,
    print_notes,
    print_table,
    say,
    shown_keys,
    unit_of,
)
from sim.results.indices import INDICES
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.results.words import findings, money_words
from sim.results.words.drill_words import day_time, drill_finding
from sim.results.words.event_words import EVENT_WORDS


def print_comparison(result: Result) -> None:
    say(*(findings.headline(result, place, _) for place in range(1, len(result["variants"]))), style="bold")
    if ranking := findings.ranking_finding(result, _):
        say(ranking, style="bold")
    say(
        _("{name}: {years:,} years, seed {seed}").format(
            name=result["name"], years=result["years"], seed=result["seed"]
        )
    )
    if result["stopped_by"] == "cap":
        say(_("That is the cap on years: the precision was not reached."))
    for place in range(1, len(result["variants"])):
        _print_variant(result, place)
    if all("accounts" in variant for variant in result["variants"]):
        names, columns = ([variant[key] for variant in result["variants"]] for key in ("name", "accounts"))
        print_table(_("Two accounts"), *money_words.accounts_table(names, columns, result["currency"], _), most=None)
    if steps := findings.step_rows(result):
        rows = (
            [name, cheaper, fixed(step["extra_cost"], 0), *findings.amounts(step["gain"], "", _, sign=True)]
            for name, cheaper, step in steps
        )
        headings = [_("Variant"), _("Next cheaper"), _("Extra cost"), _("Gain"), _("95% interval")]
        print_table(_("Each step up in cost, at present value"), headings, rows, left=(0, 1))


def _print_variant(result: Result, place: int) -> None:
    contrast, changes = result["details"][place - 1], result["differences"][place - 1]
    if len(result["variants"]) > 2:
        say("", result["variants"][place]["name"], style="bold")
    if contrast["changes"]:
        rows = (findings.change_texts(change, _, str, lambda _table, field: field) for change in contrast["changes"])
        print_table(_("What changed in the data"), [_("Where"), _("Rows"), _("What")], rows, left=(0, 1, 2))
    else:
        say(_("Its data are the same as the first's."))
    indices = [
        [
            _(INDICES[key].name),
            unit_of(key, result),
            *(figure(contrast[side][key], key, 4) for side in ("before", "after")),
            *findings.amounts(changes[key], key, _, sign=True),
            findings.direction(contrast["verdicts"][key], _),
        ]
        for key in shown_keys(changes, result)
    ]
    columns = [_("Index"), _("Unit"), _("First"), _("Variant"), _("Difference"), _("95% interval"), _("Verdict")]
    print_table(_("What changed in the indices"), columns, indices, left=(0, 1, 6), most=None)
    by_load = findings.load_key(result)
    levels = (
        (_("Loads, the largest change first"), _("Load"), "loads", by_load),
        (_("Limits, the largest change first"), _("Limit"), "limits", "probability"),
    )
    for title, heading, level, key in levels:
        shifts = [(name, indices[key]) for name, indices in contrast[level].items() if indices[key]["mean"]]
        shifts.sort(key=lambda pair: -abs(pair[1]["mean"]))
        if shifts:
            print_table(
                title,
                [heading, name_and_unit(key, result), _("95% interval"), _("Verdict")],
                (
                    [
                        name,
                        *findings.amounts(difference, key, _, sign=True),
                        findings.direction(difference["verdict"], _),
                    ]
                    for name, difference in shifts
                ),
                left=(0, 3),
            )
    say("", *filter(None, [findings.bad_year_finding(result, place, _)]), *findings.money_findings(result, place, _))
    if (economics := contrast["economics"]) and economics["investment"]:
        say(findings.terms_of(economics, _))


def print_drill(result: Result) -> None:
    say(drill_finding(result, _), style="bold")
    say(result["name"])
    rows = (
        [
            day_time(event["hours"], _),
            _(EVENT_WORDS[event["kind"]]).format(
                subject=event["subject"] or _("A storm"), customers=formatted(event["customers"], ",")
            ),
            event["cause"],
        ]
        for event in result["events"]
    )
    print_table(_("What happens"), [_("Time"), _("What"), _("Because of")], rows, left=(0, 1, 2), most=None)
    added = (
        [_(INDICES[key].name), figure(result["system"][key], key, 3), unit_of(key, result)]
        for key in shown_keys(result["system"], result)
    )
    print_table(_("What it adds to its year"), [_("Index"), _("Amount"), _("Unit")], added, left=(0, 2), most=None)
    print_notes(result, _("A drill assumes:"))


def print_report(result: Result) -> None:
    say(_("Wrote {output}. For a PDF, open it in a browser and print it.").format(output=result["output"]))
    for run, paired in zip(result["runs"][1:], result["paired"], strict=True):
        words = _("Run {run} is paired with run {first}.") if paired else _("Run {run} is not paired with run {first}.")
        say(words.format(run=run, first=result["runs"][0]))
