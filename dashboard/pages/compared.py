"""The part of the Compare page that shows a finished comparison."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from dashboard import comparison_tables as tables
from dashboard.comparisons import Finished, finished_comparison
from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures import comparison as figures
from dashboard.figures.timeline import timeline
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.reporting import comparison_report_button
from dashboard.pages.view import View
from sim.results.comparing.comparison import Comparison
from sim.results.numbers import figure
from sim.results.timeline.series import supply_series
from sim.results.words import findings, sentences
from sim.studies.what_if.compare import bad_years

CHOICES = ("show", "index")
"""The controls of a result, whose values are kept in the URL."""
_INDEX = w.param("index", "compare")
_BY_LOAD = ("duration_hours", "frequency", "momentary_frequency", "lole_hours", "eens_mwh", "interruption_cost")


def render(view: View, number: int) -> list[w.Part]:
    found = finished_comparison(view.library, number)
    comparison = found.compared["comparison"]
    later = {place: variant["name"] for place, variant in enumerate(comparison["variants"]) if place}
    place = asked if (asked := view.whole("show") or 0) in later else findings.featured(comparison)
    chooser = w.choice(_("Show"), "shown-variant", later, place) if len(later) > 1 else None
    context = _("Against {name}").format(name=comparison["name"])
    notes = [findings.method(comparison, place, _)]
    if comparison["stopped_by"] == "cap":
        notes.append(_("That is the cap on years: the precision was not reached."))
    changes = tables.data_changes(comparison, place)
    limits, accounts = tables.limits(comparison, place), tables.accounts_of_variants(comparison)
    return [
        dcc.Store("compared", data={"number": number, "place": place, "query": view.query | {"comparison": number}}),
        w.heading(context, findings.headline(comparison, place, _), chooser, comparison_report_button(number)),
        w.warnings(comparison["warnings"]),
        html.Div(_tiles(found, place), className="tiles", id="comparison-result"),
        w.columns(
            w.card(_("What changed in the indices"), w.graph("relative", figures.relative_changes(comparison))),
            w.card(
                _("What changed in the data"),
                grids.table("changes", *changes, widths={2: 3}, height=260)
                if changes.rows
                else w.note(_("Nothing: both scenarios have the same data.")),
                *map(w.note, notes),
            ),
        ),
        _money(view, comparison, place),
        w.card(_("The money, in two accounts"), grids.table("accounts", *accounts), w.note(tables.accounts_note()))
        if accounts.rows
        else None,
        _gains(view, comparison, place),
        _bad_year(found, place),
        w.card(
            _("Every index"),
            grids.table("differences", *tables.indices(comparison, place), widths={0: 2.4, 4: 1.6, 5: 1.4}),
        ),
        w.card(_("The risk of passing a limit"), grids.table("limit-changes", *limits, widths={5: 1.3, 6: 1.5, 7: 1.4}))
        if limits.rows
        else None,
    ]


def _tiles(found: Finished, place: int) -> list[w.Part]:
    comparison = found.compared["comparison"]
    contrast, tiles = comparison["details"][place - 1], []
    for key in dict.fromkeys((*findings.lead_keys(comparison), "eens_mwh", "interruption_cost")):
        if key in contrast["verdicts"] and key not in comparison["without_data"]:
            mean, span = findings.amounts(comparison["differences"][place - 1][key], key, _, sign=True)
            before, after = (figure(indices[key], key, 3) for indices in (contrast["before"], contrast["after"]))
            tiles.append(
                w.tile(
                    key,
                    mean,
                    comparison["currency"],
                    sentences.meaning(key, found.studies[0].system.scenario, _),
                    html.P(span, className="simulated"),
                    html.P(_("From {before} to {after}").format(before=before, after=after)),
                    html.P(html.Span(findings.direction(contrast["verdicts"][key], _), className="verdict")),
                )
            )
    return tiles


def _money(view: View, comparison: Comparison, place: int) -> w.Part:
    economics = comparison["details"][place - 1]["economics"]
    if economics is None:
        advice = _("Give both scenarios a damage cost per kWh, in one currency, to see the saving and the payback.")
        return w.needs_data(view.case, advice, "defaults", fields=("damage_per_kwh",))
    texts = [*findings.money_findings(comparison, place, _), findings.ranking_finding(comparison, _)]
    return w.card(
        _("Is it worth it?"),
        html.P(" ".join(texts), className="finding"),
        w.graph("present-value", figures.present_value(economics, comparison["currency"]), height=260)
        if economics["investment"] > 0
        else None,
        grids.table("money", *tables.money(comparison), widths={0: 2.2, 4: 1.5, 8: 1.7}),
        grids.table("steps", *steps, widths={0: 1.6, 1: 1.6}) if (steps := tables.steps(comparison)).rows else None,
        w.note(findings.terms_of(economics, _)),
    )


def _gains(view: View, comparison: Comparison, place: int) -> w.Part:
    if not (shifts := comparison["details"][place - 1]["loads"]):
        return w.card(_("Who gains and who loses"), w.note(_("The two scenarios have no load in common.")))
    keys = [key for key in _BY_LOAD if key in next(iter(shifts.values())) and key not in comparison["without_data"]]
    default = findings.load_key(comparison)
    return w.card(
        _("Who gains and who loses"),
        html.Div(w.waiting(_("Drawing the network")), id="gains"),
        w.note(_("A larger mark is a larger change. Chance alone marks up to one load in twenty.")),
        controls=[w.index_choice(_INDEX, keys, view.query.get("index"), default)],
    )


def _bad_year(found: Finished, place: int) -> w.Part:
    comparison = found.compared["comparison"]
    if comparison["bad_year"] is None:
        return None
    every = bad_years(found.compared)
    systems, histories = [found.studies[side].system for side in (0, place)], [every[0], every[place]]
    names = [comparison["variants"][side]["name"] for side in (0, place)]
    window, charts = figures.worst_days(systems, histories), []
    most = max(float(supply_series(*pair).customers_out.max()) for pair in zip(systems, histories, strict=True))
    for side, (name, system, history) in enumerate(zip(names, systems, histories, strict=True)):
        drawn = timeline(system, history, window, None)
        if history.interruptions:
            drawn.update_layout(yaxis2={"range": [0, 1.05 * most or 1]})
        charts.append(html.Div([html.H3(name), w.graph(f"bad-year-{side}", drawn, height=540)]))
    return w.card(
        _("The same bad year, side by side"),
        html.P(findings.bad_year_finding(comparison, place, _), className="finding"),
        w.graph("adding-up", figures.hours_adding_up(systems, histories, names), height=280),
        w.columns(*charts),
        w.note(_("Both charts open on the worst days and zoom together. Double-click one for the whole year.")),
    )


def register(app: Dash, library: Library) -> None:
    shown = State("compared", "data")

    @app.callback(Output("gains", "children"), Input(_INDEX, "value"), shown)
    def gains(key: str, about: dict[str, Any]) -> w.Part:
        found, place = finished_comparison(library, about["number"]), about["place"]
        comparison, study = found.compared["comparison"], found.studies[place]
        contrast, scenario = comparison["details"][place - 1], study.system.scenario
        drawn = figures.GainsDiagram(scenario, study.schematic).gains(contrast, key)
        customers = {load.id: load.customers for load in scenario.loads}
        return [
            html.P(findings.gains(contrast, key, customers, _), className="finding"),
            w.columns(
                w.graph("gains-diagram", drawn, height=440, diagram=True),
                grids.table("load-changes", *tables.loads(comparison, place, key), widths={1: 1.2, 2: 1.5, 3: 1.5}),
                style="wide-left",
            ),
        ]

    @app.callback(Input("shown-variant", "value"), shown, prevent_initial_call=True)
    def show(place: int, about: dict[str, Any]) -> None:
        w.go_to("compare", **about["query"] | {"show": place})

    app.clientside_callback(
        ClientsideFunction("comparing", "zoomTogether"),
        Input("bad-year-0", "relayoutData"),
        Input("bad-year-1", "relayoutData"),
        prevent_initial_call=True,
    )
