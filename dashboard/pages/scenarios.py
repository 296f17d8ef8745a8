"""Which network, and what do the formulas say of it?"""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.controls.forms import SUBMITS
from dashboard.controls.typed import at_field, typed_number, typed_whole
from dashboard.editing.draft import Drafts
from dashboard.examples import FIRST_YEARS, by_lesson
from dashboard.figures.diagram import Diagram
from dashboard.language import _, translate
from dashboard.library import DRAFT, Library
from dashboard.pages.editor.files import new_and_upload
from dashboard.pages.view import View, leading, simulate_button
from dashboard.people.words import maker
from dashboard.starting import run_once
from sim.model.problems import InputError
from sim.results.indices import without_data
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.words.sentences import meaning
from store.saved import list_saved

_COLOUR = w.param("colour", "scenarios")


def render(view: View) -> w.Part:
    library, case = view.library, view.case
    study = library.study(case)
    system, analysis, scenario = study.system, study.analysis, study.system.scenario
    hidden, currency = without_data(system), scenario.costs.currency
    keys = [key for key in leading(system).by_load if key not in hidden and key in analysis.loads]
    sentence = _("By the formulas, a customer loses supply {saifi} times a year, for {saidi} hours in all.").format(
        saifi=figure(analysis.system["saifi"], digits=3), saidi=figure(analysis.system["saidi"], digits=3)
    )
    if system.sheds_load and "lole_hours" in analysis.system:
        words = _("By the formulas, supply falls short for {hours} hours a year, and {energy} MWh are not supplied.")
        hours, energy = (figure(analysis.system[key], digits=3) for key in ("lole_hours", "eens_mwh"))
        sentence = words.format(hours=hours, energy=energy)
    if not system.components:
        sentence = _("Nothing in this scenario can fail, so it has no reliability indices yet.")
    tiles = [
        w.tile(key, figure(analysis.system[key], key, 3), currency, meaning(key, scenario, _))
        for key in leading(system).tiles
        if key not in hidden and key in analysis.system
    ]
    rows = [
        [
            load.id,
            system.feeders[feeder],
            (load.customers, formatted(load.customers)),
            *(grids.number_cell(analysis.loads[key][n]) for key in keys),
        ]
        for n, (load, feeder) in enumerate(zip(scenario.loads, system.feeder_of_load, strict=True))
    ]
    last = (
        dcc.Link(_("See the last run"), w.href("validation", run=view.run.number), className="button")
        if view.run
        else None
    )
    size = _("{name}: {branches} branches, {customers} customers").format(
        name=scenario.name,
        branches=formatted(len(scenario.branches)),
        customers=formatted(system.demand.customers.sum(), ",.0f"),
    )
    colour = leading(system).load_index if leading(system).load_index in keys else keys[0]
    lacking = _("Give the branches failure rates and repair times. The power flow works without them.")
    main = [
        dcc.Store("case", data=case),
        html.Div(
            w.heading(size, sentence, last, *((simulate_button(case), _options(case)) if w.may_change() else ())),
            **SUBMITS,
        ),
        w.warnings(system.warnings),
        None if system.components else w.needs_data(case, lacking, "branches"),
        w.card(
            _("The network"),
            w.graph("network", height=490, diagram=True),
            *(w.note(translate(line)) for line in scenario.description.splitlines() if line not in system.warnings),
            controls=[
                dcc.Link(_("Change this network"), w.href("edit", case=case), className="button")
                if w.may_change()
                else None,
                w.index_choice(_COLOUR, keys, view.query.get("colour"), colour, _("Colour loads by")),
            ],
        ),
        html.Div(tiles, className="tiles"),
        w.card(
            _("Each load, by the formulas"),
            grids.table(
                "loads",
                [_("Load"), _("Feeder"), _("Customers"), *(w.index_heading(key, currency) for key in keys)],
                rows,
            ),
        ),
    ]
    return w.columns(
        html.Nav(_shelves(library, case), className="library", **w.labelled(_("Scenarios"))),
        html.Div(main),
        style="with-side",
    )


def _options(case: str) -> w.Part:
    fields = (
        ("years", _("Years"), FIRST_YEARS.get(case), _("until precise to 1%")),
        ("tolerance", _("Tolerance (%)"), "5", ""),
        ("seed", _("Seed"), "1", ""),
    )
    inputs = [
        html.Label([label, dcc.Input(id={"option": name}, value=value, placeholder=hint, inputMode="numeric")])
        for name, label, value, hint in fields
    ]
    return html.Details([html.Summary(_("Options")), html.Div(inputs)], className="options")


def _shelves(library: Library, case: str) -> list[w.Part]:
    saved, examples = library.shelves()
    makers = {row.key: _("by {maker}").format(maker=maker(row.made_by)) for row in list_saved(library.database)}
    times = {DRAFT + key: time for key, time in Drafts(library).unsaved("").items()}
    saved, lines_below = {key: library.name(key) for key in times} | saved, times | makers

    def entry(key: str, name: str, line: str) -> w.Part:
        link = dcc.Link(name, w.href("", case=key), className="current" * (key == case))
        return html.Li([link, html.Small(line) if line else None])

    groups = [
        html.Details(
            [html.Summary(title), html.Ul([entry(key, examples[key], line) for key, line in lines.items()])],
            open=case in lines or (number == 0 and case not in examples),
        )
        for number, (title, lines) in enumerate(by_lesson(examples).items())
    ]
    return [
        html.H2(_("Saved and uploaded")) if saved or w.may_change() else None,
        html.Ul([entry(key, name, lines_below.get(key, "")) for key, name in saved.items()]) if saved else None,
        html.Div(new_and_upload(library), className="own") if w.may_change() else None,
        html.H2(_("Examples")),
        *groups,
    ]


def _start(library: Library, case: str, options: dict[str, str | None]) -> int:
    with at_field({"option": "years"}):
        library.database.limits.check_years(years := typed_whole(options.get("years", FIRST_YEARS.get(case)), least=1))
    with at_field({"option": "seed"}):
        seed = typed_whole(options.get("seed"))
    with at_field({"option": "tolerance"}):
        percent = typed_number((options.get("tolerance") or "").strip().removesuffix("%"))
        if percent is not None and not 0 < percent < 100:
            raise InputError(_("The tolerance must be between 0 and 100%."))
    return run_once(library, case, years, (percent or 5) / 100, 1 if seed is None else seed)


def register(app: Dash, library: Library) -> None:
    @app.callback(Output("network", "figure"), Input(_COLOUR, "value"), State("case", "data"))
    def colour(key: str, case: str) -> Any:
        study = library.study(case)
        return Diagram(study.system.scenario, study.schematic).coloured(key, study.analysis.loads[key])

    @app.callback(
        Input({"simulate": ALL}, "n_clicks"),
        State({"option": ALL}, "id"),
        State({"option": ALL}, "value"),
        prevent_initial_call=True,
    )
    def simulate(clicks: list[int | None], ids: list[dict[str, str]], values: list[str | None]) -> None:
        if any(clicks):
            options = {field["option"]: value for field, value in zip(ids, values, strict=True)}
            w.go_to("validation", run=_start(library, ctx.triggered_id["simulate"], options))
