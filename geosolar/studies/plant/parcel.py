"""The user's parcel and turbine positions: read, checked, and laid flat in metres."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely

from geosolar.core.arrays import Array
from geosolar.core.errors import InputError, OptionError, warn
from geosolar.core.inputs import Input
from geosolar.core.text import key, plain
from geosolar.land import base, water
from geosolar.land.distances import GEOD
from geosolar.land.vectors import enclosed, is_table, parts_of, polygonal, with_shapes
from geosolar.reading.features import as_drawn
from geosolar.reading.labels import distinct_names, is_blank, listed
from geosolar.reading.places import looks_swapped

WIDEST_KM = 60.0  # of one plant, which has one weather
_APART_KM = 5.0  # between polygons that are still taken for one plant's
_KNOT = 0.01  # of a ring's area; a smaller loop is a slip of the hand, and is mended
_SHORE = 0.05  # degrees by which the bundled border may be wrong
_OF_PARCELS = re.compile("parcel|plot|polygon|part|ring|field|name|^id$|قطعه|پلاک|نام")  # headers
_OF_MACHINES = re.compile("hub|model|type|rotor|rated|^(turbine)?(height|kw|mw)|ارتفاعهاب|مدل")
_NAMES = ("name", "id", "label", "turbine", "title", "نام")


@dataclass(frozen=True)
class Frame:
    """Metres east and north of a place, on a transverse Mercator projection."""

    lat: float
    lon: float

    @classmethod
    def about(cls, shape: shapely.Geometry) -> "Frame":
        return cls(shape.centroid.y, shape.centroid.x)

    @property
    def projection(self) -> pyproj.Proj:
        return pyproj.Proj(proj="tmerc", lat_0=self.lat, lon_0=self.lon, ellps="WGS84")

    def metres(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, self.projection, interleaved=False)

    def degrees(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, partial(self.projection, inverse=True), interleaved=False)

    def lat_lon(self, east: Array, north: Array) -> tuple[Array, Array]:
        lon, lat = self.projection(east.tolist(), north.tolist(), inverse=True)
        return np.array(lat), np.array(lon)


@dataclass(frozen=True)
class Parcel:
    name: str
    shape: shapely.Geometry  # in degrees
    screened_mw: float | None = None  # the capacity that `screen` chose it for
    rank: int | None = None  # and its rank there


@dataclass(frozen=True, eq=False)
class Positions:
    source: str
    names: list[str]
    points: shapely.MultiPoint  # in degrees


def _features(source: Input, own_layer: str) -> pd.DataFrame:
    """Every feature's attributes, its `shape` in degrees, and the same as it was `drawn`, not yet mended.

    A file with a layer called `own_layer`, such as a plant's own layout, gives only that.
    """
    frames = with_shapes(source, attributes=True)
    shapes = drawn = np.concatenate([frame.geometry.to_numpy() for frame in frames])
    if not is_table(source):
        drawn = np.concatenate([frame.geometry.to_numpy() for frame in as_drawn(source)])
        drawn = drawn[~shapely.is_missing(drawn) & ~shapely.is_empty(drawn)]
    tables = [pd.DataFrame(frame.drop(columns=frame.geometry.name)) for frame in frames]
    table = pd.concat(tables, ignore_index=True).assign(shape=shapes, drawn=drawn)
    own = np.repeat([frame.attrs.get("layer") == own_layer for frame in frames], list(map(len, frames)))
    return table[own] if own.any() else table


def _names(table: pd.DataFrame) -> list[str]:
    """Each row's name, or else its number."""
    columns = [name for wanted in _NAMES for name in table if key(name) == wanted]
    rows = table[columns].to_numpy(dtype=object)
    return [next((str(x) for x in row if not is_blank(x)), str(n)) for n, row in enumerate(rows, 1)]


def _chosen(table: pd.DataFrame, row: object, source: Input) -> pd.DataFrame:
    """The feature that `--row` names: by a screening's rank, by its name, or by its number."""
    names = [str(rank) for rank in table["rank"]] if _is_screened(table) else _names(table)
    matches = np.array([key(name) == key(row) for name in names])
    if not matches.any() and plain(row).isdigit() and not _is_screened(table):
        matches = np.arange(1, len(table) + 1) == int(plain(row))
    if not matches.any():
        raise OptionError(f"--row: {source} has no parcel '{row}'. It has: {listed(names)}.")
    return table[matches]


def _is_screened(table: pd.DataFrame) -> bool:
    return {"rank", "capacity_mw", "score"} <= {*table.select_dtypes("number").columns}


def _check_simple(shapes: Array, source: Input, remedy: str) -> None:
    """Stop at an outline that crosses itself, for nobody can tell which land it means."""
    lines = parts_of(shapes, 1)
    closed = [line for line in lines if len(enclosed(np.array([line])))]
    for ring in (*shapely.get_rings(parts_of(shapes, 2)), *closed):
        if (drawn := shapely.Polygon(shapely.get_coordinates(ring))).is_valid:
            continue
        mended = shapely.make_valid(drawn, method="structure").area
        if abs(mended - drawn.area) > _KNOT * mended:
            x, y = map(float, shapely.is_valid_reason(drawn).partition("[")[2].rstrip("]").split()[:2])
            where = f"{y:.5f}N {x:.5f}E" if abs(x) <= 360 else f"x {x:.0f}, y {y:.0f}"
            raise InputError(f"{source}: the parcel's outline crosses itself, at {where}. {remedy}")


def _from_corners(table: pd.DataFrame, source: Input) -> pd.DataFrame:
    """The polygon of some corners; or one for each name, where every name has three or more in a row."""
    names = pd.Series("", table.index)
    for column in (name for name in table if _OF_PARCELS.search(key(name))):
        values = table[column].ffill().astype(str)
        runs = (values != values.shift()).cumsum().value_counts()
        if len(runs) == values.nunique() and runs.min() >= 3 and table[column].notna().iloc[0]:
            names = values
            break
    rows = []
    for name, points in table["shape"].groupby(names, sort=False):
        if len(np.unique(corners := shapely.get_coordinates(points), axis=0)) < 3:
            raise InputError(f"{source}: a parcel needs an outline, or at least three corners.")
        drawn = shapely.Polygon(corners)
        _check_simple(np.array([drawn]), source, "List the corners in their order around the land.")
        rows.append((name, shapely.make_valid(drawn, method="structure"), drawn))
    return pd.DataFrame(rows, columns=["name", "shape", "drawn"])


def _from_outlines(table: pd.DataFrame, source: Input) -> shapely.Geometry:
    _check_simple(table["drawn"].to_numpy(), source, "Draw it again, with its corners in order.")
    shapes = table["shape"].to_numpy()
    shape = shapely.union_all([*parts_of(shapes, 2), *enclosed(shapes)])
    others = np.append(parts_of(shapes, 1), parts_of(shapes, 0))
    if not shape.is_empty and (apart := int((~shapely.covers(shape.buffer(1e-6), others)).sum())):
        warn(f"{source}: lines and points that enclose no land are not used ({apart:,} of them).")
    return shape


def read_parcel(source: Input, row: object = None) -> Parcel:
    """The parcel of a vector file or of a table of corners. Polygons that lie together are one parcel."""
    table = _features(source, "parcel")
    name = source.stem if isinstance(source, Path) else str(source)
    if not shapely.get_dimensions(table["shape"].to_numpy()).any():
        if "rank" in table:
            raise InputError(f"{source} has only the parcels' centres. Give the sites.gpkg beside it.")
        table = _from_corners(table, source)
    if row is None and _is_screened(table) and len(table) > 1:
        row = table["rank"].min()
        warn(f"{source} holds {len(table)} parcels. That of rank {row} is appraised; --row picks another.")
    if row is not None:
        table = _chosen(table[shapely.get_dimensions(table["shape"].to_numpy()) > 0], row, source)
    shape = _from_outlines(table, source)
    if (shape := polygonal(shape)).is_empty:
        raise InputError(f"{source} encloses no land. Draw the parcel as a polygon, or close its outline.")
    if len(table) > 1 and len(shapely.get_parts(shape.buffer(_APART_KM / 200))) > 1:
        raise OptionError(
            f"{source} holds parcels that lie over {_APART_KM:g} km apart. Pick one with --row: "
            f"{listed(_names(table[shapely.get_dimensions(table['shape'].to_numpy()) > 0]))}."
        )
    check_place(shape, f"{source}: the parcel")
    if len(table) == 1 and _is_screened(table):
        rank = int(table["rank"].item())
        return Parcel(f"rank {rank}", shape, float(table["capacity_mw"].item()), rank)
    own = _names(table)[0] if len(table) == 1 else "1"
    return Parcel(name if own == "1" else own, shape)


def read_positions(source: Input) -> Positions:
    """The turbines of a table or of a layer of points."""
    table = _features(source, "turbines")
    points = shapely.get_dimensions(table["shape"].to_numpy()) == 0
    if not points.any():
        raise InputError(f"{source} holds no points. Give the turbines' positions, or give it as --parcel.")
    if not points.all():
        warn(f"{source}: only its points are turbines. Its other shapes are not used ({(~points).sum():,}).")
    if unused := [name for name in table if _OF_MACHINES.search(key(name))]:
        warn(
            f"{source}: these columns are not used, for all turbines have one --turbine and --height: "
            f"{listed(unused)}."
        )
    towers, rows = shapely.get_parts(table["shape"].to_numpy()[points], return_index=True)
    names = list(distinct_names(pd.Series(np.array(_names(table[points]))[rows])))
    check_place(shape := shapely.multipoints(towers), f"{source}: the farm")
    for name, tower in zip(names, towers, strict=True):
        check_place(tower, f"{source}: turbine {name}")
    return Positions(str(source), names, shape)


def check_place(shape: shapely.Geometry, what: str) -> None:
    """Stop if a shape in degrees lies abroad, at sea or in a lake, or is too wide for one plant."""
    spot, (west, south, east, north) = shape.representative_point(), shape.bounds
    where = f"{spot.y:.4f}N {spot.x:.4f}E"
    if not shapely.dwithin(base.iran(), shape, _SHORE) and not _near_a_town(spot):
        if looks_swapped(spot.y, spot.x):
            raise InputError(f"{what} lies outside Iran, at {where}. Latitude and longitude look swapped.")
        if base.vector("ocean").intersects(spot).any():
            raise InputError(f"{what} lies at sea, at {where}. Check its coordinates and their CRS.")
        raise InputError(f"{what} lies outside Iran, at {where}. Check its coordinates and their CRS.")
    if (km := GEOD.inv(west, south, east, north)[2] / 1000) > WIDEST_KM:
        raise InputError(
            f"{what} is {km:,.0f} km across, and one plant spans at most {WIDEST_KM:g}. To search so much "
            "land, give it to geosolar screen as --region."
        )
    lon, lat = shapely.get_coordinates([spot, shape]).T
    if water.in_lake(lat, lon).all():
        raise InputError(f"{what} lies in a lake or its dry bed, at {where}. A plant is appraised on land.")


def _near_a_town(spot: shapely.Point) -> bool:
    """Whether a town vouches for a place, as on the islands that the bundled border lacks."""
    towns = base.cities()
    return bool((np.hypot(towns["lat"] - spot.y, towns["lon"] - spot.x) < _SHORE).any())
