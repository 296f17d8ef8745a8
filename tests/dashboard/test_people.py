"""Accounts: who gets in, who may change what, and whose drafts and runs are whose."""

import io
import re
from datetime import timedelta
from unittest import mock

import pytest
from playwright.sync_api import expect
from werkzeug.security import generate_password_hash
from werkzeug.test import Client

import gridclock
from dashboard import server
from dashboard.access import Access, access_for
from dashboard.api.operations import OPERATIONS
from dashboard.app import create_app
from dashboard.library import Library
from store.database import Database
from store.drafts import add_draft, last_unsaved
from store.limits import Limits
from store.people import accounts, credentials
from store.people.person import Person, acting_as
from tests.commands import command
from tests.dashboard.browsing import answered, cell, follow, press, settle, type_in
from tests.networks import one_line
from tests.store.conftest import database_url, postgres  # noqa: F401
from tests.stored import execute, only_on

PASSWORD = "ação à prova"
RUN = {"scenario": "ring-bus", "years": 1}


@pytest.fixture(autouse=True)
def team(database_url, monkeypatch):  # noqa: F811
    monkeypatch.setattr(
        accounts, "generate_password_hash", lambda text: generate_password_hash(text, "pbkdf2:sha256:9")
    )
    for name, role in (("Ana", "editor"), ("Bruno", "editor"), ("Carla", "viewer"), ("Davi", "administrator")):
        gridclock.users("add", name, role=role, password=PASSWORD)


def site_for(access=None):
    return server.application(Library(Database(limits=Limits(jobs=0))), access or Access())


def signed_in(site, name, password=PASSWORD, status=303):
    client = Client(site)
    assert client.post("/sign-in", data={"name": name, "password": password}).status_code == status
    return client


def routes():
    rules = create_app(Library(Database())).server.url_map.iter_rules()
    found = {(method, rule.rule) for rule in rules for method in rule.methods} | {
        ("GET", "/api/openapi.json"),
        ("GET", "/account"),
    }
    return sorted(found | {(operation.method, re.sub("{.*?}", "1", operation.path)) for operation in OPERATIONS})


@pytest.mark.parametrize("behind_proxy", [False, True])
def test_a_stranger_reaches_no_route_and_no_callback(behind_proxy):
    access = access_for("127.0.0.1", ["grid.invalid"] * behind_proxy, None, None, accounts=True)
    site = site_for(access)
    headers = (
        {"Host": "grid.invalid", "X-Forwarded-For": "127.0.0.1", "X-Forwarded-Proto": "https"} if behind_proxy else {}
    )
    callbacks = signed_in(site, "Ana").get("/_dash-dependencies").json
    assert len(callbacks) > 40
    for more in ({}, {"Authorization": "Bearer gck_guess"}, {"Cookie": "gridclock-sign-in=guess"}):
        stranger = Client(site, use_cookies=False)
        for method, path in routes():
            response = stranger.open(path, method=method, headers=headers | more)
            assert response.status_code == 401 or response.location.startswith("/sign-in?next="), path
    for callback in callbacks:
        assert stranger.post("/_dash-update-component", json=callback, headers=headers).status_code == 401
    for name in ("Ana", "Bruno", "Carla", "Davi"):
        gridclock.users("remove", name)
    assert stranger.get("/api/runs", headers=headers).status_code == 401


def test_only_the_maker_or_an_administrator_deletes():
    site = site_for()
    ana, bruno, carla, davi = (signed_in(site, name) for name in ("ana", "Bruno", "Carla", "Davi"))
    for client in (ana, ana):
        assert client.post("/api/runs", json=RUN).json["made_by"] == "Ana"
    study = ana.post("/api/studies", json={"study": "analyze", "scenario": "ring-bus"}).json
    saved = ana.post("/api/scenarios", json=one_line()).json["id"]
    for other in (bruno, carla):
        for method, path in (
            ("DELETE", "runs/1"),
            ("POST", "runs/1/cancel"),
            ("DELETE", f"studies/{study['id']}"),
            ("DELETE", f"scenarios/{saved}"),
        ):
            assert other.open(f"/api/{path}", method=method).status_code in (403, 405), path
        assert len(other.get("/api/runs").json["runs"]) == 2
    assert "Only 'Ana'" in bruno.delete("/api/runs/1").json["error"]
    assert (ana.delete("/api/runs/1").status_code < 300, davi.delete("/api/runs/2").status_code < 300) == (True, True)
    assert gridclock.runs() == {"runs": []}


def test_a_viewer_changes_nothing():
    gridclock.simulate("ring-bus", years=1)
    carla, before = signed_in(site_for(), "Carla"), gridclock.runs()
    bodies = {
        "/api/runs": RUN,
        "/api/runs/1/extend": {"years": 1},
        "/api/scenarios": one_line(),
        "/api/studies": {"study": "analyze", "scenario": "ring-bus"},
    }
    for path, body in bodies.items():
        assert carla.post(path, json=body).status_code == 403, path
    assert carla.get("/api/runs/1").status_code == 200
    assert (gridclock.runs(), gridclock.studies()) == (before, {"studies": []})


@only_on("sqlite")
def test_passwords_and_tokens_are_kept_only_as_hashes_and_can_be_ended():
    site, token = site_for(), command("users", "token", "ana").stdout.strip()
    ana, script = signed_in(site, "Ana"), {"Authorization": f"Bearer {token}"}
    stored = repr(execute("SELECT * FROM users") + execute("SELECT * FROM credentials"))
    assert [secret for secret in (PASSWORD, token, ana.get_cookie("gridclock-sign-in").value) if secret in stored] == []
    assert Client(site).post("/api/runs", json=RUN, headers=script).json["made_by"] == "Ana"
    with mock.patch("sys.stdin", io.StringIO("another password\n")):
        command("users", "password", "Ana")
    assert ana.get("/api/runs").status_code == 401
    signed_in(site, "Ana", "another password")
    gridclock.users("role", "Ana", role="viewer")
    assert Client(site).post("/api/runs", json=RUN, headers=script).status_code == 403
    gridclock.users("revoke", "Ana")
    assert Client(site).get("/api/runs", headers=script).status_code == 401


@pytest.mark.parametrize("name", ["Ana", "nobody", "a\0b"])
def test_attempts_are_limited(name, monkeypatch):
    site = site_for()
    monkeypatch.setattr(credentials, "_hash_of_nobody", lambda: generate_password_hash("-", "pbkdf2:sha256:9"))
    for _ in range(5):
        signed_in(site, name, "a guess", 403)
    signed_in(site, name.upper(), PASSWORD, 429)
    signed_in(site, "Bruno")
    monkeypatch.setattr(credentials, "now", lambda: accounts.now() + timedelta(minutes=16))
    signed_in(site, name, PASSWORD, 303 if name == "Ana" else 403)


@only_on("sqlite")
def test_the_shared_secret_still_works_and_cannot_be_guessed_at_length():
    site = site_for(access_for("0.0.0.0", (), "shared", "for scripts"))
    assert Client(site).get("/", auth=("anyone", "shared")).status_code == 200
    assert signed_in(site, "", "shared").get("/api/runs").status_code == 200
    answers = [
        Client(site).get("/api/runs", headers={"Authorization": f"Bearer {n // 2}"}).status_code for n in range(22)
    ]
    assert answers == [401] * 19 + [429] * 3


@only_on("sqlite")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "Eva", "password": " " * 12}, "not counting spaces"),
        ({"name": "ANA", "password": PASSWORD}, "already an account"),
        ({"name": "browser:1", "password": PASSWORD}, "cannot be a name"),
        ({"name": "Eva", "password": PASSWORD, "role": "boss"}, "must be viewer, editor or administrator"),
        ({"name": "Eva"}, "needs password"),
    ],
)
def test_bad_accounts_are_refused(options, message):
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.users("add", **options)
    assert len(gridclock.users()["users"]) == 4


@only_on("sqlite")
def test_signing_in_leads_back_only_to_this_server():
    client = Client(site_for())
    for wanted, place in (
        ("/risk?run=1", "/risk?run=1"),
        ("//other.invalid", "/"),
        ("/\\other.invalid", "/"),
        ("https://other.invalid", "/"),
    ):
        response = client.post("/sign-in", query_string={"next": wanted}, data={"name": "Ana", "password": PASSWORD})
        assert response.location == place
    assert "<b>" not in Client(site_for()).post("/sign-in", data={"name": "<b>", "password": "-"}).text


def test_drafts_and_the_last_run_belong_to_a_person():
    database, people = Database(), [Person("Ana", "editor"), Person("Bruno", "editor"), Person("Carla", "viewer")]
    drafts = []
    for person, years in zip(people, (20, 3), strict=False):
        with acting_as(person):
            drafts.append(add_draft(database, "ring-bus", {}))
            gridclock.simulate("ring-bus", years=years, workers=1)
    for person, draft, years in zip(people, (*drafts, None), (20, 3, 20), strict=True):
        with acting_as(person):
            assert (last_unsaved(database, "ring-bus"), Library(database).latest_run("ring-bus").years) == (
                draft,
                years,
            )


@only_on("sqlite")
def test_in_a_browser_an_expired_sign_in_says_so(page, address):
    def sign_in():
        page.get_by_label("User name").fill("Ana")
        page.get_by_label("Password").fill(PASSWORD)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        settle(page)

    page.goto(f"{address}/runs")
    sign_in()
    assert page.url == f"{address}/runs"
    execute("UPDATE credentials SET expires = '2000-01-01 00:00:00'")
    follow(page, "gridclock")
    expect(page.get_by_text("Your sign-in has expired, so the last action")).to_be_visible()
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("Your sign-in has expired")
    sign_in()
    page.goto(f"{address}/edit?case=ring-bus&table=loads")
    settle(page)
    execute("UPDATE credentials SET expires = '2000-01-01 00:00:00'")
    type_in(page, cell(page, 0, "id"), "Typed while signed out")
    expect(page.get_by_text("Your sign-in has expired, so the last action")).to_be_visible()
    page.request.post(f"{address}/sign-in", form={"name": "Ana", "password": PASSWORD})
    answered(page)
    expect(cell(page, 0, "id")).to_have_text("Typed while signed out")
    follow(page, "Ana")
    press(page, "Create a token")
    expect(page.locator("code")).to_contain_text("gck_")
    press(page, "Sign out")
    expect(page.get_by_role("alert")).to_have_text("You have signed out.")
    page.problems[:] = [problem for problem in page.problems if "401" not in problem]
