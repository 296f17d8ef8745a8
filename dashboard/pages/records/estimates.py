"""The failure data that a log gives."""

from collections.abc import Mapping
from typing import Any

from dash import html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.records import against_scenario
from dashboard.language import _, translate
from sim.results.indices import N_
from sim.results.recorded import rate_of, texts

_DISTRIBUTIONS = {
    "exponential": N_("exponential"),
    "fixed": N_("fixed"),
    "lognormal": N_("lognormal"),
    "weibull": N_("Weibull"),
    "gamma": N_("gamma"),
}


def sentence(result: Mapping[str, Any]) -> str:
    rates = [rate_of(fitted) for fitted in result["types"].values()]
    outside = sum(not rate["low"] <= rate["scenario"] <= rate["high"] for rate in rates)
    if not rates:
        return _("The log gives no failure rate, so the scenario keeps its own. Its recorded years can be saved.")
    if not outside:
        return _("Every failure rate of the scenario lies within the interval that the log gives.")
    words = _("Failure rates of the scenario that lie outside the interval that the log gives: {outside:,} of {all:,}.")
    return words.format(outside=outside, all=len(rates))


def card(result: Mapping[str, Any], controls: list[w.Part]) -> w.Part:
    types = result["types"]
    height = min(110 + 26 * len(types), 520)
    charts = [
        html.Div([html.H3(title), w.graph(f"estimated-{field or 'rate'}", drawn, height=height)])
        for field, title in (("", _("Failure rates")), ("repair_hours", _("Repair times")))
        if (drawn := against_scenario(types, field))
    ]
    beside = [_("95% interval"), _("Scenario")]
    rates = [
        [name, _whole(fitted["failures"]), *_among(fitted), *_cells(rate_of(fitted))] for name, fitted in types.items()
    ]
    headings = [_("Type"), _("Failures"), _("Among"), _("Unit"), _("Failure rate"), *beside]
    tables = [grids.table("estimated-rates", headings, rates, widths={0: 1.5, 3: 1.3, 5: 1.5})] if rates else []
    repairs = [
        [name, *_cells(fitted["repair_hours"]), *_shape(fitted)]
        for name, fitted in types.items()
        if fitted["repair_hours"]
    ]
    if repairs:
        headings = [_("Type"), _("Mean repair (hours)"), *beside, _("Distribution"), _("Standard deviation (hours)")]
        tables.append(grids.table("estimated-repairs", headings, repairs, numbers=(1, 3, 5)))
    if shares := [
        [name, *_cells(fitted["adverse_fraction"])] for name, fitted in types.items() if fitted["adverse_fraction"]
    ]:
        tables.append(grids.table("estimated-shares", [_("Type"), _("Share in adverse weather"), *beside], shares))
    by_construction = _(
        "A scenario fitted to these records agrees with them by construction. Other years are the real test."
    )
    return w.card(
        _("Failure data from the log"),
        html.P(sentence(result), className="finding"),
        w.columns(*charts),
        *tables,
        *(w.note(translate(note)) for note in result["assumptions"]),
        *([w.note(by_construction)] if rates else []),
        controls=controls,
    )


def _whole(count: int) -> grids.Cell:
    return count, _("{count:,}").format(count=count)


def _among(fitted: Mapping[str, Any]) -> list[grids.Cell]:
    if fitted["length_km"] is None:
        return [_whole(fitted["components"]), _("a year, each")]
    return [(fitted["length_km"], _("{length:,.1f} km").format(length=fitted["length_km"])), _("per km and year")]


def _cells(found: Mapping[str, Any]) -> list[grids.Cell]:
    mean, low, high, stated = texts(found)
    if stated and not found["low"] <= found["scenario"] <= found["high"]:
        stated = _("{value} (outside)").format(value=stated)
    return [(found["mean"], mean), w.interval_text(low, high), (found["scenario"], stated)]


def _shape(fitted: Mapping[str, Any]) -> list[grids.Cell]:
    name, spread = fitted["repair_distribution"], fitted["repair_sd_hours"]
    return [
        _(_DISTRIBUTIONS[name]) if name else _("too few to tell"),
        grids.number_cell(spread, digits=2) if spread else (None, ""),
    ]
