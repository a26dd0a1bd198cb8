"""Where `geosolar download` keeps its data. A file under one of these names is whole and checked."""

import os
from pathlib import Path

import platformdirs

WIND_SPEED = "IRN_wind-speed_100m.tif"
WIND_SHAPE = "IRN_combined-Weibull-k_100m.tif"
SOLAR_GHI, SOLAR_DNI = "GHI.tif", "DNI.tif"  # as the Global Solar Atlas names them
DEM = "copernicus-90m.vrt"
OSM = "iran-osm.gpkg"
# The option that each stands in for; then the options whose files go with another's.
BY_OPTION = {"wind_atlas": WIND_SPEED, "solar_atlas": SOLAR_GHI, "dem": DEM, "osm": OSM}
COMPANIONS = {"wind_atlas_k": ("wind_atlas", WIND_SHAPE), "solar_atlas_dni": ("solar_atlas", SOLAR_DNI)}
# The layers of that GeoPackage, each always there and in degrees. `lines` and `substations` have `kv`, which
# is null where OpenStreetMap gives none; `roads` has `highway`; all have `name`, and the last two
# `name_fa` too. A file of release 7fc6bc7 lacks `provinces`.
OSM_LAYERS = (
    "lines",
    "substations",
    "roads",
    "railways",
    "protected",
    "airports",
    "military",
    "built_up",
    "wetlands",
    "salt_flats",
    "sand",
    "counties",
    "provinces",
)


def folder() -> Path:
    chosen = os.environ.get("GEOSOLAR_DATA")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("geosolar", appauthor=False)


def find(name: str) -> Path | None:
    return path if (path := folder() / name).is_file() else None
