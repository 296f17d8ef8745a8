"""The button that takes a file, within the server's limit."""

from typing import Any

from dash import dcc, html

from dashboard.language import _
from dashboard.library import Library
from sim.formats.files.limits import LARGEST_BYTES


def most_upload_bytes(library: Library) -> int:
    return min(library.database.limits.upload_bytes, LARGEST_BYTES)


def upload(library: Library, button: Any, name: str, *, multiple: bool = False) -> Any:
    """Dash drops a file that is too large without a word, so the browser is given the message for it."""
    most = most_upload_bytes(library)
    limit: dict[str, Any] = {
        "data-most-bytes": str(most),
        "data-too-large": _("An upload may have at most {count:,} MB.").format(count=round(most / 1e6)),
    }
    return html.Div(dcc.Upload(button, id=name, multiple=multiple, max_size=most), className="upload", **limit)
