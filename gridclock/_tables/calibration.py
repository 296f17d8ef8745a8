"""A calibration and a back-test in the terminal."""

from dashboard.language import _, translate
from gridclock._tables import Result, print_notes, print_table, say, span
from sim.results.indices import INDICES
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.results.words import calibration_words as words


def print_calibration(result: Result) -> None:
    say(words.calibration_finding(result, _), style="bold")
    say(result["name"], words.evidence_words(result, _))
    print_table(_("Records and model"), *words.match_table(result, _), left=(0, 1))
    columns, rows = words.type_table(result, _)
    print_table(_("Failure data"), columns, rows, left=(0, 1), most=None)
    for sentence in filter(None, (words.switching_words(result, _), words.wind_words(result, _))):
        say(sentence)
    if result["worse_zones"]:
        print_table(_("Zones that are worse than their kind"), *words.zone_table(result, _))
    elif result["faults"] is not None:
        say(_("No zone is worse than its kind by more than chance explains."))
    if "log" in result:
        print_table(_("What the log adds to a year"), *words.log_table(result["log"], _), most=None)
        print_table(_("Causes, of the interruptions that count"), *words.cause_table(result["log"], _))
    if times := result.get("call_outs"):
        say(words.call_out_words(times, _))
    say("", _("What these records leave open:"), *(f"- {translate(text)}" for text in result["left_open"]))
    print_notes(result, _("The calibration assumes:"))
    written = result["output"]
    say(
        "",
        _("Wrote {output}.").format(output=written) if written else _("--output FILE writes the calibrated scenario."),
    )


def print_backtest(result: Result) -> None:
    say(*words.backtest_findings(result, _), style="bold")
    say(result["name"])
    print_table(_("Records and prediction"), *words.prediction_table(result, _), left=(0, 1, 6))
    if result["loads"]:
        print_table(_("Load by load"), *words.skill_table(result, _), left=(0, 1))
    print_notes(result, _("The back-test assumes:"))


def print_doubt(result: Result) -> None:
    """Of any result that has `data_ranges`."""
    if not result.get("data_ranges"):
        return
    rows = (
        [_(INDICES[key].name), span(figure(found["low"], key, 3), figure(found["high"], key, 3))]
        for key, found in result["data_ranges"].items()
        if key not in result["without_data"] and key != "asai"
    )
    print_table(
        _("How far the long-run values may be off, since the data are uncertain"),
        (_("Index"), _("95% range")),
        rows,
        most=None,
    )
    rows = (
        [
            words.datum_name(row, _),
            formatted(row["cv"], ".0%"),
            *(fixed(100 * row["variance_share"].get(key, 0), 0) + "%" for key in ("saidi", "saifi")),
        ]
        for row in result["worth_measuring"][:5]
    )
    print_table(
        _("Worth measuring better"), (_("Datum"), _("Uncertain by"), _("Of SAIDI's doubt"), _("Of SAIFI's doubt")), rows
    )
