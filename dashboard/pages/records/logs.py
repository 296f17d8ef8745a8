"""An uploaded log. It is kept as a draft, and the address holds its key and how to read it."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle
from typing import Any

from dash import dcc, html

from dashboard.controls import forms
from dashboard.controls import widgets as w
from dashboard.controls.uploading import upload
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.editor.files import new_and_upload
from sim.formats.files.csv_table import write_csv
from sim.formats.records.aneel_logs import kind_of
from sim.model.problems import InputError
from sim.model.system import System
from sim.studies.declaring.files import SentFile, opened_file
from sim.studies.records import Reading, estimate
from store.drafts import add_draft, read_draft

OPTIONS = ("start", "end", "dates", "zone", "unknown")
_OWNER = "outage log"


@dataclass(frozen=True)
class Estimated:
    file: str
    result: dict[str, Any]
    fitted: System


@dataclass(frozen=True)
class Kept:
    files: tuple[SentFile, ...]
    own: SentFile | None
    """The one that is not ANEEL's."""

    @property
    def of_regulator(self) -> bool:
        return len(self.files) > (self.own is not None)


def keep(library: Library, name: str, contents: str, *others: tuple[str, str]) -> str:
    """Of one file or more, as a browser sends them."""
    more = [[other, data.partition(",")[2]] for other, data in others]
    return add_draft(library.database, _OWNER, {"log_name": name, "log": contents.partition(",")[2], "more": more})


@lru_cache(maxsize=2)
def kept(library: Library, key: str) -> Kept:
    try:
        draft = read_draft(library.database, key)
        pairs = [(draft["log_name"], draft["log"]), *draft.get("more", ())]
        files = tuple(SentFile(name, base64.b64decode(data)) for name, data in pairs)
    except (InputError, KeyError, ValueError):
        raise InputError(_("This log is no longer kept. Upload it again.")) from None
    others = []
    for file in files:
        with opened_file(file) as (path, _findings):
            others += [file] * (kind_of(path) is None)
    if len(others) > 1:
        raise InputError(_("Upload one log of your own. Only ANEEL's logs may come as several files."))
    return Kept(files, next(iter(others), None))


def reading_options(query: Mapping[str, str]) -> dict[str, Any]:
    """By their names in a study."""
    start, end, dates, zone, unknown = (query.get(name, "").strip() or None for name in OPTIONS)
    day_first = {"day": True, "month": False}.get(dates or "")
    return {"start": start, "end": end, "day_first": day_first, "time_zone": zone, "skip_unknown": unknown == "skip"}


def estimated(library: Library, system: System, query: Mapping[str, str]) -> Estimated | None:
    """None for ANEEL's logs, which name no components."""
    return _estimated(library, system, query["log"], Reading(*reading_options(query).values()))


@lru_cache(maxsize=4)
def _estimated(library: Library, system: System, key: str, reading: Reading) -> Estimated | None:
    if (file := kept(library, key).own) is None:
        return None
    with opened_file(file) as (path, _findings):
        return Estimated(file.name, *estimate(system, path, reading, path.name))


def upload_button(library: Library, *, primary: bool) -> w.Part:
    if not w.may_change():
        return None
    button = html.Button(_("Upload a log of outages"), className="primary" * primary)
    return upload(library, button, "upload-log", multiple=True)


def invitation(library: Library, case: str) -> w.Part:
    if not w.may_change():
        return w.note(_("An editor can upload a log of outages."))
    words = _(
        "Upload a workbook or a CSV file with a row for each outage: its component or type, its start and its end. "
        "A column of customers gives the recorded SAIFI and SAIDI, and one of weather the share in storms. "
        "ANEEL's logs of interruptions and call-outs are read too, and a BDGD brings its own records."
    )
    choices = [
        upload_button(library, primary=True),
        html.Button(_("Download an example log"), id="example-log"),
        new_and_upload(library)[0],
        dcc.Link(
            _("Type yearly indices instead"),
            w.href("edit", case=case, table="recorded_years", fields="saifi saidi"),
            className="button",
        ),
    ]
    parts = [html.H2(_("What to add")), html.P(words), html.Div(choices, className="controls")]
    return html.Section(parts, className="card empty")


def example(system: System) -> str:
    """Three made-up rows, with the scenario's own names."""
    names = [component.name for component in system.components] or [row.id for row in system.scenario.branches]
    rows = (
        ("2024-01-15 14:05", "2024-01-15 17:40", 120, "adverse", "no"),
        ("2024-06-03 08:00", "2024-06-03 11:00", 35, "normal", "yes"),
        ("2024-11-22 23:10", "2024-11-23 01:25", 80, "normal", "no"),
    )
    write_csv(
        text := io.StringIO(),
        ("component", "start", "end", "customers", "weather", "planned"),
        ((name, *row) for name, row in zip(cycle(names or ["L1"]), rows)),
    )
    return f"\ufeff{text.getvalue()}"


def options(query: Mapping[str, str], found: Estimated | None) -> w.Part:
    period = found.result["period"] if found else dict.fromkeys(("start", "end"), "")
    fields = (
        ("start", _("First day covered"), period["start"]),
        ("end", _("Last day covered"), period["end"]),
        ("zone", _("Time zone (optional)"), "America/Sao_Paulo"),
    )
    inputs = [
        html.Label([label, dcc.Input(id={"log-option": name}, value=query.get(name, ""), placeholder=hint)])
        for name, label, hint in fields
    ]
    choices = (
        ("dates", _("Dates"), {"any": _("as the log shows"), "day": _("day first"), "month": _("month first")}),
        ("unknown", _("Unknown names"), {"refuse": _("refuse the log"), "skip": _("skip their rows")}),
    )
    lists = [
        w.choice(
            label, {"log-option": name}, offered, query[name] if query.get(name) in offered else next(iter(offered))
        )
        for name, label, offered in choices
    ]
    title = _("How the log was read")
    form = forms.form(*inputs, *lists, html.Button(_("Read it again"), id="read-log-again"), has_result=bool(found))
    if found is None:
        return w.card(title, form)
    words = _("{file}, from {start} to {end}. Rows: {rows:,}. Failures: {failures:,}.")
    read = words.format(file=found.file, rows=found.result["rows"], failures=found.result["failures"], **period)
    return w.card(title, html.P(read), w.warnings(found.result["warnings"]), form)
