"""How bad can a year be, and what might the limits cost?"""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, dcc, html

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.figures import risk as figures
from dashboard.figures.diagram import Diagram
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from dashboard.pages.reporting import report_button
from dashboard.pages.view import View, leading, more_years, needs_a_run, run_context
from sim.model.scenario import Scenario
from sim.results.numbers import figure, with_interval
from sim.results.summary import PERCENTILES, Summary
from sim.results.words import sentences
from sim.results.words.forecast_words import return_period_table
from sim.results.words.limit_words import limit_rule
from sim.results.words.money_words import regulation_sentences
from sim.studies.simulate import joined_years
from store.runs import read_blocks, read_run, read_summary

_INDEX = w.param("index", "risk")
_TILES = (
    "cemi_n",
    "celid",
    "major_event_days",
    "saidi_without_major_events",
    "crew_wait_hours",
    "crew_utilisation",
    "generator_call_outs",
    "generator_arrival_hours",
    "generator_energy_mwh",
    "generator_missed_calls",
)
_YEARS_FOR_ONE_IN_TWENTY = 100


def render(view: View) -> w.Part:
    if view.run is None or (summary := read_summary(view.library.database, view.run.number)) is None:
        return needs_a_run(view)
    system = view.library.study_of_run(view.run.number).system
    scenario, currency, percentiles = system.scenario, summary["currency"], summary["percentiles"]
    tiles = []
    for key in (key for key in _TILES if key in summary["system"]):
        mean, low, high, _formula = with_interval(summary["system"][key], key)
        tiles.append(
            w.tile(
                key,
                mean,
                currency,
                sentences.meaning(key, scenario, _),
                html.P(w.interval_text(low, high), className="simulated"),
            )
        )
    spread = [
        [w.index_heading(key, currency), *(grids.number_cell(value, key) for value in values.values())]
        for key, values in percentiles.items()
    ]
    longest = sorted(summary["loads"].items(), key=lambda item: -item[1]["longest_hours"]["mean"])
    loads = [
        [
            name,
            *(
                cell
                for key in ("longest_hours", "duration_hours", "frequency")
                for cell in grids.estimate_cells(indices[key], key)[:2]
            ),
        ]
        for name, indices in longest
    ]
    by_load = [
        text
        for key in ("longest_hours", "duration_hours", "frequency")
        for text in (w.index_heading(key, currency), _("95% interval"))
    ]
    threshold = summary["major_event_threshold_hours"]
    return [
        dcc.Store("risk-run", data=view.run.number),
        w.heading(
            run_context(view.run),
            _sentence(summary),
            w.index_choice(_INDEX, list(percentiles), view.query.get("index"), leading(system).index),
            None if view.run.status == "finished" else more_years(view.run),
            None if view.run.active else report_button(view.run.number),
        ),
        following.run_status("risk", view.run) if view.run.active else None,
        w.columns(
            w.card(_("How the years spread"), w.graph("distribution")),
            w.card(_("The bad years"), w.graph("exceedance")),
        ),
        _compensation(view.library.study_of_run(view.run.number), summary, view),
        _storms(summary, view.run.number) if system.wind else None,
        _ageing(summary),
        _limits(scenario, summary, view.case),
        html.Div(tiles, className="tiles"),
        w.card(
            _("Percentiles of single years"),
            grids.table(
                "percentiles", [_("Index"), *(f"{percent}%" for percent in PERCENTILES)], spread, widths={0: 2.6}
            ),
            w.note(
                _("A major event day has a SAIDI above about {hours} hours.").format(hours=figure(threshold, digits=2))
            )
            if threshold
            else None,
        ),
        w.card(_("Each load, the longest interruptions first"), grids.table("longest", [_("Load"), *by_load], loads)),
    ]


def _sentence(summary: Summary) -> str:
    if summary["years"] < _YEARS_FOR_ONE_IN_TWENTY:
        return _("{years} years are too few to say how bad a year can be.").format(years=summary["years"])
    if short := summary["percentiles"].get("lole_hours"):
        words = _(
            "In a typical year, supply falls short for {typical} hours. Nineteen years in twenty have at most {bad}."
        )
        return words.format(typical=figure(short["50"], digits=2), bad=figure(short["95"], digits=2))
    saidi = summary["percentiles"]["saidi"]
    words = _("A typical year has {typical} hours without supply. Nineteen years in twenty have at most {bad}.")
    return words.format(typical=figure(saidi["50"], digits=2), bad=figure(saidi["95"], digits=2))


def _compensation(study: OpenScenario, summary: Summary, view: View) -> w.Part:
    if not (view.run and (said := regulation_sentences(summary, _))):
        return None
    scenario, currency = study.system.scenario, summary["currency"]
    keys = ("saidi", "regulated_saidi", "saifi", "regulated_saifi", "compensation")
    rows = [[w.index_heading(key, currency), *grids.estimate_cells(summary["system"][key], key)[:2]] for key in keys]
    indices = grids.table("regulated", [_("Index"), _("Simulated"), _("95% interval")], rows, widths={0: 2.4, 2: 1.5})
    if "compensation" in summary["without_data"]:
        nobody = w.note(_("Give the loads a monthly charge to see the compensation."))
        return w.card(_("Compensation"), nobody, indices)
    years = joined_years(read_blocks(view.library.database, view.run.number), "compensation")
    paid = np.array([summary["loads"][load.id]["compensation"]["mean"] for load in scenario.loads])
    spread = w.graph("payments", figures.distribution(years, "compensation", None, {}, currency), height=230)
    drawn = Diagram(scenario, study.schematic, small=True).coloured("compensation", paid)
    return w.card(
        _("Compensation"),
        html.P(said[0], className="finding"),
        w.columns(
            html.Div([html.H3(_("The spread of a year's payments")), spread, indices]),
            html.Div([html.H3(_("Who is paid")), w.graph("who-is-paid", drawn, height=440, diagram=True)]),
        ),
        *map(w.note, said[1:]),
    )


def _storms(summary: Summary, run: int) -> w.Part:
    periods = summary.get("return_periods", {})
    needs = w.note(_("The storm of one year in 10 needs 20 simulated years, and that of one in 50 needs 100."))
    if not periods:
        return w.card(_("Wind storms, with 95% intervals"), needs)
    words = _("One year in {period} has a storm that costs {hours} customer-hours or more.")
    lines = []
    for period, levels in periods.items():
        level = levels["worst_storm_customer_hours"]
        link = dcc.Link(_("Replay such a year"), w.href("timeline", run=run, year=level["year"]))
        sentence = words.format(period=period, hours=figure(level["mean"], digits=2))
        lines.append(html.P([sentence, " ", link], className="finding small"))
    headings, rows = return_period_table(summary, _)
    return w.card(
        _("Wind storms, with 95% intervals"),
        *lines,
        grids.table("return-periods", headings, grids.shown_cells(rows), widths={0: 1.4, 1: 3}),
        w.note(_("The years replay the record of the wind, so a short record understates the rarest storms.")),
        None if "50" in periods else needs,
    )


def _ageing(summary: Summary) -> w.Part:
    if not (horizon := summary["horizon"]):
        return None
    keys = [key for key in ("saifi", "saidi", "lolf", "lole_hours") if key in horizon]
    charts = (w.graph(f"ageing-{key}", figures.ageing(horizon[key], key, summary["currency"])) for key in keys)
    return w.card(_("As the network ages"), w.columns(*charts))


def _limits(scenario: Scenario, summary: Summary, case: str | None) -> w.Part:
    if not scenario.limits:
        advice = _("This scenario has no limits. Add a table of them to see how often each is passed, and the cost.")
        return w.needs_data(case, advice, "limits")
    keys, limits = ("probability", "customers_share", "payment"), summary["limits"]
    rows = [
        [
            limit.id,
            limit_rule(limit, _),
            *(cell for key in keys for cell in grids.estimate_cells(limits[limit.id][key], key)[:2]),
        ]
        for limit in scenario.limits
    ]
    headings = [
        _("Limit"),
        _("Passed when"),
        *(text for key in keys for text in (w.index_heading(key, summary["currency"]), _("95% interval"))),
    ]
    total = _("Passing the limits costs about {amount} {unit}.").format(
        amount=figure(sum(limit["payment"]["mean"] for limit in limits.values()), digits=2),
        unit=sentences.unit("payment", summary["currency"], _),
    )
    return w.card(
        _("Limits"),
        html.P(total, className="finding")
        if any(limit.penalty or limit.payment_per_excess for limit in scenario.limits)
        else None,
        w.graph("limit-chances", figures.limit_chances(limits), height=min(70 + 30 * len(limits), 500)),
        grids.table("limits", headings, rows, widths={1: 3.4, 3: 1.2, 5: 1.2, 7: 1.4}),
        w.note(
            _(
                "A limit on each customer counts as passed when any customer passes it."
                " These are the scenario's limits, not a statement of compliance."
            )
        ),
    )


def register(app: Dash, library: Library) -> None:
    following.follow_run(app, library.database, "risk")

    @app.callback(
        Output("distribution", "figure"),
        Output("exceedance", "figure"),
        Input(_INDEX, "value"),
        State("risk-run", "data"),
    )
    def spread(key: str, run: int) -> tuple[Any, Any]:
        scenario = library.study_of_run(run).system.scenario
        values, currency = joined_years(read_blocks(library.database, run), key), scenario.costs.currency
        whole = (limit for limit in scenario.limits if not limit.scope)
        limits = {limit.id: limit.limit for limit in whole if limit.index == key and limit.period == "year"}
        analytical = read_run(library.database, run).estimates[key]["analytical"]
        return figures.distribution(values, key, analytical, limits, currency), figures.exceedance(
            values, key, limits, currency
        )
