"""The report of `plant`. It opens with the answer, and closes with what is not known."""

import numpy as np
import pandas as pd

from geosolar.core.i18n import Text
from geosolar.land import towns
from geosolar.maps.recipe import credit
from geosolar.output.reports import assumptions, plant_designs
from geosolar.output.reports.document import Document
from geosolar.output.reports.finance_section import add_finance, finance_finding, without_line
from geosolar.output.reports.plant_designs import amount, form_of, power
from geosolar.output.reports.site_answer import name_of, whereabouts
from geosolar.plant.connection import MIN_CONNECTED_MW, connection_usd_kw
from geosolar.plant.finance import Finance
from geosolar.plant.labels import COST_BASES
from geosolar.resource.caveats import wind_caveats
from geosolar.studies.plant.appraisal import Appraisal, parts_of
from geosolar.studies.plant.setting import Study, cost_of

LOSSES = {
    "horizon": Text("Horizon"),
    "row_shade": Text("Rows' shade"),
    "soiling": Text("Soiling"),
    "reflection": Text("Reflection"),
    "low_light": Text("Low light"),
    "temperature": Text("Heat"),
    "dc_wiring": Text("Mismatch and DC cables"),
    "inverter": Text("Inverters"),
    "clipping": Text("Clipping"),
    "wake": Text("Wakes"),
    "ac_wiring": Text("AC cables and transformers"),
    "other": Text("Other losses"),
    "export_limit": Text("Export limit"),
    "availability": Text("Downtime"),
}
_ERRORS = {
    "sunshine_map": Text("Map of sunshine"),
    "angstrom_line": Text("From sunshine to radiation"),
    "solar_atlas": Text("Solar atlas"),
    "pyranometers": Text("Pyranometers"),
    "tilt_model": Text("Light on the modules"),
    "module_rating": Text("Modules' rating"),
    "soiling": LOSSES["soiling"],
    "wind_map": Text("Map of the wind"),
    "power_curve": Text("Power curve"),
    "wake_model": LOSSES["wake"],
    "losses": LOSSES["other"],
    "own_weather": Text("Your weather's accuracy, assumed"),
    "own_height": Text("Carrying your wind to the hub"),
    "short_record": Text("Length of your record"),
    "year_to_year": Text("Weather of the years"),
    "total": Text("All together"),
}
_STEPS = {
    "solar_hours": Text("Hours, wind and sky in place of mean days"),
    "wind_hours": Text("Each turbine's own wind and air, hour by hour"),
    "rear": Text("Light on the rear"),
    "horizon": LOSSES["horizon"],
    "flat_loss": Text("The chain of losses in place of one figure"),
    "limits": Text("Clipping and export limit"),
}
_UNKNOWN = {
    "solar": Text(
        "Dust varies widely in Iran, and the soiling here is an assumption. Trees and buildings cast no "
        "shade, and a row's shade costs only the light that it takes."
    ),
    "wind": Text(
        "Gusts and turbulence are not known, and may call for a stronger turbine. The wakes follow the "
        "ground, and neighbouring farms cast none. Noise and flicker are not judged."
    ),
}
_SMALL = 5e-4  # a share that would be printed as 0.0%


def _energy(mwh: float) -> Text:
    return amount(mwh, Text("kWh"), Text("MWh"), switch=100)


def _area(km2: float) -> Text:
    return amount(km2, Text("m²"), Text("km²"), 1e6, 0.05)


def title_of(appraisal: Appraisal) -> Text:
    figures = appraisal.summary
    size = power(figures["capacity_mw"])
    place, setting = name_of(pd.Series(figures | {"site": figures["name"]})), parts_of(appraisal)[0].setting
    if setting.parcel and setting.parcel.rank:
        town = towns.nearest(np.array([figures["lat"]]), np.array([figures["lon"]]))
        (name,) = towns.names(town, setting.view.lang)
        place = Text("rank {rank}, near {town}", rank=setting.parcel.rank, town=name)
    if figures["technology"] == "solar":
        return Text("Solar plant of {size}: {place}", size=size, place=place)
    return Text("Wind farm of {size}: {place}", size=size, place=place)


def _answer(figures: dict) -> list[Text]:
    energy = Text(
        "It delivers {p50} in its first year, and nine times in ten at least {p90}.",
        p50=_energy(figures["net_mwh_p50"]),
        p90=_energy(figures["net_mwh_p90"]),
    )
    cost = Text(
        "Its energy costs {cost:,.1f} USD/MWh, {basis}.",
        cost=figures["lcoe_usd_mwh"],
        basis=COST_BASES[figures["cost_basis"]],
    )
    return [energy, cost]


def _unconnected(study: Study, finance: Finance | None) -> list[Text]:
    """Where no grid is known, what a line to the nearest town would do to the cost, and then to the NPV."""
    plant, km = study.plant, study.site.summary["town_km"].item()
    if study.scenario.networks.grid or plant.capacity_mw < MIN_CONNECTED_MW:
        return []
    message = (
        "No power grid is known, so this cost leaves out the connection. Connected to the nearest town, "
        "{km:.0f} km away, as in a screening, the energy costs {cost:,.1f} USD/MWh."
    )
    link = study.link.or_to(km)
    usd_kw = float(sum(connection_usd_kw(plant, link)) - sum(connection_usd_kw(plant, study.link)))
    of_cash = [without_line(finance, 1000 * plant.capacity_mw * usd_kw)] if finance else []
    return [Text(message, km=km, cost=cost_of(plant, study.net_mwh, study.slope, link)), *of_cash]


def _key_figures(document: Document, figures: dict) -> None:
    size, land = power(figures["capacity_mw"]), _area(figures["area_km2"])
    if figures["parcel_km2"]:
        land = Text("{part} of {whole}", part=land, whole=_area(figures["parcel_km2"]))
    if not figures["turbines"]:
        size = Text("{dc} DC, {ac} AC", dc=size, ac=power(figures["ac_mw"]))
    rows = [
        (Text("Capacity"), size),
        (Text("Area taken"), land),
        (Text("Net energy, P50"), _energy(figures["net_mwh_p50"])),
        (Text("Net energy, P90"), _energy(figures["net_mwh_p90"])),
        (Text("Net kWh a year per kW"), f"{figures['kwh_kw']:,.0f}"),
        (Text("Net capacity factor"), f"{figures['capacity_factor']:.1%}"),
        (
            Text("USD/MWh, {basis}", basis=COST_BASES[figures["cost_basis"]]),
            f"{figures['lcoe_usd_mwh']:,.1f}",
        ),
    ]
    headings = {"figure": (Text("Figure"), ""), "value": (Text("Value"), "")}
    document.table(pd.DataFrame(rows, columns=list(headings)), headings)


def _add_land(document: Document, appraisal: Appraisal, study: Study) -> None:
    """Add the map, and the account of the parcel. The terminal gets the account if a rule took land."""
    figures, frame, account = appraisal.summary, study.land.frame, appraisal.land
    document.brief = len(account) > 2
    on_roof = figures.get("mount") == "roof"
    document.heading(Text("Roof and layout") if on_roof else Text("Land and layout"))
    caption = Text("The layout, about {lat:.4f}°N {lon:.4f}°E. North is up.", lat=frame.lat, lon=frame.lon)
    document.picture(caption, document.chart("plant_charts.layout", study, document.lang))
    where = figures["lat"], figures["lon"], study.site.summary["province"][0]
    document.picture(Text("Where the site lies"), document.chart("locator.locator", *where))
    if not study.land.given and on_roof:
        document.text(Text("No outline was given, so the roof is only as large as these modules need."))
    elif not study.land.given:
        document.text(Text("No parcel was given, so the land is only as much as this plant needs."))
    elif figures["parcel_km2"] < 0.05:
        areas = {"removed_km2": (Text("Removed m²"), ",.0f"), "left_km2": (Text("Left m²"), ",.0f")}
        document.table(account.assign(**{name: 1e6 * account[name] for name in areas}), areas)
    else:
        document.table(
            account, {"removed_km2": (Text("Removed km²"), ",.3f"), "left_km2": (Text("Left km²"), ",.3f")}
        )
    document.brief = False
    if (parcel := study.setting.parcel) and parcel.screened_mw and not study.setting.capacity_mw:
        message = (
            "Screening chose this parcel for {mw:g} MW, so no more is built. --capacity-mw sets another size."
        )
        document.text(Text(message, mw=parcel.screened_mw))
    if not (parcel or on_roof or study.setting.capacity_mw) and study.design.get("spacing", True):
        message = "No size was given, so the default of {mw:g} MW is aimed at. --capacity-mw sets another."
        document.text(Text(message, mw=study.setting.scenario.plant(figures["technology"]).capacity_mw))
    if figures["turbines"]:
        plant_designs.add_turbines(document, study)


def _add_losses(document: Document, appraisal: Appraisal, study: Study) -> None:
    gross, lang = appraisal.summary["gross_mwh"], document.lang
    shown = appraisal.losses[appraisal.losses["percent"].abs() >= 100 * _SMALL]
    names = [LOSSES[name] for name in shown["loss"]]
    document.brief = True
    document.heading(Text("From gross to net"))
    if len(shown):
        left = (shown["left_mwh"] / gross).to_numpy()
        document.picture(
            Text("The chain of losses."), document.chart("plant_charts.losses", names, left, lang)
        )
    months = document.chart("plant_charts.months", appraisal.monthly, study.year.calendar, lang)
    document.picture(Text("The energy of each month."), months)
    table = {
        "step": [Text("Gross"), *names, Text("Net")],
        "percent": [np.nan, *shown["percent"], 100 * (1 - study.net_mwh / gross)],
        "left": [gross, *shown["left_mwh"], study.net_mwh],
    }
    own = {
        "step": (Text("Step"), ""),
        "percent": (Text("Loss %"), ".1f"),
        "left": (Text("MWh left"), form_of(gross / 10)),
    }
    document.table(pd.DataFrame(table), own)
    document.brief = False
    if appraisal.summary["turbines"]:
        document.text(Text("Gross is the power curve in each turbine's own wind and air."))
    else:
        document.text(Text("Gross is the modules' rating times the light on a lone row, under an open sky."))
    with document.fold(Text("Month by month")):
        form = form_of(gross / 12)
        own = {"gross_mwh": (Text("Gross MWh"), form), "net_mwh": (Text("Net MWh"), form)}
        document.table(appraisal.monthly[["month", "net_mwh", "gross_mwh"]], own)


def _add_certainty(document: Document, appraisal: Appraisal, study: Study) -> None:
    form, life = form_of(study.net_mwh), study.plant.costs.life_years
    document.heading(Text("How sure the energy is"))
    own = {
        "level": (Text("Level"), ""),
        "first_year_mwh": (Text("First year MWh"), form),
        "mean_year_mwh": (Text("Mean year MWh"), form),
        "life_mwh": (Text("{life:g} years MWh", life=life), form_of(study.net_mwh * life)),
    }
    document.table(appraisal.exceedance, own)
    document.text(
        Text(
            "P50 is the median; P75 is exceeded three times in four, and P90 nine times in ten. Over the "
            "life, good and bad years even out, and the plant ages. The standard errors behind them, in "
            "percent of the energy:"
        )
    )
    own = {"part": (Text("Source of error"), ""), "one_year": (Text("One year"), ".1f")}
    errors = appraisal.errors.assign(part=appraisal.errors["source"].map(_ERRORS))
    document.table(errors[["part", "one_year", "life"]], own | {"life": (Text("Whole life"), ".1f")})


def _add_site(document: Document, appraisal: Appraisal, study: Study) -> None:
    """Add the steps from the energy and the cost that `site` gives here to the plant's."""
    figures, usual = appraisal.summary, study.scenario.plant(study.plant.technology)
    document.heading(Text("Beside the site report"))
    steps = {name: factor for name, factor in study.steps.items() if abs(factor - 1) >= _SMALL}
    own_hours = {name: Text("Your own weather, hour by hour") for name in steps if name.endswith("_hours")}
    names = _STEPS | (own_hours if study.setting.on_own_weather else {})
    table = {
        "step": [Text("The site report, for this size"), *map(names.get, steps), Text("This plant")],
        "percent": [
            np.nan,
            *(100 * (x - 1) for x in steps.values()),
            100 * (study.net_mwh / study.site_mwh - 1),
        ],
        "left": [study.site_mwh, *(study.site_mwh * np.cumprod(list(steps.values()))), study.net_mwh],
    }
    own = {"step": (Text("Step"), ""), "percent": (Text("Change %"), "+z.1f")}
    document.table(pd.DataFrame(table), own | {"left": (Text("Net MWh"), form_of(study.net_mwh / 10))})
    message = (
        "The site report takes off {losses:.1%} for all losses, and its energy costs {site:,.1f} USD/MWh. "
        "With this plant's energy and a slope of {slope:.1f}°, that is {same:,.1f}."
    )
    same = cost_of(usual, study.net_mwh, study.slope, study.link)
    document.text(Text(message, losses=usual.losses, site=study.site_usd_mwh, slope=study.slope, same=same))
    if abs((own_capital := figures["capital_usd_kw"]) - (capital := usual.costs.capital_usd_kw)) >= 0.5:
        message = (
            "This design's capital is {own:,.0f} USD/kW against {usual:,.0f}, which makes it {cost:,.1f}."
        )
        document.text(Text(message, own=own_capital, usual=capital, cost=figures["lcoe_usd_mwh"]))


def _add_unknowns(document: Document, study: Study) -> None:
    setting, plant, row = study.setting, study.plant, study.site.summary.iloc[0]
    document.heading(Text("What is not known"))
    on_roof = study.design.get("mount") == "roof"
    if setting.source.own and setting.source.own[0].synthetic:
        message = "Nothing was measured here: the hours of {source} are synthetic, and have the map's error."
        document.text(Text(message, source=setting.source.own[0].source))
    elif setting.source.own:
        message = (
            "The hours are those of {source}. They span {years:.1f} years, and each month is the mean of "
            "its own."
        )
        document.text(Text(message, source=setting.source.own[0].source, years=study.year.count))
    else:
        message = (
            "Nothing was measured here: the hours are synthetic, with the map's months. The nearest "
            "station is {km:.0f} km away."
        )
        document.text(Text(message, km=row["station_km"]))
    if setting.source.scale:
        document.text(
            Text("They are scaled to the map's months, so their level and its error are the map's.")
        )
    if plant.technology == "wind" and not setting.on_own_weather:
        document.text(*wind_caveats(study.scenario.atlas))
    document.text(_UNKNOWN[plant.technology])
    if plant.technology == "solar" and setting.shaded:
        document.text(Text("The modules stand under the horizon of the plant's centre."))
    elif plant.technology == "solar":
        document.text(
            Text("No horizon is counted beyond any that your hours hold. --shading adds the terrain's.")
        )
    if on_roof:
        document.text(Text("The roof's strength, permits and the grid's spare capacity are not judged."))
    else:
        if plant.technology == "solar":
            document.text(Text("The rows stand on level ground."))
        document.text(Text("Ownership, permits, soil, floods and the grid's spare capacity are not judged."))
    if f"{plant.technology}_capital_usd_kw" not in setting.stated:
        document.text(Text("The default costs are not Iranian; --costs takes your own."))
        if plant.capacity_mw < MIN_CONNECTED_MW:
            document.text(Text("They are those of large plants, and a small one costs more for each kW."))
    with document.fold(Text("The costs")):
        document.text(assumptions.money(plant), *assumptions.connection(plant))
        message = "The slope is {slope:.2f}°, and the connection costs {cost:,.1f} USD/kW."
        document.text(
            Text(message, slope=study.slope, cost=np.add(*connection_usd_kw(plant, study.link)).item())
        )


def plant_report(appraisal: Appraisal) -> Document:
    (study, finance), figures = parts_of(appraisal), appraisal.summary
    document = Document(title_of(appraisal), study.setting.view.lang)
    unconnected = _unconnected(study, finance)
    document.finding(*_answer(figures), *(finance_finding(finance) if finance else ()), *unconnected[1:])
    document.text(whereabouts(study.site.summary.iloc[0]), plant_designs.described(study))
    _key_figures(document, figures)
    document.text(*unconnected[:1], plant_designs.cheapest(study, figures["lcoe_usd_mwh"]))
    document.warnings([*study.weather_notes, *study.notes])
    _add_land(document, appraisal, study)
    _add_losses(document, appraisal, study)
    if finance:
        document.brief = True
        add_finance(document, finance, *unconnected[1:])
        document.brief = False
    _add_certainty(document, appraisal, study)
    document.heading(Text("Other designs"))
    (plant_designs.add_wind_designs if figures["turbines"] else plant_designs.add_solar_designs)(
        document, study
    )
    _add_site(document, appraisal, study)
    _add_unknowns(document, study)
    document.brief = True
    document.text(*credit(study.scenario.downloads))
    return document
