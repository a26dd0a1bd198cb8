import io
import zipfile

import numpy as np
import pytest
from downloading.samples import PAGE, geotiff

import geosolar
from geosolar.downloading.catalogue import SOLAR_ZIP


def package(**layers):
    """A zip laid out as the atlas's are, with one value in each layer."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, value in layers.items():
            member = f"Iran_GISdata_LTAy_AvgDailyTotals_GlobalSolarAtlas-v2_GEOTIFF/{name}.tif"
            file.writestr(member, geotiff(np.full((30, 40), value, dtype="float32")))
            file.writestr(f"{member}.xml", "<metadata/>")
    return content.getvalue()


GOOD = package(GHI=6.1, DNI=6.4, PVOUT=5.2)


def year(**options):
    return geosolar.site("Yazd", **options).monthly.iloc[-1][["ghi", "dni"]].tolist()


@pytest.mark.slow
def test_the_download_is_used_and_credited_until_it_is_switched_off(provider, data, tmp_path):
    before, provider.files = year(), {f"sun/{SOLAR_ZIP}": GOOD}
    assert geosolar.download("solar-atlas").loc["solar-atlas", "state"].startswith("ready")
    assert sorted(path.name for path in data.iterdir() if path.suffix in (".tif", ".zip")) == [
        "DNI.tif",
        "GHI.tif",
    ]
    assert year(report=tmp_path / "a.html") == pytest.approx([6.1, 6.4], rel=1e-3)
    assert "Downloaded data: Global Solar Atlas" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert year(solar_atlas="none") == before
    small = {"region": "Qom", "resolution": 0.25}
    assert "geosolar_downloads" not in geosolar.build_map(layers="wind_speed", **small).attrs
    assert geosolar.build_map(layers="ghi", **small).attrs["geosolar_downloads"] == "solar_atlas"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PAGE, "is a web page"),
        (GOOD[:-200], "is cut short"),
        (package(GHI=6.1), "holds no DNI.tif"),
        (package(GHI=5, DNI=31), "has a DNI.tif that cannot be used .values near 31"),
    ],
    ids=["page", "short", "no DNI", "wrong values"],
)
def test_a_bad_update_names_its_fault_and_keeps_the_old_copy(provider, content, cause):
    provider.files = {f"sun/{SOLAR_ZIP}": GOOD}
    geosolar.download("solar-atlas")
    provider.files = {f"sun/{SOLAR_ZIP}": content}
    with pytest.raises(geosolar.InputError, match=f"(?s){cause}.*by hand"):
        geosolar.download("solar-atlas", update=True)
    assert year() == pytest.approx([6.1, 6.4], rel=1e-3)


@pytest.mark.parametrize("way", ["by hand", "mirror"])
def test_the_zip_of_yearly_totals_serves_too(data, stick, way):
    data.mkdir()
    name = SOLAR_ZIP.replace("AvgDailyTotals", "YearlyMonthlyTotals")
    ((data if way == "by hand" else stick) / name).write_bytes(package(GHI=2191.5, DNI=2191.5))
    geosolar.download("solar-atlas", mirror=stick if way == "mirror" else None)
    assert year() == pytest.approx([6, 6], rel=1e-3)


def test_a_mirror_may_hold_the_raster_of_ghi_alone(stick):
    with pytest.raises(geosolar.InputError, match=f"has no {SOLAR_ZIP}"):
        geosolar.download("solar-atlas", mirror=stick)
    (stick / "GHI.tif").write_bytes(geotiff(np.full((30, 40), 6, dtype="float32")))
    assert geosolar.download("solar-atlas", mirror=stick).loc["solar-atlas", "state"].endswith("without DNI")
    assert year()[0] == pytest.approx(6)
