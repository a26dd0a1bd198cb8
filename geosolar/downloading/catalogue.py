"""The data sets: what each is, where its provider keeps it, its size and its terms."""

from dataclasses import dataclass

from geosolar.core import downloaded

WIND_ATLAS = "https://globalwindatlas.info/api/gis/country/IRN"
SOLAR_ATLAS = "https://api.globalsolaratlas.info/download/Iran"
SOLAR_PAGE = "https://globalsolaratlas.info/download/iran"
SOLAR_ZIP = "Iran_GISdata_LTAym_AvgDailyTotals_GlobalSolarAtlas-v2_GEOTIFF.zip"
GEOFABRIK = "https://download.geofabrik.de/asia"
COPERNICUS = "https://copernicus-dem-90m.s3.amazonaws.com"
EXTRACT = "iran-latest.osm.pbf"
TILES = "copernicus-90m"  # a sub-folder
TILE_MEGABYTES = 5
_TILE = "Copernicus_DSM_COG_30_N[0-9][0-9]_00_E[0-9][0-9][0-9]_00_DEM.tif"
_EXTRACTS = "iran-*.osm.pbf"  # a browser may save it under its date
_SOLAR_ZIPS = "*_GISdata_*.zip"  # of daily or of yearly totals


@dataclass(frozen=True)
class DataSet:
    """A data set that can be downloaded, and the names of its files."""

    name: str
    title: str
    size: str
    terms: str
    file: str  # what the other commands read
    raw: str  # matches the names of the provider's files
    places: tuple[str, ...]  # match the paths in the data folder where a file may be put by hand


DATA_SETS = {
    data.name: data
    for data in (
        DataSet(
            "wind-atlas",
            "The Global Wind Atlas of Iran: mean speed and Weibull k at 100 m, in 250 m pixels",
            "about 220 MB, in two files",
            "CC BY 4.0. Credit the Global Wind Atlas (Technical University of Denmark and World Bank Group).",
            downloaded.WIND_SPEED,
            "IRN_*_100m.tif",
            (downloaded.WIND_SPEED, downloaded.WIND_SHAPE),
        ),
        DataSet(
            "solar-atlas",
            "The Global Solar Atlas of Iran: yearly GHI and DNI, in 250 m pixels",
            "a zip of a few hundred MB, of which two files are kept",
            "CC BY 4.0. Credit the Global Solar Atlas 2.0 (Solargis, for the World Bank Group and ESMAP).",
            downloaded.SOLAR_GHI,
            _SOLAR_ZIPS,
            (downloaded.SOLAR_GHI, downloaded.SOLAR_DNI, _SOLAR_ZIPS),
        ),
        DataSet(
            "osm",
            "OpenStreetMap's power grid, roads, railways, restricted land and borders, from Geofabrik",
            "about 230 MB",
            "ODbL 1.0. Credit © OpenStreetMap contributors, and share derived databases on the same terms.",
            downloaded.OSM,
            _EXTRACTS,
            (downloaded.OSM, _EXTRACTS),
        ),
        DataSet(
            "dem",
            "Copernicus GLO-90 terrain, in 90 m pixels, for a --region",
            f"about {TILE_MEGABYTES} MB for each 1° tile",
            "Free under the Copernicus DEM licence. Credit: produced using Copernicus WorldDEM-90 © DLR e.V. "
            "2010-2014 and © Airbus Defence and Space GmbH 2014-2018 provided under COPERNICUS by the "
            "European Union and ESA; all rights reserved.",
            downloaded.DEM,
            _TILE,
            (f"{TILES}/**/{_TILE}", _TILE, f"Copernicus_DSM_*/{_TILE}"),
        ),
    )
}
