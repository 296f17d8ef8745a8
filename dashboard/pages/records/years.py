"""The recorded years among the simulated ones."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.records import years_among_simulated
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from dashboard.pages.view import study_of
from sim.model.system import System
from sim.results.indices import INDICES, N_
from sim.results.numbers import figure
from sim.results.recorded import FEWEST_SIMULATED_YEARS, Standing, standing
from sim.studies.simulate import joined_years
from store.runs import Run, read_blocks

Years = Mapping[str, Mapping[str, float | None]]
KEYS = ("saifi", "saidi")
_VERDICTS = {
    "within": (N_("✓ within the simulated range"), "agrees"),
    "above": (N_("▲ above the simulated range"), "differs"),
    "below": (N_("▼ below the simulated range"), "differs"),
}
_SENTENCES = {
    "above": N_(
        "The recorded {index} averages {recorded}, more than chance explains beside the simulated {simulated}."
    ),
    "below": N_(
        "The recorded {index} averages {recorded}, less than chance explains beside the simulated {simulated}."
    ),
}


def of_scenario(system: System) -> Years:
    """Of the whole network."""
    return {
        row.period: {"saifi": row.saifi, "saidi": row.saidi}
        for row in system.scenario.recorded_years
        if row.feeder is None and (row.saifi is not None or row.saidi is not None)
    }


def formulas_to_come() -> w.Part:
    """The formulas take seconds on a real network, so the page does not wait for them."""
    return html.Span(_("Setting the records beside the formulas."), id="records-formulas")


def feeders_to_come(system: System) -> w.Part:
    return html.Div(id="records-feeders") if any(row.feeder for row in system.scenario.recorded_years) else None


def register(app: Dash, library: Library) -> None:
    asked = State("records-query", "data")

    @app.callback(Output("records-formulas", "children"), Input("records-formulas", "id"), asked)
    def show_sentence(_place: str, query: dict[str, Any]) -> str:
        study = study_of(library, query)
        return _beside_formulas(study, of_scenario(study.system))

    @app.callback(Output("records-feeders", "children"), Input("records-feeders", "id"), asked)
    def show_feeders(_place: str, query: dict[str, Any]) -> w.Part:
        return _by_feeder(study_of(library, query))


def _beside_formulas(study: OpenScenario, years: Years) -> str:
    words, texts = _("The recorded {index} is {recorded}, and the formulas give {formula}."), []
    for key in KEYS:
        if values := [value for indices in years.values() if (value := indices[key]) is not None]:
            recorded, formula = figure(fmean(values), digits=3), figure(study.analysis.system[key], digits=3)
            texts.append(words.format(index=_(INDICES[key].name), recorded=recorded, formula=formula))
    return " ".join(texts)


def _by_feeder(study: OpenScenario) -> w.Part:
    places = {name: place for place, name in enumerate(study.system.feeders)}
    rows = [
        [
            *(row.feeder, row.period),
            *(
                (None, "") if value is None else grids.number_cell(value)
                for key in KEYS
                for value in (getattr(row, key), float(study.analysis.feeders[key][places[row.feeder]]))
            ),
        ]
        for row in study.system.scenario.recorded_years
        if row.feeder is not None and row.feeder in places
    ]
    sides = [f"{side}: {w.index_heading(key, '')}" for key in KEYS for side in (_("Recorded"), _("Formula"))]
    headings = [_("Feeder"), _("Year"), *sides]
    return w.card(_("Each feeder"), grids.table("recorded-feeders", headings, rows)) if rows else None


def comparison(library: Library, run: Run | None, years: Years) -> tuple[str, w.Part]:
    """A sentence, and what backs it."""
    if run is None or run.active or not run.years:
        waiting = _("Simulating. The recorded years will be set among the simulated ones.")
        asking = _("Run the simulation to see whether the recorded years could have come from this scenario.")
        return waiting if run and run.active else asking, _table(years, {})
    blocks = read_blocks(library.database, run.number)
    standings, cards = {}, []
    for key in KEYS:
        if recorded := {year: value for year, indices in years.items() if (value := indices[key]) is not None}:
            simulated = joined_years(blocks, key)
            standings[key] = found = standing(recorded, simulated)
            drawn = w.graph(
                f"recorded-{key}",
                years_among_simulated(simulated, recorded, key),
                height=250 + 8 * min(len(recorded), 12),
            )
            cards.append(w.card(_(INDICES[key].name), drawn, w.note(_range(found)), controls=[_verdict(found)]))
    source = dcc.Link(_("See the run"), w.href("validation", run=run.number))
    note = w.note([_("Run {run} simulated {years:,} years.").format(run=str(run.number), years=run.years), " ", source])
    return _sentence(standings), html.Div([w.columns(*cards), _table(years, standings, note)])


def _sentence(standings: Mapping[str, Standing]) -> str:
    if any(found.verdict is None for found in standings.values()):
        words = _("A verdict on the recorded years needs at least {years:,} simulated ones.")
        return words.format(years=FEWEST_SIMULATED_YEARS)
    apart = [
        _(_SENTENCES[found.verdict]).format(
            index=_(INDICES[key].name),
            recorded=figure(found.recorded, digits=3),
            simulated=figure(found.simulated, digits=3),
        )
        for key, found in standings.items()
        if found.verdict in _SENTENCES
    ]
    return " ".join(apart) or _("The recorded years could have come from this scenario: their mean is within chance.")


def _verdict(found: Standing) -> w.Part:
    if found.verdict is None:
        return None
    text, look = _VERDICTS[found.verdict]
    return html.Span(_(text), className=f"verdict {look}")


def _range(found: Standing) -> str:
    words = _("Recorded mean: {recorded}. Nineteen times in twenty, as many simulated years average {low} to {high}.")
    return words.format(**{name: figure(getattr(found, name), digits=3) for name in ("recorded", "low", "high")})


def _table(years: Years, standings: Mapping[str, Standing], note: w.Part = None) -> w.Part:
    def cells(year: str, key: str) -> list[grids.Cell]:
        value = years[year][key]
        shown: list[grids.Cell] = [(None, "") if value is None else grids.number_cell(value)]
        if key in standings:
            rank = standings[key].ranks.get(year)
            shown.append((None, "") if rank is None else (100 * rank, _("{share:.0f}%").format(share=100 * rank)))
        return shown

    lower = _("Simulated years with a lower {index}")
    headings = [_("Year")]
    for key in KEYS:
        headings += [w.index_heading(key, ""), *[lower.format(index=_(INDICES[key].name))] * (key in standings)]
    rows = [[year, *(cell for key in KEYS for cell in cells(year, key))] for year in years]
    return w.card(_("The recorded years"), grids.table("recorded-years", headings, rows), note)
