"""Gap winds: where the map says that it is blind, and what quiets that. Masts and atlases are synthetic."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.axes import Axes
from support import monthly_rows, run, write_raster

import geosolar
from geosolar.reading.roles import SECTORS

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
MANJIL, RASHT, ZABOL = (36.7444, 49.4008), (37.28, 49.58), (31.09, 61.54)
AROUND_MANJIL = (49.0, 36.4, 49.8, 37.0)
WARNING = "probably too low"


def mast(**columns):
    return monthly_rows(
        [("mast", *MANJIL)], height_m=80, weibull_k=2, weibull_c=10, calm_fraction=0, **columns
    )


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    path = tmp_path_factory.mktemp("atlas") / "IRN_wind-speed_100m.tif"
    return write_raster(path, np.full((240, 320), 9, "float32"), AROUND_MANJIL)


def sides(site):
    """How far P90 lies below P50 and P10 above it, in ln speed."""
    low, median, high = np.log([site.summary[f"wind_speed_100m_p{n}"].item() for n in (90, 50, 10)])
    return median - low, high - median


def test_likely_gaps_are_at_most_three_percent_of_iran_with_manjil_and_without_rasht():
    gap = geosolar.build_map(layers="gap_wind", resolution=0.025)["gap_wind"]
    area = np.cos(np.radians(gap["lat"])) * gap.notnull()
    assert 0.01 < area.where(gap > 0.5).sum() / area.sum() <= 0.03
    assert gap.min() >= 0 and gap.max() <= 1
    manjil, rasht = geosolar.site(*zip(MANJIL, RASHT, strict=True), month=1).summary["gap_wind"]
    assert manjil > 0.8 and rasht < 0.1


def test_the_error_in_a_gap_is_wider_upward_alone():
    manjil, rasht = geosolar.site(*MANJIL), geosolar.site(*RASHT)
    (down, up), year = sides(manjil), manjil.monthly.iloc[-1]
    assert up > 1.1 * down and sides(rasht)[0] == pytest.approx(sides(rasht)[1], rel=0.01)
    assert year["wind_speed_sd_100m"] / year["wind_speed_100m"] == pytest.approx(up / 1.2816, rel=1e-3)
    total = manjil.errors.query("quantity == 'wind_speed_100m' and source == 'total'")["long_term"].item()
    assert total == pytest.approx(down / 1.2816, rel=1e-3)


@pytest.mark.slow
def test_the_rose_turns_along_the_flow_but_a_stations_own_rose_holds():
    manjil, rasht, zabol = geosolar.site(*zip(MANJIL, RASHT, ZABOL, strict=True), month=1).rose.itertuples()
    assert manjil.name == rasht.name and manjil.along_flow > 0.95 and rasht.along_flow == 0
    assert manjil.prevailing_deg == 0 and manjil.dir_330 + manjil.dir_000 + manjil.dir_030 > 0.55
    assert sum(getattr(manjil, name) for name in SECTORS) == pytest.approx(1)
    assert zabol.along_flow < 0.01
    easterly = mast(**dict.fromkeys(SECTORS, 0.0) | {"dir_090": 1.0})
    assert geosolar.site(*MANJIL, add_wind_stations=easterly).rose["dir_090"].item() == pytest.approx(1)


def test_the_hours_blow_as_the_rose_does():
    site = geosolar.site(*MANJIL)
    sectors = np.rint(site.hours(["wind_direction"])["wind_direction"].to_numpy().ravel() / 30) % 12
    shares = np.bincount(sectors.astype(int), minlength=12) / len(sectors)
    np.testing.assert_allclose(shares, site.rose[list(SECTORS)].iloc[0], atol=0.03)


@pytest.mark.parametrize("source", ["wind_atlas", "add_wind_stations"])
@pytest.mark.slow
def test_an_atlas_or_a_mast_quiets_the_gap_only_where_it_reaches(source, atlas):
    given = {source: atlas if source == "wind_atlas" else mast()}
    here = geosolar.site(*MANJIL, **given)
    assert here.summary["gap_wind"].item() < 0.1 and sides(here)[1] < 1.2 * sides(here)[0] < 0.4
    assert here.rose["prevailing_deg"].item() == 0  # neither says where the wind comes from
    assert geosolar.site(*ZABOL, **given).summary["gap_wind"].item() > 0.8


@pytest.mark.slow
def test_the_layer_alone_is_quieted_by_a_mast_as_site_is():
    options = {"add_wind_stations": mast(), "region": AROUND_MANJIL}
    cell = geosolar.build_map(layers="gap_wind", **options)["gap_wind"].sel(
        lat=36.71, lon=49.39, method="nearest"
    )
    at = geosolar.site(cell["lat"].item(), cell["lon"].item(), **options).summary["gap_wind"].item()
    assert 0.1 < at < 0.6 and float(cell) == pytest.approx(at, abs=1e-3)


def test_the_layer_keeps_its_scale_of_0_to_1_and_shows_the_wind_stations(tmp_path):
    geosolar.write_map(tmp_path, layers="gap_wind", region="Kerman", resolution=0.25, pictures=False)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    (layer,) = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["layers"]
    assert layer["scale"] == [0, 1] and layer["windy"]


def test_the_charts_error_bars_are_longer_upward(monkeypatch, tmp_path):
    drawn, plain = [], Axes.errorbar
    monkeypatch.setattr(Axes, "errorbar", lambda axes, *x, **k: drawn.append(x) or plain(axes, *x, **k))
    geosolar.site(*MANJIL, report=tmp_path / "site.html")
    (low_100, high_100), (low_10, high_10) = (np.array(bars[2]) for bars in drawn[-2:])
    assert (high_100 > 1.1 * low_100).all() and np.allclose(high_10, low_10, rtol=1e-3)


def test_validate_counts_the_interval_that_site_states():
    site = geosolar.site(*MANJIL)
    (down, up), median = np.array(sides(site)) * 1.6449 / 1.2816, site.summary["wind_speed_100m_p50"].item()
    points = pd.DataFrame({"lat": MANJIL[0], "lon": MANJIL[1], "wind_speed": [7.0]})
    ends = geosolar.validate(points).compared[["low", "high"]].iloc[0]
    np.testing.assert_allclose(ends, median * np.exp([-down, up]), rtol=1e-3)


@pytest.mark.slow
def test_the_terminal_and_the_report_warn_beside_the_figure_and_say_what_to_do(tmp_path):
    said = run("site", "Manjil", "--report", report := tmp_path / "site.html").stdout
    for text in (said, report.read_text(encoding="utf-8")):
        assert text.index("et capacity factor") < text.index(WARNING) < text.index("Nine times in ten")
        assert "geosolar download wind-atlas" in text and "--add-wind-stations" in text
    assert "along the modelled flow" in report.read_text(encoding="utf-8")


@pytest.mark.slow
def test_of_several_sites_only_those_in_a_gap_are_named(tmp_path):
    (points := tmp_path / "points.csv").write_text("name,lat,lon\nNorth,37.28,49.58\nSouth,36.74,49.40\n")
    assert "A gap wind is likely at South, so" in run("site", "--points", points).stdout


@pytest.mark.slow
def test_a_plant_and_a_firm_supply_warn_unless_an_atlas_is_given(atlas, tmp_path):
    for options, warns in (({}, True), ({"wind_atlas": atlas}, False)):
        farm = geosolar.plant("wind", 36.70, 49.30, capacity_mw=10, **options)
        geosolar.hybrid(*MANJIL, report=(report := tmp_path / "firm.html"), **options)
        assert any(WARNING in text for text in farm.summary["warnings"]) == warns
        assert (WARNING in report.read_text(encoding="utf-8")) == warns


def test_an_atlas_of_twelve_months_sets_the_season(tmp_path):
    months = np.array([4, 4, 5, 7, 10, 13, 15, 14, 11, 7, 5, 4], dtype="float32")
    coords = {"band": np.arange(1, 13), "y": np.linspace(37, 36.4, 73), "x": np.linspace(49, 49.8, 97)}
    cube = xr.DataArray(months[:, None, None] * np.ones((73, 97), "float32"), coords, list(coords))
    cube.rio.write_crs(4326).rio.to_raster(path := tmp_path / "wind-speed_100m.tif")
    speeds = geosolar.site(*MANJIL, wind_atlas=path).monthly["wind_speed_100m"]
    np.testing.assert_allclose(speeds[:12], months, rtol=1e-3)
    july = geosolar.build_map(layers="wind_speed", month=7, height=100, region=AROUND_MANJIL, wind_atlas=path)
    assert np.nanmedian(july["wind_speed"]) == pytest.approx(15, rel=1e-3)
    beyond, plain = (
        geosolar.site(*ZABOL, **x).monthly["wind_speed_100m"] for x in ({"wind_atlas": path}, {})
    )
    np.testing.assert_allclose(beyond, plain, rtol=0.01)
