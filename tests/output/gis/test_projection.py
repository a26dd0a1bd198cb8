"""Files in the CRS that the user asks for, and pictures in the user's own words."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import rasterio
from PIL import Image
from rio_cogeo.cogeo import cog_validate

import geosolar
from geosolar.output.figures.plate import Plate

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
MAP = {
    "region": "Qom",
    "resolution": "1km",
    "month": 6,
    "height": 100,
    "layers": "ghi,wind_speed,climate_zone",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    geosolar.write_map(out := tmp_path_factory.mktemp("utm"), crs="utm", pictures=False, **MAP)
    geosolar.screen("solar", region="Qom", top=2, crs="EPSG:3857", out=out)
    return out


def test_a_projected_layer_agrees_with_site(folder):
    for name, column, within in (("ghi_m06", "ghi", 0.001), ("wind_speed_100m_m06", "wind_speed_100m", 0.02)):
        with rasterio.open(folder / f"{name}.tif") as file:
            assert file.crs.to_epsg() == 32639 and file.res == (1000, 1000) and file.bounds.left % 1000 == 0
            values = file.read(1, masked=True)
            assert float(file.tags(1)["STATISTICS_MAXIMUM"]) == values.max()
            x, y = np.array(file.xy(*np.nonzero(~values.mask)))[:, ::97]
        assert values.count() == pytest.approx(
            pd.read_csv(folder / "statistics.csv")["area_km2"][0], rel=0.005
        )
        lat, lon = pyproj.Transformer.from_crs(32639, 4326).transform(x, y)
        site = geosolar.site(lat, lon, month=6, height=100).monthly.query("period == 'm06'")[column]
        assert np.sqrt(np.mean((values.compressed()[::97] / site - 1) ** 2)) < within


def test_everything_written_is_projected_and_classes_stay_classes(folder):
    assert all(cog_validate(path, quiet=True)[0] for path in folder.rglob("*.tif"))
    for name in ("suitability.tif", "base/hillshade.tif"):
        with rasterio.open(folder / name) as file:
            assert file.crs.to_epsg() == 3857
    layers = [(path, name) for path in folder.glob("*.gpkg") for name, _ in pyogrio.list_layers(path)]
    assert {pyogrio.read_info(path, layer=name)["crs"] for path, name in layers} == {"EPSG:3857"}
    with rasterio.open(folder / "climate_zone.tif") as file:
        assert set(np.unique(file.read())) == {0, 1, 3, 4} and file.colormap(1)[1][:3] == (224, 176, 76)
    table, parcels = pd.read_csv(folder / "sites.csv"), gpd.read_file(folder / "sites.gpkg")
    np.testing.assert_allclose(table[["x", "y"]], parcels.centroid.get_coordinates(), atol=1)
    assert f"{table['lon'][0]:.3f}"[:-1] in (folder / "sites.kml").read_text(encoding="utf-8")


def test_a_projected_folder_can_be_summed_up(folder, tmp_path):
    read, computed = geosolar.stats(maps=folder), geosolar.stats(**MAP)
    pd.testing.assert_frame_equal(read.loc[:, "area":"max"], computed.loc[:, "area":"max"], rtol=1e-4)
    shutil.copy(folder / "ghi_m06.tif", tmp_path)
    with pytest.warns(geosolar.GeosolarWarning, match="read smoothed"):
        assert geosolar.stats(maps=tmp_path)["mean"].item() == pytest.approx(read["mean"][0], rel=1e-3)


def test_a_crs_that_cannot_serve_is_named(tmp_path):
    quick = {"layers": "h0", "resolution": 1, "pictures": False}
    with pytest.raises(geosolar.OptionError, match="--crs: 'Iran' is no CRS"):
        geosolar.write_map(tmp_path, crs="Iran", **quick)
    with pytest.warns(geosolar.GeosolarWarning, match="stretches distances"):
        geosolar.write_map(tmp_path, crs=32636, **quick)


@pytest.mark.slow
def test_a_picture_takes_a_title_and_a_resolution_and_can_lose_its_zones(tmp_path, monkeypatch):
    said, text = [], Plate._text
    monkeypatch.setattr(
        Plate,
        "_text",
        lambda self, x, y, words, **look: said.append(words) or text(self, x, y, words, **look),
    )
    quick = {"region": "Qom", "resolution": 0.05, "layers": "h0", "month": 6}
    geosolar.write_map(tmp_path / "a", dpi=150, **quick)
    assert any(words.startswith("Zones:") for words in said)
    said.clear()
    geosolar.write_map(tmp_path / "b", title="Figure $4.2$", dpi=150, zones=False, **quick)
    assert "Figure $4.2$" in said and not any(words.startswith("Zones:") for words in said)
    zoned, plain = (Image.open(tmp_path / name / "h0_m06.png") for name in "ab")
    assert plain.size == (1200, 1327) and round(plain.info["dpi"][0]) == 150
    dark = [(np.array(picture)[110:1070, 80:1150].max(axis=2) < 70).sum() for picture in (zoned, plain)]
    assert dark[1] < dark[0] - 300
    with pytest.raises(geosolar.OptionError, match="--dpi"):
        geosolar.write_map(tmp_path, dpi=5000)
