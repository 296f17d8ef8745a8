"""Is there enough supply, when is it at risk, and where?"""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from dashboard.controls import following
from dashboard.controls import widgets as w
from dashboard.controls.forms import start_button
from dashboard.figures.adequacy import carriers, heat_map
from dashboard.language import _, translate
from dashboard.library import Library, OpenScenario
from dashboard.pages import adequacy_tables as tables
from dashboard.pages.view import View, more_years, run_context
from sim.analytic.formulas import assess
from sim.results.counting.shortfalls import by_month_and_hour
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, with_interval
from sim.results.summary import Summary
from sim.results.words import sentences
from store.runs import read_summary

_TILES = ("lole_hours", "lolf", "lold_hours", "eens_mwh", "severity_minutes")
_CHARTED = ("eens_mwh", "lole_hours")
_INDEX, _SOURCE = w.param("index", "adequacy"), w.param("by", "adequacy")
_SOURCES = {"simulation": N_("Simulation"), "formula": N_("Formula")}
Subject = dict[str, Any]
"""The scenario, by `case` or by `run`."""


def _found(library: Library, subject: Subject) -> tuple[OpenScenario, Summary | None]:
    if subject["run"] is None:
        return library.study(subject["case"]), None
    return library.study_of_run(subject["run"]), read_summary(library.database, subject["run"])


def _report(study: OpenScenario) -> dict[str, Any]:
    from sim.studies.adequacy import contingency_report

    return contingency_report(study.system, assess(study.system, study.events))


def render(view: View) -> w.Part:
    case, run = view.case, view.run
    if (
        run
        and "run" not in view.query
        and view.library.study_of_run(run.number).system.scenario != view.library.study(case).system.scenario
    ):
        run = None  # The scenario has changed since.
    subject = {"case": case, "run": run.number if run else None}
    study, summary = _found(view.library, subject)
    context = run_context(run) if run and summary else study.system.scenario.name
    if not study.system.sheds_load:
        advice = _(
            "Add generators with their capacities and failure rates, or give the branches of a meshed network their"
            " reactances and ratings. For a radial network with ratings, turn on Adequacy under Settings."
        )
        return [
            w.heading(context, _("In this scenario a load that stays connected is always supplied.")),
            w.needs_data(
                view.case,
                advice,
                "generators",
                fields=("node", "capacity_kw", "failures_per_year", "repair_hours"),
                example=w.href("adequacy", case="rbts-6bus"),
            ),
        ]
    report, by = _report(study), view.query.get("by")
    sources = {key: _(text) for key, text in _SOURCES.items() if summary or key == "formula"}
    index = w.index_choice(_INDEX, _CHARTED, view.query.get("index"), "eens_mwh")
    again = start_button(_("Run the simulation"), {"simulate-here": case, "page": "adequacy"})
    start = more_years(run) if run else again
    return [
        dcc.Store("adequacy-subject", data=subject),
        w.heading(context, _sentence(study, summary), index, start),
        following.run_status("adequacy", run) if run and run.active else None,
        w.warnings(study.system.warnings + study.analysis.warnings),
        html.Div([_tile(study, summary, key) for key in _TILES], className="tiles"),
        w.columns(
            w.card(
                _("When supply is at risk"),
                w.graph("risk-by-hour", height=330),
                controls=[w.choice(_("By"), _SOURCE, sources, by if by in sources else next(iter(sources)))],
            ),
            w.card(_("The loads that carry it"), w.graph("risk-by-load", height=345)),
        ),
        w.columns(
            w.card(
                _("The contingencies that carry it"),
                w.graph("risk-by-contingency", height=330),
                w.note(_left_out(report)),
            ),
            tables.binding(study.system, summary, report),
        )
        if study.system.scenario.branches
        else None,
        tables.whole(study, summary),
        tables.loads(study, summary),
        *(tables.contingencies(summary, report) if study.system.components else ()),
        w.columns(*sides) if (sides := [*tables.generators(summary), *tables.ranking(report)]) else None,
        w.note(" ".join([_("The formulas assume:"), *(translate(_(text)) for text in study.analysis.assumptions)])),
    ]


def _sentence(study: OpenScenario, summary: Summary | None) -> str:
    values = (
        {key: estimate["mean"] for key, estimate in summary["system"].items()} if summary else study.analysis.system
    )
    if not values["lole_hours"]:
        return (
            _("Supply never fell short in these years.") if summary else _("The formulas find no shortfall of supply.")
        )
    words = (
        _("Supply falls short for {hours} hours a year, and {energy} MWh are not supplied.")
        if summary
        else _("By the formulas, supply falls short for {hours} hours a year, and {energy} MWh are not supplied.")
    )
    hours, energy = (
        with_interval(summary["system"][key], key).mean if summary else figure(values[key], digits=3)
        for key in ("lole_hours", "eens_mwh")
    )
    return words.format(hours=hours, energy=energy)


def _tile(study: OpenScenario, summary: Summary | None, key: str) -> w.Part:
    meaning = sentences.meaning(key, study.system.scenario, _)
    if summary is None:
        return w.tile(key, figure(study.analysis.system[key], key, 3), "", meaning)
    estimate = summary["system"][key]
    mean, low, high, formula = with_interval(estimate, key)
    return w.tile(
        key,
        mean,
        "",
        meaning,
        html.P(w.interval_text(low, high), className="simulated"),
        html.P(_("Formula: {value}").format(value=formula), className="analytical"),
        html.P(w.verdict_badge(estimate["verdict"])),
    )


def _left_out(report: Mapping[str, Any]) -> str:
    words = _(
        "Generators may be out in each. The formulas examine {count} contingencies, and solve no flows for states"
        " that take {share}% of the time."
    )
    return words.format(
        count=formatted(report["contingencies_examined"]), share=figure(100 * report["probability_left_out"], digits=2)
    )


def _key(asked: str | None) -> str:
    return asked if asked in _CHARTED else _CHARTED[0]


def register(app: Dash, library: Library) -> None:
    about = State("adequacy-subject", "data")
    following.follow_run(app, library.database, "adequacy")

    @app.callback(Output("risk-by-hour", "figure"), Input(_INDEX, "value"), Input(_SOURCE, "value"), about)
    def by_hour(key: str, source: str, subject: Subject) -> Any:
        study, summary = _found(library, subject)
        if summary and source == "simulation":
            return heat_map(summary["by_month_and_hour"][_key(key)], _key(key), simulated=True)
        assert study.analysis.by_clock is not None
        return heat_map(by_month_and_hour(study.analysis.by_clock)[_key(key)], _key(key), simulated=False)

    @app.callback(Output("risk-by-load", "figure"), Input(_INDEX, "value"), about)
    def by_load(key: str, subject: Subject) -> Any:
        (study, summary), key = _found(library, subject), _key(key)
        names = (load.id for load in study.system.scenario.loads)
        simulated = {name: load[key] for name, load in summary["loads"].items()} if summary else {}
        return carriers(simulated, dict(zip(names, study.analysis.loads[key].tolist(), strict=True)), key)

    @app.callback(Output("risk-by-contingency", "figure"), Input(_INDEX, "value"), about)
    def by_contingency(key: str, subject: Subject) -> Any:
        (study, summary), key = _found(library, subject), _key(key)
        simulated = (
            {tables.named(name): contingency[key] for name, contingency in summary["contingencies"].items()}
            if summary
            else {}
        )
        analytical = {
            name: value for name, estimate in simulated.items() if (value := estimate["analytical"]) is not None
        }
        if not summary:
            analytical = {
                tables.named(name): contingency[key] for name, contingency in _report(study)["contingencies"].items()
            }
        return carriers(simulated, analytical, key)
