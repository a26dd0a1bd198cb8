"""Several runs in one folder: nothing is overwritten that is not ours, and nothing mixes unlabelled."""

import re
import shutil
import warnings
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import rasterio.shutil
import rioxarray
import shapely
from support import contents, link, saved, wind_reports, write_raster

import geosolar
from geosolar.core import files
from geosolar.output.gis import overlays

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
SMALL = {"region": "Qom", "resolution": 0.1, "pictures": False}


def project(folder):
    return zipfile.ZipFile(folder / "geosolar.qgz").read("geosolar.qgs").decode()


def visible(folder):
    return {path: data for path, data in contents(folder).items() if not path.name.startswith(".")}


@pytest.mark.parametrize("way", ["path", "link", "vrt", "array", "not this run's"])
def test_a_users_dem_in_the_output_folder_survives(tmp_path, way):
    (out := tmp_path / "proj").mkdir()
    dem = write_raster(out / "elevation.tif", np.full((9, 9), 900, "float32"), (49, 33, 53, 36))
    link(tmp_path / "link.tif", dem)
    rasterio.shutil.copy(dem, tmp_path / "mosaic.vrt", driver="VRT")
    given = {
        "path": dem,
        "link": tmp_path / "link.tif",
        "vrt": tmp_path / "mosaic.vrt",
        "array": rioxarray.open_rasterio(dem),
    }
    before = visible(out)
    with pytest.raises(
        geosolar.GeosolarError, match="already an input" if way in given else "not written by"
    ):
        geosolar.write_map(out, layers="elevation", dem=given.get(way), **SMALL)
    assert visible(out) == before
    geosolar.write_map(out, layers="slope", dem=given.get(way), **SMALL)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sites.csv", "sites.gpkg", "overlays.gpkg"])
def test_screening_spares_its_own_layers(tmp_path, name):
    points = gpd.GeoDataFrame({"lat": [34.6], "lon": [51.0]}, geometry=[shapely.Point(51, 34.6)], crs=4326)
    saved(points[["lat", "lon"]], tmp_path / name) if name.endswith("csv") else points.to_file(
        tmp_path / name
    )
    (tmp_path / "rules.toml").write_text(f'[[layer]]\nfile = "{name}"\nuse = "exclude"\n')
    before = visible(tmp_path)
    with pytest.raises(geosolar.OptionError, match=f"{name} is already an input"):
        geosolar.screen(
            "solar", region="Qom", top=1, resolution=0.02, config=tmp_path / "rules.toml", out=tmp_path
        )
    assert visible(tmp_path) == before


@pytest.mark.slow
def test_no_single_file_replaces_an_input_either(tmp_path):
    records, points = saved(wind_reports(years=1), tmp_path / "r.csv"), tmp_path / "p.csv"
    points.write_text("station,lat,lon,ghi\nr,32,54,5.8\n")
    for path in (records, points):
        link(path.with_suffix(".html"), path)
    table, before = saved(geosolar.station_table("solar"), tmp_path / "statistics.csv"), visible(tmp_path)
    for call in (
        lambda: geosolar.fit_wind(
            records, lat=32, lon=54, out=tmp_path / "new.csv", report=tmp_path / "r.html"
        ),
        lambda: geosolar.fit_wind(records, positions=points, out=points),
        lambda: geosolar.site(points=points, out=tmp_path / "sub" / ".." / "p.csv"),
        lambda: geosolar.validate(points, report=tmp_path / "p.html"),
        lambda: geosolar.write_map(tmp_path, layers="ghi", solar_stations=table, **SMALL),
    ):
        with pytest.raises(geosolar.OptionError, match="already an input"):
            call()
        assert visible(tmp_path) == before


@pytest.mark.slow
def test_runs_that_differ_are_named_and_those_that_do_not_are_left_plain(tmp_path):
    geosolar.write_map(tmp_path, month=1, layers="gti,wpd", height=100, **SMALL)
    geosolar.write_map(tmp_path, month=2, layers="gti", **SMALL)
    assert ") [" not in project(tmp_path)
    geosolar.write_map(tmp_path, month=3, layers="gti", units="MJ", tilt=20, **SMALL | {"region": "Yazd"})
    labels = [
        "January (kWh/m²/day) [region Qom; units kWh; tilt latitude]",
        "March (MJ/m²/day) [region Yazd; units MJ; tilt 20]",
        "January (W/m²) [region Qom]",
    ]
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert all(label in project(tmp_path) and label[label.index("[") :] in page for label in labels)
    runs = pd.read_csv(tmp_path / "statistics.csv").groupby("file")[["region", "options"]].first()
    assert runs.loc["gti_m03.tif"].tolist() == ["Yazd", "units MJ; resolution 0.1; tilt 20"]
    assert runs.loc["wpd_100m_m01.tif"].tolist() == ["Qom", "resolution 0.1"]


def said(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*arguments, **options)
    return " ".join(str(x.message) for x in caught if x.category is geosolar.GeosolarWarning)


@pytest.mark.slow
def test_a_build_says_what_it_replaces_that_was_made_in_another_way(tmp_path):
    options = {"month": 6, "layers": "ghi,gti", **SMALL}
    assert [said(geosolar.write_map, tmp_path, **options) for _ in range(2)] == ["", ""]
    message = said(geosolar.write_map, tmp_path, **options | {"region": "Yazd"})
    assert "(region Yazd) replaces files of another (region Qom): ghi_m06.tif, gti_m06.tif." in message
    message = said(geosolar.write_map, tmp_path, **options | {"region": "Yazd", "tilt": 20})
    assert "(tilt 20) replaces files of another (tilt latitude): gti_m06.tif." in message


def test_a_persian_folder_stays_so_until_its_last_layer_is_replaced(tmp_path):
    def language():
        return re.search('<html lang="(..)"', (tmp_path / "index.html").read_text(encoding="utf-8"))[1]

    geosolar.write_map(tmp_path, layers="ghi", lang="fa", **SMALL)
    assert "stay in Persian" in said(geosolar.write_map, tmp_path, layers="h0", **SMALL)
    assert language() == "fa" and "تابش فراجوی" in project(tmp_path)
    assert "is now in English" in said(geosolar.write_map, tmp_path, layers="ghi", **SMALL)
    assert language() == "en"


@pytest.mark.slow
def test_a_second_screening_says_that_it_replaces_the_first(tmp_path):
    options = {"region": "Qom", "top": 1, "resolution": 0.02, "out": tmp_path}
    assert "replaces" not in said(geosolar.screen, "solar", **options)
    assert "replaces" not in said(geosolar.write_map, tmp_path, layers="ghi", **SMALL)
    assert "replaces the one for solar in Qom" in said(
        geosolar.screen, "solar", **options | {"region": "Alborz"}
    )


def test_1km_and_30arcsec_are_one_resolution(tmp_path):
    for month, resolution in ((1, "1km"), (2, "30arcsec")):
        geosolar.write_map(tmp_path, month=month, layers="h0", **SMALL | {"resolution": resolution})
    assert ") [" not in project(tmp_path)


def test_two_inputs_of_one_name_are_told_apart(tmp_path):
    for month, height in ((1, 900), (2, 1900)):
        dem = write_raster(tmp_path / "dem.tif", np.full((9, 9), height, "float32"), (49, 33, 53, 36))
        geosolar.write_map(tmp_path / "maps", month=month, layers="ghi", dem=dem, **SMALL)
    assert pd.read_csv(tmp_path / "maps" / "statistics.csv")["options"].nunique() == 2
    assert "[dem dem.tif#" in project(tmp_path / "maps")


@pytest.mark.slow
def test_a_picture_goes_when_its_layer_changes_and_only_then(tmp_path):
    pictures = ["ghi_m06.png", "ghi_m06.pdf", "ghi_months.png", "ghi_m07.png"]
    geosolar.write_map(tmp_path, month="6,7", layers="ghi", **SMALL)
    for name in pictures:
        (tmp_path / name).write_bytes(b"picture")
    geosolar.write_map(tmp_path, month=6, layers="ghi", shear="power:0.2", **SMALL)
    assert all((tmp_path / name).exists() for name in pictures)
    geosolar.write_map(tmp_path, month=6, layers="ghi", angstrom="fao56", **SMALL | {"pictures": True})
    assert [(tmp_path / name).exists() for name in pictures] == [True, False, False, True]
    assert (tmp_path / "ghi_m06.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_maps_and_a_screening_share_one_project(tmp_path):
    geosolar.write_map(tmp_path, month=6, layers="ghi", **SMALL)
    geosolar.screen("solar", region="Qom", top=1, resolution=0.02, out=tmp_path)
    assert all(name in project(tmp_path) for name in ("ghi_m06.tif", "suitability.tif", "sites.gpkg"))
    geosolar.write_map(tmp_path, month=7, layers="ghi", **SMALL)
    assert all(
        name in project(tmp_path) for name in ("ghi_m06.tif", "ghi_m07.tif", "suitability.tif", "centres")
    )
    assert len(pyogrio.read_dataframe(tmp_path / "overlays.gpkg", layer="centres")) == 1
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert '"stem":"suitability"' in page and '"rank":1' in page
    (tmp_path / "sites.gpkg").unlink()
    geosolar.write_map(tmp_path, month=8, layers="ghi", **SMALL)
    assert "sites.gpkg" not in project(tmp_path)


@pytest.mark.parametrize(("low", "high"), [(-28, -5), (-28, 400)])
def test_percentiles_of_negative_values(tmp_path, low, high):
    heights = np.random.default_rng(0).uniform(low, high, (50, 50)).astype("float32")
    dem = write_raster(tmp_path / "dem.tif", heights, (54, 32, 54.5, 32.5))
    geosolar.write_map(
        tmp_path, layers="elevation", dem=dem, region="54,32,54.5,32.5", resolution=0.01, pictures=False
    )
    row = pd.read_csv(tmp_path / "statistics.csv").iloc[0]
    expected = np.percentile(heights, [10, 25, 50, 75, 90])
    np.testing.assert_allclose(row["p10":"p90"].astype(float), expected, atol=(high - low) / 300)


def test_a_geopackage_error_is_not_blamed_on_the_disk(tmp_path):
    clashing = gpd.GeoDataFrame({"km": [1], "KM": [2]}, geometry=[shapely.Point(54, 32)], crs=4326)
    with pytest.raises(geosolar.OutputError, match="KM") as raised, files.staged_folder(tmp_path) as stage:
        overlays.write_layer(stage / "sites.gpkg", "sites", clashing)
    assert "disk" not in str(raised.value).replace(str(tmp_path), "")
    with pytest.raises(geosolar.OptionError, match="its own name"):
        geosolar.screen("solar", config={"layer": [{"file": clashing, "name": "Town", "use": "near"}]})


def test_a_header_is_never_a_formula():
    assert files.csv_text(pd.DataFrame({"=cmd_km": [-1.5], "@b": ["+x"]})) == "'=cmd_km,'@b\n-1.5,'+x\n"


def test_a_reference_is_compared_at_the_height_that_it_states(tmp_path):
    table = pd.DataFrame({"lat": [32.0, 34.0], "lon": [54.0, 56.0], "wind_speed_10m": [3.0, 3.2]})
    raster = write_raster(
        tmp_path / "IRN_wind-speed_50m.tif", np.full((9, 9), 5, "float32"), (50, 30, 56, 36)
    )
    for source, name in ((table, "wind_speed_10m"), (raster, "wind_speed_50m")):
        assert list(geosolar.validate(source).summary["reference"]) == [name]
        with pytest.raises(geosolar.OptionError, match="--reference-height is 100 m, but"):
            geosolar.validate(source, reference_height=100)
    both = table.assign(wind_speed_100m=6.0)
    assert list(geosolar.validate(both, reference_height=10).summary["reference"]) == ["wind_speed_10m"]


def test_the_pages_cells_follow_a_layer_that_is_built_again_or_has_lost_them(tmp_path):
    def blocks():
        return {path.name: path.read_bytes() for path in (tmp_path / "page").glob("h0_m01*")}

    geosolar.write_map(tmp_path, month=1, layers="h0", **SMALL | {"resolution": 0.002})
    assert len(fine := blocks()) > 1
    shutil.rmtree(tmp_path / "page")
    geosolar.write_map(tmp_path, month=2, layers="h0", **SMALL)
    assert blocks() == fine
    geosolar.write_map(tmp_path, month=1, layers="h0", **SMALL)
    assert list(blocks()) == ["h0_m01.1.0.0.js"]
