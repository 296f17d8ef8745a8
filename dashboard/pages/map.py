"""The part of the Timeline on which crews and generators move along the roads."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from dashboard import widgets as w
from dashboard.figures.clock import Clock
from dashboard.figures.diagram import Diagram
from dashboard.language import _
from dashboard.library import Library, Study
from dashboard.replays import Shown, replayed
from sim.results.moment import moment_at
from sim.results.vehicles import vehicles_at

_STEPS = 400


def render(study: Study) -> w.Part:
    scenario = study.system.scenario
    if not study.schematic.to_scale or not (scenario.mobile_generators or any(crew.depot for crew in scenario.crews)):
        return None
    slider = dcc.Slider(0, _STEPS, 1, value=0, id="map-step", marks=None, allow_direct_input=False)
    return w.card(
        _("On the map"),
        html.Div(
            [
                html.Button(_("Play or pause"), id="map-play", className="primary"),
                html.Div(slider, role="group", **w.labelled(_("Time"))),
                html.Span(id="map-time"),
            ],
            className="player",
        ),
        w.graph("map", height=520, diagram=True),
        w.note(_("The slider spans the chart's zoom or, for the whole year, the worst outage.")),
        dcc.Interval("map-tick", interval=250, disabled=True),
        dcc.Store("map-drawn"),
    )


def register(app: Dash, library: Library) -> None:
    @app.callback(
        Output("map", "figure"),
        Output("map-time", "children"),
        Output("map-drawn", "data"),
        Input("map-step", "value"),
        Input("map-span", "data"),
        State("replayed", "data"),
    )
    def draw(step: int, span: list[float], shown: Shown) -> tuple[Any, str, int]:
        study, history = replayed(library, shown)
        system, hours = study.system, span[0] + (span[1] - span[0]) * step / _STEPS
        parking = study.events.fleet.parking if study.events.fleet else {}
        drawn = Diagram(system.scenario, study.schematic).on_map(
            moment_at(system.scenario, history, hours),
            system.roads.segments,
            vehicles_at(system, history, hours, parking),
        )
        return drawn, Clock(system.year_hours).words(hours), step

    playing = Output("map-tick", "disabled")
    app.clientside_callback(
        ClientsideFunction("gridclock", "toggle"),
        playing,
        Input("map-play", "n_clicks"),
        State("map-tick", "disabled"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("gridclock", "nextFrame"),
        Output("map-step", "value"),
        Input("map-tick", "n_intervals"),
        State("map-step", "value"),
        State("map-drawn", "data"),
        State("map-step", "max"),
        prevent_initial_call=True,
    )
