"""Puts a report together."""

from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path
from typing import Any

import flask
import jinja2

from dashboard.language import _
from dashboard.report.first_page import first_page
from dashboard.report.sections import later_sections
from dashboard.report.subjects import Matter
from sim.model.problems import InputError
from sim.results import findings

LANGUAGES = ("en", "pt-BR")


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise InputError(f"language is '{language}', but must be {' or '.join(LANGUAGES)}.")


def _speaking(language: str | None) -> AbstractContextManager[Any]:
    if language is None:
        return nullcontext()
    return flask.Flask(__name__).test_request_context(headers={"Accept-Language": language})


def report_html(matter: Matter, language: str | None = None) -> str:
    """Without a language, it is in that of the browser which asks for it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    with _speaking(language):
        title = matter.subjects[0].outcome.name
        if matter.comparison:
            variant = matter.subjects[findings.featured(matter.comparison)].outcome.name
            title = _("{name} against {first}").format(name=variant, first=title)
        return environment.get_template("report.html").render(
            language=language or "en",
            title=title,
            context=_("Reliability report, {date}").format(date=date.today().isoformat()),
            first_page=first_page(matter),
            sections=later_sections(matter),
        )
