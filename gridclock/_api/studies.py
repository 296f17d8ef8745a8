"""Stored studies."""

from typing import Any, Literal

from gridclock._api import Location
from sim.model.problems import InputError


def studies(
    action: Literal["list", "show", "cancel", "delete"] = "list",
    study: int | None = None,
    *,
    db: Location | None = None,
) -> dict[str, Any]:
    """Lists the stored studies, or shows, cancels or deletes the one with this number.

    `show` gives its `status`, its `options` and, once it is finished, its `result`. The others give the list.
    """
    from store.database import Database
    from store.studies import cancel_study, delete_study, describe_study, list_studies

    if action not in ("list", "show", "cancel", "delete") or (study is None) != (action == "list"):
        raise InputError("The action must be list, or else show, cancel or delete with a study's number.")
    database = Database(db)
    if study is not None:
        if action == "show":
            return describe_study(database, study)
        (cancel_study if action == "cancel" else delete_study)(database, study)
    return {"studies": [stored.listing() for stored in list_studies(database)]}
