"""Which databases open, and what is said of those that do not."""

import math
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import gridclock
import store.saved
from sim.formats.cases import open_case
from sim.model.validation import validate
from store import tables
from store.database import Database
from store.limits import Limits
from store.running import start_new_run
from store.runs import read_run
from store.studies import read_study
from tests.postgres import PASSWORD
from tests.stored import execute, only_on, queue_short_blocks


def test_the_migrations_build_todays_tables():
    with Database().reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_several_may_create_the_database_at_once():
    with ThreadPoolExecutor(3) as threads:
        assert sorted(threads.map(queue_short_blocks, (10, 10, 10))) == [1, 2, 3]


def test_writers_take_turns():
    database, run = Database(), queue_short_blocks(10)

    def add_one(_):
        with database.writing() as connection:
            years = connection.scalar(sa.select(tables.runs.c.years))
            connection.execute(sa.update(tables.runs).values(years=years + 1))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(add_one, range(20)))
    assert execute("SELECT id, years FROM runs") == [(run, 20)]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE alembic_version SET version_num = 'gridclock_99'", "newer version"),
        ("DROP TABLE alembic_version", "another program"),
    ],
)
def test_a_foreign_database_is_refused_untouched(statement, message):
    database = Database()

    def contents():
        if database.is_file:
            return database.path.read_bytes()
        with database.reading() as connection:
            (found := sa.MetaData()).reflect(connection)
            return {
                name: (reflected.c.keys(), connection.execute(reflected.select()).all())
                for name, reflected in found.tables.items()
            }

    queue_short_blocks(10)
    execute(statement)
    before = contents()
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.runs()
    assert contents() == before


@only_on("sqlite")
def test_unusable_databases_get_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("These are not runs. " * 20)
    for db, message in (
        (tmp_path / "notes.txt", "not a database"),
        (tmp_path, "cannot be used"),
        ("sqlite://", "must be a file"),
        ("mysql://me:secret@/runs", "PostgreSQL or SQLite only"),
        ("postgresql://me:secret/runs", "cannot be read"),
        ("postgresql://me:my@secret@/runs", "write @ as %40"),
        ("postgresql://me:my@/secret?@/runs", "write @ as %40"),
        ("postgresql:/me:secret@/runs", "cannot be read"),
        ("dbname=runs password=secret", "cannot be read"),
    ):
        with pytest.raises(gridclock.InputError, match=message) as raised:
            gridclock.runs(db=db)
        assert "secret" not in str(raised.value)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(gridclock.InputError, match=r"needs 3\.35\.5 or later"):
        gridclock.runs()


@only_on("postgresql")
def test_no_message_shows_the_password(database_url, postgres, tmp_path):
    for url, message in (
        (database_url.replace("grid:", "grid:wrong-"), "password authentication failed"),
        (database_url.replace("/runs_", "/missing_"), "does not exist"),
        (database_url.replace(str(postgres.folder), str(tmp_path)), "No such file"),
        (f"postgres://grid@/postgres?host={postgres.folder}&password=wrong-s3cr", "password authentication failed"),
    ):
        with pytest.raises(gridclock.InputError, match=message) as raised:
            gridclock.runs(db=url)
        assert PASSWORD[:4] not in str(raised.value)


@only_on("sqlite")
def test_the_extras_are_needed_only_for_their_own_features(tmp_path):
    script = f"""
import sys
sys.modules.update(psycopg=None, dask=None, distributed=None)
import dashboard.server, gridclock, store.worker
print(gridclock.simulate("rbts-bus2", years=2)["status"])
for options in ({{"db": "postgresql:///runs?host={tmp_path}"}}, {{"scheduler": "tcp://127.0.0.1:0"}}):
    try:
        gridclock.simulate("rbts-bus2", years=2, **options)
    except gridclock.InputError as error:
        print(error)
"""
    lines = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.splitlines()
    assert [line.rpartition(": ")[2] for line in lines] == [
        "finished",
        "pip install 'psycopg[binary]'",
        "pip install 'dask[distributed]'",
    ]


def test_awkward_values_are_stored_on_both():
    database, document = Database(), open_case("ring-bus").document | {"name": "São João'; -- ⚡"}
    result = {"z": math.inf, "a": -math.inf, "NaN": 'an "Infinity"', "big": 10**30}
    row = {"scenario": document, "request": {}, "status": "finished", "owner": "", "message": "", "share_done": 1}
    with database.writing() as connection:
        connection.execute(sa.insert(tables.studies).values(**row, result=result))
    stored = read_study(database, 1)
    assert (stored.scenario, list(stored.result.items())) == (document, list(result.items()))
    store.saved.save_scenario(database, validate(document | {"name": "a\0b"}))
    assert store.saved.read_saved_system(database, "saved-1-v1").scenario.name == "a\0b"
    assert read_study(database, 10**11) is None
    with pytest.raises(gridclock.InputError, match="no run"):
        gridclock.runs("show", 10**11)


def test_a_file_whose_name_is_not_in_utf_8_can_be_run():
    """Python reads the byte of a Latin-1 ã in a file's name as half of a surrogate pair."""
    system = open_case("ring-bus")
    run = start_new_run(Database(limits=Limits(jobs=0)), system, "/grids/S\udce3o.yaml", 1)
    assert read_run(Database(), run).origin == "/grids/S\ufffdo.yaml"
