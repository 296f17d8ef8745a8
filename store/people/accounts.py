"""Adds, changes and removes accounts."""

import hashlib
import re
import unicodedata
from datetime import UTC, datetime
from typing import Any, TypedDict, get_args

import sqlalchemy as sa
from werkzeug.security import generate_password_hash

from sim.model.messages import Message, Term
from sim.model.problems import InputError, suggestion
from store.database import Database
from store.people.person import Role
from store.people.tables import credentials, sign_in_attempts, users

SHORTEST_PASSWORD = 8
_LONGEST_PASSWORD = 1000
_NAME = re.compile(r"\w(?:[\w .@'-]{0,58}\w)?")


class Account(TypedDict):
    name: str
    role: Role
    created: str
    tokens: int


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="backslashreplace")).hexdigest()


def typed_alike(password: str) -> str:
    """Keyboards differ in how they encode an accent."""
    return unicodedata.normalize("NFKC", password).encode(errors="backslashreplace").decode()


def has_accounts(database: Database) -> bool:
    with database.reading() as connection:
        return connection.scalar(sa.select(users.c.name).limit(1)) is not None


def list_accounts(database: Database) -> list[Account]:
    is_token = (credentials.c.account == users.c.folded_name) & credentials.c.expires.is_(None)
    tokens = sa.select(sa.func.count()).where(is_token).scalar_subquery().label("tokens")
    with database.reading() as connection:
        rows = connection.execute(sa.select(users, tokens).order_by(users.c.folded_name))
        return [
            Account(
                name=row.name, role=row.role, created=row.created.replace(tzinfo=UTC).isoformat(), tokens=row.tokens
            )
            for row in rows
        ]


def add_account(database: Database, name: str, role: str, password: str) -> None:
    name = unicodedata.normalize("NFKC", name).strip()
    if not _NAME.fullmatch(name):
        raise InputError(
            Message(
                "'{0}' cannot be a name. Use up to 60 letters and digits, with spaces or . @ - between them.", name[:80]
            )
        )
    row = {"name": name, "role": _checked_role(role), "password_hash": _hashed(password)}
    with database.writing() as connection:
        if find_account(connection, name):
            raise InputError(Message("There is already an account '{0}'.", name))
        connection.execute(
            sa.insert(users).values(folded_name=folded(name), created=now().replace(microsecond=0), **row)
        )


def set_password(database: Database, name: str, password: str) -> None:
    """It signs the account out everywhere, and lifts a wait after too many attempts. Its API tokens stay."""
    password_hash = _hashed(password)
    with database.writing() as connection:
        key = account_key(connection, name)
        connection.execute(sa.update(users).where(users.c.folded_name == key).values(password_hash=password_hash))
        connection.execute(
            sa.delete(credentials).where(credentials.c.account == key, credentials.c.expires.is_not(None))
        )
        connection.execute(sa.delete(sign_in_attempts).where(sign_in_attempts.c.name_digest == digest(key)))


def set_role(database: Database, name: str, role: str) -> None:
    with database.writing() as connection:
        key = account_key(connection, name)
        connection.execute(sa.update(users).where(users.c.folded_name == key).values(role=_checked_role(role)))


def remove_account(database: Database, name: str) -> None:
    """Its runs and scenarios stay, and still bear its name."""
    with database.writing() as connection:
        connection.execute(sa.delete(users).where(users.c.folded_name == account_key(connection, name)))


def find_account(connection: sa.Connection, name: str) -> Any:
    if not _NAME.fullmatch(key := folded(name)):  # PostgreSQL refuses even to compare some characters.
        return None
    return connection.execute(sa.select(users).where(users.c.folded_name == key)).first()


def account_key(connection: sa.Connection, name: str) -> str:
    if (row := find_account(connection, name)) is None:
        known = connection.scalars(sa.select(users.c.name)).all()
        raise InputError(Message("There is no account '{0}'.{1}", name[:80], suggestion(name, known)))
    return str(row.folded_name)


def _checked_role(role: str) -> str:
    if role not in get_args(Role):
        raise InputError(
            Message("{0} is '{1}', but must be viewer, editor or administrator.", Term("option", "role"), role)
        )
    return role


def _hashed(password: str) -> str:
    if not len("".join(password.split())) >= SHORTEST_PASSWORD or len(password) > _LONGEST_PASSWORD:
        raise InputError(
            Message(
                "A password needs {0} to {1:,} characters, not counting spaces.", SHORTEST_PASSWORD, _LONGEST_PASSWORD
            )
        )
    return generate_password_hash(typed_alike(password))
