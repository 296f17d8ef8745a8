"""The commands for accounts."""

import getpass
import sys
from typing import Annotated, Any

import typer

import gridclock
from dashboard.language import _
from gridclock._cli.common import app, command
from sim.model.problems import InputError

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name with which the person signs in.")]
_ROLE_HELP = "A viewer opens results. An editor also works. An administrator may also delete what others made."
_ROLES = "viewer|editor|administrator"
users = typer.Typer(help="Add, change or remove the accounts of a shared server.", no_args_is_help=True)
app.add_typer(users, name="users")


def _password() -> str:
    """Never an option, which other users of the computer could see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass.getpass(_("Password") + ": ")) != getpass.getpass(_("New password, again") + ": "):
        raise InputError(_("The two new passwords differ."))
    return password


@command("users.print_users", group=users, name="list")
def list_users(db: str | None) -> dict[str, Any]:
    """List the accounts."""
    return gridclock.users(db=db)


@command("users.print_users", group=users)
def add(
    name: Name, db: str | None, role: Annotated[str, typer.Option(metavar=_ROLES, help=_ROLE_HELP)] = "editor"
) -> dict[str, Any]:
    """Add an account. It asks for the password, or reads it from standard input."""
    return gridclock.users("add", name, role=role, password=_password(), db=db)


@command("users.print_users", group=users)
def password(name: Name, db: str | None) -> dict[str, Any]:
    """Set a new password, which signs the account out."""
    return gridclock.users("password", name, password=_password(), db=db)


@command("users.print_users", group=users)
def role(
    name: Name, role: Annotated[str, typer.Argument(metavar=_ROLES, help=_ROLE_HELP)], db: str | None
) -> dict[str, Any]:
    """Change an account's role."""
    return gridclock.users("role", name, role=role, db=db)


@command("users.print_users", group=users)
def remove(name: Name, db: str | None) -> dict[str, Any]:
    """Remove an account. Its runs and scenarios stay."""
    return gridclock.users("remove", name, db=db)


@command("users.print_token", group=users)
def token(name: Name, db: str | None) -> dict[str, Any]:
    """Create a personal API token, and print it."""
    return gridclock.users("token", name, db=db)


@command("users.print_users", group=users)
def revoke(name: Name, db: str | None) -> dict[str, Any]:
    """End all of an account's API tokens."""
    return gridclock.users("revoke", name, db=db)
