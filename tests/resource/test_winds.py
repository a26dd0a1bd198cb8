"""The wind at height: the blend, atlases, the distribution and the errors, each worked out another way."""

import numpy as np
import pytest
import xarray as xr
from scipy import integrate, special, stats
from support import REFERENCE, monthly_rows, needs_records, write_raster

import geosolar
from geosolar.land import base
from geosolar.plant.power_curves import load_turbine
from geosolar.resource.wind_land import coefficients

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning", "error::RuntimeWarning")
IRAN = (43, 24, 65, 41)
PLAIN, RIDGE, MANJIL = (34.0, 54.0), (33.4792, 51.8542), (36.74, 49.41)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365


def year(place, **options):
    return geosolar.site(*place, **options).monthly.iloc[-1]


def land(place):
    """The model's detail, its regional error and the detail's error."""
    lat, lon = (np.array([x]) for x in place)
    return base.raster("wind_detail").sample(lat, lon).item(), *base.raster("wind_regional").sample(lat, lon)[
        1:3, 0
    ]


def fine_atlas(path, place, value):
    """Synthetic and uniform, with pixels of 250 m."""
    lat, lon = place
    return write_raster(
        path, np.full((80, 80), value, "float32"), (lon - 0.1, lat - 0.1, lon + 0.1, lat + 0.1)
    )


@pytest.mark.parametrize("place", [PLAIN, RIDGE])
def test_the_profile_between_10_and_100_m_and_above(place):
    july = geosolar.site(*place, month=7, height="10,50,100,200").monthly.iloc[0]
    u10, u50, u100, u200 = (np.log(july[f"wind_speed_{z}m"]) for z in (10, 50, 100, 200))
    detail = land(place)[0]
    at_ground = u10 - (u100 + np.log(0.6) + 0.4 * detail)
    assert u50 == pytest.approx(u100 + np.log(0.85) + 0.14 * detail + np.log10(2) * at_ground, abs=1e-4)
    assert u200 == pytest.approx(u100 + np.log(1.2) - 0.3 * detail, abs=1e-4)


def test_the_wind_rises_with_height_and_a_ridge_beats_its_valley():
    speed = geosolar.build_map(
        month="all", layers="wind_speed", height="10,40,100,150", resolution=0.1
    ).wind_speed
    assert speed.diff("height").min() > 0
    assert (
        land(RIDGE)[0] > 0.15
        and year(RIDGE)["wind_speed_100m"] > 1.4 * year((33.95, 51.5))["wind_speed_100m"]
    )


def test_a_law_of_shear_extrapolates_from_10_m_and_plain_kriging_ignores_the_terrain():
    found = year(RIDGE, shear="power:0.2")
    assert found["wind_speed_100m"] / found["wind_speed_10m"] == pytest.approx(10**0.2, rel=1e-4)
    assert found["wpd_100m"] / found["wpd_10m"] == pytest.approx(10**0.6, rel=1e-4)
    options = {"layers": "wind_speed", "height": 100, "region": "51.5,33.3,52,33.8"}
    steps = [
        abs(geosolar.build_map(wind_model=m, **options).wind_speed.diff("lat")).max()
        for m in ("stations", "terrain")
    ]
    assert steps[0] < 0.1 and steps[1] > 1


@pytest.mark.parametrize("model", ["terrain", "stations"])
@pytest.mark.parametrize("height", [10, 50, 100, 200])
def test_an_atlas_sets_the_year_at_the_height_in_its_name(tmp_path, model, height):
    atlas = fine_atlas(tmp_path / f"IRN_wind-speed_{height}m.tif", RIDGE, 7.0)
    found = year(RIDGE, wind_atlas=atlas, height=height, wind_model=model)
    assert found[f"wind_speed_{height}m"] == pytest.approx(7, rel=1e-4)


def test_an_atlas_counts_by_ln_height_down_to_10_m(tmp_path):
    options = {"height": "10,20,100,150", "wind_model": "stations"}
    before, after = (
        year(PLAIN, wind_atlas=x, **options) for x in ("none", fine_atlas(tmp_path / "a.tif", PLAIN, 9.0))
    )
    gain = {z: after[f"wind_speed_{z}m"] / before[f"wind_speed_{z}m"] for z in (10, 20, 100, 150)}
    assert gain[100] > 1.5
    assert [gain[10], gain[20], gain[150]] == pytest.approx(
        [1, gain[100] ** np.log10(2), gain[100]], rel=1e-4
    )


@pytest.mark.parametrize("pixel", [0.25, 0.05])
def test_a_coarse_atlas_gains_the_terrains_detail_and_keeps_its_level(tmp_path, pixel):
    atlas = write_raster(tmp_path / "a.tif", np.full((round(3 / pixel),) * 2, 7, "float32"), (50, 32, 53, 35))
    options = {"layers": "wind_speed", "height": 100, "region": "51,33,52.5,34", "wind_atlas": atlas}
    fine, coarse = (
        geosolar.build_map(resolution=r, **options).wind_speed.squeeze().compute() for r in ("30arcsec", 0.25)
    )
    assert (
        fine.mean() == pytest.approx(7, rel=0.015)
        and fine.sel(lat=RIDGE[0], lon=RIDGE[1], method="nearest") > 7.3
    )
    np.testing.assert_allclose(coarse, 7, rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "value", "options", "message"),
    [
        ("IRN_wind-speed_50m.tif", 7, {"wind_atlas_height": 100}, "is 100 m, but .* says 50 m"),
        ("IRN_capacity-factor_IEC2.tif", 0.3, {}, "holds capacity factor"),
        ("IRN_power-density_10m.tif", 15, {}, "holds power density"),
        ("IRN_combined-Weibull-A_100m.tif", 8, {}, "holds Weibull A"),
        ("IRN_combined-Weibull-k_100m.tif", 2, {}, "Give it to --wind-atlas-k"),
        ("IRN_air-density_100m.tif", 1.1, {}, "holds air density"),
        ("renamed.tif", 0.3, {}, "capacity factor"),
        ("renamed.tif", 35, {}, "power density"),
        ("renamed.tif", np.nan, {}, "is empty"),
        ("renamed.tif", 0, {}, "is empty"),
    ],
)
def test_a_raster_that_is_no_wind_speed_is_refused_by_name(tmp_path, name, value, options, message):
    with pytest.raises(geosolar.GeosolarError, match=message):
        geosolar.site(*PLAIN, wind_atlas=fine_atlas(tmp_path / name, PLAIN, value), **options)


@needs_records
def test_a_real_download_of_capacity_factor_is_refused():
    with pytest.raises(geosolar.InputError, match="holds capacity factor"):
        geosolar.build_map(wind_atlas=REFERENCE / "fine_wind" / "ARM_capacity-factor_IEC2.tif")


@pytest.mark.parametrize("k", [1.5, 2.4])
def test_the_atlass_k_becomes_the_years(tmp_path, k):
    speed = fine_atlas(tmp_path / "IRN_wind-speed_100m.tif", PLAIN, 7.0)
    found = year(
        PLAIN,
        wind_atlas=speed,
        wind_atlas_k=fine_atlas(tmp_path / "IRN_combined-Weibull-k_100m.tif", PLAIN, k),
    )
    assert (found["wind_speed_100m"], found["weibull_k_100m"]) == pytest.approx((7, k), rel=1e-3)
    with pytest.raises(geosolar.OptionError, match="is at 50 m, but the wind atlas is at 100 m"):
        year(
            PLAIN,
            wind_atlas=speed,
            wind_atlas_k=fine_atlas(tmp_path / "IRN_combined-Weibull-k_50m.tif", PLAIN, k),
        )
    with pytest.raises(geosolar.OptionError, match="without --wind-atlas"):
        year(PLAIN, wind_atlas_k=tmp_path / "IRN_combined-Weibull-k_100m.tif")


@pytest.mark.parametrize("model", ["terrain", "stations"])
def test_a_uniform_atlas_gives_nearly_uniform_power_and_no_calms(tmp_path, model):
    atlas = write_raster(tmp_path / "a.tif", np.full((68, 88), 7, "float32"), IRAN)
    layers = geosolar.build_map(
        layers="wpd,air_density,calm_fraction", resolution=0.25, wind_atlas=atlas, wind_model=model
    ).compute()
    rayleigh = 0.5 * layers.air_density * 7**3 * 6 / np.pi
    assert (
        0.9
        < (layers.wpd.sel(height=100) / rayleigh).min()
        < (layers.wpd.sel(height=100) / rayleigh).max()
        < 1.3
    )
    assert layers.calm_fraction.sel(height=100).max() < 0.01 < 0.4 < layers.calm_fraction.sel(height=10).max()


def test_k_follows_the_speed_and_calms_fade():
    months = geosolar.site(31.5, 60.0, height="10,20,100").monthly[:12]
    expected = 0.74 * (0.6 * months["wind_speed_100m"]) ** 0.57 / (1 - 0.088 * np.log(10))
    np.testing.assert_allclose(months["weibull_k_100m"], expected, rtol=0.015)
    np.testing.assert_allclose(months["calm_fraction_20m"], months["calm_fraction_10m"] / 4, rtol=1e-5)


@pytest.mark.parametrize("model", ["terrain", "stations"])
def test_k_c_and_calms_reproduce_the_speed_and_power_of_every_period(model):
    names = "wind_speed,wpd,weibull_k,weibull_c,calm_fraction,air_density"
    d = geosolar.build_map(
        month="annual,tir,1", layers=names, height="5,10,40,100", resolution=0.25, wind_model=model
    ).compute()
    mean, cube = ((1 - d.calm_fraction) * d.weibull_c**n * special.gamma(1 + n / d.weibull_k) for n in (1, 3))
    xr.testing.assert_allclose(mean, d.wind_speed, rtol=1e-4)
    xr.testing.assert_allclose(cube * d.air_density / 2, d.wpd, rtol=1e-3)


def relative_error(row, height=100):
    return row[f"wind_speed_sd_{height}m"] / row[f"wind_speed_{height}m"]


@pytest.mark.parametrize("place", [PLAIN, RIDGE])
def test_each_term_of_the_models_error(scenario, place):
    _, regional, detail = land(place)
    gap = base.raster("wind_gaps").sample(*np.array(place)[:, None])[0, 0]
    regional = np.hypot(regional, coefficients()["gaps"]["error"] * np.sqrt(gap))
    months = geosolar.site(*place, height="10,40,100,200").monthly
    profile, whole, july = coefficients()["stations"]["profile error"], months.iloc[-1], months.iloc[6]
    assert relative_error(whole) == pytest.approx(np.hypot(regional, detail), rel=1e-3)
    assert relative_error(whole, 200) == pytest.approx(
        np.linalg.norm([regional, 0.7 * detail, profile * np.log(2)]), rel=1e-3
    )
    assert relative_error(july) == pytest.approx(
        np.linalg.norm([regional, detail, scenario.atlas.wind.fields.season_error]), rel=1e-3
    )
    assert relative_error(whole, 100) < relative_error(whole, 40) < relative_error(whole, 10)
    assert 0.07 < scenario.atlas.wind.fields.season_error < 0.15 and 0.08 < profile < 0.15


def test_each_term_of_an_atlass_error(tmp_path):
    _, regional, detail = land(RIDGE)
    own = 0.11 * regional / coefficients()["regional_error"]["typical"]
    coarse = write_raster(tmp_path / "coarse.tif", np.full((68, 88), 12, "float32"), IRAN)
    for atlas, expected in (
        (fine_atlas(tmp_path / "fine.tif", RIDGE, 12.0), own),
        (coarse, np.hypot(own, detail)),
    ):
        assert relative_error(year(RIDGE, wind_atlas=atlas)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_extrapolation_adds_an_error_that_no_wind_speed_removes():
    table = geosolar.station_table("wind")
    for scale in (1, 2.5, 4):
        stations = table.assign(weibull_c=(table["weibull_c"] * scale).clip(upper=25))
        july = geosolar.site(*PLAIN, wind_model="stations", wind_stations=stations).monthly.iloc[6]
        expected = np.hypot(
            (1 - 0.088 * np.log(10)) * relative_error(july, 10),
            coefficients()["stations"]["profile error"] * np.log(10),
        )
        assert relative_error(july) == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_errors_widen_in_rugged_land_and_gaps_and_never_vanish():
    assert relative_error(year(MANJIL)) > 1.5 * relative_error(year(PLAIN)) < relative_error(year(RIDGE))
    assert relative_error(year(MANJIL)) > 1.1 * np.hypot(*land(MANJIL)[1:])
    d = geosolar.build_map(layers="wind_speed,wind_speed_sd", height=100, resolution=0.1).compute()
    assert (d.wind_speed_sd / d.wind_speed).min() > 0.09


def test_p50_is_the_median_and_p90_its_ninth_decile():
    site = geosolar.site(*RIDGE)
    summary, months, whole = site.summary.iloc[0], site.monthly[:12], site.monthly.iloc[-1]
    error, mean = relative_error(whole), whole["wind_speed_100m"]
    estimate = stats.lognorm(error, scale=mean / stats.lognorm(error).mean())
    turbine, speeds = load_turbine("iea-3.4"), np.linspace(0.01, 50, 5000)
    for name, share in (("p50", 0.5), ("p90", 0.1)):
        assert summary[f"wind_speed_100m_{name}"] == pytest.approx(estimate.ppf(share), rel=1e-4)
        factors = [
            (1 - m.calm_fraction_100m)
            * integrate.trapezoid(
                turbine.output(speeds * np.cbrt(m.air_density / 1.225))
                * stats.weibull_min.pdf(
                    speeds, m.weibull_k_100m, scale=m.weibull_c_100m * estimate.ppf(share) / mean
                ),
                speeds,
            )
            for m in months.itertuples()
        ]
        assert summary[f"capacity_factor_100m_{name}"] == pytest.approx(DAYS @ factors, rel=2e-3)


def test_a_table_of_one_month_is_still_mapped():
    table = monthly_rows(
        [("A", 30, 52), ("B", 33, 50), ("C", 34, 57)], height_m=10, weibull_k=2, weibull_c=6, calm_fraction=0
    )
    with pytest.warns(geosolar.GeosolarWarning, match="only extrapolated"):
        speed = geosolar.build_map(
            month=6, layers="wind_speed", resolution=1, wind_stations=table[table["month"] == 6]
        ).wind_speed
    assert speed.mean(["lat", "lon"]).compute().to_numpy().ravel() == pytest.approx([5.3, 8.7], rel=0.15)
