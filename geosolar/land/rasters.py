"""The one raster input, for bundled and users' data alike, in any CRS and in bounded memory.

A cell gets the mean of a finer raster, and the interpolated value of a coarser one; so does a point, which
has no area. Voids are masked before either.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
import rasterio.warp
import shapely
from affine import Affine
from rasterio.crs import CRS
from rasterio.enums import Resampling

from geosolar.core.arrays import Array, bilinear
from geosolar.land.grid import Bounds, Grid, Places
from geosolar.land.vectors import ONE_AT_A_TIME
from geosolar.reading.crs import WGS84
from geosolar.reading.rasters import MAX_PIXELS, RasterSource

MIN_COVER = 0.5  # share of a cell, or of a point's weights, that must have a value
_PIXELS_PER_POINT = 20_000  # where points are sparser than this, they are read in smaller windows
_PROBES = 40  # points along a side of a polygon, at which voids are counted
Bands = Array | slice
ALL = slice(None)


class Raster(ABC):
    """A raster of float32 values, with NaN where there are none. Several bands run along the first axis."""

    name: str
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    count: int = 1

    @abstractmethod
    def _read(self, rows: slice, columns: slice) -> Array:
        """The pixels of a window within the raster, as bands × rows × columns."""

    def read(self, top: int, left: int, height: int, width: int) -> Array:
        """The pixels of a window that may reach beyond the raster, as bands × rows × columns."""
        rows = slice(max(top, 0), min(top + height, self.shape[0]))
        columns = slice(max(left, 0), min(left + width, self.shape[1]))
        if rows.start >= rows.stop or columns.start >= columns.stop:
            return np.full((self.count, height, width), np.nan, dtype=np.float32)
        beyond = (
            (0, 0),
            (rows.start - top, top + height - rows.stop),
            (columns.start - left, left + width - columns.stop),
        )
        values = self._read(rows, columns)
        return np.pad(values, beyond, constant_values=np.nan) if np.any(beyond) else values

    @cached_property
    def upright(self) -> bool:
        """Whether rows are parallels from the north, and columns are meridians from the west."""
        t = self.transform
        return bool(self.crs == WGS84) and t.b == t.d == 0 and t.a > 0 > t.e

    @cached_property
    def bounds(self) -> Bounds:
        """The raster's west, south, east and north edges, in degrees."""
        height, width = self.shape
        x, y = _apply(self.transform, np.array([0, 0, width, width]), np.array([0, height, 0, height]))
        return rasterio.warp.transform_bounds(self.crs, WGS84, x.min(), y.min(), x.max(), y.max())

    @cached_property
    def pixel(self) -> float:
        """The shorter side of a pixel, in degrees; for a projected raster, in degrees of latitude."""
        t = self.transform
        side = min(math.hypot(t.a, t.d), math.hypot(t.b, t.e))
        if self.crs.is_geographic:
            return side
        (x,), (y,) = _apply(t, np.array([self.shape[1] / 2]), np.array([self.shape[0] / 2]))
        lon, lat = rasterio.warp.transform(self.crs, WGS84, [x, x], [y, y + side])
        return math.hypot(lat[1] - lat[0], (lon[1] - lon[0]) * math.cos(math.radians(lat[0])))

    @property
    def _most_pixels(self) -> int:
        return MAX_PIXELS

    def pixels_at(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The fractional rows and columns of some points, counted from the raster's corner."""
        if self.upright:
            return (lat - self.transform.f) / self.transform.e, (lon - self.transform.c) / self.transform.a
        lat, lon = np.broadcast_arrays(lat, lon)
        x, y = np.reshape(rasterio.warp.transform(WGS84, self.crs, lon.ravel(), lat.ravel()), (2, *lat.shape))
        with np.errstate(invalid="ignore"):  # a point that the projection cannot hold is infinite
            return _apply(~self.transform, x, y)[::-1]

    def at(self, places: Places, bands: Bands = ALL) -> Array:
        """The values of some cells or points."""
        if places.grid is None or places.grid.resolution <= self.pixel * 1.001:
            return self.sample(places.lat, places.lon, bands)
        return self._ratio(self._cell_sums(places.grid), bands)

    def sample(self, lat: Array, lon: Array, bands: Bands = ALL) -> Array:
        """Bilinear values at points, or on the rows and columns of a grid."""
        return self._ratio(self._point_sums(*self.pixels_at(np.asarray(lat), np.asarray(lon))), bands)

    def share_of(self, shape: shapely.Geometry) -> float:
        """About the share of a polygon in which the raster has a value."""
        if not (shared := shape.intersection(shapely.box(*self.bounds))).area:
            return 0.0
        (west, south, east, north), steps = shared.bounds, np.arange(0.5, _PROBES) / _PROBES
        lat, lon = np.meshgrid(south + (north - south) * steps, west + (east - west) * steps)
        inside = shapely.contains_xy(shared, lon, lat)
        known = np.isfinite(self.sample(lat[inside], lon[inside])).mean() if inside.any() else 1
        return float(known * shared.area / shape.area)

    def _ratio(self, sums: Array, bands: Bands) -> Array:
        values = np.where(sums[-1] >= MIN_COVER, sums[:-1] / np.maximum(sums[-1], MIN_COVER), np.nan)
        return values[0] if self.count == 1 else values[bands]

    def _masked(self, top: int, left: int, height: int, width: int) -> Array:
        """Each band with 0 in its voids, then 1 where there is a value. Both can be resampled linearly."""
        values = self.read(top, left, height, width)
        valid = np.isfinite(values).all(axis=0, keepdims=True)
        return np.concatenate([np.where(valid, values, 0), valid], dtype=np.float32)

    def _point_sums(self, row: Array, column: Array) -> Array:
        on = (row >= 0) & (row <= self.shape[0]) & (column >= 0) & (column <= self.shape[1])
        if on.all() and on.size:
            top, left = max(math.floor(row.min() - 0.5), 0), max(math.floor(column.min() - 0.5), 0)
            height = min(int(row.max() + 1.5), self.shape[0]) - top
            width = min(int(column.max() + 1.5), self.shape[1]) - left
            if height * width <= min(self._most_pixels, _PIXELS_PER_POINT * on.size):
                return bilinear(self._masked(top, left, height, width), row - 0.5 - top, column - 0.5 - left)
            first = row < top + height / 2 if height > width else column < left + width / 2
            parts = [on & first, on & ~first]
        else:
            parts = [on]
        sums = np.zeros((self.count + 1, *on.shape), dtype=np.float32)
        row, column = np.broadcast_arrays(row, column)
        for part in parts:
            if part.any():
                sums[:, part] = self._point_sums(row[part], column[part])
        return sums

    def _cell_sums(self, grid: Grid) -> Array:
        west, south, east, north = grid.bounds
        sums = np.zeros((self.count + 1, *grid.shape), dtype=np.float32)
        own_west, own_south, own_east, own_north = self.bounds
        if west >= own_east or east <= own_west or south >= own_north or north <= own_south:
            return sums
        row, column = self.pixels_at(np.linspace(north, south, 9)[:, None], np.linspace(west, east, 9)[None])
        top, left = math.floor(row.min() + 1e-3), math.floor(column.min() + 1e-3)
        height, width = math.ceil(row.max() - 1e-3) - top, math.ceil(column.max() - 1e-3) - left
        if height * width > self._most_pixels:
            if grid.shape == (1, 1):
                quarters = Grid(grid.resolution / 2, 2 * grid.west, 2 * grid.north, 2, 2)
                return self._cell_sums(quarters).mean(axis=(1, 2), keepdims=True)
            for part in grid.tiles((max(grid.shape) + 1) // 2):
                sums[:, *grid.window(part)] = self._cell_sums(part)
            return sums
        nested = abs(np.ptp(row) - height) + abs(np.ptp(column) - width) < 2e-3
        if self.upright and nested and height % grid.height == width % grid.width == 0:
            # Whole pixels in each cell, as with the bundled terrain: many times faster than a warp.
            pixels = self._masked(top, left, height, width)
            rows = pixels.reshape(len(sums), grid.height, -1, width).mean(axis=2)
            across = width // grid.width
            return rows.reshape(*sums.shape, across) @ np.full(across, 1 / across, dtype=np.float32)
        pixels = self._masked(top - 2, left - 2, height + 4, width + 4)
        with ONE_AT_A_TIME:
            rasterio.warp.reproject(
                pixels,
                sums,
                src_transform=shifted(self.transform, top - 2, left - 2),
                src_crs=self.crs,
                dst_transform=grid.transform,
                dst_crs=WGS84,
                resampling=Resampling.average,
            )
        return sums


def _apply(t: Affine, x: Array, y: Array) -> tuple[Array, Array]:
    return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f


def shifted(t: Affine, top: int, left: int) -> Affine:
    """The transform of a window that begins at this row and column."""
    return Affine(t.a, t.b, t.c + t.a * left + t.b * top, t.d, t.e, t.f + t.d * left + t.e * top)


class UserRaster(RasterSource, Raster):
    """A user's file or DataArray as a raster."""

    def _read(self, rows: slice, columns: slice) -> Array:
        return self.checked(rows, columns)[None]

    @property
    def months(self) -> Raster | None:
        """The twelve months, or None if the raster holds only the year."""
        return _Months(self) if self.monthly else None


class _Months(Raster):
    """The months of a user's raster, which are void wherever its year is."""

    count = 12

    def __init__(self, year: UserRaster) -> None:
        self.year = year
        self.name, self.crs, self.transform, self.shape = year.name, year.crs, year.transform, year.shape

    @property
    def _most_pixels(self) -> int:
        return MAX_PIXELS // self.count

    def _read(self, rows: slice, columns: slice) -> Array:
        return np.where(np.isnan(self.year.checked(rows, columns)), np.nan, self.year.bands(rows, columns))


class ArrayRaster(Raster):
    """An upright raster in memory."""

    def __init__(self, values: Array, transform: Affine, name: str = "") -> None:
        self.values, self.transform, self.name, self.crs = values, transform, name, CRS.from_string(WGS84)
        self.shape, self.count = values.shape[-2:], len(values) if values.ndim == 3 else 1

    def _read(self, rows: slice, columns: slice) -> Array:
        return self.values.reshape(-1, *self.shape)[:, rows, columns]

    def means(self, grid: Grid) -> Array:
        """The mean of the pixels that have a value in each cell, however few they are."""
        total, cover = self._cell_sums(grid)
        return total / np.where(cover > 0, cover, np.nan)


class BundledRaster(ArrayRaster):
    """A raster in memory that has no voids. Places beyond it take the value at its edge."""

    def read(self, top: int, left: int, height: int, width: int) -> Array:
        rows, columns = (
            np.arange(start, start + count).clip(0, size - 1)
            for start, count, size in zip((top, left), (height, width), self.shape, strict=True)
        )
        window = self._read(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
        return window.take(rows - rows[0], axis=1).take(columns - columns[0], axis=2)

    def sample(self, lat: Array, lon: Array, bands: Bands = ALL) -> Array:
        row, column = self.pixels_at(lat, lon)
        return bilinear(self.values[bands], row - 0.5, column - 0.5)

    def pick(self, lat: Array, lon: Array) -> Array:
        """The value of the pixel that holds each point: for classes, which have no mean."""
        # The nudge settles points on a pixel's edge, so that rounding cannot.
        row, column = (
            np.clip(np.asarray(at) + 1e-6, 0, size - 1).astype(int)
            for at, size in zip(self.pixels_at(lat, lon), self.shape, strict=True)
        )
        return self.values[row, column]
