"""The points that a user asks about: a position, a town's name, a table, shapes or arrays."""

import os
import re
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosolar.core.errors import InputError, OptionError, warn
from geosolar.core.i18n import Text
from geosolar.core.inputs import InMemory, Input, as_input
from geosolar.core.positions import parse_position
from geosolar.core.text import plain
from geosolar.land import base
from geosolar.land.region import Region
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.reading.crs import WGS84, to_degrees
from geosolar.reading.headers import Schema
from geosolar.reading.labels import distinct_names, listed
from geosolar.reading.numbers import parse_angle
from geosolar.reading.places import check_positions, looks_swapped
from geosolar.reading.table import read_tables
from geosolar.stations import tables
from geosolar.studies.site.names import find_name

MAX_POINTS = 20_000
SHORE = 0.05  # degrees; the border is drawn at 1:10 million, and cuts off some shore and small islands
_ANGLES = re.compile(r"(?i)(?=.*\d\D+\d)[\W\dnsewº]+")  # some numbers, and no name
_METRES = re.compile(r"(\d{5,8}(?:\.\d+)?)[\s,]+(\d{5,8}(?:\.\d+)?)")
_SCHEMA = Schema(("station", "name", "lat", "lon"), (("lat",), ("lon",)), attributes=True)


def find_points(
    region: Region, stations: dict[str, pd.DataFrame], lang: str, lat: Any, lon: Any, points: Any
) -> pd.DataFrame:
    """The places as a table of `site`, `lat` and `lon`. Without `lon`, `lat` is a name or any `points`."""
    if (points is None) == (lat is None) or (lat is None and lon is not None):
        raise OptionError("Give a latitude and a longitude, a town's name, or --points FILE.")
    if points is not None:
        return _from_table(region, lang, _as_table(points))
    if lon is None and (_is_array(lat) or isinstance(lat, os.PathLike | shapely.Geometry)):
        return _from_table(region, lang, _as_table(lat))
    if _is_array(lat) or _is_array(lon):
        return _from_table(region, lang, _paired(lat, lon))
    lat, lon = (value.item() if hasattr(value, "item") else value for value in (lat, lon))
    text = str(lat) if lon is None else f"{lat} {lon}"
    # A shell parts "31 54 54 21" at its first space, so text is read as a whole.
    numbers = parse_position(text) if isinstance(lat, str) else (parse_angle(lat), parse_angle(lon))
    if (metres := _easting_and_northing(text)) is not None:
        numbers = metres
    if numbers and None not in numbers:
        name = f"{numbers[0]:.4f}N {numbers[1]:.4f}E"
    elif parse_angle(lat) is not None and lon is None:
        raise OptionError("Give the longitude after the latitude, such as: geosolar site 31.9 54.3")
    elif _ANGLES.fullmatch(text):
        raise OptionError(
            f"{text} is no position. Give a latitude and a longitude, with minutes and seconds under 60, "
            "such as: geosolar site 31.9 54.35"
        )
    else:
        name, *position = find_name(text, stations, lang, partial(_preferring, region), region.osm)
        numbers = position[0], position[1]
    place = pd.DataFrame([(name, *numbers)], columns=["site", "lat", "lon"])
    if _outside(region, place)[0]:
        swapped = looks_swapped(place["lat"][0], place["lon"][0])
        hint = " Latitude and longitude look swapped." if swapped else ""
        raise OptionError(f"{name} is outside the region ({region.names['en']}).{hint}")
    return place


def _easting_and_northing(text: str) -> tuple[float, float] | None:
    """The latitude and longitude of two numbers that are metres, in the CRS of `--input-crs`."""
    if not (found := _METRES.fullmatch(plain(text))):
        return None
    lon, lat = to_degrees(np.array([float(found[1])]), np.array([float(found[2])]), text, typed=True)
    return float(lat[0]), float(lon[0])


def _is_array(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _as_table(points: Any) -> Input:
    """The points as an input. (lat, lon) pairs and lists of shapes are made into a table."""
    if isinstance(points, str | os.PathLike | InMemory | pd.DataFrame) or hasattr(points, "geom_type"):
        return as_input(points, "points")
    pairs = np.asarray(points if hasattr(points, "ndim") or not np.iterable(points) else list(points), object)
    if pairs.size and shapely.is_geometry(pairs).all():
        return as_input(gpd.GeoSeries(pairs.ravel(), crs=WGS84), "points")
    if pairs.ndim not in (1, 2) or pairs.shape[-1] != 2 or not all(map(np.isscalar, pairs.flat)):
        raise OptionError("points: give a file, a table, points, or one (lat, lon) pair for each place.")
    return InMemory(pd.DataFrame(pairs.reshape(-1, 2), columns=["lat", "lon"]), "points")


def _paired(lat: Any, lon: Any) -> Input:
    """Two arrays as a table. The labels of a Series or a DataArray name its points."""
    columns = {"lat": np.asarray(lat, dtype=object), "lon": np.asarray(lon, dtype=object)}
    if columns["lat"].ndim != 1 or columns["lat"].shape != columns["lon"].shape:
        shapes = " and ".join(str(values.shape) for values in columns.values())
        raise OptionError(f"lat and lon must be two flat arrays of one length, but have the shapes {shapes}.")
    labels = [
        (values.to_series() if hasattr(values, "dims") else values).index
        for values in (lat, lon)
        if isinstance(values, pd.Series) or hasattr(values, "dims")
    ]
    if len(labels) == 2 and not labels[0].equals(labels[1]):
        raise OptionError("lat and lon have different indexes. Align them, or give their .to_numpy().")
    return InMemory(pd.DataFrame(columns, index=labels[0].rename(None) if labels else None), "lat and lon")


def _from_table(region: Region, lang: str, source: Input) -> pd.DataFrame:
    frames = []
    for table in read_tables(source, _SCHEMA):
        check_positions(table, blank=True)
        for dropped in table.dropped:
            if dropped.reason.template == "notes":  # a last row with only a name cannot be told from one
                warn(f"{table.source}, row {dropped.rows}: left out as a note, for it has no position.")
        frame = table.frame
        names = frame.get("name", frame.get("station", pd.Series("", frame.index))).astype(str)
        unnamed = "row " + frame["line"].astype(str)
        if {"rank", "capacity_mw", "score"} <= table.attributes.keys():  # a screening's parcels
            unnamed = [f"rank {plain(rank)}" for rank in table.attributes["rank"]]
        frames.append(frame.assign(site=names.where(names != "", unnamed)))
    places = pd.concat(frames, ignore_index=True)
    if len(places) > MAX_POINTS:
        raise InputError(
            f"{source}: {len(places):,} points are over the limit of {MAX_POINTS:,}. Build a map instead."
        )
    places["site"] = distinct_names(places["site"])
    if (blank := places[["lat", "lon"]].isna().any(axis=1)).all():
        raise InputError(f"{source}: the latitude or the longitude is missing in every row.")
    if blank.any():
        message = "{source}: these points have no position, and are left out: {names}."
        warn(Text(message, source=str(source), names=listed(places["site"][blank])).say(lang))
        places = places[~blank]
    if (outside := _outside(region, places)).any():
        within, named = region.names["en"], listed(places["site"][outside])
        if outside.all():
            raise InputError(f"{source}: every point is outside the region ({within}): {named}.")
        message = "{source}: these points are outside the region, and are left out: {names}."
        warn(Text(message, source=str(source), names=named).say(lang))
    return places.loc[~outside, ["site", "lat", "lon"]].reset_index(drop=True)


def _outside(region: Region, places: pd.DataFrame) -> np.ndarray:
    lat, lon = places["lat"].to_numpy(), places["lon"].to_numpy()
    outside = ~shapely.dwithin(region.shape, shapely.points(lon, lat), SHORE)
    if outside.any() and region.shape is base.iran():
        known = np.vstack([base.cities()[["lat", "lon"]], tables.places(tables.load("wind"))[["lat", "lon"]]])
        near_town = chords(cartesian(lat[outside], lon[outside]), cartesian(*known.T)).min(axis=1) < 5
        outside[outside] = ~near_town | (np.abs(lat[outside]) > 90) | (np.abs(lon[outside]) > 180)
    return outside


def _preferring(region: Region, towns: pd.DataFrame) -> pd.DataFrame:
    """Those of several towns that lie in the region; all of them if none does."""
    return towns[~outside] if len(towns) > 1 and not (outside := _outside(region, towns)).all() else towns
