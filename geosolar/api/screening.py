"""The public function that searches for the best places."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from geosolar.api import checks
from geosolar.api.options import SCREEN_DEFAULTS, Options, ScreenOptions
from geosolar.api.shared import public
from geosolar.core.checking import items
from geosolar.core.declaring import Need, flag
from geosolar.core.errors import OptionError, warn
from geosolar.core.presenting import note, present

if TYPE_CHECKING:
    from geosolar.api.kinds import Crs, File
    from geosolar.studies.screen.screening import Screening


@public(ScreenOptions, **SCREEN_DEFAULTS)
def screen(
    technology: str,
    *,
    config: "File | Mapping[str, Any] | None" = None,
    out: "File | None" = None,
    top: int | None = None,
    spacing_km: float | None = None,
    per_province: bool | None = None,
    crs: "Crs | None" = None,
    title: str | None = None,
    dpi: int = 200,
    zones: bool = True,
    scheduler: str | None = None,
    **options: Unpack[ScreenOptions],
) -> "Screening":
    """Rule land out, and rank parcels for solar or wind farms on the rest.

    Parameters
    ----------
    technology : {'solar', 'wind'}
    config : path or dict, optional
        Rules to lay over the defaults. In a dict, a layer's `file` may be a GeoDataFrame, a geometry, a
        DataFrame of points or a DataArray.
    out : path, optional
        A folder for the report, the parcels, the suitability raster and a QGIS project.
    top : int, optional
        How many parcels. This, the next two and `capacity_mw` override the rules.
    spacing_km : float, optional
        The minimum distance between parcels.
    per_province : bool, optional
        The best parcel of every province, in place of the top ones.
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
    Screening
        With the GeoDataFrame `sites`, the DataFrames `removed`, `potential`, `provinces`, `supply` and
        `worth_a_mast`, the arrays `suitability` and `ruled_out`, and their `bounds`.
    """
    from geosolar.api.request import Request
    from geosolar.land.areas import find_areas
    from geosolar.land.grid import Grid
    from geosolar.maps.budget import Budget, size
    from geosolar.output.backdrop import Look
    from geosolar.output.folder import Run
    from geosolar.output.gis import projection
    from geosolar.output.reports.screening_report import screening_report
    from geosolar.output.screenings import write_screening
    from geosolar.studies.screen import screening
    from geosolar.studies.screen.exclusions import MappedAreas
    from geosolar.studies.screen.rules import load_rules
    from geosolar.studies.screen.season import Season, layers_for

    parcels = {"top": top, "spacing_km": spacing_km, "per_province": per_province}
    rules = load_rules(technology, config, parcels)
    layers, given = layers_for(rules.technology), Options(**options)
    hub = _hub(given, rules.technology)
    given = given.replace(layers=[layer.name for layer in layers], height=hub)
    request = Request.read(given, rules.stated, rules.usual_mw)
    season, shown = Season.of(request.view.periods), Grid.covering(request.region.bounds, request.resolution)
    view, cell = replace(request.view, periods=season.periods), min(request.resolution, screening.JUDGED_AT)
    job = replace(request, view=view, resolution=cell).job(
        layers, Need.TERRAIN | Need.NETWORKS, touching=True
    )
    if given.changed("calendar") and len(items(given.albedo)) != 12 and not season.months:
        raise OptionError(
            "In screen, --calendar has no effect without --month or twelve albedos. Leave it out."
        )
    for name in given.idle(job.needs | Need.NETWORKS):  # only a warning: one script may screen for both
        if name != "calendar" or not season.months:
            warn(f"{flag(name)} has no effect on screening for {rules.technology}.")
    wind = job.scenario.wind
    if rules.technology == "wind" and 1000 * wind.capacity_mw < wind.turbine.rated:
        warn(
            f"The plant is smaller than one turbine of {wind.turbine.rated:,.0f} kW. Give another --turbine."
        )
    look, target = Look.checked(title, dpi, zones), projection.chosen(crs, job.region.bounds)
    if not out and (target or look != Look()):
        warn("Without out, crs, title, dpi and zones have no effect: they shape the files.")
    (budget := Budget.of_screening(job)).check(Path(out) if out else None)
    note(
        f"{job.grid.width:,} × {job.grid.height:,} cells: about {size(budget.memory)} of memory, and "
        f"{size(budget.disk + budget.scratch)} of disk while they are screened."
    )
    sources = request.sources
    areas = None if given.areas is None else find_areas(given.areas, job.region, view.lang)
    mapped = MappedAreas(sources.one("protected"), sources.osm("protected"), sources.osm())
    result = screening.screen(job, shown, rules, mapped, areas, scheduler)
    sources.warn_of_voids(result.sites.assign(site=[f"parcel {n}" for n in result.sites["rank"]]), job.needs)
    if out:
        losses = f"{100 * job.scenario.solar.losses:g}"
        recipe = request.recipe(job, losses=losses, costs=request.costs, capacity_mw=None)
        drawn = replace(job, grid=shown, touching=False)
        write_screening(
            result, Run(drawn, recipe, Options.DECLARED, target, look), rules, request.costs, Path(out)
        )
    present(screening_report(result, job, rules))
    return result


def _hub(options: Options, technology: str) -> float:
    """The one height at which a screening works."""
    heights = checks.heights("--height", options.height)
    if technology == "solar" and heights != checks.heights("--height", SCREEN_DEFAULTS["height"]):
        warn("--height has no effect on screening for solar.")
    elif len(heights) > 1:
        warn(f"A screening has one hub height, so of --height only {max(heights):g} m counts.")
    return max(heights)
