"""The wind's expected values and errors, from synthetic stations for which the answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import monthly_rows

import geosolar
from geosolar.land import base

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
PLAIN, RIDGE = (34.0, 54.0), (33.4792, 51.8542)
LAT, LON = (x.ravel() for x in np.meshgrid([29.0, 31.5, 35.0, 36.0], [51.5, 55.0, 58.0, 60.0]))


def wind_model(lat, lon):
    """The bundled rasters at points: regional ln speed at 100 m, the detail, and the error of each."""
    lat, lon = np.atleast_1d(lat, lon)
    regional, regional_error, detail_error = base.raster("wind_regional").sample(lat, lon)[:3]
    return regional, base.raster("wind_detail").sample(lat, lon), regional_error, detail_error


def stations(speeds, lat=LAT, lon=LON, height=10, **columns):
    """Rayleigh winds with these means: one for each station, or stations × months."""
    places = [(f"{y} {x}", y, x) for y, x in zip(lat, lon, strict=True)]
    means = np.broadcast_to(np.reshape(speeds, (len(places), -1)), (len(places), 12)).ravel()
    table = monthly_rows(places, height_m=height, weibull_k=2.0, calm_fraction=0, **columns)
    return table.assign(weibull_c=means / special.gamma(1.5))


def like_the_model(share, lat=LAT, lon=LON):
    """Speeds at 10 m that leave no residual. The detail weighs 1.4 there (docs/reference/wind.md)."""
    regional, detail, *_ = wind_model(lat, lon)
    return share * np.exp(regional + 1.4 * detail)


def relative_error(rows, height):
    return rows[f"wind_speed_sd_{height}m"] / rows[f"wind_speed_{height}m"]


def mirrored():
    """Two tables whose ln speeds are mirror images about ln 4. Kriging is linear, so its estimates of ln
    speed are mirror images too, with one variance, whatever covariance it fits."""
    gaps = np.random.default_rng(0).normal(0, 0.4, len(LAT))
    return [{"wind_stations": stations(4 * np.exp(x)), "wind_model": "stations"} for x in (gaps, -gaps)]


def test_the_speed_at_10_m_is_the_lognormal_mean_and_p50_is_the_kriged_median():
    up, down = (geosolar.site(*PLAIN, height=10, **options) for options in mirrored())
    medians = [site.summary["wind_speed_10m_p50"].item() for site in (up, down)]
    assert stats.gmean(medians) == pytest.approx(4, rel=1e-3)
    error = relative_error(up.monthly, 10)
    assert error.min() > 0.2
    means = np.sqrt(up.monthly["wind_speed_10m"] * down.monthly["wind_speed_10m"])
    np.testing.assert_allclose(means, stats.lognorm(error, scale=4).mean(), rtol=1e-3)


def test_a_station_left_out_is_estimated_by_the_lognormal_mean():
    up, down = (geosolar.validate(**x).errors.query("field == 'wind_speed'") for x in mirrored())
    error = up["sd"] / up["estimated"]
    assert error.min() > 0.2
    means = np.sqrt(up["estimated"] * down["estimated"])
    np.testing.assert_allclose(means, stats.lognorm(error, scale=4).mean(), rtol=1e-3)


@pytest.mark.parametrize("place", [PLAIN, RIDGE])
def test_the_speed_at_100_m_is_the_lognormal_mean_about_the_model(place):
    """The model is fitted to ln speed, so it is a median. These stations have nothing to add to it."""
    regional, detail, error, _ = wind_model(*place)
    found = geosolar.site(*place, height=100, wind_stations=stations(like_the_model(0.4))).monthly
    expected = stats.lognorm(error, scale=np.exp(regional + detail)).mean().item()
    np.testing.assert_allclose(found["wind_speed_100m"], expected, rtol=5e-4)


def test_stations_that_follow_the_terrain_give_a_ridge_its_speed_at_10_m():
    """With the detail taken out, the drift fits these stations exactly, and so any other place."""
    found = geosolar.site(*RIDGE, height=10, wind_stations=stations(like_the_model(0.5))).monthly
    np.testing.assert_allclose(found["wind_speed_10m"], like_the_model(0.5, *RIDGE).item(), rtol=1e-3)


def test_stations_far_windier_than_the_model_lift_100_m_to_a_fifth_above_them():
    """The floor of docs/reference/wind.md."""
    found = geosolar.site(*PLAIN, height="10,100", wind_stations=stations(like_the_model(1.6))).monthly
    np.testing.assert_allclose(found["wind_speed_100m"] / found["wind_speed_10m"], 1.2, rtol=1e-3)


def test_the_season_at_100_m_is_damped_as_justus_and_mikhail_say():
    """Their (1976) law is v(100) = v 10^(0.37 - 0.088 ln v)."""
    season = np.exp(0.5 * np.sin(np.arange(12)))
    table = stations(np.outer(like_the_model(0.3), season))
    found = geosolar.site(*PLAIN, height=100, wind_stations=table).monthly["wind_speed_100m"][:12]
    lifted = season * 10 ** (0.37 - 0.088 * np.log(season))
    np.testing.assert_allclose(found / found[0], lifted / lifted[0], rtol=1e-3)


def test_the_error_and_the_shape_have_no_step_at_either_end_of_the_blend():
    """A centimetre of height can change nothing, though 10 m and 100 m have formulas of their own."""
    july = geosolar.site(*RIDGE, month=7, height="10,10.01,99.99,100").monthly.iloc[0]
    for end, inside in ((10, 10.01), (100, 99.99)):
        assert relative_error(july, inside) == pytest.approx(relative_error(july, end), rel=2e-3)
        assert july[f"wpd_{inside}m"] == pytest.approx(july[f"wpd_{end}m"], rel=5e-3)


def test_a_cell_midway_between_the_finest_and_the_coarsest_keeps_half_of_the_details_variance():
    """Each doubling of the cell, from 1′ to 15′, averages out the same share of the variance."""
    layers = geosolar.build_map(
        layers="wind_speed,wind_speed_sd", height=100, region="50,32,52,34", resolution=np.sqrt(0.25 / 60)
    )
    error = (layers.wind_speed_sd / layers.wind_speed).squeeze().to_series().dropna()
    *_, regional, detail = wind_model(*(error.index.get_level_values(x).to_numpy() for x in ("lat", "lon")))
    assert np.mean(error**2 - regional**2) / np.mean(detail**2) == pytest.approx(0.5, abs=0.05)


def mast_like(mapped, height, speed_error):
    """A mast on the plain that measured just what the map says."""
    speeds = mapped[f"wind_speed_{height}m"][:12].to_numpy()
    return stations(speeds, *np.transpose([PLAIN]), height=height, speed_error=speed_error)


def error_with(mast, height):
    return relative_error(
        geosolar.site(*PLAIN, height=height, add_wind_stations=mast).monthly.iloc[-1], height
    )


def test_three_exact_months_of_a_mast_leave_the_year_as_unsure_as_a_sample_of_three_from_twelve():
    """By Monte Carlo, with the error of a month's share that the map states, and 2% for the anemometer."""
    mapped = geosolar.site(*PLAIN, height=100).monthly
    month, year = relative_error(mapped, 100).iloc[[0, -1]]
    months = np.random.default_rng(0).normal(0, np.sqrt(month**2 - year**2), (100_000, 12))
    own = np.var(months[:, :3].mean(axis=1) - months.mean(axis=1)) + 0.02**2
    expected = (1 / own + 1 / year**2) ** -0.5  # the precisions of the mast and of the map add up
    assert error_with(mast_like(mapped, 100, 0.001)[:3], 100) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("levels", "added"), [((100,), 0.08), ((50, 100), 0.04)])
@pytest.mark.slow
def test_a_doubling_above_a_mast_adds_8_percent_and_half_of_that_if_it_measured_the_shear(levels, added):
    """The 8% and the anemometer's 2% are from docs/reference/wind.md. The halving is geosolar's own rule."""
    mapped = geosolar.site(*PLAIN, height="50,100,200").monthly
    mast = pd.concat([mast_like(mapped, height, 0.001) for height in levels])
    assert error_with(mast, 200) == pytest.approx(np.hypot(added, 0.02), rel=0.15)
