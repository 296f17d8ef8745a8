"""What the editor does with each action that the browser sends."""

from dataclasses import asdict, replace
from typing import Any

from dash import set_props

from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download
from dashboard.editing import devices, tables, what_ifs
from dashboard.editing.columns import ALL_TABLES, rows_of, text_of
from dashboard.editing.draft import Draft, Drafts
from dashboard.editing.words import word
from dashboard.language import _
from dashboard.pages.editor import controls, files, sheet
from dashboard.pages.editor.place import Place
from dashboard.starting import run_once, save_once
from sim.formats.writing import template_bytes
from sim.model.problems import InputError
from sim.model.system import System
from store.drafts import mark_saved, step_to
from store.saved import Overtaken, delete_saved, numbers_of

Action = dict[str, Any]


def act(drafts: Drafts, place: Place, action: Action) -> dict[str, Any]:
    """Gives the new place, and what the grid is to show there."""
    before, do = drafts.open(place.case, place.draft), action["do"]
    after = replace(place, table=action.get("table") or place.table) if do in ("show", "cells", "rename") else place
    if after.table not in ("settings", *ALL_TABLES):
        after = replace(after, table="settings")
    focus = action.get("focus")
    match do:
        case "show":
            asked = [*place.fields, *(focus[1:] if focus else ())]
            after = replace(after, every=action.get("every", place.every), fields=list(dict.fromkeys(asked)))
        case "undo":
            after = replace(place, draft=before.parent) if can_undo(place, before) else place
        case "redo":
            after = replace(place, draft=action["draft"])
        case "download":
            set_props("edit-download", {"data": files.download(before, action["suffix"])})
        case "template":
            set_props("edit-download", {"data": as_download(_("New network"), "xlsx", template_bytes(".xlsx"))})
        case "download_table":
            set_props("edit-download", {"data": sheet.download(before.document, place, action["suffix"])})
        case "save":
            _save(drafts, place, before, action)
        case "delete":
            delete_saved(drafts.library.database, (numbers_of(place.case) or (0, 0))[0])
            w.go_to("")
        case _:
            if (edited := _edited(drafts, place, before, action)) != before:
                after = replace(after, draft=drafts.add(replace(edited, parent=place.draft or "")))
            if do == "add_row":
                focus = [str(len(rows_of(before.document, place.table))), "id"]
            elif do == "typed" and not action["text"].strip():
                # A column stays in sight when its last value is cleared.
                after = replace(after, fields=list(dict.fromkeys((*place.fields, action["column"]))))
    after = replace(after, draft=after.draft or None)
    if after.draft != place.draft:
        step_to(drafts.library.database, place.draft, after.draft)
    draft = drafts.open(after.case, after.draft)
    _refresh(after, draft)
    refresh_fields(before, draft, action)
    same_rows = after.table == place.table and do != "show"
    grid = sheet.contents(draft.document, after, before.document if same_rows else None)
    return {"place": asdict(after), "grid": grid, "focus": focus, "canUndo": can_undo(after, draft)}


def can_undo(place: Place, draft: Draft) -> bool:
    """An upload has no parent. The first edit of a scenario has an empty one."""
    return place.draft is not None and draft.parent is not None


def _refresh(place: Place, draft: Draft) -> None:
    set_props("edit-tables", {"children": sheet.table_list(draft.document, place)})
    set_props("edit-table-name", {"children": word(place.table)})
    set_props("edit-table-tools", {"children": sheet.tools(place)})


def refresh_fields(before: Draft, after: Draft, action: Action) -> None:
    """Only those that the action touched, since the user may be typing in another by now."""
    old, new = (controls.texts(draft) | {"edit-name": text_of(draft.document, "name")} for draft in (before, after))
    for control, text in new.items():
        if text != old[control] or (action["do"] == "what_if" and control == f"what-if-{action['name']}"):
            set_props(control, {"value": text})


def _sound(drafts: Drafts, place: Place) -> System:
    if (study := drafts.review(place.case, place.draft).study) is None:
        raise InputError(_("First fix the problems that are listed under the table. Your changes are kept meanwhile."))
    return study.system


def _edited(drafts: Drafts, place: Place, draft: Draft, action: Action) -> Draft:
    match action["do"]:
        case "cells":
            return tables.set_cells(draft, action.get("table") or place.table, action["changes"])
        case "typed":
            return tables.type_in(draft, *(action[key] for key in ("table", "row", "name", "column", "text")))
        case "name":
            return tables.set_cells(draft, "settings", [("name", "value", action["text"])])
        case "paste":
            return tables.paste(
                draft, place.table, action["text"], action["rows"], action["columns"], fill=action["fill"]
            )
        case "add_row":
            return tables.add_row(draft, place.table)
        case "delete_rows":
            return tables.delete_rows(draft, place.table, action["rows"])
        case "rename":
            return tables.rename(draft, action["table"], action["old"], action["new"])
        case "accept":
            return replace(draft, unread=[problem for n, problem in enumerate(draft.unread) if n != action["number"]])
        case "discard":
            return replace(drafts.open(place.case, None), parent=draft.parent)
        case "add_device":
            return devices.add_device(draft, action["kind"], action["branch"], action["at"])
        case "add_tie":
            return devices.add_tie(draft, _sound(drafts, place).scenario, action["one"], action["other"])
        case "remove_device":
            return devices.remove_device(draft, _sound(drafts, place).scenario, action["name"])
        case "what_if":
            name = action["name"]
            amount = controls.wanted(draft, name, action.get("text"), action.get("step", 0))
            if name in what_ifs.COUNTED:
                return what_ifs.set_count(draft, name, int(amount))
            return what_ifs.set_level(draft, _sound(drafts, place), name, 1 + amount / 100)
    raise ValueError(action["do"])


def _save(drafts: Drafts, place: Place, draft: Draft, action: Action) -> None:
    """Then it stays in the editor, starts a run, or compares the result with its original.

    A variant that is to be compared is saved as a new scenario, so that it hides neither that nor an earlier variant.
    """
    library, system, then = drafts.library, _sound(drafts, place), action.get("then", "")
    case, saved = place.case, files.history(library, place.case)
    original, forced = files.original_of(library, case), action.get("as_new") or action.get("after")
    behind = bool(saved) and saved[0].key != case
    if drafts.changed(draft) or forced or (not then and (behind or not saved)):
        as_new = bool(action.get("as_new")) or (then == "compare" and not action.get("after"))
        try:
            case = save_once(library, system, action.get("after") or case, as_new=as_new).key
        except Overtaken:
            set_props("edit-notice", {"children": files.overtaken(files.history(library, case), then)})
            raise InputError(_("Nothing was saved. Your changes are still here: choose above what to do.")) from None
        if place.draft:
            mark_saved(library.database, place.draft)
    elif original == case:
        original = next((row.based_on for row in saved if row.key == case), "")
    if then == "run":
        w.go_to("validation", run=run_once(library, case))
    elif then == "compare" and library.name(original):
        w.go_to("compare", case=original, **{"with": case})
    elif then == "compare":
        w.go_to("compare", case=case)
    elif case != place.case:
        w.go_to("edit", case=case, open=place.table)
