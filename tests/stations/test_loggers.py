"""What a plant's logger and a reanalysis write, as `fit` reads it."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import geosolar
from geosolar.reading.naming import match
from geosolar.stations.solar_records import SCHEMA

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
TIMES = pd.date_range("2021-06-01", periods=30 * 24, freq="h")
WATTS = np.maximum(np.cos(np.radians(15 * (TIMES.hour.to_numpy() - 12))), 0) * (950 + TIMES.day.to_numpy())
JUNE = WATTS.sum() / 30_000  # kWh/m²/day


def june(record):
    return geosolar.fit_solar(record, lat=31.9, lon=54.3).table.iloc[0]


def logged(watts):
    return pd.DataFrame({"time": TIMES, "GHI (W/m2)": watts})


def test_a_pyranometer_that_reads_below_zero_by_night_loses_nothing():
    assert june(logged(np.where(WATTS > 1, WATTS, -8)))["ghi"] == pytest.approx(JUNE, rel=0.002)


def test_gaps_by_night_cost_no_day():
    watts = np.where((WATTS < 1) & (np.random.default_rng(0).random(len(WATTS)) < 0.1), np.nan, WATTS)
    row = june(logged(watts))
    assert (row["ghi_days"], row["ghi"]) == (30, pytest.approx(JUNE, rel=0.002))


@pytest.mark.parametrize("step", ["10min", "1h"])
def test_a_logger_that_sleeps_by_night_is_read_but_not_one_that_misses_daylight(step):
    times = pd.date_range("2021-01-01", "2022-01-01", freq=step, inclusive="left")
    sun = pvlib.solarposition.get_solarposition(times.tz_localize("+03:30"), 31.9, 54.3)["zenith"].to_numpy()
    record = pd.DataFrame(
        {"time": times, "GHI (W/m2)": (1000 * np.cos(np.radians(sun)).clip(0) ** 1.2).round(1)}
    )
    whole, awake = (
        geosolar.fit_solar(rows, lat=31.9, lon=54.3).table
        for rows in (record, record[record["GHI (W/m2)"] > 0])
    )
    assert awake["ghi_days"].sum() > 330
    np.testing.assert_allclose(awake["ghi"], whole["ghi"], rtol=0.01)
    with pytest.raises(geosolar.InputError, match="Give the nights too"):
        june(record[(times.hour >= 8) & (times.hour < 16)])


@pytest.mark.parametrize("code", [6999, -6999])
def test_a_loggers_code_is_a_gap(code):
    times = pd.date_range("2021-06-01", periods=len(TIMES) * 6, freq="10min")
    watts = np.repeat(WATTS, 6)
    watts[[70, 500, 1500]] = code
    row = june(pd.DataFrame({"time": times, "GHI (W/m2)": watts}))
    assert (row["ghi_days"], row["ghi"]) == (27, pytest.approx(JUNE, rel=0.003))


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("GHI_Avg", "radiation", None),
        ("GHI (W/m2) Avg", "radiation", "W/m2"),
        ("Average GHI (kWh/m2)", "radiation", "kWh/m2"),
        ("Global Horizontal Irradiance (W/m2)", "radiation", "W/m2"),
        ("میانگین ساعات آفتابی", "sunshine", None),
        ("DNI_mean", "dni", None),
    ],
)
def test_a_header_of_the_sun_may_say_that_it_is_a_mean(header, role, unit):
    field = match(header, SCHEMA.roles)
    assert (field.role, field.unit) == (role, unit)


@pytest.mark.parametrize("header", ["H_avg", "Mean", "GHI_Max", "GHI_Avg_Std"])
def test_other_statistics_are_no_radiation(header):
    assert match(header, SCHEMA.roles) is None


@pytest.mark.parametrize(("totals", "factor"), [(False, 1), (True, 0.95)])
def test_a_campbell_loggers_mean_serves_unless_it_has_totals(tmp_path, totals, factor):
    head = ["TIMESTAMP,SlrW_Avg,SlrMJ_Tot", "TS,W/m^2,MJ/m^2", ",Avg,Tot"]
    rows = [f"{time},{x:.1f},{0.95 * x * 0.0036:.5f}" for time, x in zip(TIMES, WATTS, strict=True)]
    lines = [line if totals else line.rpartition(",")[0] for line in head + rows]
    (tmp_path / "plant.dat").write_text("\n".join(["TOA5,plant,CR1000", *lines]))
    assert june(tmp_path / "plant.dat")["ghi"] == pytest.approx(factor * JUNE, rel=0.002)


@pytest.mark.parametrize(
    ("head", "day"),
    [
        (
            "latitude,longitude,elevation,utc_offset_seconds\n34.5,60.1,980,0\n\n"
            "time,wind_speed_10m_mean (m/s),wind_direction_10m_dominant (°)",
            "%Y-%m-%d",
        ),
        (
            "-BEGIN HEADER-\nLocation: latitude  34.5   longitude 60.1\n"
            "elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 980 meters\n"
            "-END HEADER-\nYEAR,MO,DY,WS10M,WD10M",
            "%Y,%m,%d",
        ),
    ],
)
def test_a_daily_reanalysis_gives_its_rose_and_its_elevation(tmp_path, head, day):
    days = pd.date_range("2021-01-01", "2021-12-31").strftime(day)
    rows = [f"{date},{3 + n % 7},{55 + n % 11}" for n, date in enumerate(days)]
    (tmp_path / "wind.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    table = geosolar.fit_wind(tmp_path / "wind.csv", season_only=True).table
    assert table[["prevailing_deg", "elevation_m"]].to_numpy().tolist() == [[60, 980]] * 12


def test_modelled_radiation_is_named_beside_a_station_with_sunshine(tmp_path):
    days = pd.date_range("2021-06-01", "2021-06-30")
    head = "-BEGIN HEADER-\nLocation: latitude 31.9 longitude 54.3\n-END HEADER-\nYEAR,DOY,ALLSKY_SFC_SW_DWN"
    rows = [f"2021,{day.day_of_year},{7.5 + day.day / 100}" for day in days]
    (tmp_path / "power.csv").write_text("\n".join([head, *rows]))
    sunshine = pd.DataFrame({"date": days, "lat": 33.0, "lon": 52.0, "sunshine (h)": 11.0})
    fit = geosolar.fit_solar([tmp_path / "power.csv", sunshine])
    assert any("power.csv is modelled" in str(warning) for warning in fit.warnings)
