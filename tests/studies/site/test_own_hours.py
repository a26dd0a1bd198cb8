"""A user's own weather, in every format that has hours, becomes the same Dataset as the synthetic year."""

import warnings

import numpy as np
import pandas as pd
import pvlib
import pytest
from reading import writers
from support import ROOT, run

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
PLACE = writers.LAT, writers.LON
WEATHER = ["ghi", "temperature_c", "wind_speed_100m"]


@pytest.fixture(scope="module")
def year():
    """Synthetic, and of another seed than that which fills gaps."""
    return geosolar.site(*PLACE, seed=5).typical_year()


def read(weather, *place, **options):
    """The hours of one site, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", geosolar.GeosolarWarning)
        hours = geosolar.site(*(place or PLACE), weather=weather, **options).hours().isel(site=0)
    return hours.reset_coords(drop=True).to_dataframe(), " ".join(str(x.message) for x in caught)


def saved(folder, table):
    table.to_csv(folder / "own.csv", index=False)
    return folder / "own.csv"


@pytest.mark.parametrize("name", ["year.csv", "year.epw", "year.sam.csv"])
@pytest.mark.slow
def test_our_own_files_come_back_as_they_were(tmp_path, name):
    made = geosolar.site(*PLACE, seed=5, hourly=tmp_path / name).hours().isel(site=0)
    back = geosolar.site(weather=tmp_path / name).hours().isel(site=0)
    assert back.indexes["time"].equals(made.indexes["time"]) and not back["filled"].any()
    gaps = {"ghi": 0.6, "dni": 3, "dif": 1, "temperature": 0.06, "relative_humidity": 0.6, "solar_cf": 0.003}
    gaps |= {"wind_speed_10m": 0.06} | ({"wind_speed_100m": 0.006} if name == "year.csv" else {})
    for variable, gap in gaps.items():
        assert np.quantile(np.abs(back[variable] - made[variable]), 0.99) <= gap, variable


# The hours ahead of UTC at which each writer says its times are, and from a row's time to its hour's start.
CLOCKS = {
    "EPW": (3.5, 0),
    "TMY3": (3.5, 0),
    "PVGIS typical year": (0, -0.5),
    "Open-Meteo": (0, -1),
    "Open-Meteo, places and Unix time": (0, -1),
    "Open-Meteo in Excel": (0, -1),
    "POWER hourly": (4, 0),
    "POWER hourly in MJ": (4, 0),
    "NSRDB": (3, -0.5),
    "ISD": (0, 0),
    "Meteostat hourly": (0, 0),
}


@pytest.mark.parametrize("form", CLOCKS)
def test_a_formats_hours_land_at_their_true_times(tmp_path, year, form):
    (zone, start), true = CLOCKS[form], year[1700:2100]
    stamps = true["time"].dt.tz_localize(None) + pd.DateOffset(years=20)
    stamps += pd.Timedelta(hours=zone - 3.5 - start)
    early = pd.Timedelta(minutes=int(stamps.dt.minute.iloc[0]))  # a format's rows are on the hour
    table = pd.DataFrame({"time": stamps - early, "ghi": true["ghi"].round(), "dni": true["dni"].round()})
    table = table.assign(speed=(0.5 + true["wind_speed_100m"]).round(1), sunshine=0.0)
    (tmp_path / "file.txt").write_bytes(writers.FORMS[form].bytes(table))
    height = writers.FORMS[form].height
    hours, said = read(tmp_path / "file.txt", height=height)
    assert hours.index[0] == stamps.iloc[0] - early - pd.Timedelta(hours=zone - 3.5 - start)
    np.testing.assert_allclose(hours[f"wind_speed_{height}m"], table["speed"], atol=0.06)
    if "radiation" in writers.FORMS[form].has:
        np.testing.assert_allclose(hours["ghi"], table["ghi"], atol=0.6)
    assert "time zone" not in said and "the sun" not in said


def test_a_real_tmy3_year_from_afar_keeps_its_light_and_its_noon():
    path = f"{pvlib.__path__[0]}/data/723170TYA.CSV"
    theirs, (hours, said) = pvlib.iotools.read_tmy3(path)[0], read(path, 36.1, 54.0)
    for ours, name in (
        ("ghi", "ghi"),
        ("temperature", "temp_air"),
        ("relative_humidity", "relative_humidity"),
        ("wind_speed_10m", "wind_speed"),
    ):
        np.testing.assert_allclose(hours[ours], theirs[name], atol=1e-3)
    assert hours["dif"].sum() == pytest.approx(theirs["dhi"].sum(), rel=0.03)
    assert "km from the site" in said and "moved by -9 h" in said and "the sun." not in said


@pytest.mark.parametrize(
    "written",
    [
        lambda time: {"time": time.dt.tz_convert("UTC").dt.strftime("%FT%TZ")},
        lambda time: {"time": time.dt.tz_convert("Asia/Tehran").astype(str)},  # with summer time
        lambda time: {"time": time.dt.tz_convert("-05:00").dt.strftime("%F %R%z")},
        lambda time: {"time_utc": time.dt.tz_convert(None)},
        lambda time: {"Time (UTC+04:30)": time.dt.tz_convert("+04:30").dt.tz_localize(None)},
    ],
)
@pytest.mark.slow
def test_stated_offsets_are_honoured(tmp_path, year, written):
    hours, said = read(saved(tmp_path, pd.DataFrame(written(year["time"])).join(year[WEATHER])))
    assert hours.index[0] == pd.Timestamp("2001-01-01") and "time zone" not in said
    np.testing.assert_allclose(hours["ghi"], year["ghi"], atol=1e-3)


def test_a_dataframes_zone_is_honoured(year):
    hours, _ = read(year.set_index("time").tz_convert("UTC")[WEATHER])
    assert hours.index[0] == pd.Timestamp("2001-01-01")


@pytest.mark.slow
def test_an_unstated_zone_is_found_out_by_the_sun_and_the_remedy_works(tmp_path, year):
    path = saved(tmp_path, year[WEATHER].assign(time=year["time"].dt.tz_convert(None)))
    with pytest.raises(geosolar.InputError, match=r"3\.\d h ahead of the sun. Give --time-zone=\+00:00"):
        read(path)
    assert read(path, time_zone="+00:00")[0].index[0] == pd.Timestamp("2001-01-01")
    path = saved(tmp_path, year[WEATHER].assign(time=year["time"].dt.tz_localize(None) + pd.Timedelta("1h")))
    assert "--time-zone=+04:30" in read(path)[1]


def test_clocks_that_kept_summer_time_are_read_by_the_zones_name(tmp_path, year):
    local = year["time"].dt.tz_convert("Asia/Tehran").dt.tz_localize(None)
    hours, said = read(saved(tmp_path, year[WEATHER].assign(time=local)), time_zone="Asia/Tehran")
    assert hours["filled"].sum() == 2 and "2 of 8,760 hours lack" in said  # the hour that came twice
    np.testing.assert_allclose(hours["ghi"], year["ghi"], atol=1e-3)


def test_gaps_are_named_marked_and_filled(tmp_path, year):
    lost = np.r_[2004:2006, 5000:5100]
    hours, said = read(saved(tmp_path, year[["time", *WEATHER]].drop(lost)))
    assert "102 of 8,760 hours lack" in said and "100 h from 2001-07-28 08:00" in said
    assert "no relative_humidity, wind_direction" in said
    assert np.flatnonzero(hours["filled"]).tolist() == lost.tolist() and hours.notna().all(axis=None)
    speeds, usual = hours["wind_speed_100m"].to_numpy(), geosolar.site(*PLACE).typical_year()
    np.testing.assert_allclose(speeds[2003:2007], np.linspace(speeds[2003], speeds[2006], 4), rtol=1e-5)
    np.testing.assert_allclose(speeds[5000:5100], usual["wind_speed_100m"][5000:5100], rtol=1e-5)
    np.testing.assert_allclose(hours["ghi"].iloc[5000:5100], usual["ghi"][5000:5100], rtol=0.01, atol=0.1)


def mast(hours=240):
    """Synthetic ten-minute rows whose shear exponent is 0.2, and whose vane swings about north."""
    time = pd.date_range("2021-06-01", periods=6 * hours, freq="10min")
    top = 7 + 2 * np.sin(np.arange(len(time)) / 20)
    vane = np.resize([350, 10], len(time))
    return pd.DataFrame({"time": time, "WS80 (m/s)": top, "WS40 (m/s)": top * 0.5**0.2, "WD80": vane})


def test_a_mast_is_averaged_to_hours_and_taken_up_by_its_own_shear(tmp_path):
    table = mast()
    table.loc[600:605, "WS80 (m/s)"] = 999.9
    table.loc[1200:1230, "WS80 (m/s)"] = np.nan
    hours, said = read(saved(tmp_path, table), height="80,120")
    true = mast()["WS80 (m/s)"].to_numpy().reshape(-1, 6).mean(axis=1)
    np.testing.assert_allclose(hours["wind_speed_80m"], true, rtol=0.04)
    np.testing.assert_allclose(hours["wind_speed_120m"], hours["wind_speed_80m"] * 1.5**0.2, rtol=0.01)
    assert (np.cos(np.radians(hours["wind_direction"])) > 0.999).all()
    assert "Iran Standard Time is assumed" in said and "at 120 m comes from that at 80 m" in said


def test_a_mast_with_a_row_for_each_level_reads_alike(tmp_path):
    wide = mast(48).drop(columns="WD80")
    long = wide.set_axis(["time", 80, 40], axis=1).melt("time", var_name="height", value_name="speed (m/s)")
    assert read(saved(tmp_path, long))[0].equals(read(saved(tmp_path, wide))[0])


def test_wind_from_ten_metres_has_the_maps_mean_and_about_its_output_aloft(year):
    hours, said = read(year[["time", "wind_speed_10m"]])
    assert "at 100 m comes from that at 10 m, by the map's monthly shear" in said
    assert hours["wind_speed_100m"].mean() == pytest.approx(year["wind_speed_100m"].mean(), rel=0.01)
    assert hours["wind_cf"].mean() == pytest.approx(year["wind_cf"].mean(), rel=0.1)


def test_the_flags_that_messages_suggest_work(tmp_path):
    table = mast(48).iloc[:, :2].set_axis(["time", "anemo"], axis=1)
    path = saved(tmp_path, table.assign(time=table["time"].dt.strftime("%d/%m/%Y %R")))
    hours, _ = read(path, column="speed@100=anemo", unit="speed=km/h", date_order="dmy", time_zone="UTC")
    assert hours.index[0] == pd.Timestamp("2021-06-01 03:00")
    assert hours["wind_speed_100m"].mean() == pytest.approx(table["anemo"].mean() / 3.6, rel=0.01)


def test_scaled_hours_have_the_maps_months_and_their_own_weather(year):
    changed = year.assign(
        ghi=0.8 * year["ghi"], dni=0.6 * year["dni"], temperature_c=year["temperature_c"] + 3
    )
    changed["wind_speed_100m"] *= 1.3
    hours, _ = read(changed, scale_weather=True)
    for ours, column in (("ghi",) * 2, ("dni",) * 2, ("dif",) * 2, ("temperature", "temperature_c")):
        months = hours[ours].groupby(hours.index.month).mean()
        np.testing.assert_allclose(months, year[column].groupby(year["time"].dt.month).mean(), rtol=2e-3)
    np.testing.assert_allclose(hours["wind_speed_100m"], year["wind_speed_100m"], rtol=1e-3, atol=1e-3)


def test_shading_acts_on_the_users_hours_as_on_the_maps():
    valley = (36.15, 51.3)
    hours, _ = read(geosolar.site(*valley).typical_year(), *valley, shading=True)
    assert hours["ghi"].mean() * 0.024 == pytest.approx(
        geosolar.site(*valley, shading=True).summary["ghi_p50"].item(), rel=0.02
    )


@pytest.mark.slow
def test_each_site_gets_its_own_hours_of_a_file_of_several(tmp_path):
    points = pd.DataFrame({"name": ["یزد", "Khaf"], "lat": [31.9, 34.57], "lon": [54.35, 60.14]})
    made = geosolar.site(points=points, seed=5, hourly=tmp_path / "both.csv").hours()
    back = geosolar.site(points=points[::-1], weather=tmp_path / "both.csv").hours()
    np.testing.assert_allclose(
        back["wind_speed_100m"].sel(site=made["site"]), made["wind_speed_100m"], atol=0.006
    )
    hours, said = read(tmp_path / "both.csv", 34.5, 60.1)
    assert "not used: یزد" in said
    np.testing.assert_allclose(hours["ghi"], made["ghi"].sel(site="Khaf"), atol=0.06)


def test_a_year_in_utc_is_written_as_an_epw_whose_sun_pvlib_finds(tmp_path, year):
    time = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h", tz="UTC")
    clear = pvlib.location.Location(*PLACE, altitude=1100).get_clearsky(time + pd.Timedelta("30min"))
    with pytest.warns(geosolar.GeosolarWarning, match="29 February is left out"):
        geosolar.site(*PLACE, weather=clear.set_axis(time), hourly=tmp_path / "own.epw")
    written, about = pvlib.iotools.read_epw(tmp_path / "own.epw")
    assert len(written) == 8760 and about["TZ"] == 3
    both = (
        written["ghi"].tz_convert("UTC").to_frame().join(clear["ghi"].set_axis(time).rename("true")).dropna()
    )
    np.testing.assert_allclose(both["ghi"], both["true"], atol=0.51)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x[::24], {}, "rows are no hours"),
        (lambda x: x.assign(ghi=x["ghi"] / 1000), {}, "--unit radiation=UNIT"),
        (lambda x: x.assign(ghi=x["ghi"] * 3600), {}, "--unit radiation=UNIT"),
        (lambda x: x[["time", "temperature_c"]], {}, "found no radiation or speed"),
        (lambda x: x, {"time_zone": "Tehran time"}, "is no zone"),
        (lambda x: x, {"vary": True}, "--vary acts only on synthetic"),
        (lambda x: x[:1000], {"hourly": "part.epw"}, "holds one year, and there are 1,000 hours"),
    ],
)
def test_what_cannot_be_used_is_refused(tmp_path, monkeypatch, year, change, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(geosolar.GeosolarError, match=message):
        read(change(year[["time", *WEATHER]]), **options)


@pytest.mark.slow
def test_one_places_hours_are_not_given_to_two_nor_written_over(tmp_path, year):
    path = saved(tmp_path, year[["time", *WEATHER]])
    with pytest.raises(geosolar.OptionError, match="as another site does"):
        geosolar.site([32, 33], [54, 55], weather=path).hours()
    with pytest.raises(geosolar.OptionError, match="already an input"):
        geosolar.site(*PLACE, weather=path, hourly=path)
    with pytest.raises(geosolar.OptionError, match="states no position"):
        geosolar.site(weather=path)


@pytest.mark.slow
def test_the_command_reads_and_scales_a_file(tmp_path, year):
    path = saved(tmp_path, year[["time", *WEATHER]].assign(ghi=year["ghi"] / 2).drop(range(100, 110)))
    done = run(
        "site", *PLACE, "--weather", path, "--scale-weather", "--hourly", tmp_path / "out.csv", cwd=ROOT
    )
    written = pd.read_csv(tmp_path / "out.csv")
    assert "10 h from 2001-01-05 04:00" in " ".join(done.stderr.split())
    assert (written["source"] == "filled").sum() == 10
    assert written["ghi"].mean() == pytest.approx(year["ghi"].mean(), rel=1e-3)
