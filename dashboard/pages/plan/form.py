"""The form that asks for a plan, with its catalogue, and what it means once it is filled."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from dashboard.controls import forms
from dashboard.controls import widgets as w
from dashboard.controls.typed import at_field, typed_number
from dashboard.language import _, translate
from dashboard.report.plan.matter import catalogue_of, has_assumed_price, measure_name
from sim.model.checks.money_checks import ON_LINES
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.studies.investing.catalogue import CATALOGUE, CURRENCY
from sim.studies.investing.goal import Goal, objective_of
from sim.studies.requests.plan import PlanStudy

Typed = Mapping[str, Any]
_AIMS = {
    "total_cost": N_("Lower the total cost"),
    "compensation": N_("Lower the compensation"),
    "saidi": N_("Lower DEC"),
    "saifi": N_("Lower FEC"),
    "limits": N_("Meet limits of DEC and FEC"),
}
_PRICES = {
    "investment": N_("Investment"),
    "investment_per_km": N_("Plus, for each km"),
    "yearly_cost": N_("Upkeep a year"),
    "life_years": N_("Life (years)"),
    "max_count": N_("At most"),
    "failure_factor": N_("Share of faults left"),
}


def field(name: str) -> dict[str, str]:
    return {"invest-field": name}


def tick(name: str, label: w.Part, value: str, *, ticked: bool) -> w.Part:
    option: Any = [{"label": label, "value": value, "disabled": not w.may_change()}]
    return dcc.Checklist(option, [value] * ticked, id=field(name))


def typed_text(value: float | None) -> str:
    return "" if value is None else formatted(value, ".12g")


def _entry(name: str, label: w.Part, value: float | None, blank: str = "") -> w.Part:
    return html.Label([label, dcc.Input(typed_text(value), id=field(name), placeholder=blank, autoComplete="off")])


def _aims(system: System) -> dict[str, str]:
    offered = {}
    for aim, words in _AIMS.items():
        try:
            objective_of(system, Goal(objective=aim))
        except InputError:
            continue
        offered[aim] = _(words)
    return offered


def form(system: System, case: str, options: Typed, result: Typed | None) -> w.Part:
    """Filled as the study that is shown was asked for."""
    try:
        first = objective_of(system, Goal())
    except InputError as error:
        return w.note(translate(str(error)))
    asked = {**vars(Goal()), **options}
    has_limits = asked["max_saidi"] is not None or asked["max_saifi"] is not None
    currency = system.scenario.costs.currency or ("" if system.scenario.measures else CURRENCY)
    limits = [
        _entry("max_saidi", _("Limit of DEC (h)"), asked["max_saidi"], _("no limit")),
        _entry("max_saifi", _("Limit of FEC"), asked["max_saifi"], _("no limit")),
        _entry("probability", _("Met in this % of years"), 100 * asked["probability"]),
    ]
    further = [
        _entry("load_growth", _("Load growth (% a year)"), 100 * asked["load_growth"]),
        _entry("years_ahead", _("Years of growth"), asked["years_ahead"]),
        _entry("reclosers_in_series", _("Most reclosers in series"), asked["reclosers_in_series"]),
        _entry("years", _("Years for each check"), asked["years"], _("by the network's size")),
        _entry("seed", _("Seed"), asked["seed"]),
    ]
    goal = [
        w.choice(_("Aim"), field("aim"), _aims(system), "limits" if has_limits else asked["objective"] or first),
        _entry("budget", _("Budget") + (f" ({currency})" if currency else ""), asked["budget"]),
        html.Div(limits, id="invest-limits", hidden=not has_limits, className="form"),
        forms.start_button(_("Find the plan"), {"invest-start": "form"}),
    ]
    assumed = any(map(has_assumed_price, catalogue_of(system)))
    title = _("The catalogue, with assumed prices") if assumed else _("The catalogue")
    folded = [
        html.Details([html.Summary(_("Growth, reclosers and years")), html.Div(further, className="form")]),
        html.Details([html.Summary(title), *_catalogue(system, case, asked["forbid"])], open=not options),
    ]
    return forms.form(
        html.Div(goal, className="form"),
        html.Div(folded, className="folds"),
        _earlier_choices(system, asked, result),
        has_result=bool(result),
        style="plan-form",
    )


def _catalogue(system: System, case: str, forbidden: Sequence[str]) -> list[w.Part]:
    rows = []
    for place, measure in enumerate(catalogue_of(system)):
        name, on_lines = measure_name(measure), measure.kind in ON_LINES
        applies = {"investment_per_km": on_lines or measure.kind == "tie", "failure_factor": on_lines}
        cells = [
            _entry(f"{key} {place}", html.Span(f"{name}: {_(label)}", className="unseen"), getattr(measure, key))
            if applies.get(key, True)
            else None
            for key, label in _PRICES.items()
        ]
        offered = tick(f"offer {place}", name, measure.id, ticked=measure.id not in forbidden)
        rows.append([offered, *cells, _("assumed") if has_assumed_price(measure) else _("given")])
    words = _("Untick a measure to leave it out. If you change a number, the scenario is saved with this catalogue.")
    editor = dcc.Link(_("The editor has every field of a measure."), w.href("edit", case=case, table="measures"))
    return [
        w.listing([_("Measure"), *map(_, _PRICES.values()), _("Price")], rows, "catalogue"),
        w.note([words, " ", editor]),
    ]


def _earlier_choices(system: System, asked: Typed, result: Typed | None) -> w.Part:
    """Those that neither the catalogue nor the table of steps shows."""
    shown = {row.id for row in catalogue_of(system)} | {step["id"] for step in (result["steps"] if result else ())}
    ticks = [
        tick(f"{option} earlier {place}", f"{title}: {name}", name, ticked=True)
        for option, title in (("forbid", _("Left out")), ("force", _("Forced")))
        for place, name in enumerate(asked[option])
        if name not in shown
    ]
    return html.Div(ticks, className="earlier") if ticks else None


def _number(typed: Typed, name: str, **bounds: Any) -> Any:
    with at_field(field(name)):
        return typed_number(typed[name], **bounds)


def request_of(system: System, typed: Typed, steps: Sequence[str]) -> PlanStudy:
    """`steps` are those of the plan that is shown."""

    def ticked(prefix: str) -> list[str]:
        return [value for name, values in typed.items() if name.startswith(f"{prefix} ") for value in values]

    options: dict[str, Any] = {
        "budget": _number(typed, "budget"),
        "years": _number(typed, "years", whole=True, least=2),
    }
    options |= {name: _number(typed, name, whole=True) for name in ("years_ahead", "reclosers_in_series", "seed")}
    options["load_growth"] = (_number(typed, "load_growth", below=50) or 0) / 100
    if typed["aim"] == "limits":
        options |= {name: _number(typed, name) for name in ("max_saidi", "max_saifi")}
        if options["max_saidi"] is None and options["max_saifi"] is None:
            with at_field(field("max_saidi")):
                raise InputError(_("Give a limit of DEC, of FEC, or both."))
        percent = _number(typed, "probability", least=1, below=100)
        options["probability"] = percent and percent / 100
    elif options["budget"] is None:
        with at_field(field("budget")):
            raise InputError(_("Give the most that may be invested."))
    else:
        options["objective"] = typed["aim"]
    kept = {*ticked("offer"), *ticked("take")}
    forbid = [name for name in (*(row.id for row in catalogue_of(system)), *steps) if name not in kept]
    forbid += ticked("forbid")
    force = [name for name in ticked("force") if name not in forbid]
    given = {name: value for name, value in options.items() if value is not None}
    return PlanStudy(**given, force=force, forbid=forbid)


def with_catalogue(system: System, typed: Typed) -> System | None:
    """None where no number of the catalogue was changed."""
    rows, changed = [dict(row) for row in system.document.get("measures") or CATALOGUE], False
    for place, (row, measure) in enumerate(zip(rows, catalogue_of(system), strict=True)):
        for key in _PRICES:
            if (name := f"{key} {place}") not in typed or typed[name] == typed_text(getattr(measure, key)):
                continue
            if (value := _number(typed, name, whole=key == "max_count")) != getattr(measure, key):
                changed = True
                row.pop(key, None)
                row |= {} if value is None else {key: value}
    if not changed:
        return None
    document = {**system.document, "measures": rows}
    if not system.scenario.measures and not system.scenario.costs.currency:
        document["costs"] = {**(document.get("costs") or {}), "currency": CURRENCY}
    return validate(document)
