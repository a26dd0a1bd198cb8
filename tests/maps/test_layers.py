import gc
import threading
import weakref

import dask.array
import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr
from rasterio import features
from scipy import ndimage
from support import monthly_rows, saved, write_raster

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, MONTHS
from geosolar.land import base, water
from geosolar.land.zones import zone_at
from geosolar.maps.bands import Band, evaluate_points
from geosolar.plant import specs
from geosolar.resource import wind_fields

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def built(**options):
    return geosolar.build_map(**{"resolution": 0.5, **options}).compute()


def days(calendar):
    return xr.DataArray(
        [len(month.days) / 365 for month in MONTHS[calendar]], {"period": [m.key for m in MONTHS[calendar]]}
    )


@pytest.fixture(scope="module")
def everything():
    return built(month="all", layers="all", resolution=0.2)


def test_the_dataset_is_lazy_and_described():
    dataset = geosolar.build_map(month=6)
    assert isinstance(dataset.ghi.data, dask.array.Array) and dataset.ghi.rio.crs == "EPSG:4326"
    assert dataset.ghi.attrs["units"] == "kW h m-2 day-1" and dataset.wpd.dims == (
        "height",
        "period",
        "lat",
        "lon",
    )
    assert (dataset.ghi * 2).rio.resolution() == pytest.approx((1 / 60, -1 / 60))


def test_only_what_is_asked_for_is_fitted(monkeypatch):
    monkeypatch.delattr(wind_fields.WindFields, "surface")
    assert built(layers="ghi").ghi.max() > 5


@pytest.mark.slow
def test_every_land_cell_has_a_physical_value_and_no_other_cell_has_one(everything):
    land = features.geometry_mask(
        [base.iran()], everything.elevation.shape, everything.rio.transform(), invert=True
    )
    dry = land & ~water.in_lake(everything.lat.to_numpy()[:, None], everything.lon.to_numpy())
    for name, layer in everything.items():
        layer = layer.sel(height=100) if name == "lcoe_wind" else layer  # at 10 m it has no cost
        filled = layer > 0 if layer.dtype == np.uint8 else np.isfinite(layer)
        assert (filled.to_numpy() == (dry if name.startswith("lcoe") else land)).all(), name
        assert layer.min() >= 0, name
    assert (everything.ghi / everything.h0).min() > 0.2 and (everything.ghi / everything.h0).max() < 0.8
    assert (everything.dif / everything.ghi).max() < 0.9 and everything.capacity_factor.max() < 1
    assert (everything.pvout_p90 / everything.pvout).max() < 1
    assert (everything.capacity_factor_p90 - everything.capacity_factor).max() < 0


def test_damavand_is_physical(scenario):
    bands = [Band("elevation"), *(Band("clearness", month) for month in GREGORIAN)]
    height, *clearness = evaluate_points(scenario, bands, [35.954], [52.11])[:, 0]
    assert height > 5000 and min(clearness) > 0.4 and max(clearness) < 0.8


@pytest.mark.slow
def test_the_year_is_the_day_weighted_mean_of_the_months(everything):
    for name in ("ghi", "gti", "wpd", "pvout", "capacity_factor"):
        mean = (everything[name] * days("gregorian")).sum("period", skipna=False)
        np.testing.assert_allclose(everything[name].sel(period="annual"), mean, rtol=1e-5)


def test_twelve_jalali_months_make_the_gregorian_year_in_every_cell():
    layers = built(
        month="all", calendar="jalali", layers="h0,ghi,gti,dni,pvout,wind_speed,wpd,capacity_factor"
    )
    for name, layer in layers.items():
        mean = (layer * days("jalali")).sum("period", skipna=False)
        np.testing.assert_allclose(mean, layer.sel(period="annual"), rtol=0.003, err_msg=name)


@pytest.mark.slow
def test_a_month_does_not_depend_on_what_else_is_asked(everything):
    alone = built(month="jun", layers="gti,wpd", height=100, resolution=0.2)
    xr.testing.assert_allclose(alone, everything[["gti", "wpd"]].sel(period=["m06"], height=[100]), rtol=1e-5)


@pytest.mark.slow
def test_the_two_engines_agree_on_the_real_stations():
    options = {
        "month": "2,7",
        "layers": "ghi,ghi_sd,angstrom_a,wind_speed,wind_speed_sd,wpd,calm_fraction",
        "resolution": 0.25,
    }
    xr.testing.assert_allclose(built(**options), built(**options, engine="pykrige"), rtol=1e-4, atol=0)


@pytest.mark.parametrize("options", [{}, {"diffuse": "erbs"}])
def test_no_seam_runs_along_a_tile_or_a_parallel(tmp_path, options):
    flat = write_raster(tmp_path / "flat.tif", np.full((2, 2), 1000, "float32"), (43, 24, 65, 41))
    options = {"solar_stations": geosolar.station_table("solar").drop(columns=["a_se", "b_se"]), **options}
    gti = (
        built(month=2, layers="gti", region="52,29,58,35", resolution="60arcsec", dem=flat, **options)
        .gti[0]
        .to_numpy()
    )
    assert max(np.abs(np.diff(gti, axis=axis)).max() for axis in (0, 1)) < 0.03
    assert np.abs(np.diff(gti.mean(axis=1), 2)).max() < 0.003


@pytest.mark.parametrize(
    "options",
    [{}, {"tilt": 40}, {"tilt": "optimal"}, {"tilt": 90}, {"tilt": 60, "azimuth": 100}, {"mount": "tracker"}],
    ids=str,
)
@pytest.mark.slow
def test_the_steps_of_the_day_are_within_0_1_percent_of_the_integral(monkeypatch, options):
    options = {"month": "all", "layers": "gti,dni,pvout", "resolution": 2, **options}
    usual = built(**options)
    monkeypatch.setattr(specs, "SMOOTH_STEPS", 200)
    monkeypatch.setattr(specs, "CORNER_STEPS", 200)
    xr.testing.assert_allclose(usual, built(**options), rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "choices", "layer"),
    [
        ("angstrom", ["stations", "moini2010", "zones", "fao56", "frere", "mcculloch", "0.3,0.4"], "ghi"),
        ("diffuse", ["iran", "erbs", "page", "naderloo"], "dni"),
        ("sky", ["hdkr", "isotropic", "klein"], "gti"),
        ("albedo", [0.2, [0.7] * 3 + [0.2] * 9], "gti"),
        ("shear", ["justus", "power:0.2", "log:0.03"], "wind_speed"),
    ],
)
def test_every_choice_gives_its_own_plausible_map(option, choices, layer):
    means = [built(layers=f"{layer},ghi_sd", **{option: choice})[layer].mean().item() for choice in choices]
    assert len(set(means)) == len(choices) and max(means) < 1.3 * min(means)


def test_fixed_coefficients_units_and_tilts_do_what_they_say():
    layers = built(month=3, layers="h0,ghi,gti,sunshine_fraction", angstrom="0.3,0.4", units="MJ", tilt=0)
    np.testing.assert_allclose(layers.ghi, layers.h0 * (0.3 + 0.4 * layers.sunshine_fraction), rtol=1e-5)
    np.testing.assert_allclose(layers.gti, layers.ghi, rtol=1e-4)
    assert layers.h0.mean() > 25 and layers.ghi.attrs["units"] == "MJ/m²/day"
    usual, best, tracked = (
        built(layers="gti", **o).gti for o in ({}, {"tilt": "optimal"}, {"mount": "tracker"})
    )
    assert (best / usual).min() > 0.99999 and (tracked / best).min() > 1.02


def test_a_users_table_is_mapped_even_with_one_month_and_three_stations(tmp_path):
    table = monthly_rows([("A", 30, 52), ("B", 33, 50), ("C", 34, 57)], sunshine_fraction=0.5, a=0.2, b=0.6)
    path = saved(table[table["month"] == 6], tmp_path / "june.csv")
    clearness = built(month=6, layers="clearness", solar_stations=path).clearness
    assert (clearness.min(), clearness.max()) == pytest.approx((0.5, 0.5), abs=1e-5)
    with pytest.raises(geosolar.InputError, match="sunshine for July"):
        built(month=7, layers="ghi", solar_stations=path)


def test_stations_with_no_structure_get_a_warning(tmp_path):
    table = geosolar.station_table("solar")
    noise = table.assign(sunshine_fraction=np.random.default_rng(0).uniform(0.5, 0.8, len(table)))
    with pytest.warns(geosolar.GeosolarWarning, match="no spatial structure in sunshine"):
        built(layers="sunshine_fraction", solar_stations=saved(noise, tmp_path / "noise.csv"))


def test_a_single_mast_at_manjil_lifts_the_map_around_it(tmp_path):
    mast = monthly_rows(
        [("Manjil", 36.74, 49.41)], height_m=40, weibull_k=2.0, weibull_c=11.0, calm_fraction=0.05
    )
    points = saved(
        mast[:3].assign(lat=[36.74, 36.85, 30.0], lon=[49.41, 49.41, 57.0]), tmp_path / "points.csv"
    )
    before, after = (
        geosolar.site(points=points, height=40, **added).summary["wind_speed_40m_p50"]
        for added in ({}, {"add_wind_stations": saved(mast, tmp_path / "mast.csv")})
    )
    assert after[0] == pytest.approx(0.95 * 11 * 0.886, rel=0.1)
    assert after[1] > 1.3 * before[1] and after[2] == pytest.approx(before[2], rel=0.05)


def test_a_projected_dem_gives_true_heights_and_slopes(tmp_path):
    east = np.tile(np.arange(400, dtype="float32") * 250 + 125, (400, 1))
    dem = write_raster(
        tmp_path / "utm.tif", 1000 + east / 50, (450_000, 3_500_000, 550_000, 3_600_000), "EPSG:32640"
    )
    layers = built(layers="elevation,slope", region="56.9,32,57.1,32.2", resolution=0.02, dem=dem)
    assert layers.elevation.mean() == pytest.approx(2000, abs=1)
    np.testing.assert_allclose(layers.slope, np.degrees(np.arctan(0.02)), rtol=0.002)


def test_regions_by_name_box_and_file(tmp_path):
    xr.testing.assert_equal(
        *(built(layers="h0", region=name, resolution=0.1) for name in ("kermanshah", "استان كرمانشاه"))
    )
    assert built(layers="h0", region=(50, 30, 54, 34)).rio.bounds() == (50, 30, 54, 34)
    square = gpd.GeoSeries([shapely.box(50, 31, 54, 34)], crs=4326).segmentize(0.1).to_crs(32639)
    square.to_file(tmp_path / "area.gpkg")
    assert built(layers="h0", region=tmp_path / "area.gpkg").h0.count() == 48


@pytest.mark.slow
def test_zones_are_coherent_and_zone_5_is_the_caspian_north(everything):
    places = {
        "Rasht": (37.28, 49.59, 5),
        "Ramsar": (36.9, 50.68, 5),
        "Ahvaz": (31.3, 48.7, 2),
        "Tabriz": (38.1, 46.3, 3),
        "Tabas": (33.6, 56.9, 4),
        "Shiraz": (29.6, 52.5, 1),
    }
    lat, lon, expected = np.array(list(places.values())).T
    assert zone_at(lat, lon).tolist() == expected.tolist()
    zones = everything.climate_zone
    assert zones.lat.where((zones == 5).any("lon")).min() > 35.8
    for zone in range(1, 6):
        sizes = np.bincount(ndimage.label(zones == zone, np.ones((3, 3)))[0].ravel())[1:]
        assert np.sort(sizes)[-3:].sum() > 0.9 * sizes.sum()


def test_threads_compute_their_own_tiles_at_the_same_time():
    together = threading.Barrier(2, timeout=20)

    class Tile:
        @lazy
        def value(self):
            return together.wait()

    first, second = Tile(), Tile()
    (thread := threading.Thread(target=lambda: first.value)).start()
    mine = second.value
    thread.join()
    assert {mine, first.value} == {0, 1}


@pytest.mark.slow
def test_a_tiles_memory_is_freed_without_the_garbage_collector(tmp_path):
    atlas = write_raster(tmp_path / "atlas.tif", np.full((9, 9), 7, "float32"), (43, 24, 65, 41))
    job, _ = plan_map(Options(month=6, layers="all", resolution=1, wind_atlas=atlas))
    cells = job.cells(job.tiles[0])
    gc.disable()
    try:
        job.values(job.tiles[0], cells)
        alive, cells = weakref.ref(cells), None
        assert alive() is None
    finally:
        gc.enable()
