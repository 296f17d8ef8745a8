"""The Sags page."""

from dash import Dash

from dashboard import widgets as w
from dashboard.library import Library
from dashboard.pages.view import View


def render(view: View) -> w.Part:
    return w.heading(view.library.study(view.case or view.library.default).system.scenario.name, "")


def register(app: Dash, library: Library) -> None:
    pass
