"""Covariates and the stations' own errors, as they reach the map."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import monthly_rows

import geosolar
from geosolar.resource import fields, sun_fields
from geosolar.resource.cells import Cells, Ground

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")


@pytest.mark.slow
def test_a_second_monthly_covariate_is_one_declaration(monkeypatch):
    """The example of docs/reference/architecture.md."""
    options = {"month": "1,7", "layers": "ghi,ghi_sd", "resolution": 1}
    before = geosolar.build_map(**options).compute()
    monkeypatch.setitem(
        sun_fields.SUNSHINE_DRIFT,
        "warmth",
        lambda cells, months: cells.bundled("sea_level_temperature", months),
    )
    found = geosolar.validate().summary["leave_one_out"]
    assert {"rain", "warmth"} <= set(found["sunshine"]["drift"])
    after = geosolar.build_map(**options).compute()
    assert 0.01 < abs(after.ghi - before.ghi).max() < 1
    xr.testing.assert_allclose(after, geosolar.build_map(engine="pykrige", **options), rtol=1e-4)


def test_a_yearly_field_takes_a_monthly_covariates_mean():
    cells = Cells(Ground.of_points([30, 36], [50, 58]), {})
    drift = fields.drift_at(
        cells, {"rain": lambda at, months: at.bundled("precipitation", months)}, [0, 1], 2
    )
    np.testing.assert_allclose(drift["rain"], cells.bundled("precipitation").mean(axis=0)[:, 0])


def pull(kind, layer, station, errors):
    """How far one more station moves the map at its own place, for each of some errors."""
    table = geosolar.station_table(kind)
    usual = geosolar.site(33.5, 55.5).monthly[layer].iloc[-1]
    tables = (pd.concat([table, station.assign(**error)]) for error in errors)
    return [
        geosolar.site(33.5, 55.5, **{f"{kind}_stations": t}).monthly[layer].iloc[-1] - usual for t in tables
    ]


def test_a_pyranometer_with_large_standard_errors_counts_for_less():
    station = monthly_rows([("new", 33.5, 55.5)], a=0.38, b=0.5)
    sure, unsure = pull("solar", "ghi", station, [{"a_se": x, "b_se": x} for x in (0.005, 0.3)])
    assert 0 < unsure < sure / 4


def test_a_station_with_few_reports_counts_for_less():
    station = monthly_rows([("new", 33.5, 55.5)], height_m=10, weibull_k=2, weibull_c=7, calm_fraction=0)
    many, few = pull("wind", "wind_speed_10m", station, [{"reports": n} for n in (3000, 20)])
    assert 0 < few < 0.75 * many and np.isfinite(many)
