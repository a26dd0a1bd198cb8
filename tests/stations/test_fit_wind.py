import numpy as np
import pandas as pd
import pytest
from support import RECORDS, needs_records, saved, wind_reports

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")


def fit(tmp_path, reports, **options):
    return geosolar.fit_wind(
        saved(reports, tmp_path / "mast.csv"), lat=36.7, lon=49.4, elevation=300, **options
    )


@pytest.mark.parametrize("method", ["energy", "mle", "lsq"])
def test_known_parameters_survive_40_percent_calms_and_whole_knots(tmp_path, method):
    reports = wind_reports(1.8, 6.0, calm=0.4, years=6)
    knots = reports.assign(speed_kt=(reports.pop("speed_ms") * 3600 / 1852).round())
    table = fit(tmp_path, knots, method=method).table
    assert table[["weibull_k", "weibull_c", "calm_fraction"]].mean().tolist() == pytest.approx(
        [1.8, 6.0, 0.4], rel=0.03
    )
    assert (table["prevailing_deg"] == 330).all()


def test_a_mast_gives_its_height_in_the_header_and_a_clean_record_no_warning(tmp_path):
    result = fit(tmp_path, wind_reports(years=1, step="10min").rename(columns={"speed_ms": "WS 80m (m/s)"}))
    assert set(result.table["height_m"]) == {80} and result.warnings == []
    assert len(result.roses) == 17 and len(result.methods) == 12 * 5


@pytest.mark.parametrize(
    ("step", "storm"),
    [("D", [1.0, 14.2, 5.4]), ("D", [4.0, 16.0, 7.0]), ("D", [14.0, 24.0, 13.0]), ("12h", [3.0, 13.5, 6.0])],
)
def test_a_storm_that_fills_one_long_step_stays_and_spikes_go(tmp_path, step, storm):
    times = pd.date_range("2011-01-01", periods=3000, freq=step)
    speeds = 3 * np.random.default_rng(0).weibull(2, len(times))
    speeds[500:503] = storm
    speeds[900:903], speeds[1500:1503], speeds[2000:2004] = [3, 31, 7], [1, 15, 1.5], [2, 38, 35, 2]
    found = fit(tmp_path, pd.DataFrame({"time": times, "speed_ms": speeds})).stations
    assert found.loc[0, ["spikes", "fastest"]].tolist() == [4, pytest.approx(storm[1])]


@needs_records
def test_the_storm_days_of_ramsar_and_ardebil_stay_in_daily_means():
    ramsar = geosolar.fit_wind(RECORDS / "daily_ramsar.csv", positions=RECORDS / "monthly_stations.csv")
    assert ramsar.stations.loc[0, ["spikes", "fastest"]].tolist() == [0, pytest.approx(14.2)]  # a cold front
    reports = pd.read_parquet(RECORDS / "synop_3hourly_2000_2024.parquet", filters=[("wmo", "==", 40708)])
    days = reports.set_index("time_utc")["wind_speed_ms"]["2010":"2014"].resample("D").mean().dropna()
    ardebil = geosolar.fit_wind(days.rename_axis("date"), lat=38.2, lon=48.3).stations
    assert ardebil.loc[0, ["spikes", "fastest"]].tolist() == [0, pytest.approx(20.5)]


def test_spikes_go_even_in_pairs_and_a_storm_stays(tmp_path):
    reports = wind_reports(2.5, 3.5)
    reports.loc[[100, 900, 901], "speed_ms"], reports.loc[2000, "speed_ms"] = 40.0, 85.0
    reports.loc[3000:3005, "speed_ms"] = [14.0, 22.0, 28.0, 27.0, 21.0, 13.0]
    assert fit(tmp_path, reports).stations.loc[0, ["spikes", "impossible", "fastest"]].tolist() == [3, 1, 28]


@pytest.mark.slow
def test_an_all_calm_month_is_fitted_and_mapped(tmp_path):
    reports = wind_reports(years=1)
    reports.loc[reports["time"].dt.month == 2, "speed_ms"] = 0.0
    result = fit(tmp_path, reports, out=tmp_path / "table.csv", report=tmp_path / "report.html")
    assert result.table.loc[1, "calm_fraction"] == 1 and "all calm" in str(result.warnings)
    site = geosolar.site(36.7, 49.4, add_wind_stations=tmp_path / "table.csv")
    assert site.monthly["wind_speed_10m"][1] < 0.5 and site.monthly["wpd_100m"].notna().all()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda r: r[r["time"].dt.hour.between(3, 15)], "Daytime"),
        (lambda r: r.groupby(r["time"].dt.date)[["speed_ms"]].mean().reset_index(), "daily means"),
        (
            lambda r: r.assign(
                speed_ms=r["speed_ms"].where((r["time"].dt.year > 2011) | (r["speed_ms"] > 5), 0)
            ),
            "drifts",
        ),
        (lambda r: r.assign(speed_ms=4.0), "stuck"),
        (lambda r: r.assign(speed_ms=0.0), "all calm"),
        (lambda r: r.rename(columns={"speed_ms": "speed"}), "m/s is assumed"),
        (lambda r: r.assign(pressure=1013.0), "not the station pressure"),
    ],
)
@pytest.mark.slow
def test_a_misleading_record_is_fitted_with_a_warning(tmp_path, change, warning):
    assert warning in str(fit(tmp_path, change(wind_reports()), report=tmp_path / "report.html").warnings)


def test_air_density_comes_from_the_records(tmp_path):
    table = fit(tmp_path, wind_reports().assign(temperature=25.0, p0=975.0, ewm=20.0)).table
    assert table["air_density"][0] == pytest.approx((97500 - 0.378 * 2000) / (287.05 * 298.15), rel=1e-5)


def test_a_trend_and_the_decades_are_found(tmp_path):
    reports = wind_reports(c=3.0, years=12)
    reports["speed_ms"] += 0.05 * (reports["time"].dt.year - 2011)
    result = fit(tmp_path, reports)
    assert result.stations["trend_per_decade"].item() == pytest.approx(0.5, abs=0.1)
    assert result.decades["years"].tolist() == [9, 3]
    assert fit(tmp_path, reports, years="2015-2016").years["year"].tolist() == [2015, 2016]


def test_too_few_reports_or_no_position_get_a_message(tmp_path):
    with pytest.raises(geosolar.InputError, match="20 wind reports"):
        fit(tmp_path, wind_reports()[:5])
    with pytest.raises(geosolar.InputError, match="--positions FILE, or --lat and --lon"):
        geosolar.fit_wind(tmp_path / "mast.csv")


@needs_records
def test_sanandajs_spikes_go_and_the_storms_of_zabol_and_ardebil_stay(tmp_path):
    raw = pd.read_parquet(
        RECORDS / "synop_3hourly_2000_2024.parquet", filters=[("wmo", "in", [40747, 40829, 40708])]
    )
    raw.to_parquet(tmp_path / "three.parquet")
    found = geosolar.fit_wind(
        tmp_path / "three.parquet", positions=RECORDS / "synop_stations.csv"
    ).stations.set_index("name")
    assert 25 < found["wpd"]["SANANDAJ"] < 36  # 184 unscreened
    assert found["fastest"]["ZABOL"] >= 24 and found["fastest"]["ARDEBIL"] >= 28
    assert (found["spikes"] < 0.002 * found["reports"]).all()


@needs_records
@pytest.mark.parametrize("name", ["kashan.epw", "tehran.epw", "daily_ramsar.csv"])
def test_other_records_are_read_as_they_are(name):
    table = geosolar.fit_wind(RECORDS / name, positions=RECORDS / "monthly_stations.csv").table
    assert len(table) == 12 and table["air_density"].between(0.95, 1.3).all()


@needs_records
@pytest.mark.parametrize("turbine", ["v47", "iea-3.4"])
def test_zabols_capacity_factor_is_within_2_points_of_its_observed_series(turbine):
    from geosolar.plant.power_curves import load_turbine

    series = pd.read_csv(RECORDS / "synop_zabol.csv.gz", parse_dates=["time_utc"])
    series = series[series["time_utc"].dt.year.between(2011, 2023) & (series["wind_speed_ms"] < 30)]
    monthly = geosolar.site(31.0886, 61.543, turbine=turbine, shear="power:0.14", height="10,80").monthly
    density = monthly["air_density"].to_numpy()[series["time_utc"].dt.month - 1]
    for height in (10, 80):
        speeds = series["wind_speed_ms"] * (height / 10) ** 0.14 * np.cbrt(density / 1.225)
        observed = load_turbine(turbine).output(speeds).mean()
        assert monthly[f"capacity_factor_{height}m"].iloc[-1] == pytest.approx(observed, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "header", ["WS80m_Avg", "ws_80", "WS80", "Speed 80 m A [m/s]", "سرعت باد در ارتفاع 80 متری"]
)
def test_a_masts_highest_level_is_found_and_another_can_be_chosen(tmp_path, header):
    reports = wind_reports(years=1).rename(columns={"speed_ms": header})
    reports["Speed 40 m [m/s]"] = reports[header] / 2
    high, low = (fit(tmp_path, reports, height=height).table.iloc[0] for height in (None, 40))
    assert (high["height_m"], low["height_m"], high["weibull_c"] / low["weibull_c"]) == pytest.approx(
        (80, 40, 2)
    )
    with pytest.raises(geosolar.InputError, match="--height is 100 m, but column"):
        fit(tmp_path, reports, height=100)


def test_a_loggers_height_comes_from_any_header_or_is_doubted(tmp_path):
    reports, name = wind_reports(years=1, step="30min"), "Ch1_Anem_80.50m_N_Avg_m/s"
    assert "10 m is assumed" in str(fit(tmp_path, reports).warnings)
    assert (
        fit(tmp_path, reports.rename(columns={"speed_ms": name}), column={"speed": name}).table["height_m"][0]
        == 80.5
    )


def test_a_campbell_logger_file_is_read(tmp_path):
    head = '"TOA5","mast","CR1000"\n"TIMESTAMP","WS_60m_Avg","WD_60m"\n'
    head += '"TS","meters/second","degrees"\n"","Avg","Smp"\n'
    (tmp_path / "mast.dat").write_text(head + wind_reports(years=1).to_csv(index=False, header=False))
    table = geosolar.fit_wind(tmp_path / "mast.dat", lat=36, lon=50).table
    assert table[["height_m", "weibull_c", "prevailing_deg"]].mean().tolist() == pytest.approx(
        [60, 6, 330], rel=0.03
    )


@pytest.mark.parametrize("value", [0.0, 0.35])
def test_an_iced_loggers_days_are_dropped(tmp_path, value):
    reports = wind_reports(years=1, step="30min")
    reports.loc[100:999, "speed_ms"] = value
    result = fit(tmp_path, reports, height=40)
    assert (
        result.stations["stuck"].item() == 900
        and result.table["mean_speed"][0] > 4.8
        and "iced" in str(result.warnings)
    )


def test_directions_in_tens_of_degrees_are_recognised(tmp_path):
    result = fit(tmp_path, wind_reports().assign(direction=lambda reports: reports["direction"] / 10))
    assert result.stations["prevailing_deg"].item() == 330 and "tens of degrees" in str(result.warnings)


@pytest.mark.parametrize("header", ["speed (0.01 m/s)", "ws 1min (m/s)"])
def test_other_numbers_in_a_header_are_not_taken_for_a_height(tmp_path, header):
    with pytest.raises(geosolar.InputError, match="speed"):
        fit(tmp_path, wind_reports(c=1.0, years=1).rename(columns={"speed_ms": header}))
