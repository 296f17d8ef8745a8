"""What if the network were different?"""

from dataclasses import asdict
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from dashboard.controls import widgets as w
from dashboard.editing.columns import ALL_TABLES, text_of
from dashboard.editing.draft import Draft, Drafts, Review
from dashboard.language import _, translate
from dashboard.library import DRAFT, Library, OpenScenario
from dashboard.pages.editor import actions, controls, files, network, parts, sheet
from dashboard.pages.editor.place import Place, button, typed_in
from dashboard.pages.view import View, leading
from sim.model.problems import InputError
from sim.model.schema.settings import SETTINGS
from sim.results.indices import INDICES, without_data
from sim.results.numbers import figure
from sim.results.words.sentences import meaning, unit
from store.saved import Saved, numbers_of

_SMALLEST_CHANGE = 1e-9


def render(view: View) -> w.Part:
    library, drafts, query = view.library, Drafts(view.library), view.query
    if not w.may_change():
        see = dcc.Link(_("See the network"), w.href("", case=view.case), className="button primary")
        return w.heading(library.name(view.case), _("Your account can open results, but not change a scenario."), see)
    case, key = ("", view.case.removeprefix(DRAFT) or None) if view.case.startswith(DRAFT) else (view.case, None)
    draft = drafts.open(case, key)
    if draft.file:
        return parts.choice(draft.file) if "parts" in draft.file else files.as_text(draft.file)
    table, focus = query.get("table", query.get("open", "")), None
    if table in SETTINGS:
        focus = [f"{table}.{next(iter(query.get('fields', '').split() or SETTINGS[table].model_fields))}", "value"]
        table = "settings"
    elif table not in ("settings", *ALL_TABLES):
        table = "branches" if draft.case or key else "sources"
    place = Place(draft.case, key, table, query.get("fields", "").split())
    saved = files.history(library, draft.case)
    # `table` in the address also scrolls to it, whereas `open` only keeps it open.
    opening = {"place": asdict(place), "focus": focus, "toTable": "table" in query or "new" in query}
    name = [html.Span(_("Name")), w.text_field("edit-name", text_of(draft.document, "name"))]
    buttons = [
        button(_("Undo"), "undo", id="edit-undo", disabled=True),
        button(_("Redo"), "redo", id="edit-redo", disabled=True),
        files.menu(library, draft.case),
        button(_("Save"), "save"),
        button(_("Save as a new scenario"), "save", {"as_new": True}) if saved else None,
        button(_("Save and run"), "save", {"then": "run"}, className="primary" * (not draft.case)),
        button(_("Save and compare"), "save", {"then": "compare"}, className="primary") if draft.case else None,
    ]
    bar = [
        html.Div(
            [
                typed_in(name, "name", {}, className="choice name"),
                html.Span(id="edit-status", className="context", role="status"),
                html.Div(buttons, className="controls"),
            ]
        ),
        html.Div(
            [
                html.H1(_("Editing {name}").format(name=text_of(draft.document, "name")), id="edit-sentence"),
                html.Div(id="edit-indices", className="live"),
            ]
        ),
        html.Div(_notice(drafts, place, saved), id="edit-notice"),
    ]
    return [
        dcc.Store("edit-opening", data=opening),
        dcc.Store("edit-shown", data=[place.case, place.draft]),
        *(dcc.Store(f"edit-{name}") for name in ("opened", "asked", "answer", "busy", "marks", "tying")),
        dcc.Download("edit-download"),
        html.Div(bar, className="edit-bar"),
        w.columns(network.render(), controls.render(draft), style="with-controls"),
        sheet.render(),
        html.Div(id="edit-warnings"),
        files.versions(saved, draft.case),
    ]


def _notice(drafts: Drafts, place: Place, saved: list[Saved]) -> w.Part:
    if saved and saved[0].key != place.case:
        return files.overtaken(saved)
    if place.draft or not (unsaved := drafts.unsaved(place.case)):
        return None
    words = _("Go on with them") if len(unsaved) == 1 else _("Go on with those of {time}")
    links = [
        dcc.Link(words.format(time=time), w.href("edit", case=place.case or None, draft=key), className="button")
        for key, time in unsaved.items()
    ]
    return html.Div(
        [html.P(_("There are changes from earlier that were never saved.")), *links], className="notice offer"
    )


def _status(drafts: Drafts, draft: Draft) -> str:
    numbers = numbers_of(draft.case)
    if drafts.changed(draft):
        return _("Not saved yet")
    return _("Saved as version {version}").format(version=str(numbers[1])) if numbers else _("Saving makes a copy")


def _change(now: float, before: float) -> float | None:
    """In percent. None where there is none, or nothing to take it of."""
    return 100 * (now / before - 1) if before and abs(now / before - 1) > _SMALLEST_CHANGE else None


def _sentence(review: Review, original: OpenScenario | None) -> str:
    if review.study is None:
        count = len(review.marks)
        return _("One problem to fix.") if count == 1 else _("{count:,} problems to fix.").format(count=count)
    if review.study.system.sheds_load:
        energy = figure(review.study.analysis.system["eens_mwh"], digits=3)
        return _("By the formulas, {energy} MWh a year are not supplied.").format(energy=energy)
    now = review.study.analysis.system["saidi"]
    if (change := _change(now, original.analysis.system["saidi"] if original else 0)) is None:
        return _("By the formulas, a customer is without supply for {hours} hours a year.").format(
            hours=figure(now, digits=3)
        )
    words = (
        _("By the formulas, this adds {percent}% to the time without supply.")
        if change > 0
        else _("By the formulas, this cuts the time without supply by {percent}%.")
    )
    return words.format(percent=figure(abs(change), digits=2))


def _indices(study: OpenScenario, original: OpenScenario | None) -> list[w.Part]:
    scenario, tiles = study.system.scenario, []
    live = (*leading(study.system).tiles[:2], "eens_mwh", "interruption_cost")
    for key in (key for key in live if key in study.analysis.system and key not in without_data(study.system)):
        now = study.analysis.system[key]
        before = original.analysis.system.get(key, now) if original else now
        moved = abs(now - before) > _SMALLEST_CHANGE * abs(before)
        was = _("was {value}").format(value=figure(before, key, 4)) if moved else ""
        amount: w.Part = [html.Strong(figure(now, key, 4)), " ", unit(key, scenario.costs.currency, _)]
        change = html.Span(f"{'▲' if now > before else '▼'} {was}" if moved else "", className="was")
        tiles.append(html.Div([html.P(_(INDICES[key].name)), html.P(amount), change], title=meaning(key, scenario, _)))
    return tiles


def register(app: Dash, library: Library) -> None:
    drafts = Drafts(library)
    network.register(app, drafts)
    files.register(app, drafts)

    @app.callback(
        Output("edit-answer", "data"),
        Input("edit-asked", "data"),
        prevent_initial_call=True,
        running=[(Output("edit-busy", "data"), True, False)],
    )
    def act(asked: dict[str, Any]) -> dict[str, Any]:
        place = Place(**asked["place"])
        try:
            return actions.act(drafts, place, asked["action"]) | {"ticket": asked["ticket"]}
        except InputError as error:
            w.alert(str(error))
            actions.refresh_fields(draft := drafts.open(place.case, place.draft), draft, asked["action"])
            return {"ticket": asked["ticket"], "refused": translate(str(error))}

    @app.callback(
        Output("edit-sentence", "children"),
        Output("edit-indices", "children"),
        Output("edit-status", "children"),
        Output("edit-problems", "children"),
        Output("edit-marks", "data"),
        Output("edit-warnings", "children"),
        Input("edit-shown", "data"),
        running=[(Output("edit-indices", "className"), "live stale", "live")],
    )
    def review(shown: list[Any]) -> tuple[Any, ...]:
        if (found := drafts.review_unless_edited(*shown)) is None:
            raise PreventUpdate
        original = drafts.original(shown[0])
        first = next((mark for mark in found.marks if mark.table), None)
        cell = {"table": first.table, "focus": [first.row, first.column]} if first else {}
        show_me = button(_("Show me"), "show", cell | {"toTable": True})
        try:
            sentence, live = _sentence(found, original), _indices(found.study, original) if found.study else show_me
        except InputError as error:  # The data is sound, but beyond the formulas.
            sentence, live = translate(str(error)), None
        if not any(map((draft := drafts.open(*shown)).document.get, ALL_TABLES)):
            sentence, live = _("Start with a source at a node. Then add branches, a breaker and loads."), None
        return (
            sentence,
            live,
            _status(drafts, draft),
            sheet.problem_list(found.marks),
            {"cells": sheet.marks_for_grid(found.marks), "first": cell if found.marks else None},
            w.warnings(found.study.system.warnings) if found.study else None,
        )

    # Without an output, a callback is not called when its page appears.
    opened = Output("edit-opened", "data")
    app.clientside_callback(ClientsideFunction("editor", "open"), opened, Input("edit-opening", "data"))
    for function, store in (("answered", "answer"), ("busy", "busy"), ("marked", "marks")):
        app.clientside_callback(ClientsideFunction("editor", function), Input(f"edit-{store}", "data"))
    app.clientside_callback(ClientsideFunction("editor", "find"), Input("edit-find", "value"))
