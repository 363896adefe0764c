"""Fixtures that open pages in a real browser. A conftest.py imports `browser` and `open_page`."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def watched_page(browser, path, width=1280):
    """The page at `path`, drawn. On leaving, there must have been no error, dialog or network request."""
    page = browser.new_page(viewport={"width": width, "height": 900})
    page.set_default_timeout(60_000)
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    own = (path.as_uri(), "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    try:
        page.goto(path.as_uri())
        page.evaluate("Promise.all([figuresDrawn, window.reportDrawn]).then(() => {})")
        yield page
    finally:
        page.close()
    assert faults == []


# Playwright runs an event loop while it is open, so it must not outlive the module that uses it.
@pytest.fixture(scope="module")
def browser():
    path = find_browser()
    if path is None:
        stop = pytest.fail if os.environ.get("CI", "").lower() in ("true", "1") else pytest.skip
        stop("no Chromium on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=OFFLINE_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, tmp_path):
    """`with open_page(html) as page:` is `watched_page` for a page's text."""

    def open_text(text, width=1280):
        path = tmp_path / "page.html"
        path.write_text(text, encoding="utf-8")
        return watched_page(browser, path, width)

    return open_text
