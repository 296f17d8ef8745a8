"""The editor's diagram, on which a click chooses the branch whose devices are to change."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, Patch, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from dashboard.controls import widgets as w
from dashboard.editing.devices import ends_of
from dashboard.editing.draft import Drafts
from dashboard.editing.words import word
from dashboard.figures.diagram import Diagram
from dashboard.language import _
from dashboard.library import OpenScenario
from dashboard.pages.editor.place import button
from sim.results.indices import N_

_ADDING = {
    "fuse": N_("Add a fuse"),
    "switch": N_("Add a switch"),
    "recloser": N_("Add a recloser"),
    "breaker": N_("Add a breaker"),
}


def render() -> w.Part:
    branch = w.choice(_("Branch"), "edit-branch", {}, None, searchable=True)
    return w.card(
        _("Click a branch to change its devices"),
        html.Div(w.graph("edit-diagram", height=400, diagram=True), id="edit-drawing"),
        html.Div(w.waiting(_("Drawing the network")), id="edit-devices", className="devices"),
        dcc.Store("edit-drawn"),
        controls=[branch],
    )


def _devices(study: OpenScenario, branch: str, tying: str | None) -> list[w.Part]:
    scenario = study.system.scenario
    if tying in study.schematic.branches:
        words = _("Now click the branch that {name} is to be tied to. The tie joins their far ends.")
        return [html.P(words.format(name=tying), className="finding small"), button(_("Cancel"), "tie_from")]
    if branch not in study.schematic.branches:
        return [w.note(_("No branch is chosen. Scroll on the diagram to zoom, and drag to move."))]
    near, far = ends_of(scenario, branch)
    present = [
        html.Span(
            [
                _("{kind} {name}, at {node}").format(
                    kind=_("Open tie") if device.normally_open else word(device.kind), name=device.id, node=device.at
                ),
                button(
                    _("Remove"),
                    "remove_device",
                    {"name": device.id},
                    className="quiet",
                    **w.labelled(_("Remove {name}").format(name=device.id)),
                ),
            ],
            className="chip",
        )
        for device in scenario.devices
        if device.branch == branch
    ]
    ends = [{"label": _("at {node}").format(node=node), "value": node} for node in (near, far)]
    title = _("{name}, from {near} to {far}").format(name=branch, near=near, far=far)
    adding = [button(_(text), "add_device", {"kind": kind, "branch": branch}) for kind, text in _ADDING.items()]
    return [
        html.Div([html.H3(title), *(present or [w.note(_("It has no devices."))])]),
        html.Div(
            [
                *adding,
                dcc.RadioItems(ends, near, id="edit-end", inline=True),
                button(_("Add a tie"), "tie_from", {"branch": branch}),
            ]
        ),
    ]


def _undrawn(drawn: bool) -> w.Part:
    if drawn:
        return html.P(_("This is the network as it last was sound. Fix the problems under the table to go on."))
    return html.Div(
        [
            html.H3(_("The network is drawn here once its tables are sound.")),
            html.P(_("It needs a source at a node, branches between nodes, and loads. Nodes need only a name.")),
            html.P(_("Give the branches failure rates and repair times, and put a breaker at the source.")),
        ],
        className="undrawn",
    )


def register(app: Dash, drafts: Drafts) -> None:
    @app.callback(
        Output("edit-diagram", "figure"),
        Output("edit-drawn", "data"),
        Output("edit-branch", "options"),
        Output("edit-devices", "children"),
        Output("edit-drawing", "className"),
        Input("edit-shown", "data"),
        Input("edit-branch", "value"),
        Input("edit-tying", "data"),
        State("edit-drawn", "data"),
    )
    def draw(shown: list[Any], branch: str, tying: str | None, drawn: list[Any] | None) -> tuple[Any, ...]:
        if (review := drafts.review_unless_edited(*shown)) is None:
            raise PreventUpdate
        if (study := review.study) is None:
            return no_update, no_update, no_update, _undrawn(bool(drawn)), "stale" if drawn else "absent"
        diagram, panel = Diagram(study.system.scenario, study.schematic), _devices(study, branch, tying)
        if shown == drawn:
            patch = Patch()
            patch["layout"]["shapes"] = diagram.highlight(branch)
            return patch, no_update, no_update, panel, ""
        original = drafts.original(shown[0])
        known = {device.id for device in original.system.scenario.devices} if original else None
        return diagram.to_edit(branch, known), shown, list(study.schematic.branches), panel, ""

    app.clientside_callback(
        ClientsideFunction("editor", "clickedBranch"),
        Output("edit-branch", "value"),
        Input("edit-diagram", "clickData"),
        prevent_initial_call=True,
    )
    app.clientside_callback(ClientsideFunction("editor", "choseBranch"), Input("edit-branch", "value"))
