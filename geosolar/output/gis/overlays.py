"""`overlays.gpkg`: zones, provinces, the border, and the stations with their parameters."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
from pyogrio.errors import DataLayerError, DataSourceError

from geosolar.atlas.model import Model
from geosolar.files import library_failure
from geosolar.land import base
from geosolar.land.zones import ZONES
from geosolar.reading.crs import WGS84
from geosolar.stations import tables

FILE, SITES = "overlays.gpkg", "sites.gpkg"
_MONTHLY = {"solar": ["sunshine_fraction"], "wind": ["weibull_k", "weibull_c", "calm_fraction"]}
_CONSTANT = {"solar": ["a", "b"], "wind": ["height_m"]}


def write_layer(path: Path, name: str, frame: gpd.GeoDataFrame, credit: str = "") -> None:
    """GeoPackage 1.2, which every QGIS 3 opens without a warning."""
    try:
        frame.to_file(
            path, layer=name, dataset_options={"VERSION": "1.2"}, layer_options={"DESCRIPTION": credit}
        )
    except (DataLayerError, DataSourceError) as error:
        raise library_failure(error, path.parent) from error


def write_overlays(folder: Path, model: Model, sites: gpd.GeoDataFrame | None) -> None:
    path = folder / FILE
    if sites is not None:
        write_layer(path, "centres", sites.set_geometry(sites.representative_point()))
    zones = base.vector("zones")
    named = zones.assign(
        name=[ZONES[z].en for z in zones["zone"]], name_fa=[ZONES[z].fa for z in zones["zone"]]
    )
    a, b = model.zone_lines[:, zones["zone"]].astype(float).round(4)
    write_layer(path, "zones", named.assign(a=a, b=b), "A reconstruction of the zones of Moini et al. (2010)")
    write_layer(path, "provinces", base.vector("provinces"), "© OpenStreetMap contributors, ODbL")
    write_layer(path, "border", base.vector("iran"), "Natural Earth")
    for kind, table in ((kind, tables.top_level(table)) for kind, table in model.tables.items()):
        monthly = table.pivot(index="station", columns="month", values=_MONTHLY[kind])
        monthly.columns = pd.Index([f"{name}_m{month:02d}" for name, month in monthly.columns])
        stations = (
            tables.places(table)
            .join([table.groupby("station")[_CONSTANT[kind]].mean(), monthly])
            .reset_index()
        )
        points = gpd.points_from_xy(stations["lon"], stations["lat"], crs=WGS84)
        write_layer(path, f"{kind}_stations", gpd.GeoDataFrame(stations, geometry=points))
