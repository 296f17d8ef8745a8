"""Scenarios on their way in and out: uploads, downloads and versions."""

import base64
from pathlib import PurePosixPath

from dash import Dash, Input, State, dcc, html, set_props

from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download
from dashboard.controls.uploading import most_upload_bytes, upload
from dashboard.editing.columns import text_of
from dashboard.editing.draft import Draft, Drafts, uploaded
from dashboard.language import _, translate
from dashboard.library import Library
from dashboard.pages.editor import parts
from dashboard.pages.editor.place import button
from dashboard.people.words import maker
from sim.formats.uploads import read_upload, upload_parts
from sim.formats.writing import scenario_bytes
from sim.model.problems import Findings, InputError, refusal
from sim.results.indices import N_
from store.people.person import current_person
from store.saved import Saved, list_saved, numbers_of

_FORMATS = {
    "xlsx": N_("Download as a workbook"),
    "zip": N_("Download as CSV files"),
    "yaml": N_("Download as YAML"),
    "json": N_("Download as JSON"),
}
_TEXTS = (".yaml", ".yml", ".json")
_MOST_BYTES_AS_TEXT = 1_000_000


def new_and_upload(library: Library) -> list[w.Part]:
    kinds = _(
        "A workbook, CSV files, YAML, JSON, BDGD, OpenDSS, ANAREDE or MATPOWER, alone or in a zip, up to {count:,} MB."
    )
    chooser = html.Button(_("Upload a scenario"), title=kinds.format(count=round(most_upload_bytes(library) / 1e6)))
    return [
        upload(library, chooser, "upload-scenario", multiple=True),
        dcc.Link(_("Start an empty network"), w.href("edit", new=1), className="button"),
    ]


def menu(library: Library, case: str) -> w.Part:
    items = [button(_(text), "download", {"suffix": suffix}) for suffix, text in _FORMATS.items()]
    items += [*new_and_upload(library), button(_("Download a blank workbook"), "template")]
    items += [button(_("Discard the changes"), "discard") if case else None]
    if (saved := history(library, case)) and all(current_person().may_delete(row.made_by) for row in saved):
        question = _("Delete this scenario with all its versions? Its runs stay. This cannot be undone.")
        items.append(button(_("Delete the scenario"), "delete", {"confirm": question}))
    return html.Details([html.Summary(_("File")), html.Div(items)], className="options menu")


def history(library: Library, case: str) -> list[Saved]:
    """The versions of a saved scenario, the latest first."""
    number = (numbers_of(case) or (0, 0))[0]
    return [version for version in list_saved(library.database) if version.scenario == number] if number else []


def versions(saved: list[Saved], case: str) -> w.Part:
    def item(version: Saved) -> w.Part:
        text = _("Version {version}").format(version=str(version.version))
        when = _("saved {time} UTC by {maker}").format(
            time=f"{version.created:%Y-%m-%d %H:%M}", maker=maker(version.made_by)
        )
        if version.key == case:
            return html.Li([html.Strong(text), html.Span(version.name), html.Span(when), html.Span(_("open here"))])
        compare = dcc.Link(_("Compare with this one"), w.href("compare", case=version.key, **{"with": case}))
        return html.Li(
            [dcc.Link(text, w.href("edit", case=version.key)), html.Span(version.name), html.Span(when), compare]
        )

    return w.card(_("Versions"), html.Ul(list(map(item, saved)), className="versions")) if saved else None


def overtaken(saved: list[Saved], then: str = "") -> w.Part:
    """The choices of one who edits a version that is not the latest."""
    as_new = button(_("Save as a new scenario"), "save", {"as_new": True, "then": then})
    if not saved:
        return html.Div([html.P(_("This scenario was deleted elsewhere.")), as_new], className="notice", role="alert")
    latest = str(saved[0].version)
    words = _("Version {version} was saved after the one that you are editing. Saving would leave out its changes.")
    choices = [
        dcc.Link(
            _("Open version {version}").format(version=latest), w.href("edit", case=saved[0].key), className="button"
        ),
        as_new,
        button(_("Save after it anyway"), "save", {"after": saved[0].key, "then": then}),
    ]
    return html.Div([html.P(words.format(version=latest)), *choices], className="notice", role="alert")


def original_of(library: Library, case: str) -> str:
    """The scenario that a variant goes back to, through any variants between. One that copies none is its own."""
    while (saved := history(library, case)) and saved[-1].based_on and library.name(saved[-1].based_on):
        case = saved[-1].based_on
    return case


def download(draft: Draft, suffix: str) -> dict[str, object]:
    """Problems and all, so that no work is lost for want of a fix."""
    return as_download(text_of(draft.document, "name"), suffix, scenario_bytes(draft.document, f".{suffix}"))


def read(files: dict[str, bytes]) -> Draft:
    """A single text file that cannot be read into tables is kept as text, to be mended as such."""
    name = next(iter(files))
    findings = Findings(name if len(files) == 1 else "")
    try:
        document = read_upload(files, findings)
        if not isinstance(document, dict) or not document:
            findings.error("this is not a scenario. It needs the tables sources, branches and loads.")
            raise refusal(findings.errors)
    except InputError as error:
        data = files[name]
        if len(files) > 1 or len(data) > _MOST_BYTES_AS_TEXT or b"\0" in data or not name.lower().endswith(_TEXTS):
            raise
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
        return Draft({"name": name}, file={"name": name, "text": text, "error": str(error)})
    return uploaded(document, PurePosixPath(name).stem if len(files) == 1 else _("Uploaded scenario"), findings)


def as_text(file: dict[str, str]) -> w.Part:
    return [
        dcc.Store("edit-file-name", data=file["name"]),
        w.heading(
            file["name"],
            _("This file cannot be read as tables. Mend its text here."),
            html.Button(_("Read it again"), id="edit-read-again", className="primary"),
        ),
        html.P(translate(file["error"]), className="problem"),
        html.Label(
            [
                html.Span(_("The file's text"), className="unseen"),
                html.Pre("\n".join(map(str, range(1, file["text"].count("\n") + 12)))),
                dcc.Textarea(file["text"], id="edit-file-text", wrap="off", spellCheck=False),
            ],
            className="file-text",
        ),
    ]


def register(app: Dash, drafts: Drafts) -> None:
    def open_in_editor(files: dict[str, bytes]) -> None:
        choosable = upload_parts(files)
        w.go_to("edit", draft=drafts.add(parts.awaiting_choice(drafts, files, choosable) if choosable else read(files)))

    parts.register(app, drafts)

    @app.callback(Input("upload-scenario", "contents"), State("upload-scenario", "filename"), prevent_initial_call=True)
    def take(contents: list[str] | None, names: list[str]) -> None:
        if contents:
            set_props("upload-scenario", {"contents": None})  # Or the same file could not be sent twice.
            decoded = (base64.b64decode(content.partition(",")[2]) for content in contents)
            open_in_editor(dict(zip(names, decoded, strict=True)))

    @app.callback(
        Input("edit-read-again", "n_clicks"),
        State("edit-file-name", "data"),
        State("edit-file-text", "value"),
        prevent_initial_call=True,
    )
    def read_again(clicks: int | None, name: str, text: str) -> None:
        if clicks:
            open_in_editor({name: text.encode()})
