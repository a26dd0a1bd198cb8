"""The hours are one field: the same alone, among others and in a tile, and smooth from cell to cell."""

import numpy as np
import pytest

from geosolar.api.options import Options
from geosolar.api.request import Request
from geosolar.land.grid import Grid, Places
from geosolar.maps.hours import OUTPUTS, hours_in_blocks
from geosolar.physics.weather import year
from geosolar.physics.wind import sampling
from geosolar.resource.cells import Ground
from geosolar.resource.hourly import every_name, joined, synthetic_hours
from geosolar.resource.weather_model import Draw

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NAMES = [*every_name([100]), *OUTPUTS]


def hours(ground, names=NAMES, draw=None, **options):
    scenario = Request.read(Options(**options)).scenario
    blocks = hours_in_blocks(scenario, scenario.atlas.cells(ground), names, draw)
    return joined((block for _, block in blocks), int(ground.inside.sum()))


def assert_same(first, second):
    for name in first:
        gap = np.abs(first[name].data - second[name].data)
        gap = np.minimum(gap, 360 - gap) if name in ("wind_direction", "solar_azimuth") else gap
        # All but the rare hour in which rounding tips a turbine over its cut-in speed.
        assert np.quantile(gap, 0.999) <= 5e-4 * np.abs(first[name]).max(), name


@pytest.mark.parametrize(("draw", "options"), [(Draw(), {}), (Draw(7, True), {"tilt": "optimal"})])
@pytest.mark.slow
def test_a_place_has_the_same_hours_alone_among_others_and_in_a_tile(draw, options):
    grid = Grid.covering((59.5, 34, 60.5, 35), 0.1)
    inside = np.arange(100).reshape(grid.shape) % 7 > 0
    centres = Ground(Places(grid.lat, grid.lon), inside)
    tile = hours(centres, draw=draw, **options).isel(site=70)
    lat, lon = tile["lat"].item(), tile["lon"].item()
    assert_same(tile, hours(Ground.of_points([lat], [lon]), draw=draw, **options).isel(site=0))
    assert_same(tile, hours(Ground.of_points([38, lat], [46, lon]), draw=draw, **options).isel(site=1))


def test_a_shaded_tile_has_each_cells_own_horizon():
    grid = Grid.covering((51.25, 36.1, 51.3, 36.15), 1 / 120)
    tile = hours(Ground.of_cells(grid, np.ones(grid.shape, bool)), ["dni"], shading=True)
    opened = hours(Ground.of_cells(grid, np.ones(grid.shape, bool)), ["dni"])
    kept = (tile["dni"].mean("time") / opened["dni"].mean("time")).data
    assert kept.max() <= 1.001 and np.ptp(kept) > 0.03


def test_asking_for_less_changes_nothing():
    ground = Ground.of_points([31.9, 37.3], [54.35, 49.6])
    few = hours(ground, ["solar_cf", "wind_cf"])
    assert list(few) == ["solar_cf", "wind_cf"] and few.equals(hours(ground)[list(few)])
    assert {x.dtype for x in few.values()} == {np.dtype("float32")}


@pytest.mark.slow
def test_the_weather_has_no_seam_along_a_line_across_the_country():
    """Steps of 2 km from Kermanshah to Birjand, which pass from one station's daily cycle to another's."""
    lon = np.arange(47, 59, 0.02)
    line = hours(Ground.of_points(np.full(len(lon), 33.5), lon), ["ghi", "wind_speed_100m", "temperature"])
    for name, values in line.items():
        scores = values.data - year.by_month(year.means(values.data))
        scores /= scores.std(axis=0)
        assert (scores[:, 1:] * scores[:, :-1]).mean(axis=0).min() > 0.99, name


def test_the_ends_of_the_country_and_other_seeds_have_other_weather():
    ground = Ground.of_points([38.1, 25.3], [46.3, 60.6])
    first, second = (hours(ground, ["wind_speed_100m"], Draw(x))["wind_speed_100m"].data for x in (0, 1))
    np.testing.assert_allclose(year.means(first), year.means(second), rtol=1e-4)
    days = [(x - year.by_month(year.means(x))).reshape(365, 24, 2).mean(axis=1) for x in (first, second)]
    assert np.abs(np.corrcoef(np.hstack(days).T) - np.eye(4)).max() < 0.2


@pytest.mark.slow
def test_varied_years_scatter_about_the_map_as_the_records_do():
    atlas = Request.read(Options()).scenario.atlas
    cells, names = (
        atlas.cells(Ground.of_points([29, 33, 37], [60, 52, 46])),
        ["ghi", "dni", "wind_speed_100m"],
    )
    usual = synthetic_hours(atlas, cells, names)
    years = [synthetic_hours(atlas, cells, names, Draw(seed, vary=True)) for seed in range(8)]
    ghi, dni, wind = (
        np.array([year.means(y[x].data) / year.means(usual[x].data) for y in years]) for x in names
    )
    assert np.log(wind).std() == pytest.approx(sampling.MONTH_VARIATION, rel=0.15)
    assert (ghi.mean(), wind.mean()) == pytest.approx((1, 1), abs=0.03) and 0.03 < ghi.std() < 0.08
    assert np.corrcoef(ghi.ravel(), dni.ravel())[0, 1] > 0.95 and dni.std() > 1.5 * ghi.std()
