"""Signing in and out, and personal API tokens."""

import hmac
import math
import secrets
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

import sqlalchemy as sa
from werkzeug.security import check_password_hash, generate_password_hash

from sim.model.messages import Message
from sim.model.problems import InputError
from store.database import Database
from store.people.accounts import account_key, digest, find_account, folded, now, typed_alike
from store.people.person import TERMINAL, Person
from store.people.tables import credentials, sign_in_attempts, users

SIGN_IN_LASTS = timedelta(hours=12)
MOST_ATTEMPTS = 5
ATTEMPTS_COUNT_FOR = timedelta(minutes=15)
TOKEN_PREFIX = "gck_"


class WrongPassword(InputError):
    def __init__(self) -> None:
        super().__init__("The name or the password is wrong.")


class TooManyAttempts(InputError):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = math.ceil(wait.total_seconds())
        super().__init__(
            Message("Too many attempts to sign in. Try again in {0} minutes.", math.ceil(self.seconds / 60))
        )


def is_one_of(offered: str, known: Sequence[str]) -> bool:
    return any(hmac.compare_digest(digest(offered), digest(secret)) for secret in known)


def sign_in(database: Database, name: str, password: str, shared_secrets: Sequence[str] = ()) -> str:
    """The secret that stands for this sign-in. Without a name, the password is the server's shared one."""
    account = check_password(database, name, password, shared_secrets)
    secret, started = secrets.token_urlsafe(32), now()
    # A sign-in by the shared password ends when that password changes.
    row = {"digest": digest(secret if account else secret + password), "account": account}
    with database.writing() as connection:
        connection.execute(sa.delete(credentials).where(credentials.c.expires < started))
        connection.execute(sa.insert(credentials).values(created=started, expires=started + SIGN_IN_LASTS, **row))
    return secret


def check_password(database: Database, name: str, password: str, shared_secrets: Sequence[str] = ()) -> str | None:
    """The account's key, or None for the shared password.

    An attempt counts before it is checked, so that many at once gain nothing. A name without an account is treated as
    any other, and takes as long, so that nobody learns which names have one.
    """
    attempts, tried_at = sign_in_attempts.c, now()
    of_this_name = attempts.name_digest == digest(folded(name))
    with database.writing() as connection:
        connection.execute(sa.delete(sign_in_attempts).where(attempts.made < tried_at - ATTEMPTS_COUNT_FOR))
        recent = connection.scalars(sa.select(attempts.made).where(of_this_name)).all()
        if len(recent) >= MOST_ATTEMPTS:
            raise TooManyAttempts(min(recent) + ATTEMPTS_COUNT_FOR - tried_at)
        connection.execute(sa.insert(sign_in_attempts).values(name_digest=digest(folded(name)), made=tried_at))
        row = find_account(connection, name)
    matches = check_password_hash(row.password_hash if row else _hash_of_nobody(), typed_alike(password))
    if not (matches if folded(name) else is_one_of(password, shared_secrets)):
        raise WrongPassword
    with database.writing() as connection:
        connection.execute(sa.delete(sign_in_attempts).where(of_this_name))
    return row.folded_name if row else None


def sign_out(database: Database, secret: str, shared_secrets: Sequence[str] = ()) -> None:
    with database.writing() as connection:
        connection.execute(sa.delete(credentials).where(_is_sign_in(secret, shared_secrets)))


def signed_in(database: Database, secret: str, shared_secrets: Sequence[str] = ()) -> Person | None:
    """None once it has expired."""
    return _holder(database, _is_sign_in(secret, shared_secrets) & (credentials.c.expires > now()))


def token_holder(database: Database, token: str) -> Person | None:
    return _holder(database, (credentials.c.digest == digest(token)) & credentials.c.expires.is_(None))


def new_token(database: Database, name: str) -> str:
    """It is shown this once, and lasts until it is revoked."""
    token = TOKEN_PREFIX + secrets.token_urlsafe(32)
    with database.writing() as connection:
        row = {"digest": digest(token), "account": account_key(connection, name), "created": now()}
        connection.execute(sa.insert(credentials).values(row))
    return token


def revoke_tokens(database: Database, name: str) -> None:
    with database.writing() as connection:
        key = account_key(connection, name)
        connection.execute(sa.delete(credentials).where(credentials.c.account == key, credentials.c.expires.is_(None)))


def _is_sign_in(secret: str, shared_secrets: Sequence[str]) -> sa.ColumnElement[bool]:
    columns = credentials.c
    shared = columns.digest.in_([digest(secret + password) for password in shared_secrets]) & columns.account.is_(None)
    return (((columns.digest == digest(secret)) & columns.account.is_not(None)) | shared) & columns.expires.is_not(None)


def _holder(database: Database, wanted: sa.ColumnElement[bool]) -> Person | None:
    query = sa.select(users.c.name, users.c.role).select_from(credentials.outerjoin(users)).where(wanted)
    with database.reading() as connection:
        if (row := connection.execute(query).first()) is None:
            return None
    return TERMINAL if row.name is None else Person(row.name, row.role)


@cache
def _hash_of_nobody() -> str:
    return generate_password_hash(secrets.token_urlsafe(32))
