import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
from scipy import ndimage
from support import REFERENCE, needs_records, write_raster

import geosolar
from geosolar.core.declaring import Need
from geosolar.core.inputs import as_input
from geosolar.land import base, rasters
from geosolar.land.grid import Grid, Places
from geosolar.land.measures import Measure
from geosolar.land.rasters import UserRaster
from geosolar.maps.layers import LAND, LAYERS, Layer
from geosolar.reading.rasters import ELEVATION

BOX = (54.0, 32.0, 55.0, 33.0)
LOCAL = 'LOCAL_CS["Site grid",UNIT["metre",1]]'


def cells(resolution, bounds=BOX):
    grid = Grid.covering(bounds, resolution)
    return Places(grid.lat, grid.lon, grid)


def ridges(columns=400):
    """Synthetic: one column in four is a ridge of 8 m/s on a plain of 5, so the true mean is 5.75."""
    return np.tile(np.where(np.arange(columns) % 4 == 3, 8, 5).astype("float32"), (columns, 1))


@pytest.mark.parametrize("resolution", [0.25, 0.1, 1 / 60, 0.013])
def test_narrow_ridges_keep_their_true_mean_in_the_wind_map(tmp_path, resolution):
    atlas = write_raster(tmp_path / "atlas.tif", ridges(800), (53.5, 31.5, 55.5, 33.5))
    options = {"layers": "wind_speed", "height": 100, "region": BOX, "resolution": resolution}
    assert geosolar.build_map(wind_atlas=atlas, **options).wind_speed.mean() == pytest.approx(5.75, rel=0.002)


@pytest.mark.parametrize("limit", [4_000_000, 3000])
def test_a_cell_holds_the_mean_of_its_pixels_however_they_are_read(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(rasters, "MAX_PIXELS", limit)
    values = np.random.default_rng(0).uniform(0, 1000, (250, 250)).astype("float32")
    raster = UserRaster(write_raster(tmp_path / "a.tif", values, BOX))
    # 62.5 pixels a cell, so the pixels on a cell's edge count half.
    expected = np.kron(values, np.ones((2, 2))).reshape(4, 125, 4, 125).mean(axis=(1, 3))
    np.testing.assert_allclose(raster.at(cells(0.25)), expected, rtol=1e-5)
    np.testing.assert_allclose(
        raster.at(cells(0.2)), values.reshape(5, 50, 5, 50).mean(axis=(1, 3)), rtol=1e-5
    )


def test_a_projected_raster_is_averaged_too(tmp_path):
    path = write_raster(tmp_path / "a.tif", ridges(800), (150e3, 3500e3, 350e3, 3700e3), "EPSG:32640")
    np.testing.assert_allclose(UserRaster(path).at(cells(0.25)), 5.75, rtol=0.006)


def test_the_bundled_terrain_is_averaged_like_a_users():
    terrain = base.raster("elevation")
    top, left = (round(x) for x in terrain.pixels_at(36.0, 52.0))
    found = geosolar.build_map(layers="elevation", region="52,35.75,52.25,36", resolution=0.25).elevation
    assert found.compute().item() == pytest.approx(terrain.values[top : top + 30, left : left + 30].mean())


@pytest.mark.parametrize(
    ("void", "declared"), [(-9999, True), (-9999, False), (-32768, False), (-3.4e38, False), (np.nan, False)]
)
@pytest.mark.parametrize("resolution", [0.25, 0.02, 0.007])
def test_voids_never_leak_into_their_neighbours(tmp_path, void, declared, resolution):
    heights = np.full((50, 50), 5000, "float32")
    heights[::7, ::5] = heights[20:33, 20:36] = void
    path = write_raster(tmp_path / "dem.tif", heights, BOX, nodata=void if declared else None)
    found = UserRaster(path, ELEVATION).at(cells(resolution))
    assert np.isfinite(found).mean() > 0.85 and np.nanmax(np.abs(found - 5000)) < 0.01
    layers = geosolar.build_map(layers="elevation,slope", region=BOX, resolution=resolution, dem=path)
    assert layers.elevation.min() > 500 and layers.slope.max() < 30  # the bundled terrain fills the voids


def test_a_coarser_raster_is_interpolated_and_ends_at_its_edge(tmp_path):
    raster = UserRaster(write_raster(tmp_path / "a.tif", np.array([[0, 10], [20, 30]], "float32"), BOX))
    found = raster.sample(np.array([32.5, 32.75, 32.99, 33.01]), np.array([54.5, 54.375, 54.01, 54.5]))
    np.testing.assert_allclose(found, [15, 2.5, 0, np.nan], atol=1e-4)


@pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
def test_a_layer_that_needs_a_margin_is_one_declaration_and_has_no_seams(tmp_path, monkeypatch):
    """The example of docs/reference/architecture.md, on a grid of several tiles."""

    def relief(heights, spacing):
        return ndimage.maximum_filter(heights, 9) - ndimage.minimum_filter(heights, 9)

    layer = Layer("relief", "Relief", "پستی‌وبلندی", "m", LAND, Need.CELLS | Need.TERRAIN, Measure(relief, 4))
    monkeypatch.setitem(LAYERS, "relief", layer)
    terrain, box = base.raster("elevation"), (50.0, 31.0, 53.0, 34.0)
    top, left = (round(x) for x in terrain.pixels_at(34.0, 50.0))
    window = np.s_[top : top + 360, left : left + 360]
    halved = write_raster(tmp_path / "dem.tif", terrain.values / 2, terrain.bounds)
    for factor, options in ((1, {}), (0.5, {"dem": halved})):
        found = geosolar.build_map(layers="relief", region=box, resolution="30arcsec", **options).relief
        np.testing.assert_allclose(found, factor * relief(terrain.values, None)[window], atol=0.01)


@needs_records
def test_a_coarse_cell_has_the_mean_slope_of_real_terrain():
    dem, slope = UserRaster(REFERENCE / "srtm_3s_new_hampshire.tif", ELEVATION), LAYERS["slope"].compute
    west, south, *_ = np.round(dem.bounds)
    box = west + 0.25, south + 0.25, west + 0.75, south + 0.75
    with rasterio.open(dem.name) as file:
        heights = file.read(1, window=file.window(*box)).astype(float)
    metres = 111_130 / 1200, 111_320 / 1200 * np.cos(np.radians(south + 0.5))
    expected = np.degrees(np.arctan(np.hypot(*np.gradient(heights, *metres)))).mean()
    assert slope.at(dem, cells(0.25, box)).mean() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("change", ["none", "south up", "transposed", "lat and lon", "packed"])
def test_a_dataarray_reads_like_its_file(tmp_path, change):
    values = np.random.default_rng(0).integers(500, 900, (40, 50)).astype("int16")
    values[5, 5] = -1
    path = write_raster(tmp_path / "dem.tif", values, BOX, nodata=-1)
    array = rioxarray.open_rasterio(path, masked=change != "packed")
    array = {
        "south up": array.sortby("y"),
        "transposed": array.transpose("x", "y", "band"),
        "lat and lon": array.drop_vars("spatial_ref").rename(x="lon", y="lat"),
    }.get(change, array)
    for places in (cells(0.1), cells(0.01)):
        expected = UserRaster(path, ELEVATION).at(places)
        np.testing.assert_allclose(
            UserRaster(as_input(array, "dem"), ELEVATION).at(places), expected, rtol=1e-5
        )


@pytest.mark.filterwarnings("ignore:.*crs.* was not provided")
@pytest.mark.parametrize(("crs", "words"), [(LOCAL, "a local CRS"), (None, "no CRS")])
def test_a_local_or_missing_crs_gets_one_message_everywhere(tmp_path, crs, words):
    raster = write_raster(tmp_path / "a.tif", np.ones((4, 4), "float32"), (10, 10, 500, 500), crs)
    shapes = gpd.GeoSeries([shapely.box(10, 10, 500, 500)], crs=crs)
    shapes.to_file(tmp_path / "a.gpkg")
    calls = [
        *(lambda n=name: geosolar.build_map(**{n: raster}) for name in ("dem", "wind_atlas")),
        *(lambda r=region: geosolar.build_map(region=r) for region in (tmp_path / "a.gpkg", shapes)),
        lambda: geosolar.build_map(dem=rioxarray.open_rasterio(raster)),
        lambda: geosolar.validate(raster, reference_layer="ghi"),
        *(
            lambda f=file: geosolar.screen(
                "solar", region="Qom", config={"layer": [{"file": f, "use": "exclude"}]}
            )
            for file in (raster, tmp_path / "a.gpkg")
        ),
    ]
    for call in calls:
        with pytest.raises(
            geosolar.InputError, match=f"has {words}, so it cannot be placed .* Assign its true"
        ):
            call()
