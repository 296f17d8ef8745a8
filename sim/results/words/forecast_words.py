"""A forecast, and a run's worst storms, in sentences and rows, for the terminal and the pages alike."""

from collections.abc import Mapping
from typing import Any

from sim.results.indices import INDICES, N_
from sim.results.words.calibration_words import Rows, Shown, shown_number, shown_with_decimals
from sim.results.words.sentences import Translate

Result = Mapping[str, Any]
_NEARLY_SURE = 0.98
OUTCOME_NAMES = {
    "faults": N_("Faults"),
    "peak_customers_out": N_("Most customers out at once"),
    "customer_hours": N_("Customer-hours"),
    "hours_to_restore": N_("Hours until all are back"),
    "interruption_cost": N_("Interruption cost"),
}


def _rounded(value: float | None) -> Shown:
    """Three digits, and no decimals from 10 on."""
    return (
        shown_with_decimals(value, 1)
        if value and abs(value) < 10
        else shown_with_decimals(value and float(f"{value:.3g}"))
    )


def forecast_finding(result: Result, _: Translate) -> str:
    if not result["chance_of_outage"]:
        return _("In none of {samples:,} samples does this wind interrupt anybody.").format(samples=result["samples"])
    words = _(
        "Expect about {faults} faults and {out} of {customers:,} customers out at once, with all back {hours} hours "
        "after the forecast's start. One time in ten it is worse than {bad_out} customers, or {bad_hours} hours."
    )
    out, hours = result["peak_customers_out"], result["hours_to_restore"]
    if (chance := result["chance_of_outage"]) < _NEARLY_SURE:
        words = _(
            "There is a chance of {chance}% that anybody is interrupted. If so, expect about {out} of {customers:,} "
            "customers out at once, with all back {hours} hours after the forecast's start."
        )
        if_so = {"out": _rounded(out["mean"] / chance), "hours": _rounded(hours["mean"] / chance)}
        return words.format(chance=_rounded(100 * chance), customers=result["customers"], **if_so)
    return words.format(
        faults=_rounded(result["faults"]["mean"]),
        out=_rounded(out["mean"]),
        customers=result["customers"],
        hours=_rounded(hours["mean"]),
        bad_out=_rounded(out["p90"]),
        bad_hours=_rounded(hours["p90"]),
    )


def crew_advice(result: Result, _: Translate) -> str:
    advice = result["recommendation"]
    if not advice["to_call"]:
        texts = [_("The utility's own crews are enough.")]
    else:
        row = next(row for row in result["staffing"] if row["crews"] == advice["crews"])
        hours = _rounded(row["hours_to_restore"] / (result["chance_of_outage"] or 1))
        words = _("Have {crews:,} crews on hand, so call {more:,} more. All are then back after about {hours} hours.")
        texts = [words.format(crews=advice["crews"], more=advice["to_call"], hours=hours)]
    if advice["by"] == "cost":
        texts.append(_("Of the numbers tried, that has the least sum of the crews' cost and the customers' damage."))
    elif advice["to_call"]:
        texts.append(_("It is the fewest that give four fifths of what the most crews tried would save."))
    if advice["is_largest_tried"]:
        texts.append(_("Still more might be better."))
    return " ".join(texts)


def staging_advice(result: Result, _: Translate) -> str:
    staging, saved = result["staging"], result["staging"]["customer_hours_saved"]
    if saved and saved["low"] <= 0:
        return _("Moving crews and generators ahead of this storm gains nothing that stands out from chance.")
    places = [_("{crews:,} crews at {node}").format(**place) for place in staging["crews"]]
    places += [
        _("{generator} at {node}").format(generator=name, node=node) for name, node in staging["generators"].items()
    ]
    if not places:
        return ""
    where = _("Ahead of the storm, place {places}.").format(places="; ".join(places))
    if saved is None:
        return where
    words = _("That saves about {mean} customer-hours ({low} to {high}).")
    return f"{where} {words.format(**{end: _rounded(value) for end, value in saved.items()})}"


def outcome_table(result: Result, _: Translate) -> Rows:
    rows = [
        [
            f"{_(name)} ({result['currency']})" if key == "interruption_cost" and result["currency"] else _(name),
            *(_rounded(result[key][part]) for part in ("mean", "p10", "p50", "p90")),
        ]
        for key, name in OUTCOME_NAMES.items()
        if result[key]
    ]
    return ["", _("Mean"), _("Mild (10%)"), _("Typical (50%)"), _("Bad (90%)")], rows


def staffing_table(result: Result, _: Translate) -> Rows:
    """Columns without any value are left out."""
    money = f" ({result['currency']})" if result["currency"] else ""
    headings = [_("Crews"), _("Customer-hours"), _("Hours until all are back"), _("Cost of further crews") + money]
    headings += [_("Each further crew saves: customer-hours"), _("hours"), _("damage") + money]
    rows: list[list[str]] = []
    for row in result["staffing"]:
        further = row["each_further_crew"] or {"customer_hours": {"mean": None}}
        values = [row["customer_hours"], row["hours_to_restore"], row["crew_cost"], further["customer_hours"]["mean"]]
        values += [further.get("hours_to_restore"), further.get("interruption_cost")]
        rows.append([shown_with_decimals(row["crews"]), *map(_rounded, values)])
    kept = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    return [headings[column] for column in kept], [[row[column] for column in kept] for row in rows]


def load_table(result: Result, _: Translate) -> Rows:
    """The loads that lose most time come first."""
    loads = sorted(result["loads"].items(), key=lambda pair: -pair[1]["probability_out"] * (pair[1]["hours_out"] or 0))
    rows = [
        [
            name,
            shown_with_decimals(100 * row["probability_out"]),
            _rounded(row["hours_out"]),
            _rounded(row["back_hours"]),
        ]
        for name, row in loads
    ]
    return [_("Load"), _("Chance of being out (%)"), _("Hours out, if so"), _("Back after (hours)")], rows


def return_period_table(summary: Result, _: Translate) -> Rows:
    rows = [
        [
            _("One year in {period}").format(period=period),
            f"{_(INDICES[key].name)} ({_(INDICES[key].unit)})",
            *(shown_number(level[end]) for end in ("mean", "low", "high")),
            Shown(level["year"], lambda year: str(int(year))),
        ]
        for period, levels in summary["return_periods"].items()
        for key, level in levels.items()
    ]
    return [_("The worst storm of"), _("Index"), _("Simulated"), _("From"), _("To"), _("As in year")], rows
