"""Horizons and shade: exact answers on synthetic land, and GRASS GIS on real mountains."""

import os
import shutil

import grass_gis
import numpy as np
import pandas as pd
import pvlib
import pytest
import rasterio
import scipy.sparse
from support import REFERENCE, needs_records, run, value_at, write_raster

import geosolar
from geosolar.land import base
from geosolar.land.grid import Grid, km_per_degree

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
BOX, PIXEL = (53.8, 31.8, 54.2, 32.2), 1 / 1200
LAT, LON = 32 + PIXEL / 2, 54 + PIXEL / 2  # the centre of a pixel
ALBORZ = (51.0, 35.6, 52.5, 36.6)
SUNNY = ["ghi", "dni", "dif", "gti", "pvout"]


def land(folder, shape, box=BOX, pixel=PIXEL):
    """A DEM whose heights are a function of the metres east and north of the point."""
    grid, (down, across) = Grid.covering(box, pixel), km_per_degree(LAT)
    east, north = np.broadcast_arrays(1000 * across * (grid.lon - LON), 1000 * down * (grid.lat - LAT))
    return write_raster(folder / "dem.tif", shape(east, north).astype("float32"), box)


def test_a_plain_among_real_mountains_has_no_shade(tmp_path):
    dem = land(tmp_path, lambda east, north: 300 + 0 * east)
    shaded, plain = geosolar.site(LAT, LON, dem=dem, shading=True), geosolar.site(LAT, LON, dem=dem)
    assert shaded.summary["sky_view"].item() == 1 and shaded.horizon["height_deg"].max() == 0
    assert shaded.monthly["shading_loss"].max() == 0
    np.testing.assert_allclose(shaded.monthly[SUNNY], plain.monthly[SUNNY], rtol=0.001)


def test_a_wall_in_the_south_has_its_exact_horizon_and_takes_the_winters_beam(tmp_path):
    metres = 12 * PIXEL * 1000 * km_per_degree(LAT)[0]
    dem = land(tmp_path, lambda east, north: np.where(north < 1 - metres, 100 + metres, 100))
    sites = geosolar.site(LAT, LON, dem=dem, shading=True, sky="isotropic")
    outline, months = sites.horizon.query("120 < azimuth_deg < 240"), sites.monthly
    exact = np.degrees(np.arctan(-np.cos(np.radians(outline["azimuth_deg"]))))
    np.testing.assert_allclose(outline["height_deg"], exact, atol=1.5)
    assert outline["height_deg"].max() == pytest.approx(45, abs=0.01)
    view = (1 + np.cos(np.radians(45))) / 2
    assert sites.summary["sky_view"].item() == pytest.approx(view, abs=0.004)
    plain = geosolar.site(LAT, LON, dem=dem, sky="isotropic").monthly
    assert months["dni"][11] == 0 and months["dni"][5] == pytest.approx(plain["dni"][5], rel=0.001)
    np.testing.assert_allclose(months["dif"], plain["dif"] * view, rtol=0.005)
    np.testing.assert_allclose(plain["shading_loss"], 1 - months["gti"] / plain["gti"], atol=0.001)


@pytest.mark.parametrize("angle", [10, 30])
@pytest.mark.slow
def test_the_bottom_of_a_cone_sees_the_sun_only_above_its_rim_and_the_top_sees_all(tmp_path, angle):
    rise = np.tan(np.radians(angle))
    dem = land(tmp_path, lambda east, north: 100 + rise * np.clip(np.hypot(east, north) * 1.0, 0, 4000))
    sites = geosolar.site(LAT, LON, dem=dem, shading=True, month=3)
    # At the very tip, interpolating between the first pixels makes the sides about 10% steeper.
    heights = np.tan(np.radians(sites.horizon["height_deg"]))
    assert heights.min() == pytest.approx(rise, rel=0.005) and heights.max() < 1.11 * rise
    dem = land(
        tmp_path,
        lambda east, north: 100 + rise * np.where((r := np.hypot(east, north)) > 400, np.minimum(r, 4000), 0),
    )
    sites = geosolar.site(LAT, LON, dem=dem, shading=True, month=3)
    np.testing.assert_allclose(sites.horizon["height_deg"], angle, atol=0.15)
    assert sites.summary["sky_view"].item() == pytest.approx(np.cos(np.radians(angle)) ** 2, abs=0.002)
    lit = sites.hourly.query("dni > 0")["hour"]
    half = np.degrees(np.arccos(np.sin(np.radians(angle)) / np.cos(np.radians(LAT)))) / 15  # near the equinox
    assert lit.min() == pytest.approx(12 - half, abs=1) and lit.max() + 1 == pytest.approx(12 + half, abs=1)
    dem = land(tmp_path, lambda east, north: 4000 - rise * np.minimum(np.hypot(east, north), 4000))
    assert geosolar.site(LAT, LON, dem=dem).summary["shading_loss"].item() == 0


def test_the_earths_curve_lowers_a_far_range(tmp_path):
    dem = land(tmp_path, lambda east, north: np.where(north > 50_000, 1000, 0), (53, 31, 55, 33), 1 / 240)
    height = np.tan(np.radians(geosolar.site(32, 54, dem=dem).horizon["height_deg"][0]))
    assert height == pytest.approx((1000 - 50_000**2 / 12_742_000) / 50_000, rel=0.08)


@pytest.mark.parametrize("facing", [180, 70, 320])
def test_a_plane_that_follows_an_even_slope_is_that_tilt_and_loses_nothing(tmp_path, facing):
    east_share, north_share = np.tan(np.radians(8)) * np.array(
        [np.sin(np.radians(facing)), np.cos(np.radians(facing))]
    )
    dem = land(tmp_path, lambda east, north: np.clip(3000 - east * east_share - north * north_share, 0, 6000))
    on_ground, tilted = (
        geosolar.site(LAT, LON, dem=dem, **options)
        for options in ({"tilt": "terrain"}, {"tilt": 8, "azimuth": facing})
    )
    np.testing.assert_allclose(on_ground.monthly["gti"], tilted.monthly["gti"], rtol=0.002)
    assert on_ground.summary["shading_loss"].item() < 0.002
    assert on_ground.summary["sky_view"].item() == pytest.approx(pvlib.irradiance.isotropic(8, 1), abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"mount": "tracker"}, {"sky": "klein"}, {"tilt": "optimal"}, {"tilt": "terrain"}]
)
def test_shading_lowers_every_solar_layer_and_a_site_equals_the_map(options):
    layers, region = (
        [*SUNNY, "ghi_sd", "pvout_p90", "lcoe_solar", "sky_view", "shading_loss"],
        (51.2, 36.1, 51.4, 36.2),
    )
    shaded, plain = (
        geosolar.build_map(region=region, layers=layers, shading=x, **options).compute().squeeze()
        for x in (True, False)
    )
    for name in layers[:7]:
        assert (
            0.7 < (shaded[name] / plain[name]).mean() < 0.998 and (shaded[name] < 1.003 * plain[name]).all()
        ), name
    assert (shaded.lcoe_solar > 0.997 * plain.lcoe_solar).all()
    cell = shaded.isel(lat=2, lon=5)
    site = geosolar.site(float(cell.lat), float(cell.lon), shading=True, **options)
    for name in [*SUNNY, "shading_loss"]:
        assert site.monthly[name][12] == pytest.approx(float(cell[name]), rel=2e-4, abs=1e-5), name


def test_cells_finer_than_the_dem_equal_their_sites():
    fine = geosolar.build_map(
        region=(51.2, 36.1, 51.25, 36.14), layers="sky_view", resolution="6arcsec"
    ).sky_view
    cells = fine.isel(lat=[3, 11, 20], lon=[2, 17, 29])
    sites = geosolar.site(cells.lat.to_numpy(), cells.lon.to_numpy()).summary
    np.testing.assert_allclose(np.diag(cells), sites["sky_view"], atol=1e-6)


@pytest.mark.parametrize("crs", [4326, 32639])
@pytest.mark.slow
def test_no_tiles_edge_shows(tmp_path, crs):
    heights = 1000 + 30 * np.random.default_rng(0).normal(size=(500, 500)).cumsum(axis=0).cumsum(axis=1) / 40
    box = (51.0, 35.0, 51.5, 35.5) if crs == 4326 else (500_000, 3_873_000, 550_000, 3_923_000)
    options = {"dem": write_raster(tmp_path / "dem.tif", heights.clip(0, 5000), box, f"EPSG:{crs}")}
    options |= {"layers": "sky_view,shading_loss", "month": 12, "resolution": "3arcsec"}
    whole, part = (
        geosolar.build_map(region=region, **options).compute()
        for region in ((51.1, 35.1, 51.35, 35.35), (51.3, 35.12, 51.33, 35.15))
    )
    for name in part.data_vars:
        there = whole[name].sel(lat=part.lat, lon=part.lon, method="nearest")
        assert part[name].std() > 1e-5
        np.testing.assert_allclose(there, part[name], atol=1e-5)


@pytest.mark.parametrize("pixels", [2, 3])
@pytest.mark.slow
def test_a_wider_cell_has_its_pixels_mean_shade(pixels):
    fine, wide = (
        geosolar.build_map(
            region=(51.0, 35.6, 52.5, 36.3), layers="shading_loss", month=12, resolution=size / 120
        )
        for size in (1, pixels)
    )
    gaps = wide.shading_loss - fine.shading_loss.coarsen(lat=pixels, lon=pixels).mean().to_numpy()
    assert abs(gaps).mean() < 0.0003 and fine.shading_loss.mean() > 0.04


def test_the_bundled_terrain_continues_a_small_dem_of_the_real_land(tmp_path):
    box = (51.35, 35.75, 51.4, 35.8)  # in Tehran, below Tochal
    grid = Grid.covering(box, PIXEL)
    dem = write_raster(tmp_path / "dem.tif", base.raster("elevation").sample(grid.lat, grid.lon), box)
    own, bundled = (geosolar.site(35.775, 51.375, dem=x).horizon["height_deg"] for x in (dem, None))
    assert bundled.max() > 10 and (own - bundled).abs().mean() < 0.4


@pytest.mark.slow
def test_screening_takes_each_parcels_shade_once():
    rules = {"exclude": {"max_slope": 30, "max_elevation": 4000}}
    options = {"region": (51.2, 36.05, 51.5, 36.25), "config": rules, "top": 1, "spacing_km": 1}
    found = []
    for shading in (False, True):
        parcel = geosolar.screen("solar", shading=shading, **options).sites.iloc[0]
        site = geosolar.site(parcel["lat"], parcel["lon"], shading=shading).summary
        assert 0.002 < parcel["shading_loss"] < 0.1
        assert parcel["pvout_p50"] == pytest.approx(site["pvout_p50"].item(), rel=1e-6)
        assert (
            shading or parcel["parcel_gwh_year"] < (1 - parcel["shading_loss"] / 2) * parcel["gwh_year_p50"]
        )
        found.append(parcel["parcel_gwh_year"])
    assert found[0] == pytest.approx(found[1], rel=0.01)


@pytest.mark.slow
def test_the_flag_reaches_the_tags_and_contradictions_are_refused(tmp_path):
    flags = "--layers", "ghi", "--region", "51,36,51.5,36.3", "--no-pictures", "--quiet", "--out", tmp_path
    run("build-map", "--month", 12, "--shading", *flags)
    run("build-map", "--month", 1, *flags)
    assert (
        value_at(tmp_path / "ghi_m12.tif", 36.158, 51.308) < geosolar.site(36.158, 51.308).monthly["ghi"][11]
    )
    options = pd.read_csv(tmp_path / "statistics.csv").groupby("file")["options"].first()
    assert options.dropna().to_dict() == {"ghi_m12.tif": "shading on"}
    for options in (
        {"tilt": "terrain", "azimuth": 90},
        {"tilt": "terrain", "sky": "klein"},
        {"shading": "no"},
    ):
        with pytest.raises(geosolar.OptionError):
            geosolar.site("Yazd", **options)


@pytest.mark.parametrize("mountains", ["Alborz", pytest.param("New Hampshire", marks=needs_records)])
@pytest.mark.slow
def test_horizons_and_shade_agree_with_grass(tmp_path, mountains):
    """New Hampshire's Mount Washington is moved to Iran. The margin is left out, where GRASS sees no land."""
    if not shutil.which("grass"):
        assert not os.environ.get("GEOSOLAR_ALL_TESTS"), "GRASS GIS is not installed"
        pytest.skip("GRASS GIS is not installed")
    if mountains == "Alborz":
        box, grid = ALBORZ, Grid.covering(ALBORZ, 1 / 120)
        heights = base.raster("elevation").sample(grid.lat, grid.lon)
    else:
        box, grid = (54, 34, 54.15, 34.15), Grid.covering((54, 34, 54.15, 34.15), PIXEL)
        with rasterio.open(REFERENCE / "srtm_3s_new_hampshire.tif") as tile:
            heights = tile.read(1, window=((785, 965), (746, 926)), out_dtype="float32")
    dem, inner = write_raster(tmp_path / "dem.tif", heights, box), np.s_[..., 25:-25, 25:-25]
    lat, lon = (x[inner][::9, ::9].ravel() for x in np.broadcast_arrays(grid.lat, grid.lon))
    outlines = geosolar.site(lat, lon, dem=dem, month=1).horizon.groupby("site", sort=False)
    azimuths = range(0, 360, 45)
    ours = [np.interp(azimuths, x["azimuth_deg"], x["height_deg"], period=360) for _, x in outlines]
    gaps = ours - grass_gis.horizons(dem, tmp_path, azimuths)[inner][:, ::9, ::9].reshape(8, -1).T
    assert np.sqrt(np.mean(gaps**2)) < 1.2

    months = [2, 6, 10, 12]
    options = {"region": box, "resolution": grid.resolution, "dem": dem, "layers": "ghi", "month": months}
    shaded, plain = (geosolar.build_map(shading=x, **options).ghi.to_numpy() for x in (True, False))
    theirs = np.stack([grass_gis.shaded_shares(dem, tmp_path, month)[0] for month in months])
    gaps = (1 - shaded / plain - theirs)[inner]
    assert theirs[inner].std() > 0.03 and np.sqrt(np.mean(gaps**2)) < 0.02 and abs(gaps.mean()) < 0.01


def test_an_option_that_the_other_options_make_idle_is_named():
    with pytest.warns(geosolar.GeosolarWarning, match="tracker sets its own plane"):
        geosolar.build_map(mount="tracker", tilt=20)
    with pytest.warns(geosolar.GeosolarWarning, match="--shading has no effect on screening for wind"):
        geosolar.screen("wind", region=(60, 34.2, 60.5, 34.7), top=1, shading=True)


@pytest.mark.slow
def test_the_search_for_a_grids_horizons_stays_inside_its_tables(monkeypatch):
    build, checked = scipy.sparse.csr_array, []

    def with_check(*parts, **keywords):
        (matrix := build(*parts, **keywords)).check_format(full_check=True)
        checked.append(matrix.shape)
        return matrix

    monkeypatch.setattr(scipy.sparse, "csr_array", with_check)
    for region, resolution in (("53.5,31.5,54.5,32.5", 0.05), (None, 0.5), ("Qom", "30arcsec")):
        geosolar.build_map(layers="sky_view", region=region, resolution=resolution).compute()
    assert checked
