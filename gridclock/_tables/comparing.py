"""Comparisons, drills and reports in the terminal."""

from gridclock._tables import Result, print_notes, print_table, say, shown_keys, unit_of
from sim.results import findings
from sim.results.event_words import EVENT_WORDS
from sim.results.indices import INDICES
from sim.results.numbers import figure, fixed

_MOST_LOADS = 10


def print_comparison(result: Result) -> None:
    say(f"{result['name']}: {result['years']:,} years, seed {result['seed']}", style="bold")
    if result["stopped_by"] == "cap":
        say("That is the cap on years: the precision was not reached.")
    for place in range(1, len(result["variants"])):
        _print_variant(result, place)
    if steps := findings.step_rows(result):
        rows = (
            [name, cheaper, fixed(step["extra_cost"], 0), *findings.amounts(step["gain"], "", str, sign=True)]
            for name, cheaper, step in steps
        )
        columns = ["Variant", "Next cheaper", "Extra cost", "Gain", "95% interval"]
        print_table("Each step up in cost, at present value", columns, rows, left=(0, 1))
    if ranking := findings.ranking_finding(result, str):
        say("", ranking, style="bold")


def _print_variant(result: Result, place: int) -> None:
    contrast, changes = result["details"][place - 1], result["differences"][place - 1]
    say("", findings.headline(result, place, str), style="bold")
    if contrast["changes"]:
        rows = (findings.change_texts(own, str, str, lambda _table, field: field) for own in contrast["changes"])
        print_table("What changed in the data", ["Where", "Rows", "What"], rows, left=(0, 1, 2))
    else:
        say("Its data are the same as the first's.")
    indices = [
        [
            INDICES[key].name,
            unit_of(key, result),
            *(figure(contrast[side][key], key, 4) for side in ("before", "after")),
            *findings.amounts(changes[key], key, str, sign=True),
            findings.direction(contrast["verdicts"][key], str),
        ]
        for key in shown_keys(changes, result)
    ]
    columns = ["Index", "Unit", "First", "Variant", "Difference", "95% interval", "Verdict"]
    print_table("What changed in the indices", columns, indices, left=(0, 1, 6))
    by_load = findings.load_key(result)
    for title, level, key in (("Loads", "loads", by_load), ("Limits", "limits", "probability")):
        shifts = [(name, own[key]) for name, own in contrast[level].items() if own[key]["mean"]]
        shifts.sort(key=lambda pair: -abs(pair[1]["mean"]))
        if shifts:
            print_table(
                f"{title}, the largest change first",
                [title[:-1], f"{INDICES[key].name} ({unit_of(key, result)})", "95% interval", "Verdict"],
                (
                    [name, *findings.amounts(own, key, str, sign=True), findings.direction(own["verdict"], str)]
                    for name, own in shifts
                ),
                left=(0, 3),
                most=_MOST_LOADS,
            )
    say(
        "", *filter(None, [findings.bad_year_finding(result, place, str)]), *findings.money_findings(result, place, str)
    )
    if (economics := contrast["economics"]) and economics["investment"]:
        say(findings.terms_of(economics, str))


def print_drill(result: Result) -> None:
    say(result["name"], findings.drill_finding(result, str), style="bold")
    rows = (
        [
            findings.day_time(event["hours"], str),
            EVENT_WORDS[event["kind"]].format(
                subject=event["subject"] or "A storm", customers=f"{event['customers']:,}"
            ),
            event["cause"],
        ]
        for event in result["events"]
    )
    print_table("What happens", ["Time", "What", "Because of"], rows, left=(0, 1, 2), most=None)
    added = (
        [INDICES[key].name, figure(result["system"][key], key, 3), unit_of(key, result)]
        for key in shown_keys(result["system"], result)
    )
    print_table("What it adds to its year", ["Index", "Amount", "Unit"], added, left=(0, 2))
    print_notes(result, "A drill assumes:")


def print_report(result: Result) -> None:
    say(f"Wrote {result['output']}. For a PDF, open it in a browser and print it.")
    for run, paired in zip(result["runs"][1:], result["paired"], strict=True):
        say(f"Run {run} is {'paired' if paired else 'not paired'} with run {result['runs'][0]}.")
