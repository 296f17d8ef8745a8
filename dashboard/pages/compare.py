"""Is the change worth making? The form that starts a comparison."""

from typing import Any

from dash import ALL, Dash, Input, State, ctx, dcc, html

from dashboard import following
from dashboard import widgets as w
from dashboard.comparisons import stored_comparison
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages import compared, reporting
from dashboard.pages.view import View
from dashboard.typed import typed_number
from sim.model.problems import InputError
from sim.studies.compare import MOST_VARIANTS
from sim.studies.requests.compare import Compare
from store.studies import start_study

Form = dict[str, Any]
"""What each control holds, by its name in the URL."""
_SUFFIXES = ["", *map(str, range(2, MOST_VARIANTS))]


def render(view: View) -> w.Part:
    case, number = view.case or view.library.default, view.whole("comparison")
    stored = stored_comparison(view.library, number) if "comparison" in view.query else None
    form = _form(view, case)
    if stored is None or number is None or stored.result is None:
        name = view.library.study(case).system.scenario.name
        return [
            w.heading(name, _("What would a change do, and is it worth its cost?")),
            following.study_status("comparison", number, stored),
            w.card(_("Compare on the same faults and storms"), *form),
        ]
    return [*compared.render(view, number), w.card(_("Compare again"), *form)]


def _form(view: View, case: str) -> list[w.Part]:
    names, query = view.library.names, view.query

    def entry(name: str, label: str, blank: str, control: Any = None) -> w.Part:
        field = dcc.Input(id=control or _control(name), value=query.get(name), placeholder=blank, inputMode="numeric")
        return html.Label([label, field])

    used = [suffix for suffix in _SUFFIXES if f"with{suffix}" in query] or [""]
    variants = [
        html.Div(
            [
                w.choice(
                    _("Variant"),
                    _control(f"with{suffix}"),
                    {"-": _("Choose a scenario")} | names,
                    query.get(f"with{suffix}") if query.get(f"with{suffix}") in names else "-",
                ),
                entry(f"investment{suffix}", _("Investment"), _("from its costs")),
                entry(f"yearly{suffix}", _("Other yearly cost"), _("from its costs")),
            ],
            className="form variant",
        )
        for suffix in used
    ]
    more = [
        html.Button(_("Add a variant"), id="add-variant", disabled=len(used) == len(_SUFFIXES)),
        dcc.Link(_("Make a variant in the editor"), w.href("edit", case=case)),
    ]
    return [
        html.Div(w.choice(_("First"), _control("case"), names, case), className="form variant"),
        *variants,
        html.Div(more, className="form more"),
        html.Div(
            [
                entry("rate", _("Discount rate (% a year)"), _("from the costs, or 8")),
                entry("horizon", _("Horizon (years)"), _("from the costs, or 20")),
                entry("years", _("Years to simulate"), _("until precise"), "compare-years"),
                entry("seed", _("Seed"), "1"),
                html.Button(_("Compare"), id="start-comparison", className="primary"),
            ],
            className="form",
        ),
        w.note(_("Switches and generators carry their own yearly costs. Give here what a variant costs beyond those.")),
    ]


def _control(name: str) -> dict[str, str]:
    return w.param(name, "compare")


def _start(library: Library, form: Form) -> int:
    """Whatever can be refused is refused here, while the form still holds what was typed."""
    used = [suffix for suffix in _SUFFIXES if form.get(f"with{suffix}", "-") != "-"]
    if not used:
        raise InputError(_("Choose a variant to compare with the first scenario."))
    keys = [form["case"], *(form[f"with{suffix}"] for suffix in used)]
    subject = library.subject(*keys)

    def whole(name: str) -> int | None:
        value = typed_number(form.get(name), whole=True)
        return None if value is None else int(value)

    if (rate := typed_number(form.get("rate"))) is not None and rate >= 100:
        raise InputError(_("The discount rate must be below 100%."))
    investment, yearly = ([typed_number(form.get(f"{own}{n}")) for n in used] for own in ("investment", "yearly"))
    request = Compare(
        years=whole("years"),
        seed=1 if (typed := whole("seed")) is None else typed,
        investment=investment,
        yearly_cost=yearly,
        discount_rate=None if rate is None else rate / 100,
        horizon_years=whole("horizon"),
    )
    return start_study(library.database, request, subject)


def register(app: Dash, library: Library) -> None:
    compared.register(app, library)
    reporting.register(app, library)
    controls = {"param": ALL, "page": "compare"}

    @app.callback(
        Input("start-comparison", "n_clicks"),
        Input("add-variant", "n_clicks"),
        State(controls, "id"),
        State(controls, "value"),
        State("compare-years", "value"),
        prevent_initial_call=True,
    )
    def submit(start: int | None, add: int | None, ids: list[Any], values: list[Any], years: str | None) -> None:
        given = {own["param"]: value for own, value in zip(ids, values, strict=True)} | {"years": years}
        form = {name: value for name, value in given.items() if value and name not in compared.CHOICES}
        if ctx.triggered_id == "add-variant" and add:
            w.go_to("compare", **form | {next(f"with{n}" for n in _SUFFIXES if f"with{n}" not in form): "-"})
        elif start:
            w.go_to("compare", **form, comparison=_start(library, form))

    following.follow_study(app, library.database, "comparison")
