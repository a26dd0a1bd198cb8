"""Downloaded data are used, named and credited, and can be switched off. These are synthetic stand-ins."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from support import run, write_raster

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.core import downloaded
from geosolar.output.backdrop import Backdrop
from geosolar.output.figures.plate import Plate

pytestmark = pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
BOX = (56.0, 32.0, 57.0, 33.0)
LINE = shapely.LineString([(56.5, 31), (56.5, 34)])
FEATURES = {
    "lines": [{"geometry": LINE, "kv": 230.0}],
    "substations": [{"geometry": shapely.Point(56.1, 32.5), "kv": None}],
    "roads": [{"geometry": shapely.LineString([(56.45, 31), (56.45, 34)])}],
    "railways": [{"geometry": shapely.LineString([(56, 32.9), (57, 32.92)])}],
    "protected": [{"geometry": shapely.box(56, 32, 57, 32.25)}],
    "military": [{"geometry": shapely.box(56, 32.25, 57, 32.5)}],
    "airports": [{"geometry": shapely.Point(56.8, 32.7)}],
    "built_up": [{"geometry": shapely.box(56.203, 32.703, 56.205, 32.705)}],
    "counties": [
        {"geometry": shapely.box(*BOX), "name": "Madeup County", "name_fa": "شهرستان ساختگی"},
        {"geometry": shapely.box(54, 31.5, 54.5, 32), "name": "Yazd County", "name_fa": "شهرستان یزد"},
        *({"geometry": shapely.box(x, 30, x + 1, 31), "name": "Twin", "name_fa": ""} for x in (52, 57)),
    ],
}


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOSOLAR_DATA", str(tmp_path))
    for name, value in ((downloaded.WIND_SPEED, 9), (downloaded.WIND_SHAPE, 1.7), ("tile.tif", 777)):
        write_raster(tmp_path / name, np.full((400, 400), value, "float32"), BOX)
    rasterio.shutil.copy(tmp_path / "tile.tif", tmp_path / downloaded.DEM, driver="VRT")
    for layer in downloaded.OSM_LAYERS:
        frame = gpd.GeoDataFrame(FEATURES.get(layer, {"geometry": []}), crs=4326)
        (frame.astype({"kv": float}) if "kv" in frame else frame).to_file(
            tmp_path / downloaded.OSM, layer=layer
        )


@pytest.mark.slow
def test_each_set_is_used_until_it_is_switched_off_or_replaced(tmp_path):
    def found(**options):
        site = geosolar.site(32.5, 56.1, **options)
        return site.summary.iloc[0].combine_first(site.monthly.iloc[-1])

    used = found()[["wind_speed_100m", "weibull_k_100m", "elevation_m", "grid_km", "road_km"]]
    assert used.tolist() == pytest.approx([9, 1.7, 777, 37.6, 32.9], rel=2e-3)
    off = found(wind_atlas="none", dem="none", grid="none")
    assert (
        off["wind_speed_100m"] < 7.5
        and off["elevation_m"] != 777
        and np.isnan(off["grid_km"])
        and off["road_km"] > 0
    )
    assert found(osm="none")[["grid_km", "road_km"]].isna().all()
    own = write_raster(tmp_path / "own.tif", np.full((400, 400), 9, "float32"), BOX)
    assert found(wind_atlas=own, region=BOX)["weibull_k_100m"] > 2  # the downloaded k is not this atlas's


@pytest.mark.slow
def test_they_are_named_in_the_summary_the_tags_and_the_pictures(tmp_path):
    done = run(
        "build-map",
        "--region",
        "Madeup",
        "--layers",
        "all",
        "--resolution",
        0.1,
        "--no-pictures",
        "--out",
        tmp_path / "maps",
    )
    credit = " ".join(
        text.get_text()
        for text in Plate(Backdrop.of(plan_map(Options(region=BOX, layers="all"))[0]), 8, 8).credits
    )
    for text in (done.stderr, credit):
        assert all(
            name in text
            for name in ("Downloaded data: Global Wind Atlas", "Copernicus DEM", "OpenStreetMap (©")
        )
    with rasterio.open(tmp_path / "maps" / "grid_distance.tif") as file:
        tags = file.tags()
    assert tags["geosolar_downloads"] == "dem,osm,wind_atlas,wind_atlas_k" and len(tags["sha256_osm"]) == 64
    assert f"--wind-atlas {downloaded.WIND_SPEED}" in tags["geosolar_options"] and str(tmp_path) not in str(
        tags
    )


def test_a_download_of_another_region_is_left_out_in_silence():
    assert geosolar.build_map(region="Gilan", layers="wpd,grid_distance").geosolar_downloads == "osm"


@pytest.mark.slow
def test_screening_keeps_off_what_the_map_shows():
    rules = {"exclude": {"basin_floors": False}}
    result = geosolar.screen("wind", region=BOX, top=3, spacing_km=1, config=rules)
    covers = dict(zip(map(str, result.removed["rule"]), result.removed["covers_km2"], strict=True))
    assert covers["Protected areas"] == pytest.approx(2610, rel=0.01) == covers["Military land"]
    assert covers["Airports, and 4 km around it"] == pytest.approx(np.pi * 16, rel=0.15)
    assert covers["Built-up land, and 2 km around it"] == pytest.approx(np.pi * 4, rel=0.35)
    assert (
        result.sites["lat"].min() > 32.5
        and not result.sites.intersects(FEATURES["railways"][0]["geometry"]).any()
    )
    free = geosolar.screen(
        "wind", region=BOX, top=1, protected="none", config={"exclude": {"mapped": []}}
    ).removed
    assert not {"Protected areas", "Military land"} & set(map(str, free["rule"]))


def test_a_county_is_a_region_and_a_province_of_its_name_comes_first():
    def bounds(name):
        return geosolar.build_map(region=name, layers="h0", resolution=0.25, dem="none").rio.bounds()

    assert bounds("madeup") == bounds("ساختگي") == BOX
    assert bounds("Yazd County") == bounds("شهرستان یزد") == (54, 31.5, 54.5, 32) != bounds("Yazd")
    with pytest.raises(geosolar.OptionError, match="counties called Twin in Fars and Kerman"):
        bounds("Twin")


def test_a_damaged_download_gets_a_message_whose_remedy_works(tmp_path):
    (tmp_path / downloaded.OSM).write_text("<html>")
    with pytest.raises(geosolar.InputError, match="--osm none"):
        geosolar.site(32.5, 56.5)
    assert len(geosolar.site(32.5, 56.5, osm="none").summary) == 1


@pytest.mark.slow
def test_only_what_a_result_rests_on_is_credited_and_a_part_cover_is_named(tmp_path):
    assert geosolar.build_map(region=BOX, layers="ghi").geosolar_downloads == "dem"
    with pytest.warns(geosolar.GeosolarWarning, match="covers 50.0% of the region"):
        geosolar.build_map(region=(55, 32, 57, 33), layers="slope")
    far = run("site", 34.57, 60.14)
    assert (far.stdout + far.stderr).count("Downloaded data") == 1 and "Copernicus DEM" not in far.stdout
    geosolar.screen(
        "solar", region=BOX, top=1, out=tmp_path / "out", config={"exclude": {"basin_floors": False}}
    )
    geosolar.write_map(tmp_path / "out", region=BOX, layers="slope", pictures=False)
    for name in ("sites.kml", "index.html"):
        assert "Copernicus DEM" in (tmp_path / "out" / name).read_text(encoding="utf-8")


def test_a_far_sites_connection_does_not_depend_on_the_other_sites():
    with pytest.warns(geosolar.GeosolarWarning, match="has no value at .*, so the bundled"):
        alone, together = geosolar.site(29.5, 60.8).summary, geosolar.site([29.5, 32.5], [60.8, 56.1]).summary
    names = ["grid_km", "road_km", "lcoe_solar_p50"]
    assert alone["grid_km"][0] > 400
    np.testing.assert_allclose(
        alone.loc[0, names].astype(float), together.loc[0, names].astype(float), rtol=1e-5
    )
