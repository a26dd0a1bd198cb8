"""The public functions that build maps."""

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from geosolar.api.options import MapOptions, Options
from geosolar.api.shared import public
from geosolar.core.checking import choice
from geosolar.core.declaring import Need
from geosolar.core.errors import warn

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from geosolar.api.kinds import Crs, File
    from geosolar.maps.job import Job
    from geosolar.maps.recipe import Recipe


@public(MapOptions)
def build_map(**options: Unpack[MapOptions]) -> "xr.Dataset":
    """The layers as a lazy Dataset. Nothing is written, and a variable is computed only when it is read.

    Parameters
    ----------

    Returns
    -------
    xarray.Dataset
        One variable a layer, in EPSG:4326 and by the CF conventions. Each runs over `lat` and `lon`;
        most also over `period` ('m06', 'j03', 'annual'), and those of the wind over `height`.

    Examples
    --------
    >>> build_map(month=6, layers="ghi", resolution=0.5).ghi.dims
    ('period', 'lat', 'lon')
    """
    from geosolar.maps.dataset import to_dataset

    job, recipe = plan_map(Options(**options))
    return to_dataset(job, recipe.tags)


def plan_map(options: Options) -> "tuple[Job, Recipe]":
    """The job that the options ask for, and its recipe."""
    from geosolar.api.request import Request
    from geosolar.maps.layers import find_layers

    request = Request.read(options)
    job = request.job(find_layers(options.layers, request.scenario.networks))
    request.warn_of_idle(job.needs | Need.TERRAIN)  # the hill shading needs the terrain
    return job, request.recipe(job)


@public(MapOptions)
def write_map(
    out: "File" = "maps",
    *,
    pictures: bool = True,
    format: str = "png",
    stretch: bool = True,
    crs: "Crs | None" = None,
    title: str | None = None,
    dpi: int = 200,
    zones: bool = True,
    scheduler: str | None = None,
    **options: Unpack[MapOptions],
) -> "pd.DataFrame":
    """Write GeoTIFFs, a QGIS project, pictures, statistics and a web page, as `geosolar build-map` does.

    Parameters
    ----------
    out : path, default 'maps'
        The folder to write to, or to add to.
    pictures : bool, default True
        Whether to draw the printable maps.
    format : {'png', 'pdf', 'svg'}, default 'png'
        Of the pictures.
    stretch : bool, default True
        Fit each colour scale to the months built. False gives each layer's fixed scale.
    crs : str or int, optional
        Of the GeoTIFFs and vectors, such as 'EPSG:32639'; 'utm' picks the zone. Else degrees of WGS 84.
    title : str, optional
        The pictures' heading.
    dpi : int, default 200
        Of the pictures, from 72 to 600.
    zones : bool, default True
        Whether the climate zones are drawn.
    scheduler : str, optional
        The address of a Dask scheduler to compute on.

    Returns
    -------
    pandas.DataFrame
        Each GeoTIFF's `file`, `min`, `max`, `mean` and `unit`, and its `basis`: gross, net or connected.
    """
    from geosolar.land import pixels

    pixels.preload()
    from geosolar.output import maps
    from geosolar.output.backdrop import Look
    from geosolar.output.folder import Run
    from geosolar.output.gis import projection

    format = choice("--format", format, maps.PICTURE_FORMATS)
    look, (job, recipe) = Look.checked(title, dpi, zones), plan_map(Options(**options))
    if not pictures and (look.title, look.dpi, format) != (None, Look.dpi, "png"):
        warn("With --no-pictures, --title, --dpi and --format have no effect.")
    run = Run(job, recipe, Options.DECLARED, projection.chosen(crs, job.region.bounds), look)
    return maps.write_map(run, Path(out), format if pictures else None, stretch, scheduler)
