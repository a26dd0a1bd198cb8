"""The plugin in real QGIS. `drive_qgis.py` uses it once, and each test looks at one of the things it saw."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from filelock import FileLock
from qgis_python import require_qgis, run_in_qgis
from support import ROOT, run, saved, solar_days, value_at, write_raster

import geosolar
from geosolar.core.downloaded import WIND_SPEED

pytestmark = pytest.mark.slow
PROTECTED = shapely.box(50, 34, 51, 35.5)
GRID_LON = 51.3


def make_inputs(work):
    run("qgis-plugin", "--out", work / "plugin.zip")
    iran, ripple = (44, 25, 64, 40), np.random.default_rng(0).uniform(0.99, 1.01, (90, 120)).astype("float32")
    write_raster(work / "dem.tif", np.full((90, 120), 1234, "float32"), iran, crs=None)
    write_raster(work / "اطلس 100m.tif", 11 * ripple, iran)
    (work / "mirror").mkdir()
    write_raster(work / "mirror" / WIND_SPEED, 6 * ripple, iran)
    for name, shape in {
        "grid": shapely.LineString([(GRID_LON, 34), (GRID_LON, 35.5)]),
        "roads": shapely.LineString([(50, 34.7), (52, 34.7)]),
        "protected": PROTECTED,
    }.items():
        layer = gpd.GeoDataFrame(geometry=[shape], crs=4326).to_crs(32639)
        layer.to_file(work / "network.gpkg", layer=name, dataset_options={"VERSION": "1.2"})
    shutil.copy(ROOT / "data" / "examples" / "synthetic_mast.csv", work)
    days = [solar_days(lat=36.74).assign(kept="yes"), solar_days(a=0.1, lat=36.74, seed=2).assign(kept="no")]
    saved(pd.concat(days), work / "days.csv")
    (work / "bin").mkdir()
    launch = f"PYTHONPATH={shlex.quote(str(ROOT))} exec {shlex.quote(sys.executable)} -m geosolar"
    (work / "bin" / "geosolar").write_text(f'#!/bin/sh\nenv > "$0.env"\n{launch} "$@"\n')
    (work / "bin" / "geosolar").chmod(0o755)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    require_qgis()
    # Parallel workers share the one run.
    base = tmp_path_factory.getbasetemp()
    work = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "پوشه کار"
    with FileLock(f"{work}.lock"):
        if not work.exists():
            drive(work)
    return work


def drive(work):
    work.mkdir()
    make_inputs(work)
    run_in_qgis(Path(__file__).with_name("drive_qgis.py"), work, home=work)


def scene(work, name):
    seen = json.loads((work / "seen.json").read_text(encoding="utf-8"))[name]
    assert not isinstance(seen, str), seen
    return seen


def by_file(ended):
    return {Path(layer["source"]).stem: layer for layer in ended["layers"]}


def error_of(ended):
    assert not ended["ok"] and "Traceback" not in "".join(ended["errors"])
    return ended["errors"][0]


def test_the_zip_installs_and_unloads(work):
    installed = scene(work, "install")
    assert "installed successfully" in installed["message"] and installed["enabled"]
    assert set(installed["algorithms"]) == {
        "build_map",
        "site",
        "screen",
        "plant",
        "hybrid",
        "stats",
        "fit_solar",
        "fit_wind",
        "download",
    }
    assert scene(work, "uninstall") == {"provider": None, "setting": False}


def test_an_untouched_dialog_passes_only_its_outputs(work):
    lines = {
        name: [word.split("=")[0] for word in line] for name, line in scene(work, "untouched_dialogs").items()
    }
    assert lines == {
        "build_map": ["--out"],
        "site": ["--report"],
        "screen": ["--out", "--", "solar"],
        "plant": ["--out", "--", "solar"],
        "hybrid": ["--report"],
        "stats": ["--out", "--report"],
        "fit_solar": ["--out", "--report"],
        "fit_wind": ["--out", "--report"],
        "download": [],
    }


def test_maps_of_a_selection_join_the_project_styled_titled_and_grouped(work):
    first = scene(work, "maps")["first"]
    assert first["ok"], first["errors"]
    layers = by_file(first)
    assert list(layers) == ["ghi_m06", "ghi_j03", "wind_speed_100m_m06", "wind_speed_100m_j03", "elevation"]
    assert all(layer["valid"] and layer["renderer"] == "singlebandpseudocolor" for layer in layers.values())
    assert sum(layer["visible"] for layer in layers.values()) == 1
    ghi = layers["ghi_j03"]
    assert (
        "Khordad" in ghi["name"]
        and "kWh" in ghi["name"]
        and ghi["groups"][:2] == ["geosolar: نقشه های من", "Sun"]
    )
    # The selected square spans 53.8-54.5°E; the other shape lies at 58°E.
    assert ghi["bounds"] == pytest.approx([53.8, 31.6, 54.5, 32.2], abs=0.11)
    assert 100 in first["progress"] and any(0 < share < 100 for share in first["progress"])
    assert Path(first["outputs"]["PAGE"]).is_file() and len(first["outputs"]["RESULTS"]) == 5


def test_statistics_of_a_layer_join_the_project_with_a_feature_for_each_polygon(work):
    ended = scene(work, "stats")
    assert ended["ok"], ended["errors"]
    (layer,) = (layer for layer in ended["layers"] if "layername=areas" in layer["source"])
    assert [(row["area"], round(row["area_km2"])) for row in layer["rows"]] == [
        ("North", 100),
        ("South", 400),
    ]
    assert all(5 < row["ghi_annual"] < 6.5 for row in layer["rows"]) and ended["view"] == [
        True,
        2,
        "EPSG:32640",
    ]


def test_a_plant_is_laid_out_on_the_selected_polygon_alone(work):
    ended = scene(work, "plant")
    assert ended["solar"]["ok"] and ended["wind"]["ok"], ended
    layers = {(Path(x["source"]).parent.name, x["name"]): x for x in ended["wind"]["layers"]}
    (parcel,), (field,) = (layers["solar plant", name]["rows"] for name in ("Parcel", "Modules"))
    assert (parcel["name"], parcel["area_km2"]) == ("East", pytest.approx(2, rel=0.002))
    # 5 m of setback, and 210 MW/km² of modules on 33% of 70% of the land.
    assert (field["mount"], field["capacity_mw"]) == (
        "tracker",
        pytest.approx(1.99 * 0.99 * 48.51, rel=0.002),
    )
    towers = layers["wind farm", "Turbines"]["rows"]
    east, _ = pyproj.Proj(32640)([x["lon"] for x in towers], [x["lat"] for x in towers])
    assert len(towers) > 3 and min(east) > 433_060 and max(east) < 434_940
    assert Path(ended["wind"]["outputs"]["PAGE"]).read_text(encoding="utf-8").count("Wind farm of") == 2


def test_raster_layers_reach_the_command_with_the_crs_given_in_qgis(work):
    assert value_at(work / "first" / "elevation.tif", 31.85, 54.15) == pytest.approx(1234)
    assert value_at(work / "first" / "wind_speed_100m_m06.tif", 31.85, 54.15) > 9


def test_a_rebuild_frees_the_open_files_and_refreshes_their_layers(work):
    seen = scene(work, "maps")
    assert "ghi_m06.tif" in seen["open_before"] and seen["open_when_replaced"] == [[]]
    again = by_file(seen["again"])
    assert len(seen["again"]["layers"]) == 5 and all(layer["valid"] for layer in again.values())
    assert again["elevation"]["bounds"] == pytest.approx([53.99, 31.51, 54.98, 32.43], abs=0.11)
    # The user's style stays, unless the unit has changed.
    assert again["elevation"]["opacity"] == 0.5 and again["elevation"]["renderer"] == "singlebandpseudocolor"
    assert again["ghi_m06"]["opacity"] == 1 and "MJ" in again["ghi_m06"]["name"]


def test_copies_of_one_layer_are_equal_so_that_their_maps_count_as_one_run(work):
    files = [Path(name) for name in scene(work, "exports")["files"]]
    assert len(set(files)) == 4 and len({file.read_bytes() for file in files}) == 1
    assert gpd.read_file(files[0]).geometry.item() == shapely.Point(54, 32)


def test_a_click_in_utm_gives_a_report_and_a_point_with_its_figures(work):
    seen = scene(work, "clicked_site")
    lat, lon = pyproj.Transformer.from_crs(32640, 4326).transform(250000, 3533000)
    (layer,) = seen["layers"]
    (row,) = layer["rows"]
    assert (row["lat"], row["lon"]) == pytest.approx((lat, lon), abs=1e-5)
    assert row["ghi_p50"] == pytest.approx(geosolar.site(lat, lon).summary["ghi_p50"].item(), rel=1e-4)
    assert layer["label"] == "site" and layer["name"] == row["site"]
    assert seen["outputs"]["REPORT"] in seen["viewer"] and Path(seen["outputs"]["REPORT"]).is_file()
    assert (work / "سال.epw").is_file()


def test_a_layer_of_points_keeps_its_names_and_warnings_reach_the_log(work):
    seen = scene(work, "many_sites")
    assert seen["ok"] and "--tilt=20" in seen["command"]
    assert any("outside the region" in warning and "Far" in warning for warning in seen["warnings"])
    assert [row["site"] for row in seen["layers"][0]["rows"]] == ["چاه"]


def test_firm_power_adds_its_design_as_a_point(work):
    seen = scene(work, "firm_power")
    assert seen["ok"], seen["errors"]
    (row,) = seen["layers"][0]["rows"]
    assert row["wind_mw"] == 0 and row["solar_mw"] > 30 and row["cover"] == pytest.approx(70, abs=1e-3)


def test_a_screening_uses_each_sublayer_and_adds_ranked_parcels(work):
    first = scene(work, "screening")["first"]
    centres, parcels, raster, _ = first["layers"]
    assert centres["label"] == "rank" and [row["rank"] for row in centres["rows"]] == [1, 2, 3]
    assert parcels["colour"] == "#e8112d" and raster["renderer"] == "singlebandpseudocolor"
    for row in parcels["rows"]:
        assert not PROTECTED.contains(shapely.Point(row["lon"], row["lat"]))
        assert row["grid_km"] == pytest.approx(abs(row["lon"] - GRID_LON) * 91.5, abs=2)
        assert row["road_km"] == pytest.approx(abs(row["lat"] - 34.7) * 111, abs=2)
    assert str(work / "sites" / "report.html") in first["viewer"]


def test_a_second_screening_refreshes_the_parcels_unless_they_are_being_edited(work):
    seen = scene(work, "screening")
    centres, parcels, _, rules = seen["again"]["layers"]
    assert "Above 1500 m" in rules["classes"] and "Above 1500 m" not in seen["first"]["layers"][-1]["classes"]
    assert len(centres["rows"]) == len(parcels["rows"]) == 2
    assert centres["label"] == "rank" and parcels["colour"] == "#e8112d"
    assert "Parcels is being edited" in error_of(seen["edited"])
    assert len(gpd.read_file(work / "sites" / "sites.gpkg")) == 2


def test_records_are_fitted_from_files_and_from_a_filtered_layer(work):
    seen = scene(work, "fits")
    assert seen["wind"]["ok"] and Path(seen["wind"]["outputs"]["REPORT"]).is_file()
    layers = {layer["name"]: layer for layer in seen["wind"]["layers"]}
    assert len(layers["mast"]["rows"]) == 12 and layers["synthetic_mast"]["rows"][0]["lat"] == 36.74
    assert seen["solar"]["ok"], seen["solar"]["errors"]
    table = pd.read_csv(work / "sun.csv")
    assert set(table["name"]) == {"بجنورد"} and len(table) == 12
    assert table["a"].mean() == pytest.approx(0.28, abs=0.02)  # as the rows that pass the filter were made


def test_a_download_comes_from_a_folder(work):
    seen = scene(work, "download")
    assert seen["ok"] and "wind-atlas: ready" in "".join(seen["info"]) and 100 in seen["progress"]
    assert (work / "data" / WIND_SPEED).read_bytes() == (work / "mirror" / WIND_SPEED).read_bytes()


@pytest.mark.parametrize(("command", "seconds"), [("heard", 2.9), ("deaf", 6)])
def test_cancel_stops_the_command_and_leaves_nothing(work, command, seconds):
    seen = scene(work, "cancel")[command]
    assert len(seen["running"]) == 1 and any("stage" in name for name in seen["staged"])
    assert not seen["ok"] and seen["seconds"] < seconds and seen["alive"] == []
    assert set(seen["left"]) <= {".geosolar.lock"} and seen["layers"] == seen["errors"] == []


def test_mistakes_are_told_in_words(work):
    seen = scene(work, "mistakes")
    assert "'fine' is no cell size" in error_of(seen["value"])
    assert "only one of these: Region: a province | Or an extent" in error_of(seen["two regions"])
    assert "Give one of these: Point on the map" in error_of(seen["no place"])


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("nowhere", "geosolar was not found at {work}/nowhere."),
        ("removed", "geosolar was not found at {work}/removed/python."),
        ("dem.tif", "dem.tif cannot be run"),
        ("other", "No module named geosolar"),
    ],
)
def test_a_missing_command_is_named_with_the_remedy(work, program, cause):
    message = error_of(scene(work, "programs")[program])
    assert cause.format(work=work) in message and "Processing > Providers > geosolar" in message


def test_the_setting_and_path_find_the_command_which_inherits_nothing_of_qgis(work):
    seen = scene(work, "programs")
    assert all(seen[way]["ok"] and "CC BY 4.0" in "".join(seen[way]["info"]) for way in ("bin", "on path"))
    inherited = (work / "bin" / "geosolar.env").read_text()
    assert "GEOSOLAR_DATA=" in inherited and "=/qgis" not in inherited and "QT_" not in inherited
