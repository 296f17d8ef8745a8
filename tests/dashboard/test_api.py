"""The HTTP API, without a socket. No job starts by itself here: the tests carry runs out."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest
from werkzeug.test import Client

import gridclock
from dashboard.access import Access
from dashboard.api.operations import OPERATIONS
from dashboard.library import Library
from dashboard.server import application
from scenarios import bundled
from store import database as database_module
from store.database import Database
from store.limits import Limits
from tests.geodatabases import layers, written

LINE = {
    "name": "Uma linha em São José",
    "sources": [{"id": "S", "node": "A"}],
    "branches": [{"id": "L", "from": "A", "to": "B", "failures_per_year": 2, "repair_hours": 3}],
    "loads": [{"id": "=P", "node": "B", "customers": 10, "average_kw": 100}],
}


@pytest.fixture
def client():
    limits = Limits(jobs=0, queued=2, years=1000, upload_bytes=100_000)
    return Client(application(Library(Database(limits=limits)), Access()))


def ask(client, method, path, status, **options):
    """The answer, which must have the shape that the description promises."""
    response = client.open(path, method=method, **options)
    assert response.status_code == status, response.text
    if status >= 400:
        return response.json["error"]
    [operation] = [
        own
        for own in OPERATIONS
        if own.method == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", own.path), path.partition("?")[0])
    ]
    assert operation.gives.model_validate(response.json).model_dump(exclude_unset=True) == response.json
    return response.json


def test_a_scenario_is_submitted_run_extended_and_fetched(client, tmp_path):
    saved = ask(client, "POST", "/api/scenarios", 201, json=LINE)
    assert {"id": saved["id"], "name": LINE["name"]} in ask(client, "GET", "/api/scenarios", 200)["scenarios"]
    assert ask(client, "GET", f"/api/scenarios/{saved['id']}", 200)["loads"][0]["id"] == "=P"
    started = ask(client, "POST", "/api/runs", 202, json={"scenario": saved["id"], "years": 400, "seed": 5})
    assert (started["run"], started["status"], started["years"]) == (1, "queued", 0)
    assert ask(client, "GET", "/api/health", 200)["queued"] == 1
    assert ask(client, "GET", "/api/runs/1/results", 200)["system"] == {}
    assert "not finished" in ask(client, "POST", "/api/runs/1/extend", 409, json={"years": 5})
    assert ask(client, "POST", "/api/runs/1/cancel", 200)["status"] == "cancelled"
    assert ask(client, "POST", "/api/runs/1/resume", 202)["status"] == "queued"
    gridclock.runs("resume", 1)
    assert "already finished" in ask(client, "POST", "/api/runs/1/cancel", 409)
    assert ask(client, "POST", "/api/runs/1/extend", 202, json={"years": 600})["share_done"] == 0.4
    gridclock.runs("resume", 1)

    followed, results = ask(client, "GET", "/api/runs/1", 200), ask(client, "GET", "/api/runs/1/results", 200)
    assert (followed["status"], followed["share_done"], followed["system"]) == ("finished", 1, results["system"])
    assert results["system"]["saidi"]["analytical"] == pytest.approx(2 * 3)
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    assert results["loads"] == gridclock.simulate(tmp_path / "line.json", years=1000, seed=5)["loads"]
    assert ask(client, "GET", "/api/runs/1/tables/events", 200) == gridclock.export(1, "events")
    assert ask(client, "GET", "/api/runs/1/tables/events?year=9", 200) == gridclock.export(1, "events", year=9)
    assert ask(client, "GET", "/api/runs/1/tables/momentary", 200)["rows"] == []
    rows = list(csv.DictReader(io.StringIO(client.get("/api/runs/1/tables/interruptions?format=csv").text)))
    assert (len(rows), {row["load"] for row in rows}) == (round(results["system"]["saifi"]["mean"] * 1000), {"'=P"})
    assert [run["run"] for run in ask(client, "DELETE", "/api/runs/1", 200)["runs"]] == [2]
    assert ask(client, "GET", "/api/runs", 200) == gridclock.runs()


def test_files_are_submitted_together_and_versions_follow_each_other(client):
    curved = LINE | {"curves": [{"id": "day", "file": "day.csv"}], "loads": [LINE["loads"][0] | {"curve": "day"}]}
    files = [(io.BytesIO(json.dumps(curved).encode()), "line.json"), (io.BytesIO(b"day\n" + b"0.5\n" * 24), "day.csv")]
    first = ask(client, "POST", "/api/scenarios", 201, data={"file": files})["id"]
    assert len(ask(client, "GET", f"/api/scenarios/{first}", 200)["curves"][0]["hourly"]) == 24
    assert ask(client, "POST", f"/api/scenarios?replaces={first}", 201, json=LINE)["id"] == "saved-1-v2"
    assert "elsewhere" in ask(client, "POST", f"/api/scenarios?replaces={first}", 409, json=LINE)


def test_a_part_of_a_bdgd_is_chosen(client, tmp_path):
    folder = written(tmp_path, layers())
    zipped = Path(shutil.make_archive(str(folder), "zip", folder.parent, folder.name)).read_bytes()

    def loads(query, **form):
        data = {"file": (io.BytesIO(zipped), "utility.gdb.zip"), **form}
        saved = ask(client, "POST", f"/api/scenarios?{query}", 201, data=data)
        return {row["id"] for row in ask(client, "GET", f"/api/scenarios/{saved['id']}", 200)["loads"]}

    assert loads("feeder=F1&feeder=F2&substation=S1") == {"T1", "T2"}
    assert loads("", feeder="F2") == {"T3", "M1"}
    assert "is no BDGD" in ask(client, "POST", "/api/scenarios?group=G1", 400, json=LINE)


def test_no_request_names_a_file_on_the_server(client, tmp_path):
    (tmp_path / "day.csv").write_text("day\n" + "0.5\n" * 24)
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    road = {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 1]]}}
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [road]}))
    for name, naming in (
        ("day.csv", lambda path: LINE | {"curves": [{"id": "day", "file": path}]}),
        ("roads.geojson", lambda path: LINE | {"road_map": {"file": path}}),
        ("line.json", lambda path: {"base": path}),
    ):
        for folder in (f"{tmp_path}/", f"../../../..{tmp_path}/"):
            there, missing = (
                ask(client, "POST", "/api/scenarios", 400, json=naming(f"{folder}{prefix}{name}"))
                for prefix in ("", "no-")
            )
            assert missing.replace("no-", "") == there.replace("no-", "")
    for path in (tmp_path / "line.json", bundled()["rbts-bus2"]):
        assert "no scenario" in ask(client, "POST", "/api/runs", 404, json={"scenario": str(path)})
    assert {own["id"] for own in ask(client, "GET", "/api/scenarios", 200)["scenarios"]} == set(bundled())


def test_bad_requests_get_their_cause_as_json(client, monkeypatch):
    run = {"scenario": "rbts-bus2"}
    for method, path, options, status, message in (
        ("POST", "/api/runs", {"json": run | {"yeras": 5}}, 400, "Did you mean 'years'?"),
        ("POST", "/api/runs", {"json": run | {"years": True}}, 400, "years: Input should be a valid integer"),
        ("POST", "/api/runs", {"json": run | {"years": 1001}}, 400, "at most 1,000"),
        ("POST", "/api/runs", {"json": run | {"tolerance": 5}}, 400, "tolerance"),
        ("POST", "/api/runs?years=5", {"json": run}, 400, "'years' is not known"),
        ("POST", "/api/runs", {"data": "{", "content_type": "application/json"}, 400, "Invalid JSON"),
        ("POST", "/api/runs", {"data": run}, 415, "application/json"),
        ("POST", "/api/scenarios", {"json": []}, 400, "not a scenario"),
        ("POST", "/api/scenarios", {"json": LINE | {"loads": [{"id": "P", "node": "C"}]}}, 400, "row 'P'"),
        ("POST", "/api/scenarios", {"json": LINE | {"description": "x" * 100_000}}, 413, "at most 0.1 MB"),
        ("POST", "/api/scenarios?replaces=rbts-bus2", {"json": LINE}, 404, "no saved scenario"),
        ("GET", f"/api/runs/{10**30}", {}, 404, "no run"),
        ("GET", "/api/runs/1/tables/event", {}, 400, "Did you mean 'events'?"),
        ("GET", "/api/runs/1/tables/events?output=x.csv", {}, 400, "'output' is not known"),
        ("GET", "/api/run", {}, 404, "no such route"),
        ("PUT", "/api/runs", {}, 405, "not allowed"),
    ):
        assert message in ask(client, method, path, status, **options)
    assert gridclock.runs() == {"runs": []}
    for status in (202, 202, 429):
        ask(client, "POST", "/api/runs", status, json=run)
    monkeypatch.setattr(database_module, "LOCK_SECONDS", 0.1)
    with Database().own_connection() as other_program:
        other_program.exec_driver_sql("BEGIN EXCLUSIVE")
        assert "cannot be used now" in ask(client, "GET", "/api/health", 503)


def test_the_description_holds_every_route_and_no_dangling_reference(client):
    response = client.get("/api/openapi.json")
    described = response.json
    assert sorted(f"{method.upper()} {path}" for path, own in described["paths"].items() for method in own) == [
        "DELETE /api/runs/{run}",
        "DELETE /api/studies/{study}",
        "GET /api/health",
        "GET /api/openapi.json",
        "GET /api/runs",
        "GET /api/runs/{run}",
        "GET /api/runs/{run}/results",
        "GET /api/runs/{run}/tables/{table}",
        "GET /api/scenarios",
        "GET /api/scenarios/{scenario}",
        "GET /api/studies",
        "GET /api/studies/{study}",
        "POST /api/runs",
        "POST /api/runs/{run}/cancel",
        "POST /api/runs/{run}/extend",
        "POST /api/runs/{run}/resume",
        "POST /api/scenarios",
        "POST /api/studies",
        "POST /api/studies/{study}/cancel",
    ]
    named = set(re.findall(r'"\$ref": "#/components/schemas/(\w+)"', response.text))
    assert named == set(described["components"]["schemas"])
    by_name = described["components"]["schemas"]["NewStudy"]["discriminator"]["mapping"]
    assert response.text.count("$ref") + len(by_name) == response.text.count("#/components/schemas/")
