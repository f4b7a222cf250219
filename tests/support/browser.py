"""Debian's Chromium, driven by Playwright, with every error in a page's console counted as a failure."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import missing

PATIENCE_MS = 40_000
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_LOOPBACK_ONLY = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        missing("Chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_QUIET, *_LOOPBACK_ONLY], timeout=PATIENCE_MS)
        yield browser
        browser.close()


@contextmanager
def visit(browser, url, allowed=(), **settings):
    """A page at `url`. `allowed` lists words of the console errors that the test provokes on purpose."""
    with browser.new_context(**{"viewport": {"width": 1280, "height": 900}} | settings) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, faults = context.new_page(), []
        home = (url.partition("#")[0], "data:", "blob:")
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(home) or faults.append(f"loaded {request.url}"))
        page.goto(url)
        yield page
        assert [fault for fault in faults if not any(words in fault for words in allowed)] == []
