"""How the pages speak of people."""

from dashboard.language import _
from sim.results.indices import N_
from store.people.person import Role, account_of, current_person

_ROLES = {
    "viewer": N_("You are a viewer: you can open results and reports."),
    "editor": N_("You are an editor: you can change scenarios, start runs and studies, and delete your own."),
    "administrator": N_("You are an administrator: an editor who can also cancel and delete what others made."),
}


def role_meaning(role: Role) -> str:
    return _(_ROLES[role])


def maker(made_by: str | None) -> str:
    """Who made a run, a study or a scenario."""
    if name := account_of(made_by):
        return name
    if made_by is None:
        return _("the terminal or a script")
    return _("this browser") if made_by == current_person().key else _("another browser")
