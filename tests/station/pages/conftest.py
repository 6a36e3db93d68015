from inspect import unwrap

import pytest

from tests import browser


@pytest.fixture(scope="module")
def module_page():
    """Starting Chromium costs as much as a test. A console error fails the module's last test."""
    yield from unwrap(browser.page)()


@pytest.fixture
def page(module_page):
    """Name it after the server's fixture, so that it leaves the site before the server stops."""
    size = module_page.viewport_size
    yield module_page
    module_page.goto("about:blank")
    module_page.set_viewport_size(size)
