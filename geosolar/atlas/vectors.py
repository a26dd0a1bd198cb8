"""Reading a user's vector file, and burning shapes into a grid."""

import threading
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from affine import Affine
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio import features

from geosolar.arrays import Array
from geosolar.atlas.rasters import WGS84
from geosolar.errors import InputError
from geosolar.reading.headers import Schema
from geosolar.reading.places import check_positions
from geosolar.reading.table import read_tables

_BURNING = threading.Lock()  # rasterize swaps the warning filters, which threads must not do at once


def read_shapes(path: Path, layer: str | None = None) -> Array:
    """Valid flat shapes in degrees: from `layer`, every layer of the file, or a table of points."""
    if not path.exists():
        raise InputError(f"{path}: no such file.")
    if path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xls"):
        tables = read_tables(path, Schema(("lat", "lon"), (("lat",), ("lon",))))
        for table in tables:
            check_positions(table)
        return shapely.points(np.vstack([table.frame[["lon", "lat"]] for table in tables]))
    try:
        layers = [layer] if layer else [name for name, kind in pyogrio.list_layers(path) if kind]
        frames = [gpd.read_file(path, layer=name, columns=[]) for name in layers]
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path}: cannot be read as a vector layer ({error}).") from None
    shapes = []
    for frame in frames:
        if frame.crs is None:
            raise InputError(
                f"{path} has no CRS. Assign one in QGIS (Assign Projection), or add the .prj file."
            )
        geometry = frame.geometry[~(frame.geometry.isna() | frame.geometry.is_empty)].force_2d().make_valid()
        if frame.crs.is_geographic and len(geometry) and np.abs(geometry.total_bounds).max() > 360:
            raise InputError(f"{path}: its CRS says degrees, but its coordinates look like UTM metres.")
        # A long straight edge bends in another CRS, and needs points to bend at.
        geometry = geometry.segmentize(0.02 if frame.crs.is_geographic else 2000.0)
        shapes += list(geometry.to_crs(WGS84).make_valid())
    if not shapes:
        raise InputError(f"{path} holds no shapes.")
    return np.array(shapes, dtype=object)


def polygonal(shape: shapely.Geometry) -> shapely.Geometry:
    """The parts of `shape` that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2]) if len(parts) else shape


def burn(
    shapes: Iterable[tuple[shapely.Geometry, int]],
    size: tuple[int, int],
    transform: Affine,
    touched: bool = False,
) -> Array:
    """Each shape's code in the cells whose centre it holds, or in every cell that it touches; 0 elsewhere."""
    pairs = [(shape, code) for shape, code in shapes if not shape.is_empty]
    if not pairs:
        return np.zeros(size, dtype=np.uint8)
    with _BURNING:
        return features.rasterize(pairs, size, transform=transform, all_touched=touched, dtype="uint8")
