"""The demo mast of the brightwind package: 22 months at three levels, with ice and three dead sensors.

brightwind is told of the faults by its cleaning file, and of the booms. `fit_wind` must find both itself.
"""

import json
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, needs_environment

import geosolar

PYTHON = Path(os.environ.get("GEOSOLAR_BRIGHTWIND", ROOT / ".venv-brightwind")) / "bin" / "python"
PLACE = {"lat": 53.3, "lon": -6.2, "elevation": 600}
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning"),
    needs_environment(PYTHON, "brightwind"),
]


@pytest.fixture(scope="module")
def oracle():
    script, environment = Path(__file__).with_name("brightwind_oracle.py"), {"MPLBACKEND": "Agg"}
    done = subprocess.run(
        [PYTHON, "-I", script], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def fit(oracle):
    return geosolar.fit_wind(oracle["files"]["mast"], long_term=oracle["files"]["reference"], **PLACE)


def test_the_shear_of_every_month_and_of_the_year_agrees_within_2_percent(oracle, fit):
    found = fit.shear.set_index("period")["shear_exponent"].to_dict()
    assert found == pytest.approx(oracle["shear"], rel=0.02)


def test_the_long_term_mean_of_every_level_agrees_within_2_percent(oracle, fit):
    found = {f"{level.height_m:g}": level.mean_speed for level in fit.levels.itertuples()}
    assert found == pytest.approx(oracle["long_term"], rel=0.02)


def test_half_years_come_within_their_stated_error_and_the_worst_gap_is_halved(oracle):
    mast = (
        pd.read_csv(oracle["files"]["mast"], index_col=0, parse_dates=True)[["Spd80mN"]].resample("h").mean()
    )
    reference = pd.read_csv(oracle["files"]["reference"], index_col=0, parse_dates=True).resample("D").mean()
    halves = [
        mast.loc[str(first) : str(first + 5)]
        for first in pd.period_range("2016-01", "2017-01", freq="M")[::3]
    ]
    years = pd.DataFrame(
        geosolar.fit_wind(half, long_term=reference, **PLACE).long_term.iloc[-1] for half in halves
    )
    gaps = (years[["measured_speed", "mean_speed"]] / oracle["long_term"]["80"] - 1).abs()
    assert gaps["mean_speed"].max() < gaps["measured_speed"].max() / 2
    assert (gaps["mean_speed"] < 2 * years["speed_error"]).all()


def test_the_dead_sensors_are_those_of_the_cleaning_file(oracle, fit):
    times = pd.read_csv(oracle["files"]["mast"], usecols=[0], parse_dates=[0]).iloc[:, 0]
    dead = pd.read_csv(oracle["files"]["cleaning"]).query("Reason == 'Invalid'")
    expected = {row.Sensor: (times >= row.Start).sum() for row in dead.itertuples()}
    stuck = fit.sensors.set_index("sensor")["stuck"]
    assert stuck[stuck > 0].to_dict() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("name", "form"), [("campbell", "Campbell TOA5"), ("windographer", "Windographer")])
def test_the_loggers_own_files_give_the_same_shear(oracle, fit, name, form):
    found = geosolar.fit_wind(oracle["files"][name], **PLACE)
    assert form in str(found.account[0])
    pd.testing.assert_series_equal(found.shear["shear_exponent"], fit.shear["shear_exponent"])
