"""Potential belongs to the land, and not to the run; and rasters and months steer a screening."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import write_raster

import geosolar
from geosolar.land.grid import Grid

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
FIGURES = ["open_km2", "capacity_gw", "energy_twh"]
BOX = (56.0, 32.0, 56.5, 32.5)
SWITCHES = "max_slope max_elevation land_cover water_km basin_floors town_km min_resource".split()
OPEN = {"exclude": dict.fromkeys(SWITCHES, False)}


@pytest.fixture(scope="module")
def qazvin():
    return geosolar.screen("wind", region="Qazvin", top=3)


@pytest.mark.parametrize("resolution", [0.05, 0.1, 0.013])
def test_potential_and_parcels_are_the_same_at_any_coarser_resolution(qazvin, resolution):
    coarse = geosolar.screen("wind", region="Qazvin", top=3, resolution=resolution)
    pd.testing.assert_frame_equal(coarse.potential, qazvin.potential)
    assert coarse.sites.geometry.equals(qazvin.sites.geometry)
    assert coarse.suitability.shape == Grid.covering(coarse.bounds, resolution).shape
    assert np.nanmean(coarse.suitability) == pytest.approx(np.nanmean(qazvin.suitability), rel=0.03)


def test_a_province_is_the_same_among_others_and_they_add_up(qazvin):
    more = geosolar.screen("wind", region="Qazvin,Zanjan,Alborz", top=1)
    table = more.potential.set_index("area")
    assert table.loc["Qazvin", FIGURES].tolist() == pytest.approx(
        qazvin.potential.loc[0, FIGURES].tolist(), rel=1e-4
    )
    assert len(table) == 3 and table["open_km2"].sum() == pytest.approx(more.removed["left_km2"].iloc[-1])
    assert table["capacity_gw"].sum() == pytest.approx(more.supply["capacity_gw"].iloc[-1])
    assert more.provinces["twh_year"].tolist() == table["energy_twh"].tolist()


@pytest.mark.slow
def test_a_province_is_the_same_in_a_national_run(qazvin):
    nation = geosolar.screen("wind", resolution=0.1, top=1)
    table = nation.potential.set_index("area")
    assert table.loc["Qazvin", FIGURES].tolist() == pytest.approx(
        qazvin.potential.loc[0, FIGURES].tolist(), rel=1e-4
    )
    assert len(table) == 31 and table["open_km2"].sum() == pytest.approx(nation.removed["left_km2"].iloc[-1])


def test_a_coarse_cell_holds_its_open_share():
    half = {
        "file": shapely.box(56.0, 31.9, 56.145, 32.6),
        "use": "exclude",
    }  # 18 columns of 30″, the last cut
    rules = OPEN | {"rank": {"resource": 0, "slope": 0, "town": 1, "reach_km": 1000}, "layer": [half]}
    fine, coarse = (
        geosolar.screen("solar", config=rules, region=BOX, resolution=x, top=1) for x in ("1km", 0.1)
    )
    assert (coarse.suitability[:, 0] == 0).all()
    np.testing.assert_allclose(
        coarse.suitability[:, 1], fine.suitability[:, 18:24].reshape(5, -1).mean(1) / 2, 1e-5
    )


@pytest.mark.slow
def test_the_users_areas_get_a_row_each_in_the_files(tmp_path):
    shapes = [
        shapely.box(56.103, 32.102, 56.124, 32.12),
        shapely.box(56.1, 32.1, 56.3, 32.3),
        shapely.box(56.4, 32, 57, 32.1),
    ]
    areas = gpd.GeoDataFrame(
        {"name": ["Parcel", "Around it", "Partly out"], "deed": [1, 2, 3]}, geometry=shapes, crs=4326
    )
    result = geosolar.screen("solar", config=OPEN, region=BOX, areas=areas, top=1, out=tmp_path)
    table, true = (
        pd.read_csv(tmp_path / "potential.csv"),
        areas.clip(BOX, sort=True).segmentize(0.01).to_crs(6933).area / 1e6,
    )
    assert list(table.columns[:4]) == ["area", *FIGURES] and table["deed"].tolist() == [1, 2, 3]
    assert table["open_km2"].tolist() == pytest.approx(true.tolist(), rel=1e-4)
    assert table["capacity_gw"].tolist() == pytest.approx((0.04 * true).tolist(), rel=1e-4)
    centre = geosolar.site(32.111, 56.1135, month="annual").summary["pvout_p50"].item()
    assert table["energy_twh"][0] == pytest.approx(table["capacity_gw"][0] * centre * 0.36525, rel=1e-3)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "supply.csv"), result.supply, rtol=1e-6)


def test_no_parcel_crosses_the_edge_of_the_region():
    region = shapely.Point(56.2, 32.2).buffer(0.06)
    sites = geosolar.screen("solar", config=OPEN, region=region, top=50, spacing_km=0).sites
    assert len(sites) > 5 and sites.within(region).all()


@pytest.fixture
def eastward(tmp_path):
    """Synthetic: from 0 in the west of the box to 100 in its east."""
    return write_raster(
        tmp_path / "risk.tif", np.tile(np.arange(0.5, 120, dtype="float32") / 1.2, (120, 1)), BOX
    )


def test_a_raster_sets_limits(eastward):
    rules = OPEN | {"layer": [{"file": eastward, "use": "value", "min": 20, "max": 70}]}
    result = geosolar.screen("solar", config=rules, region=BOX, top=5, spacing_km=1)
    removed = (
        result.removed.set_index(result.removed["rule"].map(str))["removed_km2"]
        / result.removed["left_km2"][0]
    )
    assert removed[["risk under 20", "risk over 70"]].tolist() == pytest.approx([0.2, 0.3])
    assert result.sites["risk_value"].tolist() == pytest.approx(
        (200 * (result.sites["lon"] - 56)).tolist(), abs=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "end"), [({}, 56.5), ({"better": "low"}, 56), ({"best": 0, "worst": 100}, 56)]
)
def test_a_raster_is_a_weighted_criterion(eastward, keys, end):
    layer = {"file": eastward, "use": "value", "weight": 1, **keys}
    rules = OPEN | {"rank": {"resource": 0, "slope": 0, "town": 0}, "layer": [layer]}
    result = geosolar.screen("solar", config=rules, region=BOX, top=1)
    assert result.sites["lon"].item() == pytest.approx(end, abs=0.02)
    assert np.mean(result.suitability) == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"use": "value"}, "give min, max or weight"),
        ({"min": 5, "max": 1}, "min is above max"),
        ({"use": "near", "max": 1}, "max means nothing"),
        ({"max": 1, "better": "low"}, "need a weight"),
        (
            {"use": "value", "weight": 1, "better": "low", "best": 9, "worst": 1},
            "on the side that better says",
        ),
        ({"max": 1, "file": "a.shp"}, "need a raster"),
    ],
)
def test_a_raster_rule_that_cannot_work_is_refused(eastward, keys, message):
    with pytest.raises(geosolar.OptionError, match=message):
        geosolar.screen("solar", config={"layer": [{"file": eastward, **keys}]}, region=BOX)


def test_nearness_to_a_quantity_is_named_as_useless(eastward):
    with pytest.warns(geosolar.GeosolarWarning, match='Give use = "value"'):
        geosolar.screen(
            "solar", config={"layer": [{"file": eastward, "use": "near", "max_km": 5}]}, region=BOX, top=1
        )


@pytest.mark.slow
def test_months_rank_the_land_and_the_costs_stay_the_years(tmp_path):
    options = {
        "region": "59,30,62,35",
        "top": 4,
        "config": {"rank": {"estimate": "p50"}},
        "costs": {"spur_usd_mw_km": 0},
    }
    winter, summer = (geosolar.screen("wind", month=x, **options) for x in ("1", "tir,mordad"))
    assert not winter.sites.geometry.equals(summer.sites.geometry)
    pd.testing.assert_frame_equal(winter.potential[FIGURES], summer.potential[FIGURES])
    sites = summer.sites
    assert (sites["lcoe_usd_mwh"] * sites["gwh_year_p50"] / sites["gwh_months_p50"]).is_monotonic_increasing
    site = geosolar.site(
        *sites.loc[0, ["lat", "lon"]], month="tir,mordad", height=100, capacity_mw=100, costs=options["costs"]
    )
    factor = site.monthly["capacity_factor_p50_100m"][:2].mean()
    assert sites["gwh_months_p50"][0] == pytest.approx(0.1 * 0.85 * factor * 62 * 24, rel=1e-3)
    assert sites["lcoe_usd_mwh"][0] == pytest.approx(
        site.summary["lcoe_wind_connected_100m_p50"].item(), rel=1e-4
    )
