"""After the upload of a BDGD: the choice of all of it or a part."""

import base64
import json
from collections.abc import Mapping
from pathlib import PurePosixPath

from dash import Dash, Input, Output, State, dcc, html

from dashboard.controls import forms
from dashboard.controls import widgets as w
from dashboard.editing.draft import Draft, Drafts, uploaded
from dashboard.language import _
from dashboard.starting import save_once
from sim.formats.bdgd import Parts
from sim.formats.options import ImportOptions
from sim.formats.uploads import read_upload
from sim.model.problems import Findings
from sim.results.indices import N_
from store.drafts import add_draft, mark_saved, read_draft

_KINDS = {"substations": N_("Substations"), "groups": N_("Groups of customers"), "feeders": N_("Feeders")}


def awaiting_choice(drafts: Drafts, files: Mapping[str, bytes], parts: Parts) -> Draft:
    """The files are kept apart from the draft, which stays in memory."""
    encoded = {name: base64.b64encode(data).decode() for name, data in files.items()}
    name, key = next(iter(files)), add_draft(drafts.library.database, "uploaded files", encoded)
    return Draft({"name": name}, file={"name": name, "upload": key, "parts": json.dumps(parts)})


def choice(file: Mapping[str, str]) -> w.Part:
    parts, fields = json.loads(file["parts"]), []
    for kind, label in _KINDS.items():
        options = [
            {
                "value": row["id"],
                "label": _("{name} ({count:,} transformers)").format(
                    name=" ".join(dict.fromkeys((row["id"], row["name"]))).strip(), count=row["transformers"]
                ),
            }
            for row in parts[kind]
        ]
        fields.append(w.choice(_(label), f"part-{kind}", options, [], searchable=True, several=True))
    sentence = _(
        "This BDGD has {feeders:,} feeders and {transformers:,} transformers. Open all of it, or choose a part."
    )
    count = sum(row["transformers"] for row in parts["feeders"])
    about = _("Several of one kind add up, and different kinds narrow each other. Only the chosen feeders are loaded.")
    return [
        dcc.Store("part-upload", data=file["upload"]),
        w.heading(file["name"], sentence.format(feeders=len(parts["feeders"]), transformers=count)),
        w.card(
            _("What to open"),
            forms.form(*fields, html.Button(_("Open the network"), id="open-part", className="primary")),
            w.note(about),
            html.Div(w.waiting(_("Reading the network.")), id="part-reading", hidden=True),
        ),
    ]


def register(app: Dash, drafts: Drafts) -> None:
    library = drafts.library

    @app.callback(
        Input("open-part", "n_clicks"),
        State("part-upload", "data"),
        *(State(f"part-{kind}", "value") for kind in _KINDS),
        running=[(Output("part-reading", "hidden"), False, True)],
        prevent_initial_call=True,
    )
    def open_part(clicks: int | None, key: str, *chosen: list[str] | None) -> None:
        if not clicks:
            return
        files = {name: base64.b64decode(data) for name, data in read_draft(library.database, key).items()}
        substations, groups, feeders = (ids or () for ids in chosen)
        findings = Findings(name := next(iter(files)))
        document = read_upload(files, findings, ImportOptions(feeders, substations, groups))
        draft = drafts.add(uploaded(document, PurePosixPath(name).stem, findings))
        if study := drafts.review("", draft).study:
            w.go_to("records", case=save_once(library, study.system, "", as_new=True).key)
            mark_saved(library.database, draft)
        else:
            w.go_to("edit", draft=draft)
