"""Tables and shapes in UTM, as surveyors deliver them."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import wind_reports

import geosolar

# Yazd and Mehriz, and the same in zone 40, to the metre.
LAT, LON = [31.9, 31.6], [54.35, 54.45]
X, Y = np.round(gpd.GeoSeries.from_xy(LON, LAT, crs=4326).to_crs(32640).get_coordinates().to_numpy().T)


def places(source, **options):
    return geosolar.site(points=source, month="annual", **options).summary[["lat", "lon"]].to_numpy().T


@pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
@pytest.mark.parametrize(
    ("header", "row", "crs"),
    [
        ("X,Y", "{x:.0f},{y:.0f}", "EPSG:32640"),
        ("Easting (m);Northing (m)", "{x:,.0f};{y:,.0f}", "utm40"),
        ("Point,N,E,Z", "P1,{y:.2f},{x:.2f},1200", "utm40"),
        ("UTM_X,UTM_Y", "{x:.3f},{y:.3f}", 32640),
        ("طول UTM,عرض UTM", "{x:.0f},{y:.0f}", "40N"),
        ("x,y,zone", "{x:.0f},{y:.0f},40R", None),
    ],
)
def test_a_table_in_utm_gives_its_places(tmp_path, header, row, crs):
    rows = [row.format(x=x, y=y) for x, y in zip(X, Y, strict=True)]
    (path := tmp_path / "a.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    np.testing.assert_allclose(places(path, input_crs=crs), [LAT, LON], atol=1e-5)


def test_each_row_may_have_its_own_zone():
    table = pd.DataFrame({"x": 500_000, "y": 3_540_435, "zone": [39, 40]})
    np.testing.assert_allclose(places(table), [[32, 32], [51, 57]], atol=1e-4)  # the central meridians
    with pytest.raises(geosolar.OptionError, match="rows in UTM zone 40"):
        places(table, input_crs="utm39")


def test_the_advice_for_a_table_in_metres_works():
    with pytest.raises(geosolar.InputError, match="40 to 60°E") as refused:
        places(table := pd.DataFrame({"easting": X, "northing": Y}))
    advised = re.search(r"--input-crs (\w+)", str(refused.value))[1]
    np.testing.assert_allclose(places(table, input_crs=advised), [LAT, np.subtract(LON, 6)], atol=1e-5)


@pytest.mark.slow
def test_swapped_axes_and_an_idle_flag_are_named():
    with pytest.warns(geosolar.GeosolarWarning, match="x is taken as the northing"):
        np.testing.assert_allclose(
            places(pd.DataFrame({"x": Y, "y": X}), input_crs=40), [LAT, LON], atol=1e-5
        )
    with pytest.warns(geosolar.GeosolarWarning, match="--input-crs has no effect"):
        places(pd.DataFrame({"lat": LAT, "lon": LON}), input_crs=40)
    with pytest.raises(geosolar.OptionError, match="'utm99' is no CRS"):
        geosolar.site("Yazd", input_crs="utm99")


@pytest.mark.slow
def test_it_serves_a_grid_a_mast_and_shapes_with_no_crs(tmp_path):
    posts = pd.DataFrame({"x": X, "y": Y, "kv": [20, 230]})
    site = geosolar.site(LAT[0], LON[0], month="annual", grid=posts, input_crs="utm40").summary
    assert site["grid_km"].item() == pytest.approx(np.hypot(*np.diff([X, Y]).ravel()) / 1000, rel=1e-3)
    mast = geosolar.fit_wind(
        wind_reports(years=1).assign(easting=X[0], northing=Y[0]), input_crs="utm40"
    ).table
    assert mast.loc[0, ["lat", "lon"]].tolist() == pytest.approx([LAT[0], LON[0]], abs=1e-4)
    gpd.GeoSeries(shapely.points(X, Y), crs=32640).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    np.testing.assert_allclose(places(tmp_path / "a.shp", input_crs="utm40"), [LAT, LON], atol=1e-5)
