import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from support import run, value_at, write_raster

import geosolar
from geosolar.land import base
from geosolar.studies.screen import proximity

GEOD = pyproj.Geod(ellps="WGS84")
BOX = (56.0, 32.0, 57.0, 33.0)
NO_RULES = """
[exclude]
max_slope = false
max_elevation = false
land_cover = []
water_km = false
basin_floors = false
town_km = false
airport_km = false
min_resource = false
"""


def screened(tmp_path, rules, technology="solar", **options):
    (tmp_path / "rules.toml").write_text(rules, encoding="utf-8")
    return geosolar.screen(
        technology, config=tmp_path / "rules.toml", **{"region": BOX, "top": 3, "spacing_km": 5, **options}
    )


def layer(tmp_path, shape, crs=32640, **keys):
    gpd.GeoSeries([shape], crs=4326).segmentize(0.01).to_crs(crs).to_file(tmp_path / "layer.gpkg")
    return '[[layer]]\nfile = "layer.gpkg"\n' + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


def km2(shape):
    return abs(GEOD.geometry_area_perimeter(shape)[0]) / 1e6


def test_the_one_plain_in_synthetic_mountains_is_found(tmp_path):
    height = np.tile(1200 + 400 * np.sin(np.arange(240, dtype="float32") / 2), (240, 1))
    height[150:175, 50:75] = 1200
    dem = write_raster(tmp_path / "dem.tif", height, BOX)
    with pytest.warns(geosolar.GeosolarWarning, match="Only 1 parcels"):
        result = screened(
            tmp_path, NO_RULES.replace("max_slope = false", "max_slope = 1"), dem=dem, spacing_km=20
        )
    assert shapely.box(56 + 50 / 240, 33 - 175 / 240, 56 + 75 / 240, 33 - 150 / 240).contains(
        result.sites.geometry[0]
    )


def test_the_windy_spot_of_a_synthetic_atlas_is_found(tmp_path):
    row, column = np.mgrid[:170, :220]
    speed = (5 + 4 * np.exp(-((row - 83.5) ** 2 + (column - 136.5) ** 2) / 4)).astype("float32")
    atlas = write_raster(tmp_path / "atlas.tif", speed, (43, 24, 65, 41))
    best = screened(tmp_path, NO_RULES + "[rank]\nslope = 0\ntown = 0", "wind", wind_atlas=atlas).sites.iloc[
        0
    ]
    assert (best["lat"], best["lon"]) == pytest.approx((32.6, 56.7), abs=0.07)


def test_areas_are_true_and_parcels_are_apart(tmp_path):
    result = screened(tmp_path, NO_RULES, capacity_mw=400, top=6, spacing_km=15)
    sites = result.sites
    assert sites["rank"].tolist() == [1, 2, 3, 4, 5, 6] and sites["score"].is_monotonic_decreasing
    assert [km2(shape) for shape in sites.geometry] == pytest.approx([10] * 6, rel=1e-3)
    assert result.removed["left_km2"][0] == pytest.approx(km2(shapely.box(*BOX).segmentize(0.01)), rel=1e-4)
    flat = sites.to_crs(32640).geometry
    assert min(flat.drop(i).distance(flat[i]).min() for i in flat.index) >= 15_000
    assert sites["gwh_year_p50"].tolist() == pytest.approx(400 * 0.36525 * sites["pvout_p50"])
    assert (sites["gwh_year_p90"] < sites["gwh_year_p50"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("crs", [4326, 3857, 32640])
def test_a_buffer_is_round_and_no_candidate_touches_it(tmp_path, crs):
    free = screened(tmp_path, NO_RULES, region=(56.25, 32.25, 56.75, 32.75)).sites.iloc[0]
    centre = shapely.Point(free["lon"], free["lat"])
    result = screened(
        tmp_path, NO_RULES + layer(tmp_path, centre, crs, use="exclude", buffer_km=20), top=40, spacing_km=0
    )
    assert result.removed["removed_km2"][1] == pytest.approx(np.pi * 400, rel=0.01)
    edges = shapely.get_coordinates(result.sites.segmentize(0.001).geometry)
    assert GEOD.inv(*np.broadcast_arrays(centre.x, centre.y, *edges.T))[2].min() > 20_000


@pytest.mark.parametrize("lat", [25.5, 39.5])
def test_a_buffer_is_true_at_both_ends_of_iran(lat):
    (circle,) = proximity.buffered(shapely.points([[47.0, lat]]), 10, (44, 25, 63, 40))
    metres = GEOD.inv(*np.broadcast_arrays(47.0, lat, *shapely.get_coordinates(circle).T))[2]
    assert metres.min() > 9_999 and metres.max() < 10_020


def test_a_line_caps_and_attracts(tmp_path):
    line = shapely.LineString([(56.3, 31.5), (56.3, 33.5)])
    result = screened(
        tmp_path, NO_RULES + layer(tmp_path, line, use="near", name="grid", max_km=10, weight=50, reach_km=10)
    )
    assert result.removed["left_km2"][1] == pytest.approx(20 * 110.9, rel=0.04)
    expected = (
        np.array(GEOD.inv(result.sites["lon"], result.sites["lat"], [56.3] * 3, result.sites["lat"])[2])
        / 1000
    )
    assert result.sites["grid_km"].tolist() == pytest.approx(expected, abs=0.05) and expected.max() < 1


@pytest.mark.parametrize(("values", "quarters"), [("", 2), ("values = [7]", 1), ("values = [0, 255]", 1)])
def test_in_a_raster_nodata_never_marks_a_feature_and_0_only_when_listed(tmp_path, values, quarters):
    write_raster(tmp_path / "codes.tif", np.array([[0, 255, 7, 9]], dtype="uint8"), BOX, nodata=255)
    removed = screened(
        tmp_path, f'{NO_RULES}[[layer]]\nfile = "codes.tif"\nuse = "exclude"\n{values}'
    ).removed
    assert removed["removed_km2"][1] == pytest.approx(quarters / 4 * removed["left_km2"][0], rel=1e-3)


def test_a_table_of_substations_is_a_layer_and_its_cap_covers_the_whole_region(tmp_path):
    (tmp_path / "posts.csv").write_text("name,lat,lon\nA,32.3,56.6\n")
    removed = screened(tmp_path, '[[layer]]\nfile = "posts.csv"\nuse = "near"\nmax_km = 20', top=1).removed
    assert removed["covers_km2"].iloc[-2] == pytest.approx(removed["left_km2"][0] - np.pi * 400, rel=0.005)


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_the_dry_lake_rule_leaves_zabols_plain_open_but_not_its_airport():
    best = geosolar.screen(
        "wind", region="60.5,30,62,31.6", top=1, wind_model="stations", config={"rank": {"by": "score"}}
    ).sites.iloc[0]
    assert 6 < best["station_km"] < 15 and best["lon"] > 61.5


@pytest.mark.slow
def test_a_guess_far_from_any_station_does_not_win(tmp_path):
    options = {"region": "Semnan", "resolution": "60arcsec", "top": 1, "wind_model": "stations"}
    with pytest.warns(geosolar.GeosolarWarning, match="cannot see ridges and passes"):
        cautious, central = (
            screened(
                tmp_path, f'{NO_RULES}[rank]\nestimate = "{level}"\nslope = 0\ntown = 0', "wind", **options
            ).sites.iloc[0]
            for level in ("p90", "p50")
        )
    assert cautious["station_km"] < 10 < central["station_km"]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("[exclude]\nmax_slop = 3", "unknown rule 'max_slop'.*max_slope"),
        ("max_slope = 3", r"under \[exclude\]"),
        ("[exclude]\nmax_slope = 'steep'", "max_slope.*not a number"),
        ("[exclude]\nmax_slope = true", "max_slope.*not a number"),
        ("[exclude]\nland_cover = ['jungle']", "'jungle' is unknown"),
        ("[exclude]\nmin_resource = 9", "leave no land.*Net PV output under 9"),
        ("[parcels]\ncapacity_mw = 99999\nmw_per_km2 = 5", "no land in one piece"),
        ("technology = 'wind'", "rules for wind"),
        ("[exclude", "not valid TOML"),
        ('[[layer]]\nfile = "bare.shp"\nuse = "exclude"', "no CRS"),
        ('[[layer]]\nfile = "bare.tif"\nuse = "exclude"', "no CRS"),
        ('[[layer]]\nfile = "paris.gpkg"\nuse = "exclude"', "does not overlap"),
        ('[[layer]]\nfile = "gone.gpkg"\nuse = "near"', "no such file"),
        ('[[layer]]\nfile = "paris.gpkg"\nuse = "near"\nbuffer_km = 3', "buffer_km means nothing"),
    ],
)
def test_wrong_rules_get_a_clear_message(tmp_path, rules, message):
    gpd.GeoSeries([shapely.Point(2, 48)], crs=4326).to_file(tmp_path / "paris.gpkg")
    gpd.GeoSeries([shapely.Point(56.5, 32.5)], crs=4326).to_file(tmp_path / "bare.shp")
    (tmp_path / "bare.prj").unlink()
    write_raster(tmp_path / "bare.tif", np.ones((2, 2), "uint8"), BOX, crs=None)
    with pytest.raises(geosolar.GeosolarError, match=message):
        screened(tmp_path, rules, out=tmp_path / "sites")
    assert not (tmp_path / "sites").exists()


@pytest.mark.parametrize("technology", ["solar", "wind"])
@pytest.mark.slow
def test_default_results_for_iran_are_sensible(tmp_path, technology):
    run("screen", technology, "--write-config", tmp_path / "rules.toml")
    run(
        "screen",
        technology,
        "--config",
        tmp_path / "rules.toml",
        "--per-province",
        "--resolution",
        "60arcsec",
        "--out",
        tmp_path,
    )
    sites, report = (
        gpd.read_file(tmp_path / "sites.gpkg"),
        (tmp_path / "report.html").read_text(encoding="utf-8"),
    )
    assert (
        len(sites) > 15
        and sites["province"].is_unique
        and len(pd.read_csv(tmp_path / "sites.csv")) == len(sites)
    )
    assert sites.within(base.iran()).all() and not sites.intersects(base.vector("lakes").union_all()).any()
    assert sites["elevation_m"].max() < 2500 and sites["town_km"].min() > 2
    assert not np.isin(
        base.raster("land_cover").pick(sites["lat"], sites["lon"]), [0, 1, 2, 3, 4, 5, 11, 13]
    ).any()
    for lake in (
        (34.5, 51.9),
        (31.33, 61.3),
        (29.45, 52.8),
        (27.5, 58.55),
    ):  # Namak, Hamun, Maharlu, Jaz Murian
        assert value_at(tmp_path / "suitability.tif", *lake) == 0
    with rasterio.open(tmp_path / "suitability.tif") as file:
        assert 0.5 < file.read(1).max() <= 1
    assert all(
        words in report for words in ("Ranking", "each rule removed", "Potential by province", "Limits")
    )
    assert ("under-reads jets" in report) == (technology == "wind")
