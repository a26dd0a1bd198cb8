"""What is worked out ahead of time, or by a shortcut, equals what it stands for."""

import importlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import geosolar
from geosolar.api.options import Options
from geosolar.api.request import Request
from geosolar.physics.kriging import lattice, predictor
from geosolar.resource import known_shapes
from geosolar.stations import tables


def test_the_bundled_covariances_are_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "data")
    for fitted, stored in zip(
        importlib.import_module("covariances").fitted(), known_shapes.stored(), strict=True
    ):
        for name in ("ranges", "shares", "structured", "signature"):
            assert fitted[name] == pytest.approx(stored[name], rel=1e-6, abs=1e-5), (
                "run: python data/covariances.py"
            )


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_any_other_data_are_fitted_afresh(monkeypatch):
    searches, fit = [], predictor.fit_covariance
    monkeypatch.setattr(predictor, "fit_covariance", lambda *given: (searches.append(1), fit(*given))[1])
    table = geosolar.station_table("solar")
    assert Request.read(Options(solar_stations=table)).scenario.atlas.sun.fields.sunshine and not searches
    for column in ("sunshine_fraction", "lat", "elevation_m"):
        changed = table[column] * np.where(table["name"] == "Yazd", 1.02, 1)
        assert Request.read(
            Options(solar_stations=table.assign(**{column: changed}))
        ).scenario.atlas.sun.fields.sunshine
    assert len(searches) == 3


@pytest.mark.parametrize("kind", tables.KINDS)
def test_a_bundled_table_is_what_the_full_reader_makes_of_it(kind):
    pd.testing.assert_frame_equal(
        tables.load(kind), tables.load(kind, tables.bundled_path(kind)), check_exact=True
    )


@pytest.mark.slow
def test_a_site_loads_neither_scipys_solvers_nor_matplotlib():
    script = (
        "import sys; from geosolar.cli import app; app(['site', 'Yazd'], standalone_mode=False); "
        "print('loaded:', {'scipy.linalg', 'scipy.special', 'scipy.sparse', 'matplotlib'} & set(sys.modules))"
    )
    assert "loaded: set()" in subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")


@pytest.mark.parametrize(
    ("resolution", "region"), [("30arcsec", "60,29.5,62,31.6"), ("10arcsec", "51,35.2,51.7,35.9")]
)
@pytest.mark.slow
def test_the_lattice_keeps_every_layer_within_its_limit(monkeypatch, resolution, region):
    """Around Zabol, whose wind departs most from its neighbours', and around Tehran."""
    options = {"layers": "ghi,ghi_sd,wind_speed,wind_speed_sd,wpd", "month": 7, "resolution": resolution}
    quick = geosolar.build_map(region=region, **options).compute()
    monkeypatch.setattr(lattice, "_MIN_STEP", 1000)
    exact = geosolar.build_map(region=region, **options).compute()
    for name in exact.data_vars:
        assert 0 < abs(quick[name] / exact[name] - 1).max() < 5e-5, name
