"""Headings and number formats of result tables, for the terminal and for reports alike."""

import re

import pandas as pd

from geosolar.core.i18n import Text, digits, in_digits_of, say
from geosolar.core.periods import MONTHS
from geosolar.plant.connection import MIN_CONNECTED_MW

Columns = dict[str, tuple[Text, str]]  # by name: the heading, and the format of the numbers
_COLUMNS: Columns = {
    "site": (Text("Site"), ""),
    "station": (Text("Station"), ""),
    "name": (Text("Name"), ""),
    "kind": (Text("Kind"), ""),
    "month": (Text("Month"), ""),
    "period": (Text("Period"), ""),
    "hour": (Text("Hour"), ""),
    "province": (Text("Province"), ""),
    "zone_name": (Text("Zone"), ""),
    "koppen": (Text("Köppen class"), ""),
    "lat": (Text("Latitude"), ".3f"),
    "lon": (Text("Longitude"), ".3f"),
    "elevation_m": (Text("Elevation m"), ".0f"),
    "slope_deg": (Text("Slope °"), ".1f"),
    "km": (Text("km"), ".0f"),
    "station_km": (Text("To station km"), ".0f"),
    "town_km": (Text("To town km"), ".0f"),
    # the sun and the wind at a site
    "h0": (Text("H0"), ".2f"),
    "ghi": (Text("H"), ".2f"),
    "ghi_sd": (Text("± H"), ".2f"),
    "direct": (Text("Direct"), ".2f"),
    "dif": (Text("Diffuse"), ".2f"),
    "dni": (Text("DNI"), ".2f"),
    "gti": (Text("HT"), ".2f"),
    "pvout": (Text("Net AC output"), ".2f"),
    "shading_loss": (Text("HT lost to the horizon"), ".1%"),
    "sky_view": (Text("Sky view"), ".3f"),
    "quantity": (Text("Quantity"), ""),
    "source": (Text("Source of error"), ""),
    "long_term": (Text("Long term"), ".1%"),
    "one_year": (Text("One year"), ".1%"),
    "optimal_tilt": (Text("Best tilt °"), ".0f"),
    "day_length": (Text("Day h"), ".1f"),
    "sunrise": (Text("Sunrise"), ""),
    "sunset": (Text("Sunset"), ""),
    "wind_speed": (Text("Speed m/s"), ".2f"),
    "wind_speed_sd": (Text("± m/s"), ".2f"),
    "gap_wind": (Text("Gap wind"), ".2f"),
    "upside": (Text("Upside"), "+.3f"),
    "wpd": (Text("Power W/m²"), ".0f"),
    "capacity_factor": (Text("Gross capacity factor"), ".3f"),
    "net_capacity_factor": (Text("Net capacity factor"), ".3f"),
    # fitting
    "sunshine_fraction": (Text("Sunshine fraction"), ".2f"),
    "scope": (Text("Scope"), ""),
    "a": (Text("a"), ".3f"),
    "b": (Text("b"), ".3f"),
    "a_se": (Text("± a"), ".3f"),
    "b_se": (Text("± b"), ".3f"),
    "stations": (Text("Stations"), ",.0f"),
    "values": (Text("Values"), ",.0f"),
    "r": (Text("R"), ".2f"),
    "model": (Text("Model"), ""),
    "mbe": (Text("MBE"), "+.3f"),
    "rmse": (Text("RMSE"), ".3f"),
    "relative_error_pct": (Text("Relative error %"), ".1f"),
    "rows": (Text("Rows kept"), ",.0f"),
    "kept": (Text("Rows that pass"), ",.0f"),
    "no_sunshine": (Text("No sunshine"), ",.0f"),
    "no_radiation": (Text("No radiation"), ",.0f"),
    "no_reading": (Text("No reading"), ",.0f"),
    "bad_sunshine": (Text("Impossible sunshine"), ",.0f"),
    "impossible": (Text("Impossible values"), ",.0f"),
    "scatter": (Text("Year scattered or short"), ",.0f"),
    "level": (Text("Year at another level"), ",.0f"),
    "outlier": (Text("Single outliers"), ",.0f"),
    "refused": (Text("Station refused"), ",.0f"),
    "reports": (Text("Rows used"), ",.0f"),
    "stuck": (Text("Stuck"), ",.0f"),
    "height_m": (Text("Height m"), "g"),
    "spikes": (Text("Spikes"), ",.0f"),
    "fastest": (Text("Fastest m/s"), ".0f"),
    "mean_speed": (Text("Mean m/s"), ".2f"),
    "calm_fraction": (Text("Calms"), ".0%"),
    "air_density": (Text("Air kg/m³"), ".3f"),
    "prevailing_deg": (Text("Prevailing from °"), ".0f"),
    "trend_per_decade": (Text("Trend m/s per decade"), "+.2f"),
    "trend_p": (Text("p of trend"), ".3f"),
    "method": (Text("Method"), ""),
    "weibull_k": (Text("k"), ".2f"),
    "weibull_c": (Text("c m/s"), ".2f"),
    "wpd_error_pct": (Text("Power error %"), "+z.1f"),
    "ks": (Text("KS distance"), ".3f"),
    "decade": (Text("Decade"), ".0f"),
    "years": (Text("Years"), ".0f"),
    "months": (Text("Months"), ".0f"),
    "days": (Text("Days in common"), ",.0f"),
    "speed_error": (Text("Standard error"), ".1%"),
    "measured_speed": (Text("Measured m/s"), ".2f"),
    "long_term_speed": (Text("Long-term m/s"), ".2f"),
    "slope": (Text("Regression slope"), ".2f"),
    "shear_exponent": (Text("Shear exponent"), ".3f"),
    "lowest_m": (Text("Lowest level m"), "g"),
    "highest_m": (Text("Highest level m"), "g"),
    "sensor": (Text("Sensor"), ""),
    "iced": (Text("Iced"), ",.0f"),
    "failed": (Text("Failed"), ",.0f"),
    "shadowed": (Text("In the tower's wake"), ",.0f"),
    # validation
    "field": (Text("Field"), ""),
    "layer": (Text("Layer"), ""),
    "unit": (Text("Unit"), ""),
    "points": (Text("Points"), ",.0f"),
    "bias": (Text("Bias"), "+z.3f"),
    "bias_pct": (Text("Bias %"), "+z.1f"),
    "rmse_pct": (Text("RMSE %"), ".1f"),
    "rmse_of_national_mean": (Text("RMSE of the national mean"), ".3f"),
    "coverage_90": (Text("Within the 90% interval"), ".0%"),
    # costs
    "lcoe_solar": (Text("Solar USD/MWh"), ",.1f"),
    "lcoe_wind": (Text("Wind USD/MWh"), ",.1f"),
    "lcoe_usd_mwh": (Text("Connected USD/MWh"), ",.1f"),
    "lcoe_gate_usd_mwh": (Text("At the gate USD/MWh"), ",.1f"),
    "parcel_lcoe_usd_mwh": (Text("Whole parcel USD/MWh"), ",.1f"),
    "parcel_gwh_year": (Text("Whole parcel net GWh"), ",.0f"),
    "kwh_per_kw": (Text("Net kWh a year per kW"), ",.0f"),
    "spur_km": (Text("Spur km"), ".1f"),
    "connection_usd_kw": (Text("Connection USD/kW"), ",.1f"),
    "capital_usd_mwh": (Text("Capital"), ".1f"),
    "slope_usd_mwh": (Text("Slope"), ".1f"),
    "spur_usd_mwh": (Text("Spur and substation"), ".1f"),
    "road_usd_mwh": (Text("Road"), ".1f"),
    "upkeep_usd_mwh": (Text("O&M"), ".1f"),
    "grid_km": (Text("To grid km"), ".1f"),
    "grid_kv": (Text("Line kV"), ".0f"),
    "road_km": (Text("To road km"), ".1f"),
    "town": (Text("Town"), ""),
    "rank_best": (Text("Best rank"), ".0f"),
    "rank_worst": (Text("Worst rank"), ".0f"),
    # screening
    "rank": (Text("Rank"), ".0f"),
    "score": (Text("Score"), ".3f"),
    "gwh_year": (Text("Net GWh a year"), ",.0f"),
    "rule": (Text("Rule"), ""),
    "covers_km2": (Text("Covers km²"), ",.0f"),
    "removed_km2": (Text("Removed km²"), ",.0f"),
    "left_km2": (Text("Left km²"), ",.0f"),
    "open_km2": (Text("Open land km²"), ",.0f"),
    "capacity_gw": (Text("GW"), ",.1f"),
    "twh_year": (Text("Net TWh a year"), ",.1f"),
}
# What codes in the cells of these columns stand for.
WORDS = {
    "fitted": Text("Fitted line"),
    "fao56": Text("FAO-56"),
    "frere": Text("Frère"),
    "mcculloch": Text("McCulloch"),
    "regression": Text("H regressed on s"),
    "energy": Text("Weibull, energy-preserving"),
    "mle": Text("Weibull, maximum likelihood"),
    "lsq": Text("Weibull, least squares"),
    "inverse_gaussian": Text("Inverse Gaussian"),
    "direct": Text("Direct"),
    "station": Text("Station"),
    "zone": Text("Zone"),
    "pooled": Text("Pooled"),
    "solar": Text("Sun"),
    "wind": Text("Wind"),
    "anemometer": Text("Anemometer"),
    "vane": Text("Vane"),
    "winter": Text("Dec-Feb"),
    "spring": Text("Mar-May"),
    "summer": Text("Jun-Aug"),
    "autumn": Text("Sep-Nov"),
    "annual": Text("Year"),
    "sunshine": Text("Monthly sunshine"),
    "clearness": Text("Clearness at 70% sunshine"),
    "wind_speed": Text("Monthly mean wind at 10 m"),
    "sunshine_map": Text("Sunshine between stations"),
    "angstrom_line": Text("Ångström coefficients"),
    "solar_atlas": Text("Solar atlas"),
    "pyranometers": Text("Pyranometers"),
    "tilt_model": Text("Tilt model"),
    "module_rating": Text("Modules' rating"),
    "soiling": Text("Soiling"),
    "wind_map": Text("Wind model, stations, atlas and masts"),
    "year_to_year": Text("Year-to-year variation"),
    "total": Text("Total"),
}
_CODED = ("source", "model", "method", "scope", "kind", "field")
_JALALI_SEASONS = {
    "winter": Text("Dey-Esfand"),
    "spring": Text("Farvardin-Khordad"),
    "summer": Text("Tir-Shahrivar"),
    "autumn": Text("Mehr-Azar"),
}
MONTH_AXIS = {"gregorian": Text("Gregorian month"), "jalali": Text("Jalali month")}


def period_name(period: str, lang: str, calendar: str) -> str:
    """The name of a month that is given by its number, of a season, or of the year."""
    words = WORDS | _JALALI_SEASONS if calendar == "jalali" else WORDS
    return MONTHS[calendar][int(period) - 1].name(lang) if period.isdigit() else words[period].say(lang)


def _column(name: str, lang: str, columns: Columns = _COLUMNS) -> tuple[str, str]:
    """A column's heading and format. `wind_speed_100m_p90` is `wind_speed`, with its height and level."""
    match = re.fullmatch(r"(.*?)(?:_([\d.]+)m)?(?:_(p50|p90|p10))?(_1yr)?", name)
    if name in columns or not match or match[1] not in columns:
        distance = Text("To {name} km", name=name.removesuffix("_km")), ".1f"
        heading, form = columns.get(name, distance if name.endswith("_km") else (name, ".4g"))
        return str(say(heading, lang)), form
    heading, form = columns[match[1]]
    parts = (
        heading,
        match[2] and Text("at {height} m", height=match[2]),
        match[3] and match[3].upper(),
        match[4] and Text("in one year"),
    )
    return " ".join(str(say(part, lang)) for part in parts if part), form


def heading_of(name: str, lang: str) -> str:
    return _column(name, lang)[0]


def for_size(capacity_mw: float) -> Columns:
    """The columns that differ for a small plant: more digits of energy, and under 1 MW no connection."""
    own = {name: (_COLUMNS[name][0], "#.3g") for name in ("gwh_year", "parcel_gwh_year") if capacity_mw < 10}
    return own | ({"lcoe_usd_mwh": _COLUMNS["lcoe_gate_usd_mwh"]} if capacity_mw < MIN_CONNECTED_MW else {})


def worded(
    table: pd.DataFrame, lang: str, own: Columns | None = None
) -> tuple[list[str], list[bool], list[list[str]]]:
    """A table as its headings, whether each column holds numbers, and its rows as text."""
    headings, numeric, columns = [], [], []
    for name, values in table.items():
        heading, form = _column(str(name), lang, _COLUMNS | (own or {}))
        headings.append(in_digits_of(heading, lang))
        numeric.append(pd.api.types.is_numeric_dtype(values))
        cells = [WORDS.get(cell, cell) for cell in values] if name in _CODED else values
        texts = ["" if pd.isna(x) else format(x, form) if numeric[-1] else str(say(x, lang)) for x in cells]
        columns.append([(digits if numeric[-1] else in_digits_of)(text, lang) for text in texts])
    return headings, numeric, [list(row) for row in zip(*columns, strict=True)]
