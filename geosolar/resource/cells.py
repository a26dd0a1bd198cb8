"""The land of one block of cells. Each quantity is computed when it is first asked for."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from geosolar.core.arrays import Array, total
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, Period
from geosolar.land import base, water
from geosolar.land.grid import Grid, Places
from geosolar.land.measures import Measure
from geosolar.land.rasters import ALL, Bands, UserRaster
from geosolar.physics.kriging.covariance import cartesian
from geosolar.physics.wind import density

Result = TypeVar("Result")
Rasters = Mapping[str, UserRaster]  # the user's, by option, such as `dem` and `wind_atlas`


@dataclass(frozen=True)
class Ground:
    """A block of cells, or a list of points as a block one column wide.

    `loaded` holds what has been read for these places already, by name. A cluster's workers get all that
    comes from the user's files there, and so need no access to them.
    """

    places: Places
    inside: Array
    loaded: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of_cells(cls, grid: Grid, inside: Array) -> "Ground":
        return cls(Places(grid.lat, grid.lon, grid), inside)

    @classmethod
    def of_points(cls, lat: Array, lon: Array) -> "Ground":
        lat, lon = (np.asarray(x, dtype=float).reshape(-1, 1) for x in (lat, lon))
        return cls(Places(lat, lon), np.ones(lat.shape, dtype=bool))

    def read(self, name: str, rasters: Rasters) -> Array:
        """One of the user's rasters at these places; NaN where it is void or not given."""
        if name not in rasters:
            return np.full(self.inside.shape, np.nan, dtype=np.float32)
        if name not in self.loaded:
            self.loaded[name] = rasters[name].at(self.places)
        return self.loaded[name]


class Cells:
    """A block of cells, with the quantities that have been computed on it so far.

    Monthly arrays run over the Gregorian months that `periods` overlap. Nothing that this keeps may refer
    back to it, so that a tile's memory is freed at once.
    """

    def __init__(
        self, ground: Ground, rasters: Rasters, periods: Sequence[Period | None] = GREGORIAN
    ) -> None:
        self.ground, self.rasters = ground, rasters
        # `lat` is a column: the sun's geometry varies by row only.
        self.lat, self.lon = ground.places.lat, ground.places.lon
        self.months = np.array(sorted({m - 1 for p in periods if p for m in p.overlap}), dtype=int)
        self._shared: dict[Hashable, Any] = {}

    @property
    def whole_year(self) -> "Cells":
        """The same cells with all twelve months."""
        return self if len(self.months) == 12 else self._all_months

    @lazy
    def _all_months(self) -> "Cells":
        return Cells(self.ground, self.rasters)

    def once(self, compute: Callable[..., Result], *arguments: Hashable) -> Result:
        """`compute(self, *arguments)`, remembered: for what several months or heights share."""
        if (call := (compute, *arguments)) not in self._shared:
            self._shared[call] = compute(self, *arguments)
        return self._shared[call]

    def during(self, period: Period, monthly: Array) -> Array:
        """A monthly array averaged over the days of `period`."""
        parts = [(monthly[np.searchsorted(self.months, m - 1)], days) for m, days in period.overlap.items()]
        if len(parts) == 1:
            return parts[0][0]
        return total(part * (days / len(period.days)) for part, days in parts)

    def bundled(self, name: str, bands: Bands = ALL) -> Array:
        return base.raster(name).at(self.ground.places, bands)

    def category(self, name: str) -> Array:
        return base.raster(name).pick(self.lat, self.lon)

    def user_raster(self, name: str) -> Array:
        """The user's raster for the option `name`."""
        return self.ground.read(name, self.rasters)

    def user_months(self, name: str) -> Array | None:
        """January to December of that raster, with NaN in its voids; None unless it holds twelve months."""
        key, loaded = f"{name} by month", self.ground.loaded
        if key not in loaded and name in self.rasters and (months := self.rasters[name].months):
            loaded[key] = months.at(self.ground.places)
        return loaded.get(key)

    @lazy
    def elevation(self) -> Array:
        """Elevation in metres: as stated for a station, else from the user's DEM, else from the bundled."""
        heights = self.bundled("elevation")
        for own in (self.user_raster("dem"), self.ground.loaded.get("stated elevation", np.nan)):
            heights = np.where(np.isnan(own), heights, own)
        return heights

    @lazy
    def in_lake(self) -> Array:
        return water.in_lake(self.lat, self.lon)

    def user_terrain(self, name: str, measure: Measure) -> Array | float:
        if "dem" in self.rasters and name not in self.ground.loaded:
            self.ground.loaded[name] = measure.at(self.rasters["dem"], self.ground.places)
        return self.ground.loaded.get(name, np.nan)

    def terrain(self, name: str, measure: Measure) -> Array:
        """A measure of the terrain. Each DEM is measured alone, so that no step between them shows."""
        own = self.user_terrain(name, measure)
        return np.where(np.isnan(own), measure.at(base.raster("elevation"), self.ground.places), own)

    @lazy
    def kriged(self) -> Array:
        """The cells to krige: those in the region, or all where picking those out would cost more."""
        inside = self.ground.inside
        return np.ones_like(inside) if inside.mean() > 0.6 else inside

    @lazy
    def _index(self) -> Array:
        return np.flatnonzero(self.kriged)

    @lazy
    def positions(self) -> Array:
        """Cartesian coordinates of the cells that are kriged."""
        return cartesian(self.lat, self.lon)[self.kriged]

    def packed(self, values: Array) -> Array:
        """The values at the cells that are kriged, along one last axis."""
        inside, leading = self.kriged, values.shape[:-2]
        flat = np.broadcast_to(values, (*leading, *inside.shape)).reshape(*leading, -1)
        return flat if len(self._index) == inside.size else flat.take(self._index, axis=-1)

    def unpacked(self, values: Array) -> Array:
        """Rows of values at the cells that are kriged, as blocks that are NaN in the others."""
        inside = self.ground.inside
        if len(self._index) < inside.size:
            packed, values = values, np.full((len(values), inside.size), np.nan, dtype=np.float32)
            for row, source in zip(values, packed, strict=True):
                row[self._index] = source
        return values.reshape(len(values), *inside.shape)

    @lazy
    def temperature(self) -> Array:
        """Monthly mean °C at each cell's own elevation."""
        return self.bundled("sea_level_temperature", self.months) - density.LAPSE_RATE * self.elevation

    @lazy
    def air_density(self) -> Array:
        """Monthly density of dry air at the ground, in kg/m³."""
        return np.asarray(density.air_density(density.standard_pressure(self.elevation), self.temperature))
