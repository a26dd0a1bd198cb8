"""Sunshine and radiation records, brought to daily means and set against H0 and the day's length."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.declaring import Given
from geosolar.core.errors import InputError
from geosolar.core.i18n import Text
from geosolar.core.inputs import Input
from geosolar.physics.solar import angstrom, geometry
from geosolar.physics.solar.sunshine import INSTANT, sunny_share
from geosolar.reading.headers import Schema
from geosolar.reading.labels import listed
from geosolar.reading.table import PLACE, WHEN, Table
from geosolar.stations import solar_days
from geosolar.stations.locating import Station
from geosolar.stations.records import Records, read_records

SCHEMA = Schema(
    (*PLACE, *WHEN, "element", "sunshine", "radiation", "dni"),
    (("sunshine", "radiation", "dni"), ("date", "month", "day", "time", "day_of_year")),
)
KWH_PER_UNIT = {
    "kWh/m2": 1.0,
    "MJ/m2": 1 / 3.6,
    "J/cm2": 1 / 360,
    "Wh/m2": 1e-3,
    "kJ/m2": 1 / 3600,
    "cal/cm2": 4.184 / 360,
    "W/m2": 0.024,
}
LONGEST_SUNSHINE = 1.05  # of the day's length; refraction and rounding allow a little more than all of it
_MODELLED = ("NASA POWER", "Open-Meteo", "PVGIS", "NSRDB")  # formats that hold no measurements
_OF_GHI = {"radiation": 1.0, "dni": 1.1, "gti": 1.1, "dif": 0.42}  # roughly, which is enough to tell a unit
_HOURS_PER_UNIT = {"h/day": 1.0, "min": 1 / 60, "s": 1 / 3600, "0.1h": 0.1}
_MONTHLY_SUMS = {"h/day": "h/month", "min": "min/month", "s": "s/month", "0.1h": "0.1h/month"}


def read_solar(files: Iterable[Input], source: Given) -> Records:
    """Records with `time`, `days`, `h0`, `length`, `sunshine` (h/day) and `radiation` (kWh/m²/day)."""
    records = read_records(files, SCHEMA, source, _prepare)
    if not any(
        station.rows[["sunshine", "radiation"]].notna().any(axis=None) for station in records.stations
    ):
        unused = listed(header for table in records.tables for header in table.unused)
        hint = f" If one of {unused} is either, name it with --column sunshine=NAME or radiation=NAME."
        raise InputError(
            "The records hold neither sunshine nor global radiation. Direct normal irradiance (DNI) serves "
            f"only at steps of an hour or less.{hint * bool(unused)}"
        )
    lone = [station.rows["sunshine"].isna().all() for station in records.stations]
    for table in records.tables:
        if table.form.startswith(_MODELLED) and (all if "sunshine" in table.headers else any)(lone):
            message = "{source} is modelled, but would count as a pyranometer. Prefer a solar atlas."
            records.warnings.append(Text(message, source=table.source))
    return records


def _prepare(table: Table, stations: Mapping[str, Station]) -> list[Text]:
    warnings = []
    if "days" not in table:
        in_order = table.frame.sort_values("time", kind="stable")
        gaps = in_order.groupby("station", observed=True)["time"].diff()
        step = gaps[gaps > pd.Timedelta(0)].median()
        if step < pd.Timedelta(hours=20):
            if "sunshine" not in table or table.frame["sunshine"].isna().all():
                warnings += _sunshine_from_dni(table, step)
            warnings += solar_days.add_up(table, step)
        table.frame = table.frame.assign(time=table.frame["time"].dt.normalize(), days=1)
    if "dni" in table.headers:
        table.frame = table.frame.drop(columns="dni", errors="ignore")
        if (header := table.headers.pop("dni")) != table.headers.get("sunshine"):
            table.unused.append(header)
    table.frame = frame = table.frame.assign(**astronomy(table.frame))
    sunshine = _sunshine(table) if "sunshine" in table and frame["sunshine"].notna().any() else np.nan
    table.frame = frame = frame.assign(sunshine=sunshine)
    radiation = daily_kwh(table) if "radiation" in table and (frame["radiation"] > 0).any() else np.nan
    frame = frame.drop(columns="summed", errors="ignore")
    table.frame = frame.assign(radiation=radiation, normals=table.normals)
    table.drop(table.frame["h0"] < 0.05, Text("polar night"))
    return warnings


def astronomy(frame: pd.DataFrame) -> dict[str, Array]:
    """The mean `h0` and day `length` of rows that have a `lat`, a first day in `time`, and their `days`."""
    h0, length = np.empty((2, len(frame)))
    first = frame["time"].dt.day_of_year.to_numpy() - 1
    last = first + frame["days"].to_numpy()
    days = np.arange(1.0, 400)
    for latitude, rows in frame.groupby("lat").indices.items():
        for means, daily in ((h0, geometry.extraterrestrial), (length, geometry.day_length)):
            total = np.concatenate([[0], np.cumsum(daily(latitude, days))])
            means[rows] = (total[last[rows]] - total[first[rows]]) / (last - first)[rows]
    return {"h0": h0, "length": length}


def _sunshine_from_dni(table: Table, step: pd.Timedelta) -> list[Text]:
    """Give the rows the hours of sunshine in each step, if they have DNI at least every hour."""
    hours = step / pd.Timedelta(hours=1)
    if "dni" not in table or hours > 1:
        return []
    frame, unit = table.frame, table.units.get("dni", "W/m2")
    watts = frame["dni"] * (1 if unit == "W/m2" else 1000 * KWH_PER_UNIT.get(unit, np.nan) / hours)
    if not 100 < watts.quantile(0.999) < 1500:
        raise InputError(
            f"{table.source}, column '{table.headers['dni']}': at its highest, {frame['dni'].max():g}, this "
            f"cannot be direct normal irradiance in {unit}. Give the true unit with --unit dni=UNIT."
        )
    sunshine = np.empty(len(frame))
    for rows in frame.groupby("station", observed=True).indices.values():
        times = frame["time"].iloc[rows]
        day = pd.factorize(times.dt.normalize(), sort=True)[0]
        slot = ((times - times.dt.normalize()) // step).to_numpy()
        by_day = np.full((day.max() + 1, slot.max() + 1), np.nan)
        by_day[day, slot] = watts.iloc[rows]
        sunshine[rows] = hours * sunny_share(by_day, hours)[day, slot]
    table.frame = frame.assign(sunshine=sunshine)
    if "radiation" in table and not (table.typical_year or table.form.startswith(_MODELLED)):
        message = (
            "The sunshine comes from the DNI. To let the GHI correct the map as a pyranometer's, give "
            "--column dni=none."
        )
        table.notes.append(Text(message))
    table.headers["sunshine"], table.units["sunshine"] = table.headers["dni"], "h/day"
    message = (
        "{source} has no sunshine, so it is estimated from the direct irradiance. Where that was modelled "
        "or smoothed, the sunshine reads high, and a and b only repeat the model."
    )
    return [Text(message, source=table.source)] if hours > INSTANT else []


def _sunshine(table: Table) -> Array:
    """The sunshine column in hours per day."""
    frame = table.frame
    values, monthly = frame["sunshine"], bool((frame["days"] > 1).any())
    factors = {**_HOURS_PER_UNIT, "fraction": frame["length"], "%": frame["length"] / 100}
    if monthly:
        factors |= {sums: factors[daily] / frame["days"] for daily, sums in _MONTHLY_SUMS.items()}

    def fits(unit: str) -> bool:
        fraction = (values * factors[unit] / frame["length"]).dropna()
        return bool((fraction > LONGEST_SUNSHINE).mean() < 0.2 and fraction.max() > 0.2)

    unit = table.units.get("sunshine")
    if unit is None or unit == "h":
        # Tenths of an hour and percentages have the range of monthly sums, so they cannot be told by range.
        usual = ["h/day"] if unit else ["fraction", "h/day"]
        usual += ["h/month"] if monthly else []
        unit = next((unit for unit in usual if fits(unit)), "h/day")
        if unit == "h/month" and "sunshine" not in table.units and values.max() <= 100:
            raise InputError(f"{table.source}: sunshine may be in % or h/month. Give --unit sunshine=UNIT.")
    elif monthly and unit in ("min", "s", "0.1h") and not fits(unit) and fits(_MONTHLY_SUMS[unit]):
        unit = _MONTHLY_SUMS[unit]
    if unit not in factors:
        raise InputError(f"{table.source}: the rows are days, so sunshine cannot be in {unit}.")
    table.units["sunshine"] = unit
    hours = values * factors[unit]
    too_long = hours > LONGEST_SUNSHINE * frame["length"]
    fitting = dict.fromkeys(re.sub("(?<!^h)/month", "", other) for other in factors if fits(other))
    remedy = f"Give --unit sunshine={' or '.join(fitting)}, or check" if fitting else "Check"
    if 0 < (hours / frame["length"]).max() < 0.1 and frame["days"].sum() >= 28:
        problem = f"the most sunshine is {{}} ({unit}), which is next to none. {remedy} for a thousands mark."
        table.fail(values == values.max(), "sunshine", problem)
    if too_long.sum() > 0.2 * values.count():
        table.fail(
            too_long,
            "sunshine",
            f"{'the sum of the day, ' * ('summed' in frame)}{{}} ({unit}) is longer than the day, as in "
            f"{too_long.sum()} rows. {remedy} the latitude and the calendar.",
        )
    return hours


def daily_kwh(table: Table, role: str = "radiation") -> Array:
    """A column of irradiation in kWh/m²/day. An unstated unit is the one that suits the sunshine."""
    frame = table.frame
    monthly = bool((frame["days"] > 1).any())
    factors: dict[str, Any] = dict(KWH_PER_UNIT)
    if monthly:
        factors |= {f"{unit}/month": factors[unit] / frame["days"] for unit in KWH_PER_UNIT if unit != "W/m2"}
    fraction = (frame.get("sunshine", np.nan) / frame["length"]).clip(0, 1)
    fraction = fraction.fillna(0.6 if fraction.notna().any() else 0.7)  # a lone pyranometer's site is sunny
    expected = frame["h0"] * angstrom.clearness(angstrom.fao56, fraction, frame["lat"]) * _OF_GHI[role]
    values = frame[role]
    level = {unit: (values * factor / expected)[values > 0].median() for unit, factor in factors.items()}
    unit = table.units.get(role)
    if unit is None:
        # Monthly sums are only presumed in the two units that tables print them in.
        usual = [*KWH_PER_UNIT, "kWh/m2/month", "MJ/m2/month"]
        fitting = [unit for unit in usual if 0.65 < level.get(unit, 0) < 1.3]
        if len(fitting) != 1:
            could = f"could be {' or '.join(fitting)}" if fitting else "fits no unit"
            raise InputError(
                f"{table.source}, column '{table.headers[role]}': the {role} {could}. "
                f"Give --unit {role}=UNIT, one of {', '.join(KWH_PER_UNIT)}."
            )
        unit = fitting[0]
    elif level.get(unit, 0) > 10 and f"{unit}/month" in factors and level[f"{unit}/month"] < 2:
        unit += "/month"
    if unit not in factors or not 0.33 < level[unit] < 3:
        raise InputError(
            f"{table.source}, column '{table.headers[role]}': a typical value of {values.median():g} "
            f"cannot be {unit}. Give the true unit with --unit {role}=UNIT."
        )
    table.units[role] = unit
    return values * factors[unit]
