"""The dust term is what its script fits, and holds on blocks left out."""

import dust
import numpy as np
import pytest
from support import REFERENCE, needs_records

import geosolar
from geosolar.physics.solar import diffuse


@needs_records
def test_yearly_dni_is_within_five_and_a_half_percent_on_blocks_left_out():
    coefficients, cells = dust.fit(REFERENCE)
    assert len(coefficients) <= 6
    assert coefficients == pytest.approx(diffuse.DUST, abs=0.001)
    for estimate in ("mean", "centre"):
        assert np.sqrt(((cells[estimate] / cells["dni"] - 1) ** 2).mean()) < 0.055


def test_dni_has_no_seam_and_a_cell_agrees_with_its_centre():
    dni = geosolar.build_map(region="51,33,57,36", resolution="60arcsec", month=6, layers="dni").dni.squeeze()
    values = dni.to_numpy()
    for axis in (0, 1):  # a seam would be a step along a whole row or column
        assert np.abs(np.diff(np.log(values), 2, axis=axis).mean(axis=1 - axis)).max() < 0.002
    site = geosolar.site(float(dni.lat[100]), float(dni.lon[200]), month=6)
    assert site.monthly["dni"].iloc[0] == pytest.approx(values[100, 200], rel=1e-4)
