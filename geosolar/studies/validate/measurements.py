"""Read monthly measurements, or a plant's monthly output, as one row for each place, month and quantity."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geosolar.core.declaring import Given
from geosolar.core.errors import InputError, OptionError, warn
from geosolar.core.i18n import Text
from geosolar.core.inputs import Input
from geosolar.core.periods import MONTHS
from geosolar.physics.wind.shear import REFERENCE_HEIGHT
from geosolar.reading.headers import Schema
from geosolar.reading.table import PLACE, WHEN, Table
from geosolar.resource.wind_atlas import wind_height
from geosolar.stations.calendars import months_of
from geosolar.stations.locating import Station
from geosolar.stations.records import pairs, read_records
from geosolar.stations.solar_records import astronomy, daily_kwh
from geosolar.stations.wind_records import METRES_PER_SECOND

_LIGHT = {"radiation": "ghi", "dni": "dni", "dif": "dif", "gti": "gti"}
_QUANTITIES = ("radiation", "dni", "speed", "dif", "gti", "energy")
_DATED = ("date", "month", "time", "day_of_year")
_MWH, _MW = {"kWh": 1e-3, "MWh": 1.0, "GWh": 1e3}, {"kW": 1e-3, "MW": 1.0}
_TECHNOLOGIES = {"solar": r"(?<![a-z])(solar|pv)|[km]wp|خورشید", "wind": r"wind|باد"}
_MOST_CLEARNESS = {"ghi": 0.9, "dif": 0.6}  # of a month, or of a day
_LEAST_COVER = 0.8  # of a month's days


@dataclass(frozen=True)
class Stated:
    """What the flags say of the measurements."""

    height: float | None  # of the wind speeds
    technology: str | None
    capacity_mw: float | None
    likely: str | None  # the technology that the other flags describe


@dataclass(frozen=True)
class Measurements:
    """The `rows` have a `site`, `lat`, `lon`, `period`, `start`, `name`, `height`, `mwh` and `reference`.

    `start` is blank for a long-term mean. `mwh` is a plant's output at full capacity, and else blank.
    """

    rows: pd.DataFrame
    account: list[Text]
    warnings: list[Text]


def read_months(source: Input, reading: Given, stated: Stated) -> Measurements | None:
    """The table's months; None if its rows have no dates, and no flag says that they should."""
    # The cells of a table with twelve month columns hold the first quantity, unless its title names another.
    first = [role for role in pairs("--unit", reading.unit) if role in _QUANTITIES]
    first += ["energy"] * bool(stated.capacity_mw or stated.technology) + ["speed"] * bool(stated.height)
    quantities = tuple(dict.fromkeys([*first, *_QUANTITIES]))
    schema = Schema((*PLACE, *WHEN, "element", *quantities, "capacity"), (quantities, _DATED), mast=True)
    flagged = stated.capacity_mw or any(reading.changed(x) for x in reading.DECLARED if x != "calendar")
    try:
        records = read_records([source], schema, reading, partial(_prepare, stated))
    except InputError as error:
        if f"found no {' or '.join(_DATED)} column" in str(error) and not flagged:
            return None
        raise
    rows = pd.concat(
        [_by_month(station, records.warnings) for station in records.stations], ignore_index=True
    )
    if rows.empty:
        raise InputError(f"{source}: no month has values for {_LEAST_COVER:.0%} of its days.")
    return Measurements(rows, records.account, records.warnings)


def _prepare(stated: Stated, table: Table, stations: Mapping[str, Station]) -> list[Text]:
    """Give the table a column `= NAME` for each quantity, in the unit of its layer, or MWh a day."""
    for x in (station for station in stations.values() if station.surroundings is None):
        raise InputError(f"'{x.name}' at {x.lat:g}°N {x.lon:g}°E lies outside the map. Check its position.")
    if "days" not in table:
        if (
            table.frame.assign(day=table.frame["time"].dt.normalize()).duplicated(["station", "day"]).mean()
            > 0.4
        ):
            raise InputError(
                f"{table.source}: validate takes one row for each month or day, and these are finer."
            )
        table.frame = table.frame.assign(time=table.frame["time"].dt.normalize(), days=1)
    table.frame = frame = table.frame.assign(**astronomy(table.frame))
    columns: dict[str, Any] = {
        name: daily_kwh(table, role)
        for role, name in _LIGHT.items()
        if role in table and (frame[role] > 0).any()
    }
    for column, sensor in table.sensors.items():
        if sensor.height is None and stated.height is None:
            warn(
                f"{table.source}: the wind is taken to be at {REFERENCE_HEIGHT:g} m; see --reference-height."
            )
        given = stated.height if len(table.sensors) == 1 else None
        height = wind_height(
            "--reference-height", given, sensor.height or given or REFERENCE_HEIGHT, table.source
        )
        speeds = frame[column] * METRES_PER_SECOND[table.units.setdefault(column, "m/s")]
        if speeds.median() > 20:
            raise InputError(
                f"{table.source}: {speeds.median():g} is no mean wind in m/s. Give --unit speed=UNIT."
            )
        columns.setdefault(f"wind_speed@{height:g}", speeds.where(~(speeds > 40), -1))
    capacity = np.nan
    if "energy" in table and (frame["energy"] > 0).any():
        capacity, output = _output(table, stated)
        columns[f"{_technology(table, stated)}_output"] = output
    if not columns:
        raise InputError(f"{table.source}: none of its values is above 0.")
    idle = [role for role, name in _LIGHT.items() if name not in columns]
    idle += ["energy", "capacity"] * (not any(name.endswith("_output") for name in columns))
    table.unused += [table.headers.pop(role) for role in idle if role in table.headers]
    warnings = []
    for name, values in columns.items():
        wrong = (values <= 0) | (values > _MOST_CLEARNESS.get(name, np.inf) * frame["h0"])
        wrong &= (values != 0) | (frame["days"] > 1)  # a day may well be calm
        columns[name] = values.mask(wrong)
        if wrong.any():
            message = "{source}: {count:,} values of {quantity} are nil or impossible, and are left out."
            warnings.append(Text(message, source=table.source, count=int(wrong.sum()), quantity=name))
    kept = frame.filter(["station", "line", "time", "days"]).assign(
        **{f"= {k}": v for k, v in columns.items()}
    )
    table.frame = kept.assign(
        capacity=capacity, calendar=table.calendar, normals=table.normals or table.typical_year
    )
    return warnings


def _technology(table: Table, stated: Stated) -> str:
    words = f"{table.headers['energy']} {table.headers.get('capacity', '')}".lower()
    named = [name for name, spelling in _TECHNOLOGIES.items() if re.search(spelling, words)]
    if not (technology := stated.technology or (named[0] if len(named) == 1 else stated.likely)):
        raise OptionError(
            f"{table.source} holds a plant's output. Say which kind: --plant solar or --plant wind."
        )
    return technology


def _output(table: Table, stated: Stated) -> tuple[pd.Series | float, pd.Series]:
    """The plant's MW, and its MWh a day. An unstated unit is the one that such a plant can give."""
    frame, unit = table.frame, table.units.get("energy")
    capacity: pd.Series | float
    if stated.capacity_mw:
        capacity = stated.capacity_mw
        table.unused += [table.headers.pop("capacity")] if "capacity" in table.headers else []
    elif "capacity" in table:
        if "capacity" not in table.units:
            raise InputError(f"{table.source}: the capacity may be in kW or MW. Give --unit capacity=UNIT.")
        frame["capacity"] = frame["capacity"].groupby(frame["station"], observed=True).ffill()
        table.require("capacity", 1e-4, 1e8)
        capacity = frame["capacity"] * _MW[table.units["capacity"]]
    elif unit == "kWh/kWp":
        capacity = 1.0
    else:
        raise OptionError(f"{table.source} holds a plant's output. Give its --capacity-mw, DC for solar.")
    factors = {name: frame["energy"] * mwh / frame["days"] for name, mwh in _MWH.items()}
    factors["kWh/kWp"] = frame["energy"] * capacity / frame["days"]
    usual = {name: (daily / (24 * capacity))[daily > 0].median() for name, daily in factors.items()}
    unit = unit or next((name for name in _MWH if 0.01 < usual[name] < 1), "MWh")
    if not 0.01 < usual[unit] < 1:
        raise InputError(
            f"{table.source}, column '{table.headers['energy']}': in {unit}, the plant would run at "
            f"{usual[unit]:.2%} of its capacity. Check the capacity, or give --unit energy=UNIT."
        )
    table.units["energy"] = unit
    return capacity, factors[unit].where(~(factors[unit] > 24 * capacity), -1)


def _by_month(station: Station, warnings: list[Text]) -> pd.DataFrame:
    """A station's rows as months of their own calendar. Days are averaged, if they cover enough of one."""
    rows, calendar = station.rows, station.rows["calendar"].iloc[0]
    middle = rows["time"] + pd.to_timedelta(rows["days"] // 2, "D")
    number = months_of(middle, calendar)
    # Half a year back from a month's number, both calendars are within one Gregorian year.
    year = (middle - pd.to_timedelta((number - 4) * 30, "D")).dt.year
    quantities = rows.filter(like="= ").rename(columns=lambda name: name[2:])
    long = pd.concat([quantities, rows[["time", "days", "capacity", "normals"]]], axis=1)
    long = long.assign(number=number, year=year).melt(
        ["year", "number", "time", "days", "capacity", "normals"], var_name="quantity"
    )
    months = long.dropna(subset="value").groupby(["quantity", "year", "number"], as_index=False, sort=False)
    means = months.agg(
        start=("time", "min"),
        days=("days", "sum"),
        capacity=("capacity", "mean"),
        normals=("normals", "any"),
        reference=("value", "mean"),
    )
    periods = [MONTHS[calendar][number - 1] for number in means["number"]]
    whole = means["days"] >= _LEAST_COVER * np.array([len(period.days) for period in periods])
    if not whole.all():
        message = "{name}: {count:,} months have too few days, and are left out."
        warnings.append(Text(message, name=station.name, count=int((~whole).sum())))
    names = means["quantity"].str.extract(r"([^@]+)@?(.*)")
    table = {"site": station.name, "lat": station.lat, "lon": station.lon, "period": [x.key for x in periods]}
    table |= {
        "start": means["start"].mask(means["normals"]),
        "name": names[0],
        "height": pd.to_numeric(names[1]),
    }
    plant = names[0].str.endswith("_output")
    table["mwh"] = (24 * means["days"] * means["capacity"]).where(plant)
    table["reference"] = means["reference"] * means["days"].where(plant, 1)
    return pd.DataFrame(table)[whole]
