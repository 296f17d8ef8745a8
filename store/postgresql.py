"""What is particular to PostgreSQL."""

import json
import re
from importlib.util import find_spec
from typing import Any

import sqlalchemy as sa

from sim.model.problems import InputError

WRITERS_LOCK = int.from_bytes(b"gridclk")
"""The advisory lock that makes writers take turns, as they do in SQLite."""
# A machine that loses power closes no connection. With these, the server drops its locks within a minute.
# The last does the same for a process that is suspended in the middle of a transaction.
_SETTINGS = (
    "SET tcp_keepalives_idle = 20; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;"
    " SET idle_in_transaction_session_timeout = '5min'"
)
_DEFAULTS = {"connect_timeout": "10", "application_name": "gridclock", "keepalives_idle": "20"}
_TEXT_OR_NO_NUMBER = re.compile(r'"(?:[^"\\]|\\.)*"|NaN|Infinity')


def engine_for(url: sa.URL) -> sa.Engine:
    if find_spec("psycopg") is None:
        raise InputError("PostgreSQL needs the package psycopg. Install it with: pip install 'psycopg[binary]'")
    engine = sa.create_engine(
        url,
        connect_args={key: value for key, value in _DEFAULTS.items() if key not in url.query},
        client_encoding="utf8",
        # Each statement sees what was committed before it, so a writer that waited for its turn reads the latest.
        isolation_level="READ COMMITTED",
        pool_pre_ping=True,
        max_overflow=-1,
        hide_parameters=True,
        json_serializer=_strict_json,
    )
    sa.event.listen(engine, "connect", _prepare)
    return engine


def begin(connection: sa.Connection, writing: bool, wait_seconds: float) -> None:
    connection.exec_driver_sql(f"SET LOCAL lock_timeout = {max(round(wait_seconds * 1000), 1)}")
    if writing:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({WRITERS_LOCK})")


def _prepare(connection: Any, _: object) -> None:
    connection.execute(_SETTINGS)
    connection.commit()


def _strict_json(value: object) -> str:
    """PostgreSQL refuses the words that Python writes for what is not a finite number."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        words = {"NaN": "null", "Infinity": "1e999"}
        return _TEXT_OR_NO_NUMBER.sub(lambda found: words.get(found[0], found[0]), json.dumps(value))
