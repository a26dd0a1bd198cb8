"""Our own GeoTIFF writer, read back by GDAL."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from rio_cogeo.cogeo import cog_validate

from geosolar.land.grid import Grid
from geosolar.output.gis import cog, geotiff

AWKWARD = "a&amp;b <c> \"d\" 'یزد'"


def written(path, values, **keywords):
    grid = Grid(0.01, 5400, 3300, *values.shape[::-1])
    cog.write(path, grid, values, geotiff.metadata(AWKWARD, "m²", {"note": AWKWARD}, {}), **keywords)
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
@pytest.mark.parametrize("big", [False, True])
def test_overviews_are_means_of_the_cells_that_have_a_value(tmp_path, monkeypatch, big):
    monkeypatch.setattr(cog, "MAX_CLASSIC", 0 if big else cog.MAX_CLASSIC)
    monkeypatch.setattr(cog, "_IN_MEMORY", 100_000)
    path = written(tmp_path / "a.tif", values := patchy(1200, 800))
    assert path.read_bytes()[2] == 42 + big and cog_validate(path, strict=True, quiet=True)[0]
    for level, factor in enumerate((2, 4, 8)):
        means = np.nanmean(values.reshape(1200 // factor, factor, -1, factor), axis=(1, 3))
        with rasterio.open(path, overview_level=level) as file:
            np.testing.assert_allclose(file.read(1), np.nan_to_num(means, nan=-9999), atol=1e-3)
    assert list(tmp_path.iterdir()) == [path]


def test_gdals_own_full_check_passes(tmp_path):
    command = [
        "/usr/bin/python3",
        "-m",
        "osgeo_utils.samples.validate_cloud_optimized_geotiff",
        "--full-check=yes",
    ]
    if (
        not Path(command[0]).exists()
        or subprocess.run([command[0], "-c", "import osgeo_utils"], env={}).returncode
    ):
        pytest.skip("GDAL's Python utilities are not installed for the system's Python")
    classes = np.where(np.isnan(values := patchy(1200, 800)), np.nan, 1 + (values > 0)).astype("float32")
    colours = {1: (1, 2, 3), 2: (4, 5, 6)}
    for path in (
        written(tmp_path / "a.tif", values),
        written(tmp_path / "b.tif", classes, as_bytes=True, colours=colours),
    ):
        done = subprocess.run([*command, path], env={}, capture_output=True, text=True)
        assert "is a valid cloud optimized" in done.stdout and "warning" not in done.stdout, done.stdout
