"""A real browser. Name this module's fixtures in an import, or list it in `pytest_plugins`."""

import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    # The address bar's pop-ups cost 2 s of CPU. This replaces Playwright's list, hence the rest.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,LensOverlay,MediaRouter,"
    "OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch,PaintHolding,HttpsUpgrades",
    # Playwright's own way to refuse requests turns the cache off, and plotly.js is large.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture
def page():
    """A Chromium page. The test fails on a console error or a request that leaves this machine."""
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not on the PATH")
    faults = []

    def only_loopback(request):
        if not request.url.removeprefix("blob:").startswith(("http://127.0.0.1:", "data:")):
            faults.append(f"request to {request.url}")

    def note_error(message):
        # Chromium also logs each refusal, which some tests ask for. None asks for a 404 or 500.
        refused = re.search(r"status of 40[013]", message.text)
        if message.type == "error" and not refused:
            faults.append(f"console: {message.text} at {message.location['url']}")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        opened = browser.new_page(viewport={"width": 1400, "height": 900})
        opened.on("request", only_loopback)
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("console", note_error)
        yield opened
        browser.close()
    assert faults == []
