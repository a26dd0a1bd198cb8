"""Colour scales, hill shading and the hatch."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from support import run, write_raster

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.output import scales
from geosolar.output.figures import album
from geosolar.output.folder import Folder, Run

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
SMALL = {"layers": "ghi", "region": "Fars", "resolution": 0.1, "pictures": False}


def scale(folder, stem):
    """As the style gives it, which must be as the project does."""
    pattern = r'classificationMin="(.*?)" classificationMax="(.*?)"'
    project = zipfile.ZipFile(folder / "geosolar.qgz").read("geosolar.qgs").decode()
    ends = re.search(pattern, (folder / f"{stem}.qml").read_text(encoding="utf-8")).groups()
    assert re.search(pattern, project.partition(f"<id>geosolar_{stem}</id>")[2]).groups() == ends
    return tuple(map(float, ends))


@given(st.floats(-1e3, 1e4), st.floats(1e-2, 1e4))
def test_rounding_keeps_the_values_and_wastes_little(low, span):
    first, last = scales.rounded(low, low + span)
    assert -1e-4 * span <= low - first <= 0.101 * span and -1e-4 * span <= last - low - span <= 0.101 * span


def test_junes_scale_fits_its_values(june):
    assert scale(june, "ghi_m06") == (5.6, 8.2)


@pytest.mark.slow
def test_months_share_a_scale_that_grows_with_the_folder_and_the_year_has_its_own(tmp_path):
    first = geosolar.write_map(tmp_path, month="6,7,annual", **SMALL | {"pictures": True})
    summer, year, picture = (
        scale(tmp_path, "ghi_m06"),
        scale(tmp_path, "ghi_annual"),
        (tmp_path / "ghi_m06.png").read_bytes(),
    )
    assert (
        summer
        == scale(tmp_path, "ghi_m07")
        == pytest.approx((first["min"][:2].min(), first["max"][:2].max()), abs=0.2)
    )
    (tmp_path / "ghi_m07.qml").write_text("the user's own")
    second = geosolar.write_map(tmp_path, month=12, **SMALL | {"pictures": True})
    assert (
        scale(tmp_path, "ghi_m06")
        == scale(tmp_path, "ghi_m12")
        == pytest.approx((second["min"][0], summer[1]), abs=0.5)
    )
    assert scale(tmp_path, "ghi_annual") == year and year[1] < summer[0]
    assert (tmp_path / "ghi_m06.png").read_bytes() != picture
    assert (tmp_path / "ghi_m07.qml").read_text() == "the user's own"


@pytest.mark.slow
def test_no_stretch_gives_the_fixed_scale_and_later_runs_keep_it(tmp_path):
    flags = "--layers", "ghi", "--region", "Fars", "--resolution", 0.1, "--no-pictures", "--out", tmp_path
    run("build-map", "--month", 6, "--no-stretch", *flags)
    run("build-map", "--month", 7, "--stretch", *flags)
    assert scale(tmp_path, "ghi_m06") == (1, 9) and scale(tmp_path, "ghi_m07")[0] > 6


def test_dear_land_does_not_hide_the_cheap_and_a_constant_layer_has_a_scale(tmp_path):
    written = geosolar.write_map(
        tmp_path, **SMALL | {"layers": "lcoe_wind,angstrom_a"}, height=100, angstrom="fao56"
    )
    low, high = scale(tmp_path, "lcoe_wind_100m")
    assert low <= written["min"][0] < high < written["max"][0]
    assert high == pytest.approx(
        pd.read_csv(tmp_path / "statistics.csv").query("layer == 'lcoe_wind'")["p90"].iloc[0], rel=0.1
    )
    assert scale(tmp_path, "angstrom_a_annual") == (0.2, 0.42)


def test_hill_shading_darkens_the_south_east_of_a_users_hill_and_spares_the_plain(tmp_path):
    y, x = np.mgrid[:200, :200] - 99.5
    dem = write_raster(
        tmp_path / "d.tif",
        np.maximum(2500 - 30 * np.hypot(x, y), 1000).astype("float32"),
        (54, 32, 54.2, 32.2),
    )
    geosolar.write_map(tmp_path, layers="h0", region="54,32,54.2,32.2", dem=dem, pictures=False)
    with rasterio.open(tmp_path / "base" / "hillshade.tif") as file:
        lit, shaded, plain = (
            int(x[0]) for x in file.sample([(54.08, 32.12), (54.12, 32.08), (54.18, 32.02)])
        )
    assert lit == plain == 255 and 175 <= shaded < 235


@pytest.mark.parametrize(("wind_model", "low", "high"), [("terrain", 0, 0), ("stations", 0.5, 0.95)])
@pytest.mark.slow
def test_the_hatch_covers_the_land_whose_error_is_large(tmp_path, wind_model, low, high):
    options = {"month": 1, "height": 100, "wind_model": wind_model}
    geosolar.write_map(tmp_path, layers="wpd,ghi", resolution=0.5, pictures=False, **options)
    folder = Folder(tmp_path, tmp_path, Run(*plan_map(Options(**options)), Options.DECLARED))
    wind, sun = album.subjects_of(folder, ["wpd_100m_m01", "ghi_m01"])
    maps = (
        geosolar.build_map(layers="wind_speed,wind_speed_sd", resolution=0.1, **options).squeeze().compute()
    )
    share = (maps.wind_speed_sd / maps.wind_speed).to_series().dropna()
    hatched = np.zeros(len(share), bool)
    if wind.doubtful:
        (west, _, east, north), cells = wind.doubtful
        lat, lon = (share.index.get_level_values(name).to_numpy() for name in ("lat", "lon"))
        size = (east - west) / cells.shape[1]
        hatched = cells[((north - lat) / size).astype(int), ((lon - west) / size).astype(int)]
    assert (hatched == (share > 0.4)).mean() > 0.9 and low <= hatched.mean() <= high and not sun.doubtful
