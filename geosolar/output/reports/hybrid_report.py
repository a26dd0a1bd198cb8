"""The report of `hybrid`, and its hours as CSV."""

import jdatetime
import numpy as np
import pandas as pd

from geosolar.core.files import csv_text
from geosolar.core.i18n import Text
from geosolar.core.periods import BY_KEY, Period
from geosolar.maps.recipe import credit
from geosolar.output.columns import Columns
from geosolar.output.reports import assumptions
from geosolar.output.reports.document import Document
from geosolar.plant.cost_tables import defaults
from geosolar.plant.labels import COST_BASES
from geosolar.reading.demand import Demand
from geosolar.resource.caveats import wind_caveats
from geosolar.studies.hybrid.design import PRICES, SIZES, Bounds, Hybrid, wind_doubts
from geosolar.studies.hybrid.supply import Supply

_WEEK = 168
_PARTS = (Text("PV, MW of DC"), Text("Wind, MW"), Text("Battery, MWh"), Text("Battery, MW"))
_SEASONS = {  # by the day of the year on which the week begins
    196: Text("A summer week, from {day}"),
    15: Text("A winter week, from {day}"),
}
_METHOD = Text(
    "The battery charges at every surplus, discharges at every deficit, and ends the year as it began. The "
    "cost is the yearly cost of all parts over the energy served. Curtailed energy earns nothing, and the "
    "unserved rest must come from elsewhere, at a cost that is not counted. Cover is a share of the energy, "
    "and no promise for any one hour."
)
_TRUSTED_COVER = 95.05  # percent; above it, what follows stands beside the cost
_TRUST = Text(
    "Against five real years, synthetic ones gave a cost within 7% at a cover of 90%. At 99% a few dull, "
    "calm days decide, and they gave from 3% less to 32% more."
)


def hours_csv(result: Hybrid) -> str:
    """The hours, with digits enough to balance."""
    table = result.hourly.assign(time=[time.isoformat() for time in result.hourly["time"]])
    numbers = table.select_dtypes("number")
    return csv_text(table.assign(**numbers.round(12).map("{:.11g}".format)))


def _columns(mean_mw: float) -> Columns:
    """The headings, with about three digits of the demand."""
    size = f",.{max(2 - int(np.floor(np.log10(mean_mw))), 0)}f"
    megawatts = {
        "demand_mw": Text("Demand MW"),
        "served_mw": Text("Served MW"),
        "least_served_mw": Text("Served on the worst day, MW"),
        "solar_output_mw": Text("PV output MW"),
        "wind_output_mw": Text("Wind output MW"),
        "discharged_mw": Text("From the battery, MW"),
        "curtailed_mw": Text("Curtailed MW"),
        "size": Text("Size"),
        **dict(zip(SIZES, _PARTS, strict=True)),
    }
    return {name: (heading, size) for name, heading in megawatts.items()} | {
        "part": (Text("Part"), ""),
        "limit": (Text("Limit"), ""),
        "case": (Text("Weather"), ""),
        "time": (Text("Time of the peak"), ""),
        "price": (Text("USD a year for each kW or kWh"), ",.1f"),
        "cover": (Text("Cover %"), ".1f"),
        "firm_usd_mwh": (Text("USD/MWh served"), ",.1f"),
        "grid_peak_mw": (Text("National peak MW"), ",.0f"),
        "solar_cf": (Text("PV's net capacity factor"), ".1%"),
        "wind_cf": (Text("Wind's net capacity factor"), ".1%"),
        "solar_usd_kw_year": (Text("PV, USD/kW a year"), ",.1f"),
        "wind_usd_kw_year": (Text("Wind, USD/kW a year"), ",.1f"),
    }


def _named(table: pd.DataFrame, lang: str) -> pd.DataFrame:
    months = [BY_KEY[key].name(lang) for key in table["period"]]
    return table.assign(period=months).rename(columns={"period": "month"})


def hybrid_report(
    result: Hybrid, supply: Supply, demand: Demand, bounds: Bounds, lang: str, whole: bool
) -> Document:
    """The design and its cost; and if `whole`, other covers, some weeks, the grid's peaks and other years."""
    summary, sites = result.summary, result.sites
    place = sites["site"][0] if len(sites) == 1 else Text("{count} places", count=len(sites))
    document, own = Document(Text("Firm power: {place}", place=place), lang), _columns(summary["demand_mw"])
    answer = Text(
        "Serving {cover:.1f}% of a mean demand of {demand} MW costs {cost:,.1f} USD/MWh, {basis}.",
        cover=summary["cover"],
        demand=format(float(format(summary["demand_mw"], ".4g")), ",g"),
        cost=summary["firm_usd_mwh"],
        basis=COST_BASES[summary["basis"]],
    )
    mix = Text(
        "Wind gives {wind_share:.0%} of the output, the battery holds {battery_hours:.1f} hours of the mean "
        "demand, and {curtailed_share:.0%} of the output is curtailed. Hours a year in which the demand is "
        "not fully met: {hours_short:,.0f}.",
        **{name: summary[name] for name in ("wind_share", "battery_hours", "curtailed_share", "hours_short")},
    )
    doubt = [_TRUST] if supply.synthetic and summary["cover"] > _TRUSTED_COVER else []
    doubt += wind_doubts(supply, bounds)
    document.finding(answer, mix, *doubt)
    document.heading(Text("The design") if whole else document.title)
    if not whole:
        document.text(answer, mix, *doubt)
    _design(document, result, bounds, own)
    document.text(Text("Demand: {kind}.", kind=demand.kind), _weather(supply))
    document.warnings(supply.notes)
    if whole:
        _covers(document, result, own)
        _years(document, result, supply, own)
        _weeks(document, result, own)
        _peaks(document, result, own)
        _assumptions(document, supply)
    document.text(*credit(supply.scenario.downloads))
    return document


def _design(document: Document, result: Hybrid, bounds: Bounds, own: Columns) -> None:
    def limit(name: str) -> Text | None:
        if name not in bounds:
            return None
        least, most = bounds[name]
        return (
            Text("left out") if not most else Text("fixed") if least else Text("at most {most:,g}", most=most)
        )

    summary = result.summary
    table = pd.DataFrame({"part": _PARTS, "size": [summary[name] for name in SIZES]})
    prices = np.array([summary["annual_usd"][name] for name in PRICES])
    table["firm_usd_mwh"] = 1000 * table["size"] * prices / summary["served_mwh"]
    document.table(table.assign(price=prices, limit=[*map(limit, SIZES)]).dropna(axis=1, how="all"), own)
    if len(result.sites) > 1:
        document.table(result.sites.drop(columns=["lat", "lon"]), own)
        document.text(
            Text("The places share one battery. Lines between them, and their losses, are not counted.")
        )


def _weather(supply: Supply) -> Text:
    if (own := supply.source.own) and supply.synthetic:
        return Text(
            "Weather: {count:,} synthetic hours of {source}.", count=len(supply.time), source=own[0].source
        )
    if own:
        return Text("Weather: {count:,} hours of {source}.", count=len(supply.time), source=own[0].source)
    if supply.source.draw.vary:
        return Text(
            "Weather: a synthetic year (seed {seed}) that departs from the map's means.",
            seed=supply.source.draw.seed,
        )
    return Text(
        "Weather: a synthetic year (seed {seed}) with the map's means at P50.", seed=supply.source.draw.seed
    )


def _covers(document: Document, result: Hybrid, own: Columns) -> None:
    covers, summary = result.covers, result.summary
    reached = covers["firm_usd_mwh"].notna()
    document.heading(Text("Cost against cover"))
    if reached.any():
        chart = (
            "hybrid_charts.cost_by_cover",
            covers,
            summary["cover"],
            summary["firm_usd_mwh"],
            document.lang,
        )
        document.picture(Text("The cost of a MWh served, by the share of the demand"), document.chart(*chart))
    document.table(covers[reached], own)
    if not reached.all():
        message = (
            "A cover of {cover:g}% or more in this list cannot be reached within the limits of the sizes."
        )
        document.text(Text(message, cover=covers["cover"][~reached].min()))


def _years(document: Document, result: Hybrid, supply: Supply, own: Columns) -> None:
    years = result.years
    others = years["cover"][1:]
    document.heading(Text("The same design in other weather"))
    message = (
        "In ten other synthetic years, which vary about the map's means as real ones do, it serves "
        "{least:.1f} to {most:.1f}%, and {mean:.1f}% on average. With the long-term wind at its P90, it "
        "serves {p90:.1f}%."
    )
    document.text(
        Text(message, least=others.min(), most=others.max(), mean=others.mean(), p90=years["cover"][0])
    )
    if supply.source.own:
        document.text(
            Text("Those years have the map's climate. P90 lowers your own wind by the map's error.")
        )
    cases = [Text("Wind at P90"), *(Text("Year {number}", number=n) for n in range(1, len(years)))]
    document.table(years.assign(case=cases), own)


def _weeks(document: Document, result: Hybrid, own: Columns) -> None:
    hours, lang = result.hourly, document.lang
    time, monthly = hours["time"].dt, result.monthly
    starts = np.flatnonzero(time.hour[: max(len(hours) - _WEEK + 1, 0)] == 0)
    unserved = (hours["demand_mw"] - hours["served_mw"]).rolling(_WEEK).sum().to_numpy()[starts + _WEEK - 1]
    weeks = [
        (caption, start)
        for day, caption in _SEASONS.items()
        for start in starts[time.day_of_year[starts] == day][:1]
    ]
    weeks += [(Text("The worst week, from {day}"), starts[unserved.argmax()])] if len(starts) else []
    jalali = lang == "fa" or BY_KEY[monthly["period"][0]].calendar == "jalali"
    top = 1.03 * max(hours["demand_mw"].max(), (hours["solar_output_mw"] + hours["wind_output_mw"]).max())
    document.heading(Text("Through the year"))
    for caption, start in weeks:
        days = [day.date() for day in hours["time"][start : start + _WEEK : 24]]
        days = [jdatetime.date.fromgregorian(date=day) for day in days] if jalali else days
        first = f"{days[0].day} {Period('jalali' if jalali else 'gregorian', days[0].month).name(lang)}"
        chart = "hybrid_charts.week", hours[start : start + _WEEK], [str(day.day) for day in days], top, lang
        document.picture(Text(caption.template, day=first), document.chart(*chart))
    document.table(_named(monthly, lang), own)
    message = "Those are monthly means. A year has {served:,.0f} MWh served and {lost:,.0f} MWh curtailed."
    document.text(Text(message, served=result.summary["served_mwh"], lost=result.summary["curtailed_mwh"]))


def _peaks(document: Document, result: Hybrid, own: Columns) -> None:
    if len(result.peaks):
        document.heading(Text("At the national grid's peaks"))
        document.text(
            Text(
                "Tavanir gives the time of the grid's peak in each month of 1404. These are the design's "
                "means in that hour, over all the days of the month."
            )
        )
        document.table(_named(result.peaks, document.lang), own)


def _assumptions(document: Document, supply: Supply) -> None:
    scenario = supply.scenario
    battery = scenario.firm.battery
    document.heading(Text("Assumptions"))
    document.text(_METHOD, *([_TRUST] if supply.synthetic else []))
    document.warnings(wind_caveats(scenario.atlas))
    for plant in (scenario.solar, scenario.wind):
        document.text(f"{document.say(assumptions.machines(plant))} {document.say(assumptions.money(plant))}")
    message = (
        "Battery: {usd_kwh:,g} USD/kWh and {usd_kw:,g} USD/kW, over {life_years:g} years. O&M a year: "
        "{fixed_om:.1%} of the capital. Round trip: {round_trip:.1%}."
    )
    document.text(Text(message, **vars(battery)))
    if scenario.networks.cost_basis() != "gate":
        message = "Each kW pays for its connection as in a plant of {mw:g} MW; --capacity-mw sets that size."
        document.text(Text(message, mw=scenario.solar.capacity_mw), *assumptions.connection(scenario.solar))
    capitals = {
        f"{x.technology}_capital_usd_kw": x.costs.capital_usd_kw for x in (scenario.solar, scenario.wind)
    }
    if (capitals | {"battery_usd_kwh": battery.usd_kwh}).items() & defaults().items():
        document.text(Text("The default costs are not Iranian; --costs takes your own."))
