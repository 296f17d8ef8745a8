"""What the Power flow and Contingencies pages share."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import ALL, Dash, Input, State, ctx, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.language import _, translate
from dashboard.library import OpenScenario
from dashboard.pages.view import View
from sim.model.checks.electrical_checks import has_impedances
from sim.results.indices import N_
from sim.results.numbers import figure, fixed

REACTIVE_LIMITS = {"monitored": N_("Monitored"), "enforced": N_("Enforced")}
_KINDS = {
    "reactive": N_("Reactive power (Mvar)"),
    "voltage": N_("Voltage (pu)"),
    "flow": N_("Flow (MVA)"),
    "active": N_("Active power (MW)"),
}


def chosen(view: View, name: str, options: Mapping[str, str], default: str = "") -> str:
    return view.query[name] if view.query.get(name) in options else default or next(iter(options))


def overriding(study: OpenScenario, reactive_limits: str) -> str | None:
    """None where the choice is the scenario's own."""
    return None if reactive_limits == study.system.scenario.power_flow.reactive_limits else reactive_limits


def option(page: str, name: str, label: str, options: Mapping[str, str], value: str) -> w.Part:
    return w.choice(label, {f"{page}-option": name}, {key: _(text) for key, text in options.items()}, value)


def follow_options(app: Dash, page: str, about: State) -> None:
    """A change to an `option` leads to the page's address with that choice."""

    @app.callback(Input({f"{page}-option": ALL}, "value"), about, prevent_initial_call=True)
    def choose(_values: list[str], asked: dict[str, Any] | None) -> None:
        now = {control["id"][f"{page}-option"]: control.get("value") for control in ctx.inputs_list[0]}
        if asked and asked != asked | now:
            w.go_to(page, **asked | now)


def without_impedances(view: View, study: OpenScenario, page: str) -> w.Part:
    """The whole page for a scenario that has no power flow, else None."""
    scenario = study.system.scenario
    if has_impedances(scenario):
        return None
    advice = _("Give the branches their resistance and reactance, or upload an ANAREDE or MATPOWER file.")
    return [
        w.heading(scenario.name, _("This scenario has no impedances, so it has no power flow.")),
        w.needs_data(view.case, advice, "branches", fields=("r_pu", "x_pu"), example=w.href(page, case="ieee-30")),
    ]


def fixed_cell(value: float | None, places: int) -> grids.Cell:
    return (None, "") if value is None else (round(value, 9), fixed(value, places))


def violations_table(violations: Sequence[Mapping[str, Any]]) -> w.Part:
    def amount(kind: str, value: float) -> grids.Cell:
        return value, fixed(value, 4) if kind == "voltage" else figure(value, digits=4)

    rows = [
        [
            _(_KINDS[violation["kind"]]),
            violation["id"],
            amount(violation["kind"], violation["value"]),
            amount(violation["kind"], violation["limit"]),
            _("yes") if violation["past_emergency"] else _("no"),
        ]
        for violation in violations
    ]
    headings = [_("Quantity"), _("Where"), _("Value"), _("Limit"), _("Beyond emergency")]
    return (
        grids.table("violations", headings, rows, widths={0: 1.8, 1: 0.8, 2: 0.9, 3: 0.9, 4: 1.2})
        if rows
        else w.note(_("No limit is violated."))
    )


def mismatches_table(mismatches: Sequence[Mapping[str, Any]]) -> w.Part:
    rows = [
        [mismatch["node"], fixed_cell(mismatch["p_mw"], 2), fixed_cell(mismatch["q_mvar"], 2)]
        for mismatch in mismatches
    ]
    return html.Div(
        [
            w.note(_("The balance is furthest off at these nodes. Their load may be more than the network can carry.")),
            grids.table("mismatches", [_("Node"), _("Lacking (MW)"), _("Lacking (Mvar)")], rows),
        ]
    )


def notes(result: Mapping[str, Any]) -> list[w.Part]:
    return [w.note(" ".join(map(translate, result["assumptions"]))), w.warnings(result["warnings"])]
