"""Reading a GeoTIFF to its end, to see that it is whole and that its values can be right."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio.warp
import shapely
from rasterio.errors import RasterioError

from geosolar.core.arrays import Array
from geosolar.core.errors import InputError, warn
from geosolar.downloading.failures import Unfit
from geosolar.downloading.store import check_signature
from geosolar.reading.crs import WGS84
from geosolar.reading.rasters import MAX_PIXELS, ODD_SHARE, Quantity, RasterSource

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_IN_IRAN = 0.05  # share of the values; a neighbour's raster has a few along the border
_SAMPLES = 300  # along the longer side


@dataclass(frozen=True)
class Survey:
    """Evenly spread pixels of a raster, without the voids and the impossible values."""

    box: shapely.Geometry  # the raster's extent, in degrees
    in_degrees: bool  # whether its own CRS is WGS 84
    lat: Array
    lon: Array
    values: Array


def survey(path: Path, quantity: Quantity) -> Survey:
    check_signature(path, _TIFF, "a GeoTIFF")
    try:
        raster = RasterSource(path, Quantity(void=quantity.void))
        rows, columns, values = _sample(raster, quantity, path.name.removesuffix(".part"))
        _read_overviews(path)
    except Unfit:
        raise
    except (InputError, RasterioError) as error:
        if isinstance(error, RasterioError) or "cannot be read" in str(error):
            raise Unfit("is cut short or damaged") from None
        raise Unfit("does not say where on Earth it lies") from None
    if not len(values):
        raise Unfit("has no values")
    x, y = rasterio.transform.xy(raster.transform, rows, columns)
    lon, lat = rasterio.warp.transform(raster.crs, WGS84, x, y)
    extent = rasterio.transform.array_bounds(*raster.shape, raster.transform)
    box = shapely.box(*rasterio.warp.transform_bounds(raster.crs, WGS84, *extent))
    return Survey(box, raster.crs == WGS84, np.array(lat), np.array(lon), values)


def values_in_iran(iran: shapely.Geometry, path: Path, quantity: Quantity) -> Array:
    """Evenly spread values of a raster, which must be of Iran."""
    pixels = survey(path, quantity)
    inside = shapely.contains_xy(iran, pixels.lon, pixels.lat)
    around_iran = pixels.box.contains(iran)
    if inside.mean() < _IN_IRAN and not (around_iran and inside.any()):
        raise Unfit(f"is not of Iran: it lies around {pixels.lat.mean():.0f}°N {pixels.lon.mean():.0f}°E")
    return pixels.values


def _sample(raster: RasterSource, quantity: Quantity, name: str) -> Array:
    height, width = raster.shape
    step, strip = math.ceil(max(height, width) / _SAMPLES), max(MAX_PIXELS // width, 1)
    samples, known, odd, example = [], 0, 0, 0.0
    for top in range(0, height, strip):
        values = raster.pixels(slice(top, min(top + strip, height)), slice(0, width))
        known += np.isfinite(values).sum()
        if (wrong := (values < quantity.low) | (values > quantity.high)).any():
            odd, example = odd + wrong.sum(), values[wrong][0]
            values[wrong] = np.nan
        first = -top % step
        rows, columns = np.nonzero(np.isfinite(values[first::step, ::step]))
        rows, columns = first + rows * step, columns * step
        samples.append([top + rows, columns, values[rows, columns]])
    fault = f"holds the value {example:g}, which {quantity.problem}"
    if odd and not odd <= max(ODD_SHARE * known, 1) < known / 10:
        raise Unfit(f"{fault} ({odd:,} of its {known:,} pixels are impossible)")
    if odd:
        warn(f"{name} {fault}. Such pixels, {odd:,} of {known:,}, are taken for voids.")
    return np.concatenate(samples, axis=1)


def _read_overviews(path: Path) -> None:
    """Check that the overviews are whole: they may lie at the file's end, and a coarse read uses them."""
    with rasterio.open(path) as file:
        levels = len(file.overviews(1))
    for level in range(levels):
        with rasterio.open(path, overview_level=level) as file:
            for _, window in file.block_windows(1):
                file.read(1, window=window)
