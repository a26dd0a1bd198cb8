"""Horns Rev 1: 80 V80 turbines 7 rotors apart, as PyWake describes and models it, and as it was measured."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SOURCES, needs_environment

from geosolar.physics.wind.distributions import Weibull
from geosolar.plant.power_curves import load_turbine
from geosolar.plant.wakes import farm_wakes

PYTHON = Path(os.environ.get("GEOSOLAR_PYWAKE", ROOT / ".venv-pywake")) / "bin" / "python"
MEASURED = SOURCES / "reference" / "horns_rev_row.dat"
GWH = 2 * 8.76  # of a V80 at full power in PyWake's year
pytestmark = [
    pytest.mark.slow,
    needs_environment(PYTHON, "PyWake"),
]


@pytest.fixture(scope="module")
def farm():
    script, environment = Path(__file__).with_name("pywake_oracle.py"), os.environ | {"MPLBACKEND": "Agg"}
    done = subprocess.run([PYTHON, "-I", script], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    farm = SimpleNamespace(**{name: np.array(x) for name, x in json.loads(done.stdout).items()})
    curve = pd.DataFrame(farm.curve, columns=["speed", "power (W)", "Ct"]).assign(rotor_diameter=80)
    farm.turbine = load_turbine(curve)
    return farm


@pytest.fixture(scope="module")
def row(farm):
    """The power along the six inner rows over that of the first turbine, at 8 m/s from 270 ± 2.5 degrees."""
    wakes = farm_wakes(farm.turbine, farm.positions, turbulence=0.075)  # that of the open sea
    waked = wakes.in_hours(np.full(5, 8.0), np.arange(268.0, 273)).waked
    power = waked.mean(axis=0).reshape(10, 8)[:, 1:-1].mean(axis=1)
    return power / power[0]


@pytest.mark.parametrize("expansion", [None, 0.0324555])
def test_the_yearly_energy_of_the_farm_and_of_each_turbine_is_within_half_a_percent(farm, expansion):
    (rose, k, c), theirs = farm.sectors, farm.gwh[int(bool(expansion))]
    output = farm_wakes(farm.turbine, farm.positions, expansion=expansion).in_climate(Weibull(k, c), rose)
    assert GWH * output.gross.sum() == pytest.approx(farm.gross_gwh, rel=0.001)
    assert GWH * output.waked == pytest.approx(theirs, rel=0.005)
    assert output.loss == pytest.approx(1 - theirs.sum() / farm.gross_gwh, abs=0.001)


def test_hours_agree_where_each_turbine_has_its_own_wind(farm):
    wakes = farm_wakes(farm.turbine, farm.positions, farm.speedup, direction_spread=0)
    ours, theirs = wakes.in_hours(*farm.hours).waked, farm.hourly_watts / 2e6
    assert ours.sum(axis=0) == pytest.approx(theirs.sum(axis=0), rel=0.005)
    assert ours.mean(axis=1) == pytest.approx(theirs.mean(axis=1), abs=0.01)


def test_the_second_and_last_of_a_row_are_within_008_of_their_measured_power(row):
    assert row[[1, -1]] == pytest.approx([0.69, 0.62], abs=0.08)


@pytest.mark.skipif(not MEASURED.exists(), reason="DTU's measurements are not in GEOSOLAR_SOURCES")
def test_the_whole_row_is_within_008_of_its_measured_power(row):
    measured = np.loadtxt(MEASURED)[:, 1]
    assert row == pytest.approx(measured / measured[0], abs=0.08)


def test_a_real_wtg_file_gives_the_thrust_that_pywake_reads(farm):
    assert load_turbine(str(farm.wtg)).thrust_coefficient(np.arange(5.0, 25.0)) == pytest.approx(
        farm.wtg_thrust
    )
