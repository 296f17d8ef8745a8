"""The accounts, and a new token."""

from dashboard.language import _
from gridclock._tables import Result, print_table, say
from sim.results.indices import N_

_ROLES = {"viewer": N_("viewer"), "editor": N_("editor"), "administrator": N_("administrator")}


def print_users(result: Result) -> None:
    if not result["users"]:
        say(_("There are no accounts. `gridclock users add NAME` makes one."))
        return
    rows = ((user["name"], _(_ROLES[user["role"]]), str(user["tokens"])) for user in result["users"])
    print_table(_("Accounts"), (_("Name"), _("Role"), _("API tokens")), rows, (0, 1), None)


def print_token(result: Result) -> None:
    """Alone, so that a script can keep it."""
    print(result["token"])
