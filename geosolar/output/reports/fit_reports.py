"""The reports of `fit solar` and `fit wind`."""

from contextlib import AbstractContextManager
from dataclasses import replace

import pandas as pd

from geosolar.core.i18n import Text
from geosolar.land.zones import ZONES
from geosolar.output.columns import WORDS, period_name
from geosolar.output.reports import fit_quality
from geosolar.output.reports.document import Document
from geosolar.reading.roles import SECTORS
from geosolar.stations.calendars import months_of
from geosolar.stations.pyranometer_fit import against_map
from geosolar.stations.solar_fit import SolarFit
from geosolar.stations.wind_fit import WindFit

_ON_MODELS = Text(
    "MBE is estimated less measured; MBE and RMSE are in kWh/m²/day. A single year leaves out months."
)
_ON_LONG_TERM = Text(
    "The station table holds the long-term values. The error is judged on months left out; R and the slope "
    "are those of the daily means."
)
_ON_METHODS = Text(
    "Power error is against the direct method. KS distance is the largest gap between the fitted and the "
    "observed distribution."
)
_ON_PYRANOMETERS = Text(
    "Give the station table to --add-solar-stations, and it corrects the map around each. A record of half a "
    "year or less moves the map little."
)
_MEASURED = {"ghi": (Text("H, kWh/m²/day"), ".2f"), "ghi_days": (Text("Sound days"), ",.0f")}
_FEW = 3  # stations; the sections of more are folded
_USED = {"values": (Text("Rows that pass"), ",.0f")}
_BY_MONTH = {
    "jalali": Text("Sunshine fraction by Jalali month"),
    "gregorian": Text("Sunshine fraction by Gregorian month"),
}


def _station(document: Document, name: str, figures: Text, count: int) -> AbstractContextManager[None]:
    """Begin the section of one of `count` stations."""
    if count <= _FEW:
        document.heading(name)
    return document.fold(Text("{what}: {detail}", what=name, detail=figures), count > _FEW)


def _line(row: pd.Series) -> Text:
    return Text("a = {a:.3f} and b = {b:.3f}", a=row["a"], b=row["b"])


def _solar_finding(fit: SolarFit) -> list[Text]:
    shares = fit.table.groupby("station")["sunshine_fraction"].mean()
    sunshine = Text("The sun shines {share:.0%} of the day.", share=shares.mean())
    if len(shares) > 1:
        message = "At {count} stations, the sun shines from {low:.0%} to {high:.0%} of the day."
        sunshine = Text(message, count=len(shares), low=shares.min(), high=shares.max())
    if fit.coefficients.empty:
        return [sunshine, Text("There is no sound record of radiation, so a and b are left blank.")]
    pooled = fit.coefficients.iloc[-1]
    if pooled["stations"] == 1 == len(shares):
        return [Text("Ångström's {line}.", line=_line(fit.coefficients.iloc[0])), sunshine]
    message = (
        "Ångström's {line}, pooled over the stations with a sound record of radiation: {count} of {total}."
    )
    return [Text(message, line=_line(pooled), count=pooled["stations"], total=len(fit.quality)), sunshine]


def _coefficients(document: Document, fit: SolarFit) -> None:
    """Add the pooled line, then those of the zones and the stations."""
    document.heading(Text("Ångström coefficients, with standard errors"))
    names = {
        "pooled": lambda _: document.say(Text("Pooled")),
        "zone": lambda number: ZONES[int(number)].name(document.lang),
        "station": str,
    }
    lines = pd.concat([fit.coefficients[fit.coefficients["scope"] == scope] for scope in names])
    lines["name"] = [names[scope](name) for scope, name in lines[["scope", "name"]].to_numpy()]
    document.table(lines[["name", *lines.loc[:, "a":], "scope"]], _USED)


def _sunshine(document: Document, fit: SolarFit, calendar: str) -> None:
    lang = document.lang
    document.heading(_BY_MONTH[calendar])
    months = fit.table.pivot_table("sunshine_fraction", ["name", "station"], "month").rename(columns=str)
    letters = 3 if lang == "en" else None
    own = {month: (Text(period_name(month, lang, calendar)[:letters]), ".2f") for month in months}
    table = months.reset_index()
    document.table(table.drop(columns="station") if table["name"].is_unique else table, own)
    document.picture(_BY_MONTH[calendar], document.chart("charts.sunshine_year", fit.table, lang, calendar))


def solar_report(fit: SolarFit, lang: str, calendar: str) -> Document:
    lone, measured = (
        table["station"].isin(fit.pyranometers["station"]) for table in (fit.quality, fit.table)
    )
    title = Text("Measured irradiation") if measured.all() else Text("Sunshine and Ångström coefficients")
    document, span = Document(title, lang), fit_quality.dates(fit.quality, lang, calendar)
    sunny = replace(fit, table=fit.table[~measured], quality=fit.quality[~lone])
    findings = [*(() if measured.all() else _solar_finding(sunny)), *_pyranometer_finding(fit.pyranometers)]
    document.finding(*findings, span)
    fit_quality.add_account(document, fit.account, span)
    if measured.all():
        fit_quality.add_warnings(document, fit.warnings)
    else:
        _with_sunshine(document, sunny, calendar)
    if lone.any():
        _pyranometers(document, replace(fit, table=fit.table[measured], quality=fit.quality[lone]), calendar)
    return document


def _pyranometer_finding(months: pd.DataFrame) -> list[Text]:
    if months.empty or not (count := months["station"][months["rule"] == ""].nunique()):
        return []
    if count > 1:
        return [Text("Pyranometers with a sound record and no sunshine: {count}.", count=count)]
    return [Text("The pyranometer reads {gap:+.1%} against the stations' map.", gap=against_map(months))]


def _pyranometers(document: Document, fit: SolarFit, calendar: str) -> None:
    """Add the monthly means of each station that has no sunshine, and its record beside the map."""
    document.brief = document.leads = True
    document.heading(Text("Pyranometers with no sunshine record"))
    document.text(_ON_PYRANOMETERS)
    count = len(fit.quality)
    document.brief = count <= _FEW
    for code, months in fit.pyranometers.groupby("station"):
        table, figures = fit.table[fit.table["station"] == code], Text("unusable")
        if len(table):
            figures = Text("{gap:+.1%} against the stations' map", gap=against_map(months))
        with _station(document, months["name"].iloc[0], figures, count):
            document.text(*[figures] * (count <= _FEW))
            names = [period_name(str(month), document.lang, calendar) for month in table["month"]]
            document.table(table.filter(["month", *_MEASURED]).assign(month=names), _MEASURED)
            drawn = document.chart("charts.pyranometer", months, document.lang)
            document.picture(Text("Each month of the record, over the map's long-term mean"), drawn)
    document.brief, document.leads = True, False
    fit_quality.add_quality(document, fit.quality, ["name"], fit_quality.PYRANOMETER_RULES)


def _with_sunshine(document: Document, fit: SolarFit, calendar: str) -> None:
    lang = document.lang
    fit_quality.add_quality(document, fit.quality, ["name"], fit_quality.SOLAR_RULES)
    if fit.pairs.empty:
        document.text(Text("There is no radiation, so a and b are left blank."))
    document.leads = True
    if len(fit.coefficients):
        _coefficients(document, fit)
    fit_quality.add_warnings(document, fit.warnings)
    document.brief = fit.table["station"].nunique() <= 5
    _sunshine(document, fit, calendar)
    document.brief, document.leads = True, False
    if len(fit.coefficients):
        document.heading(Text("Models compared on years left out"))
        document.text(_ON_MODELS)
        document.table(_of(fit.models, ""))

    document.brief, count = False, fit.pairs["station"].nunique()
    if count > _FEW:
        document.heading(Text("Each station"))
    fitted = fit.coefficients.set_index("station")
    names = fit.quality.set_index("station")["name"]
    for code, pairs in sorted(fit.pairs.groupby("station"), key=lambda group: names[group[0]]):
        record = fit.quality[fit.quality["station"] == code]
        line = tuple(fitted.loc[code, ["a", "b"]]) if code in fitted.index else None
        figures = _line(fitted.loc[code]) if line else Text("no a and b")
        caption = Text("Clearness against sunshine and through time; measured and estimated H by month")
        # A record of Gregorian months cannot be drawn by Jalali ones.
        own = "gregorian" if ((pairs["days"] > 1) & (pairs["time"].dt.day == 1)).all() else calendar
        pairs = pairs.assign(month=months_of(pairs["time"] + pd.to_timedelta(pairs["days"] // 2, "D"), own))
        with _station(document, names[code], figures, count):
            document.text(fit_quality.dates(record, lang, calendar))
            document.picture(caption, document.chart("charts.solar_record", pairs, line, lang, own))
            document.table(_of(fit.models, code))


def _of(table: pd.DataFrame, code: object) -> pd.DataFrame:
    return table[table["station"] == code].drop(columns=["station", "name"])


def _named(fit: WindFit, table: pd.DataFrame) -> pd.DataFrame:
    """The table without the stations' codes, and with their names only where there are several."""
    return table.drop(columns=["station", *(["name"] if len(fit.stations) == 1 else [])])


def _in_words(table: pd.DataFrame, column: str, lang: str, calendar: str) -> pd.DataFrame:
    return table.assign(**{column: [period_name(str(period), lang, calendar) for period in table[column]]})


def _masts(document: Document, fit: WindFit, calendar: str) -> None:
    """Add the levels, the shear and the long-term correction; for several stations, only the year's."""

    def periods(table: pd.DataFrame) -> pd.DataFrame:
        shown = table[(table["period"] == "annual") | (table["station"].nunique() == 1)]
        return _in_words(_named(fit, shown), "period", document.lang, calendar)

    if len(fit.levels) > len(fit.stations):
        document.heading(Text("Every level"))
        document.table(_named(fit, fit.levels[fit.levels.duplicated("station", keep=False)]))
    if len(fit.shear):
        document.heading(Text("Measured shear"))
        document.text(Text("The power law's exponent, from the times when every level read over 3 m/s."))
        document.table(periods(fit.shear))
    if len(table := fit.long_term.rename(columns={"mean_speed": "long_term_speed"})):
        document.heading(Text("Correction to the long term"))
        document.text(_ON_LONG_TERM)
        if calendar == "jalali":
            document.text(Text("A Jalali month's long-term values are the mix of the two Gregorian months."))
        highest = table["height_m"] == table.groupby("station")["height_m"].transform("max")
        first = ["station", "name", "height_m", "period", "long_term_speed", "speed_error"]
        table = table.filter(dict.fromkeys([*first, *table]))
        document.table(periods(table[highest | (table["period"] == "annual")]))


def _speed(station: pd.Series) -> Text:
    return Text("{speed:.2f} m/s at {height:g} m", speed=station["mean_speed"], height=station["height_m"])


def _wind_finding(fit: WindFit) -> Text:
    ranked = fit.stations.sort_values("mean_speed")
    low, high = ranked.iloc[0], ranked.iloc[-1]
    if len(ranked) > 1:
        message = "At {count} stations, the mean wind runs from {low} ({calmest}) to {high} ({windiest})."
        ends = {"low": _speed(low), "calmest": low["name"], "high": _speed(high), "windiest": high["name"]}
        return Text(message, count=len(ranked), **ends)
    if len(fit.long_term):
        return Text("Corrected to the long term, the mean wind is {speed}.", speed=_speed(high))
    return Text("The mean wind is {speed}.", speed=_speed(high))


def _wind_quality(document: Document, fit: WindFit) -> None:
    """Add a row for each sensor, but for a weather station's vane, which has no name, unless it failed."""
    sensors = fit.sensors
    faulty = sensors[["stuck", "iced"]].any(axis=1)
    sensors = sensors[(sensors["kind"] == "anemometer") | (sensors["sensor"] != "") | faulty]
    names = ["name"]
    if not sensors["station"].is_unique:
        unnamed = [f"{document.say(WORDS[row.kind])} {row.height_m:g}" for row in sensors.itertuples()]
        sensors = sensors.assign(sensor=sensors["sensor"].where(sensors["sensor"] != "", unnamed))
        names = ["sensor"] if sensors["station"].nunique() == 1 else ["name", "sensor"]
    fit_quality.add_quality(document, sensors, names, fit_quality.WIND_RULES)


def _wind_station(document: Document, fit: WindFit, station: pd.Series, calendar: str) -> None:
    code, lang = station["station"], document.lang
    document.text(fit_quality.dates(_of(fit.sensors, code), lang, calendar))
    table, shear, corrected = (_of(part, code) for part in (fit.table, fit.shear, fit.long_term))
    for height, monthly in table.loc[:, "month":"prevailing_deg"].groupby("height_m", sort=False):
        document.heading(Text("Month by month at {height:g} m", height=height), minor=True)
        monthly = monthly.filter(dict.fromkeys(["month", "mean_speed", *monthly])).drop(columns="height_m")
        document.table(_in_words(monthly, "month", lang, calendar))
    if table["height_m"].nunique() > 1 or len(corrected) or len(shear):
        caption = Text("Mean speed of each month and level with its standard error, and the shear")
        document.picture(caption, document.chart("charts.mast", table, shear, corrected, lang, calendar))
    histogram, years = fit.histogram[fit.histogram["station"] == code], _of(fit.years, code)
    drawn = document.chart("charts.wind_record", histogram, years, station["trend_per_decade"], lang)
    document.picture(
        Text("Speeds with the fitted curves, calms left out; the mean of each complete year"), drawn
    )
    if len(roses := _of(fit.roses, code).dropna(subset=list(SECTORS))):
        caption = Text("Where the wind comes from, by month and season")
        document.picture(caption, document.chart("charts.roses", roses, lang, calendar))
    document.table(_of(fit.decades, code))
    document.heading(Text("Every method, month by month"), minor=True)
    document.table(_in_words(_of(fit.methods, code), "month", lang, calendar))


def wind_report(fit: WindFit, lang: str, calendar: str) -> Document:
    document, stations = Document(Text("Wind climate"), lang), fit.stations
    span = fit_quality.dates(fit.sensors, lang, calendar)
    document.finding(_wind_finding(fit), span)
    fit_quality.add_account(document, fit.account, span)
    _wind_quality(document, fit)
    document.leads = True
    document.heading(Text("The wind at the height of measurement"))
    columns = dict.fromkeys(["name", "mean_speed", *stations.loc[:, "height_m":], "fastest"])
    document.table(
        stations.filter(columns).sort_values("mean_speed", ascending=False).dropna(axis=1, how="all")
    )
    fit_quality.add_warnings(document, fit.warnings)
    _masts(document, fit, calendar)
    document.leads = False
    document.heading(Text("Methods compared, as means over stations and months"))
    document.text(_ON_METHODS)
    means = fit.methods.groupby("method", sort=False)[["wpd_error_pct", "ks", "mean_speed", "wpd"]].mean()
    document.table(means.reset_index())

    document.brief = False
    if len(stations) > _FEW:
        document.heading(Text("Each station"))
    for _, station in stations.sort_values("name").iterrows():
        with _station(document, station["name"], _speed(station), len(stations)):
            _wind_station(document, fit, station, calendar)
    return document
