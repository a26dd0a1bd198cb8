"""Options that each work alone also work together."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pyproj
import pytest
from support import write_raster

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.output.gis import remarks

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
MANJIL = (49.1, 36.5, 49.7, 36.95)
MONTHLY_GHI = [2.4, 3.2, 4.2, 5.2, 6.3, 7.2, 7.0, 6.4, 5.3, 3.9, 2.7, 2.2]
TO_UTM = pyproj.Transformer.from_crs(4326, 32639, always_xy=True).transform


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    """The folder and the warnings of a screening in UTM, for two numbered Jalali months."""
    folder = tmp_path_factory.mktemp("screened")
    options = {"calendar": "jalali", "month": "4,5", "crs": "utm", "capacity_mw": 10, "dpi": 72}
    with warnings.catch_warnings(record=True, action="always") as caught:
        geosolar.screen("wind", region=MANJIL, out=folder, **options)
    return folder, [str(warning.message) for warning in caught]


@pytest.fixture
def atlas(tmp_path):
    return write_raster(tmp_path / "GHI.tif", np.full((40, 40), 4.7), (48.5, 35.5, 50.5, 37.5))


def test_the_calendar_that_numbers_a_screenings_months_is_not_called_idle(screened):
    folder, said = screened
    assert set(pd.read_csv(folder / "sites.csv")["months"]) == {"j04,j05"}
    assert not [message for message in said if "--calendar" in message]


@pytest.mark.parametrize("name", ["sites", "worth_a_mast"])
def test_every_table_of_places_has_the_chosen_crs(screened, name):
    table = pd.read_csv(screened[0] / f"{name}.csv")
    assert set(table["crs"]) == {"EPSG:32639"}
    np.testing.assert_allclose([table["x"], table["y"]], TO_UTM(table["lon"], table["lat"]), atol=2)


def test_a_gap_beside_the_region_is_not_said_to_lie_in_it():
    beside = (49.45, 36.95, 49.6, 37.1)
    options = {"layers": "gap_wind", "resolution": 0.01}
    assert geosolar.build_map(region=beside, **options)["gap_wind"].max() < 0.5
    assert not remarks.gap_tags(plan_map(Options(region=beside, **options))[0])
    assert remarks.gap_tags(plan_map(Options(region=MANJIL, **options))[0])


def test_validate_takes_stations_in_eastings_and_northings():
    table = geosolar.station_table("solar")
    x, y = TO_UTM(table["lon"], table["lat"])
    projected = table.drop(columns=["lat", "lon"]).assign(easting=x, northing=y)
    own, usual = geosolar.validate(solar_stations=projected, input_crs="utm39"), geosolar.validate()
    errors = [result.summary["leave_one_out"]["sunshine"]["rmse"] for result in (own, usual)]
    assert errors[0] == pytest.approx(errors[1], rel=0.01)


def test_a_table_of_one_month_is_told_that_an_atlas_needs_all(atlas):
    june = geosolar.station_table("solar").query("month == 6")
    with pytest.raises(geosolar.GeosolarError, match=r"an atlas.*all twelve"):
        geosolar.build_map(layers="ghi", month=6, region=MANJIL, solar_stations=june, solar_atlas=atlas)


@pytest.mark.parametrize("shading", [False, True])
def test_a_worker_corrects_by_pyranometers_without_the_users_files(atlas, shading):
    place = {"station": "roof", "lat": 36.74, "lon": 49.41, "month": range(1, 13)}
    own = {"add_solar_stations": pd.DataFrame({**place, "ghi": MONTHLY_GHI, "ghi_days": 90})}
    own |= {"solar_atlas": atlas, "shading": shading, "firm_method": "estimated"}
    job, _ = plan_map(Options(layers="firm_cost", region=(49.3, 36.6, 49.5, 36.7), resolution=0.1, **own))
    (tile,) = job.tiles
    sent, expected = pickle.dumps((job, job.loaded_ground(tile))), job.compute(tile)
    del job
    atlas.unlink()
    received, ground = pickle.loads(sent)
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(received.compute(tile, ground), expected)
