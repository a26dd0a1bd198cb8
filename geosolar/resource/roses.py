"""Wind roses: the stations' own, turned along the flow in a gap where none of them stands."""

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.land import base
from geosolar.reading.roles import SECTORS
from geosolar.resource.wind_fields import WindFields
from geosolar.resource.wind_land import coefficients
from geosolar.stations import tables

_TURNING = (0.25, 0.65)  # the `gap_wind` at which a rose starts to turn, and at which it is the flow's alone
_OWN_KM = 20.0  # within about this of a station, its rose holds


def known(fields: WindFields) -> pd.DataFrame:
    """The rows that hold a rose, one for each station and month; the bundled ones if there are none."""
    table = pd.concat([fields.table, fields.seasons]) if len(fields.seasons) else fields.table
    table = tables.top_level(table.dropna(subset=list(SECTORS)))
    return tables.load("wind") if table.empty else table


def turned(roses: Array, lat: Array, lon: Array, station_km: Array) -> tuple[Array, Array]:
    """Roses (... × sectors × places) turned along the flow, and the share of each that is the flow's.

    The flow's rose is a von Mises distribution about its direction, as steady as the stations in gaps see it.
    """
    gap, south, east = base.raster("wind_gaps").sample(lat, lon)
    share = np.interp(np.nan_to_num(gap), _TURNING, (0, 1)) * -np.expm1(-((station_km / _OWN_KM) ** 2))
    off = np.radians(30 * np.arange(12))[:, None] - np.nan_to_num(np.arctan2(-east, south))
    along = np.exp(coefficients()["gaps"]["steadiness"] * np.cos(off))
    return roses + share * (along / along.sum(axis=0) - roses), share
