"""The bundled base layers, each read once."""

import tomllib
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from geosolar.bundled import FOLDER
from geosolar.core.arrays import Array
from geosolar.core.spelling import phonetic_key
from geosolar.land import pixels
from geosolar.land.rasters import BundledRaster


@cache
def raster(name: str) -> BundledRaster:
    """One of the GeoTIFFs in `bundled/`, which its NOTICE.md lists."""
    return BundledRaster(*pixels.read(name), name)


@cache
def yearly_rain() -> BundledRaster:
    months = raster("precipitation")
    return BundledRaster(months.values.sum(axis=0), months.transform)


@cache
def vector(name: str) -> gpd.GeoDataFrame:
    """A bundled vector layer: iran, countries, ocean, lakes, osm_lakes, provinces or zones."""
    file = name if name in ("provinces", "zones", "osm_lakes") else "natural_earth"
    return gpd.read_file(FOLDER / f"{file}.gpkg", layer=name)


def iran() -> Geometry:
    return vector("iran").geometry.iloc[0]


@cache
def zone_borders() -> Geometry:
    """The lines between the climate zones."""
    return shapely.line_merge(vector("zones").boundary.union_all().difference(iran().boundary.buffer(1e-3)))


@cache
def foreign_borders() -> Array:
    """The countries' borders, short of the edge at which the layer is cut."""
    borders = vector("countries").boundary.to_numpy()
    return shapely.intersection(borders, shapely.box(43.01, 24.01, 64.99, 40.99))


@cache
def cities() -> pd.DataFrame:
    """Towns from the largest down: `name`, `name_fa`, `other_names`, `lat`, `lon`, `population`."""
    return pd.read_csv(FOLDER / "cities.csv", keep_default_na=False)


@cache
def cities_to_label() -> pd.DataFrame:
    """The `cities` in labelling order: a garrison or quarter named for the town beside it comes last."""
    towns = cities()
    named_for = towns["name"].str.extract(r"-e .*?(\w+)$")[0]
    pairs = towns.assign(name=named_for).reset_index().merge(towns, on="name")
    beside = np.maximum(abs(pairs["lat_x"] - pairs["lat_y"]), abs(pairs["lon_x"] - pairs["lon_y"])) < 0.05
    return towns.iloc[towns.index.isin(pairs["index"][beside]).argsort(kind="stable")]


@cache
def _persian_names() -> dict[str, str]:
    towns = cities()[::-1]  # so that the largest of a name comes last
    stations = tomllib.loads((FOLDER / "station_names.toml").read_text(encoding="utf-8"))
    pairs = [*zip(towns["name"], towns["name_fa"], strict=True), *stations.items()]
    return {phonetic_key(name): persian for name, persian in pairs}


def name_column(lang: str) -> str:
    """The column of a bundled layer that holds its names in `lang`."""
    return "name_fa" if lang == "fa" else "name"


def station_name(name: str, lang: str) -> str:
    """A station's name in `lang`. Persian is known for bundled stations and those called after a town."""
    known = lang == "fa" and name.isascii() and not any(map(str.isdigit, name))
    return (known and _persian_names().get(phonetic_key(name))) or name
