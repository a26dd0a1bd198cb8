"""Layers by area, against an overlay of every cell's own box."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from support import run

import geosolar
from geosolar.land import base
from geosolar.land.region import find_region

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
GEOD = pyproj.Geod(ellps="WGS84")
OPTIONS = {"layers": "ghi,wpd,slope", "month": "6,annual", "height": 100, "resolution": 0.05}
REGION = (60, 30, 62.5, 32)
SHAPES = {  # synthetic, in Sistan
    "Smaller than a cell": shapely.box(60.412, 30.811, 60.433, 30.829),
    "Across four cells": shapely.Point(60.5, 31).buffer(0.011),
    "With a hole": shapely.Point(60.6, 30.9).buffer(0.4).difference(shapely.Point(60.7, 30.9).buffer(0.2)),
    "=Overlapping": shapely.Polygon([(60.2, 30.3), (61, 30.5), (60.5, 31.3)]),
    "Partly abroad": shapely.box(61.21, 30.62, 62.3, 31.63),
}


def km2(shape):
    return abs(GEOD.geometry_area_perimeter(shapely.orient_polygons(shape.segmentize(0.002)))[0]) / 1e6


@pytest.fixture(scope="module")
def areas():
    columns = {
        "code": [7, 8, 9, 10, 11],
        "Name": list(SHAPES),
        "نام": ["الف", "ب", "پ", "ت", "ث"],
        "mean": "x",
    }
    return gpd.GeoDataFrame(columns, geometry=list(SHAPES.values()), crs=4326)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    geosolar.write_map(out := tmp_path_factory.mktemp("maps"), region=REGION, pictures=False, **OPTIONS)
    return out


@pytest.fixture(scope="module")
def table(areas):
    return geosolar.stats(areas, **OPTIONS)


def overlaid(path, shape):
    """The values of the cells that a shape meets, and the km² of each within it."""
    with rasterio.open(path) as file:
        values, size = file.read(1, masked=True), file.res[0]
        x, y = np.array(file.xy(*np.nonzero(~values.mask)))
    parts = shapely.intersection(shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2), shape)
    met = shapely.area(parts) > 1e-12
    return values.compressed()[met], np.array([km2(part) for part in parts[met]])


def test_each_area_equals_an_overlay_of_the_cells(table, folder):
    assert len(table) == 5 * 5
    for row in table.itertuples():
        values, weights = overlaid(folder / row.file, land := SHAPES[row.area].intersection(base.iran()))
        assert row.area_km2 == pytest.approx(km2(land), rel=1e-4)
        exact = np.average(values, weights=weights), values.min(), values.max()
        assert (row.mean, row.min, row.max) == pytest.approx(exact, rel=1e-4, abs=1e-6)
        quantiles = np.quantile(values, [0.1, 0.5, 0.9], weights=weights, method="inverted_cdf")
        assert (row.p10, row.p50, row.p90) == pytest.approx(quantiles, rel=1e-3, abs=1e-5)


def test_a_folder_gives_the_same_and_its_files_can_be_picked(table, folder, areas):
    read = geosolar.stats(areas, maps=folder)
    pd.testing.assert_frame_equal(
        read.drop(columns="region"), table.drop(columns="region"), rtol=1e-4, atol=1e-5
    )
    assert set(geosolar.stats(areas, maps=folder, layers="ghi,slope", month=6)["file"]) == {
        "ghi_m06.tif",
        "slope.tif",
    }
    with pytest.raises(geosolar.OptionError, match="has no m07"):
        geosolar.stats(maps=folder, month=7)
    with pytest.warns(geosolar.GeosolarWarning, match="no effect: --tilt"):
        geosolar.stats(areas, maps=folder, tilt=20)
    with pytest.raises(geosolar.OptionError, match="already an input"):
        geosolar.stats(areas, maps=folder, out=folder / "statistics.csv")


def test_provinces_equal_those_of_statistics_csv_and_add_up(tmp_path):
    options = {"layers": "ghi,slope", "resolution": 0.25}
    geosolar.write_map(tmp_path, pictures=False, **options)
    stored, ours = pd.read_csv(tmp_path / "statistics.csv"), geosolar.stats(**options)
    assert list(ours.columns[: stored.shape[1]]) == list(stored.columns)
    provinces = stored.query("area_type == 'province'").reset_index(drop=True)
    pd.testing.assert_frame_equal(ours.loc[:, "area":"max"], provinces.loc[:, "area":"max"], rtol=1e-5)
    totals = stored.query("layer == 'ghi'").groupby("area_type")["area_km2"].sum()
    assert totals.tolist() == pytest.approx([km2(base.iran())] * 3, rel=1e-5)


def test_a_parcel_as_the_region_has_its_own_area(tmp_path):
    parcel = shapely.box(55.003, 32.002, 55.024, 32.02)
    geosolar.write_map(tmp_path, region=parcel, layers="ghi", pictures=False)
    assert pd.read_csv(tmp_path / "statistics.csv")["area_km2"][0] == pytest.approx(km2(parcel), rel=1e-5)


def test_mean_slope_does_not_depend_on_the_resolution():
    sizes = "30arcsec", "60arcsec", "45arcsec", 0.05, 0.1
    means = [geosolar.stats(region="Kerman", layers="slope", resolution=x)["mean"].item() for x in sizes]
    assert means == pytest.approx([means[0]] * 5, rel=0.005)


def test_areas_keep_their_names_and_attributes_in_every_format(areas, table, tmp_path):
    assert table["area"][:5].tolist() == list(SHAPES) and table["code"][:5].tolist() == [7, 8, 9, 10, 11]
    assert set(table["own_mean"]) == {"x"}
    quick = OPTIONS | {"layers": "ghi", "lang": "fa"}
    persian = geosolar.stats(areas, out=tmp_path / "a.xlsx", **quick)
    assert persian["area"][:2].tolist() == ["الف", "ب"]
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["statistics"]
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    assert pd.read_excel(tmp_path / "a.xlsx")["mean"].tolist() == persian["mean"].tolist()
    geosolar.stats(areas, out=tmp_path / "a.gpkg", crs="utm", **quick)
    rows, each = (gpd.read_file(tmp_path / "a.gpkg", layer=name) for name in ("statistics", "areas"))
    assert rows.crs.to_epsg() == 32641 and rows["mean"].tolist() == persian["mean"].tolist()
    assert rows.geometry[5:].geom_equals(each.geometry, align=False).all()
    assert each["ghi_annual"].tolist() == persian["mean"][5:].tolist() and each["Name"].tolist() == list(
        SHAPES
    )


def test_what_is_abroad_flat_or_a_class_is_named(tmp_path):
    shapes = [
        SHAPES["With a hole"],
        shapely.box(63, 31, 63.5, 31.5),
        shapely.Point(60, 31),
        SHAPES["Partly abroad"],
    ]
    areas = gpd.GeoDataFrame({"name": ["Here", "Afghan", "Well", "Both"]}, geometry=shapes, crs=4326)
    with pytest.warns(geosolar.GeosolarWarning) as caught:
        table = geosolar.stats(areas, layers="ghi,climate_zone", resolution=0.1).set_index(["layer", "area"])
    said = " ".join(str(warning.message) for warning in caught)
    assert all(
        x in said
        for x in ("left out: Well", "outside the land of Iran: Afghan", "within the land of Iran: Both")
    )
    assert np.isnan(table["mean"]["ghi", "Afghan"]) and table["area_km2"]["ghi", "Afghan"] == 0
    assert table["commonest_class"]["climate_zone", "Here"] == "Hot interior deserts"
    with pytest.raises(geosolar.OptionError, match="geosolar download osm"):
        geosolar.stats("counties")
    with pytest.raises(geosolar.OptionError, match=r"must end in \.csv, \.xlsx, \.gpkg"):
        geosolar.stats(out=tmp_path / "a.shp")


@pytest.mark.slow
def test_a_folder_is_summed_up_within_its_own_region_and_slivers_are_not_ranked(tmp_path):
    quick = {"layers": "ghi", "resolution": 0.1, "pictures": False}
    geosolar.write_map(tmp_path / "named", region="Fars,Bushehr", **quick)
    assert geosolar.stats(maps=tmp_path / "named")["area"].tolist() == ["Bushehr", "Fars"]
    geosolar.write_map(tmp_path / "drawn", region=find_region("Fars").shape, **quick)
    geosolar.stats(maps=tmp_path / "drawn", report=tmp_path / "a.html")
    assert "the mean over Fars is" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_users_own_layers_and_sheets_are_never_lost(areas, tmp_path):
    areas.to_file(tmp_path / "a.gpkg", layer="deeds")
    areas[["code"]].to_excel(tmp_path / "a.xlsx", sheet_name="deeds")
    for suffix in ("gpkg", "xlsx"):
        with pytest.raises(geosolar.OutputError, match="holds deeds, which would be lost"):
            geosolar.stats(areas, out=tmp_path / f"a.{suffix}")
        for _ in range(2):
            geosolar.stats(areas[:1], layers="slope", out=tmp_path / f"b.{suffix}")


def test_blank_and_repeated_names_are_told_apart(areas):
    named = areas[:3].assign(Name=["A", None, "A"], note=["x", "y", "z"]).drop(columns="نام")
    assert geosolar.stats(named, layers="slope")["area"].tolist() == ["A", "2", "A (2)"]


@pytest.mark.slow
def test_the_command_takes_all_of_a_folder_and_draws_its_report(folder, areas, tmp_path):
    areas.to_file(tmp_path / "a.geojson")
    done = run(
        "stats",
        "--maps",
        folder,
        "--areas",
        "a.geojson",
        "--out",
        "a.csv",
        "--report",
        "a.html",
        cwd=tmp_path,
    )
    assert "With a hole" in done.stdout and pd.read_csv(tmp_path / "a.csv")["file"].nunique() == 5
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count("<img") == 2 * 3
