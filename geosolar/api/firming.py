"""The public function that sizes sun, wind and a battery for a demand."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from geosolar.api.hour_options import Hours
from geosolar.api.hybrid_options import HYBRID_DEFAULTS, HybridOptions, Mix
from geosolar.api.options import Options
from geosolar.api.shared import check_outputs, public
from geosolar.core.declaring import LIGHT, Need, flag
from geosolar.core.errors import OptionError, warn
from geosolar.core.files import refuse_overwrite, write_text
from geosolar.core.inputs import InMemory, as_input
from geosolar.core.presenting import present

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from geosolar.api.kinds import File, Points
    from geosolar.reading.demand import Demand
    from geosolar.studies.hybrid.design import Hybrid

MOST_PLACES = 50
_OF_BOTH_FILES = ("date_order", "encoding")


@public(HybridOptions, **HYBRID_DEFAULTS)
def hybrid(
    lat: "float | str | Points | None" = None,
    lon: "float | str | ArrayLike | None" = None,
    *,
    points: "Points | None" = None,
    report: "File | None" = None,
    hourly: "File | None" = None,
    **options: Unpack[HybridOptions],
) -> "Hybrid":
    """Find the cheapest mix of PV, wind and a battery that serves a share of a demand.

    Parameters
    ----------
    lat, lon : float, str or array, optional
        A place, as for `site`.
    points : path, DataFrame, GeoDataFrame, geometry or array, optional
        Up to 50 places, which serve the demand together as one portfolio.
    report : path, optional
        An HTML file for the report.
    hourly : path, optional
        A CSV file for the hours.

    Returns
    -------
    Hybrid
        With the dict `summary`, and the DataFrames `sites`, `hourly`, `monthly`, `covers`, `peaks` and
        `years`.

    Examples
    --------
    >>> round(hybrid("Khaf", demand_mw=100, cover=80).summary["cover"], 2)
    80.0
    """
    from geosolar.api.request import Request
    from geosolar.output.reports.hybrid_report import hours_csv, hybrid_report
    from geosolar.plant.labels import hub_too_low
    from geosolar.studies.hybrid.design import SIZES, Hybrid
    from geosolar.studies.hybrid.supply import Supply
    from geosolar.studies.site.places import find_points
    from geosolar.studies.site.sites import needs_at

    check_outputs(hourly, report)
    rest = dict[str, Any](options)
    mix, hours = Mix(**{name: rest.pop(name, None) for name in Mix.DECLARED}), Hours.taken_from(rest)
    bounds, request = mix.bounds(), Request.read(Options(**rest))
    view, atlas = request.view, request.scenario.atlas
    if len(view.heights) > 1:
        warn(f"Only the greatest --height is used: {max(view.heights):g} m.")
    demand = _demand(mix, hours, view.calendar if rest.get("calendar") else None)
    if hours.weather is None and mix.demand is not None:
        hours = hours.replace(**dict.fromkeys(_OF_BOTH_FILES))
    source = hours.source(view.calendar)
    if source.own and lat is None and points is None:
        points = InMemory(source.places(), source.own[0].source)
    places = _on_land(find_points(request.region, atlas.tables, view.lang, lat, lon, points))
    box = (*places[["lon", "lat"]].min(), *places[["lon", "lat"]].max())
    scenario = request.scenario_for(needs := needs_at(atlas, places), box)
    request.sources.warn_of_voids(
        places, Need.WIND | LIGHT | (Need.TERRAIN if request.options.dem is not None else needs)
    )
    if not scenario.wind.buildable:
        if bounds.get("wind_mw", (0, 0))[0]:
            raise OptionError(str(hub_too_low(scenario.wind)))
        warn(hub_too_low(scenario.wind).say(view.lang))

    supply = Supply(scenario, places, source)
    for note in supply.part_year:
        warn(note.say(view.lang))
    megawatts = demand.at(supply.time)
    if not megawatts.any():
        raise OptionError(f"{demand.source}: the demand is 0 in every hour of the weather.")
    if mean := mix.checked()["demand_mw"]:
        megawatts = megawatts * (mean / megawatts.mean())
    settled = all(name in bounds and len(set(bounds[name])) == 1 for name in SIZES) and len(places) == 1
    cover = None if settled and rest.get("cover") is None else scenario.firm.cover
    result = Hybrid(supply, megawatts, cover, bounds, view.calendar, view.lang)

    refuse_overwrite(Path(name) for name in (hourly, report) if name)
    if hourly:
        write_text(Path(hourly), hours_csv(result), "utf-8-sig")
    if report:
        write_text(Path(report), hybrid_report(result, supply, demand, bounds, view.lang, whole=True).html())
    present(hybrid_report(result, supply, demand, bounds, view.lang, whole=False))
    return result


def _demand(mix: Mix, hours: Hours, calendar: str | None) -> "Demand":
    from geosolar.reading.demand import Demand, read_demand
    from geosolar.reading.headers import Hints
    from geosolar.reading.roles import ROLES

    if mix.demand is None:
        for name in filter(mix.changed, ("demand_column", "demand_unit")):
            raise OptionError(f"{flag(name)} acts only on a file. Add --demand FILE, or leave it out.")
        return Demand.steady()
    if isinstance(mix.demand, int | float) or str(mix.demand).replace(".", "", 1).isdecimal():
        raise OptionError(f"--demand takes a file. For a steady demand, give --demand-mw {mix.demand}.")
    if mix.demand_unit and not ROLES["demand"].unit(mix.demand_unit):
        raise OptionError(f"--demand-unit: '{mix.demand_unit}' is unknown. Give W, kW, MW, GW, kWh or MWh.")
    columns, units = ({"demand": word} if word else {} for word in (mix.demand_column, mix.demand_unit))
    table = (
        mix.demand.rename(mix.demand.name or "demand").to_frame()
        if hasattr(mix.demand, "to_frame")
        else mix.demand
    )
    demand = read_demand(
        as_input(table, "demand"), Hints(columns, units, calendar, hours.date_order, hours.encoding)
    )
    if not demand.has_unit and mix.demand_mw is None:
        warn(
            f"{demand.source} states no unit of power, so MW is assumed. Give another with --demand-unit kW, "
            "or scale it to a mean with --demand-mw."
        )
    return demand


def _on_land(places: "pd.DataFrame") -> "pd.DataFrame":
    from geosolar.land.water import in_lake
    from geosolar.reading.labels import listed

    if len(places) > MOST_PLACES:
        raise OptionError(
            f"{len(places):,} places are over the limit of {MOST_PLACES}. To compare many, map them: "
            "geosolar build-map --layers firm_cost"
        )
    if (wet := in_lake(places["lat"].to_numpy(), places["lon"].to_numpy())).any():
        problem = f"{listed(places['site'][wet])}: this lies in a lake or its dry bed, which has no cost"
        if wet.all():
            raise OptionError(f"{problem}. Choose a place on land.")
        warn(f"{problem}, and is left out.")
    return places[~wet].reset_index(drop=True)
