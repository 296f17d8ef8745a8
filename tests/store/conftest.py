from contextlib import closing

import pytest

from tests.postgres import Postgres


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture(autouse=True, params=["sqlite", "postgresql"])
def database_url(request, database_url, monkeypatch):
    """Every test of the store runs on both databases."""
    if request.param == "postgresql":
        database_url = request.getfixturevalue("postgres").new_database()
        monkeypatch.setenv("GRIDCLOCK_DB", database_url)
    return database_url
