"""Can the formulas be trusted here?"""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.figures import validation as figures
from dashboard.language import _, translate
from dashboard.library import Library, OpenScenario
from dashboard.pages import explanation
from dashboard.pages.reporting import report_button
from dashboard.pages.view import STATUSES, View, leading, more_years, needs_a_run, only_cut_off, run_context
from sim.results.counting.tally import BY_CAUSE
from sim.results.indices import INDICES, without_data
from sim.results.numbers import figure, with_interval
from sim.results.statistics.convergence import convergence
from sim.results.statistics.estimates import Estimator
from sim.results.summary import Summary
from sim.results.words import sentences, verdict_words
from sim.studies.simulate import joined_years
from store.runs import Run, read_blocks, read_run, read_summary

_INDEX, _LOAD_INDEX, _PART_INDEX = (w.param(name, "validation") for name in ("index", "loads", "components"))


def render(view: View) -> w.Part:
    if (run := view.run) is None:
        return needs_a_run(view)
    study = view.library.study_of_run(run.number)
    hidden = without_data(study.system)
    summary = None if run.active else read_summary(view.library.database, run.number)
    first = leading(study.system)
    charted = [key for key in first.charted if key not in hidden]
    index = w.index_choice(_INDEX, charted, view.query.get("index"), first.index)
    return [
        dcc.Store("validated", data=run.number),
        w.heading(run_context(run), html.Span(_sentence(run, hidden), id="verdict"), _next_step(run)),
        following.run_status("run", run) if run.active else _how_it_ended(run, summary),
        w.warnings(study.system.warnings),
        html.Div(_tiles(study, run, summary), id="index-tiles", className="tiles"),
        w.columns(
            w.card(_("As the years accumulate"), w.graph("convergence"), controls=[index]),
            w.card(_("Simulation against formula"), w.graph("deviations")),
        ),
        *(_details(view, study, run, summary) if summary else ()),
    ]


def _sentence(run: Run, hidden: list[str]) -> str:
    if run.active:
        return _("Simulating. The estimates settle as the years accumulate.")
    if not run.years:
        return _("This run stopped before its first years were done.")
    return verdict_words.of_run(run.estimates, hidden, run.plan.tolerance, _)


def _next_step(run: Run) -> w.Part:
    if run.active:
        return None
    if run.status != "finished":
        return more_years(run)
    replay = dcc.Link(_("Replay the worst year"), w.href("timeline", run=run.number), className="button")
    return html.Div([replay, report_button(run.number)], className="controls")


def _how_it_ended(run: Run, summary: Summary | None) -> w.Part:
    status = "" if run.status == "finished" else _("Status: {status}.").format(status=_(STATUSES[run.status]))
    return w.note(
        " ".join(
            filter(None, (status, translate(run.message), sentences.why_it_stopped(summary, _) if summary else ""))
        )
    )


def _tiles(study: OpenScenario, run: Run, summary: Summary | None) -> list[w.Part]:
    scenario, tiles = study.system.scenario, []
    for key in (
        key for key in leading(study.system).tiles if key in run.estimates and key not in without_data(study.system)
    ):
        estimate = run.estimates[key]
        mean, low, high, formula = with_interval(estimate, key)
        settling = summary.get("years_to_settle", {}).get(key) if summary else None
        words = verdict_words.of_index(estimate, settling, run.plan.tolerance, _, share=key == "asai")
        mark = w.verdict_badge(estimate["verdict"])
        details = (
            html.P(w.interval_text(low, high), className="simulated"),
            html.P(_("Formula: {value}").format(value=formula), className="analytical"),
            html.P([mark, " ", words] if estimate["verdict"] else words),
            _data_range(summary, key),
        )
        tiles.append(w.tile(key, mean, scenario.costs.currency, sentences.meaning(key, scenario, _), *details))
    return tiles


def _data_range(summary: Summary | None, key: str) -> w.Part:
    if not (ends := summary.get("data_ranges", {}).get(key) if summary else None):
        return None
    digits = 5 if key == "asai" else 3
    span = w.interval_text(figure(ends["low"], key, digits), figure(ends["high"], key, digits))
    return html.P(_("With the doubt about the data: {span}").format(span=span))


def _details(view: View, study: OpenScenario, run: Run, summary: Summary) -> list[w.Part]:
    hidden, scenario = summary["without_data"], study.system.scenario
    first = leading(study.system)
    load_keys, charted = ([key for key in keys if key not in hidden] for keys in (first.by_load, first.charted))
    by_load = w.index_choice(_LOAD_INDEX, load_keys, view.query.get("loads"), first.load_index)
    by_part = w.index_choice(_PART_INDEX, BY_CAUSE, view.query.get("components"), first.index)
    markov = study.markov.system if study.markov else {}
    compared = [_("Simulated"), _("95% interval"), _("Formula"), _("Verdict")]
    rows = []
    for key in (key for key in summary["system"] if key not in hidden):
        cells = grids.estimate_cells(summary["system"][key], key)
        if markov:
            cells.insert(3, grids.number_cell(markov[key], key, 4) if key in markov else (None, ""))
        rows.append([w.index_heading(key, summary["currency"]), *cells, sentences.meaning(key, scenario, _)])
    headings = [_("Index"), *compared[:3], *([_("Markov chain")] if markov else []), compared[3], _("Meaning")]
    notes = [w.note(" ".join([_("The formulas assume:"), *map(translate, summary["assumptions"])]))]
    if study.markov and study.markov.assumptions:
        notes.append(w.note(" ".join([_("In the Markov chain:"), *map(translate, study.markov.assumptions)])))
    for key, settling in summary.get("years_to_settle", {}).items():
        if key not in first.tiles and key not in hidden:
            words = verdict_words.of_index(summary["system"][key], settling, run.plan.tolerance, _)
            notes.append(w.note(f"{_(INDICES[key].name)}: {words}"))
    feeders = [
        [name, *grids.estimate_cells(feeder["saifi"], "saifi"), *grids.estimate_cells(feeder["saidi"], "saidi")]
        for name, feeder in summary["feeders"].items()
    ]
    by_feeder = [
        _("Feeder"),
        *(text for key in ("saifi", "saidi") for text in (w.index_heading(key, ""), *compared[1:])),
    ]
    return [
        explanation.render(view, charted, first.index) if run.status == "finished" else None,
        w.columns(
            w.card(_("Every load"), w.graph("parity", height=340), controls=[by_load]),
            w.card(
                _("The weakest components"),
                w.graph("weakest", height=340),
                html.Div(id="weakest-note"),
                only_cut_off(study.system, run=run.number),
                controls=[by_part],
            ),
        ),
        w.card(
            _("All indices"),
            grids.table(
                "indices", headings, rows, widths={0: 2.4, 2: 1.7, len(headings) - 1: 3.6}, height=30 * len(rows) + 55
            ),
            *notes,
        ),
        w.card(_("Each feeder"), grids.table("feeders", by_feeder, feeders, widths={2: 1.4, 6: 1.4}))
        if len(feeders) > 1
        else None,
        w.card(_("Each load"), html.Div(id="load-table")),
    ]


def _luck(summary: Summary, key: str, run: int) -> w.Part:
    """Of many components that rarely fail, the ones that lead a short run are those that happened to."""
    shown = [summary["components"][name][key] for name in figures.weakest_names(summary["components"], key)]
    vague = sum(
        estimate["high"] - estimate["low"] > max(estimate["mean"], estimate["analytical"] or 0) > 0
        for estimate in shown
    )
    if 2 * vague <= len(shown):
        return None
    link = dcc.Link(_("Weak points ranks them by the formulas."), w.href("weak-points", run=run))
    return w.note([_("These failed too seldom in this run to be ranked: the order is largely chance."), " ", link])


def _summary(library: Library, run: int) -> Summary:
    summary = read_summary(library.database, run)
    assert summary is not None  # The controls that ask for it exist only beside a summary.
    return summary


def _charts(library: Library, run: Run, key: str) -> tuple[Any, Any]:
    study, plan = library.study_of_run(run.number), run.plan
    blocks, hidden = read_blocks(library.database, run.number), without_data(study.system)
    estimator = Estimator(study.system, study.analysis, plan.batch_years, plan.tolerance)
    if not run.years or not (curve := convergence(estimator, key, lambda part: joined_years(blocks, part))):
        return no_update, no_update
    shown = {
        name: run.estimates[name]
        for name in (*leading(study.system).charted, "p_total_loss")
        if name in run.estimates and name not in hidden
    }
    markov = study.markov.system if not run.active and study.markov else {}
    analytical, currency = run.estimates[key]["analytical"] or 0.0, study.system.scenario.costs.currency
    return figures.converging(*curve, key, analytical, plan.tolerance, currency), figures.deviations(
        shown, markov, plan.tolerance
    )


def register(app: Dash, library: Library) -> None:
    database, number = library.database, State("validated", "data")
    explanation.register(app, library)

    following.follow_run(app, database, "run")

    @app.callback(
        Output("convergence", "figure"),
        Output("deviations", "figure"),
        Output("index-tiles", "children"),
        Input(_INDEX, "value"),
        Input("run-years", "data", allow_optional=True),
        number,
        running=following.in_turn("run"),
    )
    def charts(key: str, _years: int | None, run_number: int) -> tuple[Any, Any, Any]:
        run = read_run(database, run_number)
        tiles = _tiles(library.study_of_run(run_number), run, None) if run.active else no_update
        return *_charts(library, run, key), tiles

    @app.callback(Output("parity", "figure"), Output("load-table", "children"), Input(_LOAD_INDEX, "value"), number)
    def loads(key: str, run: int) -> tuple[Any, Any]:
        summary = _summary(library, run)
        headings = [_("Load"), w.index_heading(key, summary["currency"]), _("95% interval"), _("Formula"), _("Verdict")]
        rows = [[name, *grids.estimate_cells(load[key], key)] for name, load in summary["loads"].items()]
        return figures.parity(summary["loads"], key, summary["tolerance"], summary["currency"]), grids.table(
            "simulated-loads", headings, rows
        )

    @app.callback(Output("weakest", "figure"), Output("weakest-note", "children"), Input(_PART_INDEX, "value"), number)
    def components(key: str, run: int) -> Any:
        summary = _summary(library, run)
        return figures.weakest(summary["components"], key, summary["currency"]), _luck(summary, key, run)
