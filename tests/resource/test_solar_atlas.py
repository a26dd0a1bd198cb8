"""A solar atlas sets the level of GHI and DNI, and all else follows."""

import json
import pickle
import zipfile

import numpy as np
import pytest
import rasterio
import xarray as xr
from support import run, write_raster

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.core.periods import GREGORIAN

BOX, PLACE = (53, 31, 55, 33), (32.05, 54.05)
SMALL = {"region": "53.5,31.5,54.5,32.5", "resolution": 0.1}
DAYS = np.array([len(month.days) for month in GREGORIAN])
SEASON = 5.6 - 2.1 * np.cos(2 * np.pi * (np.arange(12) + 0.8) / 12)
pytestmark = pytest.mark.filterwarnings("ignore:.*12 bands")


def flat(path, value):
    return write_raster(path, np.full((20, 20), value, dtype="float32"), BOX)


def twelve(path, values):
    with rasterio.open(flat(path, 1)) as file:
        profile = file.profile | {"count": 12}
    with rasterio.open(path, "w", **profile) as file:
        file.write(np.broadcast_to(np.reshape(values, (12, 1, 1)), (12, 20, 20)).astype("float32"))
    return path


@pytest.fixture
def atlas(tmp_path):
    return {
        "solar_atlas": flat(tmp_path / "GHI.tif", 6.1),
        "solar_atlas_dni": flat(tmp_path / "DNI.tif", 6.4),
    }


def months(**options):
    return geosolar.site(*PLACE, **options).monthly.set_index("period")


@pytest.mark.parametrize(("ghi", "dni"), [(6.1, 6.4), (5.2, 4.4), (5.7, 7.2)])
def test_the_year_equals_the_atlas_and_the_stations_give_the_months(tmp_path, ghi, dni):
    files = {
        "solar_atlas": flat(tmp_path / "GHI.tif", ghi),
        "solar_atlas_dni": flat(tmp_path / "DNI.tif", dni),
    }
    before, after = months(), months(**files)
    assert after.loc["annual", ["ghi", "dni"]].tolist() == pytest.approx([ghi, dni], rel=5e-4)
    assert np.ptp(after["ghi"] / before["ghi"]) < 1e-5
    assert (after["ghi_sd"] / after["ghi"]).to_numpy() == pytest.approx(np.hypot(0.03, 0.026), rel=1e-3)
    cells = geosolar.build_map(layers="ghi,dni", **SMALL, **files).compute()
    np.testing.assert_allclose(cells.ghi, ghi, rtol=5e-4)
    np.testing.assert_allclose(cells.dni, dni, rtol=5e-4)


def test_hours_jalali_months_and_one_month_alone_agree_with_it(atlas):
    site = geosolar.site(*PLACE, **atlas)
    hours = site.hours(["ghi", "dni", "dif", "solar_zenith"])
    assert [0.024 * hours[name].mean().item() for name in ("ghi", "dni")] == pytest.approx(
        [6.1, 6.4], rel=2e-3
    )
    closed = hours.dif + hours.dni * np.cos(np.radians(hours.solar_zenith))
    np.testing.assert_allclose(closed, hours.ghi, atol=0.5)
    assert hours.dif.min() >= -1e-3
    jalali = months(calendar="jalali", **atlas)[:12]
    assert np.average(jalali[["ghi", "dni"]], 0, [31] * 6 + [30] * 5 + [29]) == pytest.approx(
        [6.1, 6.4], rel=3e-3
    )
    assert months(month=6, **atlas).loc["m06", "dni"] == pytest.approx(site.monthly["dni"][5], rel=1e-6)
    assert site.summary["pvout_p50"][0] > 1.03 * geosolar.site(*PLACE).summary["pvout_p50"][0]
    assert site.errors.query("source == 'solar_atlas'")["long_term"].tolist() == pytest.approx([0.03] * 2)


@pytest.mark.slow
def test_a_plant_follows_it(atlas):
    plain, better = (geosolar.plant("solar", *PLACE, **x).summary for x in ({}, atlas))
    assert better["net_mwh_p50"] > 1.03 * plain["net_mwh_p50"]
    assert better["net_mwh_p90"] / better["net_mwh_p50"] > plain["net_mwh_p90"] / plain["net_mwh_p50"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("GHI", 6 * 365.25),
        ("atlas", 6),
        ("GHI_MJ", 21.6),
        ("ghi_Wh_m2", 6000),
        ("ghi W_m2", 250),
        ("GHI_2", 6),
    ],
)
def test_its_unit_is_recognised(tmp_path, name, value):
    assert months(solar_atlas=flat(tmp_path / f"{name}.tif", value)).loc["annual", "ghi"] == pytest.approx(6)


def test_a_data_array_states_its_unit():
    axes = {"lat": [31.0, 32, 33], "lon": [53.0, 54, 55]}
    array = xr.DataArray(np.full((3, 3), 250.0), axes, attrs={"units": "W m-2"})
    assert months(solar_atlas=array).loc["annual", "ghi"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("PVOUT", 5, "holds PV output"),
        ("GTI", 6, "holds tilted"),
        ("DIF", 2.3, "holds diffuse"),
        ("TEMP", 18, "holds temperature"),
        ("OPTA", 31, "holds the optimal tilt"),
        ("DNI", 6, "Give it to --solar-atlas-dni"),
        ("atlas", 18, "values near 18 are no GHI"),
        ("ghi_m06", 7, "all twelve"),
        ("GHI_june", 7, "holds one month"),
        ("GHI", 0, "is empty"),
    ],
)
def test_another_quantity_is_refused(tmp_path, name, value, cause):
    with pytest.raises(geosolar.InputError, match=cause):
        months(solar_atlas=flat(tmp_path / f"{name}.tif", value))


@pytest.mark.parametrize("form", ["bands", "totals", "folder", "one of the files"])
def test_twelve_months_set_the_months(tmp_path, form):
    if form in ("bands", "totals"):
        given = twelve(tmp_path / "GHI.tif", SEASON * (DAYS if form == "totals" else 1))
    else:
        files = [flat(tmp_path / f"GHI_{n:02}.tif", value) for n, value in enumerate(SEASON, 1)]
        given = tmp_path if form == "folder" else files[3]
    found = months(solar_atlas=given, solar_atlas_dni=twelve(tmp_path / "beam.tif", 4 + SEASON / 4))[:12]
    assert found["ghi"].to_numpy() == pytest.approx(SEASON, rel=0.01 if form == "totals" else 1e-5)
    assert found["dni"].to_numpy() == pytest.approx(4 + SEASON / 4, rel=1e-3)


def test_the_atlass_zip_and_folder_give_both_layers(tmp_path):
    (inner := tmp_path / "unpacked" / "Iran_GISdata_LTAy_YearlyMonthlyTotals" / "monthly").mkdir(parents=True)
    values = {"../GHI": 2200, "../DNI": 2300, "../GTI": 2500, "../DIF": 700, "PVOUT_01": 140}
    with zipfile.ZipFile(archive := tmp_path / "Iran (1).zip", "w", zipfile.ZIP_DEFLATED) as file:
        for path in (flat(inner / f"{name}.tif", value).resolve() for name, value in values.items()):
            file.write(path, path.relative_to(tmp_path / "unpacked"))
    for given in (archive, tmp_path / "unpacked"):
        cells = geosolar.build_map(layers="ghi,dni", solar_atlas=given, **SMALL).mean().compute()
        assert [365.25 * cells.ghi.item(), 365.25 * cells.dni.item()] == pytest.approx([2200, 2300], rel=5e-4)
        alone = months(solar_atlas=given, solar_atlas_dni="none").loc["annual"]
        assert abs(365.25 * alone["dni"] - 2300) > 10
    with pytest.raises(geosolar.InputError, match="holds no raster of GHI"):
        months(solar_atlas=inner)


def test_a_void_keeps_the_stations_and_is_named(atlas):
    with pytest.warns(geosolar.GeosolarWarning, match="has no value at") as caught:
        outside = geosolar.site("Shiraz", **atlas).monthly
    assert len(caught) == 2
    usual = geosolar.site("Shiraz").monthly
    for name in ("ghi", "ghi_sd", "dni"):
        assert outside[name].to_numpy() == pytest.approx(usual[name].to_numpy(), rel=1e-6)


def test_a_dni_that_the_ghi_cannot_hold_is_named(tmp_path):
    with pytest.warns(geosolar.GeosolarWarning, match="does not fit the GHI"):
        found = months(
            solar_atlas=flat(tmp_path / "GHI.tif", 4.8), solar_atlas_dni=flat(tmp_path / "DNI.tif", 9)
        )
    assert (found["dif"] > 0).all()


def test_a_worker_needs_no_file(tmp_path, atlas):
    atlas["solar_atlas"] = twelve(tmp_path / "GHI.tif", SEASON)
    job, _ = plan_map(Options(layers="ghi,dni", month=6, **SMALL, **atlas))
    tile = job.tiles[0]
    expected, sent = job.compute(tile), pickle.dumps((job, job.loaded_ground(tile)))
    for path in atlas.values():
        path.unlink()
    job, ground = pickle.loads(sent)
    np.testing.assert_array_equal(job.compute(tile, ground), expected)


@pytest.mark.slow
def test_the_command_says_the_unit_tags_the_files_and_names_an_idle_flag(tmp_path, atlas):
    flags = "--solar-atlas", atlas["solar_atlas"], "--solar-atlas-dni", atlas["solar_atlas_dni"]
    done = run(
        "build-map",
        *flags,
        "--layers",
        "ghi",
        "--region",
        SMALL["region"],
        "--out",
        tmp_path / "m",
        "--no-pictures",
    )
    assert "GHI is read in kWh/m²/day" in done.stdout + done.stderr
    assert "no effect on the layers asked for: --solar-atlas-dni" in done.stderr
    with rasterio.open(tmp_path / "m" / "ghi_annual.tif") as file:
        recipe = json.loads(file.tags()["geosolar_recipe"])
    assert recipe["options"]["solar_atlas"] == "GHI.tif" and len(recipe["sha256"]["solar_atlas"]) == 64
