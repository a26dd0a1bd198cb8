"""How soon the map page shows its first layer, and then a place's values."""

import shutil
import time
from pathlib import Path

from playwright.sync_api import sync_playwright


def seconds_to_open(path: Path) -> str:
    """In a browser that has not seen the page before."""
    if not (chromium := shutil.which("chromium")):
        return "Chromium is not on the PATH"
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1920, "height": 1080}, offline=True)
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#map[data-shown]")
        drawn = time.perf_counter()
        page.mouse.click(1150, 520)
        page.wait_for_selector("#place article")
        read = time.perf_counter()
    return f"drawn in {drawn - start:.1f} s; a click reads every layer in {read - drawn:.1f} s"
