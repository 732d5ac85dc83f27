"""The system's Chromium, driven by Playwright."""

import os
import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from support.processes import wait_for

SIZE = {"width": 1366, "height": 768}
PATIENCE_MS = 60_000
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # not even a look-up leaves the machine
]


def find_chromium():
    return os.environ.get("BBCI_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    """A page of the size of a small laptop's screen."""
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        try:
            page = browser.new_page(viewport=SIZE)
            page.set_default_timeout(PATIENCE_MS)
            yield page
        finally:
            browser.close()


def printed_address(process):
    """Of the console that a process of `Commands.start` serves."""

    def address():
        assert process.poll() is None, process.log.read_text(errors="replace")
        return re.search(r"http://\S+", process.log.read_text(errors="replace"))

    return wait_for(address, 90)[0]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, name):
    return page.get_by_label(name, exact=True)


def enter(page, name, text):
    field(page, name).fill(text)
    field(page, name).press("Enter")


def is_wholly_visible(locator):
    """Whether its text lies inside the window, uncut and uncovered."""
    return locator.evaluate(
        """element => {
            const box = element.getBoundingClientRect();
            const shown = document.elementFromPoint(box.left + 2, box.bottom - 2);
            const fits = element.scrollWidth <= element.clientWidth && box.right <= innerWidth;
            return fits && box.top >= 0 && element.contains(shown);
        }"""
    )
