"""Reads the address of a database, and words it without its password."""

import os
import re
from pathlib import Path

import platformdirs
import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from sim.model.messages import Message
from sim.model.problems import InputError

# A mistyped URL, or libpq's `host=... password=...`, must not become the name of a file.
_MEANT_FOR_A_SERVER = re.compile(r"^postgres(ql)?(\+\w+)?(:|//)|(^|\s)(password|dbname|host)\s*=", re.IGNORECASE)


def resolve(given: str | os.PathLike[str] | None) -> sa.URL:
    """No message repeats the text, which may hold a password."""
    text = os.fspath(
        given or os.environ.get("GRIDCLOCK_DB") or platformdirs.user_data_path("gridclock", False) / "gridclock.db"
    )
    unreadable = InputError(
        "The database's URL cannot be read. Write it as sqlite:///runs.db or postgresql://user@host/name, or give a"
        " file's path. In a password, write @ as %40."
    )
    if "://" not in text and _MEANT_FOR_A_SERVER.search(text):
        raise unreadable
    try:
        url = sa.make_url(text) if "://" in text else sa.URL.create("sqlite", database=text)
    except (ArgumentError, ValueError):
        raise unreadable from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        # After an @ in a password, the rest of it would be shown as the host. A parameter's value may hold one.
        stray = text.partition("?")[0].count("@") > 1 and "@" in f"{url.host}{url.database}"
        if stray or re.search(r"@[^?]*\?[^=]*@", text):
            raise unreadable
        return url.set(drivername="postgresql+psycopg")
    if url.drivername not in ("sqlite", "sqlite+pysqlite"):
        raise InputError(Message("Runs are kept in PostgreSQL or SQLite only, not in '{0}'.", url.drivername))
    return _with_its_folder(url)


def _with_its_folder(url: sa.URL) -> sa.URL:
    if url.database in (None, "", ":memory:") or url.host or url.query:
        raise InputError("The database must be a file, as in sqlite:///runs.db, because several processes share it.")
    path = Path(url.database or "").expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("The folder of the database {0} cannot be made: {1}.", path, error.strerror)) from None
    return url.set(database=str(path))


def shown(url: sa.URL) -> str:
    """Without the query, where a password may stand too."""
    if url.get_backend_name() == "sqlite":
        return url.database or ""
    return sa.URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()


def in_full(url: sa.URL) -> str:
    """For the environment of another process."""
    return shown(url) if url.get_backend_name() == "sqlite" else url.render_as_string(hide_password=False)
