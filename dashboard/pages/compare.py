"""Is the change worth making? The form that starts a comparison."""

import math
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dashboard.comparisons import stored_comparison
from dashboard.controls import following, forms
from dashboard.controls import widgets as w
from dashboard.controls.typed import at_field, typed_number, typed_whole
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages import compared, reporting
from dashboard.pages.view import View
from dashboard.reopening import opened_study, whose
from dashboard.starting import study_once
from sim.model.problems import InputError
from sim.results.number_marks import formatted
from sim.studies.requests.compare import Compare
from sim.studies.what_if.compare import MOST_VARIANTS
from store.studies import StoredStudy

Form = dict[str, Any]
"""What each control holds, by its name in the URL."""
_SUFFIXES = ["", *map(str, range(2, MOST_VARIANTS))]


def render(view: View) -> w.Part:
    library, case, query = view.library, view.case, view.query
    if "comparison" in query:
        stored: StoredStudy | None = stored_comparison(library, view.whole("comparison"))
    else:
        stored = None if "with" in query else opened_study(view, Compare.name, "comparison")
    asked = _as_form(library, stored) if stored else {}
    form = _form(view, query if "with" in query else asked)
    if stored is None or stored.result is None:
        name = library.study(case).system.scenario.name
        return [
            w.heading(name, _("What would a change do, and is it worth its cost?")),
            following.study_status("comparison", stored.number if stored else None, stored),
            w.card(_("Compare on the same faults and storms"), form or w.note(_("An editor can start a comparison."))),
        ]
    words = _("The form has changed. The results on this page are still those of its earlier values.")
    above, below = (html.P(words, id=f"compare-{at}", className="notice", hidden=True) for at in ("above", "below"))
    again = w.card(_("Compare again"), dcc.Store("compare-asked", data=asked), form, below) if form else None
    return [above if form else None, whose(stored), *compared.render(view, stored.number), again]


def _as_form(library: Library, stored: StoredStudy) -> Form:
    """What the form held when a comparison was started. A variant that is no longer on offer is left unchosen."""
    options, names = stored.options, library.names

    def text(value: float | None, factor: int = 1) -> str:
        return "" if value is None else formatted(value * factor, "d" if isinstance(value, int) else ".12g")

    form = {"rate": text(options["discount_rate"], 100), "horizon": text(options["horizon_years"])}
    form |= {"years": text(options["years"]), "seed": text(options["seed"])}
    for place, (suffix, document) in enumerate(zip(_SUFFIXES, stored.scenarios[1:], strict=False)):
        alike = (key for key, name in names.items() if name.startswith(str(document.get("name"))))
        form[f"with{suffix}"] = next((key for key in alike if library.study(key).system.document == document), "-")
        for name, option in (("investment", "investment"), ("yearly", "yearly_cost")):
            amounts = options[option] if isinstance(options[option], list) else [options[option]]
            form[f"{name}{suffix}"] = text(amounts[place] if place < len(amounts) else None)
    return form


def _form(view: View, query: Form) -> w.Part:
    if not w.may_change():
        return None
    case, names = view.case, view.library.names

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
    first = w.choice(_("First"), "compare-first", {case: view.library.name(case)} | names, case)
    return forms.form(
        html.Div(first, className="form variant"),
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
        style="",
    )


def _control(name: str) -> dict[str, str]:
    return w.param(name, "compare")


def _read(form: Form) -> tuple[list[str], dict[str, Any]]:
    """The variants and the options. Whatever can be refused is refused here, while the form still holds it."""

    def whole(name: str, least: int) -> int | None:
        with at_field("compare-years" if name == "years" else _control(name)):
            return typed_whole(form.get(name), least)

    def amount(name: str, below: float = math.inf) -> float | None:
        with at_field(_control(name)):
            return typed_number((form.get(name) or "").strip().removesuffix("%" * (name == "rate")), below=below)

    used = [suffix for suffix in _SUFFIXES if form.get(f"with{suffix}", "-") != "-"]
    return [form[f"with{suffix}"] for suffix in used], {
        "investment": [amount(f"investment{suffix}") for suffix in used],
        "yearly_cost": [amount(f"yearly{suffix}") for suffix in used],
        "discount_rate": None if (rate := amount("rate", below=100)) is None else rate / 100,
        "horizon_years": whole("horizon", 1),
        "years": whole("years", 1),
        "seed": 1 if (seed := whole("seed", 0)) is None else seed,
    }


def _start(library: Library, form: Form) -> int:
    variants, options = _read(form)
    if not variants:
        raise InputError(_("Choose a variant to compare with the first scenario."))
    return study_once(library, Compare(**options), library.subject(form["case"], *variants))


def _held(ids: list[Any], values: list[Any], years: str | None) -> Form:
    given = {control["param"]: value for control, value in zip(ids, values, strict=True)} | {"years": years}
    return {name: value for name, value in given.items() if value and name not in compared.CHOICES}


def register(app: Dash, library: Library) -> None:
    compared.register(app, library)
    reporting.register(app, library)
    controls = {"param": ALL, "page": "compare"}

    @app.callback(
        Input("start-comparison", "n_clicks"),
        Input("add-variant", "n_clicks"),
        Input("compare-first", "value"),
        State("in-hand-now", "data"),
        State(controls, "id"),
        State(controls, "value"),
        State("compare-years", "value"),
        prevent_initial_call=True,
    )
    def submit(start: int | None, add: int | None, case: str, in_hand: Form, *held: Any) -> None:
        form = {"case": case} | _held(*held)
        if ctx.triggered_id == "add-variant" and add:
            w.go_to("compare", **form | {next(f"with{n}" for n in _SUFFIXES if f"with{n}" not in form): "-"})
        elif ctx.triggered_id == "start-comparison" and start:
            w.go_to("compare", **form, comparison=_start(library, form))
        elif case != in_hand["case"]:
            w.go_to("compare", **form)

    @app.callback(
        Output("compare-above", "hidden"),
        Output("compare-below", "hidden"),
        Input("compare-asked", "data"),
        Input(controls, "id"),
        Input(controls, "value"),
        Input("compare-years", "value"),
    )
    def say_when_changed(asked: Form, *held: Any) -> tuple[bool, bool]:
        try:
            same = _read(asked) == _read(_held(*held))
        except InputError:
            same = False
        return same, same

    following.follow_study(app, library.database, "comparison")
