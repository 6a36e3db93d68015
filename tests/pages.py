"""A site that is served from a thread, for a test's browser or HTTP client."""

import json
import re
import socket
import threading
import time
from contextlib import contextmanager
from html import unescape

import httpx
import uvicorn

from archive.serving import build_datasette

SECRET = "open-sesame"


@contextmanager
def served(site):
    """Gives the site's URL, with no slash at the end."""
    server = uvicorn.Server(uvicorn.Config(build_datasette(site).app(), log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            while not server.started and thread.is_alive():
                time.sleep(0.01)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def client(url, secret=SECRET):
    headers = {"authorization": f"Bearer {secret}"} if secret else {}
    return httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=120)


def settle(page):
    """Wait until the page has done all that it was asked to."""
    page.wait_for_selector("body[aria-busy=false]", timeout=120_000)


def screen_position(page, x_px, y_px):
    """Where a pixel of the viewer's picture is in the browser's window."""
    script = """(canvas, point) => {
        const at = canvas.viewer.toScreen(point), box = canvas.getBoundingClientRect();
        return [box.left + canvas.clientLeft + at.x, box.top + canvas.clientTop + at.y];
    }"""
    canvas = page.locator("canvas.viewer")
    canvas.scroll_into_view_if_needed()
    return canvas.evaluate(script, {"x": float(x_px), "y": float(y_px)})


def click_pixel(page, x_px, y_px, **options):
    page.mouse.click(*screen_position(page, x_px, y_px), **options)
    settle(page)


WIDTHS = {"desktop": 1400, "phone": 390}


def visit(page, url, width="desktop"):
    """Open a page and let it draw. It must fit the width of the screen."""
    page.set_viewport_size({"width": WIDTHS[width], "height": 900})
    assert page.goto(url).status == 200
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS[width]


def figures(html):
    """The plots of a page, by their titles."""
    found = re.findall(r'aria-label="([^"]*)"><script type="application/json">(.*?)</script>', html)
    return {unescape(title): json.loads(text) for title, text in found}
