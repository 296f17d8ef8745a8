"""What would happen on a day that goes like this?"""

import math
from dataclasses import replace
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from dashboard.controls import widgets as w
from dashboard.controls.long_lists import MOST_LISTED, offered
from dashboard.controls.typed import BadField, at_field, typed_number
from dashboard.figures.clock import MONTHS
from dashboard.figures.diagram import Diagram
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from dashboard.pages.replay_panels import panels
from dashboard.pages.view import View
from dashboard.reopening import kept_choices
from dashboard.replays import drill_study, drilled, read_script, script_text
from sim.model.problems import InputError
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH
from sim.results.indices import N_
from sim.results.numbers import figure, fixed
from sim.results.words import findings
from sim.results.words.drill_words import day_time, drill_finding
from sim.studies.what_if.drill import ASSUMPTIONS, check_script, may_stick
from sim.studies.what_if.drill_script import DrillScript, clock_time, read_entry

_KINDS = ("storms", "gusts", "faults", "temporary", "stuck")
_LINES = {
    ("faults", False): N_("{time}: {name} fails"),
    ("faults", True): N_("{time}: {name} fails, and takes {hours} h to repair"),
    ("temporary", False): N_("{time}: temporary fault on {name}"),
    ("storms", False): N_("{time}: {name} begins"),
    ("storms", True): N_("{time}: {name} begins, and lasts {hours} h"),
    ("gusts", True): N_("{time}: gusts of {name} km/h, for {hours} h"),
}
_EXAMPLE_TIMES = ("17:10", "17:25", "17:50")


def render(view: View) -> w.Part:
    case = f"run:{view.run.number}" if view.run and "run" in view.query else view.case or view.library.default
    study = drill_study(view.library, case)
    script = _opened_script(view, study)
    scenario, text = study.system.scenario, script_text(script)
    form = [
        dcc.Store("drill", data=[case, text]),
        dcc.Store("drill-in-address"),
        w.card(_("The script"), *_form(study, script, case)),
    ]
    if not script.faults and not script.temporary:
        example = html.Button(_("Start from an example"), id={"drill-do": "example"}, className="primary")
        drawn = Diagram(scenario, study.schematic).lit(set(), set(), set())
        return [
            w.heading(
                scenario.name, _("Script a day, and watch the protection, crews and generators respond."), example
            ),
            *form,
            w.card(
                _("The network"),
                w.graph("drill-network", drawn, height=460, diagram=True),
                w.note(_("Click a branch or a device to choose what fails.")),
            ),
        ]
    played = drilled(study, text)[1]
    result, (start, end) = played.result(), played.span
    margin = max((end - start) / 12, 0.25)
    totals = _("At the worst moment, {out} customers are out. The energy not supplied is {energy} MWh.").format(
        out=fixed(result["most_customers_out"], 0), energy=figure(result["system"]["eens_mwh"], digits=3)
    )
    if "interruption_cost" not in result["without_data"]:
        cost = findings.money(figure(result["system"]["interruption_cost"], digits=3), result["currency"], _)
        totals += " " + _("It costs the customers {amount}.").format(amount=cost)
    return [
        w.heading(f"{scenario.name}, {_date(script)}", drill_finding(result, _)),
        html.P(totals, className="finding small", id="drill-result"),
        w.warnings(result["warnings"]),
        *form,
        *panels(view, [case, text], (start - margin, end + margin)),
        w.note(" ".join(map(_, ASSUMPTIONS))),
    ]


def _opened_script(view: View, study: OpenScenario) -> DrillScript:
    """The address's, or else this person's last for the scenario, if that can still be played."""
    if "script" in view.query:
        _check(study, read_script(view.query["script"]))
    script = read_script(kept_choices(view, "drills", ("script",)).get("script"))
    try:
        _check(study, script)
    except InputError:
        return DrillScript()
    return script


def _check(study: OpenScenario, script: DrillScript) -> None:
    if script.faults or script.temporary:
        drilled(study, script_text(script))
    else:
        check_script(study.system, script)


def _names(study: OpenScenario) -> dict[str, list[str]]:
    """What each of the long lists holds."""
    failing = sorted(study.failing, key=lambda name: study.failing[name][0] != "branches")
    return {"fault": failing, "stuck": list(may_stick(study.system.scenario))}


def _date(script: DrillScript) -> str:
    return f"{script.day} {_(MONTHS[script.month - 1])}"


def _form(study: OpenScenario, script: DrillScript, case: str) -> list[w.Part]:
    scenario, names = study.system.scenario, _names(study)
    storms = {"": _("A storm")} | {storm.id: storm.id for storm in scenario.storms}

    def entry(name: str, label: str, value: str | None = None, blank: str = "") -> w.Part:
        # The page is built anew after each action. The date is in the script, and the rest of the typing is kept so.
        kept: dict[str, Any] = {} if name in ("day", "month") else {"persistence": case, "persistence_type": "memory"}
        return html.Label([label, dcc.Input(id=_field(name), value=value, placeholder=blank, **kept)])

    def among(name: str, label: str) -> w.Part:
        return w.choice(label, _field(name), offered(names[name], names[name][0]), names[name][0], searchable=True)

    def row(*parts: w.Part) -> w.Part:
        return html.Div(list(parts), className="form drill")

    def button(name: str, text: str) -> w.Part:
        return html.Button(text, id={"drill-do": name})

    lines = [
        html.Li(
            [
                line := _line(kind, text),
                html.Button(
                    "✕",
                    id={"drill-do": f"remove {kind} {text}"},
                    className="quiet",
                    **w.labelled(_("Remove: {line}").format(line=line)),
                ),
            ]
        )
        for kind in _KINDS
        for text in dict.fromkeys(getattr(script, kind))
    ]
    return [
        html.Ul(lines, className="script") if lines else w.note(_("Add at least one fault. The day plays at once.")),
        row(
            among("fault", _("Fault on")),
            entry("fault-time", _("At"), "17:20"),
            entry("fault-hours", _("Repair (h)"), blank=_("its mean")),
            button("faults", _("Add the fault")),
            button("temporary", _("Add it as temporary")),
        ),
        row(
            w.choice(_("Weather"), _field("storm"), storms, ""),
            entry("storm-time", _("At"), "17:00"),
            entry("storm-hours", _("Lasts (h)"), blank=_("its mean")),
            button("storms", _("Add the storm")),
        ),
        row(
            entry("gust", _("Gust (km/h)"), "90"),
            entry("gust-time", _("At"), "17:00"),
            entry("gust-hours", _("Lasts (h)"), "3"),
            button("gusts", _("Add the gusts")),
            w.note(_("They slow roads and stop work, but break nothing.")),
        ),
        row(
            among("stuck", _("Stuck")) if names["stuck"] else None,
            button("stuck", _("Add the failure to act")) if names["stuck"] else None,
        ),
        row(
            entry("day", _("Day"), str(script.day)),
            entry("month", _("Month (1 to 12)"), str(script.month)),
            button("date", _("Set the date")),
        ),
        dcc.Store("drill-date", data=[script.day, script.month]),
        html.P(
            _("The script is still for {date}. Press Enter to set the new date.").format(date=_date(script)),
            id="drill-other-date",
            className="warnings",
            role="status",
            hidden=True,
        ),
    ]


def _field(name: str) -> dict[str, str]:
    return {"drill-field": name}


def _line(kind: str, text: str) -> str:
    if kind == "stuck":
        return _("{name} does not act when needed").format(name=text)
    name, hour, hours = read_entry(text)
    return _(_LINES[kind, hours is not None]).format(
        time=day_time(hour, _), name=name or _("A storm"), hours=findings.plain_number(hours or 0)
    )


def _example(study: OpenScenario, script: DrillScript) -> DrillScript:
    """The three components that add most to SAIDI fail, in a storm where the scenario has weather."""
    system, harm = study.system, study.analysis.components.get("saidi", ())
    names = {(table, row.id): name for name, (table, row) in study.failing.items()}
    repaired = [cause for cause in system.causes if cause.repair_hours and (cause.table, cause.row.id) in names]
    repaired.sort(key=lambda component: -harm[component.number] if component.number < len(harm) else 0)
    chosen = [
        f"{names[component.table, component.row.id]}@{time}"
        for component, time in zip(repaired, _EXAMPLE_TIMES, strict=False)
    ]
    storms = script.storms or (("17:00",) if system.scenario.weather else ())
    return replace(script, faults=tuple(chosen or [f"{next(iter(names.values()))}@17:10+2"]), storms=storms)


def _dated(study: OpenScenario, script: DrillScript, typed: dict[str, Any]) -> DrillScript:
    script = replace(script, day=1)  # Every month has it, so the month is judged alone.
    for name in ("month", "day"):
        with at_field(_field(name)):
            number: dict[str, Any] = {name: int(typed_number(typed[name], whole=True) or 0)}
            script = replace(script, **number)
            script.midnight(study.system.year_hours)
    return script


def _edited(study: OpenScenario, script: DrillScript, action: str, typed: dict[str, Any]) -> DrillScript:
    if action == "example":
        return _example(study, script)
    if action == "date":
        return script
    changed: dict[str, Any]
    if action.startswith("remove"):
        _verb, kind, removed = action.split(" ", 2)
        changed = {kind: tuple(text for text in getattr(script, kind) if text != removed)}
    elif action == "stuck":
        changed = {action: tuple(dict.fromkeys((*script.stuck, typed["stuck"])))}
    else:
        part = {"storms": "storm", "gusts": "gust"}.get(action, "fault")
        try:
            time = clock_time(read_entry(f"@{typed[f'{part}-time'] or ''}").hour)
        except InputError:
            advice = InputError(_("Write the time as 17:20. Write 26:00 for 02:00 on the next day."))
            raise BadField(advice, _field(f"{part}-time")) from None
        with at_field(_field(f"{part}-hours")):
            hours = typed_number(typed[f"{part}-hours"])
        name = _gust(typed, hours) if action == "gusts" else typed[part] or ""
        text = f"{name}@{time}" + ("" if hours is None or action == "temporary" else f"+{hours:.10g}")
        # A line for the same thing at the same time replaces the earlier one, so a second click adds nothing.
        lines = {read_entry(line)[action == "gusts" : 2]: line for line in (*getattr(script, action), text)}
        changed = {action: tuple(lines.values())}
    return replace(script, **changed)


def _gust(typed: dict[str, Any], hours: float | None) -> str:
    with at_field(_field("gust")):
        speed = typed_number(typed["gust"], whole=True, least=1, below=HIGHEST_GUST_KMH + 1)
    for name, value in (("gust", speed), ("gust-hours", hours)):
        if value is None:
            raise BadField(InputError(_("This needs a number.")), _field(name))
    return str(speed)


def register(app: Dash, library: Library) -> None:
    fields = {"drill-field": ALL}

    @app.callback(
        Input({"drill-do": ALL}, "n_clicks"),
        State({"drill-do": ALL}, "id"),
        State(fields, "id"),
        State(fields, "value"),
        State("drill", "data", allow_optional=True),
        prevent_initial_call=True,
    )
    def edit(clicks: list[Any], buttons: list[Any], ids: list[Any], values: list[Any], shown: list[str]) -> None:
        """It carries out every button that was pressed, since Dash drops the answer to a click that another follows."""
        if not (pressed := [button for button, count in zip(buttons, clicks, strict=True) if count]):
            return
        study, before = drill_study(library, shown[0]), read_script(shown[1])
        typed = {field["drill-field"]: value for field, value in zip(ids, values, strict=True)}
        script = before
        try:
            script = _dated(study, script, typed)
            for button in pressed:
                script = _edited(study, script, button["drill-do"], typed)
            # A line that cannot be played is refused here, so that the script stays as it was.
            _check(study, script)
        except InputError as error:
            script = before
            w.alert(str(error), error.control if isinstance(error, BadField) else None)
        if script == before:
            for button in pressed:
                set_props(button, {"n_clicks": 0})
        else:
            subject = {"run": shown[0][4:]} if shown[0].startswith("run:") else {"case": shown[0]}
            w.go_to("drills", **subject, script=script_text(script))

    app.clientside_callback(
        ClientsideFunction("drills", "sameDate"),
        Output("drill-other-date", "hidden"),
        Input(_field("day"), "value"),
        Input(_field("month"), "value"),
        State("drill-date", "data"),
    )

    app.clientside_callback(
        ClientsideFunction("drills", "keepInAddress"), Output("drill-in-address", "data"), Input("drill", "data")
    )

    for kind in ("fault", "stuck"):

        @app.callback(
            Output(_field(kind), "options"),
            Input(_field(kind), "search_value"),
            Input(_field(kind), "value"),
            State("drill", "data"),
            prevent_initial_call=True,
        )
        def search(text: str | None, chosen: str | None, shown: list[str], kind: str = kind) -> Any:
            names = _names(drill_study(library, shown[0]))[kind]
            return offered(names, chosen, text) if len(names) > MOST_LISTED else no_update

    @app.callback(Input("drill-network", "clickData"), State("drill", "data"), prevent_initial_call=True)
    def choose(click: Any, shown: list[str]) -> None:
        study, point = drill_study(library, shown[0]), (click["points"][0]["x"], click["points"][0]["y"])
        places = {"branches": study.schematic.middles, "devices": study.schematic.devices}
        near = {
            name: math.dist(point, places[table][row.id])
            for name, (table, row) in study.failing.items()
            if row.id in places.get(table, ())
        }
        if nearest := min(near, key=near.__getitem__, default=None):
            set_props(_field("fault"), {"options": offered(_names(study)["fault"], nearest), "value": nearest})
