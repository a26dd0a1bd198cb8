"""Headless Chromium and Firefox as their users have them, driven by Playwright with no network."""

import os
import shutil
from typing import Any

import pytest

_PROGRAMS = {"chromium": ("chromium",), "firefox": ("firefox", "firefox-esr")}
_FIREFOX_PREFERENCES = {
    # Automation would let a page on disk read other files, which a user's Firefox does not.
    "remote.prefs.recommended": False,
    "security.fileuri.strict_origin_policy": True,
    # No background connections.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "dom.push.connection.enabled": False,
    "browser.region.network.url": "",
    "browser.topsites.contile.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    # Scroll bars take no room, as on a phone and in headless Chromium.
    "ui.useOverlayScrollbars": 1,
    # Fewer processes to start for each page.
    "dom.ipc.processPrelaunch.enabled": False,
    "dom.ipc.keepProcessesAlive.file": 1,
}
_EXCHANGE_MEDIA = """(paper) => {
  if (paper === Boolean(window.onPaper)) return;
  window.onPaper = paper;
  const other = { screen: "print", print: "screen" };
  for (const { media } of [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules])) {
    if (media) media.mediaText = media.mediaText.replace(/screen|print/g, (medium) => other[medium]);
  }
  dispatchEvent(new Event(paper ? "beforeprint" : "afterprint"));
}"""


class Firefox:
    """Firefox cannot show a page as on paper, so `emulate_media` exchanges the open page's rules."""

    def __init__(self, browser: Any) -> None:
        self._browser = browser

    def new_page(self, **options: Any) -> Any:
        page = self._browser.new_page(**options)
        page.emulate_media = lambda media: page.evaluate(_EXCHANGE_MEDIA, media == "print")
        return page


def launch(driver: Any) -> Any:
    """The browser that GEOSOLAR_BROWSER names, or else Chromium."""
    name = os.environ.get("GEOSOLAR_BROWSER") or "chromium"
    program = next(filter(None, map(shutil.which, _PROGRAMS[name])), None)
    if not program:
        problem = f"{name} is not on the PATH"
        assert not (os.environ.get("GEOSOLAR_ALL_TESTS") or os.environ.get("GEOSOLAR_BROWSER")), problem
        pytest.skip(problem)
    if name == "chromium":
        return driver.chromium.launch(executable_path=program)
    # This channel speaks WebDriver BiDi to Mozilla's own build, where the usual one needs Playwright's.
    options = {"channel": "moz-firefox", "firefox_user_prefs": _FIREFOX_PREFERENCES}
    return Firefox(driver.firefox.launch(executable_path=program, **options))
