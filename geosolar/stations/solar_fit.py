"""`fit solar`: sunshine and radiation records to a station table, with all that tells how far to trust it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geosolar.core.declaring import Given
from geosolar.core.errors import InputError
from geosolar.core.i18n import Text
from geosolar.core.inputs import Input
from geosolar.core.text import key
from geosolar.land.zones import zone_at
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.stations import pyranometer_fit, solar_quality
from geosolar.stations.angstrom_fit import AngstromLine, fit_line, held_out, scores, shrink
from geosolar.stations.calendars import months_of
from geosolar.stations.extent import extent, regrouped
from geosolar.stations.locating import Station
from geosolar.stations.pyranometer_fit import Pyranometer, Usual
from geosolar.stations.solar_quality import RULES, Screened
from geosolar.stations.solar_records import LONGEST_SUNSHINE, read_solar

NEIGHBOURHOOD = 1000.0  # km
MIN_NEIGHBOURS = 8
MIN_DAYS = 14  # of a calendar month, over all years, for a sunshine fraction
DARKEST = 25  # days in a row with no sun at all, which only a broken recorder gives
SUNNIEST = 0.93  # a yearly sunshine fraction that even deserts do not reach
_UNUSABLE = Text("{name}: the radiation record is unusable: {reason}.")
_COEFFICIENTS = ["a", "b", "a_se", "b_se"]


@dataclass(frozen=True)
class SolarFit:
    """The result of `fit_solar`. Every table is a DataFrame."""

    table: pd.DataFrame  # the station table that `build_map` reads
    coefficients: pd.DataFrame  # a and b by station, by zone and pooled
    models: pd.DataFrame  # each model's errors on years left out, by station and for all
    quality: pd.DataFrame  # each station's dates and rows, and how many each rule dropped
    pairs: pd.DataFrame  # every pair of sunshine and radiation, its fate and its estimates
    account: list[Text]  # how the files were understood
    warnings: list[Text]
    pyranometers: pd.DataFrame  # each month of the records that have no sunshine, beside the map's


def fit_solar(files: Iterable[Input], source: Given, usual: Usual) -> tuple[SolarFit, SolarFit]:
    """The fit in Gregorian months and in those of `--calendar`. A lone pyranometer is judged by `usual`."""
    records = read_solar(files, source)
    stations = {station.code: station for station in records.stations}
    warnings = records.warnings
    lone = _lone_pyranometers(records.stations, usual, warnings)
    blank = {code: int(station.rows["sunshine"].isna().sum()) for code, station in stations.items()}
    bad_sunshine = {code: _drop_bad_sunshine(station, warnings) for code, station in stations.items()}
    screened = {code: solar_quality.describe(station.rows) for code, station in stations.items()}
    screened = {code: record for code, record in screened.items() if len(record.pairs)}
    for code, neighbours in _neighbour_levels(screened, stations).items():
        solar_quality.judge(screened[code], neighbours)
        if reason := screened[code].refusal:
            message = "{name}: the radiation record is unreliable, so a and b are left blank: {reason}."
            warnings.append(Text(message, name=stations[code].name, reason=reason))

    sound = {code: record.sound for code, record in screened.items() if not record.refusal}
    lines = dict(zip(sound, shrink([fit_line(pairs) for pairs in sound.values()]), strict=True))
    frames = [
        record.pairs.assign(station=code).join(
            held_out(sound[code], stations[code].lat) if code in sound else []
        )
        for code, record in screened.items()
    ]
    pairs = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["station", "rule"])
    zones = zone_at(*np.array([(station.lat, station.lon) for station in stations.values()]).T)
    pairs["zone"] = pairs["station"].map(dict(zip(stations, zones, strict=True)))

    def table_in(calendar: str) -> pd.DataFrame:
        tables = [
            lone[code].table(calendar)
            if code in lone
            else _months(x, lines.get(code), sound.get(code), calendar)
            for code, x in stations.items()
        ]
        if not any(len(table) for table in tables):
            refusals = [str(warning) for warning in warnings if warning.template == _UNUSABLE.template]
            raise InputError(
                "\n".join(refusals) or f"No station has {MIN_DAYS} days of records in any month."
            )
        return pd.concat([table for table in tables if len(table)], ignore_index=True)

    table = table_in("gregorian")
    for code, station in stations.items():
        own = table[table["station"] == code]
        if code not in lone and len(own) and (share := own["sunshine_fraction"].mean()) > SUNNIEST:
            message = "{name}: the sun shines {share:.0%} of the day on average, which is hard to believe."
            warnings.append(Text(message, name=station.name, share=share))
        if not (code in lone and lone[code].refusal):
            warnings += station.missing_months(len(own))
    quality = []
    for code, station in stations.items():
        counts = lone[code].counts if code in lone else screened[code].counts if code in screened else {}
        rules = pyranometer_fit.RULES if lone else RULES
        dropped = {"bad_sunshine": bad_sunshine[code], **{rule: counts.get(rule, 0) for rule in rules}}
        unpaired = int((station.rows["sunshine"].notna() & station.rows["radiation"].isna()).sum())
        quality.append(
            {"station": code, "name": station.name, "kept": counts.get("", 0), **dropped}
            | {"no_sunshine": blank[code] - sum(counts.values()) * (code in lone)}
            | {"no_radiation": unpaired, **extent(station, records)}
        )
    kept = pairs[pairs["rule"] == ""]
    fit = SolarFit(
        table,
        _coefficients(kept, lines, stations),
        _models(kept, stations),
        pd.DataFrame(quality),
        pairs,
        records.account + regrouped(records),
        warnings,
        pd.concat([record.months() for record in lone.values()] or [pd.DataFrame(columns=["station"])]),
    )
    return fit, replace(fit, table=table_in("jalali")) if key(source.calendar) == "jalali" else fit


def _lone_pyranometers(stations: list[Station], usual: Usual, warnings: list[Text]) -> dict[str, Pyranometer]:
    """The screened records of the stations that have radiation and no sunshine at all."""
    lone = {}
    for station in stations:
        if station.rows["sunshine"].notna().any() or station.rows["radiation"].isna().all():
            continue
        reason = Text("it has no sunshine, and lies too far from Iran for the map to judge it")
        if station.surroundings:
            lone[station.code] = record = pyranometer_fit.screen(station, usual)
        if refusal := record.refusal if station.surroundings else reason:
            warnings.append(Text(_UNUSABLE.template, name=station.name, reason=refusal))
        elif abs(gap := pyranometer_fit.against_map(record.months())) > pyranometer_fit.DOUBTFUL_GAP:
            message = "{name} reads {gap:+.0%} against the map, which is rare. Check its calibration."
            warnings.append(Text(message, name=station.name, gap=gap))
    return lone


def _drop_bad_sunshine(station: Station, warnings: list[Text]) -> int:
    rows = station.rows
    bad = (rows["sunshine"] < 0) | (rows["sunshine"] > LONGEST_SUNSHINE * rows["length"])
    known = rows.dropna(subset="sunshine")
    zero = (known["sunshine"] == 0) & (known["length"] > 8)  # in a polar winter it may be true
    dark = zero & (known["days"].groupby((zero != zero.shift()).cumsum()).transform("sum") >= DARKEST)
    if dark.any():
        message = (
            "{name}: {count:,} days from {first} on have no sun for a month or more, which is taken to mean "
            "that nothing was recorded."
        )
        first = f"{known['time'][dark].iloc[0]:%Y-%m-%d}"
        warnings.append(Text(message, name=station.name, count=known["days"][dark].sum(), first=first))
    bad |= dark.reindex(rows.index, fill_value=False)
    rows.loc[bad, "sunshine"] = np.nan
    return int(bad.sum())


def _neighbour_levels(screened: dict[str, Screened], stations: dict[str, Station]) -> dict[str, float | None]:
    if not screened:
        return {}
    levels = np.array([record.steady_levels.median() for record in screened.values()])
    positions = cartesian(*np.array([(stations[code].lat, stations[code].lon) for code in screened]).T)
    near = (chords(positions, positions) < NEIGHBOURHOOD) & np.isfinite(levels)
    return {
        code: float(np.median(levels[row])) if row.sum() >= MIN_NEIGHBOURS else None
        for code, row in zip(screened, near, strict=True)
    }


def _months(
    station: Station, line: AngstromLine | None, sound: pd.DataFrame | None, calendar: str
) -> pd.DataFrame:
    """The station's rows of the table. A Jalali month's days count toward the months that they fall in."""
    rows = station.rows.dropna(subset="sunshine")
    each = rows.loc[rows.index.repeat(rows["days"])]
    month = months_of(each["time"] + pd.to_timedelta(each.groupby(level=0).cumcount(), "D"), calendar)
    sums = each.groupby(month).agg(
        sunshine=("sunshine", "sum"), length=("length", "sum"), days=("days", "size")
    )
    sums = sums[sums["days"] >= MIN_DAYS]
    table = pd.DataFrame({**station.place, "month": sums.index.to_numpy()})
    table["sunshine_fraction"] = (sums["sunshine"] / sums["length"]).clip(upper=1).to_numpy()
    for name, value in (line.columns() if line else dict.fromkeys(_COEFFICIENTS, np.nan)).items():
        table[name] = value
    table["seasonal_error"] = np.nan if line is None or sound is None else _seasonal_error(line, sound)
    table["radiation_values"] = 0 if sound is None else len(sound)
    table["sunshine_days"] = np.nan if rows["normals"].any() else sums["days"].to_numpy()
    return table


def _seasonal_error(line: AngstromLine, sound: pd.DataFrame) -> float:
    """How far one line for all seasons misses each calendar month's mean clearness, less sampling noise."""
    residuals = (sound["k"] - line.at(sound["s"])).groupby(sound["month"])
    return float(np.sqrt(max((residuals.mean() ** 2 - residuals.sem().fillna(0) ** 2).mean(), 0)))


def _coefficients(
    kept: pd.DataFrame, lines: dict[str, AngstromLine], stations: dict[str, Station]
) -> pd.DataFrame:
    def row(
        scope: str, code: str, name: str, pairs: pd.DataFrame, line: AngstromLine | None = None
    ) -> dict[str, object]:
        count = pairs["station"].nunique()
        line = line or fit_line(pairs, "station" if count > 1 else "year")
        counts = {"stations": count, "values": len(pairs), "r": pairs["s"].corr(pairs["k"])}
        return {"scope": scope, "station": code, "name": name, **line.columns(), **counts}

    rows = [
        row("station", code, stations[code].name, kept[kept["station"] == code], line)
        for code, line in lines.items()
    ]
    rows += [row("zone", "", str(int(zone)), pairs) for zone, pairs in kept[kept["zone"] > 0].groupby("zone")]
    rows += [row("pooled", "", "all", kept)] if lines else []
    return pd.DataFrame(rows, columns=["scope", "station", "name", *_COEFFICIENTS, "stations", "values", "r"])


def _models(kept: pd.DataFrame, stations: dict[str, Station]) -> pd.DataFrame:
    groups = [(str(code), stations[str(code)].name, pairs) for code, pairs in kept.groupby("station")]
    if groups:
        groups.append(("", "all", kept))
    rows = [
        {"station": code, "name": name, "model": model}
        | scores(pairs[model].to_numpy(), pairs["radiation"].to_numpy())
        for code, name, pairs in groups
        for model in ("fitted", "fao56", "frere", "mcculloch", "regression")
    ]
    return pd.DataFrame(rows, columns=["station", "name", "model", "mbe", "rmse", "relative_error_pct", "r"])
