"""The wind model: how it was made, and how it does on what it never saw."""

import numpy as np
import pandas as pd
import pytest
import wind_checks
import wind_model
from support import PUBLISHED, REFERENCE, needs_records

import geosolar
from geosolar.land import base
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.wind_fields import upper_at
from geosolar.resource.wind_land import coefficients
from geosolar.studies.validate import reference


@pytest.fixture(scope="module")
def land():
    return wind_model.Land()


@pytest.fixture(scope="module")
def atlas(land):
    return wind_model.Atlas(REFERENCE, land)


@pytest.mark.slow
def test_the_bundled_rasters_come_from_the_bundled_land_and_at_most_40_coefficients(land):
    assert sum(map(len, coefficients().values())) <= 40
    for name, made in wind_model.rasters(land, coefficients()).items():
        assert np.abs(made.values - base.raster(name).values).max() < 0.0021, "run data/wind_model.py"


@needs_records
@pytest.mark.slow
def test_the_coefficients_come_from_the_script(atlas):
    for part, weights in atlas.fit().items():
        assert coefficients()[part] == pytest.approx(weights, abs=2e-4), part


@needs_records
@pytest.mark.slow
def test_blocks_of_three_degrees_left_out(atlas):
    found = reference.scores(cells := wind_checks.blocks_left_out(atlas))
    assert found["points"] > 2400 and found["r"] >= 0.81 and found["rmse_pct"] <= 13
    windy, in_gaps = (reference.scores(cells.query(which)) for which in ("reference > 8", "gap > 0.5"))
    assert windy["coverage_90"] >= 0.75 and windy["bias_pct"] > -15
    assert in_gaps["bias_pct"] < -5 and in_gaps["coverage_90"] >= 0.85  # as the warning says
    assert 0.85 <= found["coverage_90"] <= 0.95
    same_cells = geosolar.validate(REFERENCE / "wind_atlas_mean.tif", region=wind_model.outline())
    fitted = same_cells.summary["reference"]["wind_speed_100m"]
    assert fitted["points"] == found["points"] and fitted["r"] > found["r"] + 0.01  # so they were left out


@needs_records
@pytest.mark.slow
def test_the_detail_of_each_country_beats_the_coarse_atlas_in_the_other(atlas):
    for _, rows in wind_checks.countries_left_out(atlas).groupby("country"):
        rows = rows.set_index("estimate")
        assert rows["r"].idxmax() == rows["rmse_pct"].idxmin() == "detail"


@needs_records
@pytest.mark.slow
def test_the_flow_improves_the_detail_in_blocks_left_out(atlas):
    errors = wind_checks.flow_left_out(atlas)
    assert errors["with"] < errors["without"]


def test_the_eight_stations_of_the_isfahan_paper_that_no_fit_saw():
    paper = pd.read_csv(PUBLISHED / "isfahan_wind_power_density.csv").query("method == 'direct'")
    sites = geosolar.site(paper["lat"], paper["lon"], height=10)
    unseen = sites.summary["station_km"].to_numpy() > 5
    ours = sites.monthly.query("period != 'annual'")["wpd_10m"].to_numpy().reshape(-1, 12)
    factor = np.exp(np.abs(np.log(ours / paper.loc[:, "jan":"dec"].to_numpy()))[unseen].mean())
    assert unseen.sum() == 8 and factor <= 2.0


def test_no_station_draws_a_spot_at_100_m(scenario):
    """What the stations add to the model is nearly the same at a station as 20 km around it."""
    upper = scenario.atlas.wind.fields.upper
    lat, lon = upper.stations[["lat", "lon"]].to_numpy().T
    here, *around = (
        upper_at(Cells(Ground.of_points(lat + north, lon + east), {}), upper)
        for north, east in ((0, 0), (0.18, 0), (-0.18, 0), (0, 0.21), (0, -0.21))
    )
    assert np.abs(here - np.mean(around, axis=0)).max() < 0.035
