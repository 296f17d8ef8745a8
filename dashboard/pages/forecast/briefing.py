"""A forecast on one sheet of paper. Whatever could be long is cut short, so that it stays one."""

from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from dashboard.figures import forecast as figures
from dashboard.language import _, current_language, translate
from dashboard.library import OpenScenario
from dashboard.pages.forecast import wording
from dashboard.pages.forecast.outlook import outcome_rows
from dashboard.pages.forecast.storms import storm_of
from dashboard.report.drawing import svg
from sim.results.words import forecast_words as words
from sim.studies.declaring import SentFile
from store.studies import StoredStudy

_CHART_WIDTH, _CHART_HEIGHT = 400, 240
_MOST_STAFFINGS, _MOST_LOADS, _MOST_WARNINGS = 6, 5, 3


def briefing_html(study: OpenScenario, stored: StoredStudy, wind: SentFile) -> str:
    result, scenario, faults = stored.result, study.system.scenario, stored.options["faults"]
    crews = wording.crews_played(scenario, result, chosen=bool(stored.options["crews"]))
    known = "; ".join(wording.fault_words(text, study.failing) for text in faults)
    warnings = [_short(translate(text), 200) for text in result["warnings"][::-1][:_MOST_WARNINGS]]
    if (more := len(result["warnings"]) - _MOST_WARNINGS) > 0:
        warnings.append(_("{count:,} more notes").format(count=more) + ".")
    charts = {
        _("Customers out over time"): figures.fan(result),
        _("Chance of being out"): figures.ForecastMap(scenario, study.schematic, small=True).printed(result),
    }
    headings, loads = wording.load_rows(scenario, result)
    made = f"{stored.created:%Y-%m-%d %H:%M}" if stored.created else ""
    context = _("Storm briefing. Study {number}, made {made} UTC from {samples:,} samples.")
    parts: dict[str, Any] = {
        "language": current_language(),
        "context": context.format(number=str(stored.number), made=made, samples=result["samples"]),
        "title": _short(scenario.name, 60),
        "storm": _short(wording.storm_words(storm_of(study, wind), result), 110),
        "known": _short(_("Known faults ({count:,}): {faults}").format(count=len(faults), faults=known), 105),
        "has_known": bool(faults),
        "finding": words.forecast_finding(result, _),
        "crews": crews,
        "advice": [words.crew_advice(result, _), _short(words.staging_advice(result, _), 330)],
        "charts": {title: Markup(svg(drawn, title, _CHART_HEIGHT, _CHART_WIDTH)) for title, drawn in charts.items()},
        "tables": [
            (_("How many crews to call"), *_staffings(result), wording.staffing_note(result)),
            (_("From mild to bad"), *outcome_rows(result), None, ""),
            (_("The loads that lose most time"), headings, loads[:_MOST_LOADS], None, ""),
        ],
        "notes": [*warnings, *map(translate, result["assumptions"][:2])],
    }
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.get_template("briefing.html").render(parts)


def _staffings(result: figures.Result) -> tuple[list[str], list[list[str]], int]:
    """The rows about the recommended one, and its place among them."""
    headings, rows = wording.staffing_rows(result)
    advised = [row["crews"] for row in result["staffing"]].index(result["recommendation"]["crews"])
    kept = sorted(sorted(range(len(rows)), key=lambda row: abs(row - advised))[:_MOST_STAFFINGS])
    return headings, [rows[row] for row in kept], kept.index(advised)


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
