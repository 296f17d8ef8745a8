"""What happened in that year?"""

import re
from itertools import pairwise

from dash import Dash, Input, State, ctx, dcc, html

from dashboard.controls import widgets as w
from dashboard.controls.typed import at_field
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages import replay_panels
from dashboard.pages.view import View, needs_a_run, run_context
from dashboard.replays import replayed
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.timeline.history import History
from store.runs import Run, read_run


def render(view: View) -> w.Part:
    if (run := view.run) is None or not run.years:
        return needs_a_run(view)
    year = _year(run, view.query["year"]) if "year" in view.query else next(iter(run.worst_years), 1)
    replay = replayed(view.library, [run.number, year])
    sentence = _sentence(replay.study.system, run, replay.history)
    name = _("{run}, year {year}").format(run=run_context(run), year=str(year))
    return [
        w.heading(name, sentence, *_year_controls(run, year)),
        *replay_panels.panels(view, [run.number, year]),
    ]


def _year(run: Run, text: str) -> int:
    """A mark is taken only between thousands, so 1.5 is never 15."""
    whole = re.fullmatch(r"\d{1,9}|\d{1,3}([., ]\d{3}){1,2}", text.strip(), re.ASCII)
    if not whole or not 1 <= (year := int(re.sub(r"\D", "", text))) <= run.years:
        raise InputError(_("This run has the years 1 to {years}.").format(years=formatted(run.years)))
    return year


def _shortfall_sentence(run: Run, history: History) -> str:
    mwh = sum(mw * (end - start) for (start, mw), (end, _mw) in pairwise(history.unserved))
    words = (
        _("Year {year}, the worst of {years}, lacked {energy} MWh. The mean is {mean}.")
        if history.year in run.worst_years[:1]
        else _("Year {year} of {years} lacked {energy} MWh. The mean is {mean}.")
    )
    mean = figure(run.estimates["eens_mwh"]["mean"], digits=2)
    return words.format(
        year=formatted(history.year), years=formatted(run.years), energy=figure(mwh, digits=3), mean=mean
    )


def _sentence(system: System, run: Run, history: History) -> str:
    if system.sheds_load:
        return _shortfall_sentence(run, history)
    customers = dict(zip((load.id for load in system.scenario.loads), system.demand.customers.tolist(), strict=True))
    sustained = (row for row in history.interruptions if row.start_hours >= 0 and not row.momentary)
    saidi = sum(row.duration_hours * customers[row.load] for row in sustained) / sum(customers.values())
    words = (
        _("In year {year}, the worst of {years}, a customer was without supply for {saidi} hours. The mean is {mean}.")
        if history.year in run.worst_years[:1]
        else _("In year {year} of {years}, a customer was without supply for {saidi} hours. The mean is {mean}.")
    )
    mean = figure(run.estimates["saidi"]["mean"], digits=2)
    return words.format(
        year=formatted(history.year), years=formatted(run.years), saidi=figure(saidi, digits=3), mean=mean
    )


def _year_controls(run: Run, year: int) -> list[w.Part]:
    worst = {
        worst_year: _("{rank}. Year {year}").format(rank=rank, year=formatted(worst_year))
        for rank, worst_year in enumerate(run.worst_years, 1)
    }
    entry = dcc.Input(id="any-year", value=str(year), debounce=True, inputMode="numeric")
    return [
        w.choice(_("Worst years"), "worst-year", worst, year if year in worst else None),
        html.Label([html.Span(_("Any year")), entry], className="choice narrow"),
    ]


def register(app: Dash, library: Library) -> None:
    replay_panels.register(app, library)

    @app.callback(
        Input("worst-year", "value"), Input("any-year", "value"), State("replayed", "data"), prevent_initial_call=True
    )
    def choose_year(worst: int | None, typed: str | None, shown: list[int]) -> None:
        text = str((worst if ctx.triggered_id == "worst-year" else typed) or "").strip()
        with at_field("any-year"):
            year = _year(read_run(library.database, shown[0]), text) if text else shown[1]
        if year != shown[1]:
            w.go_to("timeline", run=shown[0], year=year)
