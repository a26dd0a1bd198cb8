"""The season that a series at a point, such as a reanalysis, lends to the land around it."""

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.physics.kriging.residuals import Correlation
from geosolar.resource.cells import Cells
from geosolar.resource.wind_fields import MONTH_SHARES, SLOWEST, weibull_of
from geosolar.resource.wind_land import coefficients


def _at_height(rows: pd.DataFrame, height: float) -> Array:
    """One series' twelve mean speeds over their year's, between its levels or at the nearest."""
    speeds = np.maximum(weibull_of(rows).moment(1), SLOWEST)
    levels = rows.assign(speed=speeds).pivot_table("speed", "month", "height_m")
    shares = levels.to_numpy() / (MONTH_SHARES @ levels.to_numpy())
    return np.array([np.interp(np.log(height), np.log(levels.columns), month) for month in shares])


def lent(cells: Cells, series: pd.DataFrame, height: float) -> tuple[Array, Array]:
    """Each month's speed over the year's as the `series` have it, and the weight that this gets in each cell.

    The weight is 1 at a series, and fades as the wind model's errors lose their correlation.
    """
    by_point = [rows for _, rows in series.groupby("station")]
    places = np.array([rows[["lat", "lon"]].iloc[0] for rows in by_point], dtype=float)
    km = chords(cartesian(*places.T), cells.positions)
    nearness = (km * km + 1) ** -2
    seasons = np.transpose([_at_height(rows, height) for rows in by_point]) @ (
        nearness / nearness.sum(axis=0)
    )
    weight = Correlation(coefficients()["error_range_km"]["regional"], 1, 1)(km.min(axis=0))
    values = cells.unpacked(np.vstack([seasons, weight]).astype(np.float32))
    return values[:12], values[12]
