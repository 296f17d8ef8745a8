"""Several workers, and the server under load."""

import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import gridclock
from benchmarks.measuring import Figure, command, seconds

Request = tuple[str, str, bytes | None]
_PAGES = ("", "validation", "timeline", "risk", "weak-points", "planning", "runs")
_BROWSERS = 10
_READING_SECONDS = (2.0, 6.0)
"""How long each user looks at a page before opening the next."""
_LOAD_SECONDS = 60


def workers(_: Path) -> Iterator[Figure]:
    """Whole commands, so starting the workers counts against them."""
    for case, years in (("rbts-bus2", 2_000_000), ("storm-city", 10_000)):
        one, two = (command("simulate", case, "--years", years, "--workers", count)[0] for count in (1, 2))
        yield Figure(f"{case}, {years:,} years: speed of two workers over one", one / two, least=1.7)
    # Two cores may share their circuits, or a host, and so give less than twice the work of one.
    loop = [sys.executable, "-c", "for number in range(60_000_000): pass"]
    with ThreadPoolExecutor(2) as threads:
        alone, together = (seconds(lambda n=n: list(threads.map(subprocess.run, [loop] * n))) for n in (1, 2))
    yield Figure("the same for two bare loops: the most that this machine gives", 2 * alone / together)


def pages(_: Path) -> Iterator[Figure]:
    """A page's time is that of all the requests that Chromium makes to show it, one after another."""
    run = gridclock.simulate("rbts-bus2", years=20_000)["run"]
    with _server() as address:
        recorded = _record(address, [f"/{page}?run={run}" for page in _PAGES])
        idle = {
            page: statistics.median(_time(address, requests) for _ in range(9)) for page, requests in recorded.items()
        }
        for case in ("rbts-bus2", "storm-city"):
            _send(address, [("POST", "/api/runs", json.dumps({"scenario": case, "years": 10**7}).encode())])
        started = time.monotonic()
        while not all(run["years"] for run in gridclock.runs()["runs"][-2:]) and time.monotonic() < started + 120:
            time.sleep(1)
        before = gridclock.runs()["runs"][-2:]
        with ThreadPoolExecutor(_BROWSERS) as browsers:
            visits = [
                visit
                for visited in browsers.map(lambda seed: _browse(address, recorded, seed), range(_BROWSERS))
                for visit in visited
            ]
        after = gridclock.runs()["runs"][-2:]
        if after == before or any(run_now["status"] != "running" for run_now in after):
            raise RuntimeError("The two runs did not go on under load.")
    slowest = max(statistics.median(took for opened, took in visits if opened == page) / idle[page] for page in idle)
    ratios = sorted(took / idle[page] for page, took in visits)
    yield Figure("a page when idle: milliseconds, median of the pages", statistics.median(idle.values()) * 1000)
    yield Figure("ten browsers and two runs: page time over idle, median", statistics.median(ratios), 3)
    yield Figure("the same for the page that suffers most", slowest, 3)
    yield Figure("the same, 90th percentile of all visits", ratios[len(ratios) * 9 // 10])


@contextmanager
def _server() -> Iterator[str]:
    serve = [sys.executable, "-m", "gridclock", "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.findall(r"http://([\d.:]+)", process.stdout.readline())[0]
        finally:
            process.terminate()


def _record(address: str, paths: list[str]) -> dict[str, list[Request]]:
    """Scripts and styles are left out, since a browser keeps them."""
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
    recorded: dict[str, list[Request]] = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        for path in paths:
            page, seen = browser.new_page(), []
            page.on("request", lambda request, seen=seen: seen.append(request))
            page.goto(f"http://{address}{path}", timeout=120_000)
            page.wait_for_selector("h1", timeout=120_000)
            count = 0
            while count < (count := len(seen)):
                page.wait_for_timeout(2000)
            recorded[path] = [
                (request.method, request.url.partition(address)[2], request.post_data_buffer)
                for request in seen
                if request.resource_type in ("document", "fetch", "xhr")
            ]
            page.close()
    return recorded


def _browse(address: str, recorded: dict[str, list[Request]], seed: int) -> list[tuple[str, float]]:
    chance, end, visits = random.Random(seed), time.monotonic() + _LOAD_SECONDS, []
    order = chance.sample(list(recorded), len(recorded))
    while time.monotonic() < end:
        time.sleep(chance.uniform(*_READING_SECONDS))
        page = order[len(visits) % len(order)]
        visits.append((page, _time(address, recorded[page])))
    return visits


def _time(address: str, requests: list[Request]) -> float:
    return seconds(lambda: _send(address, requests))


def _send(address: str, requests: list[Request]) -> None:
    with closing(HTTPConnection(address, timeout=120)) as connection:
        for method, path, body in requests:
            connection.request(method, path, body, {"Content-Type": "application/json"})
            response = connection.getresponse()
            if b"Something went wrong in gridclock" in response.read() or response.status >= 300:
                raise RuntimeError(f"{method} {path} failed with {response.status}.")


BENCHMARKS = (workers, pages)
