"""A real server, with a password, that is killed and started again."""

import json
import os
import re
import subprocess
from contextlib import closing
from http.client import HTTPConnection

import psutil
from playwright.sync_api import expect

import gridclock
from store.database import Database
from store.runs import read_run
from tests.serving import server
from tests.stored import COMMAND, ENDLESS, gone, wait_for

SERVE = [*COMMAND, "serve", "--jobs", "1", "--workers", "1", "--max-upload-mb", "1"]


def ask(address, method, path, body=None, **headers):
    with closing(HTTPConnection(address.removeprefix("http://"))) as connection:
        headers = {"Authorization": "Bearer sesame", "Content-Type": "application/json"} | headers
        connection.request(method, path, body and json.dumps(body), headers)
        return connection.getresponse().status


def test_the_queue_outlives_a_killed_server_and_a_browser_signs_in_to_extend_a_run(profile):
    environment, database = os.environ | {"GRIDCLOCK_PASSWORD": "sesame"}, Database()
    first = psutil.Popen([*SERVE, "--port", "0"], stdout=subprocess.PIPE, text=True, env=environment)
    try:
        address = re.search(r"http://[\d.:]+", first.stdout.readline())[0]
        assert ask(address, "GET", "/api/health", Authorization="") == 401
        assert ask(address, "POST", "/api/scenarios", **{"Content-Length": "3000000"}) == 413
        for years in (ENDLESS, 30):
            assert ask(address, "POST", "/api/runs", {"scenario": "ring-bus", "years": years}) == 202
        done = wait_for(lambda: read_run(database, 1).years)
        jobs = first.children()
    finally:
        first.kill()
        first.communicate()
    assert [run["status"] for run in gridclock.runs()["runs"]] == ["interrupted", "queued"]
    wait_for(lambda: all(map(gone, jobs)))
    assert read_run(database, 1).years >= done

    signed_in = profile.browser.new_context(http_credentials={"username": "ana", "password": "sesame"})
    with server(*SERVE, env=environment) as address, closing(signed_in):
        page = signed_in.new_page()
        page.set_default_timeout(90_000)
        page.goto(f"{address}/runs")
        page.get_by_role("button", name="Extend", exact=True).click()
        expect(page.locator(".runs tr", has_text="interrupted")).to_contain_text("Resume")
        page.get_by_label("Years to add").fill("12")
        page.get_by_role("button", name="Add the years").click()
        page.wait_for_url("**/validation?run=2")
        page.goto("about:blank")
        wait_for(lambda: not read_run(database, 2).active)
    assert gridclock.runs("show", 2)["system"] == gridclock.simulate("ring-bus", years=42)["system"]
