"""The pixels of the bundled rasters. This imports little, so that they can be read while the rest loads."""

import threading
from collections import defaultdict
from functools import cache

import rasterio

from geosolar.bundled import FOLDER
from geosolar.core.arrays import Array

_USUAL = ("precipitation", "elevation", "wind_regional", "wind_detail", "wind_gaps", "dust_land")
_READING: dict[str, threading.Lock] = defaultdict(threading.Lock)


def read(name: str) -> tuple[Array, rasterio.Affine]:
    """The values and the transform of one of the GeoTIFFs in `bundled/`, which is read only once."""
    with _READING[name]:
        return _read(name)


def preload() -> None:
    """Start to read what nearly every run needs, on another thread."""
    threading.Thread(target=lambda: list(map(read, _USUAL))).start()


@cache
def _read(name: str) -> tuple[Array, rasterio.Affine]:
    with rasterio.open(FOLDER / f"{name}.tif") as file:
        values = file.read(out_dtype="uint8" if file.dtypes[0] == "uint8" else "float32")
        if file.scales[0] != 1:
            values *= file.scales[0]
        return values[0] if file.count == 1 else values, file.transform
