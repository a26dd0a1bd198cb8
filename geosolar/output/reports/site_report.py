"""The full report of `site`."""

import re

import pandas as pd

from geosolar.core.i18n import Text
from geosolar.core.periods import BY_KEY
from geosolar.land import base
from geosolar.land.grid import Places
from geosolar.maps.recipe import credit
from geosolar.maps.scenario import Scenario, View
from geosolar.output.columns import WORDS, heading_of
from geosolar.output.reports import assumptions, site_answer
from geosolar.output.reports.document import Document
from geosolar.studies.site.sites import UNCERTAINTY, Sites

MAX_DETAILED = 50  # sites; a longer list gets only its summary
_SUN = "month pvout ghi ghi_sd gti dni direct dif h0 optimal_tilt shading_loss".split()
_SYMBOLS = Text(
    "H0 is the irradiation above the atmosphere, H that on level ground, HT that on the modules, and DNI the "
    "beam on a plane that faces the sun. ± is one standard error."
)
_HOURLY = {"ghi": Text("H"), "dni": Text("DNI"), "gti": Text("HT")}


def site_report(sites: Sites, scenario: Scenario, view: View) -> Document:
    """A document with each site's key figures, then its charts, then its tables."""
    document, summary = Document(site_answer.title_of(sites), view.lang), sites.summary
    if len(summary) > 1:
        site_answer.add_overview(document, sites, view)
        document.text(UNCERTAINTY)
    if 1 < len(summary) <= MAX_DETAILED:
        document.heading(Text("Each site"))
    if len(summary) <= MAX_DETAILED:
        for index, row in site_answer.with_standing(summary, scenario).iterrows():
            own = {
                name: (table := getattr(sites, name))[table["site"] == row["site"]].drop(columns="site")
                for name in ("monthly", "hourly", "stations", "rose", "horizon", "errors")
            }
            for table in (own["stations"], own["rose"]):
                table["name"] = [base.station_name(str(name), document.lang) for name in table["name"]]
            with document.fold(site_answer.name_of(row), len(summary) > 1):
                site_answer.add_answer(document, row, scenario, view)
                _charts(document, row, own, scenario, view)
                _tables(document, summary.loc[[index]], own, scenario, view)
    document.text(*credit(scenario.downloads))
    return document


def _jet_variance(year: pd.DataFrame, errors: pd.DataFrame, height: float) -> float:
    """How far the variance of ln speed above the estimate exceeds that below it."""
    name = f"wind_speed_{height:g}m"
    below = errors.loc[errors["quantity"] == name, "long_term"].max()
    return float((year[f"wind_speed_sd_{height:g}m"] / year[name]).item() ** 2 - below**2)


def _charts(
    document: Document, row: pd.Series, own: dict[str, pd.DataFrame], scenario: Scenario, view: View
) -> None:
    lang, heights, rose = view.lang, view.heights, own["rose"].iloc[0]
    months, year = own["monthly"][:-1], own["monthly"][-1:]

    def chart(caption: Text, name: str, *arguments: object) -> None:
        document.picture(caption, document.chart(f"site_charts.{name}", *arguments, lang))

    if len(months):
        unit, jets = f"{view.units}/m²/day", {z: _jet_variance(year, own["errors"], z) for z in heights}
        chart(Text("Sun by month. The thin bars are one standard error."), "sun_by_month", months, unit)
        chart(Text("Wind by month. The thin bars are one standard error."), "wind_by_month", months, jets)
    chart(Text("Irradiance on the modules, by hour of Iran Standard Time"), "heat_map", own["hourly"], "gti")
    chart(Text("Direct normal irradiance, by hour of Iran Standard Time"), "heat_map", own["hourly"], "dni")
    caption = Text("Where the wind comes from at {name}, {km:.0f} km away", name=rose["name"], km=rose["km"])
    if rose["along_flow"] > 0.5:
        caption = Text("Where the wind probably comes from: along the modelled flow through the gap")
    chart(caption, "rose", rose)
    whole = months if sum(len(BY_KEY[key].days) for key in months["period"]) == 365 else year
    caption = Text("Wind speeds over the year at {height:g} m", height=max(heights))
    chart(caption, "speeds", whole, max(heights), scenario.wind.turbine)
    drawing = document.chart("horizon_chart.horizon", own["horizon"], row["lat"], lang)
    document.picture(Text("The horizon, and the sun's paths"), drawing)
    applied = Text("The figures here are before that loss; --shading applies it.")
    if scenario.atlas.sun.shading:
        applied = Text("The figures here are after that loss.")
    message = "The horizon takes {loss:.1%} of the year's HT, and leaves a sky view of {view:.3f}. {applied}"
    document.text(Text(message, loss=row["shading_loss"], view=row["sky_view"], applied=applied))


def _costs(document: Document, site: pd.DataFrame, scenario: Scenario, hub: str) -> None:
    row, networks = site.iloc[0], scenario.networks
    if row["in_lake"]:
        return
    document.heading(Text("Cost of energy, in USD/MWh"))
    document.table(site.filter(regex=rf"^lcoe_(solar|wind_{hub})_p").dropna(axis=1))
    document.text(row["basis"])
    lat, lon = site["lat"].to_numpy(), site["lon"].to_numpy()
    link, parts = networks.link(Places(lat, lon)), []
    for plant, output in ((scenario.solar, "pvout_p50"), (scenario.wind, f"capacity_factor_{hub}_p50")):
        if plant.buildable:
            document.text(
                f"{document.say(WORDS[plant.technology])}: {document.say(assumptions.money(plant))}"
            )
            columns = assumptions.workings(plant, site[output].to_numpy(), site["slope_deg"].to_numpy(), link)
            parts.append(pd.DataFrame({"kind": plant.technology, **columns}))
    document.text(*assumptions.connection(scenario.solar))
    assumptions.add_workings(document, pd.concat(parts).assign(grid_kv=networks.kilovolts(lat, lon, link)[0]))


def _tables(
    document: Document, row: pd.DataFrame, own: dict[str, pd.DataFrame], scenario: Scenario, view: View
) -> None:
    lang, monthly, hub = view.lang, own["monthly"], f"{max(view.heights):g}m"
    document.heading(Text("Sun, in {unit}", unit=site_answer.irradiation_unit(view)))
    document.table(monthly[_SUN])
    document.text(_SYMBOLS, assumptions.machines(scenario.solar))
    document.heading(Text("Wind"))
    heights = sorted(view.heights, reverse=True)
    wind = [f"{name}_{z:g}m" for z in heights for name in ("wind_speed", "wind_speed_sd", "wpd")]
    document.table(monthly[["month", f"capacity_factor_{hub}", *wind]])
    document.text(assumptions.machines(scenario.wind))

    document.heading(Text("P50 and P90 of the yearly mean"))
    document.table(row.filter(regex="^(ghi|pvout)_p"))
    document.table(row.filter(regex=rf"^(wind_speed|(net_)?capacity_factor)_{hub}_p"))
    document.text(UNCERTAINTY)
    errors = own["errors"][own["errors"]["quantity"].isin(["pvout", f"wind_speed_{hub}"])]
    document.heading(Text("The standard errors that go into each P90"), minor=True)
    names = [re.sub(r" \(?m/s\)?", "", heading_of(name, lang)) for name in errors["quantity"]]
    document.table(errors.assign(quantity=names))
    _costs(document, row, scenario, hub)

    document.heading(Text("The mean day"))
    for column, title in _HOURLY.items():
        heading = Text("{what} by hour of the mean day, in Wh/m², Iran Standard Time", what=title)
        document.heading(heading, minor=True)
        table = own["hourly"].pivot_table(column, "hour", "month", sort=False).round().astype(int)
        table = table.rename(columns=lambda month: month[:3] if month.isascii() else month)
        document.table(table[table.sum(axis=1) > 0].reset_index())
    document.table(monthly[:-1].reindex(columns=["month", "day_length", "sunrise", "sunset"]))
    document.heading(Text("The place, and the nearest stations"))
    document.table(row[["lat", "lon", "elevation_m", "slope_deg", "province", "zone_name", "koppen"]])
    document.table(own["stations"])
