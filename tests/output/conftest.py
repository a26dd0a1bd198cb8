import os

import pytest
from browsers import launch


@pytest.fixture(scope="module")
def browser():
    """Chromium, or Firefox in `make test-firefox`. Its `new_page()` gives a page of Playwright's."""
    if os.name == "nt":
        pytest.skip("the pages are tested in the browsers of Linux")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield launch(driver)
