import os
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import find_chromium, launch
from tests.browser.server import serve

PATIENCE_S = int(os.environ.get("FLOODCORE_PATIENCE_S", 60))
OUTAGE = re.compile("ERR_CONNECTION|ERR_EMPTY|WebSocket|Client Error|server is not responding")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if path is None:
        give_up = pytest.fail if os.environ.get("FLOODCORE_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is neither on PATH nor named by FLOODCORE_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = launch(playwright, path, PATIENCE_S)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def address(browser):
    """Of one app that the tests share. Each browser context has a study of its own."""
    with serve("app.py") as found:
        yield found


@pytest.fixture
def new_page(browser):
    """Call it for a page in a fresh context; keywords such as `color_scheme` go to the context.

    The test fails if any page logs an error or asks for something beyond loopback. Loaded at a
    sub-page, Streamlit first looks for its server under that path and logs two 404s; a test that
    does so names the page as `loaded_at`. One that stops its server says `outage`.
    """
    contexts, troubles, probes = [], [], []

    def check_address(url):
        parts = urlsplit(url)
        if parts.scheme not in ("blob", "data", "file") and parts.hostname != "127.0.0.1":
            troubles.append(f"request to {url}")

    def check_message(message, outage):
        if outage and OUTAGE.search(message.text):
            return
        if message.type == "error" and urlsplit(message.location["url"]).path not in probes:
            troubles.append(f"console error: {message.text} ({message.location['url']})")

    def make(loaded_at=None, outage=False, **options):
        if loaded_at:
            probes.extend(f"/{loaded_at}/_stcore/{name}" for name in ("health", "host-config"))
        usual = {"viewport": {"width": 1280, "height": 900}, "reduced_motion": "reduce"}
        context = browser.new_context(**usual | options)
        contexts.append(context)
        context.set_default_timeout(1000 * PATIENCE_S)
        context.on("request", lambda request: check_address(request.url))
        context.on("console", lambda message: check_message(message, outage))
        context.on("weberror", lambda error: troubles.append(f"page error: {error.error}"))
        page = context.new_page()
        page.on("websocket", lambda socket: check_address(socket.url))
        return page

    yield make
    for context in contexts:
        context.close()
    assert troubles == []
