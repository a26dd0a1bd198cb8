"""A user's raster: a file or a DataArray, checked for what it is said to hold."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.crs import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from geosolar.core.arrays import Array, Values
from geosolar.core.errors import InputError, warn
from geosolar.core.inputs import InMemory, Input, record_input
from geosolar.core.periods import GREGORIAN
from geosolar.reading.crs import WGS84, check_crs

_SUFFIXES = (".tif", ".tiff", ".vrt", ".img", ".asc", ".nc", ".jp2", ".hgt", ".bil")
# Nodata values that files often leave undeclared.
_VOIDS = (-999.0, -9999.0, -99999.0, -32767.0, -32768.0, 32767.0, 65535.0)
# The tags that say what a raster holds, and in which unit.
_ABOUT = ("units", "unit", "long_name", "description", "tifftag_imagedescription")
MAX_PIXELS = 4_000_000  # read at once
_HUGE = 1e30  # float32's limits, NetCDF's fill value and their like
_OVERVIEW = 400  # pixels along a side
ODD_SHARE = 0.001  # of the pixels; if more are impossible, the raster holds something else
_MONTH_SHARES = np.array([len(month.days) for month in GREGORIAN], dtype=np.float32) / 365


@dataclass(frozen=True)
class Quantity:
    """The range of a raster's values, and what to say of one beyond it. Up to `void`, a value is none."""

    low: float = -np.inf
    high: float = np.inf
    problem: str = ""
    void: float = -np.inf
    monthly: bool = False  # whether twelve bands are its months


ELEVATION = Quantity(-450, 6000, "is no elevation in Iran. Give metres, and set the nodata value.")
POSITIVE = Quantity(void=0, monthly=True)


def is_raster(source: Input) -> bool:
    """Whether `source` is a raster, by its name: GDAL opens a CSV of points, or a GeoPackage, as one too."""
    return source.suffix.lower() in _SUFFIXES if isinstance(source, Path) else hasattr(source.value, "dims")


@contextlib.contextmanager
def _opened(path: Path | str) -> Iterator[rasterio.DatasetReader]:
    if isinstance(path, Path) and not path.exists():
        raise InputError(f"{path}: no such file.")
    try:
        with rasterio.open(path) as file:
            yield file
    except RasterioError as error:
        raise InputError(f"{path}: cannot be read as a raster ({error.__cause__ or error}).") from None


class RasterSource:
    """The pixels of a user's raster, with NaN in its voids.

    With no `quantity`, its values are codes, and only the declared nodata is a void. Twelve bands of a
    monthly quantity are its months, and its `pixels` are their mean over the year.

    A file is opened anew for each window, so that threads and processes can share this. `parts` are opened
    in its place, by GDAL's names for them: a member of a zip, or a file for each month.
    """

    def __init__(self, source: Input, quantity: Quantity | None = None, parts: Sequence[str] = ()) -> None:
        self.name, self.quantity = str(source), quantity
        self.factors: Array | float = 1.0  # that bring the values, or each band's, to the quantity's unit
        self._source = (
            self._from_array(source) if isinstance(source, InMemory) else self._from_files(source, parts)
        )

    def _from_files(self, path: Path, parts: Sequence[str]) -> list[Path | str]:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            _opened(parts[0] if parts else path) as file,
        ):
            if not file.count:
                raise InputError(f"{path} holds several variables. Save the one to use as a GeoTIFF.")
            check_crs(None if file.transform.is_identity else file.crs, path)
            self.crs, self.transform, self.shape = file.crs, file.transform, file.shape
            self.label = " ".join(filter(None, [Path(file.name).stem, file.descriptions[0]]))
            tags = {name.lower(): text for name, text in (file.tags() | file.tags(1)).items()}
            self.about = " ".join(filter(None, [file.units[0], *map(tags.get, _ABOUT)]))
            self._bands = self._choose_bands(sum(kind != ColorInterp.alpha for kind in file.colorinterp))
            for part in (path, *file.files, *parts):  # a VRT's sources too
                record_input(Path(part))
        for part in parts[1:]:
            with _opened(part) as file:
                if (file.crs, file.transform, file.shape) != (self.crs, self.transform, self.shape):
                    raise InputError(
                        f"{path}: {Path(part).name} has another grid than {Path(parts[0]).name}."
                    )
        return list(parts) or [path.absolute()]

    def _choose_bands(self, count: int) -> list[int]:
        if count == 12 and self.quantity and self.quantity.monthly:
            warn(f"{self.name}: its 12 bands are taken as January to December.")
            return list(range(1, 13))
        if count > 1:
            warn(f"{self.name} has {count} bands, and only the first is used. For another, save it alone.")
        return [1]

    def _from_array(self, source: InMemory) -> Array:
        import rioxarray  # noqa: F401 (registers the .rio accessor)

        array: Any = source.value
        if not is_raster(source) or not hasattr(array, "ndim"):
            raise InputError(f"{source} is no raster. Give one DataArray.")
        array = array.squeeze() if array.ndim > 2 else array
        geographic = ("lon", "lat"), ("longitude", "latitude")
        in_degrees = next((pair for pair in geographic if {*pair} <= {*array.dims}), None)
        x, y = in_degrees or ("x", "y")
        others = [dim for dim in array.dims if dim not in (x, y)]
        monthly = self.quantity and self.quantity.monthly and [array.sizes[dim] for dim in others] == [12]
        if (others and not monthly) or not {x, y} <= {*array.coords} & {*array.dims} or min(array.shape) < 2:
            raise InputError(
                f"{source} runs over {', '.join(map(str, array.dims))}. Select one layer, with the "
                "coordinates lat and lon, or y and x, and two or more of each."
            )
        crs = array.rio.crs or (CRS.from_string(WGS84) if in_degrees else None)
        check_crs(crs, source)
        array = array.sortby(x).sortby(y, ascending=False).transpose(..., y, x)
        xs, ys = (array[name].to_numpy().astype(float) for name in (x, y))
        dx, dy = (np.diff(axis).mean() for axis in (xs, ys))
        if max(np.abs(np.diff(axis) / step - 1).max() for axis, step in ((xs, dx), (ys, dy))) > 0.02:
            raise InputError(f"{source}: its coordinates are not evenly spaced.")
        self.crs, self.shape, self._bands = crs, array.shape[-2:], self._choose_bands(12 if monthly else 1)
        self.transform = Affine(dx, 0, xs[0] - dx / 2, 0, dy, ys[0] - dy / 2)
        named = [array.name, array.attrs.get("long_name"), Path(array.encoding.get("source", "")).stem]
        if "height" in array.coords and array["height"].size == 1:
            named[2] = f"{float(array['height']):g}m"
        self.label = " ".join(str(part) for part in named if part)
        self.about = " ".join(str(array.attrs[name]) for name in _ABOUT if name in array.attrs)
        if "source" in array.encoding:
            record_input(Path(array.encoding["source"]))
        values = array.where(array != array.rio.nodata).to_numpy().astype(np.float32).reshape(-1, *self.shape)
        return values * array.attrs.get("scale_factor", 1) + array.attrs.get("add_offset", 0)

    def checked(self, rows: slice, columns: slice, step: int = 1) -> Array:
        """The `pixels` of a window. A few beyond the range of the `quantity` are voids; many, an error."""
        values = self.pixels(rows, columns, step)
        if self.quantity and (wrong := self._impossible(values)).any():
            if not self._mostly_possible:
                raise InputError(f"{self.name}: {values[wrong][0]:g} {self.quantity.problem}")
            limits = f"{self.quantity.low:g} to {self.quantity.high:g}"
            warn(f"{self.name}: a few pixels lie outside {limits}, and are taken as voids.")
            values[wrong] = np.nan
        return values

    def _impossible(self, values: Array) -> Array:
        assert self.quantity
        return (values < self.quantity.low) | (values > self.quantity.high)

    @cached_property
    def _mostly_possible(self) -> bool:
        wrong = self._impossible(self.overview())
        return bool(wrong.sum() <= max(ODD_SHARE * wrong.size, 1) < wrong.size / 10)

    def overview(self) -> Array:
        """The values of some evenly spread pixels, unchecked, without the voids."""
        step = math.ceil(max(self.shape) / _OVERVIEW)
        values = self.pixels(slice(0, self.shape[0]), slice(0, self.shape[1]), step)
        return values[np.isfinite(values)]

    def pixels(self, rows: slice, columns: slice, step: int = 1) -> Array:
        """The pixels of a window, unchecked; with a `step`, the middle one of each square of that side."""
        bands = self.bands(rows, columns, step)
        return bands[0] if len(bands) == 1 else np.tensordot(_MONTH_SHARES, bands, 1)

    @property
    def monthly(self) -> bool:
        """Whether the raster holds the twelve months."""
        return 12 in (len(self._bands), len(self._source))

    def bands(self, rows: slice, columns: slice, step: int = 1) -> Array:
        """The `pixels` of each band that is used, as bands × rows × columns."""
        if isinstance(self._source, list):
            return np.concatenate([self._from(x, rows, columns, step) for x in self._source]) * self.factors
        spans = (range(*part.indices(size)) for part, size in zip((rows, columns), self.shape, strict=True))
        down, across = (np.minimum(np.array(x[::step]) + step // 2, x[-1]) for x in spans)
        values = self._source[:, down[:, None], across] if step > 1 else self._source[:, rows, columns]
        return self._scaled(values, 1.0, 0.0) * self.factors

    def _from(self, path: Path | str, rows: slice, columns: slice, step: int) -> Array:
        with _opened(path) as file:
            window = Window.from_slices(rows, columns)
            size = math.ceil(window.height / step), math.ceil(window.width / step)
            pixels = file.read(self._bands, window=window, out_shape=size, masked=True, out_dtype="float32")
            scaling = np.array([file.scales, file.offsets], np.float32)[:, : len(pixels), None, None]
            return self._scaled(pixels.filled(np.nan), *scaling)

    def _scaled(self, values: Array, scale: Values, offset: Values) -> Array:
        scaled = (values * scale + offset).astype(np.float32)
        if self.quantity:
            void = np.isin(values, _VOIDS) | (np.abs(values) > _HUGE) | (scaled <= self.quantity.void)
            scaled[void] = np.nan
        return scaled
