"""Fixtures: `server` is the app's address; `page` is a new visitor's tab, still blank."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.servers import SURVBAND, running

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def chromium_path():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        reason = "Browser tests need `chromium` on the PATH (Debian: apt-get install chromium)."
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return path


# Playwright runs an event loop while it is open, so it must not outlive this folder's tests.
@pytest.fixture(scope="package")
def browser(chromium_path):
    with sync_playwright() as playwright:
        # Without a graphics card, Chromium would spend most of its time imitating one.
        yield playwright.chromium.launch(executable_path=chromium_path, args=["--disable-gpu"])


@pytest.fixture(scope="package")
def server(chromium_path):
    with running(SURVBAND) as address:
        yield address


@pytest.fixture
def new_page(browser):
    """Opens a tab for another visitor. A request to any other machine is stopped, and fails."""
    contexts, outside = [], []

    def is_outside(url):
        return url.startswith("http") and urlsplit(url).hostname != "127.0.0.1"

    def stop(route):
        outside.append(route.request.url)
        route.abort()

    def open_tab(width=1400, height=1000):
        context = browser.new_context(viewport={"width": width, "height": height})
        context.set_default_timeout(PATIENCE_MS)
        context.route(is_outside, stop)
        contexts.append(context)
        return context.new_page()

    yield open_tab
    for context in contexts:
        context.close()
    assert outside == []


@pytest.fixture
def page(new_page):
    return new_page()
