"""A calibration and a back-test in sentences and rows, for the terminal and the page alike."""

from collections.abc import Callable, Mapping
from typing import Any

from sim.results.indices import INDICES, N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.results.words.sentences import Translate

Result = Mapping[str, Any]
Rows = tuple[list[str], list[list[str]]]
"""The headings, and the rows."""

LOAD_INDEX_NAMES = {"frequency": N_("Interruptions (FIC)"), "duration_hours": N_("Hours without supply (DIC)")}
EXCLUSION_WORDS = {
    "customer_fault": N_("A fault in the customer's own installation"),
    "customer_works": N_("Works for the customer"),
    "emergency": N_("An emergency"),
    "debt": N_("Disconnection for debt"),
    "rationing": N_("Rationing"),
    "critical_day": N_("A critical day"),
    "system_operator": N_("The system operator's load shedding"),
    "external": N_("A cause outside the distribution system"),
}
_EVIDENCE = {
    "totals": N_("It was fitted to the recorded totals. Years of records: {span}."),
    "loads": N_("It was fitted to the loads' records. Years of records: {span}."),
    "log": N_("It was fitted to a log of outages. Years of records: {span}."),
    "aneel": N_("It was fitted to ANEEL's log. Years of records: {span}."),
}


class Shown(str):
    """A number's text, which keeps the number for sorting and for downloads."""

    value: float | None

    def __new__(cls, value: float | None, text: Callable[[float], str]) -> "Shown":
        shown = super().__new__(cls, "" if value is None else text(value))
        shown.value = value
        return shown


def shown_number(value: float | None) -> Shown:
    return Shown(value, lambda known: figure(known, digits=3))


def shown_with_decimals(value: float | None, places: int = 0) -> Shown:
    return Shown(value, lambda known: fixed(known, places))


def _places(result: Result, _: Translate) -> list[tuple[str, str, Result]]:
    """The network's indices, and those of the feeders that have a record."""
    feeders = result["feeders"] if len(result["feeders"]) > 1 else {}
    rows = [(_("Whole network"), key, row) for key, row in result["system"].items()]
    rows += [(name, *pair) for name, indices in feeders.items() for pair in indices.items()]
    shown = (row for place, row in enumerate(rows) if place < len(result["system"]) or row[2]["recorded"] is not None)
    return [(name, _(INDICES[key].name), row) for name, key, row in shown]


def match_table(result: Result, _: Translate) -> Rows:
    rows = [
        [name, index, *(shown_number(row[side]) for side in ("recorded", "before", "after"))]
        for name, index, row in _places(result, _)
    ]
    return [_("Where"), _("Index"), _("Recorded"), _("Before"), _("After")], rows


def prediction_table(result: Result, _: Translate) -> Rows:
    rows = [
        [
            *(name, index),
            *(shown_number(row[part]) for part in ("recorded", "predicted", "low", "high")),
            *(_("yes") if row["within"] else _("no"), shown_number(row["baseline"])),
        ]
        for name, index, row in _places(result, _)
    ]
    ranges = [_("Predicted"), _("From"), _("To"), _("Within it")]
    return [_("Where"), _("Index"), _("Recorded"), *ranges, _("Last time")], rows


def switching_words(result: Result, _: Translate) -> str:
    hours = {key: shown_number(value) for key, value in result["switching_hours"].items()}
    words = _("Manual switching takes {after} hours instead of {before}.")
    return words.format(**hours) if hours["before"] != hours["after"] else ""


def wind_words(result: Result, _: Translate) -> str:
    if not (wind := result.get("wind")) or not wind["exponent"]:
        return ""
    share, exponent = (
        {key: formatted(scale * value, ".3g") for key, value in wind[name].items()}
        for name, scale in (("share_of_faults", 100), ("exponent", 1))
    )
    return " ".join(
        (
            _("Wind causes {value}% of the faults ({low}% to {high}%).").format(**share),
            _("They rise with the gust to the power of {value} ({low} to {high}).").format(**exponent),
            _("The log saw no gust above {gust:.0f} km/h.").format(gust=wind["highest_gust_kmh"]),
        )
    )


def calibration_finding(result: Result, _: Translate) -> str:
    texts = []
    for key, row in result["system"].items():
        words = (
            _("{index} goes from {before} to {after}.")
            if row["recorded"] is None
            else _("{index} goes from {before} to {after}, where the records have {recorded}.")
        )
        texts.append(words.format(index=_(INDICES[key].name), **{side: shown_number(row[side]) for side in row}))
    if not result.get("pattern", {"found": True})["found"]:
        texts.append(_("The loads' records follow no pattern, so only these totals were fitted."))
    return " ".join(texts)


def evidence_words(result: Result, _: Translate) -> str:
    only_totals = result["evidence"] == "loads" and not result.get("pattern", {"found": True})["found"]
    text = _(_EVIDENCE["totals" if only_totals else result["evidence"]]).format(span=formatted(result["years"], ".3g"))
    if result["faults"] is None:
        return text
    return text + " " + _("They hold about {count:,} faults.").format(count=round(result["faults"]))


def type_table(result: Result, _: Translate) -> Rows:
    def share(cv: float | None) -> str:
        return shown_with_decimals(None if cv is None else 100 * cv)

    rows = []
    for name, fitted in result["types"].items():
        by_length = "failures_per_km_year" in fitted
        rate, hours = fitted["failures_per_km_year" if by_length else "failures_per_year"], fitted["repair_hours"]
        rows.append(
            [
                name,
                _("per km and year") if by_length else _("a year, each"),
                *(shown_number(rate["before"]), shown_number(rate["after"]), share(fitted["rate_cv"])),
                *(shown_number(hours["before"]), shown_number(hours["after"]), share(fitted["repair_cv"])),
            ]
        )
    rates, repairs = [_("Rate before"), _("Rate after"), "± %"], [_("Repair before (h)"), _("Repair after (h)"), "± %"]
    return [_("Type"), _("Unit"), *rates, *repairs], rows


def zone_table(result: Result, _: Translate) -> Rows:
    rows = [
        [
            zone["zone"],
            shown_with_decimals(zone["customers"]),
            shown_with_decimals(zone["faults"]),
            shown_with_decimals(zone["expected_faults"], 1),
            shown_with_decimals(zone["factor"], 1),
        ]
        for zone in result["worse_zones"]
    ]
    return [_("Zone"), _("Customers"), _("Faults"), _("Expected of its kind"), _("Rates multiplied by")], rows


def _parts(heading: str, parts: Mapping[str, Result], _: Translate) -> Rows:
    rows = [
        [name, shown_with_decimals(part["rows"]), shown_number(part["saifi"]), shown_number(part["saidi"])]
        for name, part in parts.items()
    ]
    return [heading, _("Rows"), _("SAIFI"), _("SAIDI (hours)")], rows


def log_table(log: Result, _: Translate) -> Rows:
    excluded = {
        _("Excluded: {reason}").format(reason=_(EXCLUSION_WORDS[key]) if key in EXCLUSION_WORDS else key): part
        for key, part in log["exclusions"].items()
    }
    return _parts(
        _("Interruptions"), {_("Those that count"): log["counted"], _("Planned work"): log["planned"], **excluded}, _
    )


def cause_table(log: Result, _: Translate) -> Rows:
    return _parts(_("Cause"), log["causes"], _)


def call_out_words(times: Result, _: Translate) -> str:
    words = _("The mean call-out takes {preparation} h to prepare, {travel} h of travel and {work} h of work.")
    return words.format(**{stage: shown_number(times[f"{stage}_hours"]) for stage in ("preparation", "travel", "work")})


def backtest_findings(result: Result, _: Translate) -> list[str]:
    texts = []
    for key, row in result["system"].items():
        words = (
            _("The recorded {index} of {recorded} is within the predicted range, {low} to {high}.")
            if row["within"]
            else _("The recorded {index} of {recorded} is outside the predicted range, {low} to {high}.")
        )
        texts.append(
            words.format(
                index=_(INDICES[key].name), **{end: shown_number(row[end]) for end in ("recorded", "low", "high")}
            )
        )
    for key, skill in result["loads"].items():
        if skill["beats_baseline"] is not None:
            words = (
                _("{index}: load by load, the scenario does better than “the same as last time”.")
                if skill["beats_baseline"]
                else _("{index}: the scenario does not beat “the same as last time” in both ranking and error.")
            )
            texts.append(words.format(index=_(LOAD_INDEX_NAMES[key])))
    return texts


def skill_table(result: Result, _: Translate) -> Rows:
    rows = [
        [
            _(LOAD_INDEX_NAMES[key]),
            name,
            shown_with_decimals(skill["count"]),
            shown_with_decimals(judged["rank_correlation"], 2),
            shown_number(judged["mean_absolute_error"]),
        ]
        for key, skill in result["loads"].items()
        for name, judged in ((_("The scenario"), skill), (_("The same as last time"), skill["baseline"]))
        if judged
    ]
    return [_("Index"), _("Prediction"), _("Loads"), _("Rank correlation"), _("Mean error")], rows


def datum_name(row: Result, _: Translate) -> str:
    """Of a row of `worth_measuring`."""
    return (_("Failure rate of {name}") if row["datum"] == "rate" else _("Repair time of {name}")).format(
        name=row["id"]
    )
