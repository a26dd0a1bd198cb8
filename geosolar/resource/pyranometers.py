"""Pyranometers correct the map: what they measured, over what the map says there without them, is kriged."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.physics.kriging.residuals import Correlation, Residuals
from geosolar.physics.weather.year import MONTH_DAYS
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.fields import by_month
from geosolar.resource.weather_model import bundled_model
from geosolar.stations import tables

INSTRUMENT_ERROR = 0.02  # of ln GHI, assumed for calibration, levelling and dirt; twice that in half a year
# Measured by `data/pyranometers.py`, and checked by `data/rebuild.py`.
RANGE_KM = 100.0  # in which the correlation of the map's errors falls to 1/e
SEASON_ERROR = 0.026  # of the map's ln GHI in one month, once the year's level is right


class Mapped(NamedTuple):
    """What the map says without the pyranometers, each as months × rows × columns."""

    ghi: Array
    error: Array  # relative
    variation: Array  # of one year's month about the long-term mean, relative


class Pyranometers:
    """The stations of a solar table that give GHI itself."""

    def __init__(self, table: pd.DataFrame, cells: Cells, mapped: Mapped) -> None:
        stations = tables.places(table)
        ghi, days = (by_month(table, stations, table[name]) for name in ("ghi", "ghi_days"))
        # A table that states no length is taken to be one year's record.
        years = np.where(np.isnan(ghi), 0, np.nan_to_num(days / MONTH_DAYS[:, None], nan=1))
        at_stations = zip(ghi.T, years.T, *(part[..., 0].T for part in mapped), strict=True)
        values, noise = np.stack([_residuals(*station) for station in at_stations], axis=-1)
        self.gaps = pd.Series(np.expm1(values[1]), stations["name"])  # each one's year over the map's, less 1
        correlation = Correlation(RANGE_KM, RANGE_KM, share=0)
        self._residuals = Residuals(cells.positions, correlation, values, noise)

    @staticmethod
    def ground(table: pd.DataFrame) -> Ground:
        stations = tables.places(table)
        return Ground.of_points(stations["lat"], stations["lon"])

    def correction(self, cells: Cells, ghi: Array) -> tuple[Array, Array]:
        """The factor on each month's `ghi`, and the share of the map's variance that is left."""
        predicted = cells.unpacked(self._residuals.predict(cells.positions, np.arange(1, 14)))
        level, season, left = predicted[0], np.exp(predicted[1:13]), predicted[13]
        sums = ghi * MONTH_DAYS[:, None, None].astype(np.float32)
        return season * (np.exp(level) * sums.sum(axis=0) / (season * sums).sum(axis=0)), left.clip(0, 1)


def _residuals(measured: Array, years: Array, mapped: Array, error: Array, variation: Array) -> Array:
    """One station's residuals in ln GHI and their noise: none, for the variance; the year; then each month.

    A gap beyond what both errors explain shows that one of them is larger than stated. A record of all
    seasons is then believed, and one of half a year or less is not: only a year's course tests an instrument.
    """
    seen = years > 0
    covered = np.minimum(years[seen], 1)
    shares = MONTH_DAYS[seen] * covered * mapped[seen]
    shares /= shares.sum()
    gap = np.log(shares @ (measured / mapped)[seen])
    sampling = variation[seen] / np.sqrt(years[seen])
    alike, parts = bundled_model().numbers["years"]["sun"][1], shares * sampling
    weather = (1 - alike) * parts @ parts + alike * parts.sum() ** 2
    unseen = SEASON_ERROR**2 * (1 / seen.sum() - 1 / 12)
    own = weather + unseen + (INSTRUMENT_ERROR * 12 / covered.sum()) ** 2
    of_map = float(np.average(error, weights=MONTH_DAYS * mapped)) ** 2
    excess, trust = max(gap**2 - own - of_map, 0), np.clip((covered.sum() - 6) / 4, 0, 1)
    level_noise = (own + (1 - trust) * excess) / (of_map + trust * excess)

    season, season_noise = np.zeros(12), np.full(12, 1e6)
    season[seen] = np.log(measured / mapped)[seen] - gap
    # A month that departs in the mean of several years is believed; in one year, it is weather.
    prior = SEASON_ERROR**2 + np.maximum(years[seen] - 1, 0) * season[seen] ** 2
    season_noise[seen] = sampling**2 / prior + 1e-4
    return np.array([[0, gap, *season], [own / of_map, level_noise, *season_noise]])
