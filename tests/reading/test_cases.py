"""Made-up files of the kinds that users download, each once misread or refused. `cases/` holds them."""

import re
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import geosolar
from geosolar.core.inputs import InMemory
from geosolar.physics.wind.distributions import Weibull
from geosolar.plant.power_curves import load_turbine
from geosolar.reading.features import read_features

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
CASES = Path(__file__).parent / "cases"
HERE = {"lat": 35.1, "lon": 51.2, "elevation": 1200}
EAST = {"lat": 34, "lon": 60, "elevation": 900}
YEAR = [0.68, 0.72, 0.67, 0.69, 0.74, 0.68, 0.68, 0.74, 0.70, 0.73, 0.72, 0.68]


def wind(name, **flags):
    return geosolar.fit_wind(CASES / name, **flags)


def solar(name, **flags):
    return geosolar.fit_solar(CASES / name, **HERE | flags)


def top(fit):
    """The height, and the mean of all the reports there."""
    rows = fit.table[fit.table["height_m"] == fit.table["height_m"].max()]
    return rows["height_m"].iloc[0], (rows["mean_speed"] * rows["reports"]).sum() / rows["reports"].sum()


@pytest.mark.parametrize(
    ("name", "flags", "height", "mean"),
    [
        ("asos.csv", {}, 10, 5.26),
        ("boom_letters.csv", HERE, 80, 6.05),
        ("boom_letters.csv", HERE | {"column": "speed=Spd80mN"}, 80, 6.05),
        ("fa_mast_height.csv", {"lat": 35.1, "lon": 51.2}, 40, 5.26),
        ("gsod.csv", {}, 10, 5.14),
        ("gsod.csv", {"column": "speed=WDSP", "unit": "speed=kt"}, 10, 5.14),
        ("isd.csv", {}, 10, 5.26),
        ("isd.csv", {"column": "speed=WND"}, 10, 5.26),
        ("isd_lite.txt", HERE, 10, 5.26),
        ("jalali_time_first.csv", HERE, 10, 5.26),
        ("kmph.csv", HERE, 10, 5.26),
        ("kmph.csv", HERE | {"column": "speed=windspeedKmph"}, 10, 5.26),
        ("long_heights.csv", HERE, 80, 6.05),
        ("long_heights.csv", HERE | {"height": 80}, 80, 6.05),
        ("long_preamble.txt", HERE, 40, 5.26),
        ("meteostat_hourly.csv", HERE, 10, 5.26),
        ("miss99kt.csv", HERE, 10, 5.27),
        ("open_meteo.csv", HERE, 100, 5.26),
        ("power_doy.csv", HERE, 10, 5.14),
        ("power_doy.csv", HERE | {"column": "day=DOY"}, 10, 5.14),
        ("prose_above.txt", HERE, 10, 5.14),
        ("pvgis_footer.csv", HERE, 10, 5.26),
        ("pvgis_nofooter.csv", HERE, 10, 5.26),
        ("rowid.csv", HERE, 10, 4.97),
        ("rp5.csv", HERE, 10, 5.26),
        ("rp5.csv", HERE | {"column": ["speed=Ff", "date=Local time in Madeup"]}, 10, 5.26),
        ("speed_feet.csv", HERE, 50, 5.26),
        ("speed_feet.csv", HERE | {"column": "speed=Speed 164 ft"}, 50, 5.26),
        ("tenths_calm.csv", HERE | {"column": "speed=FG"}, 10, 2.05),
        ("two_heights.csv", EAST | {"height": 80}, 80, 7.00),
        ("vector_means.dat", EAST | {"height": 10}, 10, 6.11),
    ],
)
def test_a_wind_record_gives_its_height_and_mean(name, flags, height, mean):
    assert top(wind(name, **flags)) == pytest.approx((height, mean), abs=0.006)


@pytest.mark.parametrize(
    ("name", "flags", "message", "remedy", "height", "mean"),
    [
        ("sensor_numbers.csv", HERE, "--column speed=NAME", {"column": "speed=WS1", "height": 80}, 80, 6.05),
        ("sensor_numbers.csv", HERE, "speed@80=", {"column": ["speed@80=WS1", "speed@60=WS2"]}, 80, 6.05),
        ("dmy_january.csv", HERE, "--date-order dmy", {"date_order": "dmy"}, 40, 5.26),
        ("height_is_elevation.csv", {}, "elevation=height", {"column": "elevation=height"}, 10, 5.26),
        ("height_is_elevation.csv", {}, "height=height", {"column": "height=height"}, 83, 5.26),
    ],
)
def test_where_two_readings_fit_the_flag_that_is_named_settles_it(name, flags, message, remedy, height, mean):
    with pytest.raises(geosolar.InputError, match=message):
        wind(name, **flags)
    assert top(wind(name, **flags | remedy)) == pytest.approx((height, mean), abs=0.006)


def test_dates_fall_in_their_true_months():
    assert list(wind("dmy_january.csv", **HERE, date_order="dmy").table["month"]) == [1]
    assert wind("power_doy.csv", **HERE).table[["month", "reports"]].to_numpy().tolist() == [[1, 31], [2, 28]]
    for name in ("pvgis_nofooter.csv", "jalali_time_first.csv"):
        assert wind(name, **HERE).table[["month", "reports"]].to_numpy().tolist() == [[3, 112]]


def test_positions_and_elevations_come_from_the_file():
    columns = ["lat", "lon", "elevation_m"]
    assert wind("open_meteo.csv").table.loc[0, columns].tolist() == [35.1, 51.2, 1200]
    assert wind("pvgis_footer.csv").table.loc[0, columns[:2]].tolist() == [35.1, 51.2]
    assert wind("height_is_elevation.csv", column="elevation=height").table["elevation_m"][0] == 83
    mast = wind("fa_mast_height.csv", lat=35.1, lon=51.2)
    assert mast.table["elevation_m"].isna().all() and "no elevation" in str(mast.warnings)


def test_gsod_has_fahrenheit_and_the_stations_pressure():
    fahrenheit = pd.read_csv(CASES / "gsod.csv")["TEMP"].mean()
    found = wind("gsod.csv").stations.iloc[0]
    assert found["air_density"] == pytest.approx(
        88010 / 287.05 / ((fahrenheit - 32) / 1.8 + 273.15), abs=1e-3
    )
    assert found["wpd"] == pytest.approx(131, abs=1)


def test_sea_level_pressure_is_caught_by_the_terrain():
    fit = wind("sea_level_pressure.csv", lat=35.1, lon=51.2)
    assert "not the station pressure" in str(fit.warnings) and "give --elevation" in str(fit.warnings)
    assert fit.table["air_density"][0] == pytest.approx(1.10, abs=0.01)  # the terrain there is near 900 m
    assert wind("sea_level_pressure.csv", **HERE).table["air_density"][0] == pytest.approx(1.06, abs=0.005)


def test_a_run_of_missing_codes_is_named():
    assert re.search("12 reports of 50.9 m/s.*missing code", str(wind("miss99kt.csv", **HERE).warnings))


def test_directions_in_words_are_read():
    assert wind("rp5.csv", **HERE).table["dir_330"][0] == 1  # 315 degrees opens that sector


def test_one_night_makes_no_month_and_a_part_of_one_counts_for_less():
    fit = wind("four_hours_of_july.csv", lat=34.4, lon=60.4, elevation=900, height=10)
    assert list(fit.table["month"]) == [6] and "25 reports are not fitted" in str(fit.account)
    assert fit.table["speed_error"].item() == pytest.approx(0.155 * (365 / 12 / 11) ** 0.5)


def test_two_files_of_one_name_are_two_stations():
    table = geosolar.fit_wind([CASES / "north" / "data.csv", CASES / "south" / "data.csv"]).table
    assert table[["lat", "reports"]].to_numpy().tolist() == [[36.74, 248], [31.9, 248]]


def test_clock_times_alone_are_no_dates(tmp_path):
    with pytest.raises(geosolar.InputError, match=r"no date.*Add a column of dates"):
        wind("time_only.csv", **HERE)
    table = pd.read_csv(CASES / "time_only.csv")
    dated = table.assign(date=[f"2021-03-{1 + row // 8:02d}" for row in table.index])
    assert top(geosolar.fit_wind(dated, **HERE))[1] == pytest.approx(table.iloc[:, 1].mean())


@pytest.mark.parametrize(
    ("name", "flags", "reports", "means"),
    [
        ("tmy3_midnight.csv", {}, 1415, {10: 4.39}),
        ("header_position.csv", {}, 1416, {100: 6.23}),
        ("sam_wind.srw.gz", {}, 8760, {80: 6.21}),
        ("height_row.csv", {"lat": 32, "lon": 55}, 1440, {80: 5.91, 10: 4.33}),
    ],
)
def test_nrels_and_windpowerlibs_files_give_their_place_and_every_level(name, flags, reports, means):
    table = wind(name, **flags).table
    assert table.loc[0, ["lat", "lon"]].tolist() == [32, 55] and set(table["height_m"]) == set(means)
    for height, rows in table.groupby("height_m"):
        assert rows["reports"].sum() == reports
        assert rows["mean_speed"] @ rows["reports"] / reports == pytest.approx(means[height], abs=0.006)


def test_a_curve_in_watts_gives_kilowatts(tmp_path):
    with pytest.warns(geosolar.GeosolarWarning, match="read as W"):
        geosolar.site(32, 55, turbine=CASES / "curve_no_unit.csv", hourly=tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv")["turbine_kw_100m"].max() == 2000


def test_a_step_at_the_cut_out_changes_no_yield():
    curve = pd.read_csv(CASES / "curve_step.csv")
    wind = Weibull(k=2.0, c=7.0, calm=0.0)
    stepped, plain = (
        load_turbine(c).capacity_factor(wind, 1.1) for c in (CASES / "curve_step.csv", curve[:-1])
    )
    assert stepped == pytest.approx(plain, rel=1e-4)


def test_a_wasp_histogram_is_no_record():
    with pytest.raises(geosolar.InputError, match="WAsP histogram, and not a record"):
        wind("hist.tab", **HERE)


@pytest.mark.parametrize(
    ("name", "flags", "fractions"),
    [
        ("meteostat_monthly.csv", {}, YEAR),
        ("meteostat_monthly.csv", {"unit": "sunshine=min"}, YEAR),
        ("sun_repeated_3h.csv", {}, YEAR[:1]),
        ("sun_seconds.csv", {}, YEAR[:3]),
        ("sun_seconds.csv", {"column": "radiation=shortwave_radiation_sum"}, YEAR[:3]),
    ],
)
def test_a_sunshine_record_gives_its_fractions(name, flags, fractions):
    assert solar(name, **flags).table["sunshine_fraction"].tolist() == pytest.approx(fractions, abs=0.007)


def test_months_of_no_sun_are_dropped_and_named():
    fit = solar("sun_zero_month.csv")
    assert fit.table["sunshine_fraction"][5:8].tolist() == pytest.approx([0.68, 0.68, 0.74], abs=0.005)
    assert "92 days from 2020-06-01" in str(fit.warnings)


def test_sunshine_in_seconds_gives_the_coefficients():
    assert solar("sun_seconds.csv").table.loc[0, ["a", "b"]].tolist() == pytest.approx([0.25, 0.5], abs=0.005)


@pytest.mark.parametrize(("name", "sunshine"), [("ghi_only.csv", "sun_seconds.csv"), ("wide_ghi.csv", None)])
def test_radiation_alone_gives_ghi_and_with_sunshine_a_line(name, sunshine):
    assert solar(name).table["ghi"][:3].tolist() == pytest.approx([3.00, 3.91, 4.79], rel=0.01)
    if sunshine:
        hours = pd.read_csv(CASES / sunshine).iloc[:, :2]
    else:
        hours = pd.read_csv(CASES / "sun_zero_month.csv")[:12].assign(year=2020)
    row = geosolar.fit_solar([CASES / name, hours], **HERE).table.iloc[0]
    assert row["a"] + 0.7 * row["b"] == pytest.approx(0.25 + 0.7 * 0.5, abs=0.01)


@pytest.mark.parametrize("name", ["curve_thousands.csv", "curve_density.csv", "curve.wtg"])
def test_a_power_curve_is_the_plain_one(name):
    found, plain = load_turbine(CASES / name), load_turbine(CASES / "curve.csv")
    assert (found.speeds.tolist(), found.power.tolist()) == (plain.speeds.tolist(), plain.power.tolist())


def test_a_curve_that_stops_at_rated_speed_is_doubted_until_it_has_a_cut_out():
    with pytest.warns(geosolar.GeosolarWarning, match=r"ends at 12 m/s.*add a row for its cut-out"):
        load_turbine(CASES / "curve_to_rated.csv")
    curve = pd.read_csv(CASES / "curve_to_rated.csv")
    curve.loc[len(curve)] = 25, curve["power"].max()
    plain = load_turbine(CASES / "curve.csv")
    assert load_turbine(curve).output(plain.speeds) == pytest.approx(plain.output(plain.speeds), abs=0.02)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("pts_hash.csv", [["#1", 31.9, 54.35], ["#2", 30, 57], ["Spare", 33, 52]]),
        ("pins.kml", [["p", 32.1, 54.3]]),
        ("same_names.csv", [["A", 31.9, 54.3], ["A (3)", 32.5, 53], ["A (2)", 33.6, 56.9]]),
    ],
)
def test_every_point_is_found_under_its_own_name(find, name, points):
    assert find(None, None, CASES / name).to_numpy().tolist() == points


def test_points_whose_names_collide_have_13_rows_each(tmp_path):
    geosolar.site(points=CASES / "same_names.csv", out=tmp_path / "out.csv")
    assert len(pd.read_csv(tmp_path / "out.csv")) == 39


def test_a_zip_may_hold_its_shapefile_in_a_folder():
    maps = geosolar.build_map(region=CASES / "in_folder.zip", layers="elevation", resolution=0.25)
    assert int(maps["elevation"].count()) == 16


def test_a_local_crs_gets_one_message_whose_remedy_works():
    with pytest.raises(geosolar.InputError, match=r"local CRS.*Assign its true CRS"):
        read_features(CASES / "local_crs.gpkg")
    assigned = gpd.read_file(CASES / "local_crs.gpkg").set_crs(32640, allow_override=True)
    assert read_features(InMemory(assigned, "region"))[0].crs == 4326
