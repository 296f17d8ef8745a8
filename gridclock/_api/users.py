"""The accounts of a shared server."""

from typing import Any

from gridclock._api import Location
from sim.model.messages import Message, Term
from sim.model.problems import InputError

_NEEDS = {"add": "password", "password": "password", "role": "role"}
_ACTIONS = ("list", "add", "password", "role", "remove", "token", "revoke")


def users(
    action: str = "list",
    name: str | None = None,
    *,
    role: str | None = None,
    password: str | None = None,
    db: Location | None = None,
) -> dict[str, Any]:
    """Does `list`, `add`, `password`, `role`, `remove`, `token` or `revoke`, and gives the accounts.

    A role is `viewer`, `editor` (the default) or `administrator`. `token` also gives a new personal API token, and
    `revoke` ends all of an account's tokens.
    """
    from store.database import Database
    from store.people import accounts, credentials

    if action not in _ACTIONS or (name is None) != (action == "list"):
        raise InputError("The action must be list, or else add, password, role, remove, token or revoke with a name.")
    for option, value in (("role", role), ("password", password)):
        if (value is None) == (_NEEDS.get(action) == option) and (action, option) != ("add", "role"):
            words = action, Term("option", option)
            raise InputError(
                Message("'{0}' needs {1}.", *words) if value is None else Message("'{0}' takes no {1}.", *words)
            )
    database, name, more = Database(db), str(name), {}
    if action == "add":
        accounts.add_account(database, name, role or "editor", str(password))
    elif action == "password":
        accounts.set_password(database, name, str(password))
    elif action == "role":
        accounts.set_role(database, name, str(role))
    elif action == "remove":
        accounts.remove_account(database, name)
    elif action == "token":
        more["token"] = credentials.new_token(database, name)
    elif action == "revoke":
        credentials.revoke_tokens(database, name)
    return {"users": accounts.list_accounts(database), **more}
