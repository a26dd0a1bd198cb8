"""The project in real QGIS."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from qgis_python import require_qgis, run_in_qgis

import geosolar

pytestmark = pytest.mark.slow


@pytest.fixture
def in_qgis(tmp_path):
    require_qgis()

    def open_moved(folder, crs="EPSG:4326", others=()):
        moved = shutil.move(folder, tmp_path / "نقشه های من")
        script = Path(__file__).with_name("open_in_qgis.py")
        printed = run_in_qgis(script, moved / "geosolar.qgz", tmp_path / "render.png", home=tmp_path)
        project = json.loads(printed.splitlines()[-1])
        assert project["opened"] and project["crs"] == crs
        for layer in project["layers"]:
            own = dict(others).get(Path(layer["source"].partition("|")[0]).stem, crs)
            assert layer["valid"] and layer["crs"] == own and layer["source"].startswith(str(moved)), layer
        (shown,) = (x for x in project["layers"] if x["visible"] and x["renderer"] == "singlebandpseudocolor")
        sheet = np.array(Image.open(tmp_path / "render_layout.png").convert("RGB")).astype(int)
        assert project["title"] == shown["name"] and sheet.shape[:2] == (826, 1169)
        assert (np.ptp(sheet, axis=2) > 30).mean() > 0.1
        assert (sheet[769:779, 320:860] < 128).any(axis=(0, 2)).sum() > 15  # degrees below the frame
        pixels = np.array(Image.open(tmp_path / "render.png").convert("RGB")).astype(int)
        return project["layers"], (np.ptp(pixels, axis=2) > 30).mean()

    return open_moved


@pytest.mark.parametrize(("lang", "unit"), [("en", "kWh/m²/day"), ("fa", "کیلووات‌ساعت")])
def test_a_moved_project_opens_styled_with_both_months(june, tmp_path, in_qgis, lang, unit):
    folder = shutil.copytree(june, tmp_path / "maps")
    geosolar.write_map(folder, month="khordad", layers="ghi,koppen", lang=lang, pictures=False)
    layers, coloured = in_qgis(folder)
    assert layers.pop(0)["labels"]  # the towns
    assert [layer["renderer"] for layer in layers[:5]] == ["singleSymbol"] * 5  # overlays on top
    assert layers[5]["renderer"] == "singlebandgray" and layers[5]["multiplies"]
    assert [layer["labels"] for layer in layers[:5]] == [False, False, False, True, False]  # the zones
    rasters = {Path(layer["source"]).stem: layer for layer in layers[6:]}
    assert len(rasters) == 13 and rasters["ghi_m06"]["group"] == rasters["ghi_j03"]["group"]
    for name, layer in rasters.items():
        assert layer["renderer"] == (
            "paletted" if name in ("koppen", "climate_zone") else "singlebandpseudocolor"
        )
        assert len(layer["legend"]) >= 5 and [c for _, c in layer["legend"]] == [c for _, c in layer["qml"]]
    assert unit in rasters["ghi_m06"]["name"] and unit in rasters["ghi_m06"]["legend"][0][0]
    assert coloured > 0.4


def test_the_screening_project_opens_too(tmp_path, in_qgis):
    geosolar.screen(
        "solar", region="Yazd", top=5, out=tmp_path / "sites", grid=shapely.LineString([(53, 31), (56, 33)])
    )
    layers, coloured = in_qgis(tmp_path / "sites")
    assert [layer["name"] for layer in layers[:4]] == ["Candidate site", "Parcels", "Towns", "Power line"]
    assert (layers[0]["weight"], layers[2]["weight"]) == ("bold", "normal")
    assert [layer["renderer"] for layer in layers[-2:]] == ["singlebandpseudocolor", "paletted"]
    assert coloured > 0.15 and not layers[-1]["visible"]


def test_projected_layers_lie_in_the_right_place_beside_earlier_ones(tmp_path, in_qgis):
    options = {"region": "Yazd", "month": 6, "pictures": False}
    geosolar.screen("solar", region="Yazd", top=2, out=tmp_path / "maps", crs=3857)
    geosolar.write_map(tmp_path / "maps", layers="dni", **options)
    geosolar.write_map(tmp_path / "maps", layers="ghi,elevation", crs="utm", zones=False, **options)
    earlier = {"dni_m06": "EPSG:4326", **dict.fromkeys(("suitability", "ruled_out", "sites"), "EPSG:3857")}
    layers, coloured = in_qgis(tmp_path / "maps", "EPSG:32640", earlier)
    found = {Path(layer["source"]).stem: layer.get("near_yazd") for layer in layers}
    site = geosolar.site(32.225, 54.525, month=6).monthly.iloc[0]
    assert [found["ghi_m06"], found["dni_m06"]] == pytest.approx([site["ghi"], site["dni"]], rel=0.003)
    assert found["elevation"] == pytest.approx(
        geosolar.site(32.225, 54.525).summary["elevation_m"][0], abs=25
    )
    assert coloured > 0.2 and not next(x for x in layers if x["name"] == "Climate zones")["visible"]
