"""Fixtures: `server` is the app's address; `page` is a new visitor's tab, still blank."""

import functools
import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.servers import SURVBAND, running

PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)

# The shell is Chromium without its windows and toolbars, and takes much less time.
PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser"]
FLAGS = [
    # Without a graphics card, Chromium would spend most of its time imitating one.
    "--disable-gpu",
    # A profile's tabs share a process, and with it the front end's compiled scripts.
    "--process-per-site",
    # No other machine can be reached. Playwright's routes could do this, but turn the cache off.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
FORGET_EARLIER_TABS = """
if (location.protocol === "http:" && !sessionStorage.begun) {
    localStorage.clear();
    sessionStorage.begun = true;
}"""


@pytest.fixture(scope="session")
def chromium_path():
    path = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if path is None:
        reason = "Browser tests need Chromium (Debian: apt-get install chromium-headless-shell)."
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return path


# Playwright runs an event loop while it is open, so it must not outlive this folder's tests.
@pytest.fixture(scope="package")
def browser(chromium_path):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path, args=FLAGS)


@pytest.fixture(scope="package")
def server(chromium_path):
    with running(SURVBAND) as address:
        yield address


@pytest.fixture(scope="package")
def profile(browser, server):
    """The browser profile of a test's first visitor, its second and so on.

    Later tests use them again, because fetching and compiling the front end takes longer than
    most tests. Only the caches carry over: a new tab is a new visit.
    """

    @functools.cache
    def of_visitor(number):
        context = browser.new_context(reduced_motion="reduce")
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(FORGET_EARLIER_TABS)
        # This tab keeps the shared process alive between tests.
        context.new_page().goto(f"{server}/_stcore/health")
        return context

    return of_visitor


@pytest.fixture
def new_page(profile):
    """Opens a tab for another visitor. A request to any other machine is stopped, and fails."""
    contexts, outside = [], []

    def note(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            outside.append(request.url)

    def open_tab(width=1400, height=1000):
        context = profile(len(contexts))
        context.on("request", note)
        contexts.append(context)
        tab = context.new_page()
        tab.set_viewport_size({"width": width, "height": height})
        return tab

    yield open_tab
    for context in contexts:
        for tab in context.pages[1:]:
            tab.close()
        context.remove_listener("request", note)
        context.clear_cookies()
        context.set_offline(False)
    assert outside == []


@pytest.fixture
def page(new_page):
    return new_page()
