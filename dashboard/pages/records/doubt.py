"""How far uncertain failure data leave the indices in doubt, and which datum is worth measuring."""

from typing import Any

from dash import Dash, Input, Output, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.calibration import worth_measuring
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.view import study_of
from sim.analytic.uncertainty import Uncertainty, is_uncertain
from sim.model.system import System
from sim.results.indices import without_data
from sim.results.words.calibration_words import datum_name


def card(system: System) -> w.Part:
    if not is_uncertain(system):
        return None
    return w.card(_("How sure are the failure data?"), html.Div(w.waiting(_("Working")), id="records-doubt"))


def register(app: Dash, library: Library) -> None:
    @app.callback(Output("records-doubt", "children"), Input("records-doubt", "id"), Input("records-query", "data"))
    def show(_card: str, query: dict[str, Any]) -> w.Part:
        study = study_of(library, query)
        doubt, values = Uncertainty(study.system, study.events.events), study.analysis.system
        if not (data := doubt.worth_measuring()):
            return w.note(_("None of the uncertain data changes an index."))
        rows: list[list[grids.Cell]] = [
            [
                w.index_heading(key, study.system.scenario.costs.currency),
                *(grids.number_cell(value, key) for value in (values[key], ends["low"], ends["high"])),
            ]
            for key, ends in doubt.ranges(values).items()
            if key not in without_data(study.system) and key != "asai"
        ]
        table = grids.table("data-ranges", [_("Index"), _("Formula"), _("From"), _("To")], rows, widths={0: 2})
        about = w.note(_("The middle 95% of each long-run value, given the doubt about the data."))
        chart = w.graph("worth-measuring", worth_measuring(data), height=110 + 30 * min(len(data), 10))
        first = _("Most worth measuring better: {datum}.").format(datum=datum_name(data[0], _))
        return [html.P(first), w.columns(chart, html.Div([table, about]))]
