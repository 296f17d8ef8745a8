import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from waitress.server import create_server

from tests.dashboard.browsing import Site

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE_MS = 90_000


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """One for all tests, so that Chromium fetches and compiles Plotly and the grid once, as a user's browser does."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("GRIDCLOCK_REQUIRE_BROWSER") else pytest.skip)(
            "There is no Chromium on PATH for the browser tests."
        )
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("chromium"), executable_path=path, args=QUIET, reduced_motion="reduce"
        )
        context.set_default_timeout(PATIENCE_MS)
        yield context
        context.close()


@pytest.fixture
def page(profile, request):
    """An indirect parameter sets the browser's language. Any error in its console fails the test."""
    before, problems, page = profile.pages, [], profile.new_page()
    page.set_viewport_size({"width": 1280, "height": 720})
    page.set_extra_http_headers({"Accept-Language": getattr(request, "param", "en-US")})
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error.stack or str(error)))
    page.problems = problems
    yield page
    for opened in set(profile.pages) - set(before):
        opened.close()
    profile.clear_cookies()
    profile.clear_permissions()
    assert problems == []


@pytest.fixture(scope="session")
def site():
    site = Site()
    server = create_server(site, host="127.0.0.1", port=0, threads=8)
    site.address = f"http://127.0.0.1:{server.effective_port}"
    threading.Thread(target=server.run, daemon=True).start()
    yield site
    # A thread that has used SuperLU and is still there when Python exits spoils the exit status.
    server.task_dispatcher.shutdown()


@pytest.fixture
def address(site, page):
    """It opens on Storm City."""
    with site.serving(page, "storm-city") as found:
        yield found
