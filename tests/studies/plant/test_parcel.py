"""Reading a parcel, and finding the land in it that a plant may use. All shapes are synthetic."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from support import write_raster

import geosolar
from geosolar import GeosolarWarning, InputError, OptionError
from geosolar.core.inputs import as_input
from geosolar.downloading.osm_layers import LAYERS
from geosolar.land import base
from geosolar.reading.crs import input_crs
from geosolar.studies.plant.parcel import Frame, read_parcel

X, Y, UTM = 430_000, 3_345_000, 32640
CORNERS = np.array([(X, Y), (X + 2000, Y), (X + 2000, Y + 1000), (X, Y + 1000)])
KM2 = 2 / 0.99966**2  # UTM's scale here
BOW_TIE = CORNERS[[0, 2, 1, 3]]


def frame(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=UTM)


def box(west, south, east, north):
    return shapely.box(X + west, Y + south, X + east, Y + north)


LAND = frame(shapely.Polygon(CORNERS))


def km2(source, row=None, crs=None):
    with input_crs(crs):
        shape = read_parcel(as_input(source, "parcel"), row).shape
    return Frame.about(shape).metres(shape).area / 1e6


def written(corners, path):
    """The corners in the format that the file's name says."""
    lon, lat = pyproj.Proj(UTM)(*corners.T, inverse=True)
    ring = " ".join(f"{x},{y},0" for x, y in zip([*lon, lon[0]], [*lat, lat[0]], strict=True))
    shape = f"<LineString><coordinates>{ring}</coordinates></LineString>"
    if path.stem != "line":
        shape = shape.replace("LineString", "LinearRing")
        shape = f"<Polygon><outerBoundaryIs>{shape}</outerBoundaryIs></Polygon>"
    if path.stem == "pins":
        shape = "</Placemark><Placemark>".join(
            f"<Point><coordinates>{x}</coordinates></Point>" for x in ring.split()[:-1]
        )
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>{shape}</Placemark></Document></kml>'
    if path.suffix == ".kml":
        path.write_text(kml)
    elif path.suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", kml)
    elif path.stem == "utm":
        pd.DataFrame(corners, columns=["X", "Y"]).to_csv(path, index=False)
    elif path.suffix in (".csv", ".xlsx"):
        table = pd.DataFrame({"corner": list("ABCD"), "lat": lat, "lon": lon})
        (table.to_csv if path.suffix == ".csv" else table.to_excel)(path, index=False)
    else:
        frame(shapely.Polygon(corners)).to_file(path)
    return path


NAMES = "a.kml a.kmz line.kml pins.kml a.shp a.gpkg a.geojson a.csv a.xlsx utm.csv".split()


@pytest.mark.parametrize("name", NAMES)
def test_every_format_gives_the_same_land(tmp_path, name):
    crs = "utm40" if name == "utm.csv" else None
    assert km2(written(CORNERS, tmp_path / name), crs=crs) == pytest.approx(KM2, rel=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_an_outline_that_crosses_itself_is_refused_with_the_place(tmp_path, name):
    with pytest.raises(InputError, match=r"crosses itself, at (30\.23\d+N 56\.28\d+E|x 431000, y 3345500)\."):
        km2(written(BOW_TIE, tmp_path / name), crs="utm40" if name == "utm.csv" else None)


def test_a_slip_of_the_hand_is_mended_and_a_hole_is_kept():
    knot = [*CORNERS[:2], (X + 2000, Y + 1002), (X + 2002, Y + 1000), CORNERS[3]]
    assert km2(frame(shapely.Polygon(knot))) == pytest.approx(KM2, rel=1e-3)
    assert km2(frame(LAND.geometry[0] - box(500, 250, 1500, 750))) == pytest.approx(0.75 * KM2, rel=1e-4)


def test_neighbouring_polygons_are_one_parcel_and_distant_ones_need_a_row():
    assert km2(frame(box(0, 0, 2000, 1000), box(2100, 0, 3100, 1000))) == pytest.approx(1.5 * KM2, rel=1e-4)
    apart = frame(box(0, 0, 2000, 1000), box(20_000, 0, 21_000, 1000), name=["West", "زمین شرقی"])
    with pytest.raises(OptionError, match="Pick one with --row: West, زمین شرقی"):
        km2(apart)
    assert [round(km2(apart, row), 2) for row in ("west", "زمین شرقی", 2)] == [2, 1, 1]
    with pytest.raises(OptionError, match="no parcel '3'"):
        km2(apart, 3)


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (shapely.box(44.3, 33.3, 44.31, 33.31), "lies outside Iran, at 33.3050N 44.3050E"),
        (shapely.box(51.0, 27.0, 51.01, 27.01), "lies at sea"),
        (shapely.box(51.0, 38.5, 51.01, 38.51), "lies at sea"),
        (shapely.box(30.23, 56.27, 30.24, 56.28), "look swapped"),
        (shapely.box(45.4, 37.9, 45.41, 37.91), "lies in a lake"),
        (shapely.box(54, 30, 56, 32), "km across"),
        (shapely.LineString([(56, 30), (56.1, 30)]), "encloses no land"),
        (shapely.Point(56, 30), "at least three corners"),
    ],
)
def test_land_that_cannot_hold_a_plant_is_named_for_what_it_is(shape, message):
    with pytest.raises(InputError, match=message):
        km2(shape)


@pytest.mark.parametrize("names", [list("AAAABBBB"), ["A", None, None, None, "B", None, None, None]])
def test_a_table_may_hold_the_corners_of_several_parcels(names):
    corners = np.vstack([CORNERS, (CORNERS - CORNERS[0]) / 2 + (X + 2500, Y)])
    table = pd.DataFrame(corners, columns=["X", "Y"]).assign(parcel=names)
    assert [km2(table, row, "utm40") / KM2 for row in (None, "B")] == pytest.approx([1.25, 0.25], rel=1e-4)


def test_a_parcel_just_off_the_coast_is_sea():
    coast = base.iran().boundary.intersection(shapely.LineString([(58.5, 25), (58.5, 26)])).bounds[1]
    with pytest.raises(
        OptionError, match=r"None of the parcel is usable: Sea and lakes \(100%\).*--rules none"
    ):
        geosolar.plant("solar", parcel=shapely.box(58.5, coast - 0.02, 58.502, coast - 0.018))


@pytest.mark.parametrize(
    ("technology", "options", "message"),
    [
        (
            "solar",
            {"parcel": frame(box(0, 0, 8, 8))},
            "too small: a setback of 5 m leaves nothing of its 64 m²",
        ),
        ("solar", {"parcel": frame(box(0, 0, 2, 2)), "mount": "roof"}, "too small: its usable 1.0 m²"),
        (
            "solar",
            {"parcel": LAND, "capacity_mw": 200},
            r"too small for 200 MW, which need 3.4 km².*hold 115 MW",
        ),
        ("wind", {"parcel": frame(box(0, 0, 100, 900))}, "too small: a setback of 65 m"),
        ("wind", {"parcel": LAND, "capacity_mw": 100}, "too small for 100 MW, which are 30 turbines"),
    ],
)
def test_a_parcel_that_is_too_small_says_what_would_fit(technology, options, message):
    with pytest.raises(OptionError, match=message):
        geosolar.plant(technology, **options)


def test_each_rule_takes_exactly_its_land_and_the_rest_is_filled():
    line = frame(shapely.LineString([(X + 1000, Y - 500), (X + 1000, Y + 1500)]))
    rules = {"layer": [{"name": "pipeline", "file": line, "use": "exclude", "buffer_km": 0.05}]}
    result = geosolar.plant(
        "solar", parcel=LAND, protected=frame(box(-99, -99, 500, 1100)), rules=rules, setback=10
    )
    assert result.land["rule"].tolist()[1:] == [
        "Protected areas",
        "pipeline, and 0.05 km around it",
        "Setback of 10 m",
    ]
    left = (1.49 - 0.1) * 0.98
    assert result.land["removed_km2"].tolist()[1:] == pytest.approx([0.5, 0.1, 1.4 - left], rel=3e-3)
    assert result.summary["capacity_mw"] == pytest.approx(left * 210 * 0.4 * 0.7, rel=2e-3)
    field = result.layout.to_crs(UTM).geometry[0]
    assert field.distance(line.geometry[0]) == pytest.approx(50, abs=0.2) and field.bounds[0] > X + 499.9


def test_what_openstreetmap_maps_is_cut_exactly_with_its_buffer(tmp_path):
    shapes = dict.fromkeys(LAYERS, ())
    shapes |= {"military": [box(-99, -99, 300, 1100)], "built_up": [box(2600, -2000, 2700, 3000)]}
    for layer, own in shapes.items():
        frame(*own).reindex(columns=[*LAYERS[layer].columns, "geometry"]).to_crs(4326).to_file(
            tmp_path / "osm.gpkg", layer=layer
        )
    result = geosolar.plant("solar", parcel=LAND, osm=tmp_path / "osm.gpkg", setback=0)
    removed = result.land.set_index("rule")["removed_km2"].dropna().to_dict()
    assert removed == pytest.approx(
        {"Military land": 0.3, "Built-up land, and 1 km around it": 0.4}, rel=4e-3
    )


def test_steep_ground_is_cut_at_the_size_of_the_users_terrain(tmp_path):
    east = np.arange(-1000, 3000, 20.0) + 10
    heights = np.tile(1700 + 0.3 * np.maximum(east - 1500, 0), (150, 1)).astype("float32")
    write_raster(tmp_path / "dem.tif", heights, (X - 1000, Y - 1000, X + 3000, Y + 2000), f"EPSG:{UTM}")
    removed = geosolar.plant("solar", parcel=LAND, dem=tmp_path / "dem.tif").land.set_index("rule")[
        "removed_km2"
    ]
    assert removed["Steeper than 10 degrees"] == pytest.approx(0.5, abs=0.03)


def test_a_raster_of_values_and_a_distance_limit_the_land_too(tmp_path):
    risk = np.tile(np.arange(0, 2000, 10, dtype="float32") + 5, (100, 1))
    write_raster(tmp_path / "risk.tif", risk, (X, Y, X + 2000, Y + 1000), f"EPSG:{UTM}")
    road = frame(shapely.LineString([(X - 999, Y), (X + 2999, Y)]))
    layers = [
        {"file": str(tmp_path / "risk.tif"), "max": 1500},
        {"name": "road", "file": road, "use": "near", "max_km": 0.5},
    ]
    result = geosolar.plant("solar", parcel=LAND, rules={"layer": layers}, setback=0)
    assert result.land["removed_km2"].tolist()[1:] == pytest.approx([0.5, 0.75], abs=0.03)


def test_a_towns_buffer_is_cut_to_within_metres():
    town = base.cities().query("name == 'Yazd'").iloc[0]
    reach = 1000 * (np.sqrt(town["population"] / 5000 / np.pi) + 1)
    metres = shapely.box(-reach - 700, -100, -reach + 300, 100)
    parcel = Frame(town["lat"], town["lon"]).degrees(metres)
    result = geosolar.plant("solar", parcel=parcel, setback=0, rules={"exclude": {"land_cover": []}})
    assert result.summary["usable_km2"] == pytest.approx(0.7 * 0.2, abs=0.01 * 0.2)


@pytest.mark.slow
def test_coarse_rules_never_refuse_a_users_land_unless_the_user_set_them():
    in_town = shapely.box(54.36, 31.89, 54.362, 31.892)
    with pytest.warns(
        GeosolarWarning, match=r"would leave none of this parcel: Towns, and 1 km around them \(100%\)"
    ):
        waived = geosolar.plant("solar", parcel=in_town).summary
    assert geosolar.plant("solar", parcel=in_town, rules="none").summary == waived | {"warnings": []}
    with pytest.raises(OptionError, match=r"None of the parcel is usable: Above 1000 m \(100%\)"):
        geosolar.plant("solar", parcel=LAND, rules={"exclude": {"max_elevation": 1000}})
    with pytest.raises(OptionError, match=r"None of the parcel is usable: Protected areas \(100%\)"):
        geosolar.plant("solar", parcel=LAND, protected=LAND.buffer(100))


@pytest.mark.slow
@pytest.mark.parametrize(("technology", "tolerance"), [("solar", 0.02), ("wind", 0.05)])
def test_a_row_of_a_screening_is_a_parcel_and_gives_its_energy(tmp_path, technology, tolerance):
    sites = geosolar.screen(technology, region="59.9,34,60.5,34.5", top=2, spacing_km=5, out=tmp_path).sites
    figures = geosolar.plant(technology, parcel=tmp_path / "sites.gpkg", row=2).summary
    screened = sites.iloc[1]
    assert [figures[x] for x in ("lat", "lon")] == pytest.approx([screened["lat"], screened["lon"]], abs=1e-4)
    assert (
        figures["capacity_mw"] == pytest.approx(100, abs=1.7)
        and figures["usable_km2"] > 0.9 * screened["area_km2"]
    )
    assert figures["kwh_kw"] == pytest.approx(10 * screened["gwh_year_p50"], rel=tolerance)
    with pytest.warns(GeosolarWarning, match="holds 2 parcels. That of rank 1 is appraised"):
        assert read_parcel(tmp_path / "sites.gpkg").name == "rank 1"
    assert km2(tmp_path / "sites.kml", 2) == pytest.approx(screened["area_km2"], rel=0.01)
    with pytest.raises(InputError, match="only the parcels' centres"):
        km2(tmp_path / "sites.csv")
    with pytest.raises(geosolar.OutputError, match="is not a plant's"):
        geosolar.plant(technology, parcel=tmp_path / "sites.gpkg", out=tmp_path)


def test_a_protected_area_that_is_only_a_point_is_named_as_in_a_screening():
    with pytest.warns(GeosolarWarning, match="Draw them as polygons") as caught:
        geosolar.plant("solar", parcel=LAND, protected=LAND.centroid)
    assert sum("Draw them" in str(warning.message) for warning in caught) == 1
