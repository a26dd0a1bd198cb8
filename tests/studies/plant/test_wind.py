"""A wind farm: its layout, each turbine's own wind, its losses, and how it stands beside `site`."""

import functools
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist
from support import write_raster

import geosolar
from geosolar import GeosolarWarning, InputError, OptionError

PLACE = 34.4, 60.3
LAND = shapely.Polygon([(60.2, 34.4), (60.26, 34.39), (60.27, 34.44), (60.23, 34.43), (60.21, 34.45)])
X, Y = 250_000, 3_810_000


@functools.cache
def farm(**options):
    return geosolar.plant("wind", *([] if "parcel" in options else PLACE), **options)


def positions(*offsets):
    return pd.DataFrame(
        [(f"T{n}", X + x, Y + y) for n, (x, y) in enumerate(offsets, 1)], columns=["name", "x", "y"]
    )


def test_the_losses_lead_from_gross_to_net_and_the_turbines_hours_and_months_add_up():
    result, figures = farm(), farm().summary
    net = pytest.approx(figures["net_mwh_p50"])
    assert (figures["turbines"], figures["capacity_mw"]) == (15, 50.55)
    assert figures["gross_mwh"] * math.prod(1 - x / 100 for x in figures["losses"].values()) == net
    assert [
        x.sum() for x in (result.hourly["net_mw"], result.monthly["net_mwh"], result.layout["net_mwh"])
    ] == [net] * 3
    assert 3 < figures["losses"]["wake"] < 10


def test_one_turbine_has_the_gross_energy_and_the_p90_of_site():
    figures, site = farm(capacity_mw=3.37).summary, geosolar.site(*PLACE).summary.iloc[0]
    assert figures["losses"]["wake"] == 0 and (figures["lat"], figures["lon"]) == PLACE
    assert figures["gross_mwh"] / 3.37 / 8760 == pytest.approx(site["capacity_factor_100m_p50"], rel=0.005)
    p90 = site["capacity_factor_100m_p90_1yr"] / site["capacity_factor_100m_p50"]
    assert (
        p90 - 0.015 < figures["net_mwh_p90"] / figures["net_mwh_p50"] < p90
    )  # the plant's own errors add a little


def test_a_plain_farm_agrees_with_site_and_closely_under_its_one_figure_for_losses():
    site = geosolar.site(*PLACE).summary.iloc[0]
    plain, flat = farm().summary, farm(costs="wind_losses=15").summary
    print(f"{plain['capacity_factor'] / site['net_capacity_factor_100m_p50'] - 1:+.2%}")
    assert plain["capacity_factor"] == pytest.approx(site["net_capacity_factor_100m_p50"], rel=0.04)
    assert plain["site"]["net_mwh_p50"] * math.prod(plain["site"]["factors"].values()) == pytest.approx(
        plain["net_mwh_p50"]
    )
    assert flat["net_mwh_p50"] == pytest.approx(0.85 * flat["gross_mwh"])
    assert flat["lcoe_usd_mwh"] == pytest.approx(site["lcoe_wind_100m_p50"], rel=0.015)


def test_turbines_keep_their_spacing_and_their_blades_over_the_usable_land():
    barred = shapely.box(60.2, 34.39, 60.23, 34.42)
    result = farm(parcel=LAND, protected=barred, spacing=5)
    towers, (land, reserve) = (
        result.layout.to_crs(32641),
        gpd.GeoSeries([LAND, barred], crs=4326).to_crs(32641),
    )
    assert towers.within(land.buffer(-64.5)).all() and not towers.within(reserve.buffer(-0.5)).any()
    assert pdist(towers.get_coordinates()).min() > 649
    assert len(towers) > result.summary["usable_km2"] / (0.65**2 * 3**0.5 / 2)


def test_turbines_go_where_the_wind_is_and_each_has_its_own_wind_and_air(tmp_path):
    bounds, rising = (60.1, 34.3, 60.4, 34.55), np.tile(np.linspace(0, 1, 300, dtype="float32"), (250, 1))
    write_raster(tmp_path / "wind_100m.tif", 5 + 6 * rising, bounds)
    write_raster(tmp_path / "dem.tif", 500 + 2000 * rising, bounds)
    rasters = {"wind_atlas": tmp_path / "wind_100m.tif", "dem": tmp_path / "dem.tif"}
    with pytest.warns(GeosolarWarning, match="calls for IEC class II, and this turbine is of class III"):
        result = geosolar.plant("wind", parcel=LAND, capacity_mw=20, **rasters)
    towers, weak = result.layout, result.designs[result.designs["withstands"].eq(False)]
    assert (
        "IEA_Reference_3.4MW_130" in {*weak["turbine"]}
        and result.summary["cheapest"]["withstands"] is not False
    )
    assert towers["lon"].min() > 60.25
    site = geosolar.site(points=towers[["lat", "lon"]], **rasters)
    assert towers["wind_speed"].to_numpy() == pytest.approx(site.summary["wind_speed_100m_p50"], rel=0.002)
    air = site.monthly.query("period == 'annual'")["air_density"]
    assert (
        towers["air_density"].to_numpy() == pytest.approx(air, rel=0.002)
        and towers["air_density"].std() > 0.001
    )


def test_a_steady_wind_wakes_the_turbine_behind_and_not_the_one_beside():
    time = pd.date_range("2021-01-01", periods=8760, freq="h", tz="+03:30")
    speed = 8 + np.sin(np.arange(8760.0))
    weather = pd.DataFrame(
        {"time": time, "wind_speed_100m": speed, "wind_direction": 270 + np.cos(np.arange(8760.0))}
    )
    layout = positions((0, 0), (650, 0), (0, 900))
    with pytest.warns(GeosolarWarning):  # of the air that the file lacks
        towers = geosolar.plant("wind", layout=layout, weather=weather, input_crs="utm41").layout.set_index(
            "name"
        )
    assert towers["wake_loss"]["T2"] > 25 and towers["wake_loss"][["T1", "T3"]].max() < 0.01
    assert towers["wind_speed"].mean() == pytest.approx(8, rel=0.005)


def test_turbines_that_overlap_or_stand_abroad_are_refused_by_name():
    with pytest.raises(
        InputError, match="turbines T2 and T3 stand 100 m apart, so their rotors of 130 m overlap"
    ):
        geosolar.plant("wind", layout=positions((0, 0), (900, 0), (900, 100)), input_crs="utm41")
    with pytest.raises(InputError, match="turbine 2 lies outside Iran"):
        geosolar.plant("wind", layout=pd.DataFrame({"lat": [34.4, 34.4], "lon": [60.7, 61.1]}))


def test_a_users_turbine_outside_the_parcel_is_kept_and_named():
    layout = pd.DataFrame({"name": ["in", "out"], "lat": [34.41, 34.41], "lon": [60.23, 60.28]})
    with pytest.warns(GeosolarWarning) as caught:
        assert (
            geosolar.plant("wind", parcel=LAND, layout=layout.assign(hub_height=90)).summary["turbines"] == 2
        )
    unused, outside = (str(warning.message) for warning in caught.list[:2])
    assert unused.endswith("--height: hub_height.") and outside.endswith("Outside the parcel: out.")


def test_taller_towers_yield_and_cost_more_and_the_cheapest_can_be_built():
    own = farm().designs.query("turbine == 'IEA_Reference_3.4MW_130'").set_index("hub_height")
    assert own["kwh_kw"].is_monotonic_increasing and own["capital_usd_kw"][[100, 140]].tolist() == [
        1041,
        1134.9,
    ]
    assert own["lcoe_usd_mwh"][100] == pytest.approx(farm().summary["lcoe_usd_mwh"])
    best = farm().summary["cheapest"]
    assert best["flags"] == f"--turbine {best['turbine']} --height {best['hub_height']:g}"
    built = farm(turbine=best["turbine"], height=best["hub_height"]).summary
    print(f"{built['lcoe_usd_mwh'] / best['lcoe_usd_mwh'] - 1:+.2%}")
    assert built["lcoe_usd_mwh"] == pytest.approx(best["lcoe_usd_mwh"], rel=0.03)
    assert built["lcoe_usd_mwh"] < farm().summary["lcoe_usd_mwh"]


def test_a_turbine_whose_rotors_would_crowd_the_layout_is_not_named_cheapest():
    result = geosolar.plant(
        "wind", layout=positions((0, 0), (170, 0)), input_crs="utm41", turbine="v47", height=50
    )
    assert result.summary["cheapest"]["rotor_m"] <= 85 and result.summary["thrust_curve"] == "generic"


def test_an_export_limit_caps_every_hour():
    assert farm(export_mw=30).hourly["net_mw"].to_numpy() == pytest.approx(
        np.minimum(farm().hourly["net_mw"], 30 * 0.97)
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity_mw": 1}, "less than half of one turbine"),
        ({"capacity_mw": 5000}, "at most 600"),
        ({"height": 60}, "Give --height 80 or more"),
        ({"costs": "wind_losses=12", "availability": 90}, "wind_losses is one figure"),
        ({"layout": shapely.Point(60.3, 34.4)}, "either a place or --layout"),
    ],
)
def test_a_farm_that_cannot_be_built_says_why(options, message):
    with pytest.raises(OptionError, match=message):
        farm(**options)
