"""The rasters of a solar atlas, as users name and store them."""

import numpy as np
import pytest
import rasterio
from affine import Affine

from geosolar.reading import solar_atlas
from geosolar.reading.rasters import POSITIVE, RasterSource


@pytest.mark.parametrize("name", ["GHI_kWh_m2", "GHI MJ-m2", "ghi_W_m2", "GHI_kWh_per_m2"])
def test_square_metres_are_not_february(tmp_path, name):
    (path := tmp_path / f"{name}.tif").touch()
    assert solar_atlas.find(tmp_path, "GHI").inputs == [path]


def test_months_may_be_numbered_with_an_m(tmp_path):
    paths = [tmp_path / f"GHI_m{number}.tif" for number in range(1, 13)]
    for path in paths:
        path.touch()
    assert solar_atlas.find(tmp_path, "GHI").inputs == paths


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_each_month_has_its_own_scale_and_offset(tmp_path):
    path, months = tmp_path / "GHI.tif", np.arange(1, 13)
    grid = {"width": 2, "height": 2, "crs": "EPSG:4326", "transform": Affine(1, 0, 53, 0, -1, 33)}
    with rasterio.open(path, "w", count=12, dtype="int16", **grid) as file:
        file.write(np.full((12, 2, 2), 100, "int16"))
        file.scales, file.offsets = months / 1000, 3 + months / 5
    bands = RasterSource(path, POSITIVE).bands(slice(0, 2), slice(0, 2))
    assert bands[:, 0, 0] == pytest.approx(3 + 0.3 * months)
