"""The public function that reports on places."""

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from geosolar.api.hour_options import Hours, SiteAndHourOptions
from geosolar.api.options import SITE_DEFAULTS, Options
from geosolar.api.shared import check_outputs, public
from geosolar.core.declaring import LIGHT, Need
from geosolar.core.files import refuse_overwrite, write_bytes, write_text
from geosolar.core.inputs import InMemory
from geosolar.core.presenting import present, wanted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from geosolar.api.kinds import File, Points
    from geosolar.studies.site.sites import Sites


@public(SiteAndHourOptions, **SITE_DEFAULTS)
def site(
    lat: "float | str | Points | None" = None,
    lon: "float | str | ArrayLike | None" = None,
    *,
    points: "Points | None" = None,
    out: "File | None" = None,
    report: "File | None" = None,
    hourly: "File | None" = None,
    **options: Unpack[SiteAndHourOptions],
) -> "Sites":
    """Report on one place, or many: monthly and hourly sun, wind, yields, P50 and P90.

    Parameters
    ----------
    lat, lon : float, str or array, optional
        Degrees. In place of both, `lat` may be a town's name in English or Persian. With `weather`,
        no place is needed if the file states its own.
    points : path, DataFrame, GeoDataFrame, geometry or array, optional
        Up to 20,000 places: a table with `lat`, `lon` and, if you like, `name`; points; or (lat, lon) pairs.
    out : path, optional
        A CSV file for the monthly table.
    report : path, optional
        An HTML file for the report.
    hourly : path, optional
        A file for the hours: .csv or .nc; or, for one place, .epw or SAM's own .sam.csv.

    Returns
    -------
    Sites
        With the DataFrames `summary`, `monthly`, `hourly`, `stations`, `rose`, `horizon` and `errors`,
        the dict `units`, and the methods `hours` and `typical_year`.
    """
    from geosolar.land import pixels

    pixels.preload()
    from geosolar.api.request import Request
    from geosolar.output.reports.site_answer import one_screen
    from geosolar.output.reports.site_report import site_report
    from geosolar.output.site_files import site_csv
    from geosolar.studies.site.places import find_points
    from geosolar.studies.site.sites import evaluate_sites, hours_of, needs_at

    check_outputs(out, report, hourly)
    hours = Hours.taken_from(options)
    request = Request.read(Options(**options))
    request.scenario.wind.turbine.tabulate()
    view, atlas = request.view, request.scenario.atlas
    source = hours.source(view.calendar) if hours.flags() else None
    if source and source.own and lat is None and points is None:
        points = InMemory(source.places(), source.own[0].source)
    places = find_points(request.region, atlas.tables, view.lang, lat, lon, points)
    if hourly:
        from geosolar.output.hour_files import check_name, write_hours  # slow to import

        check_name(Path(hourly), len(places))
    bounds = (*places[["lon", "lat"]].min(), *places[["lon", "lat"]].max())
    scenario = request.scenario_for(needs := needs_at(atlas, places), bounds)
    request.sources.warn_of_voids(
        places, Need.WIND | LIGHT | (Need.TERRAIN if request.options.dem is not None else needs)
    )
    sites = evaluate_sites(scenario, view, places, source)
    refuse_overwrite(Path(name) for name in (out, report) if name)
    if hourly:
        write_hours(Path(hourly), hours_of(sites))
    if out:
        write_bytes(Path(out), site_csv(sites))
    whole = site_report(sites, scenario, view) if report or wanted() == "all" else None
    if whole and report:
        write_text(Path(report), whole.html())
    if wanted():
        present(whole if wanted() == "all" else one_screen(sites, scenario, view))
    return sites
