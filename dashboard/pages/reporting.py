"""The button that downloads a report."""

from typing import Any

from dash import MATCH, Dash, Input, Output, State, dcc, html, no_update

from dashboard.comparisons import finished_comparison
from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download, file_name
from dashboard.language import _
from dashboard.library import Library
from dashboard.report.document import report_html
from dashboard.report.subjects import of_comparison, of_runs
from sim.results.comparing.economics import Terms


def report_button(*runs: int) -> w.Part:
    """Later runs are compared with the first."""
    return _button("-".join(map(str, ("run", *runs))))


def comparison_report_button(number: int) -> w.Part:
    return _button(f"comparison-{number}")


def _button(subject: str) -> w.Part:
    button = html.Button(_("Download the report"), id={"part": "report", "subject": subject}, className="primary")
    return html.Span([button, dcc.Download(id={"part": "report-file", "subject": subject})], className="report-button")


def register(app: Dash, library: Library) -> None:
    button = {"part": "report", "subject": MATCH}

    @app.callback(
        Output({"part": "report-file", "subject": MATCH}, "data"),
        Input(button, "n_clicks"),
        State(button, "id"),
        running=[(Output(button, "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def download(clicks: int | None, pressed: dict[str, str]) -> Any:
        if not clicks:
            return no_update
        kind, *numbers = pressed["subject"].split("-")
        if kind == "run":
            matter = of_runs(library.database, list(map(int, numbers)), Terms())
        else:
            found = finished_comparison(library, int(numbers[0]))
            matter = of_comparison([study.system for study in found.studies], None, found.compared)
        name = file_name(matter.subjects[0].outcome.system.scenario.name, pressed["subject"])
        return as_download(name, "html", report_html(matter).encode())
