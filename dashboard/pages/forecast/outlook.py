"""A finished forecast on the page, and the replay of one of its outcomes."""

from typing import Any

from dash import dcc, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures import forecast as figures
from dashboard.language import _, translate
from dashboard.library import OpenScenario
from dashboard.pages.forecast import wording
from dashboard.pages.replay_panels import panels
from dashboard.pages.view import View
from dashboard.replays import FORECAST, replayed
from sim.model.problems import InputError
from sim.results.indices import N_
from sim.results.numbers import figure
from sim.results.words import forecast_words as words
from sim.results.words.calibration_words import Rows
from store.studies import StoredStudy

COLOUR = w.param("colour", "forecast")
_REPLAYS = {"typical": N_("Replay a typical outcome"), "bad": N_("Replay a bad outcome")}
_MOST_LOADS = 2000


def outlook(view: View, study: OpenScenario, stored: StoredStudy) -> list[w.Part]:
    result, scenario = stored.result, study.system.scenario
    colours = {"chance": _("Chance of being out"), "back": _("Time of return")}
    colour = asked if (asked := view.query.get("colour", "")) in colours else "chance"
    drawn = figures.ForecastMap(scenario, study.schematic).outlook(result, colour)
    spread = _("Of {samples:,} samples, eight in ten lie within the band at any one time.")
    return [
        w.columns(
            w.card(
                _("Customers out over time"),
                w.graph("forecast-fan", figures.fan(result), height=330),
                w.note(spread.format(samples=result["samples"])),
                html.Div([_replay_link(stored, name) for name in _REPLAYS], className="controls wrapping"),
            ),
            w.card(
                _("Each load"),
                w.graph("forecast-map", drawn, height=392, diagram=True),
                controls=[w.choice(_("Colour by"), COLOUR, colours, colour)],
            ),
        ),
        w.card(
            _("How many crews to call"),
            html.P(words.crew_advice(result, _), className="finding small"),
            w.columns(
                w.graph("forecast-staffing", figures.staffing(result), height=260),
                html.Div([_table("crews", wording.staffing_rows(result)), w.note(wording.staffing_note(result))]),
                style="wide-right",
            ),
        ),
        w.columns(
            w.card(_("Where to wait"), *_staging(result)),
            w.card(_("From mild to bad"), _table("outcomes", outcome_rows(result), widths={0: 2.2})),
        ),
        w.card(
            _("The loads that lose most time"),
            _table("loads", wording.load_rows(scenario, result), most=_MOST_LOADS, height=340),
            w.note(_("Hours out and times of return are means over the samples in which the load is out.")),
        ),
        w.note(" ".join([_("The forecast assumes:"), *map(translate, result["assumptions"])])),
    ]


def outcome_rows(result: figures.Result) -> Rows:
    headings, rows = words.outcome_table(result, _)
    return [_("Outcome"), *headings[1:]], rows


def _table(name: str, table: Rows, **look: Any) -> w.Part:
    headings, rows = table
    return grids.table(f"forecast-{name}", headings, grids.shown_cells(rows), **look)


def _staging(result: figures.Result) -> list[w.Part]:
    staging, advice = result["staging"], words.staging_advice(result, _)
    if not advice:
        return [w.note(_("There is no place to name: the network has no coordinates, or no work is expected."))]
    rows = [[_("{crews:,} crews").format(**place), place["node"]] for place in staging["crews"]]
    rows += map(list, staging["generators"].items())
    return [
        html.P(advice, className="finding small"),
        None if figures.worth_staging(result) else w.note(_("These places were tried, amid the expected work.")),
        _table("staging", ([_("Who"), _("Waits at node")], rows)),
    ]


def _replay_link(stored: StoredStudy, name: str) -> w.Part:
    return dcc.Link(_(_REPLAYS[name]), w.href("forecast", study=stored.number, replay=name), className="button")


def replay(view: View, stored: StoredStudy, context: str) -> list[w.Part]:
    """One sample, on the Timeline's panels."""
    result, name = stored.result, view.query["replay"]
    if name not in _REPLAYS:
        raise InputError(_("A forecast keeps a typical and a bad outcome, and no other."))
    shown, outcome, start = [f"{FORECAST}{stored.number}", name], result["outcomes"][name], result["start_hour_of_year"]
    played = replayed(view.library, shown)
    first = min([start, *(episode.start for episode in played.episodes)])
    last = max([start + 1, *(episode.end for episode in played.episodes)])
    margin = max((last - first) / 12, 0.25)
    sentence = (
        _("A typical outcome has {faults:,.0f} faults and {hours} customer-hours. Half the samples are no worse.")
        if name == "typical"
        else _("A bad outcome has {faults:,.0f} faults and {hours} customer-hours. Nine samples in ten are no worse.")
    )
    back = dcc.Link(_("Back to the forecast"), w.href("forecast", study=stored.number), className="button primary")
    year_hours = played.study.system.year_hours
    cut = _("The replay stops at the end of the year. The forecast's numbers count what comes after it too.")
    return [
        w.heading(
            context,
            sentence.format(faults=outcome["faults"], hours=figure(outcome["customer_hours"], digits=3)),
            *(_replay_link(stored, other) for other in _REPLAYS if other != name),
            back,
        ),
        w.warnings([cut] * (max(last, start + result["customers_out"]["hours"][-1]) > year_hours)),
        *panels(view, shown, (first - margin, last + margin), (_("Through the storm"), _("Whole storm"))),
    ]
