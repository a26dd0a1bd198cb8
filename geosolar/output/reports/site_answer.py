"""The few figures that decide on a site: at the head of its report, and as one screen of the terminal."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geosolar.core.i18n import Text, digits
from geosolar.core.periods import BY_KEY
from geosolar.land.networks import read_osm
from geosolar.maps.recipe import credit
from geosolar.maps.scenario import Scenario, View
from geosolar.output.columns import MONTH_AXIS
from geosolar.output.reports.document import Document
from geosolar.plant.connection import MIN_CONNECTED_MW
from geosolar.plant.cost_tables import costs_of
from geosolar.plant.energy import HOURS_A_YEAR
from geosolar.plant.labels import COST_BASES, hub_too_low
from geosolar.reading.labels import listed
from geosolar.resource.caveats import WHAT_TO_DO, in_gaps, wind_caveats
from geosolar.resource.wind_land import LIKELY_GAP
from geosolar.studies.site.sites import IN_LAKE, Sites
from geosolar.studies.site.standing import shares_below

ON_SCREEN = 12  # sites
_MORE = Text("For hours, errors and more, add --full; for charts, --report FILE.html.")
_UNAFFORDABLE = 10_000  # USD/MWh; a cost beyond it says only that there is no energy


class Figure(NamedTuple):
    name: str
    value: str
    unit: str
    p90: str


def title_of(sites: Sites) -> Text:
    count = len(sites.summary)
    place = name_of(sites.summary.iloc[0]) if count == 1 else Text("{count} sites", count=count)
    return Text("Sun and wind at {place}", place=place)


def _position(row: pd.Series) -> Text:
    return Text("{lat:.4f}°N {lon:.4f}°E", lat=row["lat"], lon=row["lon"])


def name_of(row: pd.Series) -> Text | str:
    return _position(row) if row["site"] == f"{row['lat']:.4f}N {row['lon']:.4f}E" else row["site"]


def with_standing(summary: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """The summary with each site's rank in Iran, and with no height in the names of the hub's columns."""
    hub = f"_{scenario.wind.hub_height:g}m"
    rows = summary.rename(columns=lambda name: name.replace(hub, ""))
    sun, wind = shares_below(scenario, rows["pvout_p50"].to_numpy(), rows["capacity_factor_p50"].to_numpy())
    dry = np.where(rows["in_lake"], np.nan, 1)
    return rows.assign(sun_share=sun * dry, wind_share=wind * dry)


def whereabouts(row: pd.Series) -> Text:
    message = "{position}, {height:,.0f} m above the sea, in {province}. {zone}."
    place = {"height": row["elevation_m"], "province": row["province"], "zone": row["zone_name"]}
    return Text(message, position=_position(row), **place)


def irradiation_unit(view: View) -> Text:
    return Text(f"{view.units}/m²/day")


def _number(value: float, form: str) -> str:
    return format(value, form) if value < _UNAFFORDABLE else "-"


def _cards(row: pd.Series, scenario: Scenario, view: View) -> dict[str, list[Figure]]:
    """The yield, the cost, the rank and the resource, of the sun and of the wind."""
    lang, cost = view.lang, Text("Cost of energy, {basis}", basis=COST_BASES[scenario.networks.cost_basis()])

    def figure(name: Text, column: str, form: str, unit: Text | None = None, factor: float = 1) -> Figure:
        p50, p90 = (digits(_number(factor * row[f"{column}_{x}"], form), lang) for x in ("p50", "p90"))
        return Figure(name.say(lang), p50, unit.say(lang) if unit else "", p90)

    def rank(share: float) -> Figure:
        value = digits(_number(np.minimum(share, 0.99), ".0%"), lang)
        return Figure(Text("Rank in Iran").say(lang), value, Text("of the land yields less").say(lang), "")

    return {
        Text("Sun").say(lang): [
            figure(Text("Net AC yield"), "pvout", ",.0f", Text("kWh/kWp a year"), HOURS_A_YEAR / 24),
            figure(cost, "lcoe_solar", ",.0f", Text("USD/MWh")),
            rank(row["sun_share"]),
            figure(Text("Global horizontal irradiation"), "ghi", ".2f", irradiation_unit(view)),
        ],
        Text("Wind at {height:g} m", height=max(view.heights)).say(lang): [
            figure(Text("Net capacity factor"), "net_capacity_factor", ".0%"),
            figure(cost, "lcoe_wind", ",.0f", Text("USD/MWh")),
            rank(row["wind_share"]),
            figure(Text("Mean speed (P50)"), "wind_speed", ".1f", Text("m/s")),
        ],
    }


def _uncertainty(row: pd.Series) -> Text:
    return Text(
        "Nine times in ten, the long-term solar yield is at most {sun:.0%} below this estimate, and the "
        "wind's at most {wind:.0%}: that is P90. The nearest station is {km:.0f} km away.",
        sun=1 - row["pvout_p90"] / row["pvout_p50"],
        wind=1 - row["capacity_factor_p90"] / max(row["capacity_factor_p50"], 1e-9),
        km=row["station_km"],
    )


def gap_warning(row: pd.Series) -> list[Text]:
    """The warning for a site in a likely gap, from its row in `with_standing`."""
    if row["gap_wind"] <= LIKELY_GAP:
        return []
    message = "One time in ten the mean speed is over {high:.1f} m/s, against {median:.1f} at P50. {remedy}"
    return [
        in_gaps(
            then=Text(message, high=row["wind_speed_p10"], median=row["wind_speed_p50"], remedy=WHAT_TO_DO)
        )
    ]


def _restrictions(row: pd.Series, scenario: Scenario) -> list[Text]:
    if not (osm := scenario.networks.osm):
        return []
    spot = shapely.Point(row["lon"], row["lat"])
    kinds = {"protected": Text("Protected areas"), "military": Text("Military land")}
    box = spot.buffer(1e-6).bounds
    within = [name for layer, name in kinds.items() if read_osm(osm, layer, box).intersects(spot).any()]
    return [Text("OpenStreetMap shows this place within: {kinds}.", kinds=within)] if within else []


def _cost_basis(row: pd.Series, scenario: Scenario) -> Text:
    """The plant and the connection that the costs are for, and the costs on the other basis."""
    if row["in_lake"]:
        return Text(IN_LAKE, names=name_of(row))
    basis, line, road = scenario.networks.cost_basis(), row["grid_km"], row["road_km"]
    other = "gate" if basis == "connected" else "connected"
    sun, wind = (_number(row[f"lcoe_{name}_{other}_p50"], ",.0f") for name in ("solar", "wind"))
    words = {"mw": row["plant_mw"], "basis": COST_BASES[basis], "sun": sun}
    words["wind"] = Text("is not priced") if wind == "-" else wind
    if row["plant_mw"] < MIN_CONNECTED_MW:
        message = "Costs are for {mw:g} MW at the gate: under 1 MW, a plant needs no line or road."
        return Text(message, **words)
    if basis == "connected":
        return Text(
            "Costs are for {mw:g} MW, connected by {line:.0f} km of line, a substation and {road:.0f} km of "
            "road. At the gate, sun costs {sun} and wind {wind}.",
            line=line,
            road=line if pd.isna(road) else road,
            **words,
        )
    return Text(
        "Costs are for {mw:g} MW {basis}: no power grid is known. Connected to the nearest town, {km:.0f} km "
        "away, sun costs {sun} and wind {wind}.",
        km=row["town_km"],
        **words,
    )


def add_answer(document: Document, row: pd.Series, scenario: Scenario, view: View) -> None:
    cards, basis = _cards(row, scenario, view), [_cost_basis(row, scenario)]
    if all(plant.costs == costs_of(plant.technology, {}) for plant in (scenario.solar, scenario.wind)):
        basis.append(Text("The default costs are not Iranian; --costs takes your own."))
    document.text(whereabouts(row))
    locator = document.chart("locator.locator", row["lat"], row["lon"], row["province"])
    document.add("answer", (cards, locator))
    document.warnings(gap_warning(row))
    document.text(_uncertainty(row), " ".join(map(document.say, basis)))
    too_low = [] if scenario.wind.buildable else [hub_too_low(scenario.wind)]
    document.warnings([*_restrictions(row, scenario), *too_low, *wind_caveats(scenario.atlas)])


def add_overview(document: Document, sites: Sites, view: View, most: int | None = None) -> None:
    """Add a table with a row for each of several sites."""
    hub = f"{max(view.heights):g}m"
    pv, turbine = ("pvout_p50", "pvout_p90"), (f"capacity_factor_{hub}_p50", f"capacity_factor_{hub}_p90")
    costs = "lcoe_solar_p50", f"lcoe_wind_{hub}_p50"
    names = ["site", *costs, *pv, *turbine, "ghi_p50", f"wind_speed_{hub}_p50", "province"]
    document.heading(Text("Yearly means"))
    document.table(sites.summary[names][:most])
    if (likely := sites.summary["gap_wind"] > LIKELY_GAP).any():
        document.text(in_gaps(listed(sites.summary["site"][likely])))
    document.text(Text("H is in {unit}, and PV output in kWh/kWp/day.", unit=irradiation_unit(view)))
    document.text(sites.summary["basis"][0])


def _figures(document: Document, cards: dict[str, list[Figure]]) -> None:
    kinds = Text("net AC kWh/kWp a year"), Text("net capacity factor")
    lines = [
        [document.say([title, kind]), energy.value, energy.p90, cost.value, cost.p90, rank.value.rstrip("%٪")]
        for (title, (energy, cost, rank, _)), kind in zip(cards.items(), kinds, strict=True)
    ]
    headings = "", Text("Yield"), "P90", Text("USD/MWh"), "P90", Text("Percentile in Iran")
    document.add("table", ([document.say(heading) for heading in headings], [False] + [True] * 5, lines))


def _by_month(document: Document, sites: Sites, view: View) -> None:
    """Add the monthly table with its months across, to fit a screen."""
    lang, heights, monthly = document.lang, view.heights, sites.monthly
    corner = document.say(MONTH_AXIS[BY_KEY[monthly["period"][0]].calendar]) if lang == "fa" else ""
    rows = {"ghi": Text("GHI"), "dni": Text("Beam (DNI)"), "gti": Text("On modules")}
    rows["pvout"] = Text("PV yield")
    rows |= {f"wind_speed_{z:g}m": Text("Wind {height:g} m", height=z) for z in sorted(heights)}
    names = [
        digits(key[1:].lstrip("0"), lang)
        if lang == "fa" and len(monthly) > 7 and key != "annual"
        else name[: 3 if lang == "en" and key != "annual" else None]
        for key, name in zip(monthly["period"], monthly["month"], strict=True)
    ]
    lines = [[document.say(rows[key]), *(digits(f"{x:.1f}", lang) for x in monthly[key])] for key in rows]
    document.add("table", ([corner, *names], [False] + [True] * len(names), lines))
    message = "Irradiation in {unit}, net AC yield in kWh/kWp/day, wind in m/s."
    document.text(Text(message, unit=irradiation_unit(view)))


def one_screen(sites: Sites, scenario: Scenario, view: View) -> Document:
    document, count = Document(title_of(sites), view.lang), len(sites.summary)
    if count > 1:
        add_overview(document, sites, view, ON_SCREEN)
        if count > ON_SCREEN:
            message = "And {count:,} more: add --full, --out FILE.csv or --json."
            document.text(Text(message, count=count - ON_SCREEN))
    else:
        row = with_standing(sites.summary, scenario).iloc[0]
        document.heading(title_of(sites))
        document.text(whereabouts(row), *_restrictions(row, scenario))
        _figures(document, _cards(row, scenario, view))
        document.text(*gap_warning(row), _uncertainty(row), _cost_basis(row, scenario), "")
        _by_month(document, sites, view)
    document.text(*credit(scenario.downloads))
    if count <= ON_SCREEN:
        document.text(_MORE)
    return document
