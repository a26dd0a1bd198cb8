"""The spike screen, and the signs that a wind record misleads."""

import numpy as np
import pandas as pd

from geosolar.arrays import Array
from geosolar.i18n import Text
from geosolar.stations.records import Station
from geosolar.stations.wind_records import LOGGER_STEP

FASTEST = 60.0  # m/s; no mean wind over land is faster
REACH = np.timedelta64(13, "h")  # reports further away cannot vouch for a storm
CALM_DRIFT = 0.15  # between the first and the last third of the years


def stuck(rows: pd.DataFrame) -> Array:
    """Which reports repeat one value for too long, as an iced or broken sensor does.

    A logger's reading changes within a day. An observer's whole numbers may not, and calms last for weeks.
    """
    logger = rows["time"].diff().median() < LOGGER_STEP
    run = rows.groupby((rows["speed"].diff() != 0).cumsum())["time"]
    lasting = run.transform("last") - run.transform("first") >= pd.Timedelta(days=1 if logger else 10)
    repeated = (lasting & (run.transform("size") >= 10) & (logger | (rows["speed"] > 0))).to_numpy()
    return repeated & ~repeated.all()  # a wholly constant series is fitted, with a warning


def spikes(times: Array, speeds: Array) -> Array:
    """Which reports are spikes: far above the station's strong winds, with no storm around them.

    A storm lasts, so at least two of the four nearest reports must come near it. One is not enough,
    because transmission errors often come in pairs.
    """
    around = np.zeros((4, len(speeds)), dtype=np.float32)
    for row, shift in enumerate((-2, -1, 1, 2)):
        close = np.abs(np.roll(times, shift) - times) <= REACH
        around[row] = np.where(close, np.roll(speeds, shift), 0)
    support = np.sort(around, axis=0)[-2]
    blowing = speeds[speeds > 0]
    # Spikes must not set the limit that catches them, even where they are several in a hundred.
    strong = min(np.quantile(blowing, 0.99), 2 * np.quantile(blowing, 0.9)) if len(blowing) else 0.0
    alone = (speeds > max(1.6 * strong, 12.0)) & (speeds > 2 * support)
    # A 2 that gained a zero is the commonest slip, and would pass at a windy station.
    slipped = (speeds == 20) & (speeds > strong) & (around[1:3].max(axis=0) < 7)
    return alone | slipped


def caveats(station: Station, step: pd.Timedelta, calms: pd.Series) -> list[Text]:
    """Warnings about one station; `calms` is the calm fraction of each complete year."""
    rows, name, notes = station.rows, station.name, []
    if step >= pd.Timedelta(hours=20):
        notes.append(Text("{name}: the records are daily means, which understate wind power.", name=name))
    else:
        by_hour = np.bincount(rows["time"].dt.hour, minlength=24)
        observed = np.flatnonzero(by_hour > 0.25 * by_hour.max())
        gap = int(np.diff(observed, append=observed[0] + 24).max())
        if gap >= 8:
            message = (
                "{name}: only part of the day was observed, with a gap of {gap} hours. Daytime hours alone "
                "usually overstate the wind."
            )
            notes.append(Text(message, name=name, gap=gap))
    if len(calms) >= 2:
        third = max(len(calms) // 3, 1)
        first, last = calms.iloc[:third].mean(), calms.iloc[-third:].mean()
        if abs(last - first) > CALM_DRIFT:
            message = (
                "{name}: the calm fraction drifts from {first:.0%} to {last:.0%}, as after a change of "
                "instrument. Choose a steady period with --years."
            )
            notes.append(Text(message, name=name, first=first, last=last))
    if rows["speed"].nunique() == 1:
        notes.append(Text("{name}: every report has the same speed; the sensor may be stuck.", name=name))
    return notes
