"""The report of `screen`."""

import pandas as pd

from geosolar.core.i18n import Text
from geosolar.land.grid import Places
from geosolar.maps.job import Job
from geosolar.maps.recipe import credit
from geosolar.maps.scenario import Scenario
from geosolar.output.columns import for_size
from geosolar.output.reports import assumptions
from geosolar.output.reports.document import Document
from geosolar.output.style import SUITABILITY_TITLES
from geosolar.plant.connection import MIN_CONNECTED_MW
from geosolar.plant.costs import PARTS
from geosolar.plant.labels import COST_BASES, hub_too_low
from geosolar.plant.specs import Plant
from geosolar.resource.caveats import in_gaps, wind_caveats
from geosolar.resource.wind_land import LIKELY_GAP
from geosolar.studies.screen.economics import SCENARIOS
from geosolar.studies.screen.rules import Rules
from geosolar.studies.screen.screening import NO_GRID, Screening
from geosolar.studies.screen.season import Season
from geosolar.studies.site.sites import UNCERTAINTY

_RANKING = (
    "lcoe_usd_mwh lcoe_usd_mwh_p90 gwh_year_p50 province lat lon lcoe_gate_usd_mwh gwh_year_p90".split()
)
_WHERE = "rank town town_km grid_km grid_kv road_km elevation_m slope_deg station_km".split()
_POTENTIAL = {
    "area": (Text("Area"), ""),
    "capacity_gw": (Text("GW"), ",.1f"),
    "energy_twh": (Text("Net TWh a year"), ",.1f"),
    "months_twh": (Text("Net TWh in the months"), ",.1f"),
    "open_km2": (Text("Open land km²"), ",.0f"),
    "area_km2": (Text("km²"), ",.0f"),
    "net_capacity_factor_p50": (Text("Net capacity factor"), ".3f"),
}
_MASTS = "rank upside capacity_factor_p50 capacity_factor_p10 gap_wind lat lon province town".split()
_WORTH_A_MAST = Text(
    "The open land whose capacity factor may lie furthest above the estimate: one time in ten it exceeds "
    "P10. Where a gap wind is likely (over 0.5), a low estimate alone rules no land out."
)
_SMALL_KM2 = 200  # of open land; below it, one decimal of GW says too little
_LIMITS = (
    Text(
        "Mines, ownership and the grid's spare capacity are not known. Roads, power lines and protected "
        "areas are known only as far as your files or OpenStreetMap show them. Distances are straight lines."
    ),
    Text(
        "The bundled terrain is 1 km and the land cover 5 km, so small slopes, fields and villages are "
        "missed. Sand seas count as open land unless OpenStreetMap shows them."
    ),
    Text(
        "Parcels that differ by less than the gap between P50 and P90 are ties. A candidate is a place to "
        "visit and measure."
    ),
)


def _ranking(rules: Rules, plant: Plant) -> Text:
    megawatts = plant.capacity_mw
    words = {"mw": megawatts, "km2": megawatts / rules.mw_per_km2, "estimate": rules.estimate.upper()}
    if rules.by == "cost" and not plant.buildable:
        return Text("Parcels of {mw:g} MW and {km2:.3g} km², ranked by yield at {estimate}.", **words)
    if rules.by == "cost":
        message = "Parcels of {mw:g} MW and {km2:.3g} km², ranked by the cost of energy at {estimate}."
        return Text(message, **words)
    message = (
        "Parcels of {mw:g} MW and {km2:.3g} km², ranked on {estimate}. Weights: resource {resource:g}, "
        "slope {slope:g}, nearness to a town {town}."
    )
    own = [f"{layer.name} {layer.weight:g}" for layer in rules.layers if layer.weight]
    return Text(message, resource=rules.resource, slope=rules.slope, town=[f"{rules.town:g}", *own], **words)


def _best(parcel: pd.Series, scenario: Scenario, plant: Plant) -> list[Text]:
    where = Text(
        "The first parcel lies {km:.0f} km from {town}, and yields {energy:,g} GWh a year from {mw:g} MW.",
        km=parcel["town_km"],
        town=parcel["town"],
        energy=float(f"{parcel['gwh_year_p50']:.3g}"),
        mw=plant.capacity_mw,
    )
    if not plant.buildable:
        return [where]
    cost = Text(
        "Its energy costs {p50:,.1f} USD/MWh {basis}, and {p90:,.1f} at P90.",
        p50=parcel["lcoe_usd_mwh"],
        p90=parcel["lcoe_usd_mwh_p90"],
        basis=COST_BASES[scenario.networks.cost_basis(town_stands_in=True)],
    )
    return [where, cost]


def _workings(sites: pd.DataFrame, scenario: Scenario, plant: Plant) -> pd.DataFrame:
    link = scenario.networks.link(Places(sites["lat"].to_numpy(), sites["lon"].to_numpy()))
    output = sites["pvout_p50" if plant.technology == "solar" else "capacity_factor_p50"].to_numpy()
    link = link.or_to(sites["town_km"].to_numpy())
    columns = assumptions.workings(plant, output, sites["slope_deg"].to_numpy(), link)
    return pd.DataFrame({"rank": sites["rank"], **columns, "grid_kv": sites["grid_kv"]})


def _add_unknown(document: Document, result: Screening) -> None:
    """Name the parcels whose wind is probably too low, and list the places that are worth a mast."""
    if (likely := result.sites["gap_wind"] > LIKELY_GAP).any():
        document.text(
            in_gaps(Text("the parcels ranked {ranks}", ranks=result.sites["rank"][likely].tolist()))
        )
    if len(result.worth_a_mast):
        document.heading(Text("Places worth a mast"))
        document.text(_WORTH_A_MAST)
        document.table(result.worth_a_mast.filter(_MASTS))


def screening_report(
    result: Screening, job: Job, rules: Rules, maps: tuple[str, bytes] | None = None
) -> Document:
    """The report of the ranking and how it came about. `maps` are the interactive one and the printed one."""
    scenario, sites = job.scenario, result.sites.dropna(axis=1, how="all")
    plant, lang = scenario.plant(rules.technology), job.view.lang
    title = Text("{what}: {detail}", what=SUITABILITY_TITLES[rules.technology], detail=job.region.names[lang])
    document = Document(title, lang)
    document.finding(*_best(sites.iloc[0], scenario, plant))
    document.warnings(wind_caveats(scenario.atlas) if rules.technology == "wind" else [])
    document.warnings([] if plant.buildable else [hub_too_low(scenario.wind)])
    document.warnings([NO_GRID] if scenario.networks.cost_basis(town_stands_in=True) == "town" else [])
    if maps:
        document.add("map", maps[0])
        document.picture(title, lambda: [maps[1]], "paper")
    document.heading(Text("Ranking"))
    document.text(_ranking(rules, plant), assumptions.machines(plant))
    document.text(sites["basis"][0], *credit(scenario.downloads))
    first = ["rank", *(["score"] if rules.by == "score" else [])]
    if months := Season.of(job.view.periods).months:
        message = (
            "For that ranking, only the output in {months} counts. The costs and yearly figures shown are "
            "the whole year's."
        )
        document.text(Text(message, months=[month.name(lang) for month in months]))
        first.append("gwh_months_p50")
    near = [f"{layer.name}_km" for layer in rules.layers if layer.use == "near"]
    values = {
        f"{x.name}_value": (Text("{name}", name=x.name), ".4g") for x in rules.layers if x.use == "value"
    }
    own = for_size(plant.capacity_mw) | values | {"gwh_months": (Text("Net GWh in the months"), ".3g")}
    if plant.capacity_mw < MIN_CONNECTED_MW:
        document.text(*assumptions.connection(plant))
        sites = sites.drop(columns=["lcoe_gate_usd_mwh", "grid_kv"], errors="ignore")
    document.table(
        sites.filter(dict.fromkeys([*first, *_RANKING, "town_km", "grid_km", *near, *values])), own
    )
    message = "Figures are those of each parcel's centre. The command site gives the same for {mw:g} MW."
    document.text(Text(message, mw=plant.capacity_mw))
    if rules.technology == "wind":
        _add_unknown(document, result)
    document.heading(Text("The area that each rule removed"))
    document.table(result.removed)
    gw, twh = (float(f"{result.provinces[name].sum():.3g}") for name in ("capacity_gw", "twh_year"))
    document.text(
        Text("The land that is left could hold {gw:,g} GW, and yield {twh:,g} TWh a year.", gw=gw, twh=twh)
    )

    document.brief = False
    if plant.buildable:
        document.heading(Text("Costs"))
        document.text(assumptions.money(plant), *assumptions.connection(plant))
        assumptions.add_workings(document, _workings(result.sites, scenario, plant))
        caption = Text("The supply curve of all open land, and each parcel's cost at P50 in its parts")
        document.picture(caption, document.chart("cost_charts.costs", result.supply, sites, lang))
        parts = [f"{part}_usd_mwh" for part in PARTS]
        document.table(sites.filter(["rank", "lcoe_usd_mwh", *parts, "rank_best", "rank_worst"]), own)
        if rules.by == "cost":
            document.text(SCENARIOS)
    document.heading(Text("Each parcel as a whole"))
    document.text(Text("Its mean yield and cost at P50; for solar, after the shade of its horizon."))
    document.table(sites.filter(["rank", "parcel_gwh_year", "parcel_lcoe_usd_mwh", "shading_loss"]), own)
    document.heading(Text("Where each parcel lies"))
    document.table(sites.filter(_WHERE))
    by_province = {*result.provinces["province"]} <= {*result.potential["area"]}
    document.heading(Text("Potential by province") if by_province else Text("Potential by area"))
    document.text(Text("If all open land were built on: a technical ceiling, not a plan."))
    own = _POTENTIAL | ({"capacity_gw": (Text("GW of DC"), ",.1f")} if rules.technology == "solar" else {})
    if result.potential["open_km2"].max() < _SMALL_KM2:
        own = {name: (heading, form and "#.3g") for name, (heading, form) in own.items()}
    largest = result.potential.sort_values("energy_twh", ascending=False, kind="stable")
    document.table(largest.filter(_POTENTIAL), own)
    document.heading(Text("Limits of the data"))
    document.text(UNCERTAINTY, *_LIMITS)
    return document
