"""Which language a request gets: the one that its user chose, else the browser's."""

from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import WSGIApplication

from dash import Dash, html
from werkzeug.wrappers import Request

from dashboard.language import LANGUAGES, _, current_language, speaking

_COOKIE = "gridclock-language"


def language_of(request: Request) -> str:
    if (chosen := request.cookies.get(_COOKIE)) in LANGUAGES:
        return str(chosen)
    by_family = {language[:2]: language for language in LANGUAGES}
    families = (tag.lower().replace("_", "-").partition("-")[0] for tag, quality in request.accept_languages if quality)
    return next((by_family[family] for family in families if family in by_family), "en")


def register(app: Dash) -> None:
    answer: WSGIApplication = app.server.wsgi_app
    index: Callable[..., str] = app.interpolate_index

    def in_its_language(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        with speaking(language_of(Request(environ))):
            return answer(environ, start_response)

    def marked(**parts: Any) -> str:
        return index(**parts).replace('<html lang="en">', f'<html lang="{current_language()}">', 1)

    app.server.wsgi_app = in_its_language
    app.interpolate_index = marked  # type: ignore[method-assign,assignment]


def switch() -> Any:
    """It names the other language. `language.js` keeps the choice and loads the page again."""
    other = next(language for language in LANGUAGES if language != current_language())
    return html.Button(LANGUAGES[other], id="language", lang=other, title=_("Change the language"))


def plotly_locale() -> dict[str, Any]:
    """Settings for a graph's months, numbers and buttons."""
    if current_language() == "en":
        return {}
    months = _("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()
    words = {
        "Zoom": _("Zoom"),
        "Pan": _("Pan"),
        "Zoom in": _("Zoom in"),
        "Zoom out": _("Zoom out"),
        "Autoscale": _("Show everything"),
        "Download plot as a PNG": _("Download as a picture"),
        "Download plot": _("Download as a picture"),
        "Double-click to zoom back out": _("Double-click to zoom back out"),
    }
    locale = {"dictionary": words, "format": {"shortMonths": months, "decimal": ",", "thousands": "."}}
    return {"locale": current_language(), "locales": {current_language(): locale}}
