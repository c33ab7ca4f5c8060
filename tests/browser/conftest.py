import os
import re
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import serve

PATIENCE_MS = 60_000
OUTAGE = re.compile("ERR_CONNECTION|ERR_EMPTY|WebSocket|Client Error|server is not responding")
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# A page lives for seconds, so optimizing its scripts and preloading the browser's own pages cost
# more than they save. The list of features replaces Playwright's, and repeats what keeps it quiet.
THRIFTY_FLAGS = [
    "--js-flags=--no-turbofan --no-maglev --single-threaded-gc --min-semi-space-size=32",
    "--disable-software-rasterizer",
    "--disable-smooth-scrolling",
    "--num-raster-threads=1",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,"
    "SpareRendererForSitePerProcess,DialMediaRouteProvider,GlobalMediaControls,HttpsUpgrades,"
    "MediaRouter,OptimizationHints,PaintHolding,Translate",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("FLOODCORE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("FLOODCORE_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is neither on PATH nor named by FLOODCORE_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=path, args=QUIET_FLAGS + THRIFTY_FLAGS
        )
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
        context.set_default_timeout(PATIENCE_MS)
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
