"""Which network, and what do the formulas say of it?"""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dashboard import grids
from dashboard import widgets as w
from dashboard.figures.diagram import Diagram
from dashboard.language import _, told
from dashboard.library import Library
from dashboard.pages.editor.files import new_and_upload
from dashboard.pages.view import View, leading, simulate_button
from sim.model.problems import InputError
from sim.results.indices import without_data
from sim.results.numbers import figure, formatted
from sim.results.sentences import meaning
from store.running import start_new_run

_COLOUR = w.param("colour", "scenarios")


def render(view: View) -> w.Part:
    library, case = view.library, view.case or view.library.default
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
    mine, examples = library.shelves()
    own, bundled = (
        [dcc.Link(name, w.href("", case=key), className="current" * (key == case)) for key, name in shelf.items()]
        for shelf in (mine, examples)
    )
    shelves = [
        w.choice(_("Scenario"), "open-scenario", mine | examples | {case: scenario.name}, case),  # On narrow screens.
        html.H2(_("Your scenarios")),
        *own,
        html.Div(new_and_upload(library), className="own"),
        html.H2(_("Examples")),
        *bundled,
    ]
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
        w.heading(size, sentence, last, simulate_button(case), _options()),
        w.warnings(system.warnings),
        None if system.components else w.needs_data(case, lacking, "branches"),
        w.card(
            _("The network"),
            w.graph("network", height=490, diagram=True),
            *(w.note(told(line)) for line in scenario.description.splitlines() if line not in system.warnings),
            controls=[
                dcc.Link(_("Change this network"), w.href("edit", case=case), className="button"),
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
        html.Nav(shelves, className="library", **w.labelled(_("Scenarios"))),
        html.Div(main),
        style="with-side",
    )


def _options() -> w.Part:
    fields = (
        ("years", _("Years"), None, _("until precise to 1%")),
        ("tolerance", _("Tolerance (%)"), "5", ""),
        ("seed", _("Seed"), "1", ""),
    )
    inputs = [
        html.Label([label, dcc.Input(id={"option": name}, value=value, placeholder=hint, inputMode="numeric")])
        for name, label, value, hint in fields
    ]
    return html.Details([html.Summary(_("Options")), html.Div(inputs)], className="options")


def _start(library: Library, case: str, options: dict[str, str | None]) -> int:
    given = {name: text.strip() for name, text in options.items() if text and text.strip()}
    try:
        years = int(given["years"]) if "years" in given else None
        seed, tolerance = int(given.get("seed", 1)), float(given.get("tolerance", "5").replace(",", ".")) / 100
    except ValueError:
        raise InputError(
            _("Write the years and the seed as plain whole numbers, and the tolerance as a number.")
        ) from None
    if not 0 < tolerance < 1:
        raise InputError(_("The tolerance must be between 0 and 100%."))
    return start_new_run(library.database, library.study(case).system, library.origins[case], years, tolerance, seed)


def register(app: Dash, library: Library) -> None:
    @app.callback(Output("network", "figure"), Input(_COLOUR, "value"), State("case", "data"))
    def colour(key: str, case: str) -> Any:
        study = library.study(case)
        return Diagram(study.system.scenario, study.schematic).coloured(key, study.analysis.loads[key])

    @app.callback(Input("open-scenario", "value"), State("case", "data"), prevent_initial_call=True)
    def open_scenario(chosen: str, case: str) -> None:
        if chosen != case:
            w.go_to("", case=chosen)

    @app.callback(
        Input({"simulate": ALL}, "n_clicks"),
        State({"option": ALL}, "id"),
        State({"option": ALL}, "value"),
        prevent_initial_call=True,
    )
    def simulate(clicks: list[int | None], ids: list[dict[str, str]], values: list[str | None]) -> None:
        if any(clicks):
            options = {own["option"]: value for own, value in zip(ids, values, strict=True)}
            w.go_to("validation", run=_start(library, ctx.triggered_id["simulate"], options))
