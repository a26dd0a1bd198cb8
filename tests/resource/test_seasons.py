"""A reanalysis at a point lends its season and rose, and not its level. The series here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from support import monthly_rows, run

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
PLACE = (36.74, 49.41)
SEASON = np.array([0.5, 0.5, 0.7, 0.9, 1.1, 1.5, 1.9, 1.7, 1.3, 0.8, 0.6, 0.5])


def open_meteo(path, end="2021-12-31 23:00"):
    """Far too calm, windiest in July, and from the east."""
    time, random = pd.date_range("2020-01-01", end, freq="h"), np.random.default_rng(0)
    speed = 12 * SEASON[time.month - 1] * random.weibull(3, len(time))
    rows = {"time": time.strftime("%Y-%m-%dT%H:%M"), "wind_speed_10m (km/h)": 0.6 * speed}
    rows |= {
        "wind_speed_100m (km/h)": speed,
        "wind_direction_100m (°)": random.normal(90, 15, len(time)).round(),
    }
    head = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    head += f"{PLACE[0]},{PLACE[1]},330.0,0,GMT,GMT\n\n"
    path.write_text(head + pd.DataFrame(rows).round(1).to_csv(index=False, lineterminator="\n"), "utf-8")
    return path


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    series = open_meteo(tmp_path_factory.mktemp("seasons") / "open-meteo.csv")
    run("fit", "wind", series, "--season-only", "--out", out := series.with_name("season.csv"))
    return out


def relative(site, height=100):
    speeds = site.monthly[f"wind_speed_{height}m"].to_numpy()
    return speeds[:12] / speeds[12]


def test_the_place_takes_the_season_and_the_rose_and_keeps_its_level_and_its_warning(table):
    plain, lent = geosolar.site(*PLACE), geosolar.site(*PLACE, add_wind_stations=table)
    for height in (10, 100):
        np.testing.assert_allclose(relative(lent, height), SEASON / SEASON.mean(), rtol=0.04)
        years = (site.monthly[f"wind_speed_{height}m"].iloc[-1] for site in (lent, plain))
        assert next(years) == pytest.approx(next(years), rel=1e-5)
    assert lent.rose["prevailing_deg"].item() == 90 and plain.rose["prevailing_deg"].item() == 0
    assert np.median(lent.hours(["wind_direction"])["wind_direction"]) == pytest.approx(90, abs=10)
    columns = ["gap_wind", "station_km"]
    pd.testing.assert_frame_equal(lent.summary[columns], plain.summary[columns])


def test_the_season_fades_with_distance_and_the_map_agrees_with_site(table):
    lat, lon = [36.74 - 0.3, 33.0], [49.41, 49.41]
    plain, lent = (
        geosolar.site(lat, lon, month=7, **x).monthly["wind_speed_100m"].to_numpy()
        for x in ({}, {"add_wind_stations": table})
    )
    july_near, year_near, july_far, _ = lent / plain
    assert 1.15 < july_near < 1.6 and year_near == pytest.approx(1, abs=1e-5) == july_far
    options = {"month": 7, "height": 100, "add_wind_stations": table}
    cell = geosolar.build_map(layers="wind_speed", region=(49.3, 36.6, 49.5, 36.8), **options)["wind_speed"]
    cell = cell.squeeze().isel(lat=3, lon=4)
    at = geosolar.site(cell["lat"].item(), cell["lon"].item(), **options).monthly["wind_speed_100m"][0]
    assert float(cell) == pytest.approx(at, rel=1e-3)


def test_a_mast_at_the_same_point_stays_and_prevails(table):
    mast = monthly_rows([("mast", *PLACE)], height_m=100, weibull_k=2, weibull_c=10, calm_fraction=0)
    site = geosolar.site(*PLACE, add_wind_stations=[mast, table])
    np.testing.assert_allclose(site.monthly["wind_speed_100m"], 8.86, rtol=0.05)


def test_a_reanalysis_without_the_flag_is_told_of_it_and_part_of_a_year_is_refused(tmp_path):
    series = open_meteo(tmp_path / "half.csv", "2020-06-30 23:00")
    fit = geosolar.fit_wind(series)
    assert "season_only" not in fit.table and "--season-only" in " ".join(map(str, fit.account))
    with pytest.raises(geosolar.InputError, match=r"needs all twelve months, and .* has 6 at"):
        geosolar.fit_wind(series, season_only=True)
    with pytest.raises(geosolar.InputError, match="a season needs all twelve months"):
        geosolar.site(*PLACE, add_wind_stations=fit.table.assign(season_only=1))
    with pytest.raises(geosolar.InputError, match="Mark them all, or none"):
        geosolar.site(*PLACE, add_wind_stations=fit.table.assign(season_only=fit.table["month"] // 6))
