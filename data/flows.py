"""The summer winds that heat drives through Iran's terrain, and the gaps in which they become jets."""

from functools import cached_property

import numpy as np
import pandas as pd
import relief
import shallow_layer
from relief import Terrain
from shallow_layer import ShallowLayer

from geosolar.core.arrays import Array, Floats
from geosolar.land.grid import Grid
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.reading.roles import SECTORS
from geosolar.resource.wind_fields import weibull_of

SUMMER = slice(5, 9)
VENT_KM = 700.0
LOW_TOP = 1800.0  # metres above the sea: under the crests, so that the low layer must go round the ranges
GAP_SHARE = 0.014  # of Iran, which each of the two kinds of gap marks as likely


def summer_wind(stations: pd.DataFrame, grid: Grid) -> Floats:
    """The stations' mean southward and eastward wind from June to September, spread over some 150 km."""
    rows = stations[stations["month"].between(SUMMER.start + 1, SUMMER.stop)]
    bearings = np.radians(30 * np.arange(12))
    blowing = rows[list(SECTORS)].to_numpy() * weibull_of(rows).moment(1)[:, None]
    rows = rows.assign(south=blowing @ np.cos(bearings), east=-blowing @ np.sin(bearings))
    means = rows.groupby("station")[["lat", "lon", "south", "east"]].mean().dropna().to_numpy()
    km = chords(cartesian(grid.lat, grid.lon).reshape(-1, 3), cartesian(means[:, 0], means[:, 1]))
    weights = (1 + (km / 150) ** 2) ** -2
    return (weights @ means[:, 2:] / weights.sum(axis=1, keepdims=True)).T.reshape(2, *grid.shape)


class Flow:
    """One wind in one layer, on the blocks of the terrain."""

    def __init__(self, land: Terrain, layer: ShallowLayer, driving: Floats) -> None:
        wind = layer.flow(driving)
        self.land, self.speed, self.flux = land, np.hypot(*wind), np.hypot(*wind) * layer.depth / 500
        self.stream = np.stack([land.smooth(part * layer.depth / 500, 20) for part in wind])

    def upwind(self, values: Floats, km: float) -> Floats:
        return relief.upwind(values, self.stream, km, self.land.block_spacing)

    @property
    def blocking(self) -> Floats:
        """Positive where the air stalls before rising ground, and negative down the far side."""
        ahead = self.upwind(self.land.mean, -60) - self.land.mean
        return np.sqrt(np.hypot(*self.stream)) * np.tanh(ahead / 400)

    @property
    def narrowing(self) -> Floats:
        """From 0 on open ground to 1 where the land rises far on both sides of the stream."""
        across, z = np.stack([self.stream[1], -self.stream[0]]), self.land.mean
        walls = np.minimum(*(relief.upwind(z, across, km, self.land.block_spacing) for km in (100, -100)))
        return np.tanh(np.maximum(walls - z, 0) / 300)


class Flows:
    """The flows of a deep layer that follows the land, and of a low one under a level top.

    Sea-level `temperature` (months × blocks, °C) drives the air from cold to warm. That misses the wind of
    the heat low over the Indus, which lies off the map; the stations' `observed` summer wind has it.
    """

    def __init__(self, land: Terrain, temperature: Floats, observed: Floats) -> None:
        # Half way down to each block's lowest pixel, so that a gorge stays open.
        floor = (land.mean + land.blocks(land.heights).min(axis=(1, 3))) / 2
        deep, low = (
            ShallowLayer(shallow_layer.depth(floor, top, 60), land.block_spacing, VENT_KM)
            for top in (land.smooth(land.mean, 120) + 800, np.array(LOW_TOP))
        )

        def to_warm(degrees: Floats, km: float) -> Floats:
            slopes = np.gradient(land.smooth(degrees, km))
            return np.stack(
                [100 * slope / step for slope, step in zip(slopes, land.block_spacing, strict=True)]
            )

        summer = temperature[SUMMER].mean(axis=0)
        self.land, self.months = land, [Flow(land, deep, to_warm(month, 100)) for month in temperature]
        self.thermal, self.observed = Flow(land, deep, to_warm(summer, 100)), Flow(land, deep, observed)
        self.low_thermal = Flow(land, low, to_warm(summer, 300))
        self.low_northerly = Flow(land, low, np.array([1.0, 0.0]))

    @cached_property
    def yearly_flux(self) -> Floats:
        return np.mean([month.flux for month in self.months], axis=0)

    def gaps(self, iran: Array) -> tuple[Floats, Floats]:
        """How likely a jet is, from 0 to 1, and the southward and eastward parts of its direction.

        A gorge acts on the 100 km downwind of where the thermal flux passes between walls, for a jet
        outlasts its gap. A corridor is where the terrain gathers the observed wind's flux. With x the
        greater of the two, each over what `GAP_SHARE` of Iran exceeds, the result is x⁴/(1 + x⁴).
        """
        kinds = self.thermal.upwind(self.thermal.flux * self.thermal.narrowing, 100), self.observed.flux
        gorge, corridor = (self.land.smooth(kind, 4) for kind in kinds)
        gorge, corridor = ((x / np.quantile(x[iran], 1 - GAP_SHARE)) ** 4 for x in (gorge, corridor))
        stream = np.where(gorge > corridor, self.thermal.stream, self.observed.stream)
        return 1 - 1 / (1 + np.maximum(gorge, corridor)), stream / np.hypot(*stream)
