"""Who is let in. Nothing here listens or connects: other addresses and names appear only as text."""

import pytest
from werkzeug.test import Client

import gridclock
from dashboard import server
from dashboard.access import Access, access_for
from dashboard.api.operations import OPERATIONS
from dashboard.app import create_app
from dashboard.library import Library
from store.database import Database
from store.limits import Limits


@pytest.fixture(autouse=True)
def no_secrets_and_no_socket(monkeypatch):
    monkeypatch.delenv("GRIDCLOCK_PASSWORD", raising=False)
    monkeypatch.delenv("GRIDCLOCK_TOKEN", raising=False)
    monkeypatch.setattr(server, "create_server", lambda *_, **__: pytest.fail("It went on to listen."))


def client_of(access, **limits):
    return Client(server.application(Library(Database(limits=Limits(**limits))), access))


@pytest.mark.parametrize(
    "options",
    [
        *({"host": host} for host in ("0.0.0.0", "::", "", "*", "192.0.2.1", "grid.invalid", "localhost.invalid")),
        {"host": "0.0.0.0", "password": " ", "token": ""},
        {"allow_hosts": ["grid.invalid"]},
    ],
)
def test_it_refuses_to_start_beyond_loopback_without_a_secret(options):
    with pytest.raises(gridclock.InputError, match="GRIDCLOCK_PASSWORD"):
        gridclock.serve(**options)


def test_bad_options_are_refused_before_it_listens():
    for options, message in (
        ({"max_years": 0}, "max-years is 0"),
        ({"jobs": -1}, "jobs is -1"),
        ({"scheduler": "nowhere"}, "scheduler's address"),
        ({"allow_hosts": ["https://grid.invalid"], "token": "t"}, "without https://"),
    ):
        with pytest.raises(gridclock.InputError, match=message):
            gridclock.serve(**options)


def test_the_secret_guards_every_route(monkeypatch):
    monkeypatch.setenv("GRIDCLOCK_PASSWORD", "senha: ação")
    access = access_for("0.0.0.0", (), None, "to=ken==")
    assert "senha" not in repr(access)
    client = client_of(access)
    rules = create_app(Library(Database())).server.url_map.iter_rules()
    routes = {(method, rule.rule) for rule in rules for method in rule.methods}
    routes |= {(operation.method, operation.path) for operation in OPERATIONS} | {("GET", "/api/openapi.json")}
    assert ("POST", "/_dash-update-component") in routes
    wrong = ({}, {"auth": ("me", "senha")}, {"auth": ("senha: ação", "")}, {"headers": {"Authorization": "Bearer "}})
    for method, path in routes:
        for options in wrong:
            response = client.open(path, method=method, **options)
            assert (response.status_code, response.www_authenticate.type) == (401, "basic"), path
    for options in ({"auth": ("anyone", "senha: ação")}, {"headers": {"Authorization": "Bearer to=ken=="}}):
        for path in ("/", "/_dash-layout", "/assets/style.css", "/api/health"):
            assert client.get(path, buffered=True, **options).status_code == 200


@pytest.mark.parametrize(
    ("access", "welcome", "refused"),
    [
        (
            Access(),
            ["localhost:8050", "127.0.0.1", "[::1]:1"],
            ["other.invalid", "192.0.2.1", "localhost.invalid", "["],
        ),
        (
            access_for("0.0.0.0", ("grid.invalid",), None, "t"),
            ["192.0.2.1:8050", "GRID.invalid:443"],
            ["a.grid.invalid"],
        ),
    ],
)
def test_only_its_own_names_are_answered(access, welcome, refused):
    client = client_of(access)
    for host in welcome + refused:
        status = client.get(
            "/api/health", environ_overrides={"HTTP_HOST": host}, headers={"Authorization": "Bearer t"}
        ).status_code
        assert status == (200 if host in welcome else 400), host


def test_pages_of_other_sites_are_refused():
    client, run = (
        client_of(access_for("127.0.0.1", ("grid.invalid",), None, "t"), jobs=0),
        {"scenario": "ring-bus", "years": 1},
    )
    token = {"Authorization": "Bearer t"}
    for origin in ("http://other.invalid", "http://localhost:9", "https://grid.invalid:9", "null", ""):
        for path in ("/api/runs", "/_dash-update-component"):
            assert client.post(path, json=run, headers={"Origin": origin} | token).status_code == 403, origin
    assert gridclock.runs() == {"runs": []}
    for origin in ("http://localhost", "https://grid.invalid"):
        assert client.post("/api/runs", json=run, headers={"Origin": origin} | token).status_code == 202


def test_the_dashboards_button_and_uploads_are_capped_too():
    client = client_of(Access(), jobs=0, queued=1, years=50, upload_bytes=1000)
    [callback] = [
        callback for callback in client.get("/_dash-dependencies").json if '{"simulate":' in callback["inputs"][0]["id"]
    ]

    def press(years):
        option = {"option": "years"}
        request = {
            "output": callback["output"],
            "outputs": [],
            "inputs": [[{"id": {"simulate": "ring-bus"}, "property": "n_clicks", "value": 1}]],
            "state": [
                [{"id": option, "property": "id", "value": option}],
                [{"id": option, "property": "value", "value": years}],
            ],
            "changedPropIds": ['{"simulate":"ring-bus"}.n_clicks'],
        }
        return client.post("/_dash-update-component", json=request).text

    assert "at most 50 are allowed" in press("51")
    assert "run=1" in press("50")
    assert "queue is full" in press("49")
    assert "uploads of at most" in press("5" * 1_100_000)
