"""Finds out who sends a request."""

import re
import threading
import time
from dataclasses import replace
from datetime import timedelta

from werkzeug.wrappers import Request

from dashboard.access import Access
from store.database import Database
from store.people.accounts import digest, has_accounts
from store.people.credentials import TOKEN_PREFIX, TooManyAttempts, is_one_of, signed_in, token_holder
from store.people.person import BROWSER, TERMINAL, Person

SIGN_IN_COOKIE, BROWSER_COOKIE = "gridclock-sign-in", "gridclock-browser"
_BROWSER_MARK = re.compile(r"[\w-]{16,64}", re.ASCII)
_MOST_GUESSES = 10
_GUESSES_COUNT_SECONDS = 300


class Recognition:
    def __init__(self, access: Access, database: Database) -> None:
        self._access, self._database = access, database
        self._had_accounts = False
        self._guesses = _Guesses()

    def uses_accounts(self) -> bool:
        """Once true it stays so, or removing the last account would open a server to everybody."""
        self._had_accounts = self._had_accounts or has_accounts(self._database)
        return self._had_accounts

    def person(self, request: Request, browser: str | None) -> Person | None:
        """None for a stranger. `browser` is the mark in its cookie, which tells apart those without an account."""
        found = self._by_credentials(request, browser)
        if found == TERMINAL and browser:
            return replace(found, key=BROWSER + digest(browser)[:16])
        return found

    def _by_credentials(self, request: Request, browser: str | None) -> Person | None:
        access, offered = self._access, _offered_secret(request)
        if not self.uses_accounts() and not access.secrets:
            return TERMINAL if access.for_one_computer else None
        if offered and offered.startswith(TOKEN_PREFIX) and (holder := token_holder(self._database, offered)):
            return holder
        cookie = request.cookies.get(SIGN_IN_COOKIE)
        if cookie and (person := signed_in(self._database, cookie, access.secrets)):
            return person
        if offered and access.secrets and self._guesses.check(offered, access.secrets, request.remote_addr, browser):
            return TERMINAL
        return None


class _Guesses:
    """Limits the attempts at the shared password or token.

    A script that repeats one outdated token counts once. A browser that has been let in is never made to wait, since
    behind a proxy everybody has the same address.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._wrong: dict[tuple[str | None, str], float] = {}
        self._admitted: set[str] = set()

    def check(self, offered: str, secrets: tuple[str, ...], address: str | None, browser: str | None) -> bool:
        with self._lock:
            since = time.monotonic() - _GUESSES_COUNT_SECONDS
            self._wrong = {guess: made for guess, made in self._wrong.items() if made > since}
            recent = [made for (sender, _), made in self._wrong.items() if sender == address]
            if len(recent) >= _MOST_GUESSES and browser not in self._admitted:
                raise TooManyAttempts(timedelta(seconds=min(recent) - since))
            if not is_one_of(offered, secrets):
                self._wrong.setdefault((address, digest(offered)), time.monotonic())
                return False
            if browser:
                self._admitted.add(browser)
            return True


def browser_mark(request: Request) -> str | None:
    mark = request.cookies.get(BROWSER_COOKIE, "")
    return mark if _BROWSER_MARK.fullmatch(mark) else None


def _offered_secret(request: Request) -> str | None:
    """A bearer token, or the password of any user name. Werkzeug would read a token with = inside it as parameters."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    return given.password if (given := request.authorization) and given.type == "basic" else None
