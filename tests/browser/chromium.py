"""Finding and starting the browser."""

import os
import shutil

from playwright.sync_api import expect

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


def find_chromium():
    names = [os.environ.get("FLOODCORE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def launch(playwright, path, patience_s):
    expect.set_options(timeout=1000 * patience_s)
    return playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS + THRIFTY_FLAGS)
