"""What should be built?"""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.controls.forms import form, start_button
from dashboard.controls.typed import at_field, typed_number, typed_numbers
from dashboard.figures import planning as figures
from dashboard.figures.diagram import Diagram
from dashboard.language import _, translate
from dashboard.library import Library, OpenScenario
from dashboard.pages import plan as investing
from dashboard.pages.view import View, queue_study, study_of, subject_of
from dashboard.reopening import opened_study, whose
from dashboard.starting import run_once, save_once
from sim.formats.scenario_file import scenario_text
from sim.model.system import System
from sim.model.validation import validate
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.words import sentences
from sim.studies.declaring import Request
from sim.studies.planning.optimize import Goal
from sim.studies.requests.optimize import Optimize
from sim.studies.requests.sweep import Sweep
from store.studies import NoSuchStudy, StoredStudy, read_study

_SWEEPS = {
    "crews": (N_("Number of crews"), False),
    "mobile_generators": (N_("Number of generators"), False),
    "mobile_generators.capacity_kw": (N_("Generator capacity (kW)"), False),
    "mobile_generators.speed_kmh": (N_("Generator speed (km/h)"), False),
    "mobile_generators.setup_hours": (N_("Generator set-up time (h)"), False),
    "defaults.switching_hours": (N_("Switching time (h)"), False),
    "branches.failures_per_km_year": (N_("Failures per km (factor)"), True),
    "branches.failures_per_year": (N_("Failures per branch (factor)"), True),
    "branches.repair_hours": (N_("Repair time (factor)"), True),
    "loads.average_kw": (N_("Load (factor)"), True),
}
_LIMITS = {
    "switches": N_("Number of switches"),
    "budget": N_("Yearly budget"),
    "max_saidi": N_("Highest SAIDI (h)"),
    "time_limit": N_("Time limit (s)"),
}
_RULES = {"keep_existing": N_("Keep today's switches"), "from_ends_only": N_("Only at the start of a branch")}
_KINDS = ("plan", "sweep")


def render(view: View) -> w.Part:
    plan, sweep = opened_study(view, Optimize.name, "plan"), opened_study(view, Sweep.name, "sweep")
    about = subject_of(view) | {"plan": plan.number if plan else None, "sweep": sweep.number if sweep else None}
    system = study_of(view.library, about).system
    asked, swept = plan.options if plan else {}, sweep.options if sweep else {}
    found = plan.result if plan and asked else None
    blanks = {"switches": _("the best number"), "time_limit": formatted(Goal.time_limit, "g")}
    fields = [
        _field(name, _(label), asked.get(name, 30 if name == "time_limit" else None), blanks.get(name, _("no limit")))
        for name, label in _LIMITS.items()
    ]
    rules = dcc.Checklist(
        {name: _(label) for name, label in _RULES.items()},
        [name for name in _RULES if asked.get(name)],
        id="plan-rules",
    )
    offered = {path: _(label) for path, (label, _scale) in _SWEEPS.items() if _can_sweep(system, path)}
    sweep_form = [
        w.choice(
            _("Vary"), "sweep-field", offered, swept["field"] if swept.get("field") in offered else next(iter(offered))
        ),
        _field(
            "values",
            _("Values, with spaces between"),
            " ".join(formatted(value, "g") for value in swept.get("values", (1, 2, 3))),
        ),
        _field("years", _("Years to simulate"), swept.get("years"), _("formulas only")),
        html.Button(_("Sweep"), id={"start": "sweep"}, className="primary"),
    ]
    no_study = w.note(_("There is no such study of this scenario yet. An editor can start one."))
    heading, investment = investing.render(view)
    finding = sentences.optimised(found, _) if found else _("Where should the switches and the generators go?")
    tools_first = "study" not in view.query and any(kind in view.query for kind in _KINDS)
    tools = [
        dcc.Store("planned", data=about),
        w.card(
            _("Switches and generators"),
            html.P(finding, className="finding") if found and not tools_first else None,
            form(*fields, rules, start_button(_("Optimise"), {"start": "plan"}), has_result=bool(found))
            if w.may_change()
            else (None if plan else no_study),
            whose(plan),
            following.study_status("plan", about["plan"], plan),
            *(_plan(plan) if plan and found else ()),
        ),
        w.card(
            _("What if one number changes?"),
            form(*sweep_form, has_result=bool(sweep and sweep.result))
            if w.may_change()
            else (None if sweep else no_study),
            whose(sweep),
            following.study_status("sweep", about["sweep"], sweep),
            *(_sweep(sweep.result) if sweep and swept and sweep.result else ()),
        ),
    ]
    if tools_first:
        link = dcc.Link(_("What should the budget buy, and where?"), w.href("planning", **subject_of(view)))
        return [w.heading(system.scenario.name, finding, link), *tools]
    return [heading, *investment, *tools]


def _can_sweep(system: System, path: str) -> bool:
    table, _dot, field = path.partition(".")
    return table in ("crews", "defaults") or any(
        not field or getattr(row, field) for row in getattr(system.scenario, table)
    )


def _field(name: str, label: str, value: float | str | None, blank: str = "") -> w.Part:
    text = formatted(value, ".12g") if isinstance(value, int | float) else value
    return html.Label([label, dcc.Input(id={"plan-field": name}, value=text, placeholder=blank)])


def _plan(stored: StoredStudy) -> list[w.Part]:
    result, studies = (
        stored.result,
        [OpenScenario(validate(document)) for document in (stored.scenario, stored.result["scenario"])],
    )
    highest = max(float(study.analysis.loads["duration_hours"].max()) for study in studies)
    diagrams = [
        html.Div(
            [
                html.H3(title),
                w.graph(
                    name,
                    Diagram(s.system.scenario, s.schematic, small=True).coloured(
                        "duration_hours", s.analysis.loads["duration_hours"], highest, switches=True
                    ),
                    height=380,
                    diagram=True,
                ),
            ]
        )
        for name, title, s in zip(("before", "after"), (_("Today"), _("Chosen")), studies, strict=True)
    ]
    rows = [
        [
            w.index_heading(key, result["currency"]),
            grids.number_cell(old, key, 4),
            grids.number_cell(result["after"][key], key, 4),
        ]
        for key, old in result["before"].items()
    ]
    chosen: list[list[grids.Cell]] = [[_("Switch"), switch["branch"], switch["at"]] for switch in result["switches"]]
    chosen += [
        [_("Generator"), mobile_generator["id"], mobile_generator["depot"] or _("the centre of its work")]
        for mobile_generator in result["mobile_generators"]
    ]
    actions = [
        start_button(_("Check by simulation"), "check-plan"),
        html.Button(_("Save as a new scenario"), id="keep-plan") if w.may_change() else None,
        html.Button(_("Download the scenario"), id="save-plan"),
        dcc.Download("plan-file"),
    ]
    return [
        w.warnings(result["warnings"]),
        w.columns(*diagrams),
        w.columns(
            w.graph("cost-curve", figures.cost_curve(result)) if "curve" in result else None,
            html.Div(
                [
                    grids.table("plan", [_("Index"), _("Today"), _("Chosen")], rows, widths={0: 2.2}),
                    html.Div(actions, className="controls wrapping"),
                ]
            ),
        ),
        grids.table("equipment", [_("Equipment"), _("Name or branch"), _("At node")], chosen, height=250),
    ]


def _sweep(result: dict[str, Any]) -> list[w.Part]:
    title = (
        _(_SWEEPS[result["field"]][0])
        if result["field"] in _SWEEPS
        else translate(_("The value of {field}").format(field=result["field"]))
    )
    hours = "lole_hours" if "lole_hours" in result["points"][0]["analytical"] else "saidi"
    keys = [key for key in (hours, "total_cost", "interruption_cost", "eens_mwh") if key not in result["without_data"]][
        :2
    ]
    simulated = "simulated" in result["points"][0]
    rows = [
        [
            (point["value"], formatted(point["value"], "g")),
            *(
                cell
                for key in keys
                for cell in (
                    grids.estimate_cells(point["simulated"][key], key)[:3]
                    if simulated
                    else [grids.number_cell(point["analytical"][key], key, 4)]
                )
            ),
        ]
        for point in result["points"]
    ]
    headings = [
        title,
        *(
            text
            for key in keys
            for text in (
                w.index_heading(key, result["currency"]),
                *((_("95% interval"), _("Formula")) if simulated else ()),
            )
        ),
    ]
    hint = (
        None
        if simulated
        else w.note(_("The formulas know nothing of queues and storms. Give a number of years to see those too."))
    )
    return [
        hint,
        w.columns(*(w.graph(f"sweep-{key}", figures.swept(result, key, title)) for key in keys)),
        grids.table("sweep", headings, rows),
    ]


def _request(kind: str, typed: dict[str, str | None], rules: list[str], path: str) -> Request:
    def number(name: str, **bounds: Any) -> Any:
        with at_field({"plan-field": name}):
            return typed_number(typed[name], **bounds)

    if kind == "plan":
        limits = {name: number(name, whole=name == "switches") for name in _LIMITS}
        options: dict[str, Any] = {name: value for name, value in limits.items() if value is not None}
        options |= {rule: rule in rules for rule in _RULES}
        return Optimize(**options, curve=True)
    years = number("years", whole=True, least=1)
    with at_field({"plan-field": "values"}):
        return Sweep(field=path, values=typed_numbers(typed["values"]), scale=_SWEEPS[path][1], years=years)


def register(app: Dash, library: Library) -> None:
    database, planned = library.database, State("planned", "data")
    investing.register(app, library)

    @app.callback(
        Input({"start": ALL}, "n_clicks"),
        State({"plan-field": ALL}, "id"),
        State({"plan-field": ALL}, "value"),
        State("plan-rules", "value", allow_optional=True),
        State("sweep-field", "value", allow_optional=True),
        State("planned", "data", allow_optional=True),
        prevent_initial_call=True,
    )
    def start(
        clicks: list[Any], ids: list[Any], texts: list[Any], rules: list[str], path: str, about: dict[str, Any]
    ) -> None:
        if any(clicks):
            kind = ctx.triggered_id["start"]
            typed = {field["plan-field"]: text for field, text in zip(ids, texts, strict=True)}
            w.go_to("planning", **about | {kind: queue_study(library, about, _request(kind, typed, rules, path))})

    for kind in _KINDS:
        following.follow_study(app, database, kind)

    def chosen(about: dict[str, Any]) -> Any:
        if (stored := read_study(database, about["plan"])) is None:
            raise NoSuchStudy(about["plan"])
        return stored.result["scenario"]

    @app.callback(Input("check-plan", "n_clicks"), Input("keep-plan", "n_clicks"), planned, prevent_initial_call=True)
    def keep(check: int | None, only_save: int | None, about: dict[str, Any]) -> None:
        if check or only_save:
            name = _("{name}, as planned").format(name=study_of(library, about).system.scenario.name)
            case = save_once(library, validate(chosen(about)), about["case"], as_new=True, name=name).key
            if ctx.triggered_id == "check-plan":
                w.go_to("validation", run=run_once(library, case))
            else:
                w.go_to("", case=case)

    @app.callback(Output("plan-file", "data"), Input("save-plan", "n_clicks"), planned, prevent_initial_call=True)
    def save(_clicks: int, about: dict[str, Any]) -> Any:
        return {"content": scenario_text(chosen(about), ".yaml"), "filename": "optimised.yaml"}
