"""Each load's record beside the model's value, on the map and in a plot."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.calibration import ByLoad, by_load_of, recorded_against_modelled
from dashboard.figures.diagram import Diagram
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.view import study_of
from sim.model.system import System
from sim.results.indices import N_
from sim.results.numbers import figure, fixed
from sim.results.words.calibration_words import LOAD_INDEX_NAMES
from sim.studies.calibration.load_records import WEAKEST_PATTERN, load_records, rank_correlation, yearly_mean
from store.studies import StoredStudy, read_study

_INDEX, _SIDE = w.param("index", "records"), w.param("map", "records")
_SIDES = {
    "difference": N_("Difference"),
    "recorded": N_("Recorded"),
    "modelled": N_("Modelled"),
    "doubtful_places": N_("Doubtful places"),
}
_COLOURED_UP_TO = 98
"""The percentile at which the colours end, so that a few extreme loads do not pale all others."""


def card(system: System, query: Mapping[str, str], stored: StoredStudy | None) -> w.Part:
    tested = stored and stored.result.get("by_load")
    if not (tested or (system.scenario.recorded_loads and not (stored and "by_load" in stored.result))):
        return None
    index = query.get("index") if query.get("index") in LOAD_INDEX_NAMES else "duration_hours"
    side = query.get("map") if query.get("map") in _SIDES else "difference" if stored else "recorded"
    controls = [
        w.choice(_("Index"), _INDEX, {"duration_hours": "DIC", "frequency": "FIC"}, index),
        w.choice(
            _("On the map"),
            _SIDE,
            {
                key: _(name)
                for key, name in _SIDES.items()
                if key != "doubtful_places" or system.scenario.doubtful_places
            },
            side,
        ),
    ]
    charts = w.columns(w.graph("records-map", height=460, diagram=True), w.graph("records-scatter", height=460))
    return w.card(_("Load by load"), charts, html.Div(id="records-by-load"), controls=controls)


def _values(library: Library, query: Mapping[str, Any], key: str, *, modelled: bool = True) -> tuple[ByLoad, str]:
    """With what the model is. The formulas are slow, so they are left out unless they are wanted."""
    study = study_of(library, dict(query))
    ids = [load.id for load in study.system.scenario.loads]
    stored = read_study(library.database, query.get("study"))
    if stored and stored.result:
        tested = "by_load" in stored.result
        words = _("The records are the later ones.") if tested else _("The model is the calibrated scenario.")
        return by_load_of(stored.result, key, ids), words
    records = load_records(study.system, study.system.scenario.recorded_loads)
    recorded = yearly_mean(records.frequency if key == "frequency" else records.hours)
    by_formulas = study.analysis.loads[key] if modelled else np.full(len(ids), np.nan)
    return ByLoad(ids, recorded, by_formulas), _("The model is this scenario, by the formulas.")


def _agreement(values: ByLoad) -> str:
    correlation = rank_correlation(values.modelled, values.recorded)
    if correlation is None or correlation < WEAKEST_PATTERN:
        return _("The model does not tell which loads fared worse in these records.")
    words = _("The rank correlation is {value}, where 1 is the same order of loads and 0 is chance.")
    return words.format(value=fixed(correlation, 2))


def register(app: Dash, library: Library) -> None:
    asked = State("records-query", "data")

    @app.callback(Output("records-map", "figure"), Input(_INDEX, "value"), Input(_SIDE, "value"), asked)
    def draw_map(key: str, side: str, query: dict[str, Any]) -> Any:
        study, (values, _model) = study_of(library, query), _values(library, query, key, modelled=side != "recorded")
        apart, doubts = values.recorded - values.modelled, side == "doubtful_places"
        side = "difference" if doubts else side
        spread = np.abs(apart) if side == "difference" else np.append(values.recorded, values.modelled)
        known = spread[np.isfinite(spread)]
        details = [
            "; ".join(
                f"{name}: {figure(value, digits=3)}"
                for name, value in ((_("Recorded"), recorded), (_("Modelled"), modelled))
                if np.isfinite(value)
            )
            for recorded, modelled in zip(values.recorded.tolist(), values.modelled.tolist(), strict=True)
        ]
        return Diagram(study.system.scenario, study.schematic).by_load(
            _("Recorded less modelled") if side == "difference" else _(LOAD_INDEX_NAMES[key]),
            apart if side == "difference" else getattr(values, side),
            highest=float(np.percentile(known, _COLOURED_UP_TO)) if len(known) else 0,
            middle=0 if side == "difference" else None,
            details=details,
            doubts=doubts,
        )

    @app.callback(
        Output("records-scatter", "figure"), Output("records-by-load", "children"), Input(_INDEX, "value"), asked
    )
    def draw_plot(key: str, query: dict[str, Any]) -> Any:
        values, model = _values(library, query, key)
        name = _(LOAD_INDEX_NAMES[key])
        rows = [
            [load, *(value if np.isfinite(value) else None for value in pair)]
            for load, *pair in zip(values.ids, values.recorded.tolist(), values.modelled.tolist(), strict=True)
        ]
        headings = [_("Load"), f"{_('Recorded')}: {name}", f"{_('Modelled')}: {name}"]
        below = [w.note(f"{model} {_agreement(values)}"), grids.downloads("recorded-loads", headings, rows)]
        return recorded_against_modelled(values, key), below
