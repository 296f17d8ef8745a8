import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboard.browsing import served

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("GRIDCLOCK_REQUIRE_BROWSER") else pytest.skip)(
            "There is no Chromium on PATH for the browser tests."
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser, request):
    """An indirect parameter sets the browser's language."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, locale=getattr(request, "param", "en-US"))
    context.set_default_timeout(90_000)
    expect.set_options(timeout=90_000)
    yield context.new_page()
    context.close()


@pytest.fixture
def address(page):
    with served(page) as found:
        yield found
