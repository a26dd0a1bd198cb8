"""A user's raster of twelve bands is read month by month."""

import numpy as np
import pytest
import rasterio
from affine import Affine

from geosolar.core.errors import GeosolarWarning
from geosolar.land.grid import Grid
from geosolar.land.rasters import UserRaster
from geosolar.reading.rasters import POSITIVE
from geosolar.resource.cells import Cells, Ground


def write(path, values):
    profile = {"count": len(values), "height": 20, "width": 20, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(path, "w", transform=Affine(0.1, 0, 52, 0, -0.1, 33), **profile) as file:
        file.write(values)
    return path


@pytest.mark.parametrize("resolution", [0.05, 0.2, 0.25])
def test_the_months_are_read_once_and_are_void_where_the_year_is(tmp_path, resolution):
    values = np.arange(1, 13, dtype="float32")[:, None, None] * np.ones((20, 20), dtype="float32")
    values[3, :10] = -9999
    with pytest.warns(GeosolarWarning, match="January to December"):
        rasters = {"wind_atlas": UserRaster(write(tmp_path / "a.tif", values), POSITIVE)}
    grid = Grid.covering((52, 31, 54, 33), resolution)
    cells = Cells(Ground.of_cells(grid, np.ones(grid.shape, dtype=bool)), rasters)
    months, year = cells.user_months("wind_atlas"), cells.user_raster("wind_atlas")
    assert months[:, -1, 0] == pytest.approx(np.arange(1, 13))
    assert np.isnan(year[0]).all()
    assert (np.isnan(months) == np.isnan(year)).all()
    (tmp_path / "a.tif").unlink()  # as on a cluster's worker
    assert Cells(cells.ground, rasters).user_months("wind_atlas") is months


def test_a_raster_of_the_year_has_no_months(tmp_path):
    rasters = {"wind_atlas": UserRaster(write(tmp_path / "a.tif", np.ones((1, 20, 20), "float32")), POSITIVE)}
    cells = Cells(Ground.of_points([32.0], [53.0]), rasters)
    assert cells.user_months("wind_atlas") is None
    assert cells.user_months("dem") is None
