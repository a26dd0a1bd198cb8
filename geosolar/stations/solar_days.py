"""Readings of sunshine and radiation within the day, as daily totals."""

import numpy as np
import pandas as pd

from geosolar.core.errors import InputError
from geosolar.core.i18n import Text
from geosolar.physics.solar.geometry import day_length
from geosolar.reading.table import Table

_DIM_HOURS = 0.5  # of dawn and dusk, in which a plant's logger may sleep
_SHARES = {"fraction": 1.0, "%": 0.01}


def add_up(table: Table, step: pd.Timedelta) -> list[Text]:
    """Replace the rows by one for each day. A day with a gap in its daylight has no total."""
    roles = [role for role in ("sunshine", "radiation") if role in table]
    table.drop(table.frame.duplicated(["station", "time", *roles]), Text("repeated"))
    frame, warnings = table.frame, []
    if "radiation" in table and (bright := frame["radiation"][frame["radiation"] > 0].quantile(0.99)) > 0:
        # A logger's codes, such as ±6999, are gaps. A thermopile reads a little below 0 by night.
        possible = frame["radiation"].between(-bright / 10, 3 * bright)
        frame = frame.assign(radiation=frame["radiation"].where(possible).clip(lower=0))
    day = frame["time"].dt.normalize()
    groups = frame.groupby([frame["station"], day], observed=True)
    per_day = round(pd.Timedelta(days=1) / step)
    days = groups[["line", "lat"]].first().assign(summed=True)
    for role in roles:
        readings, unit = groups[role], table.units.get(role)
        shining = (readings.max() > 0) & (readings.count() > 1)
        # No sun is the same by night as by day.
        if shining.any() and (readings.min() == readings.max())[shining].mean() > 0.9 and _has_nights(groups):
            days[role] = readings.max()
            message = "{source}: column '{header}' repeats one value all day, which is read as the day's."
            warnings.append(Text(message, source=table.source, header=table.headers[role]))
            continue
        slot = (frame["time"] - day) // step
        whole = readings.count() >= _daylight_readings(frame[role], slot, per_day)
        if role == "radiation" and not whole.all():
            whole |= (
                _lit_share(frame, slot, step).groupby([frame["station"], day], observed=True).sum() > 0.995
            )
        days[role] = readings.sum().where(whole & (readings.count() <= per_day))
        if role == "radiation" and unit is None:
            raise InputError(f"{table.source}: give the unit of the readings, such as --unit radiation=W/m2.")
        if unit == "W/m2":
            days[role] /= per_day
        elif unit in _SHARES:
            days[role], table.units[role] = days[role] * _SHARES[unit] * 24 / per_day, "h/day"
    empty = days[roles].isna().all(axis=1)
    if roles and empty.all():
        raise InputError(f"{table.source}: no day has all its {per_day} readings. Give the nights too, as 0.")
    if roles:
        table.drop(empty.to_numpy()[groups.ngroup()], Text("in days with a gap"))
    table.frame = (days[~empty] if roles else days).reset_index()
    return warnings


def _has_nights(groups: "pd.api.typing.DataFrameGroupBy") -> bool:
    """Whether the days' rows span more hours than a low-latitude sun can shine."""
    return bool((groups["time"].max() - groups["time"].min()).median() >= pd.Timedelta(hours=12))


def _lit_share(frame: pd.DataFrame, slot: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Each reading's usual share of its month's daily radiation; 0 if that month's readings miss daylight."""
    read = frame.assign(slot=slot, month=frame["time"].dt.to_period("M")).dropna(subset="radiation")
    months = read.groupby(["station", "month"], observed=True)
    by_slot = read.groupby(["station", "month", "slot"], observed=True)["radiation"]
    usual, first = by_slot.transform("mean"), by_slot.cumcount() == 0
    whole_day = usual.where(first).groupby(months.ngroup()).transform("sum")
    hours = months["slot"].transform("nunique") * (step / pd.Timedelta(hours=1))
    span = months["slot"].transform("max") - months["slot"].transform("min") + 1
    length = pd.Series(day_length(read["lat"].to_numpy(), read["time"].dt.day_of_year.to_numpy()), read.index)
    lit = (hours >= length - _DIM_HOURS) & (months["slot"].transform("nunique") == span)
    return (usual / whole_day).where(lit).reindex(frame.index).fillna(0)


def _daylight_readings(values: pd.Series, slot: pd.Series, per_day: int) -> int:
    """How many readings make a day. Some services leave out the hours in which the sun never shines."""
    by_slot = values.groupby(slot).agg(["count", "mean"])
    means = by_slot["mean"][by_slot["count"] > by_slot["count"].max() / 2].reindex(range(per_day)).to_numpy()
    beside_gap = np.isfinite(means) & (np.isnan(np.roll(means, 1)) | np.isnan(np.roll(means, -1)))
    dark = beside_gap.any() and means[beside_gap].max() < 0.05 * np.nanmax(means)
    return int(np.isfinite(means).sum()) if dark else per_day
