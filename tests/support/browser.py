"""Real Chromium and Firefox, driven by Playwright, and the steps that tests of the page share."""

from contextlib import closing, contextmanager
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.service import fetch
from tests.support.tools import tool

TOKEN = "s3cret"
LAPTOP, PHONE = {"width": 1366, "height": 650}, {"width": 320, "height": 640}
BROWSERS = ["chromium", pytest.param("firefox", marks=pytest.mark.slow)]

_QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--disable-component-update",
    "--disable-background-networking",
]
_QUIET_FIREFOX = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}

expect.set_options(timeout=30_000)


@contextmanager
def launched(name):
    """Launch the named browser.

    If it is not installed, the test is skipped, or fails if DYNCOLOR_REQUIRE_TOOLS is set.
    """
    path = tool(name, "chromium-browser" if name == "chromium" else "firefox-esr")
    with sync_playwright() as playwright:
        if name == "chromium":
            browser = playwright.chromium.launch(executable_path=path, args=_QUIET_CHROMIUM)
        else:
            browser = playwright.firefox.launch(
                channel="moz-firefox", executable_path=path, firefox_user_prefs=_QUIET_FIREFOX
            )
        with closing(browser):
            yield browser


@contextmanager
def watched_page(browser, url):
    """Open a page that fails the test on a script error or a request to another host.

    A console message, such as a violation of the content security policy, fails the test too,
    unless it only reports a failed load.
    """
    faults = []
    with closing(browser.new_page(base_url=url, viewport=LAPTOP)) as page:
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Failed to load" in line.text or faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(url) or faults.append(sent.url))
        yield page
    assert faults == []


def visit(page, token=TOKEN, **choice):
    page.goto(f"/#{urlencode(choice)}")
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Unlock").click()


def search(page, text):
    # Finding the field by its label would be slow among thousands of names.
    field = page.locator("#vertex")
    field.fill(text)
    field.press("Enter")


def vertex(page, name):
    return page.locator(f'.vertex[data-id="{name}"]')


def vertex_positions(page):
    """The center of each vertex that is drawn on the page, by vertex id."""
    return page.evaluate("""() => Object.fromEntries(
        [...document.querySelectorAll(".vertex")].map((vertex) => {
            const { e, f } = vertex.getCTM();
            return [vertex.dataset.id, [e, f]];
        }))""")


def edge_count(page, kind="steady"):
    return (page.locator(f".edges.{kind}").get_attribute("d") or "").count("M")


def graph_elsewhere(worker):
    """Find a graph id whose home belongs to a worker other than this one."""
    headers = {"Authorization": f"Bearer {TOKEN}", "Dyncolor-Hop": "1"}
    ids = (f"graph-{number}" for number in range(99))
    return next(id for id in ids if fetch(worker.url, f"/graphs/{id}", headers).status == 503)
