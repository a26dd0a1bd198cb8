"""The synthetic hours of `site` and their files, against the maps, pvlib, SAM and real records."""

import check_hours
import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from PySAM import Pvwattsv8
from support import RECORDS, needs_records, run

import geosolar
from geosolar.physics.solar import diffuse

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
VALLEY = (36.15, 51.3)  # under the Alborz's crest
CASES = {
    "desert": ((31.9, 54.35), {}),
    "cloudy": (
        (37.27, 49.59),
        {"tilt": 60, "azimuth": 120, "module": "pvgis5", "height": 60, "turbine": "v47"},
    ),
    "tracker": ((25.5, 60.6), {"mount": "tracker", "calendar": "jalali", "month": "1,annual", "units": "MJ"}),
    "shaded": (VALLEY, {"shading": True, "tilt": "terrain"}),
}


def written(path, place, **options):
    sites = geosolar.site(*place, hourly=path, **options)
    return sites, *pvlib.iotools.read_epw(path)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_every_month_has_the_maps_means(tmp_path, case):
    place, options = CASES[case]
    geosolar.site(*place, hourly=tmp_path / "year.csv", **options)
    year = pd.read_csv(tmp_path / "year.csv", parse_dates=["time"])
    same = {name: value for name, value in options.items() if name not in ("calendar", "month", "units")}
    mapped, hub = geosolar.site(*place, **same).monthly, f"{options.get('height', 100)}m"
    assert len(year) == 8760 and year.notna().all(axis=None) and set(year["source"]) == {"synthetic"}
    means = year.groupby(year["time"].dt.month).mean(numeric_only=True)
    for name in ("ghi", "dni", "dif"):
        np.testing.assert_allclose(means[name] * 0.024, mapped[name][:12], rtol=0.002, err_msg=name)
    np.testing.assert_allclose(means[f"wind_speed_{hub}"], mapped[f"wind_speed_{hub}"][:12], rtol=0.005)
    np.testing.assert_allclose(
        means[f"capacity_factor_{hub}"], mapped[f"capacity_factor_{hub}"][:12], atol=0.003
    )
    assert year["gti"].mean() * 0.024 == pytest.approx(mapped["gti"][12], rel=0.025)
    assert year["pvout"].mean() * 24 == pytest.approx(mapped["pvout"][12], rel=0.025)
    assert (year[["ghi", "dni", "dif", "gti", "pvout"]] >= 0).all(axis=None) and year["dni"].max() < 1140


@pytest.mark.parametrize("place", [(31.9, 54.35), (37.27, 49.59), (39.3, 44.5), (25.5, 60.6)])
def test_pvlib_reads_the_epw_and_finds_our_sun_and_our_yield(tmp_path, place):
    sites, year, about = written(tmp_path / "year.epw", place)
    assert (about["latitude"], about["longitude"], about["TZ"]) == (*place, 3.5) and "synthetic" in about[
        "data_type"
    ]
    assert year["atmospheric_pressure"].iloc[0] == pytest.approx(
        pvlib.atmosphere.alt2pres(about["altitude"]), rel=1e-3
    )
    year.index += pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(year.index, *place)
    closure = year["dni"] * np.cos(np.radians(sun["zenith"])) + year["dhi"] - year["ghi"]
    assert closure[sun["zenith"] < 78].abs().max() < 8 and not year["ghi"][sun["zenith"] > 98].any()

    angles = place[0], 180, sun["zenith"], sun["azimuth"]
    above = pvlib.irradiance.get_extra_radiation(year.index)
    plane = pvlib.irradiance.get_total_irradiance(
        *angles, year["dni"], year["ghi"], year["dhi"], above, albedo=0.2, model="reindl"
    )
    passed = pvlib.iam.martin_ruiz_diffuse(place[0])
    from_sky, from_ground = passed.values() if isinstance(passed, dict) else passed
    effective = plane["poa_direct"] * pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(*angles))
    effective += plane["poa_sky_diffuse"] * from_sky + plane["poa_ground_diffuse"] * from_ground
    warmth = pvlib.temperature.faiman(plane["poa_global"], year["temp_air"], year["wind_speed"])
    power = pvlib.pvarray.huld(effective.clip(lower=1e-6), warmth, 1, cell_type="csi", k_version="pvgis6")
    assert power.clip(lower=0).mean() * 24 * 0.893 == pytest.approx(
        sites.summary["pvout_p50"].item(), rel=0.03
    )


def test_sam_runs_on_the_epw(tmp_path):
    sites, *_ = written(tmp_path / "year.epw", ("یزد",))
    plant = Pvwattsv8.default("PVWattsNone")
    plant.SolarResource.solar_resource_file = str(tmp_path / "year.epw")
    plant.SystemDesign.assign({"system_capacity": 1, "tilt": 32, "array_type": 0, "losses": 7, "gcr": 0.05})
    plant.execute()
    assert sum(plant.Outputs.gh) / 365e3 == pytest.approx(sites.summary["ghi_p50"].item(), rel=0.002)
    assert plant.Outputs.ac_annual / 365 == pytest.approx(sites.summary["pvout_p50"].item(), rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(("town", "name"), [("Yazd", "year.epw"), ("Rasht", "year.sam.csv")])
def test_sams_detailed_model_finds_our_yield_in_every_temperature_mode(tmp_path, town, name):
    assert check_hours.against_sam(town, tmp_path / name) == pytest.approx(
        {"NOCT": 0, "heat transfer": 0}, abs=0.03
    )


def test_sam_takes_our_albedo_from_its_own_csv(tmp_path):
    geosolar.site("Yazd", hourly=tmp_path / "year.sam.csv", albedo=0.35)
    plant = Pvwattsv8.default("PVWattsNone")
    plant.SolarResource.assign({"solar_resource_file": str(tmp_path / "year.sam.csv"), "use_wf_albedo": 1})
    plant.execute()
    assert set(np.round(plant.Outputs.alb, 3)) == {0.35}


def test_the_epw_has_the_air_that_pv_programs_ask_for(tmp_path):
    _, year, _ = written(tmp_path / "year.epw", ("Bandar Abbas",), albedo=0.35)
    dew = pvlib.atmosphere.tdew_from_rh(year["temp_air"], year["relative_humidity"])
    np.testing.assert_allclose(year["temp_dew"], dew, atol=0.6)
    assert year["relative_humidity"].between(5, 100).all() and 55 < year["relative_humidity"].mean() < 75
    assert year["ghi_infrared"].between(250, 550).all() and year["precipitable_water"].between(3, 90).all()
    assert set(year["total_sky_cover"]) <= set(range(11)) and set(year["albedo"]) == {0.35}
    assert (year["ghi"] <= year["etr"] + 1).all() and year["etrn"].max() == pytest.approx(1412, abs=2)


def test_many_places_are_alike_in_python_csv_and_netcdf_and_each_as_if_alone(tmp_path):
    points = pd.DataFrame(
        {"name": ["یزد", '=a,"b"', "7"], "lat": [31.9, 34.57, 37], "lon": [54.35, 60.14, 50]}
    )
    for name in ("all.csv", "all.nc"):
        sites = geosolar.site(points=points, seed=3, hourly=tmp_path / name)
    hours, table = sites.hours(), pd.read_csv(tmp_path / "all.csv", parse_dates=["time"], dtype={"site": str})
    assert table["site"].unique().tolist() == ["یزد", '\'=a,"b"', "7"] and list(table) == list(
        sites.typical_year()
    )
    np.testing.assert_allclose(table["pvout"], hours["solar_cf"].data.T.ravel(), atol=5.1e-5)
    for engine in ("scipy", "netcdf4"):
        with xr.open_dataset(tmp_path / "all.nc", engine=engine) as stored:
            assert stored.indexes["time"].equals(hours.indexes["time"]) and stored.seed == 3
            assert stored["site"].values.tolist() == points["name"].tolist()
            for name, values in hours.items():
                np.testing.assert_allclose(
                    stored[name], values, atol=0.51 * stored[name].encoding["scale_factor"]
                )
    alone = geosolar.site(34.57, 60.14).hours(seed=3)
    np.testing.assert_allclose(alone["wind_speed_100m"][:, 0], hours["wind_speed_100m"][:, 1], atol=0.01)


def test_capacity_factors_are_net_and_in_the_form_that_pypsa_takes():
    sites = geosolar.site([31.9, 34.57], [54.35, 60.14])
    wind = sites.hours(["wind_cf"])["wind_cf"].to_pandas()
    assert wind.index.tz is None and wind.columns.tolist() == sites.summary["site"].tolist()
    gross = sites.monthly.query("period == 'annual'")["capacity_factor_100m"]
    np.testing.assert_allclose(wind.mean(), 0.85 * gross, atol=0.002)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: geosolar.site("Yazd", seed=-1), "--seed: '-1' is not a whole number"),
        (lambda: geosolar.site("Yazd", seed=1.5), "--seed: '1.5' is not a whole number"),
        (lambda: geosolar.site("Yazd", scale_weather=True), "Add --weather FILE"),
        (lambda: geosolar.site("Yazd").hours(["dhi"]), "no variable 'dhi'"),
    ],
)
def test_wrong_arguments_are_named(call, message):
    with pytest.raises(geosolar.OptionError, match=message):
        call()


@needs_records
@pytest.mark.slow
def test_wind_and_temperature_follow_zabols_day():
    reports = pd.read_csv(RECORDS / "synop_zabol.csv.gz", parse_dates=["time_utc"])
    reports = reports[reports["time_utc"].dt.year.between(2011, 2023) & (reports["wind_speed_ms"] < 25)]
    seen = (
        reports.groupby(reports["time_utc"].dt.hour)[["wind_speed_ms", "temp_c"]].mean().loc[range(0, 24, 3)]
    )
    year = pd.concat(
        [geosolar.site(31.0886, 61.543, seed=seed).typical_year() for seed in range(4)], ignore_index=True
    )
    ours = (
        year.groupby((year["time"].dt.hour - 3) % 24)[["wind_speed_10m", "temperature_c"]]
        .mean()
        .loc[seen.index]
    )
    gaps = (ours - ours.mean()).to_numpy() - (seen - seen.mean()).to_numpy()
    assert (np.abs(gaps).max(axis=0) < (0.5, 0.8)).all() and (np.ptp(seen.to_numpy(), axis=0) > (2, 10)).all()
    assert 300 < year["wind_direction_deg"][year["time"].dt.month == 7].median() < 360


def test_erbs_hourly_split_equals_pvlibs():
    clearness = np.linspace(0.05, 0.95, 19)
    theirs = pvlib.irradiance.erbs(clearness * pvlib.irradiance.get_extra_radiation(1), 0, 1)
    np.testing.assert_allclose(
        diffuse.erbs_hourly(clearness),
        theirs["dhi"] / theirs["kt"] / pvlib.irradiance.get_extra_radiation(1),
        rtol=1e-9,
    )


@pytest.mark.slow
def test_the_command_repeats_itself_and_refuses_what_it_cannot_write(tmp_path):
    for name in ("first.epw", "second.EPW"):
        run("site", "Yazd", "--hourly", tmp_path / name, "--quiet")
    assert (tmp_path / "first.epw").read_bytes() == (tmp_path / "second.EPW").read_bytes()
    with pytest.raises(geosolar.OptionError, match=r"must end in \.epw or \.csv"):
        geosolar.site("Yazd", hourly=tmp_path / "year.tmy")
    with pytest.raises(geosolar.OptionError, match="of one place"):
        geosolar.site([32, 33], [54, 55], hourly=tmp_path / "year.epw", out=tmp_path / "months.csv")
    assert not list(tmp_path.glob("*.csv"))
    assert "Add --hourly" in run("site", "Yazd", "--seed", 4, ok=False).stderr
