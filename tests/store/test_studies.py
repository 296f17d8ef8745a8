"""Stored studies, on both databases."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import gridclock
from sim.formats.cases import open_case
from sim.studies.declaring import Subject
from sim.studies.requests.analyze import Analyze
from store import tables
from store.database import Database
from store.jobs import Withdrawn
from store.limits import Limits
from store.studies import execute_study, read_study, start_study
from tests.commands import command
from tests.sag_networks import radial
from tests.stored import execute


def test_a_study_is_stored_only_when_asked_and_its_number_is_never_given_again():
    plain = gridclock.analyze("ring-bus", order=1)
    assert gridclock.studies() == {"studies": []}
    assert gridclock.analyze("ring-bus", order=1, store=True) == plain | {"study_id": 1}
    shown = json.loads(command("studies", "show", 1, "--json").stdout)
    assert (shown["result"], shown["options"]["order"], shown["scenario"]) == (plain, 1, "ring-bus")
    assert shown["created"].endswith("+00:00")
    assert "already finished" in command("studies", "cancel", 1, code=2).stderr
    assert "no stored studies" in command("studies", "delete", 1).stdout
    assert "Stored as study 2" in command("analyze", "ring-bus", "--store").stderr
    for number in (1, 10**20):
        assert "no study" in command("studies", "delete", number, code=2).stderr


@pytest.mark.parametrize("action", ["cancel", "delete"])
def test_a_study_can_be_stopped_while_it_waits_or_runs(action):
    database = Database(limits=Limits(jobs=0))
    gridclock.studies(action, start_study(database, Analyze(), Subject([open_case("ring-bus")])))
    with pytest.raises(Withdrawn):
        execute_study(database, 1)
    with pytest.raises(gridclock.InputError, match="Study 2 was cancelled or deleted"):
        gridclock.explain("ring-bus", years=2, store=True, progress=lambda *_: gridclock.studies(action, 2))
    assert [row["status"] for row in gridclock.studies()["studies"]] == ["cancelled"] * 2 * (action == "cancel")


def test_a_queued_study_keeps_the_warnings_of_its_file():
    system, database = open_case("ring-bus"), Database(limits=Limits(jobs=0))
    system.warnings = ["A sheet was not read."]
    execute_study(database, start_study(database, Analyze(), Subject([system])))
    assert "A sheet was not read." in read_study(database, 1).result["warnings"]


def test_the_requests_of_format_4_still_open_and_run(database_url, tmp_path):
    line = "(SELECT scenario FROM studies WHERE id = 1)"
    slow = {
        "name": "Slow",
        "sources": [{"id": "S", "node": "A"}],
        "branches": [{"id": "L", "from": "A", "to": "B", "failures_per_year": 2, "repair_hours": 6}],
        "loads": [{"id": "P", "node": "B", "customers": 10, "average_kw": 100}],
    }
    terms = {"investment": [None], "yearly_cost": [None], "discount_rate": 0.1, "horizon_years": None}
    at_nodes = {"threshold": 0.9, "voltages": "phase-to-neutral", "nodes": [], "warnings": []}
    fault = ["noon", None, "S", None, "lll", 0.0, 0.0, None, []]
    old = [
        (None, "sweep", {"field": "branches.repair_hours", "values": [5.0], "scale": False, "years": None}),
        (None, "compare", {"variants": [slow], "labels": ["1", "2"], "terms": terms, "years": 4, "seed": 1}),
        (open_case("pea-51").document, "optimize", {"time_limit": 30.0, "keep_existing": True}),
        (
            open_case("ieee-14").document,
            "contingencies",
            {"outages": "single", "limits": "normal", "remedies": [], "reactive_limits": None},
        ),
        (radial(), "sags", at_nodes | {"measured": [["S", "2020", 7, None, None]], "years": 3, "fixed_faults": False}),
        (radial(), "sag_log", at_nodes | {"faults": [fault]}),
    ]

    def quoted(value):
        return "'{}'".format(json.dumps(value).replace("'", "''"))

    inserts = "".join(
        "INSERT INTO studies (scenario, request, status, owner, message, share_done, turn) VALUES"
        f" ({quoted(case) if case else line}, {quoted({name: options})}, 'queued', '', '', 0, 9);"
        for case, name, options in old
    )
    if database_url.startswith("sqlite"):
        with closing(sqlite3.connect(tmp_path / "runs.db")) as connection:
            connection.executescript(Path(__file__).with_name("format-4.sql").read_text() + inserts)
    else:
        with psycopg.connect(database_url) as connection:
            connection.execute(Path(__file__).with_name("format-4-postgresql.sql").read_text())
            connection.execute(f"SET search_path = public; {inserts}")
    database = Database()
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        assert connection.scalars(sa.select(tables.runs.c.made_by)).all() == [None, None]
    listed = gridclock.studies()["studies"]
    assert [row["study"] for row in listed] == ["sweep", *(name for _, name, _ in old)]
    assert (listed[0]["name"], listed[0]["created"], listed[0]["status"]) == ("One line", None, "finished")
    for number in range(2, 8):
        execute_study(database, number)
        command("studies", "show", number)
    swept, compared, optimum, outages, sags, log = (gridclock.studies("show", n)["result"] for n in range(2, 8))
    assert swept["points"][0]["analytical"]["saidi"] == pytest.approx(10)
    assert [variant["system"]["saidi"]["analytical"] for variant in compared["variants"]] == pytest.approx([6, 12])
    assert read_study(database, 3).options["discount_rate"] == 0.1
    assert optimum["curve"]
    assert outages["contingencies"] == gridclock.contingencies("ieee-14")["contingencies"]
    assert (sags["measurements"][0]["sags"], log["nodes"]["S"]["sags"]) == (7, 1)
    gridclock.studies("delete", 7)
    assert gridclock.analyze("ring-bus", store=True)["study_id"] == 8
    assert len(execute("SELECT id FROM studies")) == 7
