"""Single GeoTIFFs, drafted in memory or on disk, and read back."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from rio_cogeo.cogeo import cog_validate

import geosolar
from geosolar.land.grid import Grid
from geosolar.output.gis import geotiff

AWKWARD = "a&amp;b <c> \"d\" 'یزد'"


def written(path, values, colours=None):
    grid = Grid(0.01, 5400, 3300, *values.shape[::-1])
    with geotiff.drafted(path, grid, bool(colours), colours) as file:
        for tile in grid.tiles():
            if not np.isnan(values[grid.window(tile)]).all():
                geotiff.put(file, grid.window(tile), values[grid.window(tile)])
        geotiff.describe(file, AWKWARD, "m²", {"note": AWKWARD})
    return path


def patchy(height, width):
    values = np.random.default_rng(0).normal(0, 100, (height, width)).astype("float32")
    values[values > 120] = np.nan
    values[: height // 2, : width // 2] = np.nan
    return values


@settings(max_examples=15)
@given(*[st.sampled_from([1, 3, 255, 256, 257, 513, 700])] * 2)
def test_every_cell_comes_back_bit_for_bit(tmp_path_factory, height, width):
    values = patchy(height, width)
    with rasterio.open(written(tmp_path_factory.mktemp("cog") / "a.tif", values)) as file:
        np.testing.assert_array_equal(file.read(1), np.nan_to_num(values, nan=-9999))
        assert file.bounds == pytest.approx((54, 33 - height / 100, 54 + width / 100, 33))
        assert (file.crs, file.tags()["note"], file.descriptions, file.units) == (
            "EPSG:4326",
            AWKWARD,
            (AWKWARD,),
            ("m²",),
        )
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
@pytest.mark.parametrize("on_disk", [False, True])
def test_overviews_are_means_of_the_four_pixels_below_that_have_a_value(tmp_path, monkeypatch, on_disk):
    monkeypatch.setattr(geotiff, "IN_MEMORY", 0 if on_disk else 1e9)
    path = written(tmp_path / "a.tif", values := patchy(1200, 800))
    assert cog_validate(path, strict=True, quiet=True)[0]
    means = values
    for level in range(3):
        means = np.nanmean(means.reshape(len(means) // 2, 2, -1, 2), axis=(1, 3))
        with rasterio.open(path, overview_level=level) as file:
            np.testing.assert_allclose(file.read(1), np.nan_to_num(means, nan=-9999), atol=1e-3)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_a_map_whose_drafts_wait_on_disk_has_the_same_files(tmp_path, monkeypatch):
    """Classes too. With no cache, GDAL starts each draft's file at once, as it does on a large grid."""
    options = {"month": 6, "layers": "ghi,climate_zone", "resolution": 0.04, "pictures": False}
    geosolar.write_map(tmp_path / "memory", **options)
    monkeypatch.setattr(geotiff, "IN_MEMORY", 0)
    monkeypatch.setitem(geotiff.GDAL_OPTIONS, "GDAL_CACHEMAX", 1)
    geosolar.write_map(tmp_path / "disk", **options)
    for name in ("ghi_m06.tif", "climate_zone.tif", "base/hillshade.tif"):
        with rasterio.open(tmp_path / "memory" / name) as one, rasterio.open(tmp_path / "disk" / name) as two:
            assert (one.profile, one.colorinterp) == (two.profile, two.colorinterp)
            np.testing.assert_array_equal(one.read(), two.read())
            assert name != "climate_zone.tif" or one.colormap(1) == two.colormap(1)


def test_gdals_own_full_check_passes(tmp_path):
    command = [
        "/usr/bin/python3",
        "-m",
        "osgeo_utils.samples.validate_cloud_optimized_geotiff",
        "--full-check=yes",
    ]
    if (
        os.name != "posix"  # Wine sees the Python of Linux
        or not Path(command[0]).exists()
        or subprocess.run([command[0], "-c", "import osgeo_utils"], env={}).returncode
    ):
        pytest.skip("GDAL's Python utilities are not installed for the system's Python")
    classes = np.where(np.isnan(values := patchy(1200, 800)), np.nan, 1 + (values > 0)).astype("float32")
    colours = {1: (1, 2, 3), 2: (4, 5, 6)}
    for path in (
        written(tmp_path / "a.tif", values),
        written(tmp_path / "b.tif", classes, colours),
    ):
        done = subprocess.run([*command, path], env={}, capture_output=True, text=True)
        assert "is a valid cloud optimized" in done.stdout and "warning" not in done.stdout, done.stdout
