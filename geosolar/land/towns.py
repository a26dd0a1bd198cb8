"""The towns that are large enough to have a road and a connection to the grid."""

from functools import cache

import numpy as np
import pandas as pd
import shapely

from geosolar.core.arrays import Array
from geosolar.land import base
from geosolar.land.distances import GEOD, Distance
from geosolar.physics.kriging.covariance import cartesian

POPULATION = 10_000


def _large() -> pd.DataFrame:
    return base.cities().loc[lambda towns: towns["population"] >= POPULATION]


@cache
def distance() -> Distance:
    """The distance to them, for whole grids."""
    return Distance(shapely.points(_large()[["lon", "lat"]]))


def nearest(lat: Array, lon: Array) -> pd.DataFrame:
    """The nearest of them to each point, with its `km`."""
    towns = _large()
    there = cartesian(towns["lat"].to_numpy(), towns["lon"].to_numpy()).T
    blocks = np.array_split(cartesian(lat, lon), len(lat) // 1000 + 1)
    towns = towns.iloc[np.concatenate([(block @ there).argmax(axis=1) for block in blocks])]
    metres = GEOD.inv(lon.tolist(), lat.tolist(), towns["lon"].tolist(), towns["lat"].tolist())[2]
    return towns.assign(km=np.array(metres) / 1000)


def names(towns: pd.DataFrame, lang: str) -> Array:
    """Their names in the language, or in English where it has none."""
    own = towns[base.name_column(lang)]
    return own.where(own != "", towns["name"]).to_numpy()
