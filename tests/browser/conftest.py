"""Fixtures: `server` is the app's address; `page` is a new visitor's tab, still blank.

Opening a page costs seconds and each click nearly one, so a test here is one visit with several
steps, and only for what needs a browser. The rest is in tests/app/web.

A click returns before the server has heard of it, and `settle` may then find the last run
finished. So after each action, first wait for something that only the server's answer brings.
Wait with `see` or `wait_for`: `expect` describes the whole page each time that it finds nothing.
"""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.servers import SURVBAND, running

# The longest wait takes a few seconds on an idle machine.
PATIENCE_MS = 300_000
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
# Whatever moves while a test waits is drawn sixty times a second.
KEEP_STILL = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`
        *, ::before, ::after { animation: none !important; transition: none !important }
        input { caret-color: transparent !important }
        [data-testid=stStatusWidget] { display: none !important }`);
    document.adoptedStyleSheets = [sheet];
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
    # A fit that is meant to be interrupted would otherwise take every core until it is.
    with running(SURVBAND, env=os.environ | {"LOKY_MAX_CPU_COUNT": "1"}) as address:
        yield address


@pytest.fixture(scope="package")
def profile(browser, server):
    """All tests use one, because fetching and compiling the front end takes longer than most.

    A new tab is a new visit, though it has the cookies of the test's other tabs.
    """
    context = browser.new_context(reduced_motion="reduce")
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(FORGET_EARLIER_TABS)
    context.add_init_script(KEEP_STILL)
    # This tab keeps the shared process alive between tests.
    context.new_page().goto(f"{server}/_stcore/health")
    return context


@pytest.fixture
def new_page(profile):
    """Opens a tab for another visitor. A request to any other machine is stopped, and fails."""
    outside = []

    def note(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            outside.append(request.url)

    def open_tab(width=1400, height=1000):
        tab = profile.new_page()
        tab.set_viewport_size({"width": width, "height": height})
        return tab

    profile.on("request", note)
    yield open_tab
    for tab in profile.pages[1:]:
        tab.close()
    profile.remove_listener("request", note)
    profile.clear_cookies()
    assert outside == []


@pytest.fixture
def page(new_page):
    return new_page()
