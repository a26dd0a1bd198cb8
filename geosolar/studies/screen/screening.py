"""Rule land out, cost or score the rest, and rank parcels on it."""

import itertools
from dataclasses import dataclass, field
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosolar.core.arrays import Array
from geosolar.core.errors import OptionError, warn
from geosolar.core.files import temporary_file
from geosolar.core.i18n import Text
from geosolar.core.presenting import note
from geosolar.land import base, towns
from geosolar.land.areas import Areas, find_areas
from geosolar.land.distances import Distance
from geosolar.land.grid import Grid, Places
from geosolar.land.provinces import province_codes, provinces_at
from geosolar.land.rasters import ArrayRaster
from geosolar.land.vectors import rasterize
from geosolar.land.zones import ZONES
from geosolar.maps.bands import blocks_of_points, evaluate_points
from geosolar.maps.job import Job
from geosolar.maps.scenario import Scenario
from geosolar.maps.workers import computed_tiles
from geosolar.maps.yields import Yields
from geosolar.plant.costs import lcoe
from geosolar.plant.energy import net_capacity_factor, net_energy
from geosolar.plant.labels import basis_line, hub_too_low
from geosolar.reading.crs import WGS84
from geosolar.resource import caveats
from geosolar.studies.screen import economics, parcels
from geosolar.studies.screen.criteria import Nearness, Reading
from geosolar.studies.screen.exclusions import MappedAreas
from geosolar.studies.screen.masts import worth_a_mast
from geosolar.studies.screen.rules import Rules
from geosolar.studies.screen.season import OUTPUT
from geosolar.studies.screen.survey import Survey, prospects

NO_GRID = Text(
    "No power grid is known, so the nearest town of 10,000 people stands in for it. Give --grid, or run: "
    "geosolar download osm"
)
BY_YIELD = Text("Parcels are ranked by their yield instead.")
JUDGED_AT = (
    1 / 120
)  # degrees: the bundled terrain's cells. Coarser ones would make the land depend on the run
_RIVALS = 3  # parcels that are weighed for each that is listed, so that a rank can fall off the list
_IN_MEMORY = 32_000_000  # bytes of tiles; more wait in the system's temporary folder


@dataclass(frozen=True)
class Screening:
    """The result of `screen`."""

    sites: gpd.GeoDataFrame  # the ranked parcels
    removed: pd.DataFrame  # km² that each rule covers, and that it removed from what the rules before it left
    provinces: pd.DataFrame  # the open land of each that has some, from the largest yield down
    suitability: Array  # rows × columns: 0 where ruled out, up to 1, NaN outside the region
    bounds: tuple[float, float, float, float]
    supply: pd.DataFrame  # the cost of energy against the GW that the cheapest open land could hold
    potential: pd.DataFrame  # a row for each province, or for each of `areas`
    # For wind: the open land whose upside is greatest, where a mast would tell most.
    worth_a_mast: pd.DataFrame = field(default_factory=pd.DataFrame)
    # As `suitability`: the row of `removed` that rules each cell out, and 0 for any other.
    ruled_out: Array = field(default_factory=lambda: np.zeros((0, 0), dtype=np.uint8))


def screen(
    job: Job, shown: Grid, rules: Rules, mapped: MappedAreas, areas: Areas | None, scheduler: str | None
) -> Screening:
    """Judge the land on the job's grid, and give its suitability on `shown`, which may be coarser."""
    scenario, lang = job.scenario, job.view.lang
    if not scenario.plant(rules.technology).buildable:
        too_low = hub_too_low(scenario.wind).say(lang)
        warn(f"{too_low} {BY_YIELD.say(lang)}" if rules.by == "cost" else too_low)
    cost_basis = scenario.networks.cost_basis(town_stands_in=True)
    summed_over = [find_areas("provinces", job.region, lang), *([areas] if areas else [])]
    with temporary_file(_IN_MEMORY) as file:
        survey = Survey(job, rules, mapped, summed_over, file)
        with computed_tiles(job, scheduler) as tiles:
            for tile, values in tiles:
                survey.add(tile, values)
        removed, scores = survey.land.account(), np.full(job.grid.shape, np.nan, dtype=np.float32)
        survey.suitability(scores, for_parcels=True)
        chosen = _choose(survey, scores)
        means = survey.means(chosen) | {"score": np.array([x.mean(scores[x.window]) for x in chosen])}
        masts = worth_a_mast(survey, scores) if rules.technology == "wind" else pd.DataFrame()
        survey.suitability(scores, for_parcels=False)
        ruled_out = survey.rules_on(shown)
    sites = _sites(survey, chosen, means).assign(basis=basis_line(cost_basis).say(lang))
    if cost_basis == "town":
        note(NO_GRID.say(lang))
    for caveat in caveats.wind_caveats(scenario.atlas) if rules.technology == "wind" else ():
        (warn if caveat is caveats.STATIONS_ONLY else note)(caveat.say(lang))
    last = survey.potentials[-1]
    potential = last.areas.joined(last.table(survey.plant, rules.mw_per_km2, survey.season.share))
    if not areas:
        potential = potential.sort_values("energy_twh", ascending=False, ignore_index=True)
    suitability = _on_grid(scores, job, shown, shapely.multipoints(sites[["lon", "lat"]].to_numpy()))
    # A coarse cell is ruled out only as a whole, and its centre may lie outside the region.
    ruled_out[suitability != 0], ruled_out[(suitability == 0) & (ruled_out == 0)] = 0, len(removed) - 1
    provinces, supply = _provinces(survey), survey.supply.curve()
    return Screening(
        sites, removed, provinces, suitability, shown.bounds, supply, potential, masts, ruled_out
    )


def _on_grid(scores: Array, job: Job, shown: Grid, centres: shapely.Geometry) -> Array:
    """The scores of the cells in the region or under a parcel. A coarser one holds their mean, zeros too."""
    fine = ArrayRaster(scores, job.grid.transform)
    result = scores if shown == job.grid else np.empty(shown.shape, dtype=np.float32)
    for tile in shown.tiles():
        values = scores[shown.window(tile)] if shown == job.grid else fine.means(tile)
        shows = tile.mask(job.region.shape) | (rasterize([(centres, 1)], tile.shape, tile.transform) > 0)
        result[shown.window(tile)] = np.where(shows, values, np.nan)
    return result


def _choose(survey: Survey, suitability: Array) -> list[parcels.Parcel]:
    job, rules, megawatts = survey.job, survey.rules, survey.plant.capacity_mw
    area, by_cost = megawatts / rules.mw_per_km2, rules.by == "cost"
    side, spacing = area**0.5, rules.spacing_km
    provinces = partial(province_codes, osm=job.region.osm) if rules.per_province else None
    ranked = parcels.pick(job.grid, job.tiles, suitability, side, spacing, provinces, by_cost)
    wanted = rules.top * _RIVALS if by_cost else rules.top
    chosen = list(itertools.islice(ranked, None if rules.per_province else wanted))
    if not chosen:
        raise OptionError(
            f"The rules leave no land in one piece for {megawatts:g} MW ({area:,.1f} km²). "
            "Lower --capacity-mw, loosen a rule, or choose a --resolution finer than 30arcsec."
        )
    if len(chosen) < rules.top and not rules.per_province:
        warn(f"Only {len(chosen)} parcels fit, {rules.spacing_km:g} km apart.")
    return chosen


def _shade(scenario: Scenario, chosen: list[parcels.Parcel]) -> Array:
    """The shares of each parcel's HT and of its PV output that the horizon takes."""
    lat, lon = np.hstack([parcel.samples for parcel in chosen])
    blocks = [
        [Yields(scenario, cells).shading_loss(under) for under in (Yields.gti_under, Yields.pvout_under)]
        for cells in blocks_of_points(scenario, lat, lon)
    ]
    return np.concatenate(blocks, axis=1).reshape(2, len(chosen), -1).mean(axis=2)


def _sites(survey: Survey, chosen: list[parcels.Parcel], means: dict[str, Array]) -> gpd.GeoDataFrame:
    """The ranked parcels. Figures are those of `site` at each centre, but for the two of the whole parcel."""
    job, rules, plant = survey.job, survey.rules, survey.plant
    scenario, lang, output = job.scenario, job.view.lang, OUTPUT[rules.technology]
    column = base.name_column(lang)
    lat, lon = np.array([parcel.centre for parcel in chosen]).T
    centre = survey.season.named(evaluate_points(scenario, job.bands, lat, lon))
    town, link = towns.nearest(lat, lon), scenario.networks.link(Places(lat, lon))
    each, in_season = prospects(centre, link.or_to(town["km"].to_numpy()))
    outputs = each.outputs
    merit = in_season.merit(plant, rules.estimate) if rules.by == "cost" else means["score"]
    zones = base.raster("climate_zone").pick(lat, lon).astype(int)
    stations = Distance(shapely.points(scenario.atlas.tables[rules.technology][["lon", "lat"]]))
    table = {
        "rank": 0,
        "lat": lat,
        "lon": lon,
        "province": provinces_at(lat, lon, job.region.osm)[column],
        "zone": zones,
        "zone_name": [ZONES[zone].name(lang) for zone in zones],
        "score": survey.cheapness(merit) if rules.by == "cost" else merit,
        "area_km2": plant.capacity_mw / rules.mw_per_km2,
        "capacity_mw": plant.capacity_mw,
        **{f"gwh_year_{level}": plant.capacity_mw * net_energy(plant, x) for level, x in outputs.items()},
        **{f"{output}_{level}": values for level, values in outputs.items()},
        "elevation_m": centre["elevation"],
        "slope_deg": centre["slope"],
        "station_km": stations.km(lat, lon),
        "town_km": town["km"].to_numpy(),
        **{
            f"{own.layer.name}_km": own.at(lat, lon)
            for own in survey.land.measured
            if isinstance(own, Nearness)
        },
    }
    # A layer of the rules that is called grid or road keeps its column.
    taken = {name.casefold() for name in table}
    table |= {name: getattr(link, name) for name in ("grid_km", "road_km") if name not in taken}
    table["town"] = towns.names(town, job.view.lang)
    table["grid_kv"] = scenario.networks.kilovolts(lat, lon, link)
    ranked = in_season if rules.by == "cost" and plant.buildable else None
    table |= economics.parcel_costs(each, plant, rules.estimate, ranked)
    whole = means["p50"]
    if rules.technology == "solar":
        table["shading_loss"], lost = _shade(scenario, chosen)
        whole = whole if scenario.atlas.sun.shading else whole * (1 - lost)
    table["net_capacity_factor_p50"] = net_capacity_factor(plant, centre["p50"])
    table["parcel_gwh_year"] = plant.capacity_mw * net_energy(plant, whole)
    table["parcel_lcoe_usd_mwh"] = lcoe(plant, whole, means["slope"], each.link)
    if season := survey.season.months:
        table["months"] = ",".join(month.key for month in season)
        for level, x in in_season.outputs.items():
            table[f"gwh_months_{level}"] = plant.capacity_mw * net_energy(plant, x) * survey.season.share
    if "gap" in centre:
        table |= {"capacity_factor_p10": centre["p10"], "gap_wind": centre["gap"]}
    for own in (own for own in survey.land.measured if isinstance(own, Reading)):
        table[f"{own.layer.name}_value"] = own.at(lat, lon)
    sites = gpd.GeoDataFrame(table, geometry=[parcel.shape for parcel in chosen], crs=WGS84)
    sites = sites.iloc[np.argsort(-merit, kind="stable")][: None if rules.per_province else rules.top]
    return sites.reset_index(drop=True).assign(rank=np.arange(len(sites)) + 1)


def _provinces(survey: Survey) -> pd.DataFrame:
    rules, potential = survey.rules, survey.potentials[0]
    table = potential.table(survey.plant, rules.mw_per_km2, 1).drop(columns="area_km2")
    table.insert(4, f"{OUTPUT[rules.technology]}_p50", potential.output)
    table = table.rename(columns={"area": "province", "energy_twh": "twh_year"})
    return table[table["open_km2"] > 0].sort_values("twh_year", ascending=False, ignore_index=True)
