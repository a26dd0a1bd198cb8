import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support import COARSE, contents, monthly_rows, run, saved, wind_reports, write_raster

import geosolar


@pytest.mark.parametrize("command", [[], ["build-map"], ["fit", "wind"]])
@pytest.mark.slow
def test_help_imports_no_heavy_library(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "geosolar", *command, "--help"],
        capture_output=True,
        encoding="utf-8",
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "Usage" in done.stdout and "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "rasterio", "xarray", "matplotlib", "dask"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"month": 13}, "--month: '13' is no month"),
        ({"layers": "ghii"}, "Did you mean 'ghi'"),
        ({"resolution": "fine"}, "--resolution"),
        ({"resolution": 0}, "--resolution"),
        ({"resolution": "0.1arcsec"}, "too large"),
        ({"resolution": "1arcsec", "month": "all", "layers": "all"}, "too large for the disk"),
        ({"region": "Yasd"}, "Did you mean 'Yazd'"),
        ({"region": "30,50,34,54"}, "swapped"),
        ({"region": "0,0,1,1"}, "does not overlap"),
        ({"region": "54.01,32.01,54.02,32.02", "resolution": 1}, "finer --resolution"),
        ({"tilt": 120}, "--tilt"),
        ({"tilt": "nan"}, "--tilt"),
        ({"albedo": "0.2,0.3"}, "one number or twelve"),
        ({"angstrom": "0.6,0.6"}, r"a \+ b"),
        ({"sky": "klein", "azimuth": 90}, "--sky klein"),
        ({"shear": "power"}, "power:0.14"),
        ({"height": "10,0"}, "--height"),
        ({"losses": 0.14}, "percentage"),
        ({"turbine": "v99"}, "--turbine"),
        ({"format": "gif"}, "--format"),
        ({"months": 6}, "Did you mean 'month'"),
        ({"dem": "none.tif"}, "no such file"),
        ({"dem": "far.tif"}, "does not overlap"),
        ({"dem": "feet.tif"}, "no elevation"),
        ({"wind_atlas": "feet.tif"}, "no mean wind speed"),
        ({"solar_stations": "feet.tif"}, "not a table"),
    ],
)
def test_a_wrong_option_is_refused_before_anything_is_written(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    write_raster("far.tif", np.ones((2, 2), "float32"), (0, 0, 1, 1))
    write_raster("feet.tif", np.full((2, 2), 9000, "float32"), (43, 24, 65, 41))
    with pytest.raises(geosolar.GeosolarError, match=message):
        geosolar.write_map(**options)
    assert not (tmp_path / "maps").exists()


@pytest.mark.slow
def test_a_mistake_gets_one_line_and_leaves_earlier_output_as_it_was(tmp_path):
    assert run("build-map", *COARSE, "--out", tmp_path / "maps").stdout == ""
    before = contents(tmp_path / "maps")
    (tmp_path / "bad.csv").write_text("station,lat,lon,month,sunshine_fraction\nA,52,30,1,0.7\n")
    for wrong in (("--month", "13"), ("--solar-stations", tmp_path / "bad.csv")):
        done = run("build-map", *wrong, "--out", tmp_path / "maps", ok=False)
        assert done.stdout == "" and done.stderr.startswith("Error: ") and done.stderr.count("\n") == 1
    assert contents(tmp_path / "maps") == before


@pytest.mark.slow
def test_an_exported_table_gives_the_bundled_map_byte_for_byte(tmp_path):
    run("stations", "wind", "--out", tmp_path / "wind.csv")
    run("build-map", *COARSE, "--out", tmp_path / "a")
    run("build-map", *COARSE, "--out", tmp_path / "b")
    run("build-map", *COARSE, "--out", tmp_path / "c", "--wind-stations", tmp_path / "wind.csv")
    name = "wpd_100m_annual"
    assert (tmp_path / "a" / f"{name}.tif").read_bytes() == (tmp_path / "b" / f"{name}.tif").read_bytes()
    assert (tmp_path / "a/page" / f"{name}.1.0.0.js").read_bytes() == (
        tmp_path / "c/page" / f"{name}.1.0.0.js"
    ).read_bytes()


@pytest.mark.slow
def test_a_table_that_geosolar_wrote_is_read_without_a_list_of_its_columns(tmp_path):
    geosolar.fit_wind(wind_reports(), lat=32, lon=54, elevation=1200, out=tmp_path / "mast.csv")
    said = run("site", 32, 54, "--add-wind-stations", tmp_path / "mast.csv").stderr
    assert "Rows kept: 12" in said and "Columns" not in said


@pytest.mark.slow
def test_json_is_all_that_goes_to_stdout():
    assert json.loads(run("validate", "--json").stdout)["leave_one_out"]["sunshine"]["stations"] == 76
    assert json.loads(run("site", 31.9, 54.3, "--json").stdout)["province"] == "Yazd"
    assert "ghi" in [layer["name"] for layer in json.loads(run("layers", "--json").stdout)]


@pytest.mark.slow
def test_persian_survives_a_windows_console_encoding():
    assert "تابش" in run("layers", "--lang", "fa", env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stdout


@pytest.mark.slow
def test_every_table_of_a_repeated_flag_is_added(tmp_path):
    flags = []
    for lat in (30.5, 35.0):
        mast = monthly_rows([("mast", lat, 55.5)], height_m=10, weibull_k=2, weibull_c=9, calm_fraction=0)
        flags += ["--add-wind-stations", saved(mast, tmp_path / f"{lat}.csv")]
    (tmp_path / "points.csv").write_text("lat,lon\n30.5,55.5\n35,55.5\n")
    sites = json.loads(run("site", "--points", tmp_path / "points.csv", "--json", *flags).stdout)
    assert all(site["wind_speed_10m_p50"] > 7 for site in sites)
