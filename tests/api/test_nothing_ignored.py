"""What a user gives is used, or named as unused; and no file is written under another format's name."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import rasterio
import rioxarray
from support import COMMAND, run, solar_days, write_raster

import geosolar
from geosolar.land import base, horizons, water
from geosolar.land.grid import Places
from geosolar.land.rasters import UserRaster
from geosolar.reading.rasters import ELEVATION

BOX = (54.0, 31.0, 56.0, 33.0)
YEAR = {"month": "annual", "height": 100}
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and the C locale")


def speed(**options):
    return geosolar.site(32, 55, **YEAR, **options).monthly["wind_speed_100m"].item()


def bands(path, speeds):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.005, 0, 54.9, 0, -0.005, 32.1)}
    with rasterio.open(path, "w", "GTiff", 40, 40, len(speeds), dtype="float32", **place) as file:
        file.write(np.broadcast_to(np.float32(speeds)[:, None, None], (len(speeds), 40, 40)))
    return path


def test_an_atlas_of_twelve_bands_gives_the_years_mean(tmp_path):
    path = bands(tmp_path / "speed_100m.tif", [4, 5, 6, 7, 8, 9, 9, 8, 7, 6, 5, 4])
    for atlas in (path, rioxarray.open_rasterio(path)):
        with pytest.warns(geosolar.GeosolarWarning, match="12 bands"):
            assert speed(wind_atlas=atlas) == pytest.approx(2376 / 365, rel=1e-3)


@pytest.mark.parametrize("option", ["wind_atlas", "dem"])
def test_other_bands_are_named_as_unused(tmp_path, option):
    with pytest.warns(geosolar.GeosolarWarning, match="3 bands, and only the first is used"):
        speed(**{option: bands(tmp_path / "a.tif", [5, 6, 7])})


@pytest.mark.parametrize(("option", "value"), [("wind_atlas", 7), ("dem", 1500)])
@pytest.mark.slow
def test_a_void_at_the_place_or_in_the_region_is_named(tmp_path, option, value):
    values = np.full((200, 200), value, "float32")
    values[50:150, 50:150] = -9999
    given = {option: write_raster(tmp_path / "a.tif", values, BOX, nodata=-9999)}
    with pytest.warns(geosolar.GeosolarWarning, match=r"a\.tif has no value at 32\.0000N 55\.0000E"):
        speed(**given)
    with pytest.warns(geosolar.GeosolarWarning, match=r"a\.tif covers 75\.0% of the region"):
        geosolar.build_map(region=BOX, layers="wind_speed", **given)


def test_one_odd_pixel_is_a_void_and_many_are_an_error(tmp_path):
    values = np.full((400, 400), 7, "float32")
    values[199, 199] = 38
    with pytest.warns(geosolar.GeosolarWarning, match="a few pixels lie outside 0 to 25"):
        assert speed(wind_atlas=write_raster(tmp_path / "a.tif", values, BOX)) == pytest.approx(7, rel=1e-3)
    values[150:200] = 900
    with pytest.raises(geosolar.InputError, match="900 is no mean wind speed"):
        speed(wind_atlas=write_raster(tmp_path / "b.tif", values, BOX))


def test_a_lake_has_no_cost_in_site_or_on_the_map():
    with pytest.warns(geosolar.GeosolarWarning, match="row 1: this lies in a lake"):
        sites = geosolar.site(points=[(37.7, 45.3), (37.7, 45.0)], **YEAR).summary
    costs = sites.filter(like="lcoe_")
    assert costs.iloc[0].isna().all() and costs.iloc[1].notna().all() and sites["pvout_p50"].notna().all()
    maps = geosolar.build_map(region=(44.9, 37.5, 45.5, 37.9), layers="lcoe_solar,lcoe_wind", height=100)
    there = maps.sel(lat=37.7, lon=[45.3, 45.0], method="nearest").squeeze()
    assert all(there[name].isnull().to_numpy().tolist() == [True, False] for name in maps)
    assert not water.in_lake(*base.cities()[["lat", "lon"]].to_numpy().T).any()


@pytest.mark.parametrize("name", ["x.pdf", "x.DOCX", "x.png", "x.json"])
def test_no_output_passes_for_another_format(tmp_path, name):
    for call in (
        lambda: geosolar.site("Yazd", report=tmp_path / name),
        lambda: geosolar.site("Yazd", out=tmp_path / name),
        lambda: geosolar.validate(report=tmp_path / name),
        lambda: geosolar.fit_solar(solar_days(), lat=32, lon=54, report=tmp_path / name),
    ):
        with pytest.raises(geosolar.OptionError, match=r"are written as .* Name it .*x\.(html|csv)\."):
            call()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("crs", ["EPSG:32640", "EPSG:4326"])
@pytest.mark.slow
def test_a_fine_dem_is_thinned_far_away_and_gives_the_same_horizon(tmp_path, monkeypatch, crs):
    y, x = np.indices((3200, 3200)) * 2.5
    hills = 1200 + 150 * np.sin(x / 700) * np.cos(y / 900) + np.random.default_rng(0).normal(0, 0.3, x.shape)
    bounds = (307e3, 3538e3, 315e3, 3546e3) if crs != "EPSG:4326" else (54.96, 31.96, 55.04, 32.04)
    path = write_raster(tmp_path / "a.tif", hills.astype("float32"), bounds, crs)
    read, pixels = [], UserRaster.pixels
    monkeypatch.setattr(UserRaster, "pixels", lambda *x: read.append((found := pixels(*x)).size) or found)

    def horizon():
        read.clear()
        seen = horizons.tangents(UserRaster(path, ELEVATION), Places(np.array([[32.0]]), np.array([[55.0]])))
        return np.degrees(np.arctan(seen[:, :-1]) * seen[:, -1:]).sum(axis=0), sum(read)

    thinned, few = horizon()
    monkeypatch.setattr(horizons, "_FINE", 0)
    exact, many = horizon()
    assert exact.max() > 5 and np.abs(thinned - exact).max() < 0.05 and few < many / 2


@pytest.mark.slow
def test_a_screening_that_cannot_fit_does_not_start(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=16e9))
    with pytest.raises(geosolar.OutputError, match=r"needs about 15\.\d GB of memory"):
        geosolar.screen("solar", resolution="1arcsec")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e9))
    with pytest.raises(geosolar.OutputError, match="too large for the disk"):
        geosolar.screen("solar", resolution="3arcsec")


@posix
@pytest.mark.parametrize("words", ["--help", "layers", "stations --json"])
@pytest.mark.slow
def test_a_full_stdout_gets_a_message(words):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, *words.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "Error: Cannot print the result: No space left on device.\n")


@posix
@pytest.mark.slow
def test_persian_paths_work_under_an_ascii_locale(tmp_path):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    dem = write_raster(tmp_path / "زمین.tif", np.full((50, 50), 1111, "float32"), BOX)
    done = run("site", "یزد", "--dem", dem, "--json", "--out", tmp_path / "یزد.csv", env=ascii_only)
    assert '"elevation_m": 1111' in done.stdout and (tmp_path / "یزد.csv").exists()
    script = f"import geosolar; geosolar.site('Yazd', dem={str(dem)!a})"
    failed = subprocess.run([sys.executable, "-c", script], env=ascii_only, capture_output=True, text=True)
    assert "OptionError" in failed.stderr and "PYTHONUTF8=1" in failed.stderr


@pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
def test_a_calendar_that_names_the_months_is_not_called_idle():
    quick = {"layers": "ghi", "calendar": "jalali", "resolution": 1}
    assert geosolar.build_map(month=3, **quick).period.item() == "j03"
    with pytest.warns(geosolar.GeosolarWarning, match="no effect on the layers asked for: --calendar"):
        geosolar.build_map(**quick)


@pytest.mark.slow
def test_a_lakes_report_gives_no_rank(tmp_path):
    done = run("site", 37.7, 45.3, "--report", tmp_path / "a.html")
    (row,) = (line.split() for line in done.stdout.splitlines() if line.startswith("Sun, net AC"))
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert row[-3:] == ["-"] * 3 and "lies in a lake" in page and "Cost of energy, in USD/MWh" not in page
