import os
import shutil
from contextlib import contextmanager
from functools import partial

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.client import MOC_KEY, START
from tests.support.venues import Served, eventually

PATIENCE_MS = 30_000
OFFLINE = [
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs it holds the thread's event loop, which other tests must not meet."""
    names = (
        [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else ["chromium", "chromium-browser", "google-chrome"]
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("The console's tests need Chromium: put it on PATH, or set CHROMIUM to its path.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=OFFLINE) as running:
        yield running


@pytest.fixture(scope="module")
def demo(browser, cluster, tmp_path_factory):
    """The demo market on the manual clock, so that nothing moves unless a test moves it."""
    options = ("--demo", "--clock", "manual", "--start-at", START, "--data-dir", tmp_path_factory.mktemp("demo"))
    with cluster.database() as conninfo, Served("--database-url", conninfo, *options) as server:
        eventually(lambda: "curl " in server.output, seconds=40)
        yield server


@pytest.fixture(scope="module")
def exchange(browser, cluster):
    """An empty exchange on the manual clock."""
    with (
        cluster.database() as conninfo,
        Served("--database-url", conninfo, "--clock", "manual", "--start-at", START) as server,
    ):
        server.conninfo = conninfo
        yield server


@contextmanager
def opened(browser, server, hash="", key=MOC_KEY, failed_requests=False):
    """Opens the console, signed in unless `key` is None. Any error in the browser fails the test."""
    errors, urls = [], []
    with browser.new_context(viewport={"width": 1440, "height": 860}, timezone_id="Asia/Tokyo") as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("request", lambda request: urls.append(request.url))
        page.goto(f"{server.url}/{hash}")
        if key:
            page.get_by_label("MOC key").fill(key)
            page.keyboard.press("Enter")
            expect(page.get_by_role("banner")).to_contain_text("Live")
        yield page
    assert [each for each in errors if not (failed_requests and each.startswith("Failed to load resource"))] == []
    assert [url for url in urls if not url.startswith(server.url) or (key or MOC_KEY) in url] == []


@pytest.fixture
def visit(browser):
    return partial(opened, browser)
