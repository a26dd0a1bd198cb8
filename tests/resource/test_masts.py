"""Masts correct the map. Every mast and atlas here is synthetic."""

import shutil
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import rioxarray
from scipy import special
from support import ROOT, monthly_rows, value_at, write_raster

import geosolar
from geosolar.physics.kriging import residuals
from geosolar.physics.kriging.covariance import cartesian, chords

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
LAT, LON = 34.0, 54.0


def mast(speed, height=100, name="mast", lat=LAT, k=2.0, **columns):
    scale = speed / special.gamma(1 + 1 / k)
    return monthly_rows(
        [(name, lat, LON)], height_m=height, weibull_k=k, weibull_c=scale, calm_fraction=0, **columns
    )


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    path = tmp_path_factory.mktemp("atlas") / "IRN_wind-speed_100m.tif"
    return write_raster(path, np.full((600, 600), 10, "float32"), (52, 32, 56, 36))


def at(table, north=0.0, **options):
    return geosolar.site(LAT + north, LON, add_wind_stations=table, **options)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["model", "atlas", "stations"])
@pytest.mark.parametrize(
    ("speed", "height"), [(4.0, 100), (4.0, 40), (11.0, 80), (7.0, 20), (8.8, 100), (11.4, 100)]
)
def test_a_masts_spot_reads_what_it_measured(atlas, source, speed, height):
    options = {"atlas": {"wind_atlas": atlas}, "stations": {"wind_model": "stations"}}.get(source, {})
    site = at(mast(speed, height, k=2.6), height=height, **options)
    p50, p90 = site.summary.loc[0, [f"wind_speed_{height}m_p50", f"wind_speed_{height}m_p90"]]
    assert p50 == pytest.approx(speed, rel=0.05) and 0.88 * p50 < p90 < 0.97 * p50
    np.testing.assert_allclose(site.monthly[f"wind_speed_{height}m"], speed, rtol=0.05)
    np.testing.assert_allclose(site.monthly[f"weibull_k_{height}m"], 2.6, rtol=0.08)


@pytest.mark.slow
def test_a_fitted_year_is_kept_month_by_month_and_in_the_geotiff(tmp_path):
    fit = geosolar.fit_wind(
        ROOT / "data" / "examples" / "synthetic_mast.csv", lat=36.74, lon=49.41, elevation=330
    )
    table = fit.table.query("height_m == 40")
    found = geosolar.site(36.74, 49.41, add_wind_stations=fit, height=40).monthly["wind_speed_40m"]
    np.testing.assert_allclose(found[:12], table["mean_speed"], rtol=0.05)
    geosolar.write_map(
        tmp_path,
        layers="wind_speed",
        height=40,
        region="49,36.5,50,37",
        add_wind_stations=fit,
        resolution="30arcsec",
        pictures=False,
    )
    assert value_at(tmp_path / "wind_speed_40m_annual.tif", 36.74, 49.41) == pytest.approx(
        table["mean_speed"].mean(), rel=0.05
    )


@pytest.mark.slow
def test_a_calm_mast_under_a_windy_atlas_lowers_p90_around_it_and_fades_with_distance(atlas):
    north = LAT + np.array([0, 0.1, 0.3, 0.6, 1.0, 1.95])
    before, after = (
        geosolar.site(north, np.full(6, LON), wind_atlas=atlas, add_wind_stations=x).summary
        for x in (None, mast(4.0))
    )
    assert (after["wind_speed_100m_p90"] < before["wind_speed_100m_p90"]).all()
    assert after["wind_speed_100m_p50"].is_monotonic_increasing
    assert after["wind_speed_100m_p50"].iloc[-1] == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize("ratio", [0.92, 0.7])
@pytest.mark.slow
def test_the_gain_and_the_error_at_a_mast_are_those_of_one_measurement(atlas, ratio):
    alone = at(None, wind_atlas=atlas).monthly
    table = mast(1.0, speed_error=0.3)
    table["weibull_c"] *= ratio * alone["wind_speed_100m"][:12]
    found = at(table, wind_atlas=atlas).monthly.iloc[-1]
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365
    gap, own = np.log(ratio), 0.3**2 * (0.89 * days @ days + 0.11) + 0.02**2
    prior = (alone["wind_speed_sd_100m"][12] / 10) ** 2
    gain = max(prior / (prior + own), 1 - own / gap**2)
    assert found["wind_speed_100m"] == pytest.approx(10 * np.exp(gain * gap), rel=0.002)
    expected = np.sqrt(max(prior, (gain * gap) ** 2) * (1 - gain))
    assert found["wind_speed_sd_100m"] / found["wind_speed_100m"] == pytest.approx(expected, rel=0.01)


def test_a_short_record_counts_for_less(atlas):
    whole = mast(8.0, speed_error=0.155)
    full, short = (
        at(x, wind_atlas=atlas).monthly.iloc[-1] for x in (whole, whole[3:4].assign(speed_error=0.3))
    )
    assert full["wind_speed_100m"] < short["wind_speed_100m"] - 0.5
    assert full["wind_speed_sd_100m"] < 0.6 * short["wind_speed_sd_100m"]


def test_an_error_that_all_months_share_does_not_average_out(atlas):
    own, shared = (
        at(mast(9.5, speed_error=0.1, drift_error=x), wind_atlas=atlas).monthly.iloc[-1] for x in (0, 0.1)
    )
    assert shared["wind_speed_sd_100m"] > 1.5 * own["wind_speed_sd_100m"]


def test_of_two_masts_side_by_side_the_surer_prevails(atlas):
    table = pd.concat(
        [mast(7.0, speed_error=0.03), mast(9.0, name="short", lat=LAT + 0.002, speed_error=0.6)]
    )
    assert at(table, 0.001, wind_atlas=atlas).summary["wind_speed_100m_p50"].item() == pytest.approx(
        7, rel=0.04
    )


@pytest.mark.parametrize("exponent", [0.08, 0.3])
@pytest.mark.slow
def test_every_level_counts_and_the_measured_shear_carries_on_to_the_hub(tmp_path, exponent):
    table = pd.concat([mast(6 * (z / 40) ** exponent, z, speed_error=0.05) for z in (40, 60, 80)])
    whole = at(table, height="40,50,80,120").monthly.iloc[-1]
    for z in (40, 50, 80, 120):
        assert whole[f"wind_speed_{z}m"] == pytest.approx(6 * (z / 40) ** exponent, rel=0.03)
    assert (
        whole["wind_speed_sd_120m"] / whole["wind_speed_120m"]
        > whole["wind_speed_sd_80m"] / whole["wind_speed_80m"]
    )
    geosolar.write_map(tmp_path, layers="wpd", resolution=1, add_wind_stations=table, pictures=False)
    assert (tmp_path / "overlays.gpkg").exists()


@pytest.mark.parametrize("steps", [600, 1], ids=["iterated", "factored after all"])
def test_the_residuals_of_many_masts_follow_the_plain_equations(monkeypatch, steps):
    monkeypatch.setattr(residuals, "_FACTORED", 200)
    monkeypatch.setattr(residuals, "_STEPS", steps)
    random, correlation = np.random.default_rng(0), residuals.Correlation(55, 5, 0.7)
    masts, places = (cartesian(*random.uniform([32, 52], [34, 54], (n, 2)).T) for n in (400, 50))
    values, noise = random.normal(size=(5, 400)), random.choice([1e-4, 0.05, 1, 1e6], (5, 400))
    noise[3] = noise[0]
    among, near = (correlation(chords(masts, other)) for other in (masts, places))
    weights = [np.linalg.solve(among + np.diag(own), near) for own in noise]
    expected = [*(x @ w for x, w in zip(values, weights, strict=True)), 1 - (weights[0] * near).sum(axis=0)]
    found = residuals.Residuals(masts, correlation, values, noise).predict(places, np.arange(5))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.slow
def test_many_masts_take_the_memory_of_few_matrices():
    random, count = np.random.default_rng(0), 1200
    places = [(f"mast {n}", *random.uniform([30, 52], [36, 58])) for n in range(count)]
    table = monthly_rows(places, height_m=100, weibull_k=2, weibull_c=7, calm_fraction=0)
    table["weibull_c"] += random.normal(0, 0.3, len(table))
    at(table[:12])  # loads the libraries and the bundled rasters
    tracemalloc.start()
    try:
        at(table)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 7 * 8 * count**2


def test_masts_alone_make_a_map():
    table = pd.concat([mast(5.0 + n, 60, f"mast {n}", LAT - n) for n in range(3)])
    sites = geosolar.site(LAT - np.arange(3), np.full(3, LON), wind_stations=table, height=60)
    np.testing.assert_allclose(sites.summary["wind_speed_60m_p50"], [5, 6, 7], rtol=0.03)


def test_an_atlas_in_memory_keeps_the_height_of_its_file_or_its_coordinate(tmp_path):
    path = write_raster(
        tmp_path / "IRN_wind-speed_50m.tif", np.full((600, 600), 7, "float32"), (52, 32, 56, 36)
    )
    opened = rioxarray.open_rasterio(path)
    for array in (opened, (opened * 1).assign_coords(height=50)):
        assert at(None, wind_atlas=array, height=50).monthly["wind_speed_50m"][12] == pytest.approx(
            7, rel=1e-3
        )
    with pytest.raises(geosolar.InputError, match="holds Weibull A"):
        at(
            None,
            wind_atlas=rioxarray.open_rasterio(
                shutil.copy(path, tmp_path / "IRN_combined-Weibull-A_50m.tif")
            ),
        )


def test_a_mast_whose_levels_are_swapped_gets_a_warning():
    speed = 7 * np.random.default_rng(0).weibull(2, 2000)
    record = pd.DataFrame(
        {
            "time": pd.date_range("2020-01-01", periods=2000, freq="h"),
            "Speed 80m": speed,
            "Speed 40m": 1.2 * speed,
        }
    )
    with pytest.warns(geosolar.GeosolarWarning, match=r"falls with height \(exponent -0.26"):
        geosolar.fit_wind(record, lat=LAT, lon=LON)
