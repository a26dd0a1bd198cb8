"""A screening tells land that is poor from land whose wind is unknown, and says why land is ruled out."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
from support import value_at, write_raster

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
BOX = (49.1, 36.0, 50.4, 36.9)
# Iran's wind farms there, to about 2 km; and a calm plain beside their gap.
MANJIL, SIAHPOUSH, KAHAK, PLAIN = (36.744, 49.401), (36.715, 49.305), (36.13, 49.76), (36.10, 50.30)
DEMANDING = {"exclude": {"min_resource": 0.33}}


def rule_at(result, lat, lon):
    west, _, east, north = result.bounds
    size = (east - west) / result.ruled_out.shape[1]
    code = result.ruled_out[int((north - lat) / size), int((lon - west) / size)]
    return str(result.removed["rule"][code]) if code else None


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("gaps")


@pytest.fixture(scope="module")
def result(folder):
    return geosolar.screen("wind", region=BOX, config=DEMANDING, out=folder, dpi=72)


def test_a_low_estimate_alone_removes_no_likely_gap(result):
    estimates = geosolar.site(*zip(SIAHPOUSH, KAHAK, PLAIN, strict=True)).summary["capacity_factor_100m_p50"]
    assert (estimates < 0.33).all()
    assert rule_at(result, *SIAHPOUSH) is None and rule_at(result, *KAHAK) is None
    assert rule_at(result, *PLAIN) == "Gross capacity factor under 0.33"
    assert rule_at(result, *MANJIL) == "Water, and 1 km around it"  # the other rules hold there too


def test_an_atlas_makes_the_unknown_known(tmp_path):
    atlas = write_raster(
        tmp_path / "wind-speed_100m.tif", np.tile(np.float32([4, 9]).repeat(80), (110, 1)), BOX
    )
    result = geosolar.screen("wind", region=BOX, config=DEMANDING, wind_atlas=atlas)
    assert rule_at(result, *SIAHPOUSH) == "Gross capacity factor under 0.33"


def test_the_places_worth_a_mast_are_open_land_with_the_figures_of_site(result, folder):
    places = result.worth_a_mast
    assert places["upside"].is_monotonic_decreasing and places["gap_wind"][0] > 0.5
    assert not any(rule_at(result, *place) for place in places[["lat", "lon"]].to_numpy())
    site = geosolar.site(places["lat"], places["lon"], height=100).summary
    gains = site["capacity_factor_100m_p10"] - site["capacity_factor_100m_p50"]
    np.testing.assert_allclose(places["upside"], gains, atol=1e-4)
    assert (
        places["upside"][0]
        > (result.sites["capacity_factor_p10"] - result.sites["capacity_factor_p50"]).median()
    )
    np.testing.assert_allclose(pd.read_csv(folder / "worth_a_mast.csv")["lat"], places["lat"], atol=1e-4)
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Places worth a mast" in report and "A gap wind is likely at the parcels ranked" in report


def test_the_raster_of_rules_adds_up_to_the_account(result, folder):
    assert ((result.ruled_out > 0) == (result.suitability == 0)).all()
    cells = np.bincount(result.ruled_out[np.isfinite(result.suitability)], minlength=len(result.removed))
    km2 = cells * result.removed["left_km2"][0] / cells.sum()
    np.testing.assert_allclose(km2[1:], result.removed["removed_km2"][1:], rtol=0.03, atol=3)
    assert value_at(folder / "ruled_out.tif", *MANJIL) == 1
    assert "Water, and 1 km around it" in (folder / "ruled_out.qml").read_text(encoding="utf-8")
    assert b"ruled_out.tif" in zipfile.ZipFile(folder / "geosolar.qgz").read("geosolar.qgs")


@pytest.mark.slow
def test_a_coarse_cell_names_a_rule_only_if_all_of_it_is_ruled_out_and_solar_lists_no_masts(tmp_path):
    (tmp_path / "worth_a_mast.csv").write_text("of an earlier screening")
    result = geosolar.screen("solar", region=BOX, resolution=0.05, out=tmp_path, crs="utm", dpi=72)
    assert result.ruled_out.any() and ((result.ruled_out > 0) == (result.suitability == 0)).all()
    assert result.worth_a_mast.empty and not (tmp_path / "worth_a_mast.csv").exists()
    with rasterio.open(tmp_path / "ruled_out.tif") as file:
        assert file.crs.is_projected and {*file.read(1, masked=True).compressed()} <= {
            *result.ruled_out.ravel()
        }
