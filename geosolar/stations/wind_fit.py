"""`fit wind`: wind records to a station table, with the rival fits, trends, roses and a mast's shear."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import pandas as pd

from geosolar.core.declaring import Given
from geosolar.core.errors import InputError, OptionError, suggest
from geosolar.core.i18n import Text
from geosolar.core.inputs import Input
from geosolar.core.text import key
from geosolar.physics.wind.distributions import WEIBULL_FITS
from geosolar.reading.roles import SECTORS
from geosolar.stations import air, calendars, long_term, masts, wind_climate, wind_quality
from geosolar.stations.extent import extent, regrouped
from geosolar.stations.locating import Station
from geosolar.stations.wind_climate import MIN_DAYS, MIN_REPORTS, Level, Row
from geosolar.stations.wind_records import read_wind, same_height

_REANALYSES = ("Open-Meteo", "NASA POWER")
_AS_SEASON = Text(
    "This is a reanalysis, whose cells are too wide to give a place its level. With --season-only, its table "
    "sets only the season and the rose."
)


@dataclass(frozen=True)
class WindFit:
    """The result of `fit_wind`. Every table is a DataFrame.

    Those from `methods` to `histogram` describe each station's highest level.
    """

    table: pd.DataFrame  # the station table that `build_map` reads: every level, the highest first
    methods: pd.DataFrame  # every method side by side, by station and month
    stations: pd.DataFrame  # reports dropped, mean speed, power density, trend and prevailing direction
    years: pd.DataFrame  # mean speed and calm fraction of each complete year
    decades: pd.DataFrame
    roses: pd.DataFrame  # share of the wind from each sector, by month, by season and for the year
    histogram: pd.DataFrame  # share of the reports in each class of speed, observed and by each method
    levels: pd.DataFrame  # mean speed, its error and power density at each height
    shear: pd.DataFrame  # the power law's exponent, by month and for the year
    sensors: pd.DataFrame  # each anemometer's and vane's dates and rows, and how many each rule dropped
    long_term: pd.DataFrame  # measured and long-term mean speed, by height and month and for the year
    account: list[Text]  # how the files were understood
    warnings: list[Text]


def fit_wind(
    files: Iterable[Input],
    source: Given,
    height: float | None,
    method: str,
    references: Sequence[Input],
    season_only: bool,
) -> tuple[WindFit, WindFit]:
    """The fit in Gregorian months and in those of `--calendar`. `references` are files of a long series."""
    if method not in WEIBULL_FITS:
        raise OptionError(f"--method: '{method}' is unknown. {suggest(method, WEIBULL_FITS)}")
    source, for_references = long_term.split_flags(source, bool(references))
    records = read_wind(files, source, height)
    account, warnings = records.account + regrouped(records), records.warnings
    series = long_term.read_reference(references, for_references, account, warnings) if references else []
    if not season_only and any(table.form in _REANALYSES for table in records.tables):
        account.append(_AS_SEASON)
    parts: list[dict[str, pd.DataFrame]] = []
    jalali: list[dict[str, pd.DataFrame]] = []
    sensors = []
    while records.stations:
        station = records.stations.pop(0)
        mast = masts.screen(station, warnings)
        sensors.append(_sensors(station, mast, extent(station, records)))
        densities = air.monthly_density(station, warnings)
        if levels := _fit_levels(station, mast, densities, height, method, account):
            corrected = long_term.correct(station, levels, series, densities, account, warnings)
            parts.append(_tables(station, mast, levels, corrected, warnings))
            if key(source.calendar) == "jalali":
                jalali.append(_in_jalali(parts[-1], mast, levels, densities, method))
        else:
            warnings += station.missing_months(0)
    if not parts:
        raise InputError(
            f"No station has {MIN_REPORTS} wind reports, from {MIN_DAYS} days or more, in any month; a fit "
            "needs that many."
        )
    fit = WindFit(
        **_joined(parts), sensors=pd.concat(sensors, ignore_index=True), account=account, warnings=warnings
    )
    if season_only:
        _mark_as_season(fit.table)
        account.append(Text("The table sets the season and the rose around it, and leaves the map's level."))
    return fit, replace(fit, **_joined(jalali))


def _mark_as_season(table: pd.DataFrame) -> None:
    months = table.groupby(["name", "height_m"])["month"].nunique()
    if months.min() < 12:
        name, height = cast(tuple[str, float], months.idxmin())
        raise InputError(
            f"--season-only needs all twelve months, and {name} has {months.min()} at {height:g} m. Give a "
            "series of a year or more."
        )
    table["season_only"] = 1


def _sensors(station: Station, mast: masts.Mast, span: Row) -> pd.DataFrame:
    """What became of each of the station's rows, at each sensor."""
    counts = mast.account()
    no_reading = span["rows"] - counts[["kept", *masts.RULES]].sum(axis=1)
    counts = counts.assign(**span, no_reading=no_reading)
    table = counts.filter(dict.fromkeys(["sensor", "kind", "height_m", *span, "no_reading", *counts]))
    return _labelled(table, {"station": station.code, "name": station.name})


def _joined(parts: list[dict[str, pd.DataFrame]]) -> dict[str, Any]:
    return {
        name: pd.concat([part[name] for part in parts if len(part[name])] or [first], ignore_index=True)
        for name, first in (parts[0].items() if parts else ())
    }


def _in_jalali(
    gregorian: dict[str, pd.DataFrame],
    mast: masts.Mast,
    levels: list[Level],
    densities: pd.Series,
    method: str,
) -> dict[str, pd.DataFrame]:
    """The monthly tables, from the reports of each Jalali month. Long-term values can only be mixed."""
    air = calendars.mixed(densities.to_frame()).iloc[:, 0]
    fitted = [wind_climate.fit_level(level.height, level.rows, air, method, "jalali") for level in levels]
    frames = {name: gregorian[name].iloc[:0, 2:] for name in ("methods", "roses")}
    frames["shear"] = mast.shear("jalali")
    if top := fitted[0]:
        frames |= {"methods": top.methods, "roses": wind_climate.roses(top, "jalali")}
    tables, corrections = [], []
    for level, measured in zip(levels, fitted, strict=True):
        rows = gregorian["long_term"].iloc[:, 2:].loc[lambda rows, z=level.height: rows["height_m"] == z]
        if rows.empty:
            tables.append(measured.table if measured else level.table[:0])
            continue
        months = calendars.mixed(level.table.set_index("month"))
        direction = 30.0 * months[list(SECTORS)].to_numpy().argmax(axis=1)
        tables.append(months.assign(prevailing_deg=direction + 0 * months[SECTORS[0]]).reset_index())
        months = calendars.mixed(rows[:-1].set_index(rows["period"][:-1].astype(int)).drop(columns="period"))
        months["measured_speed"] = measured.table.set_index("month")["mean_speed"] if measured else None
        corrections += [months.rename(index=str).reset_index(), rows[-1:]]
    frames["table"] = pd.concat(tables)
    frames["long_term"] = pd.concat(corrections or [gregorian["long_term"].iloc[:, 2:]])
    labels = gregorian["stations"].iloc[0][["station", "name"]].to_dict()
    return {name: _labelled(frame, labels) for name, frame in frames.items()}


def _fit_levels(
    station: Station,
    mast: masts.Mast,
    densities: pd.Series,
    wanted: float | None,
    method: str,
    account: list[Text],
) -> list[Level]:
    """Every level that has a month to fit, or the one that is `wanted`."""
    levels = []
    for height, rows in mast.levels.items():
        level, lost = None, len(rows)
        if wanted is not None and not same_height(height, wanted):
            reason = Text("--height picks another level")
        else:
            reason = Text("their months have too few reports or days")
            level = wind_climate.fit_level(height, rows, densities, method)
        if level:
            levels.append(level)
            lost -= level.table["reports"].sum()
        if lost:
            message = "{name}, {height:g} m: {count:,} reports are not fitted, for {reason}"
            account.append(Text(message, name=station.name, height=height, count=lost, reason=reason))
    return levels


def _tables(
    station: Station, mast: masts.Mast, levels: list[Level], corrected: pd.DataFrame, warnings: list[Text]
) -> dict[str, pd.DataFrame]:
    top = levels[0]
    warnings += station.missing_months(len(top.table))
    for month in top.table["month"][top.table["weibull_k"].isna()]:
        message = "{name}: month {month} is all calm, so its k and c are blank."
        warnings.append(Text(message, name=station.name, month=month))
    years, roses, sensors = wind_climate.complete_years(top.rows), wind_climate.roses(top), mast.account()
    warnings += wind_quality.caveats(station.name, top.height, top.rows, top.table, years["calm_fraction"])
    shear = mast.shear()
    if len(shear) and (exponent := shear["shear_exponent"].iloc[-1]) < -0.02:
        message = (
            "{name}: the wind falls with height (exponent {exponent:.2f}). Are the levels' heights right?"
        )
        warnings.append(Text(message, name=station.name, exponent=exponent))
    at_top = sensors[(sensors["height_m"] == top.height) & (sensors["kind"] == "anemometer")]
    summary = {
        "reports": len(top.rows),
        **at_top[["impossible", "stuck", "spikes"]].sum(),
        "fastest": top.rows["speed"].max(),
        **_means(top),
        "prevailing_deg": roses["prevailing_deg"].iloc[-1],
        **wind_climate.trend(years),
    }
    by_decade = years.groupby(years["year"] // 10 * 10)
    decades = by_decade.agg(years=("year", "size"), mean_speed=("mean_speed", "mean"))
    heights = [{**_means(level), "months": len(level.table), "reports": len(level.rows)} for level in levels]
    frames = {
        "methods": top.methods,
        "stations": pd.DataFrame([summary]),
        "years": years,
        "decades": decades.rename_axis("decade").reset_index(),
        "roses": roses,
        "histogram": wind_climate.histogram(top.rows["speed"].to_numpy(), top.curves),
        "levels": pd.DataFrame(heights),
        "shear": shear,
        "long_term": corrected,
    }
    labels: Row = {"station": station.code, "name": station.name}
    table = pd.concat([level.table for level in levels], ignore_index=True)
    return {"table": _labelled(table, station.place)} | {n: _labelled(f, labels) for n, f in frames.items()}


def _means(level: Level) -> dict[str, float]:
    """A level's means, taken over its months so that gaps favour no season."""
    table = level.table
    return {
        "height_m": level.height,
        "mean_speed": table["mean_speed"].mean(),
        "speed_error": wind_climate.yearly_error(table),
        **table[["calm_fraction", "air_density", "wpd"]].mean(),
    }


def _labelled(frame: pd.DataFrame, labels: Row) -> pd.DataFrame:
    return frame.assign(**labels)[[*labels, *frame]]
