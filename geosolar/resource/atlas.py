"""The resource of one run: its models of the sun and the wind, which answer for any block of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.periods import GREGORIAN, Period
from geosolar.physics.kriging.covariance import arc, cartesian
from geosolar.physics.kriging.predictor import CHUNK
from geosolar.resource.cells import Cells, Ground, Rasters
from geosolar.resource.masts import Masts
from geosolar.resource.sun import SunModel
from geosolar.resource.wind_fields import WindFields
from geosolar.resource.winds import MonthWind, months_at


@dataclass(frozen=True, eq=False)
class WindModel:
    """The stations' fields, corrected by the masts among them."""

    fields: WindFields

    @cached_property
    def _masts(self) -> Masts | None:
        return Masts.of(self.fields)

    def months(self, cells: Cells, height: float) -> dict[int, MonthWind]:
        """The wind of each Gregorian month, by its number."""
        return months_at(self.fields, cells, height, self._masts.correction if self._masts else None)


@dataclass(frozen=True, eq=False)
class Atlas:
    sun: SunModel
    wind: WindModel
    rasters: Rasters

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The `solar` and the `wind` station table."""
        return {"solar": self.sun.fields.table, "wind": self.wind.fields.table}

    def cells(self, ground: Ground, periods: Sequence[Period | None] = GREGORIAN) -> Cells:
        return Cells(ground, self.rasters, periods)

    def rough(self) -> "Atlas":
        """The same fields on the bundled terrain and unshaded, for a quick view of a large area."""
        rasters = {name: raster for name, raster in self.rasters.items() if name != "dem"}
        return replace(self, sun=self.sun.unshaded, rasters=rasters)

    @cached_property
    def _station_positions(self) -> Array:
        places = np.vstack([table[["lat", "lon"]].to_numpy(dtype=float) for table in self.tables.values()])
        return cartesian(*np.unique(places, axis=0).T)

    def station_distance(self, cells: Cells) -> Array:
        """The km to the nearest station, solar or wind."""
        stations, places = self._station_positions, cartesian(cells.lat, cells.lon)
        flat, step = places.reshape(-1, 3), max(CHUNK // len(stations), 1)
        nearest = [(flat[i : i + step] @ stations.T).argmax(axis=1) for i in range(0, len(flat), step)]
        chords = np.linalg.norm(flat - stations[np.concatenate(nearest)], axis=1)
        return arc(chords).reshape(places.shape[:-1])
