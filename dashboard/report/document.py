"""Puts a report together."""

from datetime import date
from pathlib import Path

import jinja2
from babel.dates import format_date

from dashboard.language import LANGUAGES, _, current_language, speaking
from dashboard.report.first_page import first_page
from dashboard.report.parts import Part, Section
from dashboard.report.purchases import named_by_purchase
from dashboard.report.sections import later_sections
from dashboard.report.subjects import Matter
from sim.model.problems import InputError
from sim.results.words import findings


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise InputError(f"language is '{language}', but must be {' or '.join(LANGUAGES)}.")


def report_html(matter: Matter, language: str | None = None) -> str:
    """Without a language, it is in that of the browser which asks for it."""
    with speaking(language or current_language()):
        matter = named_by_purchase(matter)
        title = matter.subjects[0].outcome.name
        if matter.comparison:
            variant = matter.subjects[findings.featured(matter.comparison)].outcome.name
            title = _("{name} against {first}").format(name=variant, first=title)
        return laid_out(title, first_page(matter), later_sections(matter))


def laid_out(title: str, opening: list[Part], sections: list[Section], *, compact: bool = False) -> str:
    """The sections start on a new sheet. A `compact` report has small print, and one line for each row of a table."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    language = current_language()
    today = format_date(date.today(), "long", language.replace("-", "_"))
    return environment.get_template("report.html").render(
        language=language,
        title=title,
        context=_("Reliability report, {date}").format(date=today),
        first_page=opening,
        sections=sections,
        compact=compact,
    )
