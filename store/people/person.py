"""The person for whom a request is being answered. The store asks here, so that no page or route can forget to."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from sim.model.messages import Message
from sim.model.problems import InputError

Role = Literal["viewer", "editor", "administrator"]
"""An administrator is an editor who may also cancel and delete what others made."""
BROWSER = "browser:"
"""How the key of somebody without an account begins. No account's name holds a colon."""


@dataclass(frozen=True)
class Person:
    key: str | None
    """What `made_by` holds: an account's name, or a browser's mark. None for the terminal, or a shared token."""
    role: Role = "administrator"

    @property
    def account(self) -> str | None:
        return account_of(self.key)

    def made(self, made_by: str | None) -> bool:
        """Without an account, what came from the terminal is one's own too."""
        return made_by == self.key or (made_by is None and self.account is None)

    def may_delete(self, made_by: str | None) -> bool:
        return self.role == "administrator" or (self.role == "editor" and made_by == self.key)


class Forbidden(InputError):
    """This person may not do that."""


TERMINAL = Person(None)
"""Whoever can open the database directly may do anything."""
_person = ContextVar("person", default=TERMINAL)


def current_person() -> Person:
    return _person.get()


@contextmanager
def acting_as(person: Person) -> Iterator[None]:
    before = _person.set(person)
    try:
        yield
    finally:
        _person.reset(before)


def account_of(made_by: str | None) -> str | None:
    return None if made_by is None or made_by.startswith(BROWSER) else made_by


def check_may_write() -> None:
    if current_person().role == "viewer":
        raise Forbidden("Your account can open results and reports, but not change or start anything. Ask an editor.")


def check_may_delete(made_by: str | None) -> None:
    """For deleting, and for cancelling, which loses work too."""
    if current_person().may_delete(made_by):
        return
    if maker := account_of(made_by):
        raise Forbidden(Message("Only '{0}', who made this, or an administrator can cancel or delete it.", maker))
    raise Forbidden("Only an administrator can cancel or delete this, since no account made it.")
