"""One declaration gives the function, the command, the route and the job, and all of them the same result."""

import base64
import inspect
import json
import subprocess
import sys
from typing import Annotated, TypedDict

import jsonschema
import numpy as np
import pytest
from typer.testing import CliRunner
from werkzeug.test import Client

import gridclock
from dashboard.access import Access
from dashboard.api.description import description
from dashboard.library import Library
from dashboard.server import application
from gridclock._api import declared as functions
from gridclock._cli import app
from gridclock._cli import declared as commands
from sim.studies.declaring import Option, Request
from sim.studies.requests import PUBLIC_STUDIES, STUDIES
from store.database import Database
from store.limits import Limits
from store.studies import execute_study
from tests.commands import command
from tests.gridclock import stub

LOG = "component,start,end,customers\nS2,2020-01-01 10:00,2020-01-01 12:00,1\n"
LATER = "year,saifi,saidi\n2021,1,2\n"
ASKED = [
    ("simulate", "five-bus", {"years": 3}),
    ("analyze", "meg-example-1", {"events": True, "protection": True}),
    ("analyze", "five-bus", {}),
    ("analyze", "single-bus", {"method": "markov"}),
    ("explain", "meg-example-1", {"years": 3, "index": "saifi"}),
    ("fault_tree", "ring-bus", {"load": "load-1"}),
    ("optimize", "pea-51", {"curve": True}),
    ("plan", "meg-example-1", {"budget": 12000, "years": 3}),
    ("sweep", "ring-bus", {"field": "defaults.switching_hours", "values": [1, 2.5], "years": 2}),
    ("compare", "meg-example-1", {"variants": ["meg-example-2"], "years": 3, "investment": 1000}),
    ("drill", "meg-example-1", {"faults": ["S2@17:00"]}),
    (
        "forecast",
        "meg-example-1",
        {"wind": {"name": "w.csv", "text": "hours,gust_kmh\n0,90"}, "faults": ["S2"], "samples": 3},
    ),
    ("powerflow", "ieee-14", {"iterations": True}),
    ("contingencies", "ieee-14", {"remedies": ["capacitor 2 60"]}),
    ("sags", "sag-study", {"years": 2, "threshold": 0.8}),
    ("estimate", "meg-example-1", {"log": {"name": "log.csv", "text": LOG}, "start": 2020, "end": 2020}),
    ("calibrate", "meg-example-1", {"log": [{"name": "log.csv", "text": LOG}], "start": 2020, "end": 2020}),
    ("backtest", "meg-example-1", {"records": {"name": "later.csv", "text": LATER}}),
]


@pytest.fixture
def client():
    return Client(application(Library(Database(limits=Limits(jobs=0, years=1000))), Access()))


def fits(value, name):
    """With no key that the description leaves out."""
    components = json.loads(json.dumps(description(False)["components"]))
    for schema in components["schemas"].values():
        schema.setdefault("additionalProperties", "properties" not in schema)
    validator = jsonschema.Draft202012Validator({"$ref": f"#/components/schemas/{name}", "components": components})
    assert {f"{error.json_path}: {error.message[-150:]}" for error in validator.iter_errors(value)} == set()


def test_every_study_is_tried_here():
    assert {study for study, _, _ in ASKED} == set(PUBLIC_STUDIES)


@pytest.mark.parametrize(("study", "case", "options"), ASKED)
def test_a_job_gives_what_the_function_gives_for_a_dictionary(study, case, options, client, tmp_path, monkeypatch):
    body = {"study": study, "scenario": case, **options}
    fits(body, "NewStudy")
    queued = client.post("/api/studies", json=body)
    assert (queued.status_code, queued.json["status"], queued.json["result"]) == (202, "queued", None)
    execute_study(Database(), queued.json["id"])
    finished = client.get("/api/studies/1").json
    assert (finished["status"], finished["scenario"], finished["study"]) == ("finished", case, study)
    fits(finished["result"], PUBLIC_STUDIES[study].result_type().__name__)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "later.csv").write_text(LATER)
    (tmp_path / "w.csv").write_text("hours,gust_kmh\n0,90")
    named = {
        name: {"log": "log.csv", "records": "later.csv", "wind": "w.csv"}.get(name, value)
        for name, value in options.items()
        if name != "variants"
    }
    cases = [gridclock.load(name) for name in (case, *options.get("variants", ()))]
    result = getattr(gridclock, study)(*cases, **named)
    of_run = {"run": 0, "created": ""}
    assert json.loads(json.dumps(result)) | of_run == finished["result"] | of_run
    assert len(gridclock.studies()["studies"]) == 1
    assert len(command("studies", "show", 1).stdout.splitlines()) > 5
    assert any(len(table) for table in gridclock.tables(finished).values())
    if study not in ("fault_tree", "drill", "contingencies", "calibrate"):
        drawn = gridclock.figures(result, case=cases[0], language="pt-BR")
        assert drawn
        assert all(figure.data for figure in drawn.values())


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ({"study": "analyse"}, 400, "Did you mean 'analyze'"),
        ({"study": "sag_log", "faults": []}, 400, "must be one of"),
        ({"study": "analyze", "scenario": "scenarios/ring-bus.yaml"}, 404, "no scenario"),
        ({"study": "analyze", "metod": "markov"}, 400, "Did you mean 'method'"),
        ({"study": "analyze", "events": "no", "order": 4}, 400, "2 problems"),
        ({"study": "analyze", "db": "other.db"}, 400, "not an option"),
        ({"study": "explain", "scheduler": "tcp://127.0.0.1:0"}, 400, "not an option"),
        ({"study": "explain", "years": 1001}, 400, "at most 1,000"),
        ({"study": "explain", "years": True}, 400, "whole number"),
        ({"study": "explain", "index": "saidy"}, 400, "Did you mean 'saidi'"),
        ({"study": "sweep", "field": "crews"}, 400, "needs a value for values"),
        ({"study": "sweep", "field": "crews", "values": [10**400]}, 400, "list of numbers"),
        ({"study": "compare"}, 400, "needs variants"),
        ({"study": "compare", "variants": ["nothing"]}, 404, "no scenario"),
        ({"study": "contingencies", "outages": "dobule"}, 400, "Did you mean 'double'"),
        ({"study": "sags", "measured_rows": [["S", "1", 3]]}, 400, "not an option"),
        ({"study": "estimate", "log": {"name": "log.csv", "base64": "?"}}, 400, "the file itself"),
    ],
)
def test_a_bad_request_is_refused_and_not_queued(body, status, message, client):
    answer = client.post("/api/studies", json={"scenario": "ring-bus"} | body)
    assert (answer.status_code, message in answer.json["error"]) == (status, True), answer.json
    assert client.get("/api/studies").json == {"studies": []}


def test_no_option_names_a_file_of_the_server(client, tmp_path):
    (path := tmp_path / "log.csv").write_text(LOG)
    tried = set()
    for study, case, options in ASKED:
        for parameter in (parameter for parameter in STUDIES[study].parameters() if parameter.is_path):
            body = {"study": study, "scenario": case, **options, parameter.name: str(path)}
            assert client.post("/api/studies", json=body).status_code == 400
            tried.add(parameter.name)
    assert tried == {"output", "report", "log", "measured", "faults", "records", "wind"}


def test_a_sent_file_is_called_by_its_name_and_its_error_is_kept(client):
    sent = {"name": "meu.csv", "base64": base64.b64encode(LOG.replace("S2", "S99").encode()).decode()}
    client.post("/api/studies", json={"study": "estimate", "scenario": "meg-example-1", "log": sent})
    with pytest.raises(gridclock.InputError):
        execute_study(Database(), 1)
    failed = client.post("/api/studies/1/cancel").json
    assert (failed["status"], failed["options"]["log"]) == ("failed", "meu.csv")
    assert "- meu.csv, line 2, cell A2: component 'S99'" in failed["message"]
    assert client.delete("/api/studies/1").json == {"studies": []}
    assert client.get("/api/studies/1").status_code == 404


def test_options_take_numpys_values_and_refuse_what_would_mislead():
    points = gridclock.sweep("rbts-bus2", "branches.repair_hours", np.array([1, 2]), scale=np.True_)["points"]
    assert [point["value"] for point in points] == [1, 2]
    with pytest.raises(gridclock.InputError, match="scale is 'no', but must be true or false"):
        gridclock.sweep("rbts-bus2", "branches.repair_hours", [1], scale="no")
    with pytest.raises(TypeError, match=r"analyze\(\) got an unexpected keyword argument 'metod'"):
        gridclock.analyze("ring-bus", metod="markov")


class Counted(TypedDict):
    loads: dict[str, dict[str, int]]


class CountCustomers(Request):
    """Count the customers."""

    name = "count_customers"
    result = Counted

    times: Annotated[int, Option("How often to count each.", least=1)] = 1

    def run(self, subject, means):
        return {
            "loads": {load.id: {"customers": load.customers * self.times} for load in subject.system.scenario.loads}
        }


def test_a_new_study_needs_only_its_request(client, monkeypatch):
    for registry in (STUDIES, PUBLIC_STUDIES):
        monkeypatch.setitem(registry, CountCustomers.name, CountCustomers)
    monkeypatch.setattr(gridclock, CountCustomers.name, functions._function(CountCustomers), raising=False)
    monkeypatch.setattr(app, "registered_commands", list(app.registered_commands))
    commands._add(CountCustomers)
    assert "times: How often to count each." in inspect.getdoc(gridclock.count_customers)
    # The first load of the RBTS has 210 customers.
    assert "420" in CliRunner().invoke(app, ["count-customers", "rbts-bus2", "--times", "2"]).stdout
    body = {"study": "count_customers", "scenario": "rbts-bus2", "times": 3}
    fits(body, "NewStudy")
    execute_study(Database(), client.post("/api/studies", json=body).json["id"])
    assert client.get("/api/studies/1").json["result"]["loads"]["LP1"] == {"customers": 630}


def test_the_stub_is_that_of_todays_requests():
    assert stub.PATH.read_text(encoding="utf-8") == stub.stub_text(), "Run python -m tests.gridclock.stub"


def test_a_type_checker_knows_options_and_results(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import gridclock\n"
        "saidi: float = gridclock.simulate(gridclock.load('ring-bus'), years=5)['system']['saidi']['mean']\n"
        "gridclock.analyze('ring-bus', method='markof')\n"
        "gridclock.analyze('ring-bus')['sistem']\n"
    )
    mypy = [sys.executable, "-m", "mypy", "--follow-imports=silent", script]
    said = subprocess.run(mypy, capture_output=True, text=True, cwd=stub.PATH.parents[1]).stdout
    assert [line.partition("script.py:")[2][0] for line in said.splitlines() if ": error" in line] == ["3", "4"]
