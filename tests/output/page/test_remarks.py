"""What the page says beside a figure: that a gap wind is likely, and which rule rules the land out."""

import numpy as np
import pytest
from support import write_raster

import geosolar

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")]
BOX = (49.1, 36.0, 50.4, 37.4)
MANJIL, RASHT = (36.744, 49.401), (37.28, 49.58)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A screening, the model's wind at 100 m, and a synthetic atlas's at 50 m."""
    out = tmp_path_factory.mktemp("remarks")
    atlas = write_raster(out.parent / "wind-speed_50m.tif", np.full((170, 160), 8, "float32"), BOX)
    geosolar.screen("wind", region=BOX, out=out, dpi=72)
    geosolar.write_map(out, region=BOX, layers="wind_speed,ghi", height=100, pictures=False)
    geosolar.write_map(out, region=BOX, layers="wind_speed", height=50, wind_atlas=atlas, pictures=False)
    return out


@pytest.fixture
def panel(browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})

    def at(path, layer, lat, lon):
        page.goto("about:blank")
        page.goto(f"{path.as_uri()}#layer={layer}&at={lat},{lon}")
        page.wait_for_selector("#place[data-at]")
        return page.locator("#place")

    yield at
    page.close()


def test_the_warning_stands_once_beside_the_first_figure_that_it_concerns(folder, panel):
    place = panel(folder / "index.html", "wind_speed_100m_annual", *MANJIL)
    assert place.locator(".gap").count() == 1
    assert "probably too low" in place.locator("[data-series=wind_speed_100m] .gap").inner_text()
    place = panel(folder / "index.html", "wind_speed_50m_annual", *MANJIL)
    assert place.locator("[data-series=wind_speed_50m] .gap, [data-series=ghi] .gap").count() == 0
    assert panel(folder / "index.html", "wind_speed_100m_annual", *RASHT).locator(".gap").count() == 0


def test_the_page_warns_where_site_does(folder, panel):
    lat, lon = np.random.default_rng(0).uniform((36.0, 49.1), (37.1, 50.2), (300, 2)).T
    gap = geosolar.site(lat, lon, month=1, height=100).summary["gap_wind"].to_numpy()
    warns = panel(folder / "index.html", "wind_speed_100m_annual", *MANJIL).evaluate(
        "(_, places) => places.map(([lat, lon]) => inGap(current, lat, lon))", np.c_[lat, lon].tolist()
    )
    clear = abs(gap - 0.5) > 0.05
    assert 50 < sum(warns) < 250 and (np.array(warns) == (gap > 0.5))[clear].all()


@pytest.mark.parametrize("name", ["index.html", "report.html"])
def test_a_click_on_ruled_out_land_names_the_rule(folder, panel, name):
    place = panel(folder / name, "suitability", *MANJIL)
    assert place.locator(".rule-name").inner_text() == "Water, and 1 km around it"
    assert panel(folder / name, "suitability", 36.13, 49.71).locator(".rule-name").count() == 0
